//! The search machine: from a judgement's inputs to its derivations, with an explicit stack.
//!
//! Sibling rules share premises (`if true` and `if false` both evaluate the guard), so plain
//! backtracking would be exponential. Each answer is therefore remembered: in a table, or, for a
//! part of the subject, which only its parent asks about, just until the parent is done.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::infer::Pending;
use super::miss::{Misses, Setback};
use super::{Budget, Limit};
use crate::proof::{By, Decide, Forest, NodeId};
use crate::system::{Choices, Matcher, Premise, Repetition, Rule, RuleId, System, Truth};
use crate::term::{Ctor, Mark, Signature, Term};

/// Every rule fits an unknown, so a congruence rule would guess for ever.
const MAX_GUESSES: u32 = 500;

type Args = SmallVec<[Term; 6]>;

/// A judgement form and its inputs.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key(u32, [Term; 3]);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Outcome {
    None,
    One(NodeId),
    /// An index into [`Search::lists`].
    Many(u32),
    /// While explaining: the partial derivation.
    Failed(NodeId),
    /// The frame at this depth is working on it.
    Underway(u32),
}

/// A goal being worked on. Its vectors are stretches of the machine's stacks, from these bases on.
pub(super) struct Frame {
    pub judgement: u16,
    /// The rule being tried, as an index into the candidates for `head`, and its next premise.
    head: Ctor,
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

enum Next {
    /// Match the conclusion of the current rule.
    Attempt,
    /// Go on with its next premise.
    Proceed,
    /// Take the outcome of the premise.
    Receive(Outcome),
    Retry(Setback),
    Return(Outcome),
}

/// One search keeps its answers between goals. It belongs to one [`Forest`].
#[derive(Default)]
pub(crate) struct Search {
    pub budget: Budget,
    table: FxHashMap<Key, Outcome>,
    recent: Vec<(Key, Outcome)>,
    lists: Vec<Vec<NodeId>>,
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
        Ok(match self.solve(forest, judgement, goal)? {
            Outcome::One(node) => vec![node],
            Outcome::Many(list) => self.lists[list as usize].clone(),
            _ => Vec::new(),
        })
    }

