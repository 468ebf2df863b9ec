//! Running a language's pest rules where pest cannot.
//!
//! pest takes the first alternative that matches, and remembers nothing. This keeps every place at
//! which a rule can end, once for each place at which it starts. So the order of alternatives only says
//! which reading is preferred, and shared prefixes cost nothing.

use pest_meta::ast::{self, RuleType};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::grammar::Reads;
use super::parser::{Event, Refusal};

/// The work allowed for any text, and for each byte of it.
const STEPS: [usize; 2] = [2_000_000, 1_000];

/// Which alternatives are tried.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Choosing {
    /// The first that matches, just as in pest.
    First,
    All,
    /// All, preferring the last.
    Backwards,
}

enum Expr {
    Text(String),
    Range(char, char),
    Class(fn(char) -> bool),
    Start,
    End,
    Rule(usize),
    Ahead(bool, Box<Expr>),
    Sequence(Vec<Expr>),
    Choice(Vec<Expr>),
    Optional(Box<Expr>),
    Repeat(Box<Expr>),
    /// A term takes every operator that it can, which is what gives precedence.
    Tails(Box<Expr>),
}

struct Rule {
    body: Expr,
    reads: Option<Reads>,
    is_token: bool,
}

pub(super) struct Chart {
    rules: Vec<Rule>,
    names: FxHashMap<String, usize>,
}

fn built_in(name: &str) -> Expr {
    Expr::Class(match name {
        "SOI" => return Expr::Start,
        "EOI" => return Expr::End,
        "ANY" => |_| true,
        "ASCII_DIGIT" => |c| c.is_ascii_digit(),
        "ASCII_ALPHA" => |c| c.is_ascii_alphabetic(),
        "ASCII_ALPHA_UPPER" => |c| c.is_ascii_uppercase(),
        "ASCII_ALPHANUMERIC" => |c| c.is_ascii_alphanumeric(),
        "LETTER" => pest::unicode::LETTER,
        "MARK" => pest::unicode::MARK,
        "NUMBER" => pest::unicode::NUMBER,
        "UPPERCASE" => pest::unicode::UPPERCASE,
        _ => |_| false,
    })
}

fn convert(expr: &ast::Expr, names: &FxHashMap<String, usize>) -> Expr {
    let inner = |expr: &ast::Expr| Box::new(convert(expr, names));
    let is_tails = |name: &str| name.trim_end_matches(|c: char| c.is_ascii_digit()).ends_with("_from");
    match expr {
        ast::Expr::Str(text) => Expr::Text(text.clone()),
        ast::Expr::Range(from, to) => {
            let [from, to] = [from, to].map(|text| text.chars().next().unwrap_or_default());
            Expr::Range(from, to)
        }
        ast::Expr::Ident(name) => names.get(name).map_or_else(|| built_in(name), |&index| Expr::Rule(index)),
        ast::Expr::PosPred(expr) => Expr::Ahead(true, inner(expr)),
        ast::Expr::NegPred(expr) => Expr::Ahead(false, inner(expr)),
        ast::Expr::Seq(first, last) => Expr::Sequence(match (convert(first, names), convert(last, names)) {
            (Expr::Sequence(all), last) => all.into_iter().chain([last]).collect(),
            (first, last) => vec![first, last],
        }),
        ast::Expr::Choice(first, last) => Expr::Choice(match (convert(first, names), convert(last, names)) {
            (Expr::Choice(all), last) => all.into_iter().chain([last]).collect(),
            (first, last) => vec![first, last],
        }),
        ast::Expr::Opt(expr) => Expr::Optional(inner(expr)),
        ast::Expr::Rep(expr) if matches!(&**expr, ast::Expr::Ident(name) if is_tails(name)) => {
            Expr::Tails(inner(expr))
        }
        ast::Expr::Rep(expr) => Expr::Repeat(inner(expr)),
        ast::Expr::RepOnce(expr) => Expr::Sequence(vec![*inner(expr), Expr::Repeat(inner(expr))]),
        // No generated rule has any other.
        _ => Expr::Choice(Vec::new()),
    }
}

impl Chart {
    /// The first `tokens` of `rules` are those that all languages share.
    pub fn new(rules: &[ast::Rule], tokens: usize, reads: impl Fn(&str) -> Option<Reads>) -> Chart {
        let names = rules.iter().enumerate().map(|(index, rule)| (rule.name.clone(), index)).collect();
        let rule = |(index, rule): (usize, &ast::Rule)| Rule {
            body: convert(&rule.expr, &names),
            reads: reads(&rule.name),
            is_token: index < tokens || rule.ty == RuleType::Atomic,
        };
        Chart { rules: rules.iter().enumerate().map(rule).collect(), names }
    }

    /// Calls nest at most `depth` deep.
    pub fn parse(
        &self,
        start: &str,
        text: &str,
        choosing: Choosing,
        depth: u32,
    ) -> Result<Vec<Event>, Refusal> {
        let Some(&start) = self.names.get(start) else { return Err(Refusal::Unexpected(0, Vec::new())) };
        let mut run = Run {
            rules: &self.rules,
            text,
            choosing,
            known: FxHashMap::default(),
            trails: vec![Trail::Empty],
            furthest: 0,
            expected: Vec::new(),
            depth,
            steps: STEPS[0].saturating_add(text.len().saturating_mul(STEPS[1])),
            too_deep: None,
        };
        let ends = run.rule(start, 0);
        match (ends.first(), run.too_deep) {
            (_, Some(at)) => Err(Refusal::TooDeep(at)),
            (Some(&(_, trail)), _) if run.steps > 0 => Ok(run.events(trail)),
            _ => Err(Refusal::Unexpected(run.furthest, run.expected)),
        }
    }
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

struct Run<'a> {
    rules: &'a [Rule],
    text: &'a str,
    choosing: Choosing,
    known: FxHashMap<(usize, usize), Ends>,
    trails: Vec<Trail>,
    furthest: usize,
    expected: Vec<Reads>,
    depth: u32,
    steps: usize,
    too_deep: Option<usize>,
}

