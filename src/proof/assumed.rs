//! The assumptions that a derivation rests on.
//!
//! One may be used as a leaf, in a side condition, or under a `not`. So none is traced: each is taken away in
//! turn, and the checker says whether the steps that were right still are.

use super::{
    By, Checker, Decide, Effort, Finding, Forest, Mistake, NodeId, Proof, Review, Standing, Verdict,
};
use crate::syntax::Phrase;
use crate::system::Assumed;
use crate::term::{Fit, Term};

/// With more checks of a step than this to make, the assumptions that are left are all taken to be needed.
const MAX_CHECKS: usize = 200_000;
/// The same for the systems to make, each of which lacks some assumptions.
const MAX_TRIALS: usize = 200;

/// The second half and then the first, or nothing if `group` cannot be split.
fn halves(group: &[usize]) -> impl Iterator<Item = &[usize]> {
    let (first, second) = group.split_at(group.len() / 2);
    [second, first].into_iter().filter(move |_| group.len() > 1)
}

impl Forest {
    /// Whether `node` claims to be assumed.
    pub fn is_assumption(&self, node: NodeId) -> bool {
        let is_leaf = self.premises(node).is_empty();
        matches!(self.by(node), By::Rule(rule) if is_leaf && self.system.rule(rule).is_assumption())
    }

    /// Whether every node under `roots` claims to be derived.
    pub fn is_finished(&self, roots: &[NodeId]) -> bool {
        self.distinct(roots).into_iter().all(|node| matches!(self.by(node), By::Rule(_) | By::Stated))
    }

    /// A sentence for each of a few assumptions that have the form and the subject of `judgement`.
    pub fn assumed_like(&self, judgement: Term) -> Vec<Phrase> {
        let (terms, subject) = (&self.terms, self.form(judgement).subject);
        let assumed =
            self.system.rules.iter().filter(|rule| rule.is_assumption()).map(|rule| rule.conclusion);
        let is_near = |&it: &Term| {
            terms.head(it) == terms.head(judgement) && terms.arg(it, subject) == terms.arg(judgement, subject)
        };
        assumed.filter(is_near).take(3).map(|it| Phrase::new("what is assumed is ").quoted(it)).collect()
    }

    /// As in "For any G, e1". Empty if there is no constant.
    pub fn constants_phrase(constants: &[Term]) -> Phrase {
        let add = |all: Phrase, (at, &it)| all.text(if at == 0 { "For any " } else { ", " }).term(it);
        constants.iter().enumerate().fold(Phrase::default(), add)
    }

    /// Assumptions that are enough for the derivations `roots`, each with its number.
    pub fn needed<D: Decide + Default>(&self, roots: &[NodeId]) -> Vec<(usize, Phrase)> {
        if self.system.assumptions.is_none() {
            Vec::new()
        } else {
            self.needed_by::<D>(self.distinct(roots), &[])
        }
    }

    /// The same for `steps`, which are in order. Where there is a choice, the `preferred` are kept.
    fn needed_by<D: Decide + Default>(
        &self,
        mut steps: Vec<NodeId>,
        preferred: &[usize],
    ) -> Vec<(usize, Phrase)> {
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
        let free = passing(&order, &steps);
        steps.retain(|node| free.binary_search(node).is_err());
        if steps.is_empty() {
            return Vec::new();
        }
        // Most are not needed, so they are taken away by halves.
        let (mut withheld, mut groups) = (Vec::new(), Vec::from_iter(halves(&order)));
        for _ in 0..MAX_TRIALS.min(MAX_CHECKS / steps.len()) {
            let Some(group) = groups.pop() else { break };
            if passing(&[&withheld, group].concat(), &steps).len() == steps.len() {
                withheld.extend(group);
            } else {
                groups.extend(halves(group));
            }
        }
        listed.retain(|(number, _)| !withheld.contains(number));
        listed
    }
}

impl<D: Decide + Default> Proof<D> {
    /// Lists the assumptions that a proof with no other problem rests on, and reports those that only its file makes.
    pub fn account(&self, review: &mut Review) {
        if self.forest.system.assumptions.is_none()
            || !review.findings.iter().all(|finding| finding.kind.is_condition())
        {
            return;
        }
        let mut steps = self.forest.distinct(&review.roots);
        // A step with an obligation is right under no assumptions, and is reported already.
        steps.retain(|&step| review.standing(step) == Standing::Correct);
        for (number, phrase) in self.forest.needed_by::<D>(steps, &self.given.granted) {
            if let Some((_, line)) = self.given.own.iter().find(|(own, _)| *own == number) {
                let message =
                    Phrase::new("the proof is right only if `").then(phrase.clone()).text("` holds");
                let help = vec![Phrase::new("derive it, or allow it with `--assume`")];
                let finding = Finding::new(None, Mistake::Assumption, message);
                review.add(Finding { help, line: Some(line.clone().into()), ..finding });
            }
            review.assumed.push(phrase);
        }
    }

    /// Refuses a file that makes a name of `goal`, or of the reader's assumptions, schematic on its own.
    /// A variable `n` would become any integer.
    pub fn demand_same_constants(&self, review: &mut Review, goal: Term) {
        let assumed = self.forest.system.assumed();
        let granted = assumed.iter().filter(|(number, _)| self.given.granted.contains(number));
        let terms = Vec::from_iter(granted.flat_map(|(_, phrase)| phrase.terms()).chain([goal]));
        let constants = self.forest.terms.schematics_in(&terms);
        if let Some(&constant) = constants.iter().find(|it| self.given.own_constants.contains(it)) {
            let message =
                Phrase::new("this file makes ").quoted(constant).text(" schematic, and the goal does not");
            let help = vec![Phrase::new("`--for` says which names are schematic in the goal")];
            review.add(Finding { help, ..Finding::new(None, Mistake::WrongGoal, message) });
        }
    }

    /// Whether `node` cites an assumption that its author may have made, but that does not count.
    pub(super) fn is_own_assumption(&self, node: NodeId, verdict: Option<Verdict>) -> bool {
        let is_cited = match self.forest.by(node) {
            By::Misnamed(_) => self.forest.rule_name(node).is_some_and(Assumed::is_name),
            _ => self.forest.is_assumption(node) && matches!(verdict, Some(Verdict::Faulty(_))),
        };
        self.given.is_overruled && is_cited && self.forest.premises(node).is_empty()
    }

    /// What to say of `judgement`, which is cited as an assumption and is none.
    pub(super) fn not_assumed(&self, judgement: Term) -> Finding {
        let mut help = self.forest.assumed_like(judgement);
        if self.forest.system.assumptions.is_none() {
            help.push(Phrase::new("`--assume`, or an `assume` line in the header, makes an assumption"));
        }
        let message = Phrase::default().quoted(judgement).text(" is not assumed");
        Finding { help, ..Finding::new(None, Mistake::NotAssumed, message) }
    }
}

impl Checker<'_> {
    /// Whether `node` follows from its premises, or if it is only stated, whether search derives it.
    fn stands(&mut self, node: NodeId) -> bool {
        if self.forest.by(node) != By::Stated {
            return self.verdict(node) == Verdict::Correct;
        }
        let goal = self.forest.judgement(node);
        let Some(form) = self.forest.system.judgement_of(self.forest.terms.head(goal)) else { return false };
        let answers = self.decide.answers(self.forest, form, goal, Effort::Thorough).0;
        answers.into_iter().any(|answer| {
            self.forest.terms.would_unify(goal, self.forest.judgement(answer)) == Fit::Yes
                && self.first_fault(&[answer]).is_none()
        })
    }
}
