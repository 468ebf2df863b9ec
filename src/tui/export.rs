//! `e`: choosing a format and a place, and writing there.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, anyhow, bail};
use clap::ValueEnum;
use crossterm::event::{Event, KeyCode};
use ratatui::Frame;
use ratatui::layout::Rect;

use crate::export::{self, Format, Options, Paper, Subject};
use crate::practice::{CancelToken, atomic_file};
use crate::tui::picker::Picker;
use crate::tui::prompt::Reply;
use crate::tui::save::SaveAs;
use crate::tui::{Theme, keys, pane, terminal};

/// Terminals drop a longer text without a word.
const MAX_CLIPBOARD: usize = 700_000;

/// What the user asked for.
pub(super) struct Order {
    pub is_part: bool,
    format: Format,
    /// Without one, the clipboard.
    path: Option<PathBuf>,
}

/// What to tell the user, and text for the clipboard.
pub(super) type Exported = (String, Option<String>);

impl Order {
    /// A file is a whole document, and the clipboard gets a fragment to paste into one.
    pub fn carry_out(&self, subject: Subject, ascii: bool, cancel_token: &CancelToken) -> Result<Exported> {
        let (standalone, file) = (self.path.is_some(), self.path.clone());
        let options = Options { ascii, standalone, file, paper: Paper::usual(), ..Options::default() };
        let format =
            self.path.as_ref().map_or(Ok(self.format), |path| Format::for_typed_file(path, self.format))?;
        let contents = |out: &mut dyn Write| export::write(subject, format, &options, out);
        if let Some(path) = &self.path {
            atomic_file::write(path, |out| export::limited(&mut cancel_token.guard(out), contents))?;
            return Ok((format!("Wrote {}", path.display()), None));
        }
        if format.is_binary() || !terminal::has_clipboard() {
            bail!("this cannot go to the terminal's clipboard: export it to a file");
        }
        let mut bytes = Vec::new();
        let excess = || anyhow!("this is too long for a terminal's clipboard: export it to a file");
        crate::proof::bounded(&mut bytes, MAX_CLIPBOARD, excess, contents)?;
        let text = String::from_utf8(bytes)?;
        Ok((
            format!("Sent {} to the terminal's clipboard", pane::counted(text.lines().count(), "line")),
            Some(text),
        ))
    }
}

pub(super) struct Export {
    formats: Vec<Format>,
    picker: Picker,
    /// What is on show: "the derivation".
    whole: &'static str,
    /// The part that may be exported alone, as the title and as the line of keys say it.
    part: Option<[&'static str; 2]>,
    is_part: bool,
    stem: String,
    file: Option<(Format, SaveAs)>,
}

impl Export {
    pub fn new(whole: &'static str, part: Option<[&'static str; 2]>, stem: &str) -> Self {
        let formats: Vec<Format> =
            Format::value_variants().iter().copied().filter(|&format| format != Format::Csv).collect();
        let about = |format: &Format| Some(format.to_possible_value()?.get_help()?.to_string());
        let items = formats.iter().map(|format| (format.name(), about(format).unwrap_or_default())).collect();
        let picker = Picker::new("Format:", items);
        Export { formats, picker, whole, part, is_part: false, stem: stem.into(), file: None }
    }

    pub fn handle(&mut self, event: &Event) -> Reply<Order> {
        let is_part = self.is_part;
        if let Some((format, file)) = &mut self.file {
            return file.handle(event).map(|path| Order { is_part, format: *format, path: Some(path) });
        }
        if let Some(index) = self.picker.selected().filter(|_| keys::control(event) == Some('y')) {
            return Reply::Done(Order { is_part, format: self.formats[index], path: None });
        }
        if keys::plain(event) == Some(KeyCode::Tab) {
            self.is_part = self.part.is_some() && !is_part;
        }
        match self.picker.handle(event) {
            Reply::Cancelled => return Reply::Cancelled,
            Reply::Done(Some(index)) => {
                let format = self.formats[index];
                self.file = Some((
                    format,
                    SaveAs::new("Export to:", &format!("{}.{}", self.stem, format.extension())),
                ));
            }
            _ => {}
        }
        Reply::Pending
    }

    pub fn draw(&mut self, frame: &mut Frame, body: Rect, foot: Rect, theme: &Theme) {
        if let Some((_, file)) = &self.file {
            return file.draw(frame, foot, theme);
        }
        let what = self.part.filter(|_| self.is_part).map_or(self.whole, |[part, _]| part);
        let area =
            pane::popup(frame, body, (76, self.formats.len() as u16 + 3), &format!("Export {what}"), theme);
        self.picker.draw(frame, area, theme);
        let scope = self.part.map(|[_, only]| ("Tab", if self.is_part { "all of it" } else { only }));
        let keys = [("Enter", "to a file"), ("Ctrl-Y", "to the clipboard")]
            .into_iter()
            .chain(scope)
            .chain([("Esc", "cancel")]);
        keys::draw(frame, foot, &keys.collect::<Vec<_>>(), theme);
    }
}
