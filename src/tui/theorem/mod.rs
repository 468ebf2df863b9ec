//! The view of a system's theorems: their cases with their marks, and the proof of the one that is selected.

mod by_hand;
mod draw;
mod proved;
mod text;

use std::sync::{Arc, Mutex};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use crossterm::event::{Event, KeyCode, MouseEventKind};
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::Line;
use rustc_hash::{FxHashMap, FxHashSet};

use super::document::{Document, WATCH};
use super::export::{Export, Order};
use super::help::{Help, Section};
use super::job::{self, Job};
use super::page::Page;
use super::prompt::Reply;
use super::{Screen, Theme, Transition, keys};
use crate::export::Subject;
use crate::practice::case::{Attempt, Kept};
use crate::practice::{CancelToken, Mode};
use crate::system::{System, ViewName};
use crate::theory::theorem::{Case, Claim};
pub(super) use by_hand::ByHand;
use proved::{Proved, Texts};
pub(super) use text::Text;

const HELP: Section = (
    "Theorems",
    &[
        ("1 2 3", "progress, preservation, determinism"),
        ("↑↓", "select a case; so does a click"),
        ("n p", "next and previous case that is open, new or changed"),
        ("Space PgUp J K", "scroll its proof by a page, or by a line"),
        ("Enter", "give the proof the whole screen, or bring the list back"),
        ("b", "do this case by hand"),
        ("e", "export the proof, or this case"),
        ("Esc R", "stop long work; run again"),
        ("q Ctrl-C", "leave; quit at once"),
    ],
);

/// Whether the theorem with which the view was opened is closed, or why it cannot be stated. It is empty
/// until that is known for the rules as they now are.
pub(crate) type Outcome = Arc<Mutex<Option<Result<bool, String>>>>;

#[derive(Default)]
enum State {
    #[default]
    Waiting,
    Working(Job<Proved>),
    Ready(Proved),
    Failed(anyhow::Error),
    Stopped,
}

#[derive(Default)]
struct Tab {
    state: State,
    /// The name of the selected case, which may outlast a reload. With none, the overview is selected.
    selected: Option<String>,
    first: Option<Texts>,
    /// Where its name was drawn.
    area: Rect,
}

pub(crate) struct Theorems {
    document: Document,
    /// Cases are new or changed as against these rules.
    first: Arc<System>,
    seed: u64,
    /// One for each of [`Claim::ALL`].
    tabs: [Tab; 3],
    current: usize,
    outcome: (usize, Outcome),
    /// By the identity of their cases.
    attempts: FxHashMap<String, Kept>,
    /// The cases that were done by hand, and have been begun again.
    done: FxHashSet<String>,
    page: Page,
    /// The proof on show, and the width that it is laid out for.
    laid_out: Option<(u16, Vec<Line<'static>>)>,
    /// Where the list was drawn with its first row, and where the proof was.
    drawn: (Rect, usize, Rect),
    hides_list: bool,
    export: Option<Export>,
    /// Why the rule files could not be read again.
    broken: Option<anyhow::Error>,
    /// Shown until the next key.
    message: Option<String>,
    is_unicode: bool,
    cancel_token: CancelToken,
}

impl Theorems {
    /// `selected` names the case to begin at. With no `claim`, it begins at the first that the system can have.
    pub fn new(
        document: Document,
        claim: Option<Claim>,
        selected: Option<String>,
        seed: u64,
        outcome: Outcome,
    ) -> Self {
        let is_typed = document.system.views_named(ViewName::Type).next().is_some();
        let claim = claim.unwrap_or(if is_typed { Claim::Progress } else { Claim::Determinism });
        let current = Claim::ALL.iter().position(|&other| other == claim).unwrap_or(0);
        let mut tabs: [Tab; 3] = Default::default();
        tabs[current].selected = selected;
        let (
            attempts,
            done,
            page,
            laid_out,
            drawn,
            hides_list,
            export,
            broken,
            message,
            is_unicode,
            cancel_token,
        ) = Default::default();
        let mut view = Theorems {
            first: document.system.clone(),
            outcome: (current, outcome),
            document,
            seed,
            tabs,
            current,
            attempts,
            done,
            page,
            laid_out,
            drawn,
            hides_list,
            export,
            broken,
            message,
            is_unicode,
            cancel_token,
        };
        view.advance();
        view
    }

    pub fn of(document: Document) -> Self {
        Theorems::new(document, None, None, 0, Outcome::default())
    }

    fn proved(&self) -> Option<&Proved> {
        if let State::Ready(proved) = &self.tabs[self.current].state { Some(proved) } else { None }
    }

