//! Choosing a quiz's system, level and seed.

use anyhow::{Context, Result};
use crossterm::event::Event;
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout};
use ratatui::style::Style;

use super::heading;
use crate::practice::Brake;
use crate::practice::quiz::{Level, Plan, Setter, USUAL_COUNT, fresh_seed};
use crate::system::load;
use crate::tui::picker::Picker;
use crate::tui::prompt::{Prompt, Reply};
use crate::tui::{Screen, Theme, Transition, keys, languages, pane};

const LEVELS: [(Level, &str); 3] = [
    (Level::Easy, "small trees; choosing a rule writes its premises"),
    (Level::Medium, "larger trees; you write the premises, and each step is checked"),
    (Level::Hard, "as in an exam: no feedback until you hand in"),
];

enum Step {
    System(Picker),
    Level(String, Picker),
    Seed(String, Level, Prompt),
    Playing(Box<dyn Screen>),
}

struct Setup {
    step: Step,
    error: Option<String>,
    brake: Brake,
}

/// The quiz as the start screen opens it.
pub(crate) fn start() -> Box<dyn Screen> {
    Box::new(Setup { step: ask_system(), error: None, brake: Brake::default() })
}

fn ask_system() -> Step {
    Step::System(languages::picker())
}

fn ask_level(system: String) -> Step {
    let levels = LEVELS.map(|(level, about)| (level.number().to_string(), about.to_owned()));
    Step::Level(system, Picker::new("Level:", levels.into()))
}

fn begin(system: &str, level: Level, seed: &str, brake: Brake) -> Result<Step> {
    let seed = seed.trim().parse().ok().context("a seed is a whole number, such as 7")?;
    let plan = Plan { level, seed, kinds: Vec::new(), rules: Vec::new(), size: None, ill_typed: true };
    let mut setter = Setter::new(load(system, None)?, plan)?;
    setter.brake = brake;
    let exercises = setter.exercises(USUAL_COUNT, |_| ())?;
    Ok(Step::Playing(super::play(setter, exercises)))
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
            Step::Seed(system, level, _) => {
                format!(
                    "A quiz on {system}, at level {}. The same seed gives the same questions.",
                    level.number()
                )
            }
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
            Step::Playing(_) => {}
        }
        keys::draw(frame, foot, &[("Enter", "go on"), ("Esc", "back")], theme);
    }

    fn heed(&mut self, brake: Brake) {
        match &mut self.step {
            Step::Playing(quiz) => quiz.heed(brake),
            _ => self.brake = brake,
        }
    }

    fn handle(&mut self, event: &Event) -> Transition {
        let next = match &mut self.step {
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
                Reply::Done(Some(index)) => Ok(Step::Seed(
                    system.clone(),
                    LEVELS[index].0,
                    Prompt::new("Seed:", &fresh_seed().to_string()),
                )),
            },
            Step::Seed(system, level, prompt) => match prompt.handle(event) {
                Reply::Pending => return Transition::Stay,
                Reply::Cancelled => Ok(ask_level(system.clone())),
                Reply::Done(seed) => begin(system, *level, &seed, self.brake.clone()),
            },
        };
        match next {
            Ok(step) => (self.step, self.error) = (step, None),
            Err(error) => self.error = Some(format!("{error:#}")),
        }
        Transition::Stay
    }
}
