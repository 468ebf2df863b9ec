//! The main screen: one program under each view of its system.

mod commands;
mod compare;
mod details;
mod dialog;
mod editor;
mod explorer;
mod inspector;
mod lanes;
mod manual;
mod navigate;
mod origin;
mod panel;
mod query;
mod sheet;
mod step;
mod stepper;
mod systems;
mod table;
mod tabs;
mod verdict;

use std::time::Duration;

use anyhow::Result;
use crossterm::event::{Event, KeyCode};
use ratatui::Frame;
use ratatui::layout::{Margin, Rect};

use super::document::{Document, WATCH};
use super::export::Exported;
use super::job::{self, Job};
use super::prompt::Reply;
use super::{Screen, Theme, Transition, keys, pane, source};
use crate::practice::CancelToken;
pub(crate) use compare::side_by_side;
use dialog::Dialog;
use editor::Editor;
use panel::{Panel, Request};
use sheet::Sheet;
use tabs::{Finished, Kind, State, Tab};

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
    /// It began in the editor, and is still there. Leaving that with nothing typed leaves this too.
    is_new: bool,
}

impl Browser {
    pub fn new(document: Document, theme: Theme) -> Self {
        let (tabs, sheet) = (tabs::of(&document.system), Sheet::new(document.system.clone()));
        let (current, dialog, broken, message, is_leaving, is_new) = Default::default();
        let mut browser =
            Browser { document, theme, tabs, current, sheet, dialog, broken, message, is_leaving, is_new };
        browser.advance();
        browser
    }

    /// For a program that is yet to be written.
    pub(super) fn editing(document: Document, theme: Theme) -> Self {
        let editor = Editor::new(&document, document.problem.program.text.len());
        Browser {
            dialog: Some(Dialog::Edit(Box::new(editor))),
            is_new: true,
            ..Browser::new(document, theme)
        }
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
            Some(Ok((panel, exported))) => {
                tab.state = State::Ready(panel);
                return exported.map_or(Transition::Stay, |exported| self.deliver(exported));
            }
            Some(Err(error)) => tab.state = State::Failed(error),
            None => {}
        }
        Transition::Stay
    }

    fn deliver(&mut self, exported: Result<Exported>) -> Transition {
        let (message, copied) = exported.unwrap_or_else(|error| (format!("{error:#}"), None));
        self.message = Some(message);
        copied.map_or(Transition::Stay, Transition::Copy)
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
    fn work(&mut self, work: impl FnOnce(Box<Panel>, &CancelToken) -> Finished + Send + 'static) {
        let state = &mut self.tabs[self.current].state;
        *state = match std::mem::replace(state, State::Waiting(Default::default())) {
            State::Ready(mut panel) => State::Working(Job::start(move |cancel_token| {
                panel.run.search.budget.watch = cancel_token.watch.clone();
                let mut finished = work(panel, &cancel_token);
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
            Request::Follow(trace, at) => self.work(move |mut panel, _| {
                panel.follow(trace, at);
                (panel, None)
            }),
            Request::Replay => self.work(|mut panel, _| {
                panel.replay();
                (panel, None)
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
            (Some(KeyCode::Esc | KeyCode::Char(' ')), State::Working(job)) => job.stop(),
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
        let state = &mut self.tabs[self.current].state;
        if let Some(error) =
            self.broken.as_ref().or(if let State::Failed(error) = state { Some(error) } else { None })
        {
            let area = pane::below(area, 1).inner(Margin::new(1, 0));
            pane::lines(frame, area, source::error(error, usize::from(area.width), theme), theme);
            return Vec::new();
        }
        match state {
            State::Working(job) => {
                job.draw(frame, area, theme);
                vec![("Esc", "stop")]
            }
            State::Ready(panel) => {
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

#[cfg(test)]
impl Browser {
    pub(super) fn is_working(&self) -> bool {
        matches!(self.tabs[self.current].state, State::Working(_))
    }
}

impl Screen for Browser {
    fn takes_text(&self) -> bool {
        self.dialog.is_some()
    }

    fn draw(&mut self, frame: &mut Frame, theme: &Theme) {
        // The terminal may have told its background since the last frame.
        self.theme = *theme;
        let [head, body, foot] = pane::frame_rows(frame.area());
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

    fn set_cancel_token(&mut self, cancel_token: CancelToken) {
        for tab in &mut self.tabs {
            if let State::Ready(panel) = &mut tab.state {
                panel.run.search.budget.watch = cancel_token.watch.clone();
            }
        }
    }

    fn pace(&self) -> Option<Duration> {
        let own = match &self.tabs[self.current].state {
            State::Working(_) => Some(job::PACE),
            State::Ready(panel) if self.broken.is_none() => panel.pace(),
            _ => None,
        };
        let editing = if let Some(Dialog::Edit(editor)) = &self.dialog { editor.pace() } else { None };
        editing.or(own).or(self.document.has_files().then_some(WATCH))
    }

    fn tick(&mut self) -> Transition {
        let request = self.panel().map_or(Request::Ignored, Panel::tick);
        let mut has_changed = self.serve(request);
        if let Some(Dialog::Edit(editor)) = &mut self.dialog {
            has_changed |= editor.tick(&self.document, &self.theme);
        }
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
            // Only the text matters now, not its system.
            let _ = self.document.edit(&editor.text());
        }
        let text = &self.document.problem.program.text;
        self.document.is_edited.then(|| format!("Your edited program was not saved. Here it is:\n{text}"))
    }
}