    fn cases(&self) -> &[Case] {
        self.proved().map_or(&[], |proved| &proved.theorem.cases)
    }

    /// The row of the cursor. The overview has the first.
    fn row(&self) -> usize {
        let selected = self.tabs[self.current].selected.as_ref();
        self.cases().iter().position(|case| Some(&case.name) == selected).map_or(0, |at| at + 1)
    }

    fn case(&self) -> Option<&Case> {
        self.cases().get(self.row().checked_sub(1)?)
    }

    fn select(&mut self, row: usize) {
        if self.proved().is_some() && row <= self.cases().len() {
            self.tabs[self.current].selected = row.checked_sub(1).map(|at| self.cases()[at].name.clone());
            (self.laid_out, self.page.top) = (None, 0);
        }
    }

    fn turn_to(&mut self, tab: usize) {
        (self.current, self.laid_out, self.page.top) = (tab, None, 0);
    }

    fn is_done(&self, identity: &str) -> bool {
        self.done.contains(identity) || self.attempts.get(identity).is_some_and(|it| it.get().is_done())
    }

    fn report(&self, outcome: Option<Result<bool, String>>) {
        if let Ok(mut known) = self.outcome.1.lock() {
            *known = outcome;
        }
    }

    /// Starts the work of the current tab if it has not begun, and takes the results of all that has ended.
    /// Says whether there is anything new to draw.
    fn advance(&mut self) -> bool {
        let tab = &mut self.tabs[self.current];
        if let State::Waiting = tab.state {
            let (system, claim, seed) = (self.document.system.clone(), Claim::ALL[self.current], self.seed);
            let first = (self.first.clone(), tab.first.clone());
            tab.state = State::Working(Job::start(move |cancel_token| {
                Proved::of(system, claim, first, seed, &cancel_token)
            }));
        }
        let is_working = matches!(tab.state, State::Working(_));
        for index in 0..self.tabs.len() {
            let State::Working(job) = &self.tabs[index].state else { continue };
            let Some(result) = job.finished() else { continue };
            if index == self.outcome.0 && self.broken.is_none() {
                let verdict = result.as_ref().map(|proved| proved.theorem.is_closed());
                self.report(Some(verdict.map_err(|error| format!("{error:#}"))));
            }
            self.tabs[index].first =
                result.as_ref().ok().map(|it| it.first.clone()).or(self.tabs[index].first.take());
            (self.tabs[index].state, self.laid_out) = (result.map_or_else(State::Failed, State::Ready), None);
        }
        is_working
    }

    /// Says whether a file has changed.
    fn reload(&mut self) -> bool {
        let before = self.document.system.clone();
        let Some(reloaded) = self.document.reload() else { return false };
        match reloaded {
            Ok(_) if Arc::ptr_eq(&before, &self.document.system) => self.broken = None,
            Ok(message) => {
                self.tabs.iter_mut().for_each(|tab| tab.state = State::Waiting);
                (self.broken, self.message) = (None, Some(message.into()));
                self.report(None);
            }
            Err(error) => {
                self.report(Some(Err(format!("{error:#}"))));
                (self.broken, self.message) = (Some(error), None);
            }
        }
        true
    }

    fn seek(&mut self, forward: bool) -> Result<()> {
        let (proved, here) = (self.proved().context("There are no cases to go to")?, self.row());
        let is_wanted = |case: &Case| !case.is_closed() || proved.change(case).is_some();
        let rows = Vec::from_iter((1..=self.cases().len()).filter(|row| is_wanted(&self.cases()[row - 1])));
        let row = match forward {
            true => rows.iter().find(|&&row| row > here).or(rows.first()),
            false => rows.iter().rfind(|&&row| row < here).or(rows.last()),
        };
        self.select(*row.context("No case is open")?);
        Ok(())
    }

    fn by_hand(&mut self) -> Result<Transition> {
        let (proved, case) = self.proved().zip(self.case()).context("Select a case first")?;
        let (identity, fresh) =
            (proved.identity(case).to_owned(), Attempt::new(proved.theorem.clone(), self.row() - 1));
        ensure!(!fresh.is_over() || case.is_closed(), "This case is open, so it cannot be finished by hand");
        ensure!(!fresh.is_over(), "This case has no choice to make and nothing to derive");
        if self.is_done(&identity) {
            self.done.insert(identity.clone());
        }
        let kept = self.attempts.entry(identity).or_insert_with(|| Kept::new(fresh.clone()));
        if kept.get().is_over() {
            kept.set(&fresh);
        }
        Ok(ByHand::open(kept.clone(), Mode::Guided, None))
    }

