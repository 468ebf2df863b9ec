//! A language's rules as its section of `grammar.pest`, with each named for its construct or its keyword.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use super::expression::{Expr, Operation, Purpose};
use super::grammar::{Grammar, Reads};
use super::string::quoted;
use super::without_article;
use crate::term::{Shape, Signature, Sort};

/// An alternative with more steps than this gets a rule of its own.
const MOST_STEPS: usize = 6;
const WIDTH: usize = 110;

fn sign(text: &str) -> Option<&'static str> {
    const SIGNS: [[&str; 2]; 40] = [
        ["->", "arrow"],
        ["->*", "steps"],
        ["=>", "double_arrow"],
        ["=>>", "evaluates_to"],
        ["|-", "turnstile"],
        ["|->", "maps_to"],
        ["::", "cons"],
        [":=", "assign"],
        ["<=", "at_most"],
        [">=", "at_least"],
        ["!=", "unequal"],
        ["[]", "nil"],
        ["(", "open"],
        [")", "close"],
        ["[", "open_square"],
        ["]", "close_square"],
        ["{", "open_brace"],
        ["}", "close_brace"],
        [",", "comma"],
        [";", "semicolon"],
        [":", "colon"],
        [".", "dot"],
        ["+", "plus"],
        ["-", "minus"],
        ["*", "star"],
        ["/", "slash"],
        ["\\", "backslash"],
        ["<", "less"],
        [">", "greater"],
        ["=", "equals"],
        ["|", "bar"],
        ["!", "bang"],
        ["?", "question"],
        ["#", "hash"],
        ["&", "ampersand"],
        ["'", "quote"],
        ["~", "tilde"],
        ["^", "caret"],
        ["_", "underscore"],
        ["∅", "empty"],
    ];
    SIGNS.iter().find(|[sign, _]| *sign == text).map(|[_, name]| *name)
}

/// `text` in small letters, with a word for each sign.
fn spelt(text: &str) -> String {
    if let Some(name) = sign(text) {
        return name.into();
    }
    let is_plain = |c: char| c.is_ascii_alphanumeric();
    let letters = Vec::from_iter(text.chars());
    let word = |part: &[char]| match is_plain(part[0]) {
        true => String::from_iter(part).to_lowercase(),
        false => sign(part[0].encode_utf8(&mut [0; 4])).unwrap_or("sign").into(),
    };
    Vec::from_iter(letters.chunk_by(|&a, &b| is_plain(a) && is_plain(b)).map(word)).join("_")
}

fn sort_name(signature: &Signature, sort: Sort) -> String {
    let info = signature.sort(sort);
    let is_its_list =
        |&other: &Sort| matches!(signature.sort(other).shape, Shape::List(list) if list.item == sort);
    match (info.names.first(), signature.all_sorts().find(is_its_list)) {
        (None, Some(list)) => sort_name(signature, list) + "_entry",
        (Some(name), _) if info.noun.contains('`') => spelt(name),
        _ => Vec::from_iter(
            without_article(&info.noun).unwrap_or(&info.noun).replace("'s", "").split(' ').map(spelt),
        )
        .join("_"),
    }
}

/// The line that says which rules a section was written from. To write the section and compare would take longer.
pub(super) fn checksum(grammar: &Grammar, signature: &Signature) -> String {
    // FNV-1a, which is the same on every platform.
    let mut sum: u64 = 0xcbf2_9ce4_8422_2325;
    let mut add = |number: usize| sum = (sum ^ number as u64).wrapping_mul(0x100_0000_01b3);
    let mut stack = Vec::from_iter(
        grammar.rules.iter().filter(|it| !matches!(it.purpose, Purpose::Shared(_))).map(|it| &it.body),
    );
    while let Some(expr) = stack.pop() {
        let (tag, number, text) = match &expr.operation {
            Operation::Text(text) => (0, text.len(), &**text),
            Operation::Range(from, to) => (1, (*from as usize) << 8 ^ *to as usize, ""),
            Operation::Class(class) => (2, 0, class.0),
            Operation::Start => (3, 0, ""),
            Operation::End => (4, 0, ""),
            Operation::Rule(index) => (5, *index, ""),
            Operation::Ahead(is_wanted, _) => (6, usize::from(*is_wanted), ""),
            Operation::Sequence(all) => (7, all.len(), ""),
            Operation::Choice(all) => (8, all.len(), ""),
            Operation::Optional(_) => (9, 0, ""),
            Operation::Repeat(_) | Operation::Tails(_) => (10, 0, ""),
            Operation::Marked(_) => (11, 0, ""),
        };
        [tag, number].into_iter().chain(text.bytes().map(usize::from)).for_each(&mut add);
        stack.extend(expr.parts());
    }
    // The rules are named for the sorts.
    for sort in
        signature.all_sorts().filter(|&sort| signature.root(sort) == sort).map(|sort| signature.sort(sort))
    {
        sort.names
            .iter()
            .take(1)
            .chain([&sort.noun])
            .flat_map(|text| text.bytes())
            .for_each(|byte| add(byte.into()));
    }
    format!("// Checksum of its productions: {sum:016x}")
}

