//! The start screen: one list of things to begin, unfinished work, the files here, and the samples.

mod create;
mod files;
mod judgement;
mod language;
mod nearby;
mod opener;
mod parts;
mod samples;
#[cfg(test)]
mod snapshots;

use std::path::{Path, PathBuf};
use std::time::Duration;

use crossterm::event::{Event, KeyCode};
use ratatui::Frame;
use ratatui::layout::Margin;

use super::help::{Help, Section};
use super::picker::Picker;
use super::prompt::Reply;
use super::quiz::Opening;
use super::{Screen, Theme, Transition, folder, keys, pane, quiz};
use crate::practice::quiz::Sitting;
use crate::practice::{CancelToken, Memory};
use crate::syntax::Source;
use files::Files;
use nearby::Nearby;
pub(crate) use opener::Opener;
use parts::{Failure, Opened};

const HELP: Section = (
    "On the start screen",
    &[
        ("letters", "narrow the list, by name or by description"),
        ("a path", "Enter opens the file, or offers to create it"),
        ("↑↓", "select"),
        ("Enter, click", "open; q there comes back here"),
        ("Tab", "take a quiz"),
        ("Esc", "clear what was typed, or quit"),
    ],
);

/// So many weak rules are named.
const MOST_WEAK: usize = 4;

#[derive(Clone, PartialEq)]
enum Entry {
    NewProgram,
    ByHand,
    Quiz(Opening),
    Folders,
    Theorems,
    File(PathBuf),
    Sample(Source),
}

const BEGINNINGS: [(Entry, &str, &str); 5] = [
    (Entry::NewProgram, "New program", "type or paste one, in any language"),
    (Entry::ByHand, "Derive by hand", "from a judgement"),
    (Entry::Quiz(Opening::AnySystem), "Practise", "a quiz on any system, made up on the spot"),
    (Entry::Folders, "Open a file", "in any folder"),
    (Entry::Theorems, "Safety proof", "progress and preservation, case by case"),
];

pub(crate) struct Start {
    opener: Opener,
    /// One for each of the picker's items.
    entries: Vec<Entry>,
    picker: Picker,
    preview: Option<Source>,
    /// The files have not been looked at since the start, or since another screen may have changed them.
    is_stale: bool,
    cancel_token: CancelToken,
    failure: Failure,
    /// What is to be said about the practice record. It stays while the screen does.
    notice: Option<String>,
}

impl Start {
    pub fn new(opener: Opener) -> Self {
        let picker = Picker::new("Find a sample or a file:", Vec::new());
        let (entries, preview, cancel_token, failure) = Default::default();
        let mut start =
            Start { opener, entries, picker, preview, is_stale: true, cancel_token, failure, notice: None };
        start.list(Nearby::default(), &Memory::default());
        start
    }

    /// Makes the list anew, and keeps the cursor on its entry.
    fn list(&mut self, nearby: Nearby, memory: &Memory) {
        let selected = self.picker.selected().map(|item| self.entries[item].clone());
        let file = |(path, about): (PathBuf, String)| (Entry::File(path.clone()), folder::name(&path), about);
        let sample = |it: Source| (Entry::Sample(it.clone()), it.name.to_string(), samples::description(&it));
        let quiz = memory.unfinished.as_ref().and_then(Sitting::describe);
        let quiz = quiz.map(|about| (Entry::Quiz(Opening::Unfinished), "Unfinished quiz".into(), about));
        let weak = memory.weakest().map(|(system, rules)| {
            let about = format!(
                "{} in {}",
                rules[..rules.len().min(MOST_WEAK)].join(", "),
                folder::name(Path::new(system))
            );
            (Entry::Quiz(Opening::System(system.into())), "Weakest rules".into(), about)
        });
        let groups: [(_, Vec<_>); 3] = [
            (
                "Go on with",
                quiz.into_iter().chain(weak).chain(nearby.unfinished.into_iter().map(file)).collect(),
            ),
            ("Files here", nearby.others.into_iter().map(file).collect()),
            ("Samples", samples::all().into_iter().map(sample).collect()),
        ];
        let mut rows = Vec::from(BEGINNINGS.map(|(entry, name, about)| (entry, name.into(), about.into())));
        let mut headings = Vec::new();
        for (heading, group) in groups.into_iter().filter(|(_, group)| !group.is_empty()) {
            headings.push((rows.len(), heading));
            rows.extend(group);
        }
        let items;
        (self.entries, items) = rows.into_iter().map(|(entry, name, about)| (entry, (name, about))).unzip();
        self.picker.refill(items, headings);
        if let Some(item) = self.entries.iter().position(|entry| Some(entry) == selected.as_ref()) {
            self.picker.select(item);
        }
        self.follow_cursor();
    }

