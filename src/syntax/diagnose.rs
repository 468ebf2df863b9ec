//! Syntax errors in a student's words. A mend is suggested only after trying that it helps.

use super::descent::Refusal;
use super::expression::{Purpose, Reads};
use super::input::Input;
use super::symbols::is_name_char;
use super::{Diagnostic, Span, Syntax, closest, string, words};
use crate::term::{Lettering, Signature};

/// Each mend costs a parse, so they are tried only on input up to this size.
const MAX_MENDED_BYTES: usize = 20_000;
const MAX_TRIALS: usize = 40;

impl Refusal {
    pub(super) fn furthest(self, other: Refusal) -> Refusal {
        match (self, other) {
            (Refusal::Unexpected(a, first), Refusal::Unexpected(b, second)) if a == b => {
                Refusal::Unexpected(a, [first, second].concat())
            }
            (Refusal::Unexpected(a, first), Refusal::Unexpected(b, _)) if a > b => {
                Refusal::Unexpected(a, first)
            }
            (Refusal::TooDeep(at), _) => Refusal::TooDeep(at),
            (_, other) => other,
        }
    }
}

/// The start of `text`, short enough to quote.
pub(super) fn brief(text: &str) -> String {
    let line = text.lines().next().unwrap_or("");
    let short: String = line.chars().take(40).collect();
    if short.len() < text.len() { short + "..." } else { short }
}

/// Whether `c` may be the mark that the reader puts before a metavariable.
fn is_mark(c: char) -> bool {
    ('\u{e000}'..'\u{f000}').contains(&c)
}

/// The error for a word in a rule that names no sort.
pub(super) fn not_a_metavariable(signature: &Signature, input: &Input, word: Span) -> Diagnostic {
    let names: Vec<&str> = signature.sorts.iter().flat_map(|sort| &sort.names).map(String::as_str).collect();
    let text = &input.source.text[input.span(word.clone())];
    let message = format!("`{text}` is not a metavariable: no sort has that name");
    input.error(word, message).with_help(format!("the sorts are {}", names.join(", ")))
}

fn one_of(mut options: Vec<String>) -> String {
    let last = options.pop().unwrap_or_default();
    if options.is_empty() { last } else { format!("{} or {last}", options.join(", ")) }
}

struct Failure<'a> {
    syntax: &'a Syntax,
    input: &'a Input<'a>,
    starts: &'a [Purpose],
    at: usize,
}

pub(super) fn explain(
    syntax: &Syntax,
    signature: &Signature,
    input: &Input,
    starts: &[Purpose],
    refusal: Refusal,
) -> Diagnostic {
    let (at, expected) = match refusal {
        Refusal::Unexpected(at, expected) => (at, expected),
        Refusal::TooDeep(at) => {
            return Diagnostic { is_limit: true, ..input.error(at..at, "this nests too deeply") };
        }
    };
    let failure = Failure { syntax, input, starts, at };
    let (mut literals, mut options) = (Vec::new(), Vec::new());
    for reads in &expected {
        let option = match *reads {
            Reads::Literal(literal) if !syntax.grammar.literals[literal][0].is_empty() => {
                literals.push(syntax.grammar.literals[literal][0].as_str());
                format!("`{}`", syntax.grammar.literals[literal][0])
            }
            Reads::Head(sort) => signature.sort(sort).noun.clone(),
            _ => continue,
        };
        if !options.contains(&option) {
            options.push(option);
        }
    }
    let (span, found) = failure.found();
    let rest = &input.text[at..];
    if let Some(open) =
        [at, at.saturating_sub(1)].into_iter().find(|&at| input.text.as_bytes()[at..].starts_with(b"(*"))
    {
        return input.error(open..open + 2, "this comment is never closed").with_help("end it with `*)`");
    }
    let has_strings = signature.ctors.iter().any(|info| info.lettering == Lettering::Quoted);
    if has_strings && rest.starts_with('"') && string::length(rest).is_none() {
        let help = r#"a string ends on its line, and `\` only comes before `"` or `\`"#;
        return input.error(at..at + 1, "this string cannot be read").with_help(help);
    }
    let message = match options.len() {
        1..=6 => format!("expected {}, but found {found}", one_of(options)),
        _ if rest.is_empty() => "the text ends too early".into(),
        _ => format!("did not expect {found} here"),
    };
    let error = input.error(span.clone(), message);
    if input.text.len() > MAX_MENDED_BYTES {
        return error;
    }
    if let Some(word) = failure.stray_metavariable().filter(|_| input.is_pattern) {
        return not_a_metavariable(signature, input, word);
    }
    if let Some((word, keyword)) = failure.misspelt_keyword() {
        let message = format!("`{}` is not a keyword", &input.text[word.clone()]);
        return input.error(word, message).with_help(format!("did you mean `{keyword}`?"));
    }
    match failure
        .reserved(&span)
        .or_else(|| failure.unclosed())
        .or_else(|| failure.empty_context(signature))
        .or_else(|| failure.missing(&literals, &span))
        .or_else(|| failure.missing_sign())
    {
        Some(help) => error.with_help(help),
        None => error,
    }
}

