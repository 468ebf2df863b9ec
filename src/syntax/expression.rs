//! A parsing expression grammar as data: what `grammar.pest` says in text.

use crate::term::Sort;
use Operation::{Ahead, Choice, Marked, Optional, Repeat, Sequence, Tails};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Bytes([u64; 4]);

impl Bytes {
    fn of(test: impl Fn(u8) -> bool) -> Bytes {
        (0..=u8::MAX).filter(|&byte| test(byte)).fold(Bytes::default(), Bytes::with)
    }

    pub fn in_text(text: &str) -> Bytes {
        text.bytes().fold(Bytes::default(), Bytes::with)
    }

    fn with(mut self, byte: u8) -> Bytes {
        self.0[usize::from(byte >> 6)] |= 1 << (byte & 63);
        self
    }

    fn combined(self, other: Bytes, combine: fn(u64, u64) -> u64) -> Bytes {
        Bytes([0, 1, 2, 3].map(|at| combine(self.0[at], other.0[at])))
    }

    #[inline(always)]
    pub fn has(&self, byte: u8) -> bool {
        self.0[usize::from(byte >> 6)] >> (byte & 63) & 1 != 0
    }
}

/// What the next byte says of an expression.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Outset {
    /// The bytes that a match which is not empty may start with.
    pub first: Bytes,
    /// Those on which it matches just that byte, and reads no token.
    pub single: Bytes,
    pub may_be_empty: bool,
}

