//! One line of typed input.

use crossterm::event::{Event, KeyCode};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::Span;
use ratatui::widgets::Paragraph;
use tui_input::backend::crossterm::EventHandler;
use tui_input::{Input, InputRequest};

use super::{Theme, keys};
use crate::syntax::printable;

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
    input: Input,
}

impl Prompt {
    pub fn new(label: impl Into<String>, text: &str) -> Self {
        Prompt { label: label.into(), input: Input::new(printable(text)) }
    }

    pub fn text(&self) -> &str {
        self.input.value()
    }

    pub fn handle(&mut self, event: &Event) -> Reply<String> {
        match (keys::plain(event), event) {
            (Some(KeyCode::Enter), _) => return Reply::Done(self.text().to_owned()),
            (Some(KeyCode::Esc), _) => return Reply::Cancelled,
            (Some(KeyCode::Char(c)), _) => self.insert(&c.to_string()),
            (Some(KeyCode::Tab), _) => {}
            (_, Event::Paste(text)) => self.insert(text),
            _ => _ = self.input.handle_event(event),
        }
        Reply::Pending
    }

    fn insert(&mut self, text: &str) {
        for c in printable(&text.replace(['\n', '\r', '\t'], " ")).chars() {
            self.input.handle(InputRequest::InsertChar(c));
        }
    }

    /// Draws on the first row of `area`, and puts the terminal's cursor there.
    pub fn draw(&self, frame: &mut Frame, area: Rect, theme: &Theme) {
        let label = Span::styled(format!("{} ", self.label), theme.accent.bold());
        let columns =
            [Constraint::Length((label.width() as u16).min(area.width * 2 / 3)), Constraint::Fill(1)];
        let [left, right] = Layout::horizontal(columns).areas(Rect { height: area.height.min(1), ..area });
        frame.render_widget(label, left);
        if !right.is_empty() {
            let scroll = self.input.visual_scroll(usize::from(right.width) - 1);
            frame.render_widget(Paragraph::new(self.text()).scroll((0, scroll as u16)), right);
            let column = self.input.visual_cursor().saturating_sub(scroll) as u16;
            frame.set_cursor_position((right.x + column.min(right.width - 1), right.y));
        }
    }
}