impl Failure<'_> {
    /// The token at the error, and how to call it.
    fn found(&self) -> (Span, String) {
        let text = &self.input.text;
        let rest = &text[self.at..];
        let Some(first) = rest.chars().next() else {
            let end = text.trim_end().len();
            return (end..end, "the end of the text".into());
        };
        let symbols = self
            .syntax
            .grammar
            .literals
            .iter()
            .flatten()
            .filter(|symbol| !symbol.is_empty() && rest.starts_with(*symbol));
        let word =
            rest.char_indices().skip(1).find(|&(_, c)| !is_name_char(c)).map_or(rest.len(), |(at, _)| at);
        let is_word = is_name_char(first) || is_mark(first);
        let len = if is_word { word } else { symbols.map(String::len).max().unwrap_or(first.len_utf8()) };
        let span = self.at..self.at + len;
        (span.clone(), format!("`{}`", brief(&self.input.source.text[self.input.span(span)])))
    }

    /// How far the text parses with `span` replaced: `usize::MAX` for all of it.
    fn reach(&self, span: &Span, replacement: &str) -> usize {
        let text = &self.input.text;
        let mended = format!("{}{replacement}{}", &text[..span.start], &text[span.end..]);
        let reach = |&start: &Purpose| match self.syntax.parser.explain(self.syntax.task(start, &mended)) {
            Ok(_) => usize::MAX,
            Err(Refusal::Unexpected(at, _)) => (at + span.len()).saturating_sub(replacement.len()),
            Err(Refusal::TooDeep(_)) => 0,
        };
        self.starts.iter().map(reach).max().unwrap_or(0)
    }

    fn misspelt_keyword(&self) -> Option<(Span, &str)> {
        let (text, keywords) = (&self.input.text, &self.syntax.grammar.keywords);
        let all: Vec<Span> = words(text).collect();
        // A word that is used twice is a name, and a single letter is near too many keywords.
        let is_odd = |word: &&Span| {
            let spelling = &text[(*word).clone()];
            word.len() > 1
                && !keywords.iter().any(|keyword| keyword == spelling)
                && (word.start == self.at
                    || all.iter().filter(|other| text[(*other).clone()] == *spelling).count() == 1)
        };
        let before = all.iter().rev().skip_while(|word| word.start > self.at).take(200).filter(is_odd);
        let trials = before.flat_map(|word| {
            let near =
                keywords.iter().filter(|keyword| closest(&text[word.clone()], [keyword.as_str()]).is_some());
            near.map(move |keyword| (word.clone(), keyword.as_str()))
        });
        let scored =
            trials.take(MAX_TRIALS).map(|(word, keyword)| (self.reach(&word, keyword), word, keyword));
        let best = scored.reduce(|best, next| if next.0 > best.0 { next } else { best });
        best.filter(|(reach, word, _)| *reach > self.at.max(word.end) + 2)
            .map(|(_, word, keyword)| (word, keyword))
    }

    /// In a rule, a lone letter that is neither a metavariable nor a word of the language.
    fn stray_metavariable(&self) -> Option<Span> {
        let text = &self.input.text;
        let is_stray = |word: &Span| {
            let spelling = &text[word.clone()];
            word.start <= self.at
                && !text[..word.start].ends_with(is_mark)
                && spelling.chars().filter(|c| c.is_alphabetic()).count() == 1
                && !self.syntax.grammar.literals.iter().flatten().any(|literal| literal.contains(spelling))
        };
        words(text).find(is_stray).filter(|_| text.contains(is_mark))
    }

    /// A judgement that starts with its context's metavariable, or lacks the sign after an empty context.
    fn empty_context(&self, signature: &Signature) -> Option<String> {
        let (text, grammar) = (&self.input.text, &self.syntax.grammar);
        let is_list = |word: &Span| {
            signature
                .sort_of_metavariable(&text[word.clone()])
                .is_some_and(|sort| signature.list(sort).is_some())
        };
        let first = words(text).next().filter(|word| word.start == 0 && is_list(word));
        if let Some(word) = first.filter(|word| self.reach(word, "") == usize::MAX) {
            return Some(format!(
                "only rules say `{}`: write its items, or nothing if it is empty",
                &text[word]
            ));
        }
        let mut signs: Vec<usize> =
            grammar.judgements.iter().filter_map(|(_, signs)| signs.first().copied()).collect();
        signs.dedup();
        let mut signs =
            signs.into_iter().map(|sign| &grammar.literals[sign][0]).filter(|sign| !text.contains(*sign));
        let sign = signs.find(|sign| self.reach(&(0..0), &format!("{sign} ")) == usize::MAX)?;
        Some(format!("`{sign}` may be missing at the start"))
    }

    /// A sign that the name before the error needs in front of it, as a location needs its `!`.
    fn missing_sign(&self) -> Option<String> {
        let text = &self.input.text;
        let name = words(&text[..self.at]).last().filter(|name| text[name.end..self.at].trim().is_empty())?;
        let signs = self.syntax.grammar.literals.iter().map(|spellings| spellings[0].as_str());
        let mut signs = signs.filter(|sign| sign.len() == 1 && !sign.starts_with(is_name_char));
        let sign = signs.find(|sign| self.reach(&(name.start..name.start), sign) == usize::MAX)?;
        Some(format!("did you mean `{sign}{}`?", &text[name]))
    }

    fn reserved(&self, span: &Span) -> Option<String> {
        let word = &self.input.text[span.clone()];
        let is_keyword = word == "by" || self.syntax.grammar.keywords.iter().any(|keyword| keyword == word);
        let wants_name = || self.reach(span, "name_") > span.end + 1 && self.reach(span, "0") <= span.end;
        (is_keyword && wants_name()).then(|| format!("`{word}` is a keyword, so it cannot be a name"))
    }

    fn unclosed(&self) -> Option<String> {
        let text = &self.input.text;
        let mut open = Vec::new();
        for (at, c) in text.char_indices() {
            match c {
                '(' | '[' | '{' => open.push((at, c)),
                ')' | ']' | '}' if open.pop().is_none() && at == self.at => {
                    return Some(format!("this `{c}` closes nothing"));
                }
                _ => {}
            }
        }
        let &(at, bracket) = open.iter().rfind(|(at, _)| *at < self.at)?;
        let (line, column) = self.input.source.position(self.input.span(at..at).start);
        Some(format!("the `{bracket}` at line {line}, column {column} is never closed"))
    }

    /// A missing word is often noticed late: `let x = 1 x + 1` reads on as an application.
    fn missing(&self, literals: &[&str], found: &Span) -> Option<String> {
        let text = &self.input.text;
        let starts = |after: char| {
            let breaks = text[..self.at].rmatch_indices(after).map(|(at, _)| at + 1);
            breaks.filter(|&at| !text[at..].trim().is_empty()).take(MAX_TRIALS / 2)
        };
        let places: Vec<usize> = std::iter::once(self.at).chain(starts('\n')).chain(starts(' ')).collect();
        for literal in literals.iter().take(4) {
            let spaced = format!(" {literal} ");
            if let Some(&at) = places.iter().find(|&&at| self.reach(&(at..at), &spaced) == usize::MAX) {
                let at = self.input.span(at..at).start;
                let rest = self.input.source.text[at..self.input.span(0..text.len()).end].trim();
                let line = self.input.source.position(self.input.source.trim(at..at + rest.len()).start).0;
                return Some(match rest {
                    "" => format!("add `{literal}` at the end"),
                    _ => format!("`{literal}` may be missing before `{}` on line {line}", brief(rest)),
                });
            }
            let is_alike = text[found.clone()].chars().next().is_some_and(|first| literal.starts_with(first));
            if is_alike && self.reach(found, &spaced) == usize::MAX {
                return Some(format!("write `{literal}` in its place"));
            }
        }
        None
    }
}
