//! Characters that Windows delivers in its own way.
//!
//! An Alt code, as Alt-126 is for `~`, comes only as a release. So a character that is released when no
//! key is held was typed. AltGr comes as Ctrl with Alt, which a text field would take for a command.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};

/// The characters whose keys are down. A terminal that reports no releases leaves the last few here.
#[derive(Default)]
pub(super) struct Held(Vec<char>);

const MOST_HELD: usize = 4;

impl Held {
    pub fn typed(&mut self, event: Event) -> Event {
        let Event::Key(key @ KeyEvent { code: KeyCode::Char(c), .. }) = event else { return event };
        let plain = Event::Key(KeyEvent::new(key.code, KeyModifiers::NONE));
        let at = self.0.iter().position(|&held| held == c);
        if key.kind != KeyEventKind::Release {
            self.0.extend((at.is_none() && self.0.len() < MOST_HELD).then_some(c));
            return if key.modifiers.contains(KeyModifiers::CONTROL | KeyModifiers::ALT) {
                plain
            } else {
                event
            };
        }
        if self.0.is_empty() {
            return plain;
        }
        // If Shift goes up first, `!` is released as `1`.
        self.0.remove(at.unwrap_or(0));
        event
    }
}
