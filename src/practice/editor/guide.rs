//! Writing a rule's premises for the student.

use super::oracle::Effort;
use super::{Editor, Mode, Refusal, Spot, tree};
use crate::proof::Item;
use crate::proof::{By, NodeId, Verdict};
use crate::proof::{Finding, Standing};
use crate::syntax::{Phrase, Source};
use crate::system::RuleId;
use crate::term::Term;

/// So many of the ways in which a rule fits are offered.
const MAX_WAYS: usize = 60;

/// One of several ways in which a rule fits a goal.
#[derive(Clone, Debug)]
pub(crate) struct Way {
    conclusion: Term,
    premises: Vec<Term>,
}

impl Way {
    /// Its premises or, if it has none, its conclusion.
    pub fn phrase(&self) -> Phrase {
        let shown = if self.premises.is_empty() { &[self.conclusion][..] } else { &self.premises };
        shown.iter().enumerate().fold(Phrase::default(), |phrase, (index, &term)| {
            phrase.text(if index == 0 { "" } else { "    " }).term(term)
        })
    }
}

impl Editor {
    /// The different ways in which `rule` fits the goal under the cursor, where choosing it would write its premises.
    pub fn ways_to_apply(&mut self, rule: RuleId) -> Vec<Way> {
        if self.mode != Mode::Guided {
            return Vec::new();
        }
        let reopened = self.reopened(&self.spot.clone());
        self.trying(reopened, |editor| {
            let (goal, mut ways, mut seen) =
                (editor.forest().judgement(editor.node()), Vec::new(), Vec::new());
            for index in 0..MAX_WAYS {
                let mark = editor.forest().terms.mark();
                let checked = editor.proof.checker().apply_in_way(goal, rule, index);
                let terms = &mut editor.proof.forest.terms;
                let way = Way {
                    conclusion: terms.resolve(goal),
                    premises: checked.premises.iter().map(|&it| terms.resolve(it)).collect(),
                };
                terms.undo(mark);
                if matches!(checked.verdict, Verdict::Faulty(_)) {
                    break;
                }
                editor.proof.name_unknowns(&way.premises);
                // Ways that differ only in their results are told apart by the premises, once those are derived.
                let inputs = way
                    .premises
                    .iter()
                    .fold(Phrase::default(), |all, &it| all.then(editor.forest().inputs(it)).text(";"));
                let phrase = if way.premises.is_empty() { way.phrase() } else { inputs };
                let text = editor.forest().printer().phrase(
                    &phrase
                        .map(|term| if editor.forest().terms.is_ground(term) { term } else { Term::ABSENT }),
                );
                if !seen.contains(&text) {
                    seen.push(text);
                    ways.push(way);
                }
            }
            ways
        })
    }

    pub fn apply_way(&mut self, rule: RuleId, way: &Way) {
        let (spot, reopened) = (self.spot.clone(), self.reopened(&self.spot.clone()));
        let items = self.trying(reopened, |editor| {
            let (goal, items) = (
                editor.forest().judgement(editor.written(&spot)),
                editor.stepping(&spot, rule, &way.premises),
            );
            let is_told = way.premises.is_empty() && editor.forest().terms.is_ground(way.conclusion);
            let told = is_told
                .then(|| editor.trying(items.clone(), |editor| editor.proof.refined(goal, way.conclusion)));
            told.flatten().unwrap_or(items)
        });
        self.commit(items);
    }

    /// The premises that `rule` needs for `goal`. It solves nothing.
    pub(super) fn premises_for(&mut self, goal: Term, rule: RuleId) -> Result<Vec<Term>, Refusal> {
        let mark = self.forest().terms.mark();
        let checked = self.proof.checker().apply(goal, rule);
        let premises = checked.premises.iter().map(|&term| self.proof.forest.terms.resolve(term)).collect();
        self.proof.forest.terms.undo(mark);
        let Verdict::Faulty(fault) = checked.verdict else { return Ok(premises) };
        let finding = self.proof.explain(goal, &[], &checked, fault);
        Err(Box::new(Finding { node: Some(self.node()), ..finding }))
    }

    /// `premises` as a file would give them. An unknown then takes any term that its place allows,
    /// and not only those of the rule's first case.
    fn as_in_a_file(&mut self, premises: &[Term]) -> Vec<Term> {
        self.proof.forest.terms.undo(self.proof.unsolved);
        self.proof.name_unknowns(premises);
        let reread = |&premise: &Term| {
            let text = self.proof.printed(premise);
            let term = self.proof.typed(&Source::new("", &text), &[premise]).ok()?;
            self.proof.fits(term, premise).then_some(term)
        };
        premises.iter().map(reread).collect::<Option<_>>().unwrap_or_else(|| premises.to_vec())
    }

    fn stepping(&mut self, spot: &Spot, rule: RuleId, premises: &[Term]) -> Vec<Item> {
        let premises = self.as_in_a_file(premises);
        let premises: Vec<NodeId> = premises.into_iter().map(|premise| self.proof.open(premise)).collect();
        let old = self.written(spot);
        let new = self.proof.rewritten(old, self.forest().judgement(old), By::Rule(rule), &premises);
        let items = self.proof.placing(spot, new);
        self.refresh();
        items
    }

