//! A trace as a textbook prints it. Row `n` has the configuration after `n` steps and the rule that led
//! there, and marks the redex of the step that comes next.

mod columns;
mod rows;

use std::collections::VecDeque;

use crossterm::event::Event;
use ratatui::Frame;
use ratatui::layout::Rect;

use super::step;
use super::stepper::Stepper;
use crate::layout::Columns;
use crate::search::Run;
use crate::tui::renderer::Renderer;
use crate::tui::{keys, pane};

use rows::Rows;

/// The columns are first sized for this many rows.
const SURVEYED: usize = 64;

#[derive(Default)]
pub(super) struct Table {
    /// It has the whole screen.
    pub is_whole: bool,
    /// The first row that differs from another trace's.
    pub divergence: Option<usize>,
    /// The rules whose steps are left out, and if there are any, the numbers of the other rows.
    pub hidden: Vec<String>,
    listed: Option<Vec<usize>>,
    columns: Columns,
    /// The widest name of a rule so far, or 0 before the first frame.
    rule_width: usize,
    /// The rows of the last frame, and where they were.
    drawn: Vec<(usize, Rect)>,
}

impl Table {
    /// Takes on another trace, or other hidden rules.
    pub fn restart(&mut self, run: &Run) {
        let is_listed = |&row: &usize| {
            row == 0 || !self.hidden.iter().any(|rule| rule == step::rule(&run.forest, run.roots()[row - 1]))
        };
        // The last row is the result, whatever led to it.
        let steps = run.trace.as_ref().map_or(0, |trace| trace.steps.len());
        self.listed =
            (!self.hidden.is_empty()).then(|| (0..steps).filter(is_listed).chain([steps]).collect());
        (self.columns, self.rule_width) = Default::default();
    }

    /// The listed row that is `count` after `row`, or before it. It may be past the end.
    pub fn moved(&self, row: usize, count: isize) -> usize {
        let Some(listed) = &self.listed else { return row.saturating_add_signed(count) };
        let at = listed.partition_point(|&other| if count > 0 { other <= row } else { other < row });
        let at = at.saturating_add_signed(if count > 0 { count - 1 } else { count });
        listed.get(at).copied().unwrap_or(listed[listed.len() - 1] + 1)
    }

    /// The row that was clicked on.
    pub fn hit(&self, event: &Event) -> Option<usize> {
        let point = keys::click(event)?;
        self.drawn.iter().find(|(_, area)| area.contains(point)).map(|&(row, _)| row)
    }

    /// Says that it is not on the screen.
    pub fn hide(&mut self) {
        self.drawn.clear();
    }

    /// Up to `count` listed rows on one side of `row`, nearest first.
    fn beside(&self, row: usize, direction: isize, count: usize, last: usize) -> Vec<usize> {
        let next =
            |&row: &usize| Some(self.moved(row, direction)).filter(|&next| next != row && next <= last);
        std::iter::successors(next(&row), next).take(count).collect()
    }

    /// Draws from the top of `area`, and says how many of its rows that took.
    pub fn draw(
        &mut self,
        frame: &mut Frame,
        area: Rect,
        run: &Run,
        stepper: &Stepper,
        renderer: Renderer,
    ) -> usize {
        let (height, here, last) =
            (usize::from(area.height).saturating_sub(1), stepper.at + 1, stepper.last_row(run));
        // The row that the step starts from is always there, even if its own rule is hidden.
        let before = [vec![stepper.at], self.beside(stepper.at, -1, height, last)].concat();
        let after = self.beside(here, 1, height, last);
        let first = (0..if self.rule_width == 0 { SURVEYED } else { 0 }).chain([run.roots().len()]);
        let near = first.chain(before.iter().chain([&here]).chain(&after).copied());
        for (configuration, step) in near.filter_map(|row| stepper.row(run, row)) {
            self.columns.take_in(&renderer.legend, configuration, step);
            self.rule_width = self
                .rule_width
                .max(step.map_or(0, |step| step::rule(renderer.forest, step).chars().count()))
                .max(4);
        }
        let writer = Rows::new(run, stepper, renderer, &self.columns, self.rule_width, self.divergence, area);

        let top = self.drawn.first().map_or(0, |&(row, _)| row);
        let above = match self
            .drawn
            .last()
            .is_some_and(|&(bottom, _)| here <= self.moved(bottom, 1) && here >= top)
        {
            true => before.partition_point(|&row| row >= top),
            false => height / 2,
        };
        let mut rows = VecDeque::from([(here, writer.row(here, stepper.at))]);
        let (mut spare, mut taken) = (height.saturating_sub(rows[0].1.len()), [0, 0]);
        for (is_after, most) in
            [(false, 1), (true, height / 4), (false, above.max(height / 4)), (true, height), (false, height)]
        {
            let (side, taken) = (if is_after { &after } else { &before }, &mut taken[usize::from(is_after)]);
            while let Some(&row) = side.get(*taken).filter(|_| *taken < most && spare > 0) {
                let lines = writer.row(row, self.moved(row, -1));
                let Some(left) = spare.checked_sub(lines.len()) else { break };
                if is_after {
                    rows.push_back((row, lines))
                } else {
                    rows.push_front((row, lines))
                }
                (spare, *taken) = (left, *taken + 1);
            }
        }

        self.drawn.clear();
        let mut lines = vec![writer.headings()];
        for (row, own) in rows {
            self.drawn.push((row, pane::split(pane::below(area, lines.len()), own.len())[0]));
            lines.extend(own);
        }
        // While there are more rows, what is below the table keeps its place.
        let is_all = taken == [before.len(), after.len()];
        let used = if is_all { lines.len().min(height + 1) } else { height + 1 };
        pane::lines(frame, area, lines, renderer.theme);
        used
    }
}
