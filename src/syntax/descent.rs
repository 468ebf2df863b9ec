//! Running a language's rules as pest would: by recursive descent, taking the first alternative that matches.
//!
//! It serves where there is no compiled grammar, and it says what was expected where a text is refused.

use super::expression::{Expr, Operation, Reads, Rule};

/// The start or the end of what a rule read.
#[derive(Clone, Copy)]
pub(super) enum Event {
    Start(u32),
    End(Reads, u32),
}

pub(super) enum Refusal {
    /// The furthest place reached, and what could have come there.
    Unexpected(usize, Vec<Reads>),
    TooDeep(usize),
}

/// What every way of parsing has: the text, its tokens, its bounds, and the furthest failure.
pub(super) struct Scanner<'a> {
    pub rules: &'a [Rule],
    pub text: &'a str,
    /// The calls that are left. At 0 nothing matches, and the whole run counts for nothing.
    pub steps: usize,
    /// An address on the stack at the start, and how far from it calls may go.
    stack: (usize, usize),
    too_deep: Option<usize>,
    furthest: usize,
    expected: Vec<Reads>,
}

#[inline(always)]
fn stack_address() -> usize {
    let local = 0u8;
    std::ptr::from_ref(&local).addr()
}

impl<'a> Scanner<'a> {
    /// `room` is how many bytes of the stack it may use.
    pub fn new(rules: &'a [Rule], text: &'a str, steps: usize, room: usize) -> Self {
        let stack = (stack_address(), room);
        Scanner { rules, text, steps, stack, too_deep: None, furthest: 0, expected: Vec::new() }
    }

    /// Charges one call, and says whether it may be made.
    #[inline(always)]
    pub fn enter(&mut self, at: usize) -> bool {
        if stack_address().abs_diff(self.stack.0) > self.stack.1 {
            (self.too_deep, self.steps) = (self.too_deep.or(Some(at)), 0);
        }
        self.steps = self.steps.saturating_sub(1);
        self.steps > 0
    }

    /// A moment for [`Scanner::miss`].
    pub fn noted(&self) -> (usize, usize) {
        (self.furthest, self.expected.len())
    }

    /// Notes that `reads` is missing `at` a place. It stands for what was noted there since `before`.
    pub fn miss(&mut self, reads: Reads, at: usize, before: (usize, usize)) {
        if at >= self.furthest && reads != Reads::Whole {
            self.expected.truncate(if before.0 == at { before.1 } else { 0 });
            self.expected.push(reads);
            self.furthest = at;
        }
    }

    pub fn refusal(self) -> Refusal {
        self.too_deep.map_or(Refusal::Unexpected(self.furthest, self.expected), Refusal::TooDeep)
    }

    /// Where `expr` ends, as a token or a part of one.
    #[inline(always)]
    pub fn scan(&mut self, expr: &Expr, at: usize) -> Option<usize> {
        match self.text.as_bytes().get(at) {
            Some(&next) if expr.outset.single.has(next) => Some(at + 1),
            next if expr.may_match(next) => self.scan_parts(expr, at),
            _ => None,
        }
    }

    fn scan_parts(&mut self, expr: &Expr, mut at: usize) -> Option<usize> {
        let (text, rules) = (self.text, self.rules);
        let one = |fits: &dyn Fn(char) -> bool| {
            text[at..].chars().next().filter(|&c| fits(c)).map(|c| at + c.len_utf8())
        };
        match &expr.operation {
            Operation::Text(own) => {
                text.as_bytes()[at..].starts_with(own.as_bytes()).then_some(at + own.len())
            }
            Operation::Range(from, to) => one(&|c| (*from..=*to).contains(&c)),
            Operation::Class(class) => one(&class.1),
            Operation::Start => (at == 0).then_some(at),
            Operation::End => (at == text.len()).then_some(at),
            Operation::Rule(index) => self.enter(at).then(|| self.scan(&rules[*index].body, at))?,
            Operation::Ahead(is_wanted, inner) => {
                (self.scan(inner, at).is_some() == *is_wanted).then_some(at)
            }
            Operation::Sequence(all) => all.iter().try_fold(at, |at, part| self.scan(part, at)),
            Operation::Choice(all) => all.iter().find_map(|option| self.scan(option, at)),
            Operation::Optional(inner) => self.scan(inner, at).or(Some(at)),
            Operation::Marked(inner) => self.scan(inner, at),
            Operation::Repeat(inner) | Operation::Tails(inner) => {
                while let Some(end) = self.scan(inner, at) {
                    at = end;
                }
                Some(at)
            }
        }
    }
}

/// With `EXPLAINS`, it tries even what the next byte rules out, to note that it was expected.
struct Descent<'a, 'b, const EXPLAINS: bool> {
    scanner: &'b mut Scanner<'a>,
    events: Vec<Event>,
}

/// What the rule `start` reads of the whole text. If nothing, `scanner` has the reason.
pub(super) fn parse<const EXPLAINS: bool>(scanner: &mut Scanner, start: usize) -> Option<Vec<Event>> {
    let events = Vec::with_capacity(scanner.text.len().min(1 << 12) + 16);
    let mut descent = Descent::<EXPLAINS> { scanner, events };
    descent.rule(start, 0).filter(|_| descent.scanner.steps > 0).map(|_| descent.events)
}

impl<const EXPLAINS: bool> Descent<'_, '_, EXPLAINS> {
    fn rule(&mut self, index: usize, at: usize) -> Option<usize> {
        let (rule, before) = (&self.scanner.rules[index], self.scanner.noted());
        self.scanner.enter(at).then_some(())?;
        self.events.extend(rule.reads.map(|_| Event::Start(at as u32)));
        let end = if rule.is_token { self.scanner.scan(&rule.body, at) } else { self.read(&rule.body, at) };
        match (rule.reads, end) {
            (Some(reads), Some(end)) => self.events.push(Event::End(reads, end as u32)),
            (Some(reads), None) if EXPLAINS => self.scanner.miss(reads, at, before),
            _ => {}
        }
        end
    }

    /// As [`Descent::read`], but a failure leaves no event behind.
    #[inline(always)]
    fn attempt(&mut self, expr: &Expr, at: usize) -> Option<usize> {
        (EXPLAINS || expr.may_match(self.scanner.text.as_bytes().get(at))).then_some(())?;
        let count = self.events.len();
        self.read(expr, at).or_else(|| {
            self.events.truncate(count);
            None
        })
    }

    fn read(&mut self, expr: &Expr, mut at: usize) -> Option<usize> {
        match &expr.operation {
            Operation::Rule(index) => self.rule(*index, at),
            Operation::Sequence(all) => all.iter().try_fold(at, |at, part| self.read(part, at)),
            Operation::Choice(all) => all.iter().find_map(|option| self.attempt(option, at)),
            Operation::Optional(inner) => self.attempt(inner, at).or(Some(at)),
            Operation::Marked(inner) => self.read(inner, at),
            Operation::Repeat(inner) | Operation::Tails(inner) => {
                while let Some(end) = self.attempt(inner, at) {
                    at = end;
                }
                Some(at)
            }
            Operation::End if EXPLAINS && at < self.scanner.text.len() => {
                self.scanner.miss(Reads::End, at, self.scanner.noted());
                None
            }
            _ => self.scanner.scan(expr, at),
        }
    }
}
