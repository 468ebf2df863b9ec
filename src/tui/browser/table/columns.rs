//! The columns of a trace beside its terms: one for each location of a small store, or else one for the
//! store. They only ever grow, so the table keeps still as it scrolls.

use ratatui::text::{Line, Span};

use crate::layout::{self, Page};
use crate::syntax::{Phrase, printable, without_article};
use crate::term::Term;
use crate::tui::pane;
use crate::tui::pen::Pen;

pub(super) const GAP: usize = 2;
const MOST_LOCATIONS: usize = 8;
/// A value or a store that is wider than this goes by its name.
const WIDEST_VALUE: usize = 22;
const WIDEST_STORE: usize = 34;

#[derive(Clone)]
pub(super) struct Column {
    slot: usize,
    /// `None` for all of the store.
    key: Option<Term>,
    heading: String,
    pub width: usize,
}

/// What a configuration has beside its term.
struct Part {
    whole: Column,
    /// `None` once it is seen not to be a small map.
    locations: Option<Vec<Column>>,
}

#[derive(Default)]
pub(super) struct Columns(Vec<Part>);

/// The keys and values of `store`, if it is a small map.
fn cells(pen: Pen, store: Term) -> Option<Vec<(Term, Term)>> {
    let terms = &pen.forest.terms;
    let list = terms.list_info(store).filter(|list| list.keyed)?;
    let mut cells: Vec<(Term, Term)> = Vec::new();
    for item in terms.items(store).1 {
        let (key, &[_, value]) = (terms.key(&list, item), terms.args(item)) else { return None };
        if cells.len() == MOST_LOCATIONS || cells.iter().any(|cell| cell.0 == key) {
            return None;
        }
        cells.push((key, value));
    }
    Some(cells)
}

/// `term` written out if that fits in `width`, or else its name.
fn written(pen: Pen, term: Term, width: usize) -> Option<layout::Line> {
    let name =
        || pen.legend.name(term).map(|name| vec![layout::Span::new(layout::Style::Abbreviation, &name)]);
    pen.full(&Phrase::default().term(term), width).or_else(name)
}

fn measured(line: &[layout::Span]) -> usize {
    Page::terminal(0).measure(line)
}

impl Part {
    fn take_in(&mut self, pen: Pen, store: Term) {
        let width = written(pen, store, WIDEST_STORE).map_or(WIDEST_STORE, |line| measured(&line));
        self.whole.width = self.whole.width.max(width);
        self.locations = self.locations.take().and_then(|mut columns| {
            for (key, value) in cells(pen, store)? {
                let at = columns.iter().position(|column| column.key == Some(key)).unwrap_or_else(|| {
                    let heading = pen.term(key, WIDEST_VALUE);
                    columns.push(Column {
                        key: Some(key),
                        width: heading.width(),
                        heading: heading.to_string(),
                        ..self.whole
                    });
                    columns.len() - 1
                });
                columns[at].width = columns[at].width.max(measured(&written(pen, value, WIDEST_VALUE)?));
            }
            Some(columns).filter(|columns| columns.len() <= MOST_LOCATIONS)
        });
    }
}

/// What the terms of a slot are called: "store".
pub(super) fn noun(pen: Pen, configuration: Term, slot: usize) -> String {
    let terms = &pen.forest.terms;
    let noun = &terms.signature().sort(terms.info(configuration).slots[slot]).noun;
    printable(without_article(noun).unwrap_or(noun))
}

impl Columns {
    /// Makes room for what `configuration` holds.
    pub fn take_in(&mut self, pen: Pen, configuration: Term) {
        let form = pen.forest.form(configuration);
        for (index, &slot) in form.inputs.iter().filter(|&&slot| slot != form.subject).enumerate() {
            if index == self.0.len() {
                let heading = noun(pen, configuration, slot);
                let whole = Column { slot, key: None, width: Line::from(&*heading).width(), heading };
                self.0.push(Part { whole, locations: Some(Vec::new()) });
            }
            self.0[index].take_in(pen, pen.forest.terms.arg(configuration, slot));
        }
    }

    /// Columns that take about `room` at most.
    pub fn within(&self, room: usize) -> Vec<Column> {
        let share = room
            / self
                .0
                .iter()
                .filter(|part| part.locations.as_ref().is_none_or(|it| !it.is_empty()))
                .count()
                .max(1);
        let fits =
            |columns: &Vec<Column>| columns.iter().map(|column| column.width + GAP).sum::<usize>() <= share;
        let chosen = |part: &Part| {
            let whole = || {
                vec![Column {
                    width: part.whole.width.min(share.saturating_sub(GAP).max(4)),
                    ..part.whole.clone()
                }]
            };
            part.locations.clone().filter(fits).unwrap_or_else(whole)
        };
        self.0.iter().flat_map(chosen).collect()
    }
}

impl Column {
    fn content(&self, pen: Pen, configuration: Term) -> Option<Term> {
        let store = pen.forest.terms.arg(configuration, self.slot);
        let Some(key) = self.key else { return Some(store) };
        cells(pen, store)?.into_iter().find(|cell| cell.0 == key).map(|cell| cell.1)
    }

    /// Numbers line up at the right, and stores at the left.
    fn aligned(&self, line: Line<'static>) -> Line<'static> {
        let (left, right) =
            if self.key.is_some() { (Line::default(), line) } else { (line, Line::default()) };
        pane::justified(left, right, self.width)
    }

    pub fn heading(&self, pen: Pen) -> Line<'static> {
        self.aligned(pane::cut(
            Span::styled(self.heading.clone(), pen.theme.muted).into(),
            self.width,
            pen.theme,
        ))
    }

    /// What `configuration` has here, marked if `before` has something else.
    pub fn cell(&self, pen: Pen, configuration: Term, before: Term) -> Line<'static> {
        let Some(term) = self.content(pen, configuration) else { return self.aligned(Line::default()) };
        let mut line = written(pen, term, self.width)
            .map_or_else(|| pen.term(term, self.width), |line| pen.styled(&line));
        if self.content(pen, before) != Some(term) {
            line.spans.iter_mut().for_each(|span| span.style = pen.theme.marked);
        }
        self.aligned(line)
    }
}
