//! Applying rules to the top goal: the conclusion, each premise in turn, and going back when one fails.

use super::{Args, Next, Search, push_first};
use crate::proof::{By, Forest, NodeId};
use crate::search::Limit;
use crate::search::miss::RuleFailure;
use crate::search::table::Outcome;
use crate::system::{Choices, Condition, Judgement, Matcher, Premise, Rule, RuleId, System, Test, Truth};
use crate::term::{Ctor, Signature, Term};

impl Search {
    /// The matcher of the rule being tried, and the goal's arguments. Its bindings end the stack.
    #[inline(always)]
    fn matcher_and_goal<'a>(
        &'a mut self,
        forest: &'a mut Forest,
        rule: &'a Rule,
    ) -> (Matcher<'a>, &'a mut [Term]) {
        let own = &mut self.stack[self.top.terms as usize..];
        let (goal, bindings) = own.split_at_mut(own.len() - rule.metas.all.len());
        let (choices, later) = (&mut self.choices, &mut self.later);
        (Matcher::new(&mut forest.terms, &rule.metas, bindings, choices, later), goal)
    }

    #[inline(always)]
    pub(in crate::search) fn matcher<'a>(
        &'a mut self,
        forest: &'a mut Forest,
        rule: &'a Rule,
    ) -> Matcher<'a> {
        self.matcher_and_goal(forest, rule).0
    }

    /// Half of all goals are leaves, which need no frame. `None` leaves the goal to be tried in full.
    #[inline(always)]
    pub(super) fn axiom(
        &mut self,
        system: &System,
        forest: &mut Forest,
        id: RuleId,
        mut goal: Args,
    ) -> Option<NodeId> {
        let (rule, mark) = (system.rule(id), forest.terms.mark());
        let bindings = &mut [Term::UNBOUND; Signature::MAX_SLOTS][..rule.metas.all.len()];
        let (choices, later) = (&mut Choices::default(), &mut Vec::new());
        let mut matcher = Matcher::new(&mut forest.terms, &rule.metas, bindings, choices, later);
        let holds = matcher.fast_match_all(&rule.plan.conclusion.inputs, &goal).is_ok()
            && rule.premises.iter().enumerate().all(|(index, premise)| {
                matches!(premise, Premise::Condition(condition) if matcher.fast_decide(&rule.plan, index, &condition.test, &[]) == Truth::Holds)
            });
        if holds {
            matcher.fast_build_all(&rule.plan.conclusion.outputs, &mut goal);
        }
        if !holds || forest.terms.mark() != mark || !later.is_empty() || !choices.made.is_empty() {
            forest.terms.undo(mark);
            return None;
        }
        let form = &system.judgements[rule.judgement];
        let judgement = forest.terms.unshared(system.shown_ctor(form), &goal[..form.arity()]);
        self.applications += 1;
        self.used_shortcut |= rule.shown != id;
        if rule.plan.overlaps && !form.outputs.is_empty() && !form.is_function() {
            self.doubt(rule.judgement);
        }
        Some(forest.add(judgement, By::Rule(rule.shown), &[]))
    }

    #[inline(always)]
    pub(super) fn attempt(&mut self, system: &System, forest: &mut Forest) -> Next {
        let (form, base, terms) =
            (&system.judgements[usize::from(self.top.judgement)], self.top.terms as usize, &forest.terms);
        self.stack.truncate(base + form.arity());
        let subject = self.stack[base + form.subject];
        let candidates = &form.index[usize::from(terms.head(subject).0)];
        // To explain a failure every rule is tried, and an unknown may turn out to be anything.
        let args =
            if self.misses.is_some() || terms.has_unknown(subject) { &[] } else { terms.args(subject) };
        let mut index = usize::from(self.top.candidate);
        let id = loop {
            match candidates.get(index) {
                Some(candidate) if candidate.may_match(terms, args) => break candidate.rule,
                Some(_) => index += 1,
                None => return Next::Return(self.exhausted(system, forest)),
            }
        };
        (self.top.candidate, self.top.rule, self.top.premise) = (index as u16, id, 0);
        let (rule, steered) = (system.rule(id), self.top.steered);
        push_first(&mut self.stack, &[Term::UNBOUND; Signature::MAX_SLOTS], rule.metas.all.len());
        let (mut matcher, goal) = self.matcher_and_goal(forest, rule);
        let parts = &rule.plan.conclusion;
        let mut fits = matcher.fast_match_all(&parts.inputs, goal);
        if steered && fits.is_ok() {
            fits = matcher.fast_match_all(&parts.outputs, goal);
            // A set among the outputs may fit in a way that was not tried.
            if fits.is_err_and(|mismatch| forest.terms.list_info(mismatch.pattern).is_some()) {
                self.doubt(rule.judgement);
            }
        }
        match fits {
            Ok(()) => Next::Proceed,
            Err(mismatch) => self.retry(system, forest, RuleFailure::Shape(mismatch)),
        }
    }

    /// The outcome of a goal whose rules have all been tried.
    fn exhausted(&mut self, system: &System, forest: &mut Forest) -> Outcome {
        match self.nodes[self.top.answers as usize..] {
            [] if self.misses.is_some() => Outcome::Failed(self.partial_derivation(system, forest)),
            [] => Outcome::None,
            [only] => Outcome::One(only),
            ref many => {
                self.table.lists.push(many.to_vec());
                Outcome::Many(self.table.lists.len() as u32 - 1)
            }
        }
    }

    #[inline(always)]
    pub(super) fn proceed(&mut self, system: &System, forest: &mut Forest) -> Result<Next, Limit> {
        let (rule, index) = (system.rule(self.top.rule), usize::from(self.top.premise));
        if rule.plan.is_watched {
            self.rename_apart(forest, rule, index);
        }
        let (judgement, tabled) = match rule.premises.get(index) {
            None => return Ok(self.conclude(system, forest, rule)),
            Some(&Premise::Derive { judgement, repeated: false, tabled, .. }) => (judgement, tabled),
            Some(&Premise::Not { judgement, .. }) => (judgement, true),
            Some(&Premise::Derive { judgement, pattern, .. }) => {
                match self.next_repetition(forest, rule, pattern) {
                    Some(true) => (judgement, true),
                    Some(false) => return Ok(self.advance()),
                    None => {
                        self.doubt_if_open(forest);
                        return Ok(self.retry(system, forest, RuleFailure::Condition(None)));
                    }
                }
            }
            Some(Premise::Condition(condition)) => return self.test(system, forest, rule, condition),
        };
        let (parts, mut args) = (&rule.plan.premises[index], [Term::ABSENT; Signature::MAX_SLOTS]);
        let mut matcher = self.matcher(forest, rule);
        matcher.fast_build_all(&parts.inputs, &mut args);
        if matcher.terms.head(args[system.judgements[judgement].subject]) == Ctor::UNKNOWN {
            matcher.fast_build_all(&parts.outputs, &mut args);
        }
        self.call(system, forest, judgement, &args, tabled)
    }

    #[inline(always)]
    pub(super) fn advance(&mut self) -> Next {
        self.top.premise += 1;
        Next::Proceed
    }

    #[inline(always)]
    fn test(
        &mut self,
        system: &System,
        forest: &mut Forest,
        rule: &Rule,
        condition: &Condition,
    ) -> Result<Next, Limit> {
        let index = usize::from(self.top.premise);
        if let Test::Generalise(parts, schemes) = &condition.test {
            let held = self.awaited();
            // What a waiting condition is about stays ungeneralised, though it might have been generalised.
            if self.matcher(forest, rule).has_open_list(&parts[2..]) {
                self.doubt(rule.judgement);
            }
            return Ok(match self.matcher(forest, rule).generalise_fully(schemes, *parts, &held) {
                Truth::Holds => self.advance(),
                _ => self.retry(system, forest, RuleFailure::Condition(None)),
            });
        }
        let (mut matcher, goal) = self.matcher_and_goal(forest, rule);
        let inputs = system.judgements[rule.judgement].inputs.iter().map(|&slot| goal[slot]);
        let inputs = if condition.is_fresh() { inputs.collect() } else { Vec::new() };
        match matcher.fast_decide(&rule.plan, index, &condition.test, &inputs) {
            Truth::Holds => {}
            Truth::Waits => self.postpone(forest, rule, condition),
            Truth::Fails(mismatch) => {
                return Ok(self.retry(system, forest, RuleFailure::Condition(mismatch)));
            }
            Truth::TooLarge => return Err(Limit::Integer),
        }
        Ok(self.advance())
    }

    /// Moves a repeated premise to its next item, and says whether there is one.
    fn next_repetition(&mut self, forest: &mut Forest, rule: &Rule, pattern: Term) -> Option<bool> {
        let depth = self.frames.len();
        let repetition = match self.repetitions.pop_if(|(at, _)| *at == depth) {
            Some((_, mut repetition)) => {
                self.matcher(forest, rule).leave(&mut repetition);
                repetition
            }
            None => self.matcher(forest, rule).repeat(pattern, None)?,
        };
        let more = self.matcher(forest, rule).enter(&repetition);
        self.repetitions.extend(more.then_some((depth, repetition)));
        Some(more)
    }

    #[inline(always)]
    pub(super) fn receive(
        &mut self,
        system: &System,
        forest: &mut Forest,
        outcome: Outcome,
    ) -> Result<Next, Limit> {
        let rule = system.rule(self.top.rule);
        if rule.plan.needs_certainty {
            self.receive_for_certain(system, forest, outcome)
        } else {
            Ok(self.take(system, forest, rule, outcome))
        }
    }

    /// Goes on with one of the answers of the premise.
    #[inline(always)]
    pub(super) fn take(
        &mut self,
        system: &System,
        forest: &mut Forest,
        rule: &Rule,
        outcome: Outcome,
    ) -> Next {
        let index = usize::from(self.top.premise);
        let Premise::Derive { judgement, repeated, .. } = rule.premises[index] else { return Next::Proceed };
        let node = match outcome {
            Outcome::One(node) => node,
            Outcome::Many(list) => {
                let answers = &self.table.lists[list as usize];
                answers[self.choices.choose(answers.len())]
            }
            Outcome::Failed(node) => return self.retry(system, forest, RuleFailure::Underivable(Some(node))),
            Outcome::None | Outcome::Underway(_) => {
                return self.retry(system, forest, RuleFailure::Underivable(None));
            }
        };
        let answer = forest.judgement(node);
        let mut matcher = self.matcher(forest, rule);
        for &(slot, ref pattern) in &rule.plan.premises[index].outputs {
            if let Err(mismatch) = matcher.fast_match(pattern, matcher.terms.arg(answer, slot)) {
                return self.retry(system, forest, RuleFailure::Output { node, slot, mismatch });
            }
        }
        if !system.judgements[judgement].side {
            self.nodes.push(node);
        }
        self.top.premise += u16::from(!repeated);
        Next::Proceed
    }

    #[inline(always)]
    fn conclude(&mut self, system: &System, forest: &mut Forest, rule: &Rule) -> Next {
        let (form, nodes) = (&system.judgements[rule.judgement], self.top.nodes as usize);
        if (rule.plan.is_watched || !self.later.is_empty())
            && let Err(failure) = self.finish_matching(system, forest, rule)
        {
            return self.retry(system, forest, failure);
        }
        let (mut matcher, goal) = self.matcher_and_goal(forest, rule);
        matcher.fast_build_all(&rule.plan.conclusion.outputs, goal);
        let node = if rule.transparent {
            self.nodes[self.nodes.len() - 1]
        } else {
            let judgement = matcher.terms.unshared(system.shown_ctor(form), goal);
            self.applications += 1;
            forest.add(judgement, By::Rule(rule.shown), &self.nodes[nodes..])
        };
        self.used_shortcut |= rule.shown != self.top.rule || rule.transparent;
        if !self.later.is_empty() {
            self.postpone_comparisons(forest, rule);
        }
        for pending in &mut self.pending[self.top.pending as usize..] {
            pending.node = pending.node.or(Some(node));
        }
        let many = form.many
            || self.every_step && system.is_step(rule.judgement)
            || self.every_answer && !form.outputs.is_empty() && !form.is_function();
        if !many || !self.is_lasting(forest, &self.top, node) {
            // Any later rule may fit a subject that is not known in full.
            let has_guessed = forest.terms.mark() != self.top.mark
                && forest.terms.has_unknown(self.stack[self.top.terms as usize + form.subject]);
            if many
                || has_guessed
                || rule.plan.overlaps
                || self.choices.made.len() > self.top.choices as usize
            {
                self.doubt_first_answer(forest, form, node);
            }
            return Next::Return(Outcome::One(node));
        }
        self.keep_answer(system, forest, node)
    }

    /// Other rules or ways were left untried. That matters unless they could only give the same answer.
    #[inline(always)]
    fn doubt_first_answer(&mut self, forest: &Forest, form: &Judgement, node: NodeId) {
        let has_results = !form.outputs.is_empty() && !form.is_function();
        let goal = &self.stack[self.top.terms as usize..];
        let is_open = || form.inputs.iter().any(|&slot| forest.terms.has_unknown(goal[slot]));
        if has_results || !self.is_lasting(forest, &self.top, node) && is_open() {
            self.doubt(self.top.judgement.into());
        }
    }

    /// Notes one of a goal's many answers, and looks for the next.
    #[inline(always)]
    fn keep_answer(&mut self, system: &System, forest: &mut Forest, node: NodeId) -> Next {
        self.nodes.truncate(self.top.nodes as usize);
        let (answers, judgement) =
            (&self.nodes[self.top.answers as usize..], forest.terms.args(forest.judgement(node)));
        // The same judgement by another rule is another step to show, but only another way to a side condition.
        let is_new = |&other: &NodeId| forest.terms.args(forest.judgement(other)) != judgement;
        if !self.every_answer && system.is_step(self.top.judgement.into()) || answers.iter().all(is_new) {
            self.nodes.push(node);
            self.top.nodes += 1;
        }
        self.retry(system, forest, RuleFailure::None)
    }

    /// Gives up this way of applying the rule, for the next way or the next rule.
    #[inline(always)]
    pub(super) fn retry(&mut self, system: &System, forest: &mut Forest, failure: RuleFailure) -> Next {
        if self.misses.is_some() {
            self.note_miss(system, forest, failure);
        }
        self.backtrack(forest);
        Next::Attempt
    }

    fn backtrack(&mut self, forest: &mut Forest) {
        let depth = self.frames.len();
        self.repetitions.pop_if(|(at, _)| *at == depth);
        forest.terms.undo(self.top.mark);
        self.nodes.truncate(self.top.nodes as usize);
        self.pending.truncate(self.top.pending as usize);
        self.later.clear();
        self.top.candidate += u16::from(!self.choices.advance(self.top.choices as usize));
    }
}
