//! Partial credit, and what is known of a submission while it is marked.
//! `docs/exercises.md` gives the scheme.

use rustc_hash::FxHashMap;

use crate::practice::Proof;
use crate::proof::{Mistake, NodeId, Review, Standing};
use crate::search::Limit;
use crate::system::RuleId;
use crate::term::Term;

/// The most steps that results left as unknowns cost.
const MAX_UNWRITTEN: usize = 2;

#[derive(Clone, Debug, Default)]
pub(crate) struct Credit {
    /// The steps of the model solution, each worth `unit` points.
    pub steps: usize,
    pub(super) unit: usize,
    /// Steps that are right and that the goal needs.
    pub(super) earned: usize,
    /// Slips, and steps of the model that are not there.
    pub(super) lost: usize,
    /// The nodes that cost something, each after its premises.
    pub charged: Vec<NodeId>,
    /// The rules that the model uses where something was lost.
    pub missed: Vec<RuleId>,
    /// Those of them that the submission does not name there.
    pub unnamed: Vec<RuleId>,
}

impl Credit {
    pub fn points(&self) -> usize {
        self.earned.min(self.steps.saturating_sub(self.lost))
    }

    /// Leaving `count` results to unification is one habit, so it costs little, and nothing on top of other losses.
    pub(super) fn with_unwritten(self, count: usize) -> Credit {
        let most = (self.steps * 2 / 5).max(self.unit).min(MAX_UNWRITTEN * self.unit);
        Credit { lost: self.lost.max((count * self.unit).min(most)), ..self }
    }

    /// Rounded down, so that only a complete and correct derivation gets 100. The first `given` points count for nothing.
    pub fn score(&self, given: usize) -> usize {
        let [points, steps] = [self.points(), self.steps].map(|count| count.saturating_sub(given) as u64);
        (100 * points / steps.max(1)) as usize
    }
}

pub(super) struct Marker<'a> {
    pub proof: &'a mut Proof,
    pub review: &'a Review,
    /// Whether a node and all above it are correct.
    is_sound: FxHashMap<NodeId, bool>,
    pub credit: Credit,
    /// The parts of the teacher's solution.
    pub solution: FxHashMap<Term, NodeId>,
    pub needs_derivations: bool,
    /// Each has used up a whole budget.
    pub failed_searches: usize,
    pub visits: u64,
}

impl<'a> Marker<'a> {
    pub const MAX_FAILED_SEARCHES: usize = 12;

    pub fn new(proof: &'a mut Proof, review: &'a Review) -> Self {
        // A step that does not start where the last one ended is marked on its own, and the gap apart from it.
        let (gaps, others): (Vec<_>, Vec<_>) =
            review.findings.iter().partition(|it| it.kind == Mistake::BrokenSequence);
        let is_only_adrift = |node: NodeId| {
            gaps.iter().any(|it| it.node == Some(node))
                && others.iter().all(|it| it.node != Some(node))
                && proof.correct.contains(&node)
        };
        let mut is_sound = FxHashMap::default();
        for node in proof.forest.distinct(&review.roots) {
            let premises = proof.forest.premises(node).iter().all(|premise| is_sound[premise]);
            let is_known = !proof.forest.terms.has_unknown(proof.forest.judgement(node));
            is_sound.insert(
                node,
                premises && is_known && (review.standing(node) == Standing::Correct || is_only_adrift(node)),
            );
        }
        let (credit, solution, needs_derivations, failed_searches, visits) = Default::default();
        Marker { proof, review, is_sound, credit, solution, needs_derivations, failed_searches, visits }
    }

    /// Takes the teacher's `solution` for each judgement that it has.
    pub fn learn(&mut self, solution: Option<NodeId>) {
        for node in self.proof.forest.distinct(solution.as_slice()) {
            let key = self.key(self.judgement(node));
            self.solution.entry(key).or_insert(node);
        }
    }

    pub(super) fn is_sound(&self, node: NodeId) -> bool {
        self.is_sound[&node]
    }

    /// The lines that could not be read, and that no step stands for.
    pub(super) fn stray_lines(&self) -> usize {
        let steps = self.review.findings.iter().filter(|it| it.kind == Mistake::Syntax && it.node.is_some());
        self.proof.unread.len().saturating_sub(steps.count())
    }

    /// The credit for the root that does best, or `None` if none is about `goal`. `model` derives it.
    /// With no model, each root is marked on its own.
    pub fn best(&mut self, goal: Term, model: Option<NodeId>) -> Result<Option<Credit>, Limit> {
        let mut best: Option<Credit> = None;
        for &root in &self.review.roots {
            let written = self.judgement(root);
            if !self.same_inputs(written, goal) {
                continue;
            }
            let own = model.unwrap_or_else(|| self.own_model(root));
            let steps = self.proof.forest.size(own);
            let mut credit = match self.is_sound[&root] && self.proof.is_same(written, goal) {
                true => Credit { steps, unit: 1, earned: steps, ..Credit::default() },
                false => self.overlay(root, own)?,
            };
            credit.lost += self.stray_lines();
            if model.is_none() && !self.is_sound[&root] && self.has_gaps() {
                credit.lost = credit.lost.max(steps.div_ceil(2));
            }
            if best.as_ref().is_none_or(|best| best.score(0) < credit.score(0)) {
                best = Some(credit);
            }
        }
        Ok(best)
    }

    pub(super) fn judgement(&self, node: NodeId) -> Term {
        self.proof.forest.judgement(node)
    }

    pub(super) fn key(&mut self, judgement: Term) -> Term {
        self.proof.forest.representative(judgement)
    }

    pub(super) fn same_parts(&mut self, a: Term, b: Term, slots: &[usize]) -> bool {
        self.proof.forest.terms.head(a) == self.proof.forest.terms.head(b)
            && slots.iter().all(|&slot| {
                let terms = &self.proof.forest.terms;
                self.proof.is_same(terms.arg(a, slot), terms.arg(b, slot))
            })
    }

    pub(super) fn same_inputs(&mut self, a: Term, b: Term) -> bool {
        self.same_parts(a, b, &self.proof.forest.form(a).inputs.clone())
    }
}
