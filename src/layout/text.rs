//! Styled text, and breaking it into lines.

use super::Page;
use crate::syntax::{Role, Token, printable};

/// A word longer than this, such as a huge number, may be broken.
const LONGEST_WORD: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    Keyword,
    Symbol,
    Name,
    Number,
    /// A metavariable or an unknown.
    Meta,
    /// The short name of a term or of a part of the tree.
    Abbreviation,
    Rule,
    Prose,
    /// The mark of a node that failed or is faulty.
    Fault,
    /// The mark of a goal that is yet to be derived.
    Open,
    /// A place to write in. Its text is underscores, each half an em wide.
    Blank,
    Space,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub style: Style,
    pub text: String,
    /// How many constructs it is inside.
    pub depth: u32,
    /// It is part of a subterm that is pointed out, such as a redex.
    pub marked: bool,
}

pub(crate) type Line = Vec<Span>;

impl Span {
    pub fn new(style: Style, text: &str) -> Span {
        let is_plain = text.bytes().all(|byte| matches!(byte, b' '..=b'~'));
        let text = if is_plain { text.into() } else { printable(text).replace(['\n', '\t'], " ") };
        Span { style, text, depth: 0, marked: false }
    }

    pub fn space() -> Span {
        Span::new(Style::Space, " ")
    }

    pub fn spaces(count: usize) -> Span {
        Span::new(Style::Space, &" ".repeat(count))
    }

    pub fn blank(length: usize) -> Span {
        Span::new(Style::Blank, &"_".repeat(length))
    }
}

pub(crate) fn plain(line: &[Span]) -> String {
    line.iter().map(|span| span.text.as_str()).collect()
}

/// A side condition as the screen sets it apart from premises.
pub(crate) fn bracketed(line: Line) -> Line {
    [vec![Span::new(Style::Symbol, "[")], line, vec![Span::new(Style::Symbol, "]")]].concat()
}

/// Adds `word`, in pieces if it is so long that a line may have to break within it.
fn push_word(line: &mut Line, word: Span) {
    if word.text.chars().count() <= LONGEST_WORD {
        return line.extend((!word.text.is_empty()).then_some(word));
    }
    let chars: Vec<char> = word.text.chars().collect();
    let Span { style, depth, marked, .. } = word;
    let piece = |piece: &[char]| Span { text: String::from_iter(piece), style, depth, marked };
    line.extend(chars.chunks(LONGEST_WORD / 3).map(piece));
}

/// Words, between which a line may break.
pub(crate) fn prose(text: &str) -> Line {
    let mut line = Line::new();
    for (index, word) in text.split([' ', '\n']).enumerate() {
        line.extend((index > 0).then(Span::space));
        push_word(&mut line, Span::new(Style::Prose, word));
    }
    line
}

pub(crate) fn spans(tokens: impl IntoIterator<Item = Token>) -> Line {
    let mut line = Line::new();
    for token in tokens {
        let style = match token.role {
            Role::Keyword => Style::Keyword,
            Role::Symbol | Role::Ellipsis => Style::Symbol,
            Role::Name => Style::Name,
            Role::Number => Style::Number,
            Role::Meta | Role::Unknown => Style::Meta,
            Role::Abbreviation => Style::Abbreviation,
            Role::Space => Style::Space,
            Role::Text => {
                line.extend(prose(&token.text));
                continue;
            }
        };
        push_word(
            &mut line,
            Span { depth: token.depth, marked: token.marked, ..Span::new(style, &token.text) },
        );
    }
    line
}

/// 1 where the brackets of a configuration open, and -1 where they close. Unlike `<` between two numbers,
/// they have no space on the inside.
fn angle(line: &[Span], at: usize) -> i32 {
    let is_tight = |side: Option<&Span>| side.is_some_and(|span| span.style != Style::Space);
    match &*line[at].text {
        "⟨" | "<" => i32::from(is_tight(line.get(at + 1))),
        "⟩" | ">" => -i32::from(is_tight(line[..at].last())),
        _ => 0,
    }
}

/// How bad it is to break at the space `at`: better in an outer construct, before `then` or after a comma.
fn badness(line: &[Span], at: usize) -> u32 {
    let (before, after) = (&line[at - 1], line.get(at + 1));
    let leads = |span: &Span| span.style == Style::Keyword || span.style == Style::Symbol && span.text != "(";
    let closes = matches!(&*before.text, ")" | "]" | "}") || angle(line, at - 1) < 0;
    let is_natural =
        matches!(&*before.text, "," | ";") || after.is_some_and(leads) && (closes || !leads(before));
    let is_prose = before.style == Style::Prose || after.is_some_and(|span| span.style == Style::Prose);
    let starts_body = before.style == Style::Symbol && after.is_some_and(|span| span.style == Style::Keyword);
    let penalty = if is_natural { 0 } else { 3 - 2 * u32::from(starts_body) };
    if is_prose { 0 } else { 2 * line[at].depth + penalty }
}

impl Page {
    /// Breaks `line` to fit `width`, indenting all but the first line by `indent` spaces.
    pub fn wrap(&self, mut line: &[Span], width: usize, indent: usize) -> Vec<Line> {
        let mut lines: Vec<Line> = Vec::new();
        loop {
            let mut current = vec![Span::space(); if lines.is_empty() { 0 } else { indent }];
            let (mut used, mut best, mut end) = (self.measure(&current), None, line.len());
            let mut angles: i32 = 0;
            for (at, span) in line.iter().enumerate() {
                angles += angle(line, at);
                if span.style == Style::Space && at > 0 {
                    // A break that leaves most of the line empty is a last resort.
                    let cost =
                        if used < width / 3 { i32::MAX } else { badness(line, at) as i32 + 2 * angles };
                    best = best.filter(|&(least, _)| least < cost).or(Some((cost, at)));
                }
                used += (self.span_width)(span);
                if used > width && at > 0 {
                    end = best.map_or(at, |(_, at)| at);
                    break;
                }
            }
            current.extend_from_slice(&line[..end]);
            lines.push(current);
            line = &line[end..];
            line = &line[line.iter().take_while(|span| span.style == Style::Space).count()..];
            if line.is_empty() {
                return lines;
            }
        }
    }
}

/// What follows an assumption, which has no bar.
pub(crate) fn assumed() -> Line {
    vec![Span::space(), Span::new(Style::Rule, "(assumed)")]
}

/// Whether `line` ends as an assumption does.
pub(crate) fn is_assumed(line: &[Span]) -> bool {
    line.last() == assumed().last()
}
