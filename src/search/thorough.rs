//! Looking again where depth-first search may have missed an answer, so that "no derivation" is a refutation.

use super::doubt::{Answers, Doubt};
use super::machine::Thorough;
use super::resolution::{self, Want};
use super::{Budget, Limit, Search};
use crate::proof::{Checker, Decide, Effort, Forest, NodeId};
use crate::system::System;
use crate::term::{Ctor, Term};

/// How deep negations and functions may ask about each other. Each level takes a few frames of the real stack.
const MAX_DEPTH: usize = 40;

impl Decide for Search {
    fn answers(
        &mut self,
        forest: &mut Forest,
        judgement: usize,
        goal: Term,
        effort: Effort,
    ) -> (Vec<NodeId>, bool) {
        // Showing and checking are not part of the run that the budget is for.
        let spent =
            (std::mem::take(&mut self.applications), std::mem::take(&mut self.calls), self.pending.len());
        let every_step = std::mem::take(&mut self.every_step);
        let answers = match effort {
            Effort::Quick => self.all(forest, judgement, goal).map(|nodes| {
                let is_sure = self.is_sure(forest, judgement, goal, &nodes);
                (nodes, is_sure)
            }),
            Effort::Thorough => {
                self.every_answer_to(forest, judgement, goal).map(|it| (it.nodes, it.doubt.is_none()))
            }
        };
        (self.applications, self.calls, self.every_step) = (spent.0, spent.1, every_step);
        self.pending.truncate(spent.2);
        answers.unwrap_or_default()
    }
}

/// Whether search rests on a judgement that its rule file declares incomplete.
pub(super) fn is_declared_incomplete(system: &System, judgement: usize) -> bool {
    system.judgements[judgement].depends_on.iter().any(|&other| system.judgements[other].incomplete)
}

impl Search {
    /// Whether a search so far may have missed an answer to `goal`, as far as looking again could tell.
    pub(super) fn may_have_missed(&self, forest: &Forest, judgement: usize, goal: Term) -> bool {
        let (system, terms) = (&forest.system, &forest.terms);
        let own = &system.judgements[judgement];
        let is_given = |&slot: &usize| {
            !matches!(terms.head(terms.arg(goal, slot)), Ctor::UNKNOWN | Ctor::META | Ctor::ABSENT)
        };
        own.depends_on.iter().any(|&other| {
            let form = &system.judgements[other];
            self.doubted.get(other).is_some_and(|doubted| doubted[usize::from(self.every_step)])
                || form.is_partial
                || form.picks_names && (own.outputs.iter().any(is_given) || !forest.has_known_inputs(goal))
        })
    }

    pub(super) fn is_doubtful(&self, forest: &Forest, judgement: usize, goal: Term) -> bool {
        self.may_have_missed(forest, judgement, goal) || is_declared_incomplete(&forest.system, judgement)
    }

    /// Whether `nodes`, which depth-first search gave for `goal`, are all its answers.
    pub(super) fn is_sure(&self, forest: &Forest, judgement: usize, goal: Term, nodes: &[NodeId]) -> bool {
        let form = &forest.system.judgements[judgement];
        let has_one_answer = (form.outputs.is_empty() || form.is_function()) && forest.has_known_inputs(goal);
        has_one_answer && !nodes.is_empty() || !self.is_doubtful(forest, judgement, goal)
    }

    /// Lets another search do `act`, as this one is in the middle of a goal. It solves no unknown.
    pub(super) fn with_helper<T>(
        &mut self,
        forest: &mut Forest,
        every_answer: bool,
        act: impl FnOnce(&mut Search, &mut Forest) -> Result<T, Limit>,
    ) -> Result<T, Limit> {
        if self.thorough.depth >= MAX_DEPTH {
            return Err(Limit::Undecided);
        }
        if self.thorough.depth == 0 && !self.frames.is_empty() {
            self.renew_allowance(0);
        }
        let Thorough { shared, depth, helpers } = &mut self.thorough;
        let helper = helpers[usize::from(every_answer)].get_or_insert_default();
        helper.budget = Budget { applications: shared.allowance, ..self.budget.clone() };
        (helper.every_answer, helper.thorough.depth) = (every_answer, *depth + 1);
        helper.restart_count();
        std::mem::swap(shared, &mut helper.thorough.shared);
        let mark = forest.terms.mark();
        let result = act(helper, forest);
        forest.terms.undo(mark);
        helper.pending.clear();
        std::mem::swap(shared, &mut helper.thorough.shared);
        shared.allowance = shared.allowance.saturating_sub(helper.calls / 4);
        self.used_shortcut |= helper.used_shortcut;
        result
    }

    /// A tenth of the budget, and more in proportion to the `calls` that depth-first search took.
    pub(super) fn renew_allowance(&mut self, calls: u64) {
        self.thorough.shared.allowance =
            (self.budget.applications / 10).saturating_add(calls.saturating_mul(30));
    }