/// One of pest's own classes of characters.
#[derive(Clone, Copy, Debug)]
pub(super) struct Class(pub &'static str, pub fn(char) -> bool);

impl PartialEq for Class {
    fn eq(&self, other: &Class) -> bool {
        self.0 == other.0
    }
}

pub(super) const ASCII_DIGIT: Class = Class("ASCII_DIGIT", |c| c.is_ascii_digit());
pub(super) const ANY: Class = Class("ANY", |_| true);
const ASCII_ALPHA: Class = Class("ASCII_ALPHA", |c| c.is_ascii_alphabetic());
const ASCII_ALPHA_UPPER: Class = Class("ASCII_ALPHA_UPPER", |c| c.is_ascii_uppercase());
const ASCII_ALPHANUMERIC: Class = Class("ASCII_ALPHANUMERIC", |c| c.is_ascii_alphanumeric());
const LETTER: Class =
    Class("LETTER", |c| c.is_ascii_alphabetic() || !c.is_ascii() && pest::unicode::LETTER(c));
const MARK: Class = Class("MARK", |c| !c.is_ascii() && pest::unicode::MARK(c));
const NUMBER: Class = Class("NUMBER", |c| c.is_ascii_digit() || !c.is_ascii() && pest::unicode::NUMBER(c));
const UPPERCASE: Class =
    Class("UPPERCASE", |c| c.is_ascii_uppercase() || !c.is_ascii() && pest::unicode::UPPERCASE(c));

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Operation {
    Text(String),
    Range(char, char),
    Class(Class),
    Start,
    End,
    Rule(usize),
    /// A lookahead, which must match or must not.
    Ahead(bool, Box<Expr>),
    Sequence(Vec<Expr>),
    Choice(Vec<Expr>),
    Optional(Box<Expr>),
    Repeat(Box<Expr>),
    /// A repetition of operators. A term takes every one that it can, which is what gives precedence.
    Tails(Box<Expr>),
    /// It reads only what has the mark of a metavariable, or stands in a rule, so no program has it.
    Marked(Box<Expr>),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Expr {
    pub operation: Operation,
    /// [`annotate`] works it out.
    pub outset: Outset,
}

impl From<Operation> for Expr {
    fn from(operation: Operation) -> Expr {
        Expr { operation, outset: Outset::default() }
    }
}

impl Expr {
    pub fn text(text: &str) -> Expr {
        Operation::Text(text.into()).into()
    }

    pub fn rule(index: usize) -> Expr {
        Operation::Rule(index).into()
    }

    pub fn sequence(parts: impl IntoIterator<Item = Expr>) -> Expr {
        let mut all = Vec::new();
        parts.into_iter().for_each(|part| all.extend(part.into_steps()));
        if all.len() == 1 { all.swap_remove(0) } else { Operation::Sequence(all).into() }
    }

    pub fn choice(options: impl IntoIterator<Item = Expr>) -> Expr {
        let mut all = Vec::new();
        for option in options {
            match option.operation {
                Operation::Choice(more) => all.extend(more),
                _ => all.push(option),
            }
        }
        if all.len() == 1 { all.swap_remove(0) } else { Operation::Choice(all).into() }
    }

    /// The parts of a sequence, or else the expression alone.
    pub fn steps(&self) -> &[Expr] {
        if let Operation::Sequence(all) = &self.operation { all } else { std::slice::from_ref(self) }
    }

    pub fn into_steps(self) -> Vec<Expr> {
        if let Operation::Sequence(all) = self.operation { all } else { vec![self] }
    }

    pub fn then(self, next: Expr) -> Expr {
        Expr::sequence([self, next])
    }

    pub fn or(self, other: Expr) -> Expr {
        Expr::choice([self, other])
    }

    pub fn optional(self) -> Expr {
        Operation::Optional(self.into()).into()
    }

    pub fn repeated(self) -> Expr {
        Operation::Repeat(self.into()).into()
    }

    pub fn ahead(self, is_wanted: bool) -> Expr {
        Operation::Ahead(is_wanted, self.into()).into()
    }

    pub fn marked(self) -> Expr {
        Operation::Marked(self.into()).into()
    }

    /// False only if it cannot match where `next` is the next byte.
    #[inline(always)]
    pub fn may_match(&self, next: Option<&u8>) -> bool {
        self.outset.may_be_empty || next.is_some_and(|&byte| self.outset.first.has(byte))
    }

    pub fn parts(&self) -> &[Expr] {
        match &self.operation {
            Sequence(all) | Choice(all) => all,
            Ahead(_, one) | Optional(one) | Repeat(one) | Tails(one) | Marked(one) => {
                std::slice::from_ref(one)
            }
            _ => &[],
        }
    }

    fn parts_mut(&mut self) -> &mut [Expr] {
        match &mut self.operation {
            Sequence(all) | Choice(all) => all,
            Ahead(_, one) | Optional(one) | Repeat(one) | Tails(one) | Marked(one) => {
                std::slice::from_mut(one)
            }
            _ => &mut [],
        }
    }
}

/// What a rule reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Reads {
    Literal(usize),
    Head(Sort),
    Tail(Sort),
    /// The whole input, as a term or a judgement.
    Whole,
    Integer,
    Name,
    String,
    Unknown,
    Abbreviation,
    Meta,
    Ellipsis,
    End,
}

impl Reads {
    /// What the token `name` reads, of those that all languages share.
    pub fn of_shared(name: &str) -> Option<Reads> {
        Some(match name {
            "integer" => Reads::Integer,
            "string" => Reads::String,
            "unknown" => Reads::Unknown,
            "abbreviation" => Reads::Abbreviation,
            "ellipsis" => Reads::Ellipsis,
            _ => return None,
        })
    }
}

/// What a rule is for, which also gives it its name in `grammar.pest`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Purpose {
    /// One of the tokens that all languages share.
    Shared(&'static str),
    /// A term of the sort as the whole text.
    Whole(Sort),
    Judgement(usize),
    /// A head, and then tails of this level or tighter.
    Term(Sort, u8),
    Head(Sort),
    Tail(Sort, u8),
    /// One tail of this level or tighter.
    TailFrom(Sort, u8),
    Meta(Sort),
    Item(Sort),
    Literal(usize),
    Name,
}

#[derive(Clone, Debug)]
pub(super) struct Rule {
    pub purpose: Purpose,
    pub body: Expr,
    /// A rule without it is silent.
    pub reads: Option<Reads>,
    /// Nothing inside it is reported.
    pub is_token: bool,
}

/// The rules of the first section of `grammar.pest`, with which every language's rules begin.
pub(super) fn shared_rules() -> Vec<Rule> {
    let rule = |(name, body): (&'static str, Expr)| Rule {
        purpose: Purpose::Shared(name),
        body,
        reads: Reads::of_shared(name),
        is_token: true,
    };
    include!(concat!(env!("OUT_DIR"), "/tokens.rs")).into_iter().map(rule).collect()
}

struct Analysis<'a> {
    rules: &'a [Rule],
    outsets: Vec<Option<Outset>>,
    is_under_way: Vec<bool>,
}

