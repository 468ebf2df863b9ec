//! Asking where to write, and asking again before a file is replaced.

use std::path::{Path, PathBuf};

use crossterm::event::Event;
use ratatui::Frame;
use ratatui::layout::Rect;

use super::Theme;
use super::prompt::{Prompt, Reply};

pub(super) struct SaveAs {
    label: &'static str,
    prompt: Prompt,
    /// The name that the user has been warned of.
    taken: Option<String>,
}

impl SaveAs {
    pub fn new(label: &'static str, name: &str) -> Self {
        SaveAs { label, prompt: Prompt::new(label, name), taken: None }
    }

    pub fn handle(&mut self, event: &Event) -> Reply<PathBuf> {
        let reply = self.prompt.handle(event);
        let name = self.prompt.text().trim().to_owned();
        let is_warned = self.taken.as_ref() == Some(&name);
        if !is_warned && self.taken.take().is_some() {
            self.prompt.label = self.label.into();
        }
        match reply {
            Reply::Cancelled => return Reply::Cancelled,
            Reply::Done(_) if Path::new(&name).exists() && !is_warned => {
                self.prompt.label = "It exists. Enter replaces it:".into();
                self.taken = Some(name);
            }
            Reply::Done(_) if !name.is_empty() => return Reply::Done(name.into()),
            _ => {}
        }
        Reply::Pending
    }

    pub fn draw(&self, frame: &mut Frame, area: Rect, theme: &Theme) {
        self.prompt.draw(frame, area, theme);
    }
}
