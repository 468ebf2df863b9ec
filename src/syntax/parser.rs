//! Which parser reads a text: pest where `grammar.pest` has the language, and otherwise the same rules as data.
//!
//! The rules as data also read the patterns of a rule file, and say why a text is refused.

use std::fmt::Write;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};

use pest::error::Error;
use pest::iterators::Pairs;
use pest::{Parser as _, Token};
use rustc_hash::FxHashMap;

use super::chart::{self, Choosing};
use super::descent::{self, Event, Refusal, Scanner};
use super::expression::{self, Purpose, Reads};
use super::grammar::Grammar;
use super::section::{self, Section};
use crate::term::Signature;

mod compiled {
    #[derive(pest_derive::Parser)]
    #[grammar = "../grammar.pest"]
    pub struct Compiled;
}
pub(crate) use compiled::Rule;

const GRAMMAR: &str = include_str!("../../grammar.pest");

/// Input that nests too deeply for the caller's stack is parsed again on this one.
const LARGE_STACK: usize = 1 << 30;
/// How many bytes a parser may use of the caller's stack, and of the large one.
const ROOM: [usize; 2] = [1 << 18, LARGE_STACK / 8 * 7];
/// The calls allowed for any text, and for each byte of it.
const STEPS: [usize; 2] = [2_000_000, 1_000];

/// The text between the heading `// == name ==` of `grammar.pest` and the next.
fn sections() -> impl Iterator<Item = (&'static str, &'static str)> {
    GRAMMAR.split("\n// == ").filter_map(|section| section.split_once(" =="))
}

/// A language's section of `grammar.pest`.
struct Compiled {
    starts: FxHashMap<Purpose, Rule>,
    reads: Vec<Option<Reads>>,
}

impl Compiled {
    fn find(grammar: &Grammar, signature: &Signature) -> Option<Compiled> {
        let checksum = section::checksum(grammar, signature);
        let (language, _) = sections().find(|(_, text)| text.trim_start().starts_with(&checksum))?;
        let prefix = format!("{language}_");
        let names = Section::new(grammar, signature, &prefix).names;
        let own: FxHashMap<&str, &expression::Rule> =
            names.iter().map(String::as_str).zip(&grammar.rules).collect();
        let mut compiled =
            Compiled { starts: FxHashMap::default(), reads: vec![None; Rule::all_rules().len() + 1] };
        let mut name = String::new();
        for &rule in Rule::all_rules() {
            name.clear();
            let _ = write!(name, "{rule:?}");
            if let Some(own) = own.get(&*name) {
                compiled.reads[rule as usize] = own.reads;
                compiled.starts.insert(own.purpose, rule);
            }
        }
        Some(compiled)
    }

    /// `None` if pest refuses the text, or has not stack enough for it.
    fn parse(&self, start: Purpose, text: &str) -> Option<Vec<Event>> {
        let event = |token: Token<'_, Rule>| match token {
            Token::Start { pos, .. } => Event::Start(pos.pos() as u32),
            Token::End { rule, pos } => {
                Event::End(self.reads[rule as usize].unwrap_or(Reads::End), pos.pos() as u32)
            }
        };
        Some(parse_format(*self.starts.get(&start)?, text).ok()?.tokens().map(event).collect())
    }
}

#[derive(Default)]
pub(super) struct Parser {
    /// It is looked for when the first text needs it.
    compiled: OnceLock<Option<Compiled>>,
    /// Recursive descent has once backtracked past its bound on this language, and is not tried again.
    is_slow: AtomicBool,
}

/// A text, and how it is to be read.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub grammar: &'a Grammar,
    pub start: Purpose,
    pub text: &'a str,
}

impl Parser {
    pub fn is_compiled(&self, grammar: &Grammar, signature: &Signature) -> bool {
        self.compiled.get_or_init(|| Compiled::find(grammar, signature)).is_some()
    }

    /// Parses with the first alternatives that match. With `is_plain`, the text has no marks, so pest can read it.
    pub fn parse(&self, task: Task, signature: &Signature, is_plain: bool) -> Option<Vec<Event>> {
        let is_compiled = is_plain && self.is_compiled(task.grammar, signature);
        let compiled = self.compiled.get().and_then(Option::as_ref).filter(|_| is_compiled);
        compiled.and_then(|it| it.parse(task.start, task.text)).or_else(|| self.descend::<false>(task).ok())
    }

