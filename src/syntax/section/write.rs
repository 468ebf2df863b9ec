//! Writing a language's section of `grammar.pest`. Only the test that keeps that file up to date does so.

use std::fmt::Write;

use super::{Section, checksum};
use crate::syntax::expression::{Expr, Operation, Purpose, Reads};
use crate::syntax::grammar::Grammar;
use crate::syntax::string::quoted;
use crate::term::{Signature, Sort};

/// An alternative with more steps than this gets a rule of its own.
const MOST_STEPS: usize = 6;
const WIDTH: usize = 110;

pub fn section(grammar: &Grammar, signature: &Signature, language: &str) -> String {
    let prefix = &format!("{language}_");
    let (parts, written, lookaheads) = Default::default();
    let writer =
        Writer { section: Section::new(grammar, signature, prefix), prefix, parts, written, lookaheads };
    format!("\n// == {language} ==\n{}\n\n{}", checksum(grammar, signature), writer.write())
}

struct Writer<'a> {
    section: Section<'a>,
    prefix: &'a str,
    /// The parts that have a rule of their own, each with its name, and how many of those are written.
    parts: Vec<(&'a Expr, String)>,
    written: usize,
    lookaheads: String,
}

fn is_marked(expr: &Expr) -> bool {
    matches!(expr.steps().first().map(|step| &step.operation), Some(Operation::Marked(_)))
}

fn size(expr: &Expr) -> usize {
    match &expr.operation {
        Operation::Sequence(all) | Operation::Choice(all) => all.iter().map(size).sum(),
        Operation::Optional(inner) => size(inner),
        _ => 1,
    }
}

impl<'a> Writer<'a> {
    /// The name of the rule that `part` of the rule `owner` becomes.
    fn name_part(&mut self, part: &'a Expr, owner: &str) -> String {
        if let Some((_, name)) = self.parts.iter().find(|(other, _)| *other == part) {
            return name.clone();
        }
        let words = Some(self.section.keywords(part))
            .filter(|words| !words.is_empty())
            .unwrap_or(vec!["plain".into()]);
        let is_keyword = |word: &String| self.section.grammar.reserved.contains(word);
        let name = match words.iter().any(is_keyword) {
            true if owner.ends_with("_head") => {
                format!("{}{}", self.prefix, Vec::from_iter(words.into_iter().filter(is_keyword)).join("_"))
            }
            _ => format!("{}_{}", owner.trim_end_matches("_head"), words[0]),
        };
        let name = self.section.unused(name);
        self.parts.push((part, name.clone()));
        name
    }

