//! The search machine: from a judgement's inputs to its derivations, with an explicit stack.

use super::infer::Pending;
use super::miss::{Misses, Setback};
use super::table::{Key, Outcome, Table};
use super::{Budget, Limit};
use crate::proof::{By, Decide, Forest, NodeId};
use crate::system::{Choices, Condition, Matcher, Premise, Repetition, Rule, RuleId, System, Truth};
use crate::term::{Ctor, Mark, Signature, Term};

/// Every rule fits an unknown, so a congruence rule would guess for ever.
const MAX_GUESSES: u32 = 500;

/// The arguments of a goal, and room to spare.
type Args = [Term; Signature::MAX_SLOTS];

/// A goal being worked on. Its vectors are stretches of the machine's stacks, from these bases on.
#[derive(Clone, Copy, Default)]
pub(super) struct Frame {
    pub judgement: u16,
    /// The rule being tried, as an index into the candidates for its subject, and its next premise.
    candidate: u16,
    pub premise: u16,
    pub rule: RuleId,
    tabled: bool,
    /// The subject is an unknown, so the outputs are given too, to steer by.
    steered: bool,
    /// The goal's arguments, then the rule's bindings.
    pub terms: u32,
    pub nodes: u32,
    /// Answers so far, for a judgement that has many, lie under the premises.
    answers: u32,
    recent: u32,
    choices: u32,
    next_choice: u32,
    pub pending: u32,
    mark: Mark,
}

#[derive(Clone, Copy)]
enum Next {
    /// Match the conclusion of the current rule.
    Attempt,
    /// Go on with its next premise.
    Proceed,
    /// Take the outcome of the premise.
    Receive(Outcome),
    Return(Outcome),
}

/// One search keeps its answers between goals. It belongs to one [`Forest`].
#[derive(Default)]
pub(crate) struct Search {
    pub budget: Budget,
    pub(super) table: Table,
    /// The goal being worked on, and those that wait for it. The first of them stands for the caller.
    pub(super) top: Frame,
    pub(super) frames: Vec<Frame>,
    pub(super) stack: Vec<Term>,
    pub(super) nodes: Vec<NodeId>,
    choices: Choices,
    /// The repeated premises under way, each with the depth of its frame.
    repetitions: Vec<(usize, Repetition)>,
    pub(super) later: Vec<(Term, Term)>,
    pub(super) pending: Vec<Pending>,
    /// Set while a failed search is run again to explain it.
    pub(super) misses: Option<Misses>,
    /// Frames above this depth met a goal that was under way, so their answers may be incomplete.
    loop_floor: Option<u32>,
    pub(super) applications: u64,
    calls: u64,
    /// The goals so far whose subject was an unknown.
    guesses: u32,
    /// A rule for search only was used, so the result needs checking.
    pub(super) used_shortcut: bool,
    /// Look for every step, even where the rule file says that there is only one.
    pub(super) every_step: bool,
}

/// Pushes the first `count` of `terms`. Copying a fixed number is much the quickest way.
#[inline(always)]
fn push_first(stack: &mut Vec<Term>, terms: &Args, count: usize) {
    let end = stack.len() + count;
    stack.extend_from_slice(terms);
    stack.resize(end, Term::UNBOUND);
}

impl Decide for Search {
    fn answers(&mut self, forest: &mut Forest, judgement: usize, goal: Term) -> Option<Vec<Term>> {
        // Showing and checking are not part of the run that the budget is for.
        let spent = (std::mem::take(&mut self.applications), std::mem::take(&mut self.calls));
        let nodes = self.all(forest, judgement, goal);
        (self.applications, self.calls) = spent;
        Some(nodes.ok()?.into_iter().map(|node| forest.judgement(node)).collect())
    }
}

impl Search {
    pub fn new(budget: Budget) -> Self {
        Search { budget, ..Search::default() }
    }

    /// Gives the next goal the whole budget.
    pub fn restart_count(&mut self) {
        (self.applications, self.calls) = (0, 0);
    }

