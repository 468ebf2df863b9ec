//! Depth-first search: from a judgement's inputs to its derivations, with an explicit stack.
//!
//! Take the goal `|- 1 + 2 : ?T`. Its inputs are the empty context and its subject, `1 + 2`. The rules
//! are indexed by the head of the subject, so only a few are candidates. One of them is
//!
//! ```text
//! G |- e1 : int    G |- e2 : int
//! ------------------------------ T-Op+
//! G |- e1 + e2 : int
//! ```
//!
//! The machine keeps a [`Frame`] for each open goal, and [`Next`] says what it does next:
//!
//! ```text
//! move      frames      what happens
//! Attempt   1 + 2       the inputs match the conclusion, with e1 = 1 and e2 = 2
//! Proceed   1 + 2, 1    the first premise becomes the goal `|- 1 : ?`
//! Attempt   1 + 2, 1    T-Int matches
//! Proceed   1 + 2, 1    it has no premise, so its output `int` is built, and a node is added
//! Return    1 + 2       the frame is popped
//! Receive   1 + 2       the answer's `int` matches the `int` that the premise wants
//! ...                   the same four moves and a Receive for `2`
//! Proceed   1 + 2       no premise is left: the node `|- 1 + 2 : int` is added
//! ```
//!
//! A premise is called with its inputs only, and its outputs are compared afterwards. So in `1 + true`
//! the goal `|- true : ?` succeeds with `bool`, and it is `Receive` that fails. The machine then makes an
//! `Attempt` with the next candidate, and fails the goal when none is left. Answers are kept in a [`Table`],
//! so a later rule with the same premise does not derive it again. As a shortcut, a goal that an axiom
//! such as `T-Int` solves usually gets no frame at all.
//!
//! This file opens goals, charges them to the budget and closes them. `apply` does the work in between.

mod apply;
mod watch;

use rustc_hash::FxHashMap;

use super::doubt::Answers;
use super::miss::Misses;
use super::table::{Key, Outcome, Table};
use super::{Budget, Limit};
use crate::proof::{Forest, NodeId};
use crate::system::{Choices, Repetition, RuleId, System};
use crate::term::{Ctor, Mark, Signature, Term};

/// How many goals may have an unknown subject. Every rule matches one, so a congruence rule would guess for ever.
const MAX_GUESSES: u32 = 500;

/// Once in this many levels of depth, the machine looks whether its stacks can give memory back.
const RELEASE_STRIDE: usize = 1 << 12;

/// Matching is charged to the budget once it has gone through so many items of lists.
const WORK_STRIDE: u64 = 1 << 12;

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

/// What could not be decided when its rule was applied.
#[derive(Clone)]
pub(super) struct Pending {
    pub rule: RuleId,
    /// The side condition at this index. With none, the two `bindings` must be equal.
    pub premise: Option<usize>,
    pub bindings: Vec<Term>,
    pub node: Option<NodeId>,
}

/// What a search shares with those that it asks for help.
#[derive(Default)]
pub(super) struct Shared {
    /// By judgement and goal. A goal under way has none so far.
    pub known: FxHashMap<(usize, Term), Answers>,
    /// The work that is left for the goal that the user asked about.
    pub allowance: u64,
}

#[derive(Default)]
pub(super) struct Thorough {
    pub shared: Shared,
    pub depth: usize,
    /// The searches that take first answers, and every answer, for this one.
    pub helpers: [Option<Box<Search>>; 2],
}

/// One search keeps its answers between goals. It belongs to one [`Forest`].
#[derive(Default)]
pub(crate) struct Search {
    pub budget: Budget,
    pub(super) table: Table,
    /// The goal being worked on, and those that wait for it. The first of them stands for the caller.
    pub(super) top: Frame,
    pub(super) frames: Vec<Frame>,
    /// About the most frames since the stacks last shrank.
    deepest: usize,
    pub(super) stack: Vec<Term>,
    pub(super) nodes: Vec<NodeId>,
    choices: Choices,
    /// The repeated premises under way, each with the depth of its frame.
    repetitions: Vec<(usize, Repetition)>,
    /// What the rule being tried must yet compare, and the same for the frames below that have any.
    pub(super) later: Vec<(Term, Term)>,
    later_below: Vec<(usize, Vec<(Term, Term)>)>,
    pub(super) pending: Vec<Pending>,
    /// Set while a failed search is run again to explain it.
    pub(super) misses: Option<Misses>,
    /// The judgements of which an answer may have been missed, each with `every_step` as it was then.
    pub(super) doubted: Vec<[bool; 2]>,
    pub(super) thorough: Thorough,
    pub(super) applications: u64,
    pub(super) calls: u64,
    /// The goals so far whose subject was an unknown.
    guesses: u32,
    /// A rule for search only was used, so the result needs checking.
    pub(super) used_shortcut: bool,
    /// Look for every step, even where the rule file says that there is only one.
    pub(super) every_step: bool,
    /// Look for every answer of every judgement.
    pub(super) every_answer: bool,
}

/// Pushes the first `count` of `terms`. Copying a fixed number is much the quickest way.
#[inline(always)]
fn push_first(stack: &mut Vec<Term>, terms: &Args, count: usize) {
    let end = stack.len() + count;
    stack.extend_from_slice(terms);
    stack.resize(end, Term::UNBOUND);
}

impl Search {
    pub fn new(budget: Budget) -> Self {
        Search { budget, ..Search::default() }
    }

    /// Gives the next goal the whole budget.
    pub fn restart_count(&mut self) {
        (self.applications, self.calls) = (0, 0);
    }

