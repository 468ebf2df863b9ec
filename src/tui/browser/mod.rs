//! The main screen: one program under each view of its system.

mod details;
mod dialog;
mod editor;
mod inspector;
mod manual;
mod origin;
mod panel;
mod query;
mod sheet;
mod step;
mod stepper;
mod systems;
mod tabs;

use std::time::Duration;

use anyhow::{Result, anyhow};
use crossterm::event::{Event, KeyCode};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Margin, Rect};
use ratatui::style::Style;
use ratatui::text::Line;

use super::document::Document;
use super::help::Help;
use super::job::{self, Job};
use super::picker::Picker;
use super::prompt::{Prompt, Reply};
use super::save::SaveAs;
use super::{Screen, Theme, Transition, keys, pane};
use crate::syntax::Diagnostic;
use dialog::{Answer, Dialog, Purpose};
use editor::Editor;
use panel::{Panel, Request};
use sheet::Sheet;
use tabs::{Finished, Kind, State, Tab};

/// How often the files are looked at for changes.
const WATCH: Duration = Duration::from_millis(400);

pub(crate) struct Browser {
    document: Document,
    theme: Theme,
    tabs: Vec<Tab>,
    current: usize,
    sheet: Sheet,
    dialog: Option<Dialog>,
    /// Why the files could not be read again. What was worked out from the old ones is not shown.
    broken: Option<anyhow::Error>,
    /// Shown until the next key.
    message: Option<String>,
    /// The last key was a `q` that would have lost edits.
    is_leaving: bool,
}

impl Browser {
    pub fn new(document: Document, theme: Theme) -> Self {
        let (tabs, sheet) = (tabs::of(&document.system), Sheet::new(document.system.clone()));
        let (current, dialog, broken, message, is_leaving) = Default::default();
        let mut browser =
            Browser { document, theme, tabs, current, sheet, dialog, broken, message, is_leaving };
        browser.advance();
        browser
    }

    fn panel(&mut self) -> Option<&mut Panel> {
        match &mut self.tabs[self.current].state {
            State::Ready(panel) if self.broken.is_none() => Some(panel),
            _ => None,
        }
    }

    fn shows_rules(&self) -> bool {
        self.tabs[self.current].kind == Kind::Rules && self.broken.is_none()
    }

    /// Starts the work of the current tab if it has not begun, and takes its result if it has ended.
    fn advance(&mut self) -> Transition {
        let tab = &mut self.tabs[self.current];
        if let (State::Waiting(bookmark), false) = (&mut tab.state, tab.kind == Kind::Rules) {
            tab.state = tab.kind.start(&self.document, std::mem::take(bookmark));
        }
        let State::Working(job) = &tab.state else { return Transition::Unchanged };
        match job.finished() {
            Some(Ok((panel, message, copied))) => {
                (tab.state, self.message) = (State::Ready(panel), message.or(self.message.take()));
                return copied.map_or(Transition::Stay, Transition::Copy);
            }
            Some(Err(error)) => tab.state = State::Failed(error),
            None => {}
        }
        Transition::Stay
    }

    /// Forgets all that was worked out, as the program or the system is another.
    fn restart(&mut self) {
        let old = std::mem::replace(&mut self.tabs, tabs::of(&self.document.system));
        self.current = self.tabs.iter().position(|tab| tab.kind == old[self.current].kind).unwrap_or(0);
        for old in old {
            let bookmark = match old.state {
                State::Ready(panel) => panel.bookmark(),
                State::Waiting(bookmark) => bookmark,
                _ => continue,
            };
            if let Some(tab) = self.tabs.iter_mut().find(|tab| tab.kind == old.kind) {
                tab.state = State::Waiting(bookmark);
            }
        }
        (self.sheet, self.broken) = (Sheet::new(self.document.system.clone()), None);
    }

    /// Lends the current panel to another thread.
    fn work(&mut self, work: impl FnOnce(Box<Panel>) -> Finished + Send + 'static) {
        let state = &mut self.tabs[self.current].state;
        *state = match std::mem::replace(state, State::Waiting(Default::default())) {
            State::Ready(mut panel) => State::Working(Job::start(move |watch| {
                panel.run.search.budget.watch = watch;
                let mut finished = work(panel);
                finished.0.run.search.budget.watch = Default::default();
                Ok(finished)
            })),
            other => other,
        };
    }

    /// Says whether the panel did anything.
    fn serve(&mut self, request: Request) -> bool {
        match request {
            Request::Ignored => return false,
            Request::Done => {}
            Request::Say(message) => self.message = Some(message),
            Request::Follow(trace, at) => self.work(move |mut panel| {
                panel.follow(trace, at);
                (panel, None, None)
            }),
        }
        true
    }