pub(super) struct Section<'a> {
    grammar: &'a Grammar,
    prefix: &'a str,
    /// By rule.
    pub names: Vec<String>,
    taken: FxHashSet<String>,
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

impl<'a> Section<'a> {
    /// Every name starts with `prefix`.
    pub fn new(grammar: &'a Grammar, signature: &Signature, prefix: &'a str) -> Self {
        let (names, taken, parts, written, lookaheads) = Default::default();
        let mut section = Section { grammar, prefix, names, taken, parts, written, lookaheads };
        let sorts = Vec::from_iter(
            [String::new()].into_iter().chain(signature.all_sorts().map(|it| sort_name(signature, it))),
        );
        for rule in &grammar.rules {
            let sort = |sort: Sort| &sorts[usize::from(sort.0)];
            let has_tails = |own: Sort, below: u8| {
                grammar.rules.iter().any(
                    |it| matches!(it.purpose, Purpose::Tail(sort, level) if sort == own && level < below),
                )
            };
            let operator = |own: Sort, level: u8| {
                let words =
                    section.keywords(&grammar.rules[grammar.indices[&Purpose::Tail(own, level)]].body);
                words.into_iter().next().unwrap_or("argument".into())
            };
            let name = match rule.purpose {
                Purpose::Shared(name) => {
                    section.names.push(name.into());
                    continue;
                }
                Purpose::Whole(own) => format!("whole_{}", sort(own)),
                Purpose::Judgement(_) => {
                    [vec!["judgement".into()], section.keywords(&rule.body)].concat().join("_")
                }
                Purpose::Term(own, level) if has_tails(own, level) => {
                    format!("{}_from_{}", sort(own), operator(own, level))
                }
                Purpose::Head(own) if has_tails(own, u8::MAX) => format!("{}_head", sort(own)),
                Purpose::Term(own, _) | Purpose::Head(own) => sort(own).clone(),
                Purpose::Tail(own, level) => format!("{}_{}_tail", sort(own), operator(own, level)),
                Purpose::TailFrom(own, level) => format!("{}_tail_from_{}", sort(own), operator(own, level)),
                Purpose::Meta(own) => format!("{}_metavariable", sort(own)),
                Purpose::Item(own) => format!("{}_item", sort(own)),
                Purpose::Literal(literal) => spelt(&grammar.literals[literal][0]).to_uppercase(),
                Purpose::Name => "name".into(),
            };
            let name = section.unused(format!("{prefix}{name}"));
            section.names.push(name);
        }
        section
    }

    fn unused(&mut self, name: String) -> String {
        let mut names = [name.clone()].into_iter().chain((2..).map(|number| format!("{name}_{number}")));
        names.find(|name| self.taken.insert(name.clone())).unwrap_or(name)
    }

    /// The literals that `expr` is sure to read, or those of its first alternative.
    fn keywords(&self, expr: &Expr) -> Vec<String> {
        let literal = |step: &Expr| match step.operation {
            Operation::Rule(index) => match self.grammar.rules[index].purpose {
                Purpose::Literal(literal) => Some(spelt(&self.grammar.literals[literal][0])),
                _ => None,
            },
            _ => None,
        };
        match &expr.operation {
            Operation::Choice(all) => all.first().map(|first| self.keywords(first)).unwrap_or_default(),
            _ => expr.steps().iter().filter_map(literal).collect(),
        }
    }

    /// The name of the rule that `part` of the rule `owner` becomes.
    fn name_part(&mut self, part: &'a Expr, owner: &str) -> String {
        if let Some((_, name)) = self.parts.iter().find(|(other, _)| *other == part) {
            return name.clone();
        }
        let words =
            Some(self.keywords(part)).filter(|words| !words.is_empty()).unwrap_or(vec!["plain".into()]);
        let is_keyword = |word: &String| self.grammar.reserved.contains(word);
        let name = match words.iter().any(is_keyword) {
            true if owner.ends_with("_head") => {
                format!("{}{}", self.prefix, Vec::from_iter(words.into_iter().filter(is_keyword)).join("_"))
            }
            _ => format!("{}_{}", owner.trim_end_matches("_head"), words[0]),
        };
        let name = self.unused(name);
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
            Operation::Rule(index) => (2, self.names[*index].clone()),
            Operation::Ahead(is_wanted, inner) => {
                let mut text = self.text(inner, "", 2);
                if text.len() > WIDTH / 4 && !owner.is_empty() {
                    let name =
                        self.unused(format!("{owner}_{}", if *is_wanted { "ahead" } else { "excluded" }));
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
    pub fn write(mut self) -> String {
        let rules = &self.grammar.rules;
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
                let (rule, name) = (&rules[index], self.names[index].clone());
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
