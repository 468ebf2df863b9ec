//! Small steps that are stated with no derivation, and sequences of steps as one judgement.

use super::{By, Decide, Effort, Finding, Mistake, NodeId, Proof, Review, Standing};
use crate::syntax::Phrase;
use crate::term::{Fit, Term};

/// How far a run is followed, to tell that steps were skipped.
const MAX_SKIPPED: usize = 30;

impl<D: Decide + Default> Proof<D> {
    /// The steps that search finds from the inputs of `step`, and whether they are all that could fit it.
    fn steps_for(&mut self, step: Term, effort: Effort) -> (Vec<NodeId>, bool) {
        let form = self.forest.system.judgement_of(self.forest.terms.head(step)).unwrap_or(0);
        self.search.answers(&mut self.forest, form, step, effort)
    }

    /// `Ok` if a derivation of it was found, and the checker has passed that.
    pub(super) fn judge_stated(&mut self, node: NodeId) -> Result<(), Finding> {
        let (step, mut is_refuted) = (self.forest.judgement(node), false);
        let finding = |kind: Mistake, message: Phrase| Err(Finding::new(Some(node), kind, message));
        if self.forest.terms.has_unknown(step) {
            return finding(Mistake::Open, Phrase::default().quoted(step).text(" is not written out yet"));
        }
        for effort in [Effort::Quick, Effort::Thorough] {
            let (mut answers, is_complete) = self.steps_for(step, effort);
            answers.retain(|&answer| self.is_same(step, self.forest.judgement(answer)));
            if answers.iter().any(|&answer| self.checker().first_fault(&[answer]).is_none()) {
                return Ok(());
            }
            is_refuted = is_complete && answers.is_empty();
            if is_refuted {
                break;
            }
        }
        if !is_refuted {
            return finding(Mistake::Undecided, Phrase::new("this step could not be decided: derive it"));
        }
        let from = Phrase::new("`").then(self.forest.inputs(step));
        let Some(&right) = self.steps_for(step, Effort::Quick).0.first() else {
            return finding(Mistake::WrongResult, from.text("` takes no step"));
        };
        let message = from.text("` steps to `").then(self.forest.outputs(right));
        let message = message.text("`, not to `").then(self.forest.outputs(node)).text("`");
        let help = self
            .steps_until(right, node)
            .map(|count| Phrase::new(format!("that takes {count} steps: write each")));
        Err(Finding {
            help: help.into_iter().collect(),
            ..Finding::new(Some(node), Mistake::WrongResult, message)
        })
    }

    /// How many steps the run that starts with `step` takes to where `stated` ends.
    fn steps_until(&mut self, mut step: NodeId, stated: NodeId) -> Option<usize> {
        let end = self.forest.after(stated);
        for count in 1..MAX_SKIPPED {
            let reached = self.forest.after(step);
            if self.is_same(reached, end) {
                return Some(count);
            }
            step = *self.steps_for(reached, Effort::Quick).0.first()?;
        }
        None
    }

    /// Whether two terms are equal, with nothing left to compare. It solves nothing.
    pub fn is_same(&mut self, a: Term, b: Term) -> bool {
        self.forest.terms.would_unify(a, b) == Fit::Yes
    }

    /// The many-step judgement that `steps` make together, if each starts where the one before it ends.
    pub fn many_steps(&mut self, steps: &[NodeId]) -> Option<Term> {
        let (first, last) = (self.forest.judgement(*steps.first()?), self.forest.judgement(*steps.last()?));
        let (system, head) = (self.forest.system.clone(), self.forest.terms.head(first));
        let many = &system.judgements[self.forest.form(first).many_steps.as_ref()?.judgement];
        for pair in steps.windows(2) {
            let (reached, next) = (self.forest.after(pair[0]), self.forest.judgement(pair[1]));
            // A gap between the steps of a trace is reported where it is.
            let has_gap =
                |proof: &mut Self| !proof.is_step(next) && proof.differing_input(reached, next).is_some();
            (self.forest.terms.head(next) == head && !has_gap(self)).then_some(())?;
        }
        let mut args = self.forest.terms.args(first).to_vec();
        many.outputs.iter().for_each(|&slot| args[slot] = self.forest.terms.arg(last, slot));
        Some(self.forest.terms.node(many.ctor, &args))
    }

    /// Makes each step that is only stated an open goal.
    pub fn require_derivations(&self, review: &mut Review) {
        for root in review.roots.clone() {
            if self.forest.by(root) == By::Stated && review.standing(root) == Standing::Correct {
                review.set(root, Standing::Open);
                let message = Phrase::new("this step is right, but its derivation is required");
                review.add(Finding::new(Some(root), Mistake::Open, message));
            }
        }
    }
}