    /// From how many starts `text` can be read, if pest and descent agree on where each rule ends.
    #[cfg(test)]
    pub fn agreed_readings(&self, grammar: &Grammar, signature: &Signature, text: &str) -> Option<usize> {
        let ends = |events: Vec<Event>| {
            let end = |event| if let Event::End(reads, at) = event { Some((reads, at)) } else { None };
            Vec::from_iter(events.into_iter().filter_map(end).filter(|(reads, _)| *reads != Reads::End))
        };
        let Some(compiled) = self.compiled.get_or_init(|| Compiled::find(grammar, signature)) else {
            return Some(0);
        };
        let starts =
            compiled.starts.keys().filter(|start| matches!(start, Purpose::Whole(_) | Purpose::Judgement(_)));
        let both = |&start: &Purpose| {
            [compiled.parse(start, text), Task { grammar, start, text }.run(descent::parse::<false>).ok()]
        };
        let readings = starts.map(|start| both(start).map(|events| events.map(ends)));
        readings.map(|[pest, descent]| (pest == descent).then_some(usize::from(pest.is_some()))).sum()
    }

    /// As [`Parser::parse`], but slower, as it says why it refuses a text.
    pub fn explain(&self, task: Task) -> Result<Vec<Event>, Refusal> {
        self.descend::<true>(task)
    }

    fn descend<const EXPLAINS: bool>(&self, task: Task) -> Result<Vec<Event>, Refusal> {
        if !self.is_slow.load(Ordering::Relaxed) {
            let is_spent = AtomicBool::new(false);
            let result = task.run(|scanner, start| {
                let events = descent::parse::<EXPLAINS>(scanner, start);
                is_spent.store(scanner.steps == 0, Ordering::Relaxed);
                events
            });
            if !is_spent.into_inner() || matches!(result, Err(Refusal::TooDeep(_))) {
                return result;
            }
            self.is_slow.store(true, Ordering::Relaxed);
        }
        task.by_chart(Choosing::First)
    }
}

impl Task<'_> {
    pub fn by_chart(self, choosing: Choosing) -> Result<Vec<Event>, Refusal> {
        let literals = match self.start {
            Purpose::Judgement(form) if choosing != Choosing::First => &self.grammar.judgements[form].1[..],
            _ => &[],
        };
        let symbols = Vec::from_iter(literals.iter().map(|&it| self.grammar.indices[&Purpose::Literal(it)]));
        self.run(|scanner, start| chart::parse(scanner, start, choosing, &symbols))
    }

    /// Runs `parse`, and again on a large stack if the text nests too deeply for this one.
    fn run(
        self,
        parse: impl Fn(&mut Scanner, usize) -> Option<Vec<Event>> + Sync,
    ) -> Result<Vec<Event>, Refusal> {
        let Some(&start) = self.grammar.indices.get(&self.start) else {
            return Err(Refusal::Unexpected(0, Vec::new()));
        };
        let attempt = |room: usize| {
            let steps = STEPS[0].saturating_add(self.text.len().saturating_mul(STEPS[1]));
            let mut scanner = Scanner::new(&self.grammar.rules, self.text, steps, room);
            parse(&mut scanner, start).ok_or_else(|| scanner.refusal())
        };
        match attempt(ROOM[0]) {
            Err(Refusal::TooDeep(at)) => std::thread::scope(|scope| {
                let thread = std::thread::Builder::new()
                    .stack_size(LARGE_STACK)
                    .spawn_scoped(scope, || attempt(ROOM[1]));
                thread.ok().and_then(|thread| thread.join().ok()).unwrap_or(Err(Refusal::TooDeep(at)))
            }),
            result => result,
        }
    }
}

/// Parses `text` by a rule of `grammar.pest`, with a bound on backtracking.
pub(crate) fn parse_format(rule: Rule, text: &str) -> Result<Pairs<'_, Rule>, Box<Error<Rule>>> {
    // pest keeps that bound in a global.
    static LOCK: Mutex<()> = Mutex::new(());
    let _guard = LOCK.lock().unwrap_or_else(PoisonError::into_inner);
    pest::set_call_limit(NonZeroUsize::new(text.len().saturating_mul(2 * STEPS[1]).saturating_add(STEPS[0])));
    compiled::Compiled::parse(rule, text).map_err(Box::new)
}
