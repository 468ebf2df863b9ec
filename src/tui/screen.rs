//! What fills the terminal, and the stack of such screens.

use std::time::Duration;

use crossterm::event::Event;
use ratatui::Frame;

use super::Theme;
use crate::practice::CancelToken;

/// Only `draw` runs on the UI's thread, so the rest may take its time.
pub(crate) trait Screen: Send {
    /// Must cope with any size, down to one cell.
    fn draw(&mut self, frame: &mut Frame, theme: &Theme);

    /// Gets key presses, pastes, clicks, the wheel, and drags with the release that ends them, but never
    /// Ctrl-C or Ctrl-Z.
    fn handle(&mut self, event: &Event) -> Transition;

    /// Whether letters go into a prompt now, rather than being commands.
    fn takes_text(&self) -> bool {
        false
    }

    /// Gives the screen what Esc pulls if the next `handle` or `tick` takes long.
    fn set_cancel_token(&mut self, _: CancelToken) {}

    /// How long to wait for an event before [`Screen::tick`]. `None` waits for ever.
    fn pace(&self) -> Option<Duration> {
        None
    }

    fn tick(&mut self) -> Transition {
        Transition::Unchanged
    }

    /// Ctrl-C or a signal is ending the program. What this returns is printed once the terminal is restored.
    fn interrupted(&mut self) -> Option<String> {
        None
    }
}

pub(crate) enum Transition {
    Stay,
    /// As `Stay`, and the last frame is still right.
    Unchanged,
    Push(Box<dyn Screen>),
    /// This screen has had its answer, and gives way to what it asked for.
    Replace(Box<dyn Screen>),
    /// Back to the screen below. The program ends with its last screen.
    Pop,
    /// Puts text on the clipboard.
    Copy(String),
}

pub(super) struct Stack(pub Vec<Box<dyn Screen>>);

impl Stack {
    /// Follows a transition, and hands back any text that is for the clipboard.
    pub fn follow(&mut self, transition: Transition) -> Option<String> {
        match transition {
            Transition::Stay | Transition::Unchanged => {}
            Transition::Push(screen) => self.0.push(screen),
            Transition::Replace(screen) => {
                self.0.pop();
                self.0.push(screen);
            }
            Transition::Pop => drop(self.0.pop()),
            Transition::Copy(text) => return Some(text),
        }
        None
    }
}
