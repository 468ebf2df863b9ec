//! Styled text.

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

/// What follows an assumption, which has no bar.
pub(crate) fn assumed() -> Line {
    vec![Span::space(), Span::new(Style::Rule, "(assumed)")]
}

/// Whether `line` ends as an assumption does.
pub(crate) fn is_assumed(line: &[Span]) -> bool {
    line.last() == assumed().last()
}
