//! The extra checks that depth-first search makes for some rules only: binders, flaws, negation and a function's cases.

use super::{Next, Search};
use crate::proof::{Forest, NodeId};
use crate::search::Limit;
use crate::search::miss::RuleFailure;
use crate::search::table::Outcome;
use crate::system::{Premise, Renaming, Rule, System};
use crate::term::Term;

impl Search {
    #[inline(never)]
    pub(super) fn rename_apart(&mut self, forest: &mut Forest, rule: &Rule, index: usize) {
        self.matcher(forest, rule).rename_apart(index, Renaming::Capturing);
    }

    /// The rule fails for now, but might not once the unknowns among its bindings are solved.
    pub(super) fn doubt_if_open(&mut self, forest: &Forest) {
        let own = self.stack[self.top.terms as usize..].iter();
        if own.filter(|&&term| term != Term::UNBOUND).any(|&term| forest.terms.has_unknown(term)) {
            self.doubt(self.top.judgement.into());
        }
    }

    /// Compares what had to wait for the premises, and refuses a capture or a result with a flaw.
    #[inline(never)]
    pub(super) fn finish_matching(
        &mut self,
        system: &System,
        forest: &mut Forest,
        rule: &Rule,
    ) -> Result<(), RuleFailure> {
        let mut matcher = self.matcher(forest, rule);
        matcher.settle().map_err(|(expected, found)| RuleFailure::Computed { expected, found })?;
        if let Some(capture) = matcher.capture() {
            self.doubt(rule.judgement);
            return Err(RuleFailure::Capture(capture));
        }
        for &slot in system.judgements[rule.judgement].outputs.iter().filter(|_| rule.plan.may_make_flaw) {
            let result = matcher.build(matcher.terms.arg(rule.conclusion, slot));
            matcher.terms.flaw(result).map_or(Ok(()), |flaw| Err(RuleFailure::Flaw(flaw)))?;
        }
        Ok(())
    }

    /// Takes a premise's outcome where a missed answer would make a false judgement hold: under `not`, and in
    /// a function, whose next case would apply.
    #[inline(never)]
    pub(super) fn receive_for_certain(
        &mut self,
        system: &System,
        forest: &mut Forest,
        outcome: Outcome,
    ) -> Result<Next, Limit> {
        let rule = system.rule(self.top.rule);
        let has_answer = matches!(outcome, Outcome::One(_) | Outcome::Many(_));
        let (judgement, pattern) = match rule.premises[usize::from(self.top.premise)] {
            Premise::Not { judgement, pattern } => {
                return self.negate(system, forest, judgement, pattern, outcome);
            }
            Premise::Derive { judgement, pattern, .. } => (judgement, pattern),
            Premise::Condition(_) => return Ok(Next::Proceed),
        };
        let form = &system.judgements[judgement];
        // The answers at hand are tried first. Only if the case fails with them are others looked for.
        if !system.judgements[rule.judgement].is_function()
            || form.is_function()
            || has_answer && (form.outputs.is_empty() || self.choices.choose(2) == 0)
        {
            return Ok(self.take(system, forest, rule, outcome));
        }
        let goal = self.matcher(forest, rule).show(pattern);
        let is_doubtful = self.is_doubtful(forest, judgement, goal);
        if is_doubtful && forest.has_known_inputs(goal) {
            let answers = self.ask(forest, judgement, goal)?;
            match answers.nodes.get(self.choices.choose(answers.nodes.len() + 1)) {
                Some(&node) => return Ok(self.take(system, forest, rule, Outcome::One(node))),
                None if answers.doubt.is_some() => return Err(Limit::Undecided),
                None => {}
            }
        } else if is_doubtful {
            self.doubt(rule.judgement);
        }
        Ok(if has_answer {
            self.retry(system, forest, RuleFailure::None)
        } else {
            self.take(system, forest, rule, outcome)
        })
    }

    fn negate(
        &mut self,
        system: &System,
        forest: &mut Forest,
        judgement: usize,
        pattern: Term,
        outcome: Outcome,
    ) -> Result<Next, Limit> {
        let rule = system.rule(self.top.rule);
        let goal = self.matcher(forest, rule).show(pattern);
        // An answer with an unknown may rest on a condition that waits, which `ask` looks into.
        let nodes = self.table.answers(outcome);
        let settled = Vec::from_iter(nodes.iter().copied().filter(|&node| !forest.has_unknown(node)));
        let matches_any = |search: &mut Self, forest: &mut Forest, nodes: &[NodeId]| {
            let answers = Vec::from_iter(nodes.iter().map(|&node| forest.judgement(node)));
            search.matcher(forest, rule).can_match_any(pattern, answers)
        };
        let is_open = forest.terms.has_unknown(goal);
        let mut is_derivable =
            matches_any(self, forest, if is_open { &nodes } else { &settled }) != Some(false);
        if !is_derivable
            && (settled.len() < nodes.len() && !is_open || self.is_doubtful(forest, judgement, goal))
        {
            let answers = self.ask(forest, judgement, goal)?;
            is_derivable = match matches_any(self, forest, &answers.nodes) {
                Some(true) => true,
                Some(false) if answers.doubt.is_none() => false,
                _ => return Err(Limit::Undecided),
            };
        }
        if !is_derivable {
            return Ok(self.advance());
        }
        self.doubt_if_open(forest);
        Ok(self.retry(system, forest, RuleFailure::Condition(None)))
    }
}
