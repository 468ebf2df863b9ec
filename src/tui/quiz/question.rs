//! Asking one question, and taking its answer.

use std::sync::{Arc, Mutex};

use crossterm::event::{Event, KeyCode};
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;

use super::parts::heading;
use super::viewer::Viewer;
use crate::practice::case::Kept;
use crate::practice::quiz::{Blank, Exercise, Kind, Level, Mark, Sitting};
use crate::practice::{Editor, Mode};
use crate::syntax::{Phrase, Printer};
use crate::term::Term;
use crate::tui::build::{self, Build};
use crate::tui::keys::{self, Key};
use crate::tui::picker::Picker;
use crate::tui::prompt::{Prompt, Reply};
use crate::tui::renderer::Renderer;
use crate::tui::theorem::ByHand;
use crate::tui::{Theme, Transition, pane};

/// What the student is typing or choosing.
enum Entry {
    /// The part of the program that has no type.
    Blame(Picker),
    Configuration(Prompt),
    Rules(Prompt),
    Written(Prompt),
}

/// What the editor, which is a screen of its own, has made of the question.
pub(super) enum Work {
    Draft(String),
    HandedIn(Mark),
}

pub(super) struct Question {
    /// The tree that is given, if the question has one.
    viewer: Option<Viewer>,
    blank: Blank,
    entry: Option<Entry>,
    /// The configurations given so far, each as the step that leads to it.
    given: Vec<Term>,
    /// Why the last entry could not be read.
    error: Option<String>,
    work: Arc<Mutex<Option<Work>>>,
    /// The case that is set, if one is.
    case: Option<Kept>,
}

impl Question {
    pub fn takes_text(&self) -> bool {
        self.entry.is_some()
    }

    pub fn new(exercise: &mut Exercise) -> Self {
        let has_tree = matches!(exercise.kind, Kind::Fault | Kind::Gaps);
        let viewer = has_tree.then(|| Viewer::new(&exercise.forest, &[exercise.given], 0));
        Question {
            viewer,
            blank: exercise.blank(),
            entry: None,
            given: Vec::new(),
            error: None,
            work: Arc::default(),
            case: exercise.case().map(|case| case.attempt.clone()),
        }
    }

    /// What has been done in the editor since this was last asked.
    pub fn take_work(&self) -> Option<Work> {
        if let Some(attempt) = self.case.as_ref().map(Kept::get) {
            return attempt.is_over().then(|| Work::HandedIn(Mark::of_case(&attempt)));
        }
        self.work.lock().ok()?.take()
    }

    /// Whether every key is for it.
    pub fn is_typing(&self) -> bool {
        self.entry.is_some() || self.viewer.as_ref().is_some_and(|viewer| viewer.naming.is_paging())
    }

    fn keys(&self, exercise: &Exercise, is_timed: bool) -> Vec<Key> {
        let own: &[Key] = match (&self.entry, exercise.kind) {
            (Some(Entry::Blame(_)), _) => {
                return vec![("↑↓", "choose"), ("Enter", "answer"), ("Esc", "back")];
            }
            (Some(_), Kind::Outcomes) => {
                return vec![("Enter", "add this outcome"), ("Tab", "no more"), ("Esc", "start over")];
            }
            (Some(_), _) => return vec![("Enter", "answer"), ("Ctrl-U", "clear"), ("Esc", "start over")],
            (_, Kind::Type) if exercise.may_be_ill_typed => {
                &[("Enter", "derive it"), ("x", "it has no type")]
            }
            (_, Kind::Type | Kind::Value | Kind::Gaps | Kind::Derive) => &[("Enter", "derive it")],
            (_, Kind::Case) => &[("Enter", "prove it")],
            (_, Kind::Fault) => {
                &[("←↑↓→", "move"), ("Enter", "this node is faulty"), ("w", "whole"), ("o", "outline")]
            }
            _ => &[("Enter", "answer")],
        };
        let [skip, end] = if is_timed { ["later", "end exam"] } else { ["skip", "end quiz"] };
        [own, &[("s", skip), ("?", "help"), ("q", end)]].concat()
    }

    pub fn draw(
        &mut self,
        frame: &mut Frame,
        area: Rect,
        exercise: &mut Exercise,
        is_timed: bool,
        theme: &Theme,
    ) -> Vec<Key> {
        let width = usize::from(area.width);
        let area = heading(frame, area, pane::prose(exercise.task(), Style::default(), width), theme);
        let renderer = Renderer::new(&exercise.forest, theme);
        if let Some(viewer) = &mut self.viewer {
            viewer.draw(frame, area, &mut exercise.forest, theme);
            return self.keys(exercise, is_timed);
        }
        let rows = usize::from(area.height / 2).max(8);
        let statement =
            exercise.statement().iter().flat_map(|line| renderer.wrapped(line, width, rows)).collect();
        let mut area = heading(frame, area, statement, theme);
        let arrow = |&step: &Term| Phrase::new(theme.glyph("→ ", "-> ")).then(exercise.ending(step));
        let given: Vec<Line> =
            self.given.iter().flat_map(|step| renderer.wrapped(&arrow(step), width, 3)).collect();
        if !given.is_empty() {
            area = heading(frame, area, given, theme);
        }
        let advice = match &mut self.entry {
            None => return self.keys(exercise, is_timed),
            Some(Entry::Blame(picker)) => {
                picker.draw(frame, area, theme);
                return self.keys(exercise, is_timed);
            }
            Some(Entry::Configuration(prompt)) => {
                prompt.draw(frame, area, theme);
                "Edit this into your answer, in ASCII."
            }
            Some(Entry::Written(prompt)) => {
                prompt.draw(frame, area, theme);
                exercise.written().map_or("", |written| &written.advice)
            }
            Some(Entry::Rules(prompt)) => {
                prompt.draw(frame, area, theme);
                "Name every rule in the step's derivation, in any order, with spaces between."
            }
        };
        let (text, style) = self.error.as_deref().map_or((advice, theme.muted), |error| (error, theme.bad));
        pane::lines(frame, pane::below(area, 2), pane::prose(text, style, width), theme);
        self.keys(exercise, is_timed)
    }

