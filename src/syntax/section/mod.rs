//! The names that a language's rules have in its section of `grammar.pest`, for their constructs and keywords.

#[cfg(test)]
pub(super) mod write;

use rustc_hash::FxHashSet;

use super::expression::{Expr, Operation, Purpose};
use super::grammar::Grammar;

use super::without_article;
use crate::term::{Shape, Signature, Sort};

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
    /// By rule.
    pub names: Vec<String>,
    taken: FxHashSet<String>,
}

impl<'a> Section<'a> {
    /// Every name starts with `prefix`.
    pub fn new(grammar: &'a Grammar, signature: &Signature, prefix: &str) -> Self {
        let mut section = Section { grammar, names: Vec::new(), taken: FxHashSet::default() };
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
}