    fn select(&mut self, index: usize) {
        let rule = self.panel().and_then(|panel| panel.run.forest.rule(panel.node()?));
        self.current = index;
        if let Some(rule) = rule.filter(|_| self.shows_rules()) {
            self.sheet.turn_to(rule);
        }
    }

    fn save(&mut self) -> Result<Transition> {
        match self.document.path.clone().filter(|_| !self.document.is_stale) {
            Some(path) => return self.answer(Answer::Save(path)),
            None => {
                let name = self.document.path.as_ref().map(|path| path.display().to_string());
                let name = name.unwrap_or_else(|| {
                    self.document
                        .file_name(self.document.system.extensions.first().map_or("txt", String::as_str))
                });
                self.dialog = Some(Dialog::Save(SaveAs::new("Save as:", &name)));
            }
        }
        Ok(Transition::Stay)
    }

    fn answer(&mut self, answer: Answer) -> Result<Transition> {
        match answer {
            Answer::Text(Purpose::Search, text) if self.shows_rules() => self.sheet.search(&text),
            Answer::Text(Purpose::Search, text) => {
                self.panel().into_iter().for_each(|panel| panel.search(&text))
            }
            Answer::Text(Purpose::Jump, text) => {
                let number = text.trim().replace(',', "").parse::<usize>();
                let number = number.map_err(|_| anyhow!("`{text}` is not the number of a step"))?;
                self.panel().into_iter().for_each(|panel| panel.go(number.saturating_sub(1)));
            }
            Answer::Text(Purpose::Switch, name) => {
                self.document.switch(&name)?;
                self.restart();
            }
            Answer::Program(text, saves) => {
                if self.document.edit(&text) {
                    let broken = self.broken.take();
                    self.restart();
                    self.broken = broken;
                }
                if saves {
                    return self.save();
                }
            }
            Answer::Save(path) => {
                self.document.save(path)?;
                self.message = Some(format!("Saved {}", self.document.problem.program.name));
            }
        }
        Ok(Transition::Stay)
    }

    /// The keys that belong to no panel.
    fn command(&mut self, key: char, was_leaving: bool) -> Result<Transition> {
        let theme = self.theme;
        let is_stepping = self.panel().is_some_and(|panel| panel.stepper.is_some());
        match key {
            '1'..='9' => {
                let index = self.tabs.iter().position(|tab| tab.key == key);
                self.select(index.ok_or_else(|| anyhow!("{} has no view {key}", self.document.system.name))?);
            }
            '?' => return Ok(Help::open(&manual::HELP)),
            'q' if self.document.is_edited && !was_leaving => {
                self.is_leaving = true;
                self.message = Some("Your edits are not saved: Ctrl-S saves them, q leaves anyway".into());
            }
            'q' => return Ok(Transition::Pop),
            'R' => self.tabs[self.current].state = State::Waiting(Default::default()),
            '/' => {
                self.dialog =
                    Some(Dialog::Ask(Purpose::Search, Prompt::new("Search for a rule or text:", "")))
            }
            't' if is_stepping => {
                self.dialog = Some(Dialog::Ask(Purpose::Jump, Prompt::new("Go to step:", "")))
            }
            'r' if is_stepping => {
                let rules =
                    self.panel().map(|panel| systems::step_rules(&panel.run, &theme)).unwrap_or_default();
                self.dialog = Some(Dialog::Pick(
                    Purpose::Search,
                    "Run to the next use of a rule",
                    Picker::new("Rule:", rules),
                ));
            }
            's' => {
                let picker = Picker::new("System or rule file:", systems::near(&self.document.system));
                self.dialog = Some(Dialog::Pick(Purpose::Switch, "Switch system", picker));
            }
            'i' => {
                let program = &self.document.problem.program;
                let span = match &self.tabs[self.current].state {
                    State::Failed(error) => error
                        .downcast_ref::<Diagnostic>()
                        .filter(|it| it.source == *program)
                        .map(|it| it.span.clone()),
                    State::Ready(panel) => panel.run.explanation.as_ref().and_then(|it| it.span.clone()),
                    _ => None,
                };
                let offset = span.map_or(program.text.trim_end().len(), |span| span.start);
                self.dialog = Some(Dialog::Edit(Box::new(Editor::new(program, offset))));
            }
            _ => {}
        }
        Ok(Transition::Stay)
    }

