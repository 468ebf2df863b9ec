//! The end of a quiz: how each question went, and more on the rules that were missed.

use crossterm::event::{Event, KeyCode};
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::{Quiz, heading, verdict};
use crate::practice::quiz::USUAL_COUNT;
use crate::system::RuleId;
use crate::tui::keys::{self, Key};
use crate::tui::pen::Pen;
use crate::tui::{Theme, Transition, pane};

/// The columns before a question's statement.
const MARGIN: usize = 42;

impl Quiz {
    /// The rules missed in the latest round, each once.
    fn missed(&self) -> Vec<RuleId> {
        let mut missed: Vec<RuleId> =
            self.marks.iter().skip(self.round).flat_map(|mark| mark.missed.clone()).collect();
        missed.sort_unstable();
        missed.dedup();
        missed
    }

    fn is_finished(&self) -> bool {
        self.marks.len() == self.exercises.len()
    }

    pub(super) fn draw_review(&mut self, frame: &mut Frame, area: Rect, theme: &Theme) -> Vec<Key> {
        let (width, answered, missed) = (usize::from(area.width), self.marks.len(), self.missed());
        let right = self.marks.iter().filter(|mark| mark.score == 100).count();
        let mean = self.marks.iter().map(|mark| mark.score).sum::<usize>() / answered.max(1);
        let mut text = format!("{right} of {answered} right, and {mean}% with partial credit.");
        if !self.is_finished() {
            text += &format!(" {} not answered.", self.exercises.len() - answered);
        }
        let names: Vec<&str> = missed.iter().map(|&rule| &*self.setter.system().rule(rule).name).collect();
        text +=
            &format!("\nRules missed: {}.", if names.is_empty() { "none".into() } else { names.join(", ") });
        let mut lines = pane::prose(&text, Style::default(), width);
        lines.extend(self.notice.iter().flat_map(|notice| pane::prose(notice, theme.bad, width)));
        let area = heading(frame, area, lines, theme);
        self.at = self.at.min(answered.saturating_sub(1));
        let top = pane::top(self.at, answered, usize::from(area.height));
        for ((index, mark), row) in self.marks.iter().enumerate().skip(top).zip(area.rows()) {
            let (exercise, verdict) = (&self.exercises[index], verdict(mark, theme));
            let pointer = if index == self.at { theme.glyph("▸", ">") } else { " " };
            let mut line = Line::from(vec![
                Span::raw(format!("{pointer} {:>2}  ", index + 1)),
                Span::styled(format!("{:<13}", verdict.content), verdict.style),
                Span::raw(format!("{:<23}", exercise.kind.title())),
            ]);
            line.extend(
                Pen::new(&exercise.forest, theme).line(&exercise.statement(), width.saturating_sub(MARGIN)),
            );
            pane::lines(frame, row, vec![line], theme);
            if index == self.at {
                frame.buffer_mut().set_style(row, theme.cursor);
            }
        }
        let keys = [
            (!missed.is_empty()).then_some(("m", "more on the missed rules")),
            Some(("c", if self.is_finished() { "another round" } else { "go on" })),
            (answered > 0).then_some(("Enter", "solution")),
            Some(("?", "help")),
            Some(("q", "quit")),
        ];
        keys.into_iter().flatten().collect()
    }

    pub(super) fn handle_review(&mut self, event: &Event) -> Transition {
        self.is_reviewing = false;
        match keys::plain(event) {
            Some(KeyCode::Char('q')) => return Transition::Pop,
            Some(KeyCode::Char('m')) if !self.missed().is_empty() => self.new_round(Some(self.missed())),
            Some(KeyCode::Char('c')) if self.is_finished() => self.new_round(None),
            Some(KeyCode::Char('c')) => self.ask_next(),
            Some(KeyCode::Enter) if self.at < self.marks.len() => {
                self.is_reviewing = true;
                self.show_solution(0);
            }
            _ => self.at = keys::moved(event, self.at, self.marks.len()).unwrap_or(self.at),
        }
        Transition::Stay
    }

    /// New questions, on `rules` if there are any, in place of those that are not answered yet.
    fn new_round(&mut self, rules: Option<Vec<RuleId>>) {
        let made = match rules {
            Some(rules) => self.setter.more_on(rules),
            None => self.setter.exercises(USUAL_COUNT, |_| ()),
        };
        match made {
            Ok(exercises) => {
                self.round = self.marks.len();
                self.exercises.truncate(self.round);
                self.exercises.extend(exercises);
                self.ask_next();
            }
            Err(error) => self.notice = Some(error.to_string()),
        }
    }
}
