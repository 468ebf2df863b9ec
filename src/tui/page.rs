//! Lines that scroll.

use crossterm::event::Event;
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::{Theme, keys, pane};

#[derive(Default)]
pub(super) struct Page {
    pub top: usize,
    /// How many values of `top` showed something new in the last frame.
    positions: usize,
}

impl Page {
    pub fn draw(&mut self, frame: &mut Frame, area: Rect, lines: &[Line<'static>], theme: &Theme) {
        let height = usize::from(area.height);
        self.positions = lines.len().saturating_sub(height) + 1;
        self.top = self.top.min(self.positions - 1);
        pane::lines(frame, area, lines.iter().skip(self.top).take(height).cloned().collect(), theme);
    }

    pub fn handle(&mut self, event: &Event) -> bool {
        keys::moved(event, self.top, self.positions).map(|top| self.top = top).is_some()
    }
}