    /// As [`Search::every_answer_to`], from the middle of another goal.
    pub(super) fn ask(
        &mut self,
        forest: &mut Forest,
        judgement: usize,
        goal: Term,
    ) -> Result<Answers, Limit> {
        let before = self.thorough.shared.allowance;
        let answers =
            self.with_helper(forest, false, |helper, forest| helper.every_answer_to(forest, judgement, goal));
        // A search that asks again and again must run out of budget too.
        self.calls +=
            before.saturating_sub(self.thorough.shared.allowance) * u64::from(self.thorough.depth == 0);
        match answers {
            Err(Limit::Undecided) => Ok(Answers { nodes: Vec::new(), doubt: Some(Doubt::Budget) }),
            answers => answers,
        }
    }

    /// Every answer that fits `goal`, as far as that can be told.
    pub(super) fn every_answer_to(
        &mut self,
        forest: &mut Forest,
        judgement: usize,
        goal: Term,
    ) -> Result<Answers, Limit> {
        let goal = resolution::asked(forest, judgement, goal);
        let key = (judgement, goal);
        if let Some(answers) = self.thorough.shared.known.get(&key) {
            return Ok(answers.clone());
        }
        self.thorough.shared.known.insert(key, Answers { nodes: Vec::new(), doubt: Some(Doubt::Circular) });
        let mark = forest.terms.mark();
        let first = self.all(forest, judgement, goal).map(|nodes| resolved(forest, nodes));
        forest.terms.undo(mark);
        let answers = match first {
            Ok(nodes) if self.is_sure(forest, judgement, goal, &nodes) => Ok(Answers { nodes, doubt: None }),
            Err(Limit::Cancelled) => Err(Limit::Cancelled),
            first => self.look_again(forest, judgement, goal, Want::All, first.is_ok()),
        };
        let answers = answers.and_then(|answers| self.unconditional(forest, goal, answers));
        let is_lasting = |answers: &&Answers| {
            forest.terms.is_ground(goal) && answers.nodes.iter().all(|&node| !forest.has_unknown(node))
        };
        match answers.as_ref().ok().filter(is_lasting) {
            Some(answers) => self.thorough.shared.known.insert(key, answers.clone()),
            None => self.thorough.shared.known.remove(&key),
        };
        answers
    }

    /// Leaves out the answers that hold only if something holds of their unknowns, as they refute no negation.
    fn unconditional(
        &mut self,
        forest: &mut Forest,
        goal: Term,
        mut answers: Answers,
    ) -> Result<Answers, Limit> {
        if forest.terms.has_unknown(goal) || answers.nodes.iter().all(|&node| !forest.has_unknown(node)) {
            return Ok(answers);
        }
        self.with_helper(forest, false, |decide, forest| {
            let mut checker = Checker { forest, decide };
            answers.nodes.retain(|&node| {
                let fault = checker.forest.has_unknown(node).then(|| checker.first_fault(&[node])).flatten();
                answers.doubt =
                    answers.doubt.or(fault.and_then(|(at, _)| checker.forest.rule(at)).map(Doubt::Unknown));
                fault.is_none()
            });
            Ok(answers)
        })
    }

    /// Searches for `goal` in every way. `has_ended` says that depth-first search came to an end.
    /// It solves no unknown: the answers have their own.
    pub(super) fn look_again(
        &mut self,
        forest: &mut Forest,
        judgement: usize,
        goal: Term,
        want: Want,
        has_ended: bool,
    ) -> Result<Answers, Limit> {
        let calls = if has_ended { self.calls } else { 0 };
        if self.thorough.depth == 0 {
            self.renew_allowance(calls);
        }
        let declared = is_declared_incomplete(&forest.system, judgement).then_some(Doubt::Declared);
        // Mostly the only doubt is over rules that overlap, and going depth first through them all is much quicker.
        if has_ended && forest.has_known_inputs(goal) {
            let all = self.with_helper(forest, true, |helper, forest| {
                if helper.may_have_missed(forest, judgement, goal) {
                    return Ok(None);
                }
                helper.budget.applications = helper.budget.applications.min(calls * 4 + 10_000);
                let nodes = helper.all(forest, judgement, goal)?;
                let is_sure = helper.pending.is_empty() && !helper.may_have_missed(forest, judgement, goal);
                Ok(is_sure.then(|| resolved(forest, nodes)))
            });
            if let Ok(Some(nodes)) = all {
                return Ok(Answers { nodes, doubt: declared });
            }
        }
        let answers = resolution::resolve(self, forest, judgement, goal, want)?;
        Ok(Answers { doubt: declared.or(answers.doubt), ..answers })
    }
}

fn resolved(forest: &mut Forest, nodes: Vec<NodeId>) -> Vec<NodeId> {
    nodes.into_iter().map(|node| forest.resolved(node)).collect()
}
