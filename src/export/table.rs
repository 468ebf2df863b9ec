//! Rows in columns, such as the steps of a trace, a grammar, or the names of a legend.

use crate::layout::{Line, Page, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Align {
    Left,
    Right,
    /// At the left, in the room that the other columns leave.
    Body,
}

pub(super) struct Column {
    /// The room before it, and where it starts.
    pub gap: usize,
    pub left: usize,
    pub width: usize,
    pub is_right: bool,
}

/// The lines of each cell.
pub(super) struct Row(pub Vec<Vec<Line>>);

pub(super) struct Table {
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    /// The first row names the columns.
    pub has_headings: bool,
}

impl Column {
    /// Where a cell of `width` starts.
    pub fn start(&self, width: usize) -> usize {
        self.left + if self.is_right { self.width.saturating_sub(width) } else { 0 }
    }
}

impl Row {
    /// Each line across the row, as its piece of each cell.
    pub fn lines(&self) -> impl Iterator<Item = Vec<&[Span]>> {
        let height = self.0.iter().map(Vec::len).max().unwrap_or(0);
        (0..height).map(|at| self.0.iter().map(|cell| cell.get(at).map_or(&[][..], Vec::as_slice)).collect())
    }
}

impl Table {
    /// `columns` has the room before each column, and its alignment. Cells are broken to fit `page`.
    pub fn new(page: &Page, columns: &[(usize, Align)], rows: &[Vec<Line>]) -> Table {
        let widest = |at: usize| rows.iter().map(|row| page.measure(&row[at])).max().unwrap_or(0);
        let fixed = |(at, &(_, align)): (usize, &(usize, Align))| {
            (align != Align::Body).then(|| widest(at).min(page.width / 3))
        };
        let widths: Vec<Option<usize>> = columns.iter().enumerate().map(fixed).collect();
        let taken: usize =
            widths.iter().flatten().copied().chain(columns.iter().map(|column| column.0)).sum();
        let room = page.width.saturating_sub(taken).max(page.width / 5);
        let cell = |(cell, width): (&Line, &Option<usize>)| page.wrap(cell, width.unwrap_or(room), 2);
        let rows: Vec<Row> =
            rows.iter().map(|row| Row(row.iter().zip(&widths).map(cell).collect())).collect();
        let mut end = 0;
        let column = |(at, &(gap, align)): (usize, &(usize, Align))| {
            let width = rows.iter().map(|row| page.size(&row.0[at]).0).max().unwrap_or(0);
            end += gap + width;
            Column { gap, left: end - width, width, is_right: align == Align::Right }
        };
        Table { columns: columns.iter().enumerate().map(column).collect(), rows, has_headings: false }
    }

    pub fn width(&self) -> usize {
        self.columns.last().map_or(0, |last| last.left + last.width)
    }
}
