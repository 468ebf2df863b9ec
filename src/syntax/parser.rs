//! Running pest, safely: compiled rules where `grammar.pest` has them, `pest_vm` otherwise.
//!
//! Rules that are not compiled also have a [`Chart`]. So only a language whose productions are in an order
//! that suits pest may have a section in `grammar.pest`.

use std::fmt::Write;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use pest::error::{Error, ErrorVariant, InputLocation};
use pest::iterators::Pairs;
use pest::{Parser as _, RuleType, Token};
use pest_meta::ast::Expr;
use pest_meta::optimizer::{OptimizedExpr, OptimizedRule};
use rustc_hash::FxHashMap;

use super::chart::{Chart, Choosing};
use super::grammar::{Grammar, PREFIX, Reads};

mod compiled {
    #[derive(pest_derive::Parser)]
    #[grammar = "../grammar.pest"]
    pub struct Compiled;
}
pub(crate) use compiled::Rule;

const GRAMMAR: &str = include_str!("../../grammar.pest");

/// Input that nests too deeply for the caller's stack is parsed again on this one.
const LARGE_STACK: usize = 1 << 30;
/// How deep a chart's calls may nest on the caller's stack, and on the large one.
const DEPTHS: [u32; 2] = [300, 300_000];

/// The text between the heading `// == name ==` of `grammar.pest` and the next.
fn sections() -> impl Iterator<Item = (&'static str, &'static str)> {
    GRAMMAR.split("\n// == ").filter_map(|section| section.split_once(" =="))
}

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

pub(super) enum Parser {
    Compiled {
        starts: FxHashMap<String, Rule>,
        reads: Vec<Option<Reads>>,
    },
    Interpreted {
        vm: pest_vm::Vm,
        reads: FxHashMap<String, Reads>,
        chart: Chart,
        /// pest has once backtracked past its bound on this language, and is not asked again.
        is_slow: AtomicBool,
    },
}

fn shared_token(name: &str) -> Option<Reads> {
    Some(match name {
        "integer" => Reads::Integer,
        "string" => Reads::String,
        "unknown" => Reads::Unknown,
        "abbreviation" => Reads::Abbreviation,
        "ellipsis" => Reads::Ellipsis,
        "pinned" => Reads::Pinned,
        "EOI" => Reads::End,
        _ => return None,
    })
}

impl Parser {
    /// Fails with the sort's name in the rule that pest refuses.
    pub fn new(grammar: &Grammar) -> Result<Parser, String> {
        let is_this = |(name, text): &(&str, &str)| {
            let prefix = format!("{name}_");
            let ours = grammar.text.lines().map(|line| line.replace(PREFIX, &prefix));
            ours.eq(text.trim().lines())
        };
        let plausible = sections().filter(|(_, text)| text.len() > grammar.text.len());
        if let Some((language, _)) = plausible.into_iter().find(is_this) {
            let (mut starts, mut reads) = (FxHashMap::default(), vec![None; Rule::all_rules().len() + 1]);
            reads[Rule::EOI as usize] = Some(Reads::End);
            let mut name = String::new();
            for &rule in Rule::all_rules() {
                name.clear();
                let _ = write!(name, "{rule:?}");
                let own = name.strip_prefix(language).and_then(|name| name.strip_prefix('_'));
                reads[rule as usize] = own.map_or(shared_token(&name), |own| grammar.rules.get(own).copied());
                starts.extend(own.map(|own| (own.to_owned(), rule)));
            }
            return Ok(Parser::Compiled { starts, reads });
        }
        let tokens = sections().find(|(name, _)| *name == "tokens").map_or("", |(_, text)| text);
        let text = format!("{tokens}\n{}", grammar.text.replace(PREFIX, "r_"));
        let rules = limited(text.len(), || {
            let pairs = pest_meta::parser::parse(pest_meta::parser::Rule::grammar_rules, &text);
            pest_meta::parser::consume_rules(pairs.map_err(|error| vec![error])?)
        });
        let rules = rules.map_err(|errors| {
            let at = errors.first().map_or(0, offset);
            let line = text[..at].rsplit("\nr_").next().unwrap_or("");
            line.split(['_', ' ']).next().unwrap_or("").to_owned()
        })?;
        let reads: FxHashMap<_, _> =
            grammar.rules.iter().map(|(name, &reads)| (format!("r_{name}"), reads)).collect();
        let shared = rules.iter().take_while(|rule| !rule.name.starts_with("r_")).count();
        let chart =
            Chart::new(&rules, shared, |rule| reads.get(rule).copied().or_else(|| shared_token(rule)));
        let vm = pest_vm::Vm::new(rules.into_iter().map(runnable).collect());
        Ok(Parser::Interpreted { vm, reads, chart, is_slow: AtomicBool::new(false) })
    }

    /// `None` if the rules are compiled.
    pub(super) fn parse_by_chart(
        &self,
        start: &str,
        text: &str,
        choosing: Choosing,
    ) -> Option<Result<Vec<Event>, Refusal>> {
        let Parser::Interpreted { chart, .. } = self else { return None };
        Some(with_room(|depth| chart.parse(&format!("r_{start}"), text, choosing, depth)))
    }

