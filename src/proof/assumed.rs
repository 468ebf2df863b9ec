//! The assumptions that a derivation rests on.
//!
//! One may be used as a leaf, in a side condition, or under a `not`. So none is traced: each is taken away in
//! turn, and the checker says whether the steps that were right still are.

use super::{Checker, Decide, Forest, NodeId, Verdict};
use crate::syntax::Phrase;

/// With more checks of a step than this to make, the assumptions that are left are all taken to be needed.
const MAX_CHECKS: usize = 200_000;
/// The same for the systems to make, which is one for each assumption.
const MAX_TRIALS: usize = 100;

impl Forest {
    /// Whether `node` claims to be assumed.
    pub fn is_assumption(&self, node: NodeId) -> bool {
        let is_leaf = self.premises(node).is_empty();
        matches!(self.by(node), super::By::Rule(rule) if is_leaf && self.system.rule(rule).is_assumption())
    }

    /// Assumptions that are enough for the right steps under `roots`, each with its number. Where there is a
    /// choice, the `preferred` are kept.
    pub fn needed<D: Decide + Default>(&self, roots: &[NodeId], preferred: &[usize]) -> Vec<(usize, Phrase)> {
        let mut listed = self.system.assumed();
        if listed.is_empty() {
            return listed;
        }
        let passing = |withheld: &[usize], nodes: &[NodeId]| {
            let (forest, decide) = (&mut self.under(self.system.withholding(withheld)), &mut D::default());
            let mut checker = Checker { forest, decide };
            Vec::from_iter(nodes.iter().copied().filter(|&node| checker.stands(node)))
        };
        let mut order = Vec::from_iter(listed.iter().rev().map(|(number, _)| *number));
        order.sort_by_key(|number| preferred.contains(number));
        let mut steps = passing(&[], &self.distinct(roots));
        let free = passing(&order, &steps);
        steps.retain(|node| free.binary_search(node).is_err());
        if steps.is_empty() {
            return Vec::new();
        }
        let mut withheld = Vec::new();
        for &number in order.iter().take(MAX_TRIALS.min(MAX_CHECKS / steps.len())) {
            withheld.push(number);
            if passing(&withheld, &steps).len() < steps.len() {
                withheld.pop();
            }
        }
        listed.retain(|(number, _)| !withheld.contains(number));
        listed
    }
}

impl Checker<'_> {
    /// Whether `node` follows from its premises, or if it is only stated, whether search derives it.
    fn stands(&mut self, node: NodeId) -> bool {
        if self.forest.by(node) != super::By::Stated {
            return self.verdict(node) == Verdict::Correct;
        }
        let goal = self.forest.judgement(node);
        let Some(form) = self.forest.system.judgement_of(self.forest.terms.head(goal)) else { return false };
        let answers = self.decide.answers(self.forest, form, goal, super::Effort::Thorough).0;
        answers.into_iter().any(|answer| {
            self.forest.terms.would_unify(goal, self.forest.judgement(answer)) == crate::term::Fit::Yes
                && self.first_fault(&[answer]).is_none()
        })
    }
}