    fn write(&mut self, order: &Order) -> Result<Transition> {
        let proved = self.proved().context("There is nothing to export here")?;
        let picked = self.case().filter(|_| order.is_part).map_or(&[][..], |case| &case.rules);
        let (message, copied) = order.carry_out(
            Subject::Theorem(&proved.theorem, picked),
            !self.is_unicode,
            &self.cancel_token,
        )?;
        self.message = Some(message);
        Ok(copied.map_or(Transition::Stay, Transition::Copy))
    }

    /// Says whether the event was one of the mouse.
    fn point(&mut self, event: &Event) -> bool {
        let Some(mouse) = event.as_mouse_event() else { return false };
        let ((list, top, _), point) = (self.drawn, (mouse.column, mouse.row).into());
        match (mouse.kind, self.tabs.iter().position(|tab| tab.area.contains(point))) {
            (MouseEventKind::Down(_), Some(tab)) => self.turn_to(tab),
            (MouseEventKind::Down(_), _) if list.contains(point) => {
                self.select(top + usize::from(point.y - list.y))
            }
            _ if list.contains(point) => return false,
            _ => _ = self.page.handle(event),
        }
        true
    }

    fn dispatch(&mut self, event: &Event) -> Result<Transition> {
        if let Some(mut export) = self.export.take() {
            match export.handle(event) {
                Reply::Done(order) => return self.write(&order),
                Reply::Pending => self.export = Some(export),
                Reply::Cancelled => {}
            }
            return Ok(Transition::Stay);
        }
        let (page, state) =
            (usize::from(self.drawn.2.height).saturating_sub(1).max(1), &mut self.tabs[self.current].state);
        match keys::plain(event) {
            Some(KeyCode::Char('q')) => return Ok(Transition::Pop),
            Some(KeyCode::Char('?')) => return Ok(Help::open(&[HELP])),
            Some(KeyCode::Char('b')) => return self.by_hand(),
            Some(KeyCode::Esc) if matches!(state, State::Working(_)) => *state = State::Stopped,
            Some(KeyCode::Esc) => self.hides_list = false,
            Some(KeyCode::Char('R')) => *state = State::Waiting,
            Some(KeyCode::Char(key @ '1'..='3')) => self.turn_to(key as usize - '1' as usize),
            Some(KeyCode::Char(key @ ('n' | 'p'))) => self.seek(key == 'n')?,
            Some(KeyCode::Enter) => self.hides_list = !self.hides_list,
            Some(KeyCode::PageDown | KeyCode::Char(' ')) => self.page.top += page,
            Some(KeyCode::PageUp) => self.page.top = self.page.top.saturating_sub(page),
            Some(KeyCode::Char('J')) => self.page.top += 1,
            Some(KeyCode::Char('K')) => self.page.top = self.page.top.saturating_sub(1),
            Some(KeyCode::Char('e')) => {
                let claim = self.proved().context("There is nothing to export here")?.theorem.claim;
                // A case of determinism is about two rules, and the export picks by rule.
                let words = match claim {
                    Claim::Determinism => ["the cases of these rules", "only these rules"],
                    _ => ["this case", "only this case"],
                };
                let part = self.case().filter(|case| !case.rules.is_empty()).map(|_| words);
                self.export = Some(Export::new("the proof", part, claim.name()));
            }
            _ if self.point(event) || self.hides_list && self.page.handle(event) => {}
            _ => keys::moved(event, self.row(), self.cases().len() + 1)
                .into_iter()
                .for_each(|row| self.select(row)),
        }
        Ok(Transition::Stay)
    }
}

impl Screen for Theorems {
    fn takes_text(&self) -> bool {
        self.export.is_some()
    }

    fn draw(&mut self, frame: &mut Frame, theme: &Theme) {
        self.is_unicode = theme.unicode;
        self.draw_panes(frame, theme);
    }

    fn handle(&mut self, event: &Event) -> Transition {
        self.message = None;
        let transition = self.dispatch(event).unwrap_or_else(|error| {
            self.message = Some(format!("{error:#}"));
            Transition::Stay
        });
        self.advance();
        transition
    }

    fn set_cancel_token(&mut self, cancel_token: CancelToken) {
        self.cancel_token = cancel_token;
    }

    fn pace(&self) -> Option<Duration> {
        let is_working = self.tabs.iter().any(|tab| matches!(tab.state, State::Working(_)));
        is_working.then_some(job::PACE).or(self.document.has_files().then_some(WATCH))
    }

    fn tick(&mut self) -> Transition {
        let has_changed = self.export.is_none() && self.reload();
        if self.advance() || has_changed { Transition::Stay } else { Transition::Unchanged }
    }
}
