//! The screen that offers to create a file which is not there.

use std::path::{Path, PathBuf};

use crossterm::event::{Event, KeyCode};
use ratatui::Frame;
use ratatui::layout::Margin;
use ratatui::text::Line;

use super::parts::{self, Failure, Opened};
use crate::syntax::closest;
use crate::tui::{Screen, Theme, Transition, folder, keys, pane};

/// Opens a file, which it creates if that is missing.
type Open = Box<dyn Fn(&Path) -> Opened + Send>;

pub(super) struct Offer {
    open: Open,
    path: PathBuf,
    /// The file beside it that the name may be a slip for.
    similar: Option<PathBuf>,
    failure: Failure,
}

impl Offer {
    pub fn new(path: &Path, open: Open) -> Self {
        let mut files = path.parent().and_then(|it| folder::list(it).ok()).unwrap_or_default().files;
        files.retain(|file| file.extension() == path.extension());
        fn stem(path: &Path) -> &str {
            path.file_stem().and_then(|stem| stem.to_str()).unwrap_or("")
        }
        let near = closest(stem(path), files.iter().map(|file| stem(file)));
        let similar = files.iter().find(|file| Some(stem(file)) == near).cloned();
        Offer { open, path: path.into(), similar, failure: Failure::default() }
    }
}

impl Screen for Offer {
    fn draw(&mut self, frame: &mut Frame, theme: &Theme) {
        let mut keys = vec![("Enter y", "create it"), ("Esc n", "leave")];
        keys.splice(1..1, self.similar.as_ref().map(|_| ("o", "open the other")));
        let body = parts::surround(frame, "A new file", &keys, theme);
        let area = body.inner(Margin::new(1, 0));
        let prose = |text: String, style| pane::prose(&text, style, usize::from(area.width));
        let mut lines = prose(format!("There is no {}. Create it?", self.path.display()), theme.strong);
        if let Some(similar) = &self.similar {
            lines.push(Line::default());
            lines.extend(prose(format!("Or did you mean {}?", similar.display()), theme.notice));
        }
        pane::lines(frame, area, lines, theme);
        self.failure.draw(frame, body, theme);
    }

    fn handle(&mut self, event: &Event) -> Transition {
        self.failure.clear();
        let opened = match (keys::plain(event), &self.similar) {
            (Some(KeyCode::Enter | KeyCode::Char('y')), _) => (self.open)(&self.path),
            (Some(KeyCode::Char('o')), Some(similar)) => (self.open)(similar),
            (Some(KeyCode::Esc | KeyCode::Char('n' | 'q')), _) => return Transition::Pop,
            _ => return Transition::Stay,
        };
        self.failure.or(opened.map(Transition::Replace))
    }
}
