//! The quiz: each question, then its solution, and at the end a review.

mod question;
mod review;
mod setup;
mod viewer;

use crossterm::event::{Event, KeyCode};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::{Line, Span};

use super::help::{Help, Section};
use super::keys::{self, Key};
use super::pen::Pen;
use super::{Screen, Theme, Transition, pane, tree};
use crate::practice::Brake;
use crate::practice::quiz::{Exercise, Key as Answer, Mark, Setter};
use question::Question;
pub(crate) use setup::start;
use viewer::Viewer;

const HELP: Section = (
    "Quiz",
    &[
        ("Enter", "answer; after the answer, go on"),
        ("x", "say that the program has no type, and where it fails"),
        ("Tab", "say that there are no more outcomes"),
        ("s", "skip the question and see its solution"),
        ("n p", "in a solution, the next or previous derivation"),
        ("m", "in the review, more questions on the rules that you missed"),
        ("q", "end the quiz and see the review; from there, quit"),
    ],
);

enum Stage {
    Question(Box<Question>),
    /// Which of the solution's derivations is shown.
    Solution(Box<Viewer>, usize),
    Review,
}

struct Quiz {
    setter: Setter,
    exercises: Vec<Exercise>,
    /// One for each exercise that has been answered. They are answered in order.
    marks: Vec<Mark>,
    at: usize,
    /// Where the latest round of questions starts.
    round: usize,
    stage: Stage,
    /// A solution was opened from the review, and leads back there.
    is_reviewing: bool,
    notice: Option<String>,
}

/// A quiz of `exercises`, of which there is at least one. `setter` makes any more that are asked for.
pub(crate) fn play(setter: Setter, mut exercises: Vec<Exercise>) -> Box<dyn Screen> {
    let stage = Stage::Question(Question::new(&mut exercises[0]).into());
    Box::new(Quiz {
        setter,
        exercises,
        marks: Vec::new(),
        at: 0,
        round: 0,
        stage,
        is_reviewing: false,
        notice: None,
    })
}

/// Draws `lines` at the top of `area`, and gives the room below them after a blank row.
fn heading(frame: &mut Frame, area: Rect, lines: Vec<Line<'static>>, theme: &Theme) -> Rect {
    let rest = pane::below(area, lines.len() + 1);
    pane::lines(frame, area, lines, theme);
    rest
}

fn verdict(mark: &Mark, theme: &Theme) -> Span<'static> {
    match mark.score {
        100 => Span::styled(format!("{} Right", theme.glyph("✓", "+")), theme.good),
        0 => Span::styled(format!("{} Wrong", theme.glyph("✗", "X")), theme.bad),
        score => Span::styled(format!("~ {score}% right"), theme.notice),
    }
}

impl Quiz {
    fn answered(&mut self, mark: Mark) {
        self.marks.push(mark);
        self.show_solution(0);
    }

    fn show_solution(&mut self, index: usize) {
        let exercise = &self.exercises[self.at];
        let (forest, (roots, fault)) = (&exercise.forest, exercise.revealed());
        let mut view = Viewer { has_conditions: true, ..Viewer::new(forest, &roots, index) };
        if let Answer::Fault { path, .. } | Answer::IllTyped { path, .. } = &exercise.key {
            view.tree.go(forest, path);
            view.fault = fault.map(|_| view.tree.cursor.here().place);
        }
        self.stage = Stage::Solution(view.into(), index);
    }

    fn ask_next(&mut self) {
        match self.exercises.get_mut(self.marks.len()) {
            Some(exercise) if !self.is_reviewing => {
                (self.at, self.stage) = (self.marks.len(), Stage::Question(Question::new(exercise).into()));
            }
            _ => self.stage = Stage::Review,
        }
    }

