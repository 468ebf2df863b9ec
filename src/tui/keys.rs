//! Reading events, and the line of keys that apply now.

use crossterm::event::{Event, KeyCode, KeyModifiers, MouseButton, MouseEventKind};
use ratatui::Frame;
use ratatui::layout::{Position, Rect};
use ratatui::text::{Line, Span};

use super::Theme;

/// A key and what it does: `("n p", "step")`.
pub(super) type Key = (&'static str, &'static str);

/// The key, unless Ctrl or Alt is held. Both together are AltGr, which types characters.
pub(super) fn plain(event: &Event) -> Option<KeyCode> {
    let key = event.as_key_press_event().or(event.as_key_repeat_event())?;
    let is_held = |modifier| key.modifiers.contains(modifier);
    (is_held(KeyModifiers::CONTROL) == is_held(KeyModifiers::ALT)).then_some(key.code)
}

/// As [`plain`], with `h` `j` `k` `l` and the wheel as arrows.
pub(super) fn motion(event: &Event) -> Option<KeyCode> {
    Some(match (plain(event), event.as_mouse_event().map(|mouse| mouse.kind)) {
        (Some(KeyCode::Char('h')), _) | (_, Some(MouseEventKind::ScrollLeft)) => KeyCode::Left,
        (Some(KeyCode::Char('j')), _) | (_, Some(MouseEventKind::ScrollDown)) => KeyCode::Down,
        (Some(KeyCode::Char('k')), _) | (_, Some(MouseEventKind::ScrollUp)) => KeyCode::Up,
        (Some(KeyCode::Char('l')), _) | (_, Some(MouseEventKind::ScrollRight)) => KeyCode::Right,
        (Some(KeyCode::Char('g')), _) => KeyCode::Home,
        (Some(KeyCode::Char('G')), _) => KeyCode::End,
        (key, _) => key?,
    })
}

/// The letter pressed with Ctrl.
pub(super) fn control(event: &Event) -> Option<char> {
    let key = event.as_key_press_event()?;
    key.code.as_char().filter(|_| key.modifiers == KeyModifiers::CONTROL)
}

pub(super) fn click(event: &Event) -> Option<Position> {
    let mouse =
        event.as_mouse_event().filter(|mouse| mouse.kind == MouseEventKind::Down(MouseButton::Left))?;
    Some(Position::new(mouse.column, mouse.row))
}

/// Where a key takes the cursor in a list of `len` rows, if it is a motion.
pub(super) fn moved(event: &Event, at: usize, len: usize) -> Option<usize> {
    const PAGE: usize = 10;
    let to = match motion(event)? {
        KeyCode::Up => at.saturating_sub(1),
        KeyCode::Down => at + 1,
        KeyCode::PageUp => at.saturating_sub(PAGE),
        KeyCode::PageDown => at + PAGE,
        KeyCode::Home => 0,
        KeyCode::End => len,
        _ => return None,
    };
    Some(to.min(len.saturating_sub(1)))
}

/// The name of a key as it can be drawn.
pub(super) fn name(key: &str, theme: &Theme) -> String {
    let words = [("←↑↓→", "hjkl"), ("↑↓", "Up/Down"), ("←→", "Left/Right"), ("↑", "Up"), ("↓", "Down")];
    let words = words.into_iter().chain([("←", "Left"), ("→", "Right")]).filter(|_| !theme.unicode);
    words.fold(key.to_owned(), |key, (arrow, word)| key.replace(arrow, word))
}

/// Draws as many of `keys` as fit. The last two, by custom help and quit, are the last to go.
pub(super) fn draw(frame: &mut Frame, area: Rect, keys: &[Key], theme: &Theme) {
    let entry = |(key, action): &Key| {
        Line::from(vec![
            Span::styled(format!(" {}", name(key, theme)), theme.accent.bold()),
            Span::raw(format!(" {action} ")),
        ])
    };
    let mut entries: Vec<Line> = keys.iter().map(entry).collect();
    while entries.len() > 2 && entries.iter().map(Line::width).sum::<usize>() > usize::from(area.width) {
        entries.remove(entries.len() - 3);
    }
    frame.render_widget(Line::from_iter(entries.into_iter().flatten()), area);
}
