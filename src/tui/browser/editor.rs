//! Editing the program in place.

use crossterm::event::Event;
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;
use ratatui_textarea::{CursorMove, TextArea};

use crate::syntax::Source;
use crate::tui::{Theme, pane};

pub(super) struct Editor(TextArea<'static>);

impl Editor {
    /// Starts with the cursor at the byte `offset`.
    pub fn new(source: &Source, offset: usize) -> Self {
        let mut area = TextArea::from(source.text.split('\n'));
        let (line, column) = source.position(offset);
        let index = |place: usize| u16::try_from(place - 1).unwrap_or(u16::MAX);
        area.move_cursor(CursorMove::Jump(index(line), index(column)));
        area.set_cursor_line_style(Style::new());
        area.set_tab_length(2);
        Editor(area)
    }

    pub fn text(&self) -> String {
        self.0.lines().join("\n")
    }

    pub fn handle(&mut self, event: &Event) {
        // Through `Source`, so that no control character gets in.
        let typed = crate::tui::keys::plain(event).and_then(|key| key.as_char()).map(String::from);
        match typed.as_ref().or(match event {
            Event::Paste(text) => Some(text),
            _ => None,
        }) {
            Some(text) => self.0.insert_str(&*Source::new("", text).text),
            None => self.0.input(event.clone()),
        };
    }

    pub fn draw(&mut self, frame: &mut Frame, area: Rect, theme: &Theme) {
        let area = pane::titled(frame, area, Line::styled("Editing the program", theme.strong), theme);
        self.0.set_line_number_style(theme.muted);
        if !area.is_empty() {
            frame.render_widget(&self.0, area);
        }
    }
}
