//! Choosing a quiz's system, level and seed.

use std::time::Duration;

use anyhow::{Context, Result};
use crossterm::event::Event;
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout};
use ratatui::style::Style;

use super::parts::heading;
use crate::practice::quiz::{Level, Plan, Setter, Sitting, exam_time};
use crate::practice::{CancelToken, Memory};
use crate::system::load;
use crate::tui::picker::Picker;
use crate::tui::prompt::{Prompt, Reply};
use crate::tui::{Screen, Theme, Transition, keys, languages, pane};

/// A level, and whether it is taken as a mock exam.
type Choice = (Level, bool);

const LEVELS: [(Choice, &str, &str); 5] = [
    ((Level::Easy, false), "1", "small trees; choosing a rule writes its premises"),
    ((Level::Medium, false), "2", "larger trees; you write the premises, and each step is checked"),
    ((Level::Hard, false), "3", "as in an exam: no feedback until you hand in"),
    ((Level::Whole, false), "4", "whole exam questions, in parts"),
    ((Level::Whole, true), "exam", "a mock exam against the clock, reviewed at the end"),
];

enum Step {
    System(Picker),
    Level(String, Picker),
    Seed(String, Choice, Prompt),
    /// The unfinished quiz is yet to be set again.
    Resuming,
    Playing(Box<dyn Screen>),
}

struct Setup {
    step: Step,
    error: Option<String>,
    cancel_token: CancelToken,
}

/// How the start screen opens a quiz.
#[derive(Clone, PartialEq)]
pub(crate) enum Opening {
    AnySystem,
    System(String),
    Unfinished,
}

pub(crate) fn start(opening: &Opening) -> Box<dyn Screen> {
    let step = match opening {
        Opening::AnySystem => ask_system(),
        Opening::System(name) => ask_level(name.clone()),
        Opening::Unfinished => Step::Resuming,
    };
    Box::new(Setup { step, error: None, cancel_token: CancelToken::default() })
}

fn ask_system() -> Step {
    Step::System(languages::picker())
}

fn ask_level(system: String) -> Step {
    let levels = LEVELS.map(|(_, name, about)| (name.to_owned(), about.to_owned()));
    Step::Level(system, Picker::new("Level:", levels.into()))
}

fn begin(system: &str, (level, is_exam): Choice, seed: &str, cancel_token: CancelToken) -> Result<Step> {
    let seed = Some(seed.trim()).filter(|seed| !seed.is_empty());
    let seed =
        seed.map(|seed| seed.parse().ok().context("a seed is a whole number, such as 7")).transpose()?;
    let (system, memory) = (load(system, None)?, Memory::open());
    let leaning = if seed.is_none() { memory.leaning(&system) } else { Vec::new() };
    let mut setter = Setter::new(system, Plan { ill_typed: true, leaning, ..Plan::new(level, seed) })?;
    setter.cancel_token = cancel_token;
    let count = level.usual_count();
    let mut sitting = Sitting::begin(setter, count, is_exam.then(|| exam_time(level, count)), |_| ())?;
    sitting.notice = memory.notice;
    Ok(Step::Playing(super::play(sitting)))
}

impl Screen for Setup {
    fn takes_text(&self) -> bool {
        if let Step::Playing(screen) = &self.step { screen.takes_text() } else { true }
    }

    fn draw(&mut self, frame: &mut Frame, theme: &Theme) {
        let chosen = match &mut self.step {
            Step::Playing(quiz) => return quiz.draw(frame, theme),
            Step::System(_) => "What would you like to practise?".into(),
            Step::Level(system, _) => format!("A quiz on {system}."),
            Step::Seed(system, (level, _), _) => format!(
                "A quiz on {system}, at level {}. The same seed gives the same questions. With none, they lean towards what you have missed.",
                level.number()
            ),
            Step::Resuming => "Your unfinished quiz.".into(),
        };
        let [body, foot] = Layout::vertical([Constraint::Fill(1), Constraint::Length(1)]).areas(frame.area());
        let body = pane::titled(frame, body, "Quiz", theme);
        let mut lines = pane::prose(&chosen, Style::default(), usize::from(body.width));
        lines.extend(
            self.error.iter().flat_map(|error| pane::prose(error, theme.bad, usize::from(body.width))),
        );
        let body = heading(frame, body, lines, theme);
        match &mut self.step {
            Step::System(picker) | Step::Level(_, picker) => picker.draw(frame, body, theme),
            Step::Seed(.., prompt) => prompt.draw(frame, body, theme),
            Step::Resuming | Step::Playing(_) => {}
        }
        keys::draw(frame, foot, &[("Enter", "go on"), ("Esc", "back")], theme);
    }

    fn set_cancel_token(&mut self, cancel_token: CancelToken) {
        match &mut self.step {
            Step::Playing(quiz) => quiz.set_cancel_token(cancel_token),
            _ => self.cancel_token = cancel_token,
        }
    }

    fn pace(&self) -> Option<Duration> {
        match &self.step {
            Step::Playing(quiz) => quiz.pace(),
            Step::Resuming if self.error.is_none() => Some(Duration::ZERO),
            _ => None,
        }
    }

    fn tick(&mut self) -> Transition {
        match &mut self.step {
            Step::Playing(quiz) => return quiz.tick(),
            _ => match Sitting::resume(self.cancel_token.clone()) {
                Ok(sitting) => self.step = Step::Playing(super::play(sitting)),
                Err(error) => self.error = Some(format!("{error:#}")),
            },
        }
        Transition::Stay
    }

    fn interrupted(&mut self) -> Option<String> {
        if let Step::Playing(quiz) = &mut self.step { quiz.interrupted() } else { None }
    }

    fn handle(&mut self, event: &Event) -> Transition {
        let next = match &mut self.step {
            Step::Resuming => return if self.error.is_some() { Transition::Pop } else { self.tick() },
            Step::Playing(quiz) => return quiz.handle(event),
            Step::System(picker) => match picker.handle(event) {
                Reply::Pending => return Transition::Stay,
                Reply::Cancelled => return Transition::Pop,
                Reply::Done(item) => {
                    languages::chosen(picker, item).map(|system| ask_level(system.name.clone()))
                }
            },
            Step::Level(system, picker) => match picker.handle(event) {
                Reply::Pending | Reply::Done(None) => return Transition::Stay,
                Reply::Cancelled => Ok(ask_system()),
                Reply::Done(Some(index)) => {
                    Ok(Step::Seed(system.clone(), LEVELS[index].0, Prompt::new("Seed:", "")))
                }
            },
            Step::Seed(system, level, prompt) => match prompt.handle(event) {
                Reply::Pending => return Transition::Stay,
                Reply::Cancelled => Ok(ask_level(system.clone())),
                Reply::Done(seed) => begin(system, *level, &seed, self.cancel_token.clone()),
            },
        };
        match next {
            Ok(step) => (self.step, self.error) = (step, None),
            Err(error) => self.error = Some(format!("{error:#}")),
        }
        Transition::Stay
    }
}
