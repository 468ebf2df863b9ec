//! Telling a paste from typing, where the terminal does not bracket it.
//!
//! A paste arrives faster than it is handled. If it began in a prompt, its later lines go to the prompts
//! that follow, and what is left once no prompt is open is dropped, as it would run as commands.

use crossterm::event::{Event, KeyCode};

use super::keys;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Burst {
    /// The last key was handled before the next arrived.
    #[default]
    None,
    /// It began with a command, so it is keys that were typed ahead.
    Keys,
    Text,
    /// Text that has had a line end.
    Lines,
}

impl Burst {
    /// Whether `event` must not reach a screen that `takes_text` or not.
    pub fn drops(self, event: &Event, takes_text: bool) -> bool {
        self == Burst::Lines && !takes_text && event.is_key()
    }

    /// `was_followed` says that more keys were waiting before `event` was handled, and `is_followed` afterwards.
    pub fn after(self, event: &Event, took_text: bool, was_followed: bool, is_followed: bool) -> Burst {
        let key = keys::plain(event);
        let ends_line = key == Some(KeyCode::Enter);
        let is_text =
            matches!(key, Some(KeyCode::Char(_) | KeyCode::Tab)) || keys::control(event) == Some('j');
        match self {
            _ if !is_followed => Burst::None,
            Burst::Keys => Burst::Keys,
            Burst::None if !took_text => Burst::Keys,
            // A key may follow Enter while slow work is being done.
            Burst::None if ends_line && !was_followed => Burst::Keys,
            _ if ends_line => Burst::Lines,
            Burst::Lines if is_text => Burst::Lines,
            _ if is_text => Burst::Text,
            // No text has an arrow key or an Esc in it.
            _ => Burst::Keys,
        }
    }
}
