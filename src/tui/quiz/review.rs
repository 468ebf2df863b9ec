//! The end of a quiz: how each question went, and more on the rules that were missed.

use crossterm::event::{Event, KeyCode};
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::Quiz;
use super::parts::{heading, verdict};
use crate::practice::quiz::numbers;
use crate::system::RuleId;
use crate::tui::keys::{self, Key};
use crate::tui::renderer::Renderer;
use crate::tui::{Theme, Transition, pane};

/// The columns before a question's statement.
const MARGIN: usize = 43;

impl Quiz {
    /// The places of the questions that have a mark.
    fn answered_ones(&self) -> Vec<usize> {
        (0..self.sitting.entries.len()).filter(|&index| self.sitting.entries[index].mark.is_some()).collect()
    }

    pub(super) fn draw_review(&mut self, frame: &mut Frame, area: Rect, theme: &Theme) -> Vec<Key> {
        let (sitting, answered, width) = (&self.sitting, self.answered_ones(), usize::from(area.width));
        let (missed, left) = (sitting.missed(), sitting.entries.len() - answered.len());
        let right = sitting.marks().filter(|mark| mark.score == 100).count();
        let mean = sitting.marks().map(|mark| mark.score).sum::<usize>() / answered.len().max(1);
        let mut text = format!("{right} of {} right, and {mean}% with partial credit.", answered.len());
        if left > 0 {
            text += &format!(" {left} not answered.");
        }
        let names: Vec<&str> = missed.iter().map(|&rule| &*sitting.setter.system().rule(rule).name).collect();
        text +=
            &format!("\nRules missed: {}.", if names.is_empty() { "none".into() } else { names.join(", ") });
        let area = heading(frame, area, pane::prose(&text, Style::default(), width), theme);
        let (numbers, selected) =
            (numbers(sitting.entries.iter().map(|it| &it.exercise)).0, self.selected(&answered));
        let top = pane::top(selected, answered.len(), usize::from(area.height));
        for ((place, &index), row) in answered.iter().enumerate().skip(top).zip(area.rows()) {
            let entry = &sitting.entries[index];
            let (exercise, verdict) =
                (&entry.exercise, verdict(&entry.mark.clone().unwrap_or_default(), theme));
            let pointer = if place == selected { theme.glyph("▸", ">") } else { " " };
            let mut line = Line::from(vec![
                Span::raw(format!("{pointer} {:>3}  ", numbers[index])),
                Span::styled(format!("{:<13}", verdict.content), verdict.style),
                Span::raw(format!("{:<23}", exercise.kind.title())),
            ]);
            let renderer = Renderer::new(&exercise.forest, theme);
            line.extend(
                exercise
                    .statement()
                    .iter()
                    .take(1)
                    .flat_map(|first| renderer.line(first, width.saturating_sub(MARGIN))),
            );
            pane::lines(frame, row, vec![line], theme);
            if place == selected {
                frame.buffer_mut().set_style(row, theme.cursor);
            }
        }
        let keys = [
            (!missed.is_empty()).then_some(("m", "more on the missed rules")),
            Some(("c", if left == 0 { "another round" } else { "go on" })),
            (!answered.is_empty()).then_some(("Enter", "solution")),
            Some(("?", "help")),
            Some(("q", "quit")),
        ];
        keys.into_iter().flatten().collect()
    }

    /// The row of the cursor among `answered`.
    fn selected(&self, answered: &[usize]) -> usize {
        answered.iter().rposition(|&index| index <= self.at).unwrap_or(0)
    }

    pub(super) fn handle_review(&mut self, event: &Event) -> Transition {
        self.is_reviewing = false;
        let (answered, missed) = (self.answered_ones(), self.sitting.missed());
        let selected = self.selected(&answered);
        match keys::plain(event) {
            Some(KeyCode::Char('q')) => return Transition::Pop,
            Some(KeyCode::Char('m')) if !missed.is_empty() => self.new_round(missed),
            Some(KeyCode::Char('c')) if self.sitting.unanswered(0).is_none() => self.new_round(Vec::new()),
            Some(KeyCode::Char('c')) => self.ask_from(0),
            Some(KeyCode::Enter) if !answered.is_empty() => {
                (self.at, self.is_reviewing) = (answered[selected], true);
                self.show_solution();
            }
            _ => {
                self.at = keys::moved(event, selected, answered.len())
                    .and_then(|row| answered.get(row).copied())
                    .unwrap_or(self.at)
            }
        }
        Transition::Stay
    }

    fn new_round(&mut self, rules: Vec<RuleId>) {
        match self.sitting.new_round(rules) {
            Ok(()) => self.ask_from(0),
            Err(error) => self.sitting.notice = Some(error.to_string()),
        }
    }
}