    /// The ways to apply `rule` to the open goal at `spot`, and why it does not fit, if it does not.
    ///
    /// The first is for the goal as it was written. Its premises then hold nothing that other
    /// branches have solved, and follow those if they change.
    fn ways(&mut self, spot: &Spot, rule: RuleId) -> (Vec<Vec<Item>>, Option<Refusal>) {
        let (goal, written) = (self.forest().judgement(self.shown(spot)), self.written(spot));
        let solved = self.premises_for(goal, rule);
        self.proof.forest.terms.undo(self.proof.unsolved);
        let is_known = !self.forest().terms.has_unknown(self.forest().subject(written));
        let unsolved =
            is_known.then(|| self.premises_for(self.forest().judgement(written), rule).ok()).flatten();
        self.refresh();
        let all = unsolved.iter().chain(solved.as_ref().ok());
        (all.map(|premises| self.stepping(spot, rule, premises)).collect(), solved.err())
    }

    /// The proof with `rule` applied at `spot`, in place of whatever was there.
    pub(super) fn guided(&mut self, spot: &Spot, rule: RuleId) -> Result<Vec<Item>, Refusal> {
        let reopened = self.reopened(spot);
        self.trying(reopened, |editor| {
            // Which case of a rule is meant may show only in premises that are not derived yet.
            let plan = editor.plan(spot, Effort::Little).filter(|&plan| editor.is_by(plan, rule));
            if let Some(plan) = plan {
                return Ok(editor.following(spot, plan, &[]));
            }
            let (faults, (mut ways, misfit)) =
                (editor.review.count(Standing::Faulty), editor.ways(spot, rule));
            let is_sound = |items: &Vec<Item>| {
                editor.trying(items.clone(), |editor| editor.review.count(Standing::Faulty) <= faults)
            };
            match (ways.iter().position(is_sound), misfit) {
                (Some(index), _) => Ok(ways.swap_remove(index)),
                (None, Some(misfit)) => Err(misfit),
                (None, None) => Ok(ways.pop().unwrap_or_default()),
            }
        })
    }

    pub(super) fn is_by(&self, node: NodeId, rule: RuleId) -> bool {
        self.forest().rule_name(node) == Some(&*self.forest().system.rule(rule).name)
    }

    /// Whether, with `items`, the step at `spot` is sound and can become that of `plan`.
    fn keeps_to(&mut self, items: &[Item], spot: &Spot, plan: NodeId) -> bool {
        let faults = self.review.count(Standing::Faulty);
        self.trying(items.to_vec(), |editor| {
            let mark = editor.forest().terms.mark();
            let agrees = editor.agrees(editor.shown(spot), plan);
            editor.proof.forest.terms.undo(mark);
            agrees && editor.review.count(Standing::Faulty) <= faults
        })
    }

    /// The proof with the last step of `plan` at the open goal `spot`. It gives away no more than it
    /// must. `spare` are derivations to use for the premises that they fit: each as written and as shown.
    pub(super) fn following(&mut self, spot: &Spot, plan: NodeId, spare: &[(NodeId, Term)]) -> Vec<Item> {
        let Some(rule) = self.forest().rule(plan) else { return self.proof.items.clone() };
        // No rule works out an unknown of a relation, such as the middle of a transitivity: it can only be chosen.
        let (goal, planned) = (self.forest().judgement(self.written(spot)), self.forest().judgement(plan));
        let is_choice = self.forest().form(goal).outputs.is_empty()
            && self.forest().terms.has_unknown(self.forest().judgement(self.shown(spot)))
            && self.forest().terms.is_ground(planned);
        if let Some(chosen) = is_choice.then(|| self.proof.refined(goal, planned)).flatten() {
            return self.trying(chosen, |editor| editor.following(spot, plan, spare));
        } else if is_choice {
            self.refresh();
        }
        let premises: Vec<Term> =
            self.forest().premises(plan).iter().map(|&id| self.forest().judgement(id)).collect();
        let mut reused = Vec::new();
        for &premise in &premises {
            let fits = |&&(_, shown): &&(NodeId, Term)| {
                self.forest().terms.is_ground(shown) && self.proof.fits(shown, premise)
            };
            reused.push(spare.iter().find(fits).map(|&(node, _)| node));
        }
        if self.mode == Mode::Guided && reused.iter().all(Option::is_none) {
            let mut ways = self.ways(spot, rule).0;
            let asked: Vec<Term> =
                premises.iter().map(|&term| tree::asking(&mut self.proof.forest, term)).collect();
            ways.push(self.stepping(spot, rule, &asked));
            if let Some(items) = ways.into_iter().find(|items| self.keeps_to(items, spot, plan)) {
                return items;
            }
        }
        let premises = premises.into_iter().zip(reused);
        let premises: Vec<NodeId> =
            premises.map(|(term, node)| node.unwrap_or_else(|| self.proof.open(term))).collect();
        self.grafting(spot, plan, &premises)
    }

    /// The proof with `plan`'s rule and conclusion at `spot`, over `premises`.
    pub(super) fn grafting(&mut self, spot: &Spot, plan: NodeId, premises: &[NodeId]) -> Vec<Item> {
        let (old, by, conclusion) =
            (self.written(spot), self.forest().by(plan), self.forest().judgement(plan));
        let goal = self.forest().judgement(old);
        let new = self.proof.rewritten(
            old,
            if self.mode == Mode::Guided { goal } else { conclusion },
            by,
            premises,
        );
        let items = self.proof.placing(spot, new);
        if self.mode != Mode::Guided || self.keeps_to(&items, spot, plan) {
            return items;
        }
        self.trying(items.clone(), |editor| editor.proof.refined(goal, conclusion)).unwrap_or(items)
    }
}
