//! The conclusion with a letter under each part, the fields, and what has been read so far.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::{Entry, Focus, Purpose};
use crate::layout::Legend;
use crate::syntax::{Phrase, Printer};
use crate::term::Kind;
use crate::tui::pane;
use crate::tui::renderer::Renderer;

/// A longer conclusion is cut off after about so many bytes.
pub(super) const MAX_SHOWN: usize = 400;
/// The fields scroll if they take more rows.
const MAX_FIELD_ROWS: usize = 4;

/// A character, and the lettered part or the field that it belongs to.
#[derive(Clone, Copy)]
struct Cell<T> {
    c: char,
    style: Style,
    owner: Option<T>,
    is_cursor: bool,
}

fn cells<T: Copy>(text: &str, style: Style, owner: Option<T>) -> impl Iterator<Item = Cell<T>> {
    text.chars().map(move |c| Cell { c, style, owner, is_cursor: false })
}

fn width<T>(cells: &[Cell<T>]) -> usize {
    cells.iter().map(|cell| cell.c.width().unwrap_or(0)).sum()
}

/// Breaks at a space, where one is near enough.
fn rows<T>(mut cells: &[Cell<T>], room: usize) -> Vec<&[Cell<T>]> {
    let mut rows = Vec::new();
    while !cells.is_empty() {
        let mut used = 0;
        let fitting = cells
            .iter()
            .take_while(|cell| (used += cell.c.width().unwrap_or(0), used <= room).1)
            .count()
            .max(1);
        let space = cells[..fitting]
            .iter()
            .rposition(|cell| cell.c == ' ')
            .filter(|&at| fitting < cells.len() && at > fitting / 2);
        let (row, rest) = cells.split_at(space.map_or(fitting, |at| at + 1));
        rows.push(row);
        cells = rest;
    }
    rows
}

fn line<T>(cells: &[Cell<T>]) -> Line<'static> {
    let runs = cells.chunk_by(|a, b| a.style == b.style);
    runs.map(|run| Span::styled(String::from_iter(run.iter().map(|cell| cell.c)), run[0].style)).collect()
}

/// Each run of `row` that has an owner, with its column and its width.
fn runs<T: Copy + PartialEq>(row: &[Cell<T>]) -> Vec<(T, usize, usize)> {
    let mut column = 0;
    let placed = row.chunk_by(|a, b| a.owner == b.owner).filter_map(|run| {
        column += width(run);
        Some((run[0].owner?, column - width(run), width(run)))
    });
    placed.collect()
}

/// An entry, ready to draw. Places are counted from its top left corner.
#[derive(Default)]
pub(in crate::tui::build) struct Picture {
    pub lines: Vec<Line<'static>>,
    cursor: (usize, usize),
    letters: Vec<(Rect, usize)>,
    boxes: Vec<(Rect, Focus)>,
}

fn place(row: usize, height: u16, column: usize, width: usize) -> Rect {
    Rect { x: column as u16, y: row as u16, width: width as u16, height }
}

impl Entry {
    fn conclusion(&self, renderer: Renderer, room: usize, picture: &mut Picture) {
        let (forest, theme) = (renderer.forest, renderer.theme);
        let phrase = Phrase::default().term(self.term_at(forest, &self.view));
        let spans = |mark| Legend { mark, limit: MAX_SHOWN, ..renderer.legend }.line(&phrase);
        let lead = match () {
            () if self.view.is_empty() => "",
            () if self.view == self.redex => "redex: ",
            () => "inside: ",
        };
        let mut all: Vec<Cell<usize>> = cells(lead, theme.muted, None).collect();
        let start = all.len();
        all.extend(
            renderer
                .styled(&spans(None))
                .spans
                .iter()
                .flat_map(|span| cells(&span.content, span.style, None)),
        );
        let paths = self.lettered(forest, renderer.legend.names);
        for (index, path) in paths.iter().enumerate() {
            let marks = Vec::from_iter(
                spans(Some(path)).into_iter().flat_map(|span| vec![span.marked; span.text.chars().count()]),
            );
            let ends = marks.iter().position(|&it| it).zip(marks.iter().rposition(|&it| it));
            let (first, last) = ends.unwrap_or((1, 0));
            all.iter_mut()
                .take(start + last + 1)
                .skip(start + first)
                .for_each(|cell| cell.owner = Some(index));
        }
        for row in rows(&all, room).into_iter().take(3) {
            let mut under = String::new();
            for (index, column, width) in runs(row) {
                picture.letters.push((place(picture.lines.len(), 2, column, width), index));
                let (letter, bar) = (char::from(b'a' + index as u8), theme.bar(width.saturating_sub(3)));
                let (left, right) =
                    bar.split_at(bar.char_indices().nth(width.saturating_sub(3) / 2).map_or(0, |(at, _)| at));
                under += &" ".repeat(column.saturating_sub(under.width()));
                under += &match width {
                    0..3 => letter.to_string(),
                    _ => format!("{}{left}{letter}{right}{}", theme.glyph("╰", "\\"), theme.glyph("╯", "/")),
                };
            }
            picture.lines.push(line(row));
            picture.lines.extend((!under.is_empty()).then(|| Line::styled(under, theme.accent)));
        }
    }