    pub(super) fn solve(
        &mut self,
        forest: &mut Forest,
        judgement: usize,
        goal: Term,
    ) -> Result<Outcome, Limit> {
        let system = forest.system.clone();
        let goal = forest.terms.resolve(goal);
        self.guesses = 0;
        let args = Args::from_slice(forest.terms.args(goal));
        let steered = forest.terms.head(args[system.judgements[judgement].subject]) == Ctor::UNKNOWN;
        let outcome = self
            .call(&system, forest, judgement, &args, true, steered)
            .and_then(|next| self.run(&system, forest, next));
        if outcome.is_err() {
            self.table.retain(|_, outcome| !matches!(outcome, Outcome::Underway(_)));
            (self.frames, self.stack, self.nodes, self.recent) = Default::default();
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
                Next::Retry(setback) => self.retry(system, forest, setback),
                Next::Return(outcome) => self.finish(system, forest, outcome),
            }
        }
    }

    #[inline]
    pub(super) fn top(&self) -> &Frame {
        &self.frames[self.frames.len() - 1]
    }

    #[inline]
    fn top_mut(&mut self) -> &mut Frame {
        let last = self.frames.len() - 1;
        &mut self.frames[last]
    }

    /// The matcher of the rule being tried. Its bindings end the stack.
    #[inline]
    pub(super) fn matcher<'a>(&'a mut self, forest: &'a mut Forest, rule: &'a Rule) -> Matcher<'a> {
        let start = self.stack.len() - rule.metas.all.len();
        let (bindings, choices, later) = (&mut self.stack[start..], &mut self.choices, &mut self.later);
        Matcher { terms: &mut forest.terms, metas: &rule.metas, bindings, choices, later, names: &[] }
    }

    #[inline]
    fn key(&self, system: &System, forest: &mut Forest, judgement: usize, args: &[Term]) -> Key {
        let (inputs, mut key) = (&system.judgements[judgement].inputs, [Term::ABSENT; 3]);
        if inputs.len() > key.len() {
            key[0] =
                forest.terms.node(Ctor::SEQUENCE, &inputs.iter().map(|&slot| args[slot]).collect::<Args>());
        } else {
            key.iter_mut().zip(inputs).for_each(|(key, &slot)| *key = args[slot]);
        }
        Key(judgement as u32 | u32::from(self.every_step) << 16, key)
    }

    fn call(
        &mut self,
        system: &System,
        forest: &mut Forest,
        judgement: usize,
        args: &[Term],
        tabled: bool,
        steered: bool,
    ) -> Result<Next, Limit> {
        let form = &system.judgements[judgement];
        let head = forest.terms.head(args[form.subject]);
        if form.index[usize::from(head.0)].is_empty() && self.misses.is_none() {
            return Ok(Next::Receive(Outcome::None));
        }
        let (key, depth) = (self.key(system, forest, judgement, args), self.frames.len() as u32);
        let recent = &self.recent[self.frames.last().map_or(0, |frame| frame.recent as usize)..];
        if let Some(&(_, outcome)) = recent.iter().find(|(other, _)| *other == key && !steered) {
            return Ok(Next::Receive(outcome));
        }
        let tabled = (tabled || self.misses.is_some()) && !steered;
        if tabled {
            let known = self.table.entry(key).or_insert(Outcome::Underway(depth));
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
        self.spend(forest)?;
        self.guesses += u32::from(steered);
        if self.guesses > MAX_GUESSES {
            return Err(Limit::Guessing);
        }
        if let Some(parent) = self.frames.last_mut() {
            parent.next_choice = self.choices.next as u32;
        }
        self.choices.next = self.choices.made.len();
        self.frames.push(Frame {
            judgement: judgement as u16,
            head,
            candidate: 0,
            premise: 0,
            rule: RuleId(0),
            tabled,
            steered,
            terms: self.stack.len() as u32,
            nodes: self.nodes.len() as u32,
            answers: self.nodes.len() as u32,
            recent: self.recent.len() as u32,
            choices: self.choices.made.len() as u32,
            next_choice: 0,
            pending: self.pending.len() as u32,
            mark: forest.terms.mark(),
        });
        args.iter().for_each(|&arg| self.stack.push(arg));
        Ok(Next::Attempt)
    }

    #[inline]
    fn spend(&mut self, forest: &Forest) -> Result<(), Limit> {
        let spent = self.applications + self.frames.len() as u64;
        self.calls += 1;
        // Goals that fail apply no rule, but must not be free.
        if spent > self.budget.applications || self.calls / 32 > self.budget.applications {
            return Err(Limit::Applications(self.budget.applications));
        }
        if self.calls.is_multiple_of(256) {
            let own = self.frames.len() * size_of::<Frame>()
                + self.stack.len() * 4
                + (self.table.capacity() + self.recent.len()) * 25;
            if own + forest.bytes() > Budget::MAX_BYTES {
                return Err(Limit::Memory);
            }
            self.budget.watch.report(spent)?;
        }
        Ok(())
    }

    fn attempt(&mut self, system: &System, forest: &mut Forest) -> Next {
        let frame = self.top();
        let (form, base, steered) =
            (&system.judgements[usize::from(frame.judgement)], frame.terms as usize, frame.steered);
        let candidates = &form.index[usize::from(frame.head.0)];
        let (subject, mut candidate) = (self.stack[base + form.subject], usize::from(frame.candidate));
        let end = base + form.inputs.len() + form.outputs.len();
        let skips = |id: &RuleId| self.misses.is_none() && !system.rule(*id).may_fit(&forest.terms, subject);
        while candidates.get(candidate).is_some_and(skips) {
            candidate += 1;
        }
        self.stack.truncate(end);
        let Some(&id) = candidates.get(candidate) else {
            return Next::Return(self.exhausted(system, forest));
        };
        let (rule, frame) = (system.rule(id), self.top_mut());
        (frame.candidate, frame.rule, frame.premise) = (candidate as u16, id, 0);
        self.stack.resize(end + rule.metas.all.len(), Term::UNBOUND);
        for &slot in form.inputs.iter().chain(form.outputs.iter().filter(|_| steered)) {
            let (pattern, term) = (forest.terms.arg(rule.conclusion, slot), self.stack[base + slot]);
            if let Err(mismatch) = self.matcher(forest, rule).matches(pattern, term) {
                return Next::Retry(Setback::Shape(mismatch));
            }
        }
        Next::Proceed
    }

    /// The outcome of a goal whose rules have all been tried.
    fn exhausted(&mut self, system: &System, forest: &mut Forest) -> Outcome {
        match self.nodes[self.top().answers as usize..] {
            [] if self.misses.is_some() => Outcome::Failed(self.partial_derivation(system, forest)),
            [] => Outcome::None,
            [only] => Outcome::One(only),
            ref many => {
                self.lists.push(many.to_vec());
                Outcome::Many(self.lists.len() as u32 - 1)
            }
        }
    }

    fn proceed(&mut self, system: &System, forest: &mut Forest) -> Result<Next, Limit> {
        let rule = system.rule(self.top().rule);
        loop {
            let Some(premise) = rule.premises.get(usize::from(self.top().premise)) else {
                return Ok(self.conclude(system, forest, rule));
            };
            let (judgement, pattern, tabled) = match *premise {
                Premise::Derive { judgement, pattern, repeated: false, tabled, .. } => {
                    (judgement, pattern, tabled)
                }
                Premise::Not { judgement, pattern } => (judgement, pattern, true),
                Premise::Derive { judgement, pattern, .. } => {
                    match self.next_repetition(forest, rule, pattern) {
                        Some(true) => (judgement, pattern, true),
                        Some(false) => {
                            self.top_mut().premise += 1;
                            continue;
                        }
                        None => return Ok(Next::Retry(Setback::Condition(None))),
                    }
                }
                Premise::Condition(ref condition) => {
                    let (frame, form) = (self.top(), &system.judgements[rule.judgement]);
                    let inputs = form.inputs.iter().map(|&slot| self.stack[frame.terms as usize + slot]);
                    let inputs = if premise.is_fresh() { inputs.collect() } else { Vec::new() };
                    match self.matcher(forest, rule).decide(&condition.test, &inputs) {
                        Truth::Holds => {}
                        Truth::Waits => self.postpone(forest, rule, condition),
                        Truth::Fails(mismatch) => return Ok(Next::Retry(Setback::Condition(mismatch))),
                        Truth::TooLarge => return Err(Limit::Integer),
                    }
                    self.top_mut().premise += 1;
                    continue;
                }
            };
            let form = &system.judgements[judgement];
            let args = &mut [Term::ABSENT; Signature::MAX_SLOTS][..form.inputs.len() + form.outputs.len()];
            let mut matcher = self.matcher(forest, rule);
            form.inputs.iter().for_each(|&slot| args[slot] = matcher.build(matcher.terms.arg(pattern, slot)));
            let steered = matcher.terms.head(args[form.subject]) == Ctor::UNKNOWN;
            if steered {
                form.outputs
                    .iter()
                    .for_each(|&slot| args[slot] = matcher.build(matcher.terms.arg(pattern, slot)));
            }
            return self.call(system, forest, judgement, args, tabled, steered);
        }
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

    fn receive(&mut self, system: &System, forest: &mut Forest, outcome: Outcome) -> Next {
        let rule = system.rule(self.top().rule);
        let (judgement, pattern, repeated) = match rule.premises[usize::from(self.top().premise)] {
            Premise::Derive { judgement, pattern, repeated, .. } => (judgement, pattern, repeated),
            Premise::Not { pattern, .. } => return self.negate(forest, rule, pattern, outcome),
            Premise::Condition(_) => return Next::Proceed,
        };
        let node = match outcome {
            Outcome::One(node) => node,
            Outcome::Many(list) => {
                self.lists[list as usize][self.choices.choose(self.lists[list as usize].len())]
            }
            Outcome::Failed(node) => return Next::Retry(Setback::Underivable(Some(node))),
            Outcome::None | Outcome::Underway(_) => return Next::Retry(Setback::Underivable(None)),
        };
        let (form, answer) = (&system.judgements[judgement], forest.judgement(node));
        for &slot in &form.outputs {
            let (pattern, found) = (forest.terms.arg(pattern, slot), forest.terms.arg(answer, slot));
            if let Err(mismatch) = self.matcher(forest, rule).matches(pattern, found) {
                return Next::Retry(Setback::Output { node, slot, mismatch });
            }
        }
        if !form.side {
            self.nodes.push(node);
        }
        self.top_mut().premise += u16::from(!repeated);
        Next::Proceed
    }

    fn negate(&mut self, forest: &mut Forest, rule: &Rule, pattern: Term, outcome: Outcome) -> Next {
        let answers = match outcome {
            Outcome::One(node) => vec![node],
            Outcome::Many(list) => self.lists[list as usize].clone(),
            _ => Vec::new(),
        };
        for node in answers {
            let answer = forest.judgement(node);
            if self.matcher(forest, rule).could_match(pattern, answer) {
                return Next::Retry(Setback::Condition(None));
            }
        }
        self.top_mut().premise += 1;
        Next::Proceed
    }

    fn conclude(&mut self, system: &System, forest: &mut Forest, rule: &Rule) -> Next {
        let form = &system.judgements[rule.judgement];
        let (base, nodes) = (self.top().terms as usize, self.top().nodes as usize);
        for &slot in &form.outputs {
            let pattern = forest.terms.arg(rule.conclusion, slot);
            self.stack[base + slot] = self.matcher(forest, rule).build(pattern);
        }
        let args = &self.stack[base..self.stack.len() - rule.metas.all.len()];
        self.used_shortcut |= rule.shown != self.top().rule || rule.transparent;
        let node = if rule.transparent {
            self.nodes[self.nodes.len() - 1]
        } else {
            let judgement =
                forest.terms.unshared(system.judgements[form.shown_as.unwrap_or(rule.judgement)].ctor, args);
            self.applications += 1;
            forest.add(judgement, By::Rule(rule.shown), &self.nodes[nodes..])
        };
        let first = self.top().pending as usize;
        self.pending[first..].iter_mut().rev().for_each(|pending| pending.node = pending.node.or(Some(node)));
        let many = form.many || self.every_step && system.is_step(rule.judgement);
        if !many || forest.terms.mark() != self.top().mark {
            return Next::Return(Outcome::One(node));
        }
        self.nodes.truncate(nodes);
        let (answers, judgement) =
            (&self.nodes[self.top().answers as usize..], forest.terms.args(forest.judgement(node)));
        // The same judgement by another rule is another step to show, but only another way to a side condition.
        let is_new = |&other: &NodeId| forest.terms.args(forest.judgement(other)) != judgement;
        if system.is_step(rule.judgement) || answers.iter().all(is_new) {
            self.nodes.push(node);
            self.top_mut().nodes += 1;
        }
        Next::Retry(Setback::None)
    }

    fn retry(&mut self, system: &System, forest: &mut Forest, setback: Setback) -> Next {
        if self.misses.is_some() {
            self.note_miss(system, forest, setback);
        }
        let depth = self.frames.len();
        self.repetitions.pop_if(|(at, _)| *at == depth);
        let frame = &mut self.frames[depth - 1];
        forest.terms.undo(frame.mark);
        self.nodes.truncate(frame.nodes as usize);
        self.pending.truncate(frame.pending as usize);
        frame.candidate += u16::from(!self.choices.advance(frame.choices as usize));
        Next::Attempt
    }

    fn finish(&mut self, system: &System, forest: &mut Forest, outcome: Outcome) -> Next {
        let Some(frame) = self.frames.pop() else { return Next::Receive(outcome) };
        let depth = self.frames.len() as u32;
        let key = self.key(system, forest, frame.judgement.into(), &self.stack[frame.terms as usize..]);
        // An answer that made or solved an unknown holds only until that is undone.
        let lasts = forest.terms.mark() == frame.mark
            && self.pending.len() == frame.pending as usize
            && !frame.steered;
        let is_complete = self.loop_floor.is_none_or(|floor| depth <= floor);
        self.loop_floor = self.loop_floor.filter(|_| !is_complete);
        self.recent.truncate(frame.recent as usize);
        match (frame.tabled, lasts && is_complete) {
            (true, true) => drop(self.table.insert(key, outcome)),
            (true, false) => drop(self.table.remove(&key)),
            _ => {}
        }
        if lasts && depth > 0 && !(frame.tabled && is_complete) {
            self.recent.push((key, outcome));
        }
        if let Some(misses) = &mut self.misses {
            misses.forget(depth as usize + 1);
        }
        self.stack.truncate(frame.terms as usize);
        self.nodes.truncate(frame.answers as usize);
        self.choices.made.truncate(frame.choices as usize);
        self.choices.next = self.frames.last().map_or(0, |parent| parent.next_choice as usize);
        Next::Receive(outcome)
    }

    /// Drops what was remembered while explaining, which means nothing afterwards.
    pub(super) fn forget_failures(&mut self) {
        self.table.retain(|_, outcome| !matches!(outcome, Outcome::Failed(_)));
    }
}
