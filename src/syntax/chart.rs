//! Running a language's rules where recursive descent fails, or takes too long.
//!
//! That takes the first alternative that matches, and remembers nothing. This keeps every place at
//! which a rule can end, once for each place at which it starts. So the order of alternatives only says
//! which reading is preferred, and shared prefixes cost nothing.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::descent::{Event, Scanner};
use super::expression::{Expr, Operation, Reads};

/// Which alternatives are tried.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Choosing {
    /// The first that matches, just as in pest.
    First,
    All,
    /// All, preferring the last.
    Backwards,
}

/// What the rule `start` reads of the whole text. If nothing, `scanner` has the reason. A term may leave an
/// operator that is one of the tokens `symbols` to its judgement, as with the `:` of `G |- e : T`.
pub(super) fn parse(
    scanner: &mut Scanner,
    start: usize,
    choosing: Choosing,
    symbols: &[usize],
) -> Option<Vec<Event>> {
    let mut run = Run { scanner, choosing, symbols, known: FxHashMap::default(), trails: vec![Trail::Empty] };
    let &(_, trail) = run.rule(start, 0).first()?;
    (run.scanner.steps > 0).then(|| run.events(trail))
}

/// What was read, as a tree whose nodes are shared among readings.
#[derive(Clone, Copy)]
enum Trail {
    Empty,
    Both(usize, usize),
    Rule { reads: Reads, start: u32, end: u32, inner: usize },
}

/// The places at which something can end, the preferred first, each with its trail.
type Ends = SmallVec<[(usize, usize); 2]>;

fn add(ends: &mut Ends, end: usize, trail: usize) {
    if ends.iter().all(|other| other.0 != end) {
        ends.push((end, trail));
    }
}

struct Run<'a, 'b> {
    scanner: &'b mut Scanner<'a>,
    choosing: Choosing,
    symbols: &'b [usize],
    known: FxHashMap<(usize, usize), Ends>,
    trails: Vec<Trail>,
}

impl Run<'_, '_> {
    fn trail(&mut self, trail: Trail) -> usize {
        match trail {
            Trail::Both(0, only) | Trail::Both(only, 0) => only,
            _ => {
                self.trails.push(trail);
                self.trails.len() - 1
            }
        }
    }

    fn rule(&mut self, index: usize, at: usize) -> Ends {
        if let Some(known) = self.known.get(&(index, at)) {
            return known.clone();
        }
        let (rule, before) = (&self.scanner.rules[index], self.scanner.noted());
        let mut ends = match rule.is_token {
            true => self.scanner.scan(&rule.body, at).map(|end| (end, 0)).into_iter().collect(),
            false => self.ends(&rule.body, at),
        };
        if let Some(reads) = rule.reads {
            for (end, inner) in &mut ends {
                *inner = self.trail(Trail::Rule { reads, start: at as u32, end: *end as u32, inner: *inner });
            }
            if ends.is_empty() {
                self.scanner.miss(reads, at, before);
            }
        }
        if !rule.is_token {
            self.known.insert((index, at), ends.clone());
        }
        ends
    }

    fn ends(&mut self, expr: &Expr, at: usize) -> Ends {
        if !self.scanner.enter(at) {
            return Ends::new();
        }
        let ends = match &expr.operation {
            Operation::Rule(index) => self.rule(*index, at),
            Operation::Sequence(all) => {
                all.iter().fold(smallvec![(at, 0)], |ends, expr| self.after(&ends, expr))
            }
            Operation::Choice(all) => self.any(all, at),
            Operation::Marked(inner) => self.ends(inner, at),
            Operation::Optional(inner) => {
                let mut ends = self.ends(inner, at);
                if ends.is_empty() || self.choosing != Choosing::First {
                    add(&mut ends, at, 0);
                }
                ends
            }
            Operation::Repeat(inner) => self.repeated(inner, at, self.choosing == Choosing::First),
            Operation::Tails(inner) => self.repeated(inner, at, true),
            Operation::End if at < self.scanner.text.len() => {
                self.scanner.miss(Reads::End, at, self.scanner.noted());
                Ends::new()
            }
            _ => self.scanner.scan(expr, at).map(|end| (end, 0)).into_iter().collect(),
        };
        self.scanner.steps = self.scanner.steps.saturating_sub(ends.len());
        ends
    }

    fn is_at_symbol(&mut self, at: usize) -> bool {
        let rules = self.scanner.rules;
        self.symbols.iter().any(|&symbol| self.scanner.scan(&rules[symbol].body, at).is_some())
    }

    fn after(&mut self, starts: &Ends, expr: &Expr) -> Ends {
        let (mut ends, mut seen) = (Ends::new(), FxHashSet::default());
        for &(at, before) in starts {
            for (end, trail) in self.ends(expr, at) {
                if starts.len() == 1 || seen.insert(end) {
                    ends.push((end, self.trail(Trail::Both(before, trail))));
                }
            }
        }
        ends
    }

    fn any(&mut self, all: &[Expr], at: usize) -> Ends {
        let mut ends = Ends::new();
        for index in 0..all.len() {
            let index = if self.choosing == Choosing::Backwards { all.len() - 1 - index } else { index };
            let more = self.ends(&all[index], at);
            if ends.is_empty() {
                ends = more;
            } else {
                more.into_iter().for_each(|(end, trail)| add(&mut ends, end, trail));
            }
            if self.choosing == Choosing::First && !ends.is_empty() {
                break;
            }
        }
        ends
    }

    /// More repetitions are preferred. With `is_greedy`, they stop only where no other can follow, or at a symbol.
    fn repeated(&mut self, expr: &Expr, at: usize, is_greedy: bool) -> Ends {
        let (mut ends, mut seen, mut stack) = (Ends::new(), FxHashSet::default(), vec![(at, 0, false)]);
        while let Some((at, before, is_end)) = stack.pop() {
            if is_end {
                ends.push((at, before));
            } else if seen.insert(at) {
                let mut more = self.ends(expr, at);
                more.retain(|(end, _)| *end > at);
                stack.extend(
                    (more.is_empty() || !is_greedy || self.is_at_symbol(at)).then_some((at, before, true)),
                );
                for (end, trail) in more.into_iter().rev() {
                    stack.push((end, self.trail(Trail::Both(before, trail)), false));
                }
            }
        }
        ends
    }

    fn events(&self, root: usize) -> Vec<Event> {
        let (mut events, mut stack) = (Vec::new(), vec![(root, false)]);
        while let Some((trail, is_done)) = stack.pop() {
            match self.trails[trail] {
                Trail::Empty => {}
                Trail::Both(first, second) => stack.extend([(second, false), (first, false)]),
                Trail::Rule { reads, end, .. } if is_done => events.push(Event::End(reads, end)),
                Trail::Rule { start, inner, .. } => {
                    events.push(Event::Start(start));
                    stack.extend([(trail, true), (inner, false)]);
                }
            }
        }
        events
    }
}
