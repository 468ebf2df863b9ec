//! The quiz: each question, then its solution, and at the end a review.

mod parts;
mod question;
mod review;
mod setup;
mod solution;
mod viewer;

use std::time::Duration;

use crossterm::event::{Event, KeyCode};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout};
use ratatui::text::Span;

use super::help::{Help, Section};
use super::{Screen, Theme, Transition, keys, pane, tree};
use crate::practice::CancelToken;
use crate::practice::quiz::{Mark, Sitting, numbers};
use parts::heading;
use question::{Question, Work};
pub(crate) use setup::{Opening, start};
use solution::Solution;

const HELP: Section = (
    "Quiz",
    &[
        ("Enter", "answer; after the answer, go on"),
        ("x", "say that the program has no type, and where it fails"),
        ("Tab", "say that there are no more outcomes"),
        ("s", "skip the question and see its solution; in a mock exam, leave it for later"),
        ("n p", "in a solution, the next or previous derivation"),
        ("m", "in the review, more questions on the rules that you missed"),
        ("q", "end the quiz and see the review; from there, quit"),
    ],
);

enum Stage {
    Question(Box<Question>),
    Solution(Box<Solution>),
    Review,
}

struct Quiz {
    sitting: Sitting,
    at: usize,
    stage: Stage,
    /// A solution was opened from the review, and leads back there.
    is_reviewing: bool,
    /// The last key was a `q` that would have ended a mock exam.
    is_ending: bool,
}

/// `sitting` has at least one question.
pub(crate) fn play(sitting: Sitting) -> Box<dyn Screen> {
    let mut quiz = Quiz { sitting, at: 0, stage: Stage::Review, is_reviewing: false, is_ending: false };
    quiz.ask_from(0);
    Box::new(quiz)
}

impl Quiz {
    fn answered(&mut self, mark: Mark) {
        self.sitting.answer(self.at, mark);
        if self.sitting.deadline.is_some() { self.ask_from(self.at) } else { self.show_solution() }
    }

    fn show_solution(&mut self) {
        self.stage = Stage::Solution(Solution::new(&self.sitting.entries[self.at].exercise, 0).into());
    }

    /// Asks the next question that has no answer, or else shows the review.
    fn ask_from(&mut self, from: usize) {
        match self.sitting.unanswered(from).filter(|_| !self.is_reviewing) {
            Some(at) => {
                let question = Question::new(&mut self.sitting.entries[at].exercise);
                (self.at, self.stage) = (at, Stage::Question(question.into()));
            }
            None => self.review(),
        }
    }

    fn review(&mut self) {
        if self.sitting.deadline.is_some() {
            self.sitting.hand_in();
            self.at = 0;
        }
        self.stage = Stage::Review;
    }

    /// Takes what the editor has left, and ends a mock exam whose time is up.
    fn catch_up(&mut self) {
        match if let Stage::Question(question) = &self.stage { question.take_work() } else { None } {
            Some(Work::HandedIn(mark)) => self.answered(mark),
            Some(Work::Draft(text)) => {
                self.sitting.entries[self.at].draft = Some(text);
                self.sitting.keep();
            }
            None => {}
        }
        if self.sitting.time_left() == Some(Duration::ZERO) {
            self.review();
            self.sitting.notice.get_or_insert("The time is up.".into());
        }
    }

    fn title(&self) -> String {
        let (entries, (numbers, count)) =
            (&self.sitting.entries, numbers(self.sitting.entries.iter().map(|it| &it.exercise)));
        let clock = self
            .sitting
            .deadline
            .map(|deadline| format!("    {}", pane::clock(deadline)))
            .unwrap_or_default();
        match self.stage {
            Stage::Review => format!("Review: {}", self.sitting.setter.description()),
            _ => format!(
                "Question {} of {count}: {}{clock}",
                numbers[self.at],
                entries[self.at].exercise.kind.title()
            ),
        }
    }
}

impl Screen for Quiz {
    fn takes_text(&self) -> bool {
        matches!(&self.stage, Stage::Question(question) if question.takes_text())
    }

    fn draw(&mut self, frame: &mut Frame, theme: &Theme) {
        self.catch_up();
        let [body, foot] = Layout::vertical([Constraint::Fill(1), Constraint::Length(1)]).areas(frame.area());
        let mut body = pane::titled(
            frame,
            body,
            Span::styled(crate::syntax::printable(&self.title()), theme.strong),
            theme,
        );
        let warning = self
            .is_ending
            .then_some("q again hands in the whole exam. Ctrl-C stops the clock, and keeps it for later.");
        if let Some(notice) = warning.or(self.sitting.notice.as_deref()) {
            body = heading(frame, body, pane::prose(notice, theme.notice, usize::from(body.width)), theme);
        }
        let (is_timed, is_last) =
            (self.sitting.deadline.is_some(), self.is_reviewing || self.sitting.unanswered(0).is_none());
        let entry = &mut self.sitting.entries[self.at];
        let keys = match &mut self.stage {
            Stage::Question(question) => question.draw(frame, body, &mut entry.exercise, is_timed, theme),
            Stage::Solution(solution) => {
                let own = solution.draw(frame, body, entry, theme);
                let next = ("Enter", if is_last { "review" } else { "next question" });
                [vec![next], own, vec![("?", "help"), ("q", "end quiz")]].concat()
            }
            Stage::Review => self.draw_review(frame, body, theme),
        };
        keys::draw(frame, foot, &keys, theme);
    }

    fn set_cancel_token(&mut self, cancel_token: CancelToken) {
        self.sitting.setter.cancel_token = cancel_token;
    }

    fn pace(&self) -> Option<Duration> {
        self.sitting.deadline.map(|_| pane::CLOCK_PACE)
    }

    fn tick(&mut self) -> Transition {
        self.catch_up();
        Transition::Stay
    }

    fn handle(&mut self, event: &Event) -> Transition {
        self.sitting.notice = None;
        self.catch_up();
        let is_typing = matches!(&self.stage, Stage::Question(question) if question.is_typing());
        let (key, is_timed) = (keys::plain(event).filter(|_| !is_typing), self.sitting.deadline.is_some());
        let was_ending = std::mem::take(&mut self.is_ending);
        match (&mut self.stage, key) {
            (_, Some(KeyCode::Char('?'))) => return Help::open(&[HELP, tree::HELP]),
            (Stage::Review, _) => return self.handle_review(event),
            (Stage::Solution(solution), _) => match key {
                _ if solution.handle(event, &self.sitting.entries[self.at].exercise) => {}
                Some(KeyCode::Enter) => self.ask_from(self.at),
                Some(KeyCode::Char('q') | KeyCode::Esc) => self.review(),
                _ => {}
            },
            (_, Some(KeyCode::Char('q'))) if is_timed && !was_ending => self.is_ending = true,
            (_, Some(KeyCode::Char('q'))) => self.review(),
            (_, Some(KeyCode::Char('s'))) if is_timed => self.ask_from(self.at + 1),
            (_, Some(KeyCode::Char('s'))) => self.answered(self.sitting.entries[self.at].exercise.skipped()),
            (Stage::Question(question), _) => match question.handle(event, &mut self.sitting, self.at) {
                Ok(mark) => self.answered(mark),
                Err(transition) => return transition,
            },
        }
        Transition::Stay
    }

    fn interrupted(&mut self) -> Option<String> {
        self.catch_up();
        let kept = self
            .sitting
            .keep()
            .then(|| "Your marks are kept. `derivo quiz --resume` goes on from here.".into());
        kept.or(self.sitting.notice.take()).map(|text| crate::syntax::printable(&text))
    }
}
