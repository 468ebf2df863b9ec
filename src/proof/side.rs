//! The side conditions of a step. Those that are judgements are put to search, whose answers are then checked.

use super::check::Trial;
use super::decide::Effort;
use super::{Checker, Fault, NodeId};
use crate::system::{Premise, Truth};
use crate::term::Term;

impl Checker<'_> {
    /// Goes over what waits until nothing more can be decided. Says whether all was.
    pub(super) fn settle(
        &mut self,
        trial: &mut Trial,
        mut waiting: Vec<usize>,
        inputs: &[Term],
    ) -> Result<bool, Fault> {
        let computed = |(expected, found): (Term, Term)| Fault::Computed { expected, found };
        // The premises have had their say on how a set is split, and a test on one part needs that part.
        let is_test = |&index: &usize| matches!(trial.rule.premises[index], Premise::Condition(_));
        if !trial.later.is_empty() && waiting.iter().any(is_test) {
            trial.matcher(self.forest).settle().map_err(computed)?;
            trial.matcher(self.forest).split_waiting().map_err(computed)?;
        }
        let mut is_last_resort = false;
        while !waiting.is_empty() || !trial.later.is_empty() {
            let before = (waiting.len(), trial.later.len());
            if is_last_resort {
                trial.matcher(self.forest).match_waiting().map_err(computed)?;
            }
            trial.matcher(self.forest).settle().map_err(computed)?;
            for index in std::mem::take(&mut waiting) {
                if !self.condition(trial, index, inputs)? {
                    waiting.push(index);
                }
            }
            let has_stalled = waiting.len() == before.0 && trial.later.len() >= before.1;
            if has_stalled && is_last_resort {
                return Ok(false);
            }
            is_last_resort = has_stalled;
        }
        Ok(true)
    }

    /// Whether the side condition at `index` holds already, rather than waits.
    pub(super) fn condition(
        &mut self,
        trial: &mut Trial,
        index: usize,
        inputs: &[Term],
    ) -> Result<bool, Fault> {
        let truth = match trial.rule.premises[index] {
            Premise::Condition(ref condition) => trial.matcher(self.forest).decide(&condition.test, inputs),
            Premise::Not { judgement, pattern } => self.side(trial, judgement, pattern, false),
            Premise::Derive { judgement, pattern, repeated: false, .. } => {
                self.side(trial, judgement, pattern, true)
            }
            Premise::Derive { judgement, pattern, .. } => {
                let Some(mut repetition) = trial.matcher(self.forest).repeat(pattern, None) else {
                    return Ok(false);
                };
                let mut truth = Truth::Holds;
                while trial.matcher(self.forest).enter(&repetition) {
                    truth = if truth == Truth::Holds {
                        self.side(trial, judgement, pattern, true)
                    } else {
                        truth
                    };
                    trial.matcher(self.forest).leave(&mut repetition);
                }
                truth
            }
        };
        match truth {
            Truth::Fails(mismatch) => return Err(Fault::Condition { index, mismatch }),
            Truth::Holds => trial.progress += 1,
            Truth::Waits | Truth::TooLarge => {}
        }
        Ok(truth == Truth::Holds)
    }

    /// Whether the judgement `pattern` is derivable, or with `wanted` false, refuted.
    pub(super) fn side(&mut self, trial: &mut Trial, judgement: usize, pattern: Term, wanted: bool) -> Truth {
        let goal = trial.matcher(self.forest).show(pattern);
        let (system, terms) = (self.forest.system.clone(), &self.forest.terms);
        let is_known =
            system.judgements[judgement].inputs.iter().all(|&slot| terms.is_ground(terms.arg(goal, slot)));
        if !is_known || !wanted && terms.has_unknown(goal) {
            return Truth::Waits;
        }
        let (answers, is_complete) = self.decide.answers(self.forest, judgement, goal, trial.attempt.effort);
        if !wanted {
            // A quick answer with an unknown may rest on a condition that nothing has decided.
            let is_firm =
                |&node: &NodeId| trial.attempt.effort == Effort::Thorough || !self.forest.has_unknown(node);
            let firm = Vec::from_iter(
                answers.iter().copied().filter(is_firm).map(|node| self.forest.judgement(node)),
            );
            let is_complete = is_complete && firm.len() == answers.len();
            return match trial.matcher(self.forest).can_match_any(pattern, firm) {
                Some(true) => Truth::Fails(None),
                Some(false) if is_complete => Truth::Holds,
                _ => trial.lacks_answers(),
            };
        }
        // The last way stands for the answers that were not found.
        let Some(&node) = answers.get(trial.choices.choose(answers.len() + usize::from(!is_complete))) else {
            return if is_complete { Truth::Fails(None) } else { trial.lacks_answers() };
        };
        match trial.matches(self.forest, judgement, pattern, self.forest.judgement(node)) {
            Ok(()) => {
                trial.relied_on.push(node);
                Truth::Holds
            }
            Err((_, mismatch)) => Truth::Fails(Some(mismatch)),
        }
    }
}

impl Trial<'_> {
    fn lacks_answers(&mut self) -> Truth {
        self.attempt.lacks_answers = true;
        Truth::Waits
    }
}