    /// `expr` in pest's notation, in parentheses if it binds less tightly than `level`.
    fn text(&mut self, expr: &'a Expr, owner: &str, level: u8) -> String {
        let escaped = |c: char| {
            if c.is_control() {
                format!("\\u{{{:02x}}}", u32::from(c))
            } else {
                c.escape_default().to_string()
            }
        };
        let (own, text) = match &expr.operation {
            Operation::Text(text) => (2, quoted(text)),
            Operation::Range(from, to) => (2, format!("'{}'..'{}'", escaped(*from), escaped(*to))),
            Operation::Class(class) => (2, class.0.into()),
            Operation::Start => (2, "SOI".into()),
            Operation::End => (2, "EOI".into()),
            Operation::Rule(index) => (2, self.section.names[*index].clone()),
            Operation::Ahead(is_wanted, inner) => {
                let mut text = self.text(inner, "", 2);
                if text.len() > WIDTH / 4 && !owner.is_empty() {
                    let name = self
                        .section
                        .unused(format!("{owner}_{}", if *is_wanted { "ahead" } else { "excluded" }));
                    let body = self.text(inner, "", 0);
                    self.lookaheads += &declaration(&name, "_", &body);
                    text = name;
                }
                (2, format!("{}{text}", if *is_wanted { "&" } else { "!" }))
            }
            Operation::Optional(inner) => (2, self.text(inner, owner, 2) + "?"),
            Operation::Repeat(inner) | Operation::Tails(inner) => (2, self.text(inner, owner, 2) + "*"),
            Operation::Marked(inner) => (2, self.text(inner, owner, 2)),
            Operation::Sequence(all) => {
                let is_shown =
                    |step: &&Expr| !matches!(&step.operation, Operation::Optional(inner) if is_marked(inner));
                (
                    1,
                    Vec::from_iter(all.iter().filter(is_shown).map(|step| self.text(step, owner, 1)))
                        .join(" ~ "),
                )
            }
            Operation::Choice(all) => {
                let shown = Vec::from_iter(all.iter().filter(|option| !is_marked(option)));
                let is_construct = |option: &Expr| {
                    let is_named =
                        owner.ends_with("_head") && option.steps().len() > 1 || size(option) > MOST_STEPS;
                    let is_group = matches!(option.steps()[0].operation, Operation::Ahead(true, _));
                    is_named && !is_group && shown.len() > 1 && !owner.is_empty()
                };
                let mut option = |&option: &&'a Expr| match is_construct(option) {
                    true => self.name_part(option, owner),
                    false => self.text(option, owner, 1),
                };
                (u8::from(shown.len() == 1), Vec::from_iter(shown.iter().map(&mut option)).join(" | "))
            }
        };
        if own < level { format!("({text})") } else { text }
    }

    /// The rules, from the judgements down to the tokens.
    fn write(mut self) -> String {
        let rules = &self.section.grammar.rules;
        // The sort with most tails is the language's main one, so it comes first.
        let tails = |own: Sort| {
            rules.iter().filter(|it| matches!(it.purpose, Purpose::Tail(sort, _) if sort == own)).count()
        };
        let place = |purpose: Purpose| {
            let of_sort =
                |sort: Sort, kind: u8, level: u8| Some((1, (usize::MAX - tails(sort), sort.0), level, kind));
            match purpose {
                Purpose::Judgement(_) => Some((0, (0, 0), 0, 0)),
                Purpose::Whole(sort) => of_sort(sort, 0, 0),
                Purpose::Head(sort) => of_sort(sort, 1, 0),
                Purpose::Item(sort) => of_sort(sort, 2, 0),
                Purpose::Term(sort, level) => of_sort(sort, 3, level),
                Purpose::TailFrom(sort, level) => of_sort(sort, 4, level),
                Purpose::Tail(sort, level) => of_sort(sort, 5, level),
                Purpose::Name | Purpose::Literal(_) => Some((2, (0, 0), 0, 0)),
                Purpose::Shared(_) | Purpose::Meta(_) => None,
            }
        };
        let mut order = Vec::from_iter(
            rules.iter().enumerate().filter_map(|(index, rule)| Some((place(rule.purpose)?, index))),
        );
        order.sort_unstable();
        let mut text = String::new();
        for group in order.chunk_by(|(a, _), (b, _)| (a.0, a.1) == (b.0, b.1)) {
            for &(_, index) in group {
                let (rule, name) = (&rules[index], self.section.names[index].clone());
                let modifier = if rule.is_token {
                    "@"
                } else if rule.reads.is_none() {
                    "_"
                } else {
                    ""
                };
                let owner = if matches!(rule.reads, Some(Reads::Literal(_))) { "" } else { &name };
                text += &declaration(&name, modifier, &self.text(&rule.body, owner, 0));
                while let Some((part, name)) = self.parts.get(self.written).cloned() {
                    self.written += 1;
                    text += &declaration(&name, "_", &self.text(part, &name, 0));
                }
            }
            text.push('\n');
        }
        let _ = write!(
            text,
            "// Lookaheads. One that ends in `ahead` mostly spares pest from trying each alternative.\n{}",
            self.lookaheads
        );
        text
    }
}

/// The places of `sign` in `text` that are outside quotation marks, each with how many parentheses are open there.
fn places(text: &str, sign: &str) -> Vec<(usize, usize)> {
    let (mut all, mut depth, mut quote, mut is_escaped) = (Vec::new(), 0, None, false);
    for (at, c) in text.char_indices() {
        match (quote, c) {
            (Some(_), _) if is_escaped || c == '\\' => is_escaped = !is_escaped,
            (Some(open), _) => quote = quote.filter(|_| c != open),
            (None, '"' | '\'') => quote = Some(c),
            (None, '(') => depth += 1,
            (None, ')') => depth -= usize::from(depth > 0),
            (None, ' ') if text[at..].starts_with(sign) => all.push((at, depth)),
            _ => {}
        }
    }
    all
}

/// A rule. If it is long, each of its outermost alternatives starts a line, unless they are mere characters.
fn declaration(name: &str, modifier: &str, body: &str) -> String {
    let mut text = format!("{name} = {modifier}{{");
    if text.len() + body.len() + 3 <= WIDTH {
        return format!("{text} {body} }}\n");
    }
    let bars = places(body, " | ");
    let has_calls = |depth: &usize| !body.contains(['"', '\'']) && bars.iter().any(|bar| bar.1 == *depth);
    let outermost =
        (0..2).rfind(|depth| has_calls(depth) && (*depth == 0 || body.starts_with('&') || !has_calls(&0)));
    let mut breaks = [places(body, " ~ "), bars.clone(), vec![(body.len(), 0)]].concat();
    breaks.sort_unstable();
    let (mut start, mut column, mut starts_line) = (0, 0, true);
    for (end, depth) in breaks {
        let piece = body[start..end].trim_start();
        if starts_line || column + piece.len() >= WIDTH {
            column = match piece.starts_with('|') && starts_line {
                true => 2,
                false => 4,
            };
            let _ = write!(text, "\n{:column$}{piece}", "");
        } else {
            let _ = write!(text, " {piece}");
        }
        column += piece.len() + 1;
        (start, starts_line) =
            (end, body[end..].starts_with(" | ") && outermost.is_some_and(|most| depth <= most));
    }
    text + "\n}\n"
}
