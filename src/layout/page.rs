//! The room that there is, and how much of it text takes: in cells on a terminal, and in hundredths
//! of an em on paper.

use unicode_normalization::UnicodeNormalization;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::{Span, Style};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Page {
    pub width: usize,
    /// The height of the tallest part.
    pub height: usize,
    pub span_width: fn(&Span) -> usize,
    pub line_height: usize,
    pub bar_height: usize,
    /// Between premises, between rows of them, and between a bar and its label.
    pub gap: usize,
    pub row_gap: usize,
    pub label_gap: usize,
    /// What a bar reaches past the text on each side.
    pub overhang: usize,
    /// What the name of a part takes beside it.
    pub name_width: usize,
    /// A bar spans whole premise trees, rather than just their conclusions.
    pub long_bars: bool,
    /// The most premises side by side.
    pub max_premises: usize,
}

impl Page {
    /// A width or height that everything fits, and that can still be added to.
    pub const ENDLESS: usize = usize::MAX / 4;
    /// On paper, a column is half an em.
    pub const COLUMN: usize = 50;

    pub fn terminal(columns: usize) -> Page {
        Page {
            width: columns,
            height: 60,
            span_width: |span| span.text.width(),
            line_height: 1,
            bar_height: 1,
            gap: 3,
            row_gap: 1,
            label_gap: 1,
            overhang: 0,
            name_width: 0,
            long_bars: false,
            max_premises: usize::MAX,
        }
    }

    /// A4 less its margins, for Computer Modern at 10 points.
    pub fn paper(columns: usize) -> Page {
        Page {
            width: columns * Page::COLUMN,
            height: 6000,
            span_width: typeset_width,
            line_height: 130,
            bar_height: 50,
            gap: 150,
            row_gap: 70,
            label_gap: 40,
            overhang: 10,
            name_width: 7 * Page::COLUMN,
            long_bars: false,
            max_premises: usize::MAX,
        }
    }

    pub fn measure(&self, line: &[Span]) -> usize {
        line.iter().map(self.span_width).sum()
    }
}

/// A little more than the width of `c` in Computer Modern.
fn glyph_width(c: char) -> usize {
    match c {
        '′' | ',' | '.' | ':' | ';' | '|' | '!' | '[' | ']' | '\'' | '`' | 'l' => 28,
        'i' | 'j' => 31,
        ' ' | 'f' | 't' => 34,
        '(' | ')' | '⟨' | '⟩' | 'I' | '⦇' | '⦈' => 40,
        'r' | 's' | '₀'..='₉' => 44,
        'c' | 'e' | 'v' | 'x' | 'y' | 'z' => 47,
        'n' | 'u' => 55,
        'm' | '#' | '%' => 84,
        'w' => 69,
        'a'..='z' | '0'..='9' | '{' | '}' | '*' | '/' | '?' | '_' | '"' | '‖' | '∅' => 51,
        '⊢' | '⊣' | '⇓' | 'α'..='ω' | 'Γ' => 62,
        'M' | 'W' => 102,
        'A'..='Z' | '!'..='~' | '≤' | '≥' | '≠' | '∈' | '∉' | '⊕' | '×' | 'Α'..='Ω' | '𝒟' => {
            78
        }
        '…' => 120,
        '⟵'..='⟿' => 165,
        _ if c.width() == Some(0) => 0,
        _ => 100,
    }
}

fn typeset_width(span: &Span) -> usize {
    let glyphs = |width: fn(char) -> usize| {
        let base = |c: char| if c.is_alphabetic() { c.nfd().next().unwrap_or(c) } else { c };
        span.text.chars().map(base).map(width).sum::<usize>()
    };
    match span.style {
        Style::Blank => span.text.len() * Page::COLUMN,
        // Small capitals, at four fifths of the size.
        Style::Rule => glyphs(|c| if c.is_lowercase() { 50 } else { glyph_width(c) * 9 / 10 }),
        // Slanted letters lean out of their boxes.
        Style::Name | Style::Meta | Style::Abbreviation => glyphs(glyph_width) + 12,
        _ => glyphs(glyph_width),
    }
}