    fn field_cells(&self, renderer: Renderer, focus: Focus) -> Vec<Cell<Focus>> {
        let (forest, theme, owner) = (renderer.forest, renderer.theme, Some(focus));
        let (text, cursor, hint) = match focus {
            Focus::Redex => ("", 0, if self.redex.is_empty() { "all" } else { "picked" }),
            Focus::Field(field) => {
                let is_open = |same| forest.terms.kind(same) == Kind::Unknown;
                let hint = match self.template.parts.get(field) {
                    _ if self.purpose == Purpose::Name => ["", "the subject"][field],
                    Some(part) if part.same.is_none_or(is_open) && part.base.is_none() => "open",
                    Some(part) if part.same.is_some_and(is_open) && self.is_blank() => "open",
                    _ => "same",
                };
                (self.fields[field].text(), self.fields[field].cursor(), hint)
            }
        };
        let edge = if focus == self.focus { theme.accent.bold() } else { theme.muted };
        let mut all: Vec<Cell<Focus>> = cells("[", edge, owner).collect();
        all.extend(if text.is_empty() {
            cells(hint, theme.muted, owner)
        } else {
            cells(text, Style::new(), owner)
        });
        all.extend(
            cells(if focus == self.focus { " " } else { "" }, edge, owner).chain(cells("]", edge, owner)),
        );
        all.get_mut(1 + cursor).into_iter().for_each(|cell| cell.is_cursor = focus == self.focus);
        all
    }

    /// The form of the judgement, with a field in the place of each metavariable.
    fn form_cells(&self, renderer: Renderer) -> Vec<Cell<Focus>> {
        let (forest, theme) = (renderer.forest, renderer.theme);
        let words = |text: &str| Vec::from_iter(cells(text, theme.muted, None));
        if self.purpose == Purpose::Name {
            return [
                words("$"),
                self.field_cells(renderer, Focus::Field(0)),
                words(" = "),
                self.field_cells(renderer, Focus::Field(1)),
            ]
            .concat();
        }
        let form = forest.system.judgements[self.template.form].form;
        let tokens = |mark| {
            Printer { mark, unicode: theme.unicode, ..forest.printer() }
                .phrase_tokens(&Phrase::default().term(form))
        };
        let slots: Vec<[usize; 1]> = (0..self.fields.len()).map(|slot| [slot]).collect();
        let marked: Vec<_> = slots.iter().map(|path| tokens(Some(path))).collect();
        let (mut all, mut drawn) = (Vec::new(), Vec::new());
        for (index, token) in tokens(None).iter().enumerate() {
            match marked.iter().position(|tokens| tokens.get(index).is_some_and(|token| token.marked)) {
                None => all.extend(cells(&token.text, Style::new(), None)),
                Some(slot) if drawn.contains(&slot) => {}
                Some(slot) => {
                    drawn.push(slot);
                    if self.reduct() == Some(slot) {
                        all.extend(
                            [words("redex "), self.field_cells(renderer, Focus::Redex), words(" becomes ")]
                                .concat(),
                        );
                    }
                    all.extend(self.field_cells(renderer, Focus::Field(slot)));
                }
            }
        }
        all
    }

    pub(in crate::tui::build) fn picture(&self, renderer: Renderer, room: usize) -> Picture {
        let (mut picture, theme, room) = (Picture::default(), renderer.theme, room.max(1));
        self.conclusion(renderer, room, &mut picture);
        let fields = self.form_cells(renderer);
        let rows = rows(&fields, room);
        let at = rows.iter().position(|row| row.iter().any(|cell| cell.is_cursor)).unwrap_or(0);
        for row in rows.iter().skip(pane::top(at, rows.len(), MAX_FIELD_ROWS)).take(MAX_FIELD_ROWS) {
            let y = picture.lines.len();
            picture.boxes.extend(
                runs(row).into_iter().map(|(focus, column, width)| (place(y, 1, column, width), focus)),
            );
            picture.cursor = row
                .iter()
                .position(|cell| cell.is_cursor)
                .map_or(picture.cursor, |at| (y, width(&row[..at])));
            picture.lines.push(line(row));
        }
        const LEAD: &str = "reads: ";
        match &self.reading {
            _ if self.purpose == Purpose::Name => {}
            Ok(term) => {
                let lines =
                    renderer.lines(&Phrase::default().term(*term), room.saturating_sub(LEAD.len()), 2);
                for (index, mut line) in lines.into_iter().enumerate() {
                    line.spans.insert(
                        0,
                        Span::styled(
                            format!("{:1$}", if index == 0 { LEAD } else { "" }, LEAD.len()),
                            theme.muted,
                        ),
                    );
                    picture.lines.push(line);
                }
            }
            Err((_, words)) => picture
                .lines
                .extend(pane::prose(&format!("so far: {}", words[0]), theme.muted, room).into_iter().take(2)),
        }
        picture
    }

    /// Puts the terminal's cursor in its field, and notes what can be clicked.
    pub(in crate::tui::build) fn place(&mut self, frame: &mut Frame, area: Rect, picture: &Picture) {
        let moved = |at: Rect| Rect { x: area.x + at.x, y: area.y + at.y, ..at };
        self.letters = picture.letters.iter().map(|&(at, index)| (moved(at), index)).collect();
        self.boxes = picture.boxes.iter().map(|&(at, focus)| (moved(at), focus)).collect();
        let cursor = moved(place(picture.cursor.0, 1, picture.cursor.1, 1)).as_position();
        if area.contains(cursor) {
            frame.set_cursor_position(cursor);
        }
    }
}