    pub(super) fn parse(&self, start: &str, text: &str) -> Result<Vec<Event>, Refusal> {
        let run = |depth| match self {
            Parser::Compiled { starts, reads } => {
                let Some(&start) = starts.get(start) else { return Err(Refusal::Unexpected(0, Vec::new())) };
                events(compiled::Compiled::parse(start, text), |rule| reads[rule as usize], || ())
            }
            Parser::Interpreted { vm, reads, chart, is_slow } => {
                let start = format!("r_{start}");
                let reads = |rule| reads.get(rule).copied().or_else(|| shared_token(rule));
                let is_quick = || !is_slow.load(Ordering::Relaxed);
                let result = is_quick().then(|| {
                    events(vm.parse(&start, text), reads, || is_slow.store(true, Ordering::Relaxed))
                });
                result
                    .filter(|_| is_quick())
                    .unwrap_or_else(|| chart.parse(&start, text, Choosing::First, depth))
            }
        };
        limited(text.len(), || with_room(run))
    }
}

/// Runs `parse`, which is told how deep it may nest, and again on a large stack if that was too little.
fn with_room(parse: impl Fn(u32) -> Result<Vec<Event>, Refusal> + Sync) -> Result<Vec<Event>, Refusal> {
    match parse(DEPTHS[0]) {
        Err(Refusal::TooDeep(at)) => std::thread::scope(|scope| {
            let thread =
                std::thread::Builder::new().stack_size(LARGE_STACK).spawn_scoped(scope, || parse(DEPTHS[1]));
            thread.ok().and_then(|thread| thread.join().ok()).unwrap_or(Err(Refusal::TooDeep(at)))
        }),
        result => result,
    }
}

/// A rule as `pest_vm` takes it. pest's optimiser would take most of the start-up time, and finds
/// nothing to do: these rules are factored already, and use no stack.
fn runnable(rule: pest_meta::ast::Rule) -> OptimizedRule {
    fn convert(expr: Expr) -> OptimizedExpr {
        let inner = |expr: Box<Expr>| Box::new(convert(*expr));
        match expr {
            Expr::Str(text) => OptimizedExpr::Str(text),
            Expr::Range(from, to) => OptimizedExpr::Range(from, to),
            Expr::Ident(name) => OptimizedExpr::Ident(name),
            Expr::PosPred(expr) => OptimizedExpr::PosPred(inner(expr)),
            Expr::NegPred(expr) => OptimizedExpr::NegPred(inner(expr)),
            Expr::Seq(first, second) => OptimizedExpr::Seq(inner(first), inner(second)),
            Expr::Choice(first, second) => OptimizedExpr::Choice(inner(first), inner(second)),
            Expr::Opt(expr) => OptimizedExpr::Opt(inner(expr)),
            Expr::Rep(expr) => OptimizedExpr::Rep(inner(expr)),
            Expr::RepOnce(expr) => convert(Expr::Seq(expr.clone(), Expr::Rep(expr).into())),
            expr => {
                let rule =
                    pest_meta::ast::Rule { name: String::new(), ty: pest_meta::ast::RuleType::Silent, expr };
                pest_meta::optimizer::optimize(vec![rule]).swap_remove(0).expr
            }
        }
    }
    OptimizedRule { name: rule.name, ty: rule.ty, expr: convert(rule.expr) }
}

/// Runs `parse` with a bound on backtracking. pest keeps that bound in a global, hence the lock.
fn limited<T>(bytes: usize, parse: impl FnOnce() -> T) -> T {
    static LOCK: Mutex<()> = Mutex::new(());
    let _guard = LOCK.lock().unwrap_or_else(PoisonError::into_inner);
    pest::set_call_limit(NonZeroUsize::new(bytes.saturating_mul(2_000).saturating_add(2_000_000)));
    parse()
}

fn offset<R>(error: &Error<R>) -> usize {
    match error.location {
        InputLocation::Pos(at) | InputLocation::Span((at, _)) => at,
    }
}

fn events<R: RuleType>(
    result: Result<Pairs<'_, R>, Error<R>>,
    reads: impl Fn(R) -> Option<Reads>,
    on_backtracking: impl Fn(),
) -> Result<Vec<Event>, Refusal> {
    let event = |token: Token<'_, R>| match token {
        Token::Start { pos, .. } => Event::Start(pos.pos() as u32),
        Token::End { rule, pos } => Event::End(reads(rule).unwrap_or(Reads::End), pos.pos() as u32),
    };
    result.map(|pairs| pairs.tokens().map(event).collect()).map_err(|error| match &error.variant {
        ErrorVariant::ParsingError { positives, .. } => {
            Refusal::Unexpected(offset(&error), positives.iter().filter_map(|&rule| reads(rule)).collect())
        }
        ErrorVariant::CustomError { message } if message.contains("stack") => {
            Refusal::TooDeep(offset(&error))
        }
        // Only a mistake makes a compiled grammar backtrack so much, and it is at the furthest place reached.
        ErrorVariant::CustomError { .. } => {
            on_backtracking();
            Refusal::Unexpected(offset(&error), Vec::new())
        }
    })
}

/// Parses `text` by a rule of `grammar.pest` that is about a file format rather than a language.
pub(crate) fn parse_format(rule: Rule, text: &str) -> Result<Pairs<'_, Rule>, Box<Error<Rule>>> {
    limited(text.len(), || compiled::Compiled::parse(rule, text).map_err(Box::new))
}