impl Run<'_> {
    /// Runs `work` one call deeper. Past either bound nothing matches, and the whole run counts for nothing.
    fn deeper<T: Default>(&mut self, at: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        if self.depth == 0 {
            (self.too_deep, self.steps) = (self.too_deep.or(Some(at)), 0);
        }
        if self.steps == 0 {
            return T::default();
        }
        (self.depth, self.steps) = (self.depth - 1, self.steps - 1);
        let result = work(self);
        self.depth += 1;
        result
    }

    /// Where a token ends.
    fn scan(&mut self, expr: &Expr, mut at: usize) -> Option<usize> {
        let (rest, rules) = (&self.text[at..], self.rules);
        let one =
            |fits: &dyn Fn(char) -> bool| rest.chars().next().filter(|&c| fits(c)).map(|c| at + c.len_utf8());
        match expr {
            Expr::Text(text) => rest.starts_with(text).then_some(at + text.len()),
            Expr::Range(from, to) => one(&|c| (*from..=*to).contains(&c)),
            Expr::Class(fits) => one(fits),
            Expr::Start => (at == 0).then_some(at),
            Expr::End => rest.is_empty().then_some(at),
            Expr::Rule(index) => self.deeper(at, |run| run.scan(&rules[*index].body, at)),
            Expr::Ahead(wanted, expr) => (self.scan(expr, at).is_some() == *wanted).then_some(at),
            Expr::Sequence(all) => all.iter().try_fold(at, |at, expr| self.scan(expr, at)),
            Expr::Choice(all) => all.iter().find_map(|expr| self.scan(expr, at)),
            Expr::Optional(expr) => self.scan(expr, at).or(Some(at)),
            Expr::Repeat(expr) | Expr::Tails(expr) => {
                while let Some(end) = self.scan(expr, at).filter(|&end| end > at) {
                    at = end;
                }
                Some(at)
            }
        }
    }

    fn trail(&mut self, trail: Trail) -> usize {
        match trail {
            Trail::Both(0, only) | Trail::Both(only, 0) => only,
            _ => {
                self.trails.push(trail);
                self.trails.len() - 1
            }
        }
    }

    /// Notes that `reads` is missing `at` a place. It stands for what was noted there since `before`.
    fn miss(&mut self, reads: Reads, at: usize, before: (usize, usize)) {
        if at >= self.furthest {
            self.expected.truncate(if before.0 == at { before.1 } else { 0 });
            self.expected.push(reads);
            self.furthest = at;
        }
    }

    fn rule(&mut self, index: usize, at: usize) -> Ends {
        if let Some(known) = self.known.get(&(index, at)) {
            return known.clone();
        }
        let (rule, before) = (&self.rules[index], (self.furthest, self.expected.len()));
        let mut ends = match rule.is_token {
            true => self.scan(&rule.body, at).map(|end| (end, 0)).into_iter().collect(),
            false => self.ends(&rule.body, at),
        };
        if let Some(reads) = rule.reads {
            for (end, inner) in &mut ends {
                *inner = self.trail(Trail::Rule { reads, start: at as u32, end: *end as u32, inner: *inner });
            }
            if ends.is_empty() {
                self.miss(reads, at, before);
            }
        }
        if !rule.is_token {
            self.known.insert((index, at), ends.clone());
        }
        ends
    }

    fn ends(&mut self, expr: &Expr, at: usize) -> Ends {
        let ends = self.deeper(at, |run| match expr {
            Expr::Rule(index) => run.rule(*index, at),
            Expr::Sequence(all) => all.iter().fold(smallvec![(at, 0)], |ends, expr| run.after(&ends, expr)),
            Expr::Choice(all) => run.any(all, at),
            Expr::Optional(expr) => {
                let mut ends = run.ends(expr, at);
                if ends.is_empty() || run.choosing != Choosing::First {
                    add(&mut ends, at, 0);
                }
                ends
            }
            Expr::Repeat(expr) => run.repeated(expr, at, run.choosing == Choosing::First),
            Expr::Tails(expr) => run.repeated(expr, at, true),
            Expr::End if at < run.text.len() => {
                run.miss(Reads::End, at, (run.furthest, run.expected.len()));
                Ends::new()
            }
            _ => run.scan(expr, at).map(|end| (end, 0)).into_iter().collect(),
        });
        self.steps = self.steps.saturating_sub(ends.len());
        ends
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

    /// More repetitions are preferred. With `is_greedy`, they stop only where no other can follow.
    fn repeated(&mut self, expr: &Expr, at: usize, is_greedy: bool) -> Ends {
        let (mut ends, mut seen, mut stack) = (Ends::new(), FxHashSet::default(), vec![(at, 0, false)]);
        while let Some((at, before, is_end)) = stack.pop() {
            if is_end {
                ends.push((at, before));
            } else if seen.insert(at) {
                let mut more = self.ends(expr, at);
                more.retain(|(end, _)| *end > at);
                stack.extend((more.is_empty() || !is_greedy).then_some((at, before, true)));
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