impl Analysis<'_> {
    /// Fails with a rule that can begin with itself.
    fn of_rule(&mut self, index: usize) -> Result<Outset, usize> {
        if let Some(outset) = self.outsets[index] {
            return Ok(outset);
        } else if std::mem::replace(&mut self.is_under_way[index], true) {
            return Err(index);
        }
        let rule = &self.rules[index];
        let mut outset = self.of_expr(&rule.body)?;
        outset.single = if rule.reads.is_some() { Bytes::default() } else { outset.single };
        Ok(*self.outsets[index].insert(outset))
    }

    fn of_expr(&mut self, expr: &Expr) -> Result<Outset, usize> {
        match expr.operation {
            Operation::Rule(index) => self.of_rule(index),
            _ => outset(expr, |part| self.of_expr(part)),
        }
    }
}

/// The outset of `expr` from those of its parts. It asks only about parts that can come first.
fn outset(expr: &Expr, mut of_part: impl FnMut(&Expr) -> Result<Outset, usize>) -> Result<Outset, usize> {
    let (empty, or) = (Outset { may_be_empty: true, ..Outset::default() }, |a, b| a | b);
    let one_of = |single: Bytes, beyond_ascii: bool| {
        let first = if beyond_ascii { single.combined(Bytes([0, 0, !0, !0]), or) } else { single };
        Outset { first, single, may_be_empty: false }
    };
    Ok(match &expr.operation {
        Operation::Text(text) => match *text.as_bytes() {
            [] => empty,
            [only] => one_of(Bytes::default().with(only), false),
            [first, ..] => Outset { first: Bytes::default().with(first), ..Outset::default() },
        },
        Operation::Range(from, to) => {
            let ascii = (*from..=(*to).min('\x7f')).map(|c| c as u8);
            one_of(ascii.fold(Bytes::default(), Bytes::with), !to.is_ascii())
        }
        Operation::Class(class) => {
            one_of(Bytes::of(|byte| byte.is_ascii() && class.1(byte.into())), !class.0.starts_with("ASCII"))
        }
        Operation::Start | Operation::End | Operation::Rule(_) => empty,
        Operation::Ahead(_, inner) => of_part(inner).map(|_| empty)?,
        Operation::Marked(inner) => of_part(inner)?,
        Operation::Optional(inner) | Operation::Repeat(inner) | Operation::Tails(inner) => {
            Outset { first: of_part(inner)?.first, ..empty }
        }
        Operation::Sequence(all) => {
            let mut whole = empty;
            for part in all {
                let own = of_part(part)?;
                (whole.first, whole.may_be_empty) = (whole.first.combined(own.first, or), own.may_be_empty);
                if !own.may_be_empty {
                    break;
                }
            }
            whole
        }
        Operation::Choice(all) => all.iter().try_fold(Outset::default(), |before, option| {
            let own = of_part(option)?;
            let reached = if before.may_be_empty {
                Bytes::default()
            } else {
                own.single.combined(before.first, |own, earlier| own & !earlier)
            };
            let (first, single) = (before.first.combined(own.first, or), before.single.combined(reached, or));
            Ok::<_, usize>(Outset { first, single, may_be_empty: before.may_be_empty || own.may_be_empty })
        })?,
    })
}

/// Gives `expr` and its parts their outsets. Says whether it repeats something that may be empty.
fn annotate_expr(expr: &mut Expr, rules: &[Outset]) -> bool {
    let is_endless = expr.parts_mut().iter_mut().fold(false, |any, part| annotate_expr(part, rules) | any);
    expr.outset = match expr.operation {
        Operation::Rule(index) => rules[index],
        _ => outset(expr, |part| Ok(part.outset)).unwrap_or_default(),
    };
    is_endless
        || matches!(&expr.operation, Operation::Repeat(inner) | Operation::Tails(inner) if inner.outset.may_be_empty)
}

/// Gives every expression its outset. Fails with a rule that can begin with itself, or repeat with no text.
pub(super) fn annotate(rules: &mut [Rule]) -> Result<(), usize> {
    let mut analysis =
        Analysis { rules, outsets: vec![None; rules.len()], is_under_way: vec![false; rules.len()] };
    let outsets =
        (0..rules.len()).map(|index| analysis.of_rule(index)).collect::<Result<Vec<Outset>, usize>>()?;
    rules.iter_mut().position(|rule| annotate_expr(&mut rule.body, &outsets)).map_or(Ok(()), Err)
}