    /// The mark, once the answer is complete.
    pub fn handle(&mut self, event: &Event, sitting: &mut Sitting, at: usize) -> Result<Mark, Transition> {
        let exercise = &mut sitting.entries[at].exercise;
        if self.entry.is_some() {
            return self.enter(event, exercise).ok_or(Transition::Stay);
        }
        match (keys::plain(event), exercise.kind) {
            _ if self.viewer.as_mut().is_some_and(|viewer| viewer.handle(&exercise.forest, event)) => {}
            (Some(KeyCode::Enter), _) if exercise.written().is_some() => {
                self.entry = Some(Entry::Written(Prompt::new("Your answer:", "")))
            }
            (Some(KeyCode::Enter), Kind::Fault) => {
                let path = self.viewer.iter().flat_map(|viewer| viewer.tree.cursor.path());
                return Ok(exercise.mark_fault(&Vec::from_iter(path)));
            }
            (Some(KeyCode::Enter), Kind::Step | Kind::Outcomes) => {
                let label = if exercise.kind == Kind::Step { "It steps to:" } else { "It can end in:" };
                self.entry = Some(Entry::Configuration(Prompt::new(label, &self.blank.draft)));
            }
            (Some(KeyCode::Enter), _) => return Err(self.editor(sitting, at)),
            (Some(KeyCode::Char('x')), Kind::Type) if exercise.may_be_ill_typed => {
                let printer = Printer { limit: 400, ..exercise.forest.printer() };
                let parts = exercise.parts().into_iter().map(|part| (printer.text(part), String::new()));
                self.entry =
                    Some(Entry::Blame(Picker::new("The part at which typing fails:", parts.collect())));
            }
            _ => {}
        }
        Err(Transition::Stay)
    }

    fn editor(&self, sitting: &Sitting, at: usize) -> Transition {
        let (entry, deadline) = (&sitting.entries[at], sitting.deadline);
        let mode = match sitting.setter.plan.level {
            Level::Easy if deadline.is_none() => Mode::Guided,
            Level::Medium if deadline.is_none() => Mode::Practice,
            _ => Mode::Exam,
        };
        if let Some(case) = &self.case {
            return ByHand::open(case.clone(), mode, deadline);
        }
        let (exercise, work) = (entry.exercise.clone(), self.work.clone());
        let (mut editor, title) = (Editor::new(entry.proof(), mode), exercise.kind.title().into());
        (editor.goal, editor.is_discreet) = (Some(exercise.goal()), exercise.kind == Kind::Type);
        let on_change = Box::new(move |editor: &mut Editor| {
            let done = match editor.is_handed_in() {
                true => Some(Work::HandedIn(exercise.mark_derivation(
                    &mut editor.proof,
                    &editor.review,
                    editor.hints_used,
                ))),
                false => editor.text(None).ok().map(Work::Draft),
            };
            if let Ok(mut work) = work.lock()
                && !matches!(*work, Some(Work::HandedIn(_)))
            {
                *work = done;
            }
        });
        Transition::Push(Box::new(Build::question(editor, build::Question { title, on_change, deadline })))
    }

    fn enter(&mut self, event: &Event, exercise: &mut Exercise) -> Option<Mark> {
        if exercise.kind == Kind::Outcomes && keys::plain(event) == Some(KeyCode::Tab) {
            if self.given.is_empty() {
                self.error = Some("Press Enter to add an outcome first.".into());
            }
            return (!self.given.is_empty()).then(|| exercise.mark_outcomes(&self.given));
        }
        let reply = match self.entry.as_mut()? {
            Entry::Blame(picker) => match picker.handle(event) {
                Reply::Done(part) => return Some(exercise.mark_blame(exercise.parts()[part?])),
                Reply::Cancelled => Reply::Cancelled,
                Reply::Pending => Reply::Pending,
            },
            Entry::Configuration(prompt) | Entry::Rules(prompt) | Entry::Written(prompt) => {
                prompt.handle(event)
            }
        };
        match reply {
            Reply::Pending => {}
            Reply::Cancelled => (self.entry, self.given, self.error) = Default::default(),
            Reply::Done(text) => match self.take(&text, exercise) {
                Ok(None) => self.error = None,
                Ok(mark) => return mark,
                Err(error) => self.error = Some(error),
            },
        }
        None
    }

    fn take(&mut self, text: &str, exercise: &mut Exercise) -> Result<Option<Mark>, String> {
        if exercise.written().is_some() {
            return exercise.mark_written(text).map(Some);
        }
        if let (Some(Entry::Rules(_)), Some(&step)) = (&self.entry, self.given.first()) {
            let rules = exercise.read_rules(text)?;
            return Ok(Some(exercise.mark_step(step, &rules)));
        }
        let step = exercise.read(&self.blank, text)?;
        if self
            .given
            .iter()
            .any(|&other| exercise.forest.terms.args(other) == exercise.forest.terms.args(step))
        {
            return Err("You have given that one. Tab says that there are no more.".into());
        }
        self.given.push(step);
        if exercise.kind == Kind::Step {
            self.entry = Some(Entry::Rules(Prompt::new("By the rules:", "")));
        }
        Ok(None)
    }
}
