//! What several screens of a quiz draw alike.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::practice::quiz::Mark;
use crate::tui::{Theme, pane};

/// Draws `lines` at the top of `area`, and gives the room below them after a blank row.
pub(super) fn heading(frame: &mut Frame, area: Rect, lines: Vec<Line<'static>>, theme: &Theme) -> Rect {
    let rest = pane::below(area, lines.len() + 1);
    pane::lines(frame, area, lines, theme);
    rest
}

pub(super) fn verdict(mark: &Mark, theme: &Theme) -> Span<'static> {
    match mark.score {
        100 => Span::styled(format!("{} Right", theme.glyph("✓", "+")), theme.good),
        0 => Span::styled(format!("{} Wrong", theme.glyph("✗", "X")), theme.bad),
        score => Span::styled(format!("~ {score}% right"), theme.notice),
    }
}
