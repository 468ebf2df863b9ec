//! What the start screen and the screens behind it have in common.

use anyhow::Result;
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::Clear;

use crate::syntax::{Source, printable};
use crate::tui::keys::{self, Key};
use crate::tui::{Screen, Theme, Transition, pane, source};

/// Draws the top line and the line of keys, and gives the room between them.
pub(super) fn surround(frame: &mut Frame, title: &str, keys: &[Key], theme: &Theme) -> Rect {
    let [head, body, foot] = pane::frame_rows(frame.area());
    let name = Span::styled(" derivo ", theme.accent.bold().reversed());
    let title = Span::raw(format!(" {}", printable(title).replace('\n', " ")));
    pane::lines(frame, head, vec![Line::from(vec![name, title])], theme);
    keys::draw(frame, foot, keys, theme);
    pane::below(body, 1)
}

/// Draws the beginning of `source`, if there is one, at the bottom of `area`. Gives the room above it.
pub(super) fn preview(frame: &mut Frame, area: Rect, source: Option<&Source>, theme: &Theme) -> Rect {
    let Some(source) = source else { return area };
    let [rest, area] =
        Layout::vertical([Constraint::Fill(1), Constraint::Length(area.height / 3)]).areas(area);
    let area = pane::titled(frame, area, Line::styled(source.name.replace('\n', " "), theme.strong), theme);
    let style = |line: &str| if line.starts_with("//") { theme.muted } else { Style::new() };
    let lines = source.text.lines().flat_map(|line| pane::prose(line, style(line), usize::from(area.width)));
    pane::lines(frame, area, lines.take(usize::from(area.height)).collect(), theme);
    rest
}

/// Why something could not be opened. It is shown until the next key.
#[derive(Default)]
pub(super) struct Failure(Option<anyhow::Error>);

impl Failure {
    pub fn clear(&mut self) {
        self.0 = None;
    }

    /// `transition`, or else the screen stays and shows why.
    pub fn or(&mut self, transition: Result<Transition>) -> Transition {
        transition.unwrap_or_else(|error| {
            self.0 = Some(error);
            Transition::Stay
        })
    }

    /// Over the last rows of `area`.
    pub fn draw(&self, frame: &mut Frame, area: Rect, theme: &Theme) {
        let Some(error) = &self.0 else { return };
        let lines = source::error(error, usize::from(area.width).saturating_sub(2), theme);
        let area = pane::below(area, usize::from(area.height).saturating_sub(lines.len() + 1));
        frame.render_widget(Clear, area);
        let area = pane::titled(frame, area, Line::styled("It cannot be opened", theme.strong), theme);
        pane::lines(frame, area, lines, theme);
    }
}

pub(super) type Opened = Result<Box<dyn Screen>>;
