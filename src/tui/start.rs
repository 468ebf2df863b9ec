//! The start screen: a picker of the samples that are built in.

use std::path::Path;

use anyhow::{Result, anyhow};
use crossterm::event::{Event, KeyCode};

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Margin};
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::browser::Browser;
use super::document::{Budgets, Document};
use super::help::{Help, Section};
use super::picker::Picker;
use super::prompt::Reply;
use super::{Screen, Theme, Transition, build, keys, pane, quiz};
use crate::search::Problem;
use crate::syntax::Source;
use crate::system;

/// The sample to begin with.
const FIRST: &str = "l1/factorial.l1";

const HELP: Section = (
    "On the start screen",
    &[
        ("letters", "narrow the list, by name or by description"),
        ("↑↓", "select"),
        ("Enter, click", "open; q there comes back here"),
        ("Tab", "take a quiz"),
        ("Esc", "clear what was typed, or quit"),
    ],
);

pub(crate) struct Start {
    samples: Vec<Source>,
    picker: Picker,
    /// What `-s` said.
    system: Option<String>,
    budgets: Budgets,
    theme: Theme,
    message: Option<String>,
}

/// The samples that can be opened. A rule file is not one.
fn samples() -> Vec<Source> {
    let (mut folders, mut samples) = (vec![&system::SAMPLES], Vec::new());
    while let Some(folder) = folders.pop() {
        folders.extend(folder.dirs());
        for file in folder
            .files()
            .filter(|file| file.path().extension().is_some_and(|it| it != "rules" && it != "md"))
        {
            samples.push(Source::decode(&file.path().to_string_lossy().replace('\\', "/"), file.contents()));
        }
    }
    let folder = |name: &str| name.split('/').next().map(str::to_owned);
    samples.sort_by_key(|it| (&*it.name != FIRST, folder(&it.name) != folder(FIRST), it.name.clone()));
    samples
}

fn description(sample: &Source) -> String {
    let comments = sample.text.lines().filter_map(|line| Some(line.trim().strip_prefix("//")?.trim()));
    comments.into_iter().find(|comment| !comment.starts_with("system:")).unwrap_or("").into()
}

/// The name by which to load the system that a sample asks for, which may be a rule file beside it.
fn shipped_name(sample: &Source, system: &str) -> String {
    let folder = sample.name.rsplit_once('/').map_or("", |(folder, _)| folder);
    system.strip_suffix(".rules").map_or(system.into(), |stem| format!("samples/{folder}/{stem}"))
}

impl Start {
    pub fn new(system: Option<String>, budgets: Budgets, theme: Theme) -> Self {
        let samples = samples();
        let mut items: Vec<_> =
            samples.iter().map(|sample| (sample.name.to_string(), description(sample))).collect();
        items.push(("quiz".into(), "Exercises on any system, made up on the spot".into()));
        Start { picker: Picker::new("Find a sample:", items), samples, system, budgets, theme, message: None }
    }

    fn open(&self, sample: &Source) -> Result<Box<dyn Screen>> {
        let problem = Problem::new(sample.clone());
        let extension = Path::new(&*sample.name).extension().and_then(|it| it.to_str()).unwrap_or("");
        if extension == "proof" {
            let declared = sample.text.lines().find_map(|line| line.strip_prefix("system "));
            return build::open(
                sample.clone(),
                None,
                declared.map(|name| shipped_name(sample, name.trim())).as_deref(),
            );
        }
        let own = problem.declared_system().map(|name| shipped_name(sample, name));
        let own = own.or_else(|| system::system_of_extension(extension));
        let name = match (self.system.as_deref(), own) {
            (Some(name), _) if !name.starts_with('+') => name.to_owned(),
            (variants, Some(own)) => own + variants.unwrap_or(""),
            (_, None) => return Err(anyhow!("{} names no system", sample.name)),
        };
        let document = Document::new(problem, system::load(&name, None)?, None, self.budgets.clone());
        Ok(Box::new(Browser::new(document, self.theme)))
    }
}

impl Screen for Start {
    fn draw(&mut self, frame: &mut Frame, theme: &Theme) {
        let preview = frame.area().height / 3;
        let rows =
            [Constraint::Length(2), Constraint::Fill(1), Constraint::Length(preview), Constraint::Length(1)];
        let [head, list, preview, foot] = Layout::vertical(rows).areas(frame.area());
        let name = Span::styled(" derivo ", theme.accent.bold().reversed());
        frame.render_widget(
            Line::from(vec![name, Span::raw(" Typing and evaluation derivations as proof trees")]),
            head,
        );
        self.picker.draw(frame, list.inner(Margin::new(1, 0)), theme);
        if let Some(sample) = self.picker.selected().and_then(|index| self.samples.get(index)) {
            let area =
                pane::titled(frame, preview, Line::styled(sample.name.to_string(), theme.strong), theme);
            let style = |line: &str| if line.starts_with("//") { theme.muted } else { Style::new() };
            let lines =
                sample.text.lines().flat_map(|line| pane::prose(line, style(line), usize::from(area.width)));
            pane::lines(frame, area, lines.take(usize::from(area.height)).collect(), theme);
        }
        match &self.message {
            Some(message) => pane::message(frame, frame.area(), message, theme),
            None => keys::draw(
                frame,
                foot,
                &[("↑↓", "select"), ("Enter", "open"), ("Tab", "quiz"), ("?", "help"), ("Esc", "quit")],
                theme,
            ),
        }
    }

    fn handle(&mut self, event: &Event) -> Transition {
        self.message = None;
        let is_blank = self.picker.prompt.text().is_empty();
        match keys::plain(event) {
            Some(KeyCode::Char('?')) => return Help::open(&[HELP]),
            Some(KeyCode::Char('q')) if is_blank => return Transition::Pop,
            Some(KeyCode::Tab) => return Transition::Push(quiz::start()),
            _ => {}
        }
        match self.picker.handle(event) {
            Reply::Cancelled if is_blank => return Transition::Pop,
            Reply::Cancelled => self.picker.clear(),
            Reply::Done(Some(index)) if index == self.samples.len() => return Transition::Push(quiz::start()),
            Reply::Done(Some(index)) => match self.open(&self.samples[index]) {
                Ok(screen) => return Transition::Push(screen),
                Err(error) => self.message = Some(format!("{error:#}")),
            },
            _ => {}
        }
        Transition::Stay
    }
}