    /// The derivations with the inputs of `goal` that come first: one at most, unless the judgement has many.
    /// They are not checked, and others may exist.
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
        self.doubted.resize(system.judgements.len(), [false; 2]);
        args.iter_mut().zip(forest.terms.args(goal)).for_each(|(arg, &term)| *arg = term);
        let outcome = self
            .call(&system, forest, judgement, &args, true)
            .and_then(|next| self.run(&system, forest, next));
        if outcome.is_err() {
            self.table.forget(|outcome| matches!(outcome, Outcome::Underway(_)));
            (self.top, self.frames, self.stack, self.nodes, self.table.recent) = Default::default();
            (self.choices, self.repetitions, self.later, self.later_below) = Default::default();
        }
        outcome
    }

    fn run(&mut self, system: &System, forest: &mut Forest, mut next: Next) -> Result<Outcome, Limit> {
        loop {
            next = match next {
                Next::Receive(outcome) if self.frames.is_empty() => return Ok(outcome),
                Next::Attempt if self.choices.work > WORK_STRIDE => self.spend_on_matching(forest)?,
                Next::Attempt => self.attempt(system, forest),
                Next::Proceed => self.proceed(system, forest)?,
                Next::Receive(outcome) => self.receive(system, forest, outcome)?,
                Next::Return(outcome) => self.finish(system, forest, outcome),
            }
        }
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
            let is_explaining = self.misses.is_some();
            let known = self.table.entry(key, Outcome::Underway(depth));
            match *known {
                Outcome::Underway(at) if at == depth => {}
                Outcome::Underway(_) if !form.many && !form.outputs.is_empty() && !is_explaining => {
                    return Err(Limit::Loop(args[form.subject]));
                }
                Outcome::Underway(_) => {
                    self.doubt(judgement);
                    return Ok(Next::Receive(Outcome::None));
                }
                Outcome::None if is_explaining => *known = Outcome::Underway(depth),
                outcome => return Ok(Next::Receive(outcome)),
            }
        }
        self.spend(forest, steered)?;
        if let Some(first) = first.filter(|first| first.is_axiom && !tabled && !steered && !self.every_answer)
            && let Some(node) = self.axiom(system, forest, first.rule, *args)
        {
            self.table.recent.push((key, Outcome::One(node)));
            return Ok(Next::Receive(Outcome::One(node)));
        }
        if !self.later.is_empty() {
            self.later_below.push((self.frames.len(), std::mem::take(&mut self.later)));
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
            let misses = self.misses.as_ref().map_or(0, Misses::bytes);
            if own + misses + forest.bytes() > Budget::MAX_BYTES {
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

    /// A set has exponentially many splits, and trying one calls no goal.
    #[cold]
    fn spend_on_matching(&mut self, forest: &Forest) -> Result<Next, Limit> {
        // Up to the next call at which `spend` also looks at memory, and at whether to stop.
        self.calls = (self.calls + std::mem::take(&mut self.choices.work)) | 255;
        self.spend(forest, false).map(|()| Next::Attempt)
    }

    #[inline(always)]
    fn finish(&mut self, system: &System, forest: &mut Forest, outcome: Outcome) -> Next {
        let frame = std::mem::replace(&mut self.top, self.frames.pop().unwrap_or_default());
        let (depth, judgement) = (self.frames.len() as u32, usize::from(frame.judgement));
        let (inputs, args) = (&system.judgements[judgement].inputs, &self.stack[frame.terms as usize..]);
        let key = Key::new(&mut forest.terms, judgement, self.every_step, inputs, args);
        let lasts = !frame.steered
            && match outcome {
                Outcome::One(node) => self.is_lasting(forest, &frame, node),
                _ => true,
            };
        self.table.recent.truncate(frame.recent as usize);
        match (frame.tabled, lasts) {
            (true, true) => *self.table.entry(key, outcome) = outcome,
            (true, false) => self.table.remove(key),
            (false, true) if depth > 0 => self.table.recent.push((key, outcome)),
            _ => {}
        }
        if let Some((_, later)) = self.later_below.pop_if(|(at, _)| *at == depth as usize) {
            self.later = later;
        }
        if let Some(misses) = &mut self.misses {
            misses.forget(depth as usize + 1);
        }
        self.stack.truncate(frame.terms as usize);
        self.nodes.truncate(frame.answers as usize);
        self.choices.made.truncate(frame.choices as usize);
        self.choices.next = self.top.next_choice as usize;
        if self.frames.len() % RELEASE_STRIDE == RELEASE_STRIDE - 1 {
            self.release_stacks();
        }
        Next::Receive(outcome)
    }

    /// An answer that has or solved an unknown holds only until that is undone.
    #[inline(always)]
    fn is_lasting(&self, forest: &Forest, frame: &Frame, node: NodeId) -> bool {
        let terms = &forest.terms;
        self.pending.len() == frame.pending as usize
            && (terms.mark() == frame.mark
                || !terms.has_solved_since(frame.mark) && !forest.has_unknown(node))
    }

    /// Notes that an answer of `judgement` may have been missed. The table keeps such outcomes, so this stays.
    #[inline(always)]
    fn doubt(&mut self, judgement: usize) {
        self.doubted[judgement][usize::from(self.every_step)] = true;
    }

    /// A deep search makes nodes as it unwinds, so its stacks give way to them. Shrinking may copy, and
    /// waiting until a quarter has unwound keeps that linear.
    #[cold]
    fn release_stacks(&mut self) {
        let depth = self.frames.len();
        self.deepest = self.deepest.max(depth);
        if depth <= self.deepest / 4 * 3 {
            self.deepest = depth;
            self.frames.shrink_to_fit();
            self.stack.shrink_to_fit();
            self.nodes.shrink_to_fit();
            self.table.recent.shrink_to_fit();
        }
    }
}
