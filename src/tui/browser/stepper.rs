//! A trace, one step at a time, with the other steps that could have been taken.

use crossterm::event::{Event, KeyCode};
use ratatui::text::{Line, Span};

use super::table::Table;
use crate::proof::{Forest, NodeId};
use crate::search::{Run, Trace};
use crate::syntax;
use crate::term::Term;
use crate::tui::{Theme, keys, pane};

/// A redex is traced back to the source through at most this many steps.
const TRACEABLE: usize = 200;
const PAGE: isize = 10;

pub(super) struct Stepper {
    /// How many steps have been taken. The next is on show, unless this is the end.
    pub at: usize,
    pub is_playing: bool,
    /// The steps that are possible here, and which of them is on show and which the trace takes.
    pub options: Vec<NodeId>,
    pub shown: usize,
    taken: usize,
    /// The configuration that each of them leads to, and the last of the trace.
    targets: Vec<Term>,
    end: Term,
}

pub(super) enum Move {
    To(usize),
    /// Another of the possible steps is on show.
    Preview,
    /// The run must go on from this trace instead.
    Branch(Trace),
}

/// Search may derive one step twice, as two nodes.
fn is_same(forest: &Forest, a: NodeId, b: NodeId) -> bool {
    let essence = |step| (forest.terms.args(forest.judgement(step)), forest.rule(step), forest.redex(step).1);
    a == b || essence(a) == essence(b)
}

impl Stepper {
    pub fn new(run: &mut Run, at: usize) -> Option<Stepper> {
        run.search.restart_count();
        let trace = run.trace.as_ref()?;
        let at = at.min(trace.steps.len());
        let (here, step) = (trace.configuration(&mut run.forest, at), trace.steps.get(at).copied());
        let end = trace.configuration(&mut run.forest, trace.steps.len());
        let mut options = match step {
            Some(_) if run.forest.form(here).many => {
                run.search.steps_from(&mut run.forest, here).unwrap_or_default()
            }
            _ => Vec::new(),
        };
        let taken = step.and_then(|step| options.iter().position(|&other| is_same(&run.forest, step, other)));
        match (step, taken) {
            (Some(step), Some(taken)) => options[taken] = step,
            _ => options = step.into_iter().collect(),
        }
        let taken = taken.unwrap_or(0);
        let targets = options.iter().map(|&option| run.forest.after(option)).collect();
        Some(Stepper { at, is_playing: false, options, shown: taken, taken, targets, end })
    }

    /// The step on show.
    pub fn step(&self) -> Option<NodeId> {
        self.options.get(self.shown).copied()
    }

    pub fn has_choice(&self) -> bool {
        self.options.len() > 1
    }

    /// The last row of the table. That is the line after the last step, unless the step on show is not the
    /// trace's, when what would follow it is not known.
    pub fn last_row(&self, run: &Run) -> usize {
        if self.shown == self.taken { run.roots().len() + 1 } else { self.at + 1 }
    }

    /// The step that starts from a row.
    pub fn next(&self, run: &Run, row: usize) -> Option<NodeId> {
        if row == self.at {
            self.step()
        } else {
            run.roots().get(row).copied().filter(|_| row < self.last_row(run))
        }
    }

    /// The configuration after `row` steps, and the last of those steps.
    pub fn row(&self, run: &Run, row: usize) -> Option<(Term, Option<NodeId>)> {
        if row == self.at + 1 {
            return Some((*self.targets.get(self.shown)?, self.step()));
        }
        let steps = run.roots();
        let configuration = steps.get(row).map_or(self.end, |&next| run.forest.judgement(next));
        (row <= steps.len()).then(|| (configuration, row.checked_sub(1).map(|last| steps[last])))
    }

    /// Where the redex came from in the program.
    pub fn span(&self, run: &Run) -> Option<syntax::Span> {
        let (forest, places, trace) = (&run.forest, &run.parsed.occurrences, run.trace.as_ref()?);
        let path = forest.redex_path(self.step().filter(|_| self.at <= TRACEABLE)?);
        let first =
            places.find(places.root, forest.terms.arg(trace.start, forest.form(trace.start).subject))?;
        Some(places.span(places.at(first, &forest.origin(&trace.steps[..self.at], path))?))
    }

    /// To the step of the listed row that is `count` on from this one's.
    fn by(&self, table: &Table, count: isize) -> Move {
        Move::To(table.moved(self.at + 1, count).saturating_sub(1))
    }

    pub fn forward(&self, run: &Run, table: &Table) -> Move {
        match (&run.trace, self.step()) {
            (Some(trace), Some(step)) if self.shown != self.taken => {
                Move::Branch(Trace { start: trace.start, steps: [&trace.steps[..self.at], &[step]].concat() })
            }
            _ => self.by(table, 1),
        }
    }

    pub fn handle(&mut self, run: &Run, table: &Table, event: &Event) -> Option<Move> {
        if let Some(row) = table.hit(event) {
            return Some(Move::To(row.saturating_sub(1)));
        }
        Some(match keys::motion(event)? {
            KeyCode::Char('n') => self.forward(run, table),
            KeyCode::Char('p') => self.by(table, -1),
            KeyCode::Down if table.is_whole => self.forward(run, table),
            KeyCode::Up if table.is_whole => self.by(table, -1),
            KeyCode::PageDown => self.by(table, PAGE),
            KeyCode::PageUp => self.by(table, -PAGE),
            KeyCode::Home => Move::To(0),
            KeyCode::End => Move::To(usize::MAX),
            KeyCode::Char(key @ ('c' | 'C')) if self.has_choice() => {
                let count = self.options.len();
                self.shown = (self.shown + if key == 'c' { 1 } else { count - 1 }) % count;
                Move::Preview
            }
            _ => return None,
        })
    }

    pub fn title(&self, run: &Run, table: &Table, theme: &Theme) -> Line<'static> {
        let total = run.roots().len();
        let title = match self.step() {
            Some(_) => format!("Step {} of {}", pane::grouped(self.at + 1), pane::grouped(total)),
            None => format!("After {}", pane::counted(total, "step")),
        };
        let mut line = Line::from(Span::styled(title, theme.strong));
        if self.has_choice() {
            let choice = format!("  {} steps are possible: c shows the next, n takes it", self.options.len());
            line.push_span(Span::styled(choice, theme.notice));
        }
        if !table.hidden.is_empty() {
            let hidden = format!("  hiding {}", table.hidden.join(", "));
            line.push_span(Span::styled(syntax::printable(&hidden), theme.notice));
        }
        line.extend(self.is_playing.then(|| Span::styled("  playing", theme.good)));
        line
    }
}
