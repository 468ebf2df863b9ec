//! One line of typed input.

use crossterm::event::{Event, KeyCode};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthChar;

use super::field::Field;
use super::{Theme, keys};

/// What an event did to a prompt or a picker.
pub(super) enum Reply<T> {
    Pending,
    Cancelled,
    Done(T),
}

impl<T> Reply<T> {
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Reply<U> {
        match self {
            Reply::Pending => Reply::Pending,
            Reply::Cancelled => Reply::Cancelled,
            Reply::Done(value) => Reply::Done(change(value)),
        }
    }
}

pub(super) struct Prompt {
    pub label: String,
    field: Field,
}

impl Prompt {
    pub fn new(label: impl Into<String>, text: &str) -> Self {
        Prompt { label: label.into(), field: Field::line(text) }
    }

    pub fn text(&self) -> &str {
        &self.field.area.lines()[0]
    }

    /// How many characters stand before the cursor.
    pub fn cursor(&self) -> usize {
        self.field.area.cursor().1
    }

    pub fn handle(&mut self, event: &Event) -> Reply<String> {
        match keys::plain(event) {
            Some(KeyCode::Enter) => return Reply::Done(self.text().to_owned()),
            Some(KeyCode::Esc) => return Reply::Cancelled,
            _ => self.field.handle(event),
        };
        Reply::Pending
    }

    /// Draws on the first row of `area`, and puts the terminal's cursor there.
    pub fn draw(&self, frame: &mut Frame, area: Rect, theme: &Theme) {
        let label = Span::styled(format!("{} ", self.label), theme.accent.bold());
        let columns =
            [Constraint::Length((label.width() as u16).min(area.width * 2 / 3)), Constraint::Fill(1)];
        let [left, right] = Layout::horizontal(columns).areas(Rect { height: area.height.min(1), ..area });
        frame.render_widget(label, left);
        if right.is_empty() {
            return;
        }
        // As much before the cursor as fits, and then what follows it.
        let (chars, cursor): (Vec<char>, _) = (self.text().chars().collect(), self.field.area.cursor().1);
        let (mut first, mut column) = (cursor, 0);
        while let Some(width) = chars[..first].last().map(|c| c.width().unwrap_or(0) as u16)
            && column + width < right.width
        {
            (first, column) = (first - 1, column + width);
        }
        let (from, to) = self.field.area.selection_range().map_or((0, 0), |(from, to)| (from.1, to.1));
        let piece = |from: usize, to: usize, style| {
            Span::styled(String::from_iter(&chars[from.max(first)..to.max(first)]), style)
        };
        let pieces = [
            piece(0, from, Style::new()),
            piece(from, to, theme.cursor),
            piece(to, chars.len(), Style::new()),
        ];
        frame.render_widget(Line::from_iter(pieces), right);
        frame.set_cursor_position((right.x + column, right.y));
    }
}
