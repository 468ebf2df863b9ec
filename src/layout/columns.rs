//! The columns of a trace beside its terms: one for each location of a small store, or else one for the
//! store, and one for a step's label. They only ever grow, so a table on the screen keeps still as it scrolls. Widths are in characters.

use super::{Legend, Line, Page, Span, Style, prose, spans};
use crate::proof::NodeId;
use crate::syntax::{Phrase, Role, without_article};
use crate::term::Term;

const MOST_LOCATIONS: usize = 8;
/// A value or a store that is wider than this goes by its name.
const WIDEST_VALUE: usize = 22;
const WIDEST_STORE: usize = 34;
/// The printer's limit counts bytes and tokens. This many are enough for one character.
const BYTES_PER_COLUMN: usize = 5;

#[derive(Clone)]
pub(crate) struct Column {
    slot: usize,
    /// `None` for all of the store.
    pub key: Option<Term>,
    /// It holds the label of the step that led to the row.
    pub is_label: bool,
    pub heading: Line,
    pub width: usize,
}

/// What a configuration has beside its term.
struct State {
    whole: Column,
    /// `None` once it is seen not to be a small map.
    locations: Option<Vec<Column>>,
}

#[derive(Default)]
pub(crate) struct Columns(Vec<State>);

fn measured(line: &[Span]) -> usize {
    Page::terminal(0).measure(line)
}

impl Legend<'_> {
    /// The keys and values of `store`, if it is a small map.
    fn cells(&self, store: Term) -> Option<Vec<(Term, Term)>> {
        let terms = &self.forest.terms;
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
    pub fn within(&self, term: Term, width: usize) -> Option<Line> {
        let tokens = Legend { limit: BYTES_PER_COLUMN * (width + 1), ..*self }
            .tokens(&self.rephrased(&Phrase::default().term(term)));
        let is_cut = tokens.last().is_some_and(|last| last.role == Role::Ellipsis && last.depth == 0);
        let name = || self.name(term).map(|name| vec![Span::new(Style::Abbreviation, &name)]);
        Some(spans(tokens)).filter(|line| !is_cut && measured(line) <= width).or_else(name)
    }

    /// What the terms of a slot are called: "store".
    pub fn noun(&self, configuration: Term, slot: usize) -> Line {
        let terms = &self.forest.terms;
        let noun = &terms.signature().sort(terms.info(configuration).slots[slot]).noun;
        prose(without_article(noun).unwrap_or(noun))
    }
}

impl State {
    fn take_in(&mut self, legend: &Legend, store: Term) {
        let width = legend.within(store, WIDEST_STORE).map_or(WIDEST_STORE, |line| measured(&line));
        self.whole.width = self.whole.width.max(width);
        self.locations = self.locations.take().and_then(|mut columns| {
            for (key, value) in legend.cells(store)? {
                if columns.iter().all(|column| column.key != Some(key)) {
                    let heading = legend.within(key, WIDEST_VALUE)?;
                    columns.push(Column { key: Some(key), width: measured(&heading), heading, ..self.whole });
                }
                let column = columns.iter_mut().find(|column| column.key == Some(key))?;
                column.width = column.width.max(measured(&legend.within(value, WIDEST_VALUE)?));
            }
            Some(columns).filter(|columns| columns.len() <= MOST_LOCATIONS)
        });
    }
}

impl Columns {
    pub const GAP: usize = 2;

    /// Makes room for what `configuration` holds, and for the label of the `step` that led to it.
    pub fn take_in(&mut self, legend: &Legend, configuration: Term, step: Option<NodeId>) {
        let forest = legend.forest;
        let (subject, labels) = (forest.form(configuration).subject, forest.label_slots(configuration));
        let stores = forest.shown_slots(configuration).into_iter().filter(|&slot| slot != subject);
        for (index, slot) in stores.chain(labels.iter().copied()).enumerate() {
            let is_label = labels.contains(&slot);
            if index == self.0.len() {
                let heading = if is_label { prose("label") } else { legend.noun(configuration, slot) };
                let whole = Column { slot, key: None, is_label, width: measured(&heading), heading };
                self.0.push(State { whole, locations: (!is_label).then(Vec::new) });
            }
            if let Some(holder) =
                if is_label { step.map(|it| forest.judgement(it)) } else { Some(configuration) }
            {
                self.0[index].take_in(legend, forest.terms.arg(holder, slot));
            }
        }
    }

    /// Columns that take about `room` at most.
    pub fn within(&self, room: usize) -> Vec<Column> {
        let is_shown = |state: &&State| state.locations.as_ref().is_none_or(|it| !it.is_empty());
        let share = room / self.0.iter().filter(is_shown).count().max(1);
        let fits = |columns: &Vec<Column>| {
            columns.iter().map(|column| column.width + Self::GAP).sum::<usize>() <= share
        };
        let chosen = |state: &State| {
            let width = state.whole.width.min(share.saturating_sub(Self::GAP).max(4));
            state
                .locations
                .clone()
                .filter(fits)
                .unwrap_or_else(|| vec![Column { width, ..state.whole.clone() }])
        };
        self.0.iter().flat_map(chosen).collect()
    }
}

impl Column {
    pub fn content(&self, legend: &Legend, configuration: Term, step: Option<NodeId>) -> Option<Term> {
        if self.is_label {
            return step.map(|step| legend.forest.terms.arg(legend.forest.judgement(step), self.slot));
        }
        // A configuration that is only a result still holds the store of the one before.
        legend.forest.terminal(configuration).is_none().then_some(())?;
        let store = legend.forest.terms.arg(configuration, self.slot);
        let Some(key) = self.key else { return Some(store) };
        legend.cells(store)?.into_iter().find(|cell| cell.0 == key).map(|cell| cell.1)
    }
}
