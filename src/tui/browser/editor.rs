//! Editing the program in place, with a verdict on it whenever the typing pauses.

use std::time::{Duration, Instant};

use crossterm::event::Event;
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;
use ratatui::text::Line;
use ratatui_textarea::{CursorMove, DataCursor, WrapMode};

use super::verdict::Verdict;
use crate::tui::field::Field;
use crate::tui::job::{self, Job};
use crate::tui::{Document, Theme, keys, pane};

/// A word that is half typed is nearly always an error, so the verdict waits this long for the next key.
const PAUSE: Duration = Duration::from_millis(200);
const VERDICT_ROWS: u16 = 5;

pub(super) struct Editor {
    field: Field,
    /// When to work out a verdict, while the text has none under way.
    due: Option<Instant>,
    /// Only one at a time, as parsing cannot be stopped.
    job: Option<Job<Verdict>>,
    verdict: Option<Verdict>,
    /// Where the text was drawn.
    drawn: Rect,
}

impl Editor {
    /// Starts with the cursor at the byte `offset`.
    pub fn new(document: &Document, offset: usize) -> Self {
        let program = &document.problem.program;
        let (line, column) = program.position(offset);
        let mut editor = Editor {
            field: Field::lines(&program.text),
            due: Some(Instant::now()),
            job: None,
            verdict: None,
            drawn: Rect::ZERO,
        };
        editor.jump(DataCursor(line - 1, column - 1));
        let area = &mut editor.field.area;
        area.set_wrap_mode(WrapMode::WordOrGlyph);
        area.set_cursor_line_style(Style::new());
        area.set_cursor_style(Style::new());
        editor
    }

    pub fn text(&self) -> String {
        self.field.area.lines().join("\n")
    }

    /// Whether there is nothing but comments.
    pub fn is_blank(&self) -> bool {
        self.field
            .area
            .lines()
            .iter()
            .map(|line| line.trim())
            .all(|line| line.is_empty() || line.starts_with("//"))
    }

    fn jump(&mut self, DataCursor(line, column): DataCursor) {
        let [line, column] = [line, column].map(|index| u16::try_from(index).unwrap_or(u16::MAX));
        self.field.area.cancel_selection();
        self.field.area.move_cursor(CursorMove::Jump(line, column));
    }

    /// The place in the text that was drawn at a cell of the screen.
    fn place_at(&self, x: u16, y: u16) -> DataCursor {
        let area = &self.field.area;
        let row = usize::from(area.scroll_offset().0) + usize::from(y - self.drawn.y);
        area.screen_to_data(row, (x - self.drawn.x).saturating_sub(area.line_number_width()).into())
    }

    pub fn handle(&mut self, event: &Event) {
        if let Some(point) = keys::click(event).filter(|&point| self.drawn.contains(point)) {
            self.jump(self.place_at(point.x, point.y));
        } else if self.field.handle(event) {
            self.due = Some(Instant::now() + PAUSE);
        }
    }

    pub fn pace(&self) -> Option<Duration> {
        (self.due.is_some() || self.job.is_some()).then_some(job::PACE)
    }

    /// Says whether there is a new verdict.
    pub fn tick(&mut self, document: &Document, theme: &Theme) -> bool {
        if self.job.is_none() && self.due.take_if(|due| *due <= Instant::now()).is_some() {
            if self.is_blank() {
                self.verdict = None;
                return true;
            }
            let (document, text, is_unicode) = (document.clone(), self.text(), theme.unicode);
            self.job = Some(Job::start(move |cancel_token| {
                Ok(Verdict::of(document, &text, cancel_token, is_unicode))
            }));
        }
        let Some(verdict) = self.job.as_ref().and_then(|job| job.finished_within(Duration::ZERO)) else {
            return false;
        };
        (self.job, self.verdict) = (None, verdict.ok());
        true
    }

    pub fn draw(&mut self, frame: &mut Frame, area: Rect, theme: &Theme) {
        let rows = [Constraint::Fill(1), Constraint::Length(VERDICT_ROWS.min(area.height / 3))];
        let [text, below] = Layout::vertical(rows).areas(area);
        self.drawn = pane::titled(frame, text, Line::styled("Editing the program", theme.strong), theme);
        if !self.drawn.is_empty() {
            self.draw_text(frame, theme);
        }
        let below = pane::titled(frame, below, Line::styled("So far", theme.strong), theme);
        let lines = match &self.verdict {
            Some(verdict) => verdict.lines(usize::from(below.width), theme),
            None if self.is_blank() => vec![Line::styled("Type or paste a program.", theme.muted)],
            None => Vec::new(),
        };
        pane::lines(frame, below, lines, theme);
    }

    fn draw_text(&mut self, frame: &mut Frame, theme: &Theme) {
        let (area, drawn) = (&mut *self.field.area, self.drawn);
        area.set_line_number_style(theme.muted);
        area.set_selection_style(theme.cursor);
        frame.render_widget(&*area, drawn);
        let (cursor, left) = (area.screen_cursor(), drawn.x + area.line_number_width());
        let row = cursor.row.saturating_sub(area.scroll_offset().0.into()).min(usize::from(drawn.height) - 1);
        // After a full row, the cursor is in the margin.
        let x = (usize::from(left) + cursor.col).min(drawn.right().into());
        frame.set_cursor_position((x as u16, drawn.y + row as u16));

        // Since the last key, the fault may have moved.
        let verdict = self.verdict.as_ref().filter(|_| self.pace().is_none());
        let Some(range) = verdict.and_then(|verdict| verdict.range.as_ref()) else { return };
        let buffer = frame.buffer_mut();
        for y in drawn.top()..drawn.bottom() {
            let is_at_fault = |&x: &u16| {
                let DataCursor(line, column) = self.place_at(x, y);
                buffer[(x, y)].symbol() != " " && range.contains(&(line, column))
            };
            let cells = left..drawn.right();
            if let (Some(first), Some(last)) =
                (cells.clone().find(is_at_fault), cells.rev().find(is_at_fault))
            {
                buffer.set_style(Rect::new(first, y, last + 1 - first, 1), theme.bad.underlined());
            }
        }
    }
}
