//! Moving through a trace, by the rows that its table lists.

use crossterm::event::{Event, KeyCode};
use ratatui::text::{Line, Span};

use super::stepper::{Move, Stepper};
use super::table::Table;
use crate::search::{Run, Trace};
use crate::syntax;
use crate::tui::{Theme, keys, pane};

const PAGE: isize = 10;

impl Stepper {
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
