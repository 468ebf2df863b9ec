//! Building a sequence of small steps, towards a many-step goal or with no end in view.

use super::oracle::Effort;
use super::{Editor, Mode, Refusal, Spot, refusal, tree};
use crate::practice::Proof;
use crate::proof::{By, Comment, Item, NodeId};
use crate::search::Found;
use crate::syntax::Source;
use crate::term::Term;

/// The comment that keeps a many-step goal in the file.
const GOAL: &str = "// Goal: ";

impl Proof {
    /// Puts the first step of a many-step goal in its place, unless it takes none.
    pub(super) fn begin_sequence(&mut self) {
        let [Item::Root(root)] = self.items[..] else { return };
        let goal = self.forest.judgement(root);
        let Some(step) =
            self.forest.as_step(goal).filter(|&step| self.forest.by(root) == By::Open && self.is_step(step))
        else {
            return;
        };
        let whole = self.open(step);
        let end = self.forest.after(whole);
        if self.forest.terms.is_ground(goal) && self.differing_input(step, end).is_none() {
            return;
        }
        let comment = Comment { text: format!("{GOAL}{}", self.printed(goal)).into(), trailing: false };
        let first = tree::asking(&mut self.forest, step);
        self.items = vec![Item::Comment(comment), Item::Root(self.open(first))];
        self.unsolved = self.forest.terms.mark();
    }

    /// The many-step goal that the file names.
    pub(super) fn named_target(&mut self) -> Option<Term> {
        let text = self.items.iter().find_map(|item| match item {
            Item::Comment(comment) => comment.text.strip_prefix(GOAL),
            _ => None,
        });
        let goal = self.judgement(&Source::new("", text?)).ok()?;
        self.forest.as_step(goal).map(|_| goal)
    }
}

impl Editor {
    /// Whether the proof is of small steps, so that more can follow.
    pub fn is_sequence(&self) -> bool {
        !self.is_single
            && self.review.roots.last().is_some_and(|&last| self.proof.is_step(self.forest().judgement(last)))
    }

    /// Whether the steps end where the many-step goal does. If it leaves that open, no step may be left.
    pub(super) fn reaches_target(&mut self) -> bool {
        let Some(target) = self.target else { return true };
        let Some(whole) = self.proof.many_steps(&self.review.roots.clone()) else { return false };
        let (is_open, last) =
            (self.forest().has_open_end(target), self.review.roots[self.review.roots.len() - 1]);
        self.proof.is_same(target, whole) && {
            let next = self.goal_after(last);
            let (mark, mut search) = (self.forest().terms.mark(), self.search(Effort::Little));
            let is_last = !is_open
                || self.forest().terminal(next).is_some()
                || matches!(search.find(&mut self.proof.forest, next), Ok(Found::Refuted));
            self.proof.forest.terms.undo(mark);
            is_last
        }
    }

    /// A step from the inputs of `step` that leads on to the many-step goal.
    pub(super) fn step_towards_target(&mut self, step: Term, effort: Effort) -> Option<NodeId> {
        let (target, forest) = (self.target?, &mut self.proof.forest);
        let mut args = forest.terms.args(step).to_vec();
        (forest.system.step_of(forest.terms.head(target))?.ctor == forest.terms.head(step)).then_some(())?;
        forest.form(target).outputs.iter().for_each(|&slot| args[slot] = forest.terms.arg(target, slot));
        let rest = forest.terms.node(forest.terms.head(target), &args);
        let rest = self.derivation(rest, effort, true)?;
        let first = *self.forest().premises(rest).first()?;
        self.proof.fits(step, self.proof.forest.judgement(first)).then_some(first)
    }

    /// The goal of the step after the shown root `step`.
    pub(super) fn goal_after(&mut self, step: NodeId) -> Term {
        let reached = self.proof.forest.after(step);
        tree::asking(&mut self.proof.forest, reached)
    }

    /// What the last step has reached, if the system expects no step from there: "a value".
    pub fn ending(&self) -> Option<&str> {
        let (forest, last) = (self.forest(), *self.review.roots.last()?);
        let reduct =
            forest.reduct(last).filter(|&reduct| self.is_sequence() && forest.terms.is_ground(reduct))?;
        let sort = forest
            .form(forest.judgement(last))
            .finals
            .iter()
            .find(|&&sort| forest.terms.is_of(reduct, sort))?;
        Some(&forest.terms.signature().sort(*sort).noun)
    }

    /// Adds a step that starts where the last one ended.
    pub fn next_step(&mut self) -> Result<(), Refusal> {
        self.add_step(By::Open)
    }

    fn add_step(&mut self, by: By) -> Result<(), Refusal> {
        let last = self.review.roots[self.review.roots.len() - 1];
        if self.is_single {
            return Err(refusal("this goal needs one derivation, and no more steps"));
        } else if !self.is_sequence() {
            return Err(refusal("only a small step can be followed by another"));
        }
        if self.forest().outputs(last).terms().any(|term| self.forest().terms.has_unknown(term)) {
            return Err(refusal("the next step starts from the result of the last, which is not known yet"));
        }
        if let Some(noun) = self.ending().filter(|_| self.mode == Mode::Guided) {
            return Err(refusal(format!("the last step ends in {noun}, which takes no step")));
        }
        let goal = self.goal_after(last);
        if self.forest().terminal(goal).is_some() || self.forest().terms.args(goal).contains(&Term::ABSENT) {
            return Err(refusal("the last step ends the run"));
        }
        let root = self.proof.forest.add(goal, by, &[]);
        self.commit([&self.proof.items[..], &[Item::Root(root)]].concat());
        self.spot = Spot { root: self.review.roots.len() - 1, path: Vec::new() };
        Ok(())
    }

    /// Makes the open step under the cursor one with no derivation, or else adds such a step.
    pub fn state_step(&mut self) -> Result<(), Refusal> {
        let (spot, old) = (self.spot.clone(), self.written(&self.spot));
        let is_root =
            !self.is_single && spot.path.is_empty() && self.proof.is_step(self.forest().judgement(old));
        if !is_root
            || self.forest().by(old) != By::Open && !self.lacks_term(self.node())
            || !self.forest().premises(old).is_empty()
        {
            return self.add_step(By::Stated);
        }
        let new = self.proof.rewritten(old, self.forest().judgement(old), By::Stated, &[]);
        let items = self.proof.placing(&spot, new);
        self.commit(items);
        Ok(())
    }
}