    /// Every derivation with the inputs of `goal`: one at most, unless the judgement has many.
    pub fn all(&mut self, forest: &mut Forest, judgement: usize, goal: Term) -> Result<Vec<NodeId>, Limit> {
        self.solve(forest, judgement, goal).map(|outcome| self.table.answers(outcome))
    }

    pub(super) fn solve(
        &mut self,
        forest: &mut Forest,
        judgement: usize,
        goal: Term,
    ) -> Result<Outcome, Limit> {
        let system = forest.system.clone();
        let (goal, mut args) = (forest.terms.resolve(goal), [Term::ABSENT; Signature::MAX_SLOTS]);
        self.guesses = 0;
        args.iter_mut().zip(forest.terms.args(goal)).for_each(|(arg, &term)| *arg = term);
        let outcome = self
            .call(&system, forest, judgement, &args, true)
            .and_then(|next| self.run(&system, forest, next));
        if outcome.is_err() {
            self.table.forget(|outcome| matches!(outcome, Outcome::Underway(_)));
            (self.top, self.frames, self.stack, self.nodes, self.table.recent) = Default::default();
            (self.choices, self.repetitions, self.loop_floor) = Default::default();
        }
        outcome
    }

    fn run(&mut self, system: &System, forest: &mut Forest, mut next: Next) -> Result<Outcome, Limit> {
        loop {
            next = match next {
                Next::Receive(outcome) if self.frames.is_empty() => return Ok(outcome),
                Next::Attempt => self.attempt(system, forest),
                Next::Proceed => self.proceed(system, forest)?,
                Next::Receive(outcome) => self.receive(system, forest, outcome),
                Next::Return(outcome) => self.finish(system, forest, outcome),
            }
        }
    }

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
        (Matcher { terms: &mut forest.terms, metas: &rule.metas, bindings, choices, later, names: &[] }, goal)
    }

    #[inline(always)]
    pub(super) fn matcher<'a>(&'a mut self, forest: &'a mut Forest, rule: &'a Rule) -> Matcher<'a> {
        self.matcher_and_goal(forest, rule).0
    }

    #[inline(always)]
    fn call(
        &mut self,
        system: &System,
        forest: &mut Forest,
        judgement: usize,
        args: &Args,
        tabled: bool,
    ) -> Result<Next, Limit> {
        let form = &system.judgements[judgement];
        let head = forest.terms.head(args[form.subject]);
        let first = form.index[usize::from(head.0)].first();
        if first.is_none() && self.misses.is_none() {
            return Ok(Next::Receive(Outcome::None));
        }
        let key = Key::new(&mut forest.terms, judgement, self.every_step, &form.inputs, args);
        let (depth, steered) = (self.frames.len() as u32, head == Ctor::UNKNOWN);
        let recent = &self.table.recent[self.top.recent as usize..];
        if let Some(&(_, outcome)) = recent.iter().find(|(other, _)| *other == key && !steered) {
            return Ok(Next::Receive(outcome));
        }
        let tabled = (tabled || self.misses.is_some()) && !steered;
        if tabled {
            let known = self.table.entry(key, Outcome::Underway(depth));
            match *known {
                Outcome::Underway(at) if at == depth => {}
                Outcome::Underway(_) if !form.many && !form.outputs.is_empty() => {
                    return Err(Limit::Loop(args[form.subject]));
                }
                Outcome::Underway(at) => {
                    self.loop_floor = Some(self.loop_floor.map_or(at, |floor| floor.min(at)));
                    return Ok(Next::Receive(Outcome::None));
                }
                Outcome::None if self.misses.is_some() => *known = Outcome::Underway(depth),
                outcome => return Ok(Next::Receive(outcome)),
            }
        }
        self.spend(forest, steered)?;
        if let Some(first) = first.filter(|first| first.is_axiom && !tabled && !steered)
            && let Some(node) = self.axiom(system, forest, first.rule, *args)
        {
            self.table.recent.push((key, Outcome::One(node)));
            return Ok(Next::Receive(Outcome::One(node)));
        }
        self.frames.push(Frame { next_choice: self.choices.next as u32, ..self.top });
        self.choices.next = self.choices.made.len();
        self.top = Frame {
            judgement: judgement as u16,
            tabled,
            steered,
            terms: self.stack.len() as u32,
            nodes: self.nodes.len() as u32,
            answers: self.nodes.len() as u32,
            recent: self.table.recent.len() as u32,
            choices: self.choices.made.len() as u32,
            pending: self.pending.len() as u32,
            mark: forest.terms.mark(),
            ..Frame::default()
        };
        push_first(&mut self.stack, args, form.arity());
        Ok(Next::Attempt)
    }

    /// Half of all goals are leaves, which need no frame. `None` leaves the goal to be tried in full.
    #[inline(always)]
    fn axiom(&mut self, system: &System, forest: &mut Forest, id: RuleId, mut goal: Args) -> Option<NodeId> {
        let (rule, mark) = (system.rule(id), forest.terms.mark());
        let bindings = &mut [Term::UNBOUND; Signature::MAX_SLOTS][..rule.metas.all.len()];
        let (choices, later) = (&mut Choices::default(), &mut self.later);
        let mut matcher =
            Matcher { terms: &mut forest.terms, metas: &rule.metas, bindings, choices, later, names: &[] };
        let holds = matcher.fit_all(&rule.plan.conclusion.inputs, &goal).is_ok()
            && rule.premises.iter().enumerate().all(|(index, premise)| {
                matches!(premise, Premise::Condition(condition) if matcher.hold(&rule.plan, index, &condition.test, &[]) == Truth::Holds)
            });
        if holds {
            matcher.fill_all(&rule.plan.conclusion.outputs, &mut goal);
        }
        if !holds || forest.terms.mark() != mark {
            forest.terms.undo(mark);
            return None;
        }
        let form = &system.judgements[rule.judgement];
        let judgement = forest.terms.unshared(system.shown_ctor(form), &goal[..form.arity()]);
        self.applications += 1;
        self.used_shortcut |= rule.shown != id;
        Some(forest.add(judgement, By::Rule(rule.shown), &[]))
    }

    #[inline(always)]
    fn spend(&mut self, forest: &Forest, steered: bool) -> Result<(), Limit> {
        let spent = self.applications + self.frames.len() as u64;
        self.calls += 1;
        // Goals that fail apply no rule, but must not be free.
        if spent.max(self.calls / 32) > self.budget.applications {
            return Err(Limit::Applications(self.budget.applications));
        }
        if self.calls.is_multiple_of(256) {
            let own = self.frames.len() * size_of::<Frame>() + self.stack.len() * 4 + self.table.bytes();
            if own + forest.bytes() > Budget::MAX_BYTES {
                return Err(Limit::Memory);
            }
            self.budget.watch.report(spent)?;
        }
        if steered {
            self.guesses += 1;
            if self.guesses > MAX_GUESSES {
                return Err(Limit::Guessing);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn attempt(&mut self, system: &System, forest: &mut Forest) -> Next {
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
                Some(candidate) if candidate.may_fit(terms, args) => break candidate.rule,
                Some(_) => index += 1,
                None => return Next::Return(self.exhausted(system, forest)),
            }
        };
        (self.top.candidate, self.top.rule, self.top.premise) = (index as u16, id, 0);
        let (rule, steered) = (system.rule(id), self.top.steered);
        push_first(&mut self.stack, &[Term::UNBOUND; Signature::MAX_SLOTS], rule.metas.all.len());
        let (mut matcher, goal) = self.matcher_and_goal(forest, rule);
        let parts = &rule.plan.conclusion;
        let mut fits = matcher.fit_all(&parts.inputs, goal);
        if steered && fits.is_ok() {
            fits = matcher.fit_all(&parts.outputs, goal);
        }
        match fits {
            Ok(()) => Next::Proceed,
            Err(mismatch) => self.retry(system, forest, Setback::Shape(mismatch)),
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
    fn proceed(&mut self, system: &System, forest: &mut Forest) -> Result<Next, Limit> {
        let (rule, index) = (system.rule(self.top.rule), usize::from(self.top.premise));
        let (judgement, tabled) = match rule.premises.get(index) {
            None => return Ok(self.conclude(system, forest, rule)),
            Some(&Premise::Derive { judgement, repeated: false, tabled, .. }) => (judgement, tabled),
            Some(&Premise::Not { judgement, .. }) => (judgement, true),
            Some(&Premise::Derive { judgement, pattern, .. }) => {
                match self.next_repetition(forest, rule, pattern) {
                    Some(true) => (judgement, true),
                    Some(false) => return Ok(self.advance()),
                    None => return Ok(self.retry(system, forest, Setback::Condition(None))),
                }
            }
            Some(Premise::Condition(condition)) => return self.test(system, forest, rule, condition),
        };
        let (parts, mut args) = (&rule.plan.premises[index], [Term::ABSENT; Signature::MAX_SLOTS]);
        let mut matcher = self.matcher(forest, rule);
        matcher.fill_all(&parts.inputs, &mut args);
        if matcher.terms.head(args[system.judgements[judgement].subject]) == Ctor::UNKNOWN {
            matcher.fill_all(&parts.outputs, &mut args);
        }
        self.call(system, forest, judgement, &args, tabled)
    }

    #[inline(always)]
    fn advance(&mut self) -> Next {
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
        let (mut matcher, goal) = self.matcher_and_goal(forest, rule);
        let inputs = system.judgements[rule.judgement].inputs.iter().map(|&slot| goal[slot]);
        let inputs = if condition.is_fresh() { inputs.collect() } else { Vec::new() };
        match matcher.hold(&rule.plan, index, &condition.test, &inputs) {
            Truth::Holds => {}
            Truth::Waits => self.postpone(forest, rule, condition),
            Truth::Fails(mismatch) => return Ok(self.retry(system, forest, Setback::Condition(mismatch))),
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
    fn receive(&mut self, system: &System, forest: &mut Forest, outcome: Outcome) -> Next {
        let (rule, index) = (system.rule(self.top.rule), usize::from(self.top.premise));
        let (judgement, repeated) = match rule.premises[index] {
            Premise::Derive { judgement, repeated, .. } => (judgement, repeated),
            Premise::Not { pattern, .. } => return self.negate(system, forest, pattern, outcome),
            Premise::Condition(_) => return Next::Proceed,
        };
        let node = match outcome {
            Outcome::One(node) => node,
            Outcome::Many(list) => {
                let answers = &self.table.lists[list as usize];
                answers[self.choices.choose(answers.len())]
            }
            Outcome::Failed(node) => return self.retry(system, forest, Setback::Underivable(Some(node))),
            Outcome::None | Outcome::Underway(_) => {
                return self.retry(system, forest, Setback::Underivable(None));
            }
        };
        let answer = forest.judgement(node);
        let mut matcher = self.matcher(forest, rule);
        for &(slot, ref pattern) in &rule.plan.premises[index].outputs {
            if let Err(mismatch) = matcher.fit(pattern, matcher.terms.arg(answer, slot)) {
                return self.retry(system, forest, Setback::Output { node, slot, mismatch });
            }
        }
        if !system.judgements[judgement].side {
            self.nodes.push(node);
        }
        self.top.premise += u16::from(!repeated);
        Next::Proceed
    }

    #[inline(always)]
    fn negate(&mut self, system: &System, forest: &mut Forest, pattern: Term, outcome: Outcome) -> Next {
        for node in self.table.answers(outcome) {
            let answer = forest.judgement(node);
            if self.matcher(forest, system.rule(self.top.rule)).could_match(pattern, answer) {
                return self.retry(system, forest, Setback::Condition(None));
            }
        }
        self.advance()
    }

    #[inline(always)]
    fn conclude(&mut self, system: &System, forest: &mut Forest, rule: &Rule) -> Next {
        let (form, nodes) = (&system.judgements[rule.judgement], self.top.nodes as usize);
        let (mut matcher, goal) = self.matcher_and_goal(forest, rule);
        matcher.fill_all(&rule.plan.conclusion.outputs, goal);
        let node = if rule.transparent {
            self.nodes[self.nodes.len() - 1]
        } else {
            let judgement = matcher.terms.unshared(system.shown_ctor(form), goal);
            self.applications += 1;
            forest.add(judgement, By::Rule(rule.shown), &self.nodes[nodes..])
        };
        self.used_shortcut |= rule.shown != self.top.rule || rule.transparent;
        for pending in &mut self.pending[self.top.pending as usize..] {
            pending.node = pending.node.or(Some(node));
        }
        let many = form.many || self.every_step && system.is_step(rule.judgement);
        if !many || forest.terms.mark() != self.top.mark {
            return Next::Return(Outcome::One(node));
        }
        self.keep_answer(system, forest, node)
    }

    /// Notes one of a goal's many answers, and looks for the next.
    #[inline(always)]
    fn keep_answer(&mut self, system: &System, forest: &mut Forest, node: NodeId) -> Next {
        self.nodes.truncate(self.top.nodes as usize);
        let (answers, judgement) =
            (&self.nodes[self.top.answers as usize..], forest.terms.args(forest.judgement(node)));
        // The same judgement by another rule is another step to show, but only another way to a side condition.
        let is_new = |&other: &NodeId| forest.terms.args(forest.judgement(other)) != judgement;
        if system.is_step(self.top.judgement.into()) || answers.iter().all(is_new) {
            self.nodes.push(node);
            self.top.nodes += 1;
        }
        self.retry(system, forest, Setback::None)
    }

    /// Gives up this way of applying the rule, for the next way or the next rule.
    #[inline(always)]
    fn retry(&mut self, system: &System, forest: &mut Forest, setback: Setback) -> Next {
        if self.misses.is_some() {
            self.note_miss(system, forest, setback);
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
        self.top.candidate += u16::from(!self.choices.advance(self.top.choices as usize));
    }

    #[inline(always)]
    fn finish(&mut self, system: &System, forest: &mut Forest, outcome: Outcome) -> Next {
        let frame = std::mem::replace(&mut self.top, self.frames.pop().unwrap_or_default());
        let (depth, judgement) = (self.frames.len() as u32, usize::from(frame.judgement));
        let (inputs, args) = (&system.judgements[judgement].inputs, &self.stack[frame.terms as usize..]);
        let key = Key::new(&mut forest.terms, judgement, self.every_step, inputs, args);
        // An answer that made or solved an unknown holds only until that is undone.
        let lasts = forest.terms.mark() == frame.mark
            && self.pending.len() == frame.pending as usize
            && !frame.steered;
        let is_complete = self.loop_floor.is_none_or(|floor| depth <= floor);
        self.loop_floor = self.loop_floor.filter(|_| !is_complete);
        self.table.recent.truncate(frame.recent as usize);
        match (frame.tabled, lasts && is_complete) {
            (true, true) => *self.table.entry(key, outcome) = outcome,
            (true, false) => self.table.remove(key),
            _ => {}
        }
        if lasts && depth > 0 && !(frame.tabled && is_complete) {
            self.table.recent.push((key, outcome));
        }
        if let Some(misses) = &mut self.misses {
            misses.forget(depth as usize + 1);
        }
        self.stack.truncate(frame.terms as usize);
        self.nodes.truncate(frame.answers as usize);
        self.choices.made.truncate(frame.choices as usize);
        self.choices.next = self.top.next_choice as usize;
        Next::Receive(outcome)
    }
}
