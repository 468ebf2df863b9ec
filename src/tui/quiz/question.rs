//! Asking one question, and taking its answer.

use std::sync::{Arc, OnceLock};

use crossterm::event::{Event, KeyCode};
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;

use super::heading;
use super::viewer::Viewer;
use crate::practice::quiz::{Blank, Exercise, Kind, Level, Mark};
use crate::practice::{Editor, Mode};
use crate::syntax::{Phrase, Printer};
use crate::term::Term;
use crate::tui::build::Build;
use crate::tui::keys::{self, Key};
use crate::tui::pen::Pen;
use crate::tui::picker::Picker;
use crate::tui::prompt::{Prompt, Reply};
use crate::tui::{Theme, Transition, pane};

/// What the student is typing or choosing.
enum Entry {
    /// The part of the program that has no type.
    Blame(Picker),
    Configuration(Prompt),
    Rules(Prompt),
}

pub(super) struct Question {
    viewer: Viewer,
    blank: Blank,
    entry: Option<Entry>,
    /// The configurations given so far, each as the step that leads to it.
    given: Vec<Term>,
    /// Why the last entry could not be read.
    error: Option<String>,
    handed_in: Arc<OnceLock<Mark>>,
}

impl Question {
    pub fn takes_text(&self) -> bool {
        self.entry.is_some()
    }

    pub fn new(exercise: &mut Exercise) -> Self {
        let (viewer, blank) = (Viewer::new(&exercise.forest, &[exercise.given], 0), exercise.blank());
        Question { viewer, blank, entry: None, given: Vec::new(), error: None, handed_in: Arc::default() }
    }

    /// The mark, once a derivation has been handed in.
    pub fn handed_in(&self) -> Option<Mark> {
        self.handed_in.get().cloned()
    }

    /// Whether every key is for it.
    pub fn is_typing(&self) -> bool {
        self.entry.is_some() || self.viewer.naming.is_paging()
    }

    fn keys(&self, exercise: &Exercise) -> Vec<Key> {
        let own: &[Key] = match (&self.entry, exercise.kind) {
            (Some(Entry::Blame(_)), _) => {
                return vec![("↑↓", "choose"), ("Enter", "answer"), ("Esc", "back")];
            }
            (Some(_), Kind::Outcomes) => {
                return vec![("Enter", "add this outcome"), ("Tab", "no more"), ("Esc", "start over")];
            }
            (Some(_), _) => return vec![("Enter", "answer"), ("Ctrl-U", "clear"), ("Esc", "start over")],
            (_, Kind::Type) => &[("Enter", "derive it"), ("x", "it has no type")],
            (_, Kind::Value | Kind::Gaps | Kind::Derive) => &[("Enter", "derive it")],
            (_, Kind::Fault) => {
                &[("←↑↓→", "move"), ("Enter", "this node is faulty"), ("w", "whole"), ("o", "outline")]
            }
            (_, Kind::Step | Kind::Outcomes) => &[("Enter", "answer")],
        };
        [own, &[("s", "skip"), ("?", "help"), ("q", "end quiz")]].concat()
    }

    pub fn draw(
        &mut self,
        frame: &mut Frame,
        area: Rect,
        exercise: &mut Exercise,
        theme: &Theme,
    ) -> Vec<Key> {
        let width = usize::from(area.width);
        let area = heading(frame, area, pane::prose(exercise.task(), Style::default(), width), theme);
        let pen = Pen::new(&exercise.forest, theme);
        if matches!(exercise.kind, Kind::Fault | Kind::Gaps) {
            self.viewer.draw(frame, area, &mut exercise.forest, theme);
            return self.keys(exercise);
        }
        let mut area = heading(frame, area, pen.wrapped(&exercise.statement(), width, 8), theme);
        let arrow = |&step: &Term| Phrase::new(theme.glyph("→ ", "-> ")).then(exercise.ending(step));
        let given: Vec<Line> =
            self.given.iter().flat_map(|step| pen.wrapped(&arrow(step), width, 3)).collect();
        if !given.is_empty() {
            area = heading(frame, area, given, theme);
        }
        let advice = match &mut self.entry {
            None => return self.keys(exercise),
            Some(Entry::Blame(picker)) => {
                picker.draw(frame, area, theme);
                return self.keys(exercise);
            }
            Some(Entry::Configuration(prompt)) => {
                prompt.draw(frame, area, theme);
                "Edit this into your answer, in ASCII."
            }
            Some(Entry::Rules(prompt)) => {
                prompt.draw(frame, area, theme);
                "Name every rule in the step's derivation, in any order, with spaces between."
            }
        };
        let (text, style) = self.error.as_deref().map_or((advice, theme.muted), |error| (error, theme.bad));
        pane::lines(frame, pane::below(area, 2), pane::prose(text, style, width), theme);
        self.keys(exercise)
    }

    /// The mark, once the answer is complete.
    pub fn handle(
        &mut self,
        event: &Event,
        exercise: &mut Exercise,
        level: Level,
    ) -> Result<Mark, Transition> {
        if self.entry.is_some() {
            return self.enter(event, exercise).ok_or(Transition::Stay);
        }
        match (keys::plain(event), exercise.kind) {
            (_, Kind::Fault | Kind::Gaps) if self.viewer.handle(&exercise.forest, event) => {}
            (Some(KeyCode::Enter), Kind::Fault) => {
                return Ok(exercise.mark_fault(&self.viewer.tree.cursor.path()));
            }
            (Some(KeyCode::Enter), Kind::Step | Kind::Outcomes) => {
                let label = if exercise.kind == Kind::Step { "It steps to:" } else { "It can end in:" };
                self.entry = Some(Entry::Configuration(Prompt::new(label, &self.blank.draft)));
            }
            (Some(KeyCode::Enter), _) => return Err(self.editor(exercise, level)),
            (Some(KeyCode::Char('x')), Kind::Type) => {
                let printer = Printer { limit: 400, ..exercise.forest.printer() };
                let parts = exercise.parts().into_iter().map(|part| (printer.text(part), String::new()));
                self.entry =
                    Some(Entry::Blame(Picker::new("The smallest part that has no type:", parts.collect())));
            }
            _ => {}
        }
        Err(Transition::Stay)
    }

    fn editor(&self, exercise: &Exercise, level: Level) -> Transition {
        let mode = match level {
            Level::Easy => Mode::Guided,
            Level::Medium => Mode::Practice,
            Level::Hard => Mode::Exam,
        };
        let (mut editor, title) = (Editor::new(exercise.proof(), mode), exercise.kind.title());
        editor.is_discreet = exercise.kind == Kind::Type;
        let (exercise, handed_in) = (exercise.clone(), self.handed_in.clone());
        let hand_in = move |editor: &mut Editor| {
            handed_in.get_or_init(|| {
                exercise.mark_derivation(&mut editor.proof, &editor.review, editor.hints_used)
            });
        };
        Transition::Push(Box::new(Build::question(editor, title, Box::new(hand_in))))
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
            Entry::Configuration(prompt) | Entry::Rules(prompt) => prompt.handle(event),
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