    fn dispatch(&mut self, event: &Event) -> Result<Transition> {
        let was_leaving = std::mem::take(&mut self.is_leaving);
        if let Some(mut dialog) = self.dialog.take() {
            match dialog.handle(event) {
                Reply::Done(answer) => return self.answer(answer),
                Reply::Pending => self.dialog = Some(dialog),
                Reply::Cancelled => {}
            }
            return Ok(Transition::Stay);
        }
        if let Some(index) =
            keys::click(event).and_then(|point| self.tabs.iter().position(|tab| tab.area.contains(point)))
        {
            self.select(index);
            return Ok(Transition::Stay);
        }
        let request = self.panel().map_or(Request::Ignored, |panel| panel.handle(event));
        if self.serve(request) || self.shows_rules() && self.sheet.page.handle(event) {
            return Ok(Transition::Stay);
        }
        match (keys::plain(event), &self.tabs[self.current].state) {
            (Some(KeyCode::Esc | KeyCode::Char(' ')), State::Working(job)) => job.watch.cancel(),
            (Some(KeyCode::Esc), _) if self.shows_rules() && self.sheet.is_filtered() => {
                self.sheet.search("")
            }
            (Some(KeyCode::Char(key)), _) => return self.command(key, was_leaving),
            _ if keys::control(event) == Some('s') => return self.save(),
            _ => {}
        }
        Ok(Transition::Stay)
    }

    fn draw_body(&mut self, frame: &mut Frame, area: Rect, theme: &Theme) -> Vec<keys::Key> {
        let shows_rules = self.shows_rules();
        match (&self.broken, &mut self.tabs[self.current].state) {
            (&Some(ref error), _) | (_, &mut State::Failed(ref error)) => {
                let area = pane::below(area, 1).inner(Margin::new(1, 0));
                pane::lines(frame, area, pane::error(error, usize::from(area.width), theme), theme);
                Vec::new()
            }
            (_, State::Working(job)) => {
                job.draw(frame, area, theme);
                vec![("Esc", "stop")]
            }
            (_, State::Ready(panel)) if !shows_rules => {
                panel.draw(frame, area, theme);
                panel.keys()
            }
            _ => {
                self.sheet.draw(frame, area, theme);
                let end = self.sheet.is_filtered().then_some(("Esc", "all rules"));
                [("↑↓", "scroll"), ("/", "search")].into_iter().chain(end).collect()
            }
        }
    }
}

impl Screen for Browser {
    fn draw(&mut self, frame: &mut Frame, theme: &Theme) {
        let rows = [Constraint::Length(1), Constraint::Fill(1), Constraint::Length(1)];
        let [head, body, foot] = Layout::vertical(rows).areas(frame.area());
        let edited = if self.document.is_edited { "*" } else { "" };
        let place = format!("{}{edited}  {}", self.document.name(), self.document.system.name);
        frame.render_widget(tabs::line(&mut self.tabs, self.current, &place, head, theme), head);
        let is_editing = matches!(self.dialog, Some(Dialog::Edit(_)));
        let mut keys = if is_editing { Vec::new() } else { self.draw_body(frame, body, theme) };
        match (&mut self.dialog, &self.message) {
            (Some(dialog), _) => dialog.draw(frame, body, foot, theme),
            (_, Some(message)) => pane::message(frame, frame.area(), message, theme),
            _ => {
                keys.extend([
                    ("i", "edit"),
                    ("s", "system"),
                    ("e", "export"),
                    ("v", "compare"),
                    ("?", "help"),
                    ("q", "quit"),
                ]);
                keys::draw(frame, foot, &keys, theme);
            }
        }
    }

    fn handle(&mut self, event: &Event) -> Transition {
        self.message = None;
        let transition = self.dispatch(event).unwrap_or_else(|error| {
            self.message = Some(format!("{error:#}"));
            Transition::Stay
        });
        match (transition, self.advance()) {
            (Transition::Stay, copy @ Transition::Copy(_)) => copy,
            (transition, _) => transition,
        }
    }

    fn pace(&self) -> Option<Duration> {
        let own = match &self.tabs[self.current].state {
            State::Working(_) => Some(job::PACE),
            State::Ready(panel) if self.broken.is_none() => panel.pace(),
            _ => None,
        };
        own.or(self.document.has_files().then_some(WATCH))
    }

    fn tick(&mut self) -> Transition {
        let request = self.panel().map_or(Request::Ignored, Panel::tick);
        let mut has_changed = self.serve(request);
        // What is being typed is not pulled from under the user.
        if let Some(reloaded) = self.dialog.is_none().then(|| self.document.reload()).flatten() {
            has_changed = true;
            self.restart();
            match reloaded {
                Ok(message) => self.message = Some(message.into()),
                Err(error) => (self.broken, self.message) = (Some(error), None),
            }
        }
        match self.advance() {
            Transition::Unchanged if has_changed => Transition::Stay,
            transition => transition,
        }
    }

    fn interrupted(&mut self) -> Option<String> {
        if let Some(Dialog::Edit(editor)) = &self.dialog {
            self.document.edit(&editor.text());
        }
        let text = &self.document.problem.program.text;
        self.document.is_edited.then(|| format!("Your edited program was not saved. Here it is:\n{text}"))
    }
}
