//! The screen that walks through folders to a file.

use std::path::{Component, Path, PathBuf};

use anyhow::Result;
use crossterm::event::Event;
use ratatui::Frame;
use ratatui::layout::Margin;

use super::Opener;
use super::parts::{self, Failure};
use crate::syntax::Source;
use crate::tui::picker::Picker;
use crate::tui::prompt::Reply;
use crate::tui::{Screen, Theme, Transition, folder};

pub(super) struct Files {
    opener: Opener,
    /// It is empty for the current folder.
    folder: PathBuf,
    /// One for each of the picker's items.
    paths: Vec<PathBuf>,
    picker: Picker,
    preview: Option<Source>,
    failure: Failure,
}

/// The path that `text` stands for when it is typed in `folder`.
pub(super) fn typed_path(folder: &Path, text: &str) -> PathBuf {
    let at_home =
        Path::new(text).strip_prefix("~").ok().and_then(|rest| Some(std::env::home_dir()?.join(rest)));
    at_home.unwrap_or_else(|| folder.join(text))
}

impl Files {
    pub fn new(opener: Opener, folder: &Path) -> Result<Self> {
        let contents = folder::list(folder)?;
        let above = match folder.components().next_back() {
            Some(Component::Normal(_) | Component::RootDir) => folder.parent().unwrap_or(folder).into(),
            _ => folder.join(".."),
        };
        let mut items = vec![("../".to_owned(), "the folder above".to_owned())];
        items.extend(contents.folders.iter().map(|path| (folder::name(path) + "/", String::new())));
        items.extend(contents.files.iter().map(|path| (folder::name(path), String::new())));
        let (paths, picker) =
            ([vec![above], contents.folders, contents.files].concat(), Picker::new("Name or path:", items));
        Ok(Files { opener, folder: folder.into(), paths, picker, preview: None, failure: Failure::default() })
    }

    fn open(&mut self, path: &Path) -> Result<Transition> {
        if !Path::new(".").join(path).is_dir() {
            return self.opener.file(path).map(Transition::Replace);
        }
        *self = Files::new(self.opener.clone(), path)?;
        Ok(Transition::Stay)
    }
}

impl Screen for Files {
    fn takes_text(&self) -> bool {
        true
    }

    fn draw(&mut self, frame: &mut Frame, theme: &Theme) {
        let title = match self.folder.as_os_str().is_empty() {
            true => "Open a file here".into(),
            false => format!("Open a file in {}", self.folder.display()),
        };
        let body =
            parts::surround(frame, &title, &[("↑↓", "select"), ("Enter", "open"), ("Esc", "back")], theme);
        let list = parts::preview(frame, body, self.preview.as_ref(), theme);
        self.picker.draw(frame, list.inner(Margin::new(1, 0)), theme);
        self.failure.draw(frame, body, theme);
    }

    fn handle(&mut self, event: &Event) -> Transition {
        self.failure.clear();
        let path = match self.picker.handle(event) {
            Reply::Cancelled => return Transition::Pop,
            Reply::Done(Some(item)) => self.paths[item].clone(),
            Reply::Done(None) => typed_path(&self.folder, self.picker.prompt.text().trim()),
            Reply::Pending => {
                self.preview = self.picker.selected().and_then(|item| folder::beginning(&self.paths[item]));
                return Transition::Stay;
            }
        };
        let opened = self.open(&path);
        self.failure.or(opened)
    }
}
