//! The screen behind `?`.

use crossterm::event::Event;
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout};
use ratatui::text::{Line, Span};
use ratatui::widgets::Paragraph;

use super::keys::{self, Key};
use super::{Screen, Theme, Transition, pane};

/// A heading and its keys.
pub(super) type Section = (&'static str, &'static [Key]);

const COLUMN: u16 = 76;

pub(super) struct Help {
    sections: Vec<Section>,
    top: usize,
    /// How many values of `top` show something new.
    positions: usize,
}

impl Help {
    pub fn open(sections: &[Section]) -> Transition {
        Transition::Push(Box::new(Help { sections: sections.to_vec(), top: 0, positions: 1 }))
    }
}

impl Screen for Help {
    fn draw(&mut self, frame: &mut Frame, theme: &Theme) {
        let [body, foot] = Layout::vertical([Constraint::Fill(1), Constraint::Length(1)]).areas(frame.area());
        let body = pane::titled(frame, body, "Keys", theme);
        let mut lines = Vec::new();
        for (heading, keys) in &self.sections {
            lines.push(Line::styled(*heading, theme.strong));
            lines.extend(keys.iter().map(|(key, action)| {
                let key = Span::styled(format!("  {:<15} ", keys::name(key, theme)), theme.accent);
                Line::from(vec![key, Span::raw(*action)])
            }));
            lines.push(Line::default());
        }
        let columns =
            Layout::horizontal(vec![Constraint::Fill(1); usize::from((body.width / COLUMN).max(1))]);
        let (columns, height) = (columns.split(body), usize::from(body.height));
        self.positions = lines.len().saturating_sub(height * columns.len()).max(1);
        let mut rest = lines.into_iter().skip(self.top.min(self.positions - 1));
        for &column in columns.iter() {
            frame.render_widget(Paragraph::new(rest.by_ref().take(height).collect::<Vec<_>>()), column);
        }
        let keys = [("↑↓", "scroll"), ("Esc", "back")];
        keys::draw(frame, foot, &keys[usize::from(self.positions == 1)..], theme);
    }

    fn handle(&mut self, event: &Event) -> Transition {
        match keys::moved(event, self.top, self.positions) {
            Some(top) => self.top = top,
            None => return Transition::Pop,
        }
        Transition::Stay
    }
}