    fn follow_cursor(&mut self) {
        self.preview = match self.picker.selected().map(|item| &self.entries[item]) {
            Some(Entry::Sample(sample)) => Some(sample.clone()),
            Some(Entry::File(path)) => folder::beginning(path),
            _ => None,
        };
    }

    fn open(&self, entry: &Entry) -> Opened {
        let folders = |path: &Path| Ok(Box::new(Files::new(self.opener.clone(), path)?) as _);
        match entry {
            Entry::NewProgram => self.opener.new_program(),
            Entry::ByHand => self.opener.by_hand(None),
            Entry::Theorems => self.opener.theorems(),
            Entry::Quiz(opening) => Ok(quiz::start(opening)),
            Entry::Folders => folders(Path::new("")),
            Entry::File(path) if path.is_dir() => folders(path),
            Entry::File(path) => self.opener.file(path),
            Entry::Sample(sample) => self.opener.sample(sample),
        }
    }

    fn enter(&mut self, entry: Entry) -> Transition {
        let opened = self.open(&entry);
        self.is_stale = opened.is_ok();
        self.failure.or(opened.map(Transition::Push))
    }
}

impl Screen for Start {
    fn takes_text(&self) -> bool {
        true
    }

    fn draw(&mut self, frame: &mut Frame, theme: &Theme) {
        let keys = [("↑↓", "select"), ("Enter", "open"), ("Tab", "quiz"), ("?", "help"), ("Esc", "quit")];
        let body = parts::surround(frame, "Typing and evaluation derivations as proof trees", &keys, theme);
        let mut list = parts::preview(frame, body, self.preview.as_ref(), theme);
        if let Some(notice) = &self.notice {
            let (area, lines) = (
                list.inner(Margin::new(1, 0)),
                pane::prose(notice, theme.notice, usize::from(list.width.saturating_sub(2))),
            );
            list = pane::below(list, lines.len() + 1);
            pane::lines(frame, area, lines, theme);
        }
        self.picker.draw(frame, list.inner(Margin::new(1, 0)), theme);
        self.failure.draw(frame, body, theme);
    }

    fn handle(&mut self, event: &Event) -> Transition {
        // Keys that were typed ahead come before the tick.
        self.tick();
        self.failure.clear();
        let is_blank = self.picker.prompt.text().is_empty();
        match keys::plain(event) {
            Some(KeyCode::Char('?')) => return Help::open(&[HELP]),
            Some(KeyCode::Char('q')) if is_blank => return Transition::Pop,
            Some(KeyCode::Tab) => return self.enter(Entry::Quiz(Opening::AnySystem)),
            _ => {}
        }
        match self.picker.handle(event) {
            Reply::Cancelled if is_blank => return Transition::Pop,
            Reply::Cancelled => self.picker.clear(),
            Reply::Done(Some(item)) => return self.enter(self.entries[item].clone()),
            Reply::Done(None) => {
                let path = files::typed_path(Path::new(""), self.picker.prompt.text().trim());
                return self.enter(Entry::File(path));
            }
            Reply::Pending => {}
        }
        self.follow_cursor();
        Transition::Stay
    }

    fn set_cancel_token(&mut self, cancel_token: CancelToken) {
        self.cancel_token = cancel_token;
    }

    fn pace(&self) -> Option<Duration> {
        self.is_stale.then_some(Duration::ZERO)
    }

    fn tick(&mut self) -> Transition {
        if !std::mem::take(&mut self.is_stale) {
            return Transition::Unchanged;
        }
        let memory = Memory::open();
        self.list(nearby::find(&self.cancel_token, self.opener.theme.unicode), &memory);
        self.notice = memory.notice.or(self.notice.take());
        Transition::Stay
    }
}
