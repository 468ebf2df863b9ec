//! The room that there is, and how much of it text takes: in cells on a terminal, and in hundredths
//! of an em on paper.

use unicode_width::UnicodeWidthStr;

use super::{Line, Span};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Page {
    pub width: usize,
    /// The height of the tallest part.
    pub height: usize,
    pub span_width: fn(&Span) -> usize,
    pub line_height: usize,
    pub bar_height: usize,
    /// Between premises, above a row of them that has several lines, and between a bar and its label.
    pub gap: usize,
    pub row_gap: usize,
    pub label_gap: usize,
    /// What a bar reaches past the text on each side.
    pub overhang: usize,
    /// What the name of a part takes beside it.
    pub name_width: usize,
    /// Under so many rows or more, a bar spans whole premise trees rather than just their conclusions.
    pub long_bars_from: usize,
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
            long_bars_from: usize::MAX,
        }
    }

    /// As tall as A4 and Letter both allow at 10 points.
    pub fn paper(columns: usize, span_width: fn(&Span) -> usize) -> Page {
        Page {
            width: columns * Page::COLUMN,
            height: 6000,
            span_width,
            line_height: 130,
            bar_height: 50,
            gap: 150,
            row_gap: 70,
            label_gap: 40,
            overhang: 10,
            name_width: 7 * Page::COLUMN,
            long_bars_from: usize::MAX,
        }
    }

    pub fn measure(&self, line: &[Span]) -> usize {
        line.iter().map(self.span_width).sum()
    }

    /// The width and height of `lines`.
    pub fn size(&self, lines: &[Line]) -> (usize, usize) {
        (lines.iter().map(|line| self.measure(line)).max().unwrap_or(0), lines.len() * self.line_height)
    }
}