    fn draw_solution(&mut self, frame: &mut Frame, area: Rect, theme: &Theme) -> Vec<Key> {
        let Stage::Solution(view, index) = &mut self.stage else { return Vec::new() };
        let (exercise, mark, width) =
            (&mut self.exercises[self.at], &self.marks[self.at], usize::from(area.width));
        let remark = Span::raw(crate::syntax::printable(&format!(". {}", mark.remark)));
        let mut lines = pane::wrap(Line::from(vec![verdict(mark, theme), remark]), width, 2);
        lines.extend(
            exercise
                .explanation()
                .iter()
                .flat_map(|why| Pen::new(&exercise.forest, theme).wrapped(why, width, 5)),
        );
        let roots = exercise.revealed().0;
        let title = match (&exercise.key, roots.len()) {
            (Answer::Outcomes(_), steps) => {
                format!("A run to the first of them: step {} of {steps}", *index + 1)
            }
            (_, 1) => "Solution".into(),
            (_, count) => format!("Solution {} of {count}", *index + 1),
        };
        let area = heading(frame, area, lines, theme);
        view.tree.title = Some(Span::styled(title, theme.strong));
        view.draw(frame, area, &mut exercise.forest, theme);
        let is_last = self.is_reviewing || self.marks.len() == self.exercises.len();
        let mut keys = vec![("Enter", if is_last { "review" } else { "next question" }), ("←↑↓→", "move")];
        keys.extend((roots.len() > 1).then_some(("n p", "step")));
        [keys, vec![("w", "whole"), ("o", "outline"), ("?", "help"), ("q", "end quiz")]].concat()
    }

    fn handle_solution(&mut self, event: &Event) {
        let Stage::Solution(view, index) = &mut self.stage else { return };
        let (exercise, index) = (&self.exercises[self.at], *index);
        match keys::plain(event) {
            _ if view.handle(&exercise.forest, event) => {}
            Some(KeyCode::Enter) => self.ask_next(),
            Some(KeyCode::Char('q') | KeyCode::Esc) => self.stage = Stage::Review,
            Some(KeyCode::Char('n')) => self.show_solution((index + 1).min(exercise.revealed().0.len() - 1)),
            Some(KeyCode::Char('p')) => self.show_solution(index.saturating_sub(1)),
            _ => {}
        }
    }
}

impl Screen for Quiz {
    fn takes_text(&self) -> bool {
        matches!(&self.stage, Stage::Question(question) if question.takes_text())
    }

    fn draw(&mut self, frame: &mut Frame, theme: &Theme) {
        // The editor is a screen of its own, and leaves its mark here.
        if let Stage::Question(question) = &self.stage
            && let Some(mark) = question.handed_in()
        {
            self.answered(mark);
        }
        let [body, foot] = Layout::vertical([Constraint::Fill(1), Constraint::Length(1)]).areas(frame.area());
        let title = match self.stage {
            Stage::Review => format!("Review: {}", self.setter.description()),
            _ => format!(
                "Question {} of {}: {}",
                self.at + 1,
                self.exercises.len(),
                self.exercises[self.at].kind.title()
            ),
        };
        let body =
            pane::titled(frame, body, Span::styled(crate::syntax::printable(&title), theme.strong), theme);
        let keys = match &mut self.stage {
            Stage::Question(question) => question.draw(frame, body, &mut self.exercises[self.at], theme),
            Stage::Solution(..) => self.draw_solution(frame, body, theme),
            Stage::Review => self.draw_review(frame, body, theme),
        };
        keys::draw(frame, foot, &keys, theme);
    }

    fn heed(&mut self, brake: Brake) {
        self.setter.brake = brake;
    }

    fn handle(&mut self, event: &Event) -> Transition {
        let is_typing = matches!(&self.stage, Stage::Question(question) if question.is_typing());
        let key = keys::plain(event).filter(|_| !is_typing);
        self.notice = None;
        match (&mut self.stage, key) {
            (_, Some(KeyCode::Char('?'))) => return Help::open(&[HELP, tree::HELP]),
            (Stage::Review, _) => return self.handle_review(event),
            (Stage::Solution(..), _) => self.handle_solution(event),
            (_, Some(KeyCode::Char('q'))) => self.stage = Stage::Review,
            (_, Some(KeyCode::Char('s'))) => self.answered(self.exercises[self.at].skipped()),
            (Stage::Question(question), _) => {
                match question.handle(event, &mut self.exercises[self.at], self.setter.plan.level) {
                    Ok(mark) => self.answered(mark),
                    Err(transition) => return transition,
                }
            }
        }
        Transition::Stay
    }
}
