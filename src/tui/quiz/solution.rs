//! What follows an answer: its mark, the lesson, and the derivations or the working.

use crossterm::event::{Event, KeyCode};
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::parts::{heading, verdict};
use super::viewer::Viewer;
use crate::practice::quiz::{Entry, Exercise, Key as Answer};
use crate::tui::keys::{self, Key};
use crate::tui::page::Page;
use crate::tui::renderer::Renderer;
use crate::tui::theorem::Text;
use crate::tui::{Theme, pane};

pub(super) struct Solution {
    /// The derivation that is shown, if there is any, and its place among them.
    view: Option<(Viewer, usize)>,
    working: Page,
}

impl Solution {
    pub fn new(exercise: &Exercise, index: usize) -> Solution {
        let (forest, (roots, fault)) = (&exercise.forest, exercise.revealed());
        let view = (index < roots.len()).then(|| {
            let mut view = Viewer { has_conditions: true, ..Viewer::new(forest, &roots, index) };
            if let Answer::Fault { path, .. } | Answer::IllTyped { path, .. } = &exercise.key {
                view.tree.go(forest, path);
                view.fault = fault.map(|_| view.tree.cursor.here().place);
            }
            (view, index)
        });
        Solution { view, working: Page::default() }
    }

    pub fn draw(&mut self, frame: &mut Frame, area: Rect, entry: &mut Entry, theme: &Theme) -> Vec<Key> {
        let (exercise, mark, width) =
            (&mut entry.exercise, entry.mark.clone().unwrap_or_default(), usize::from(area.width));
        let (renderer, remark) =
            (Renderer::new(&exercise.forest, theme), crate::syntax::printable(&format!(". {}", mark.remark)));
        let mut lines = pane::wrap(Line::from(vec![verdict(&mark, theme), Span::raw(remark)]), width, 2);
        lines.extend(exercise.explanation().iter().flat_map(|why| renderer.wrapped(why, width, 5)));
        lines.extend(exercise.lesson().iter().flat_map(|lesson| pane::prose(lesson, theme.accent, width)));
        let working = exercise.written().into_iter().flat_map(|written| &written.working);
        let mut working = Vec::from_iter(working.flat_map(|line| renderer.wrapped(line, width, 8)));
        if let Some(attempt) = exercise.case().map(|case| case.attempt.get()) {
            let mut text = Text::new(width, theme);
            text.words(&exercise.program.text, theme.strong);
            text.case(&attempt.theorem, attempt.case());
            working = text.lines;
        }
        let Some((view, index)) = &mut self.view else {
            let area = heading(frame, area, lines, theme);
            self.working.draw(frame, area, &working, theme);
            return Vec::from_iter((working.len() > usize::from(area.height)).then_some(("↑↓", "scroll")));
        };
        let count = exercise.revealed().0.len();
        let title = match count {
            _ if matches!(exercise.key, Answer::Outcomes(_)) => {
                format!("A run to the first of them: step {} of {count}", *index + 1)
            }
            _ if exercise.has_trace() => format!("The run: step {} of {count}", *index + 1),
            1 => "Solution".into(),
            _ => format!("Solution {} of {count}", *index + 1),
        };
        let area = heading(frame, area, [lines, working].concat(), theme);
        view.tree.title = Some(Span::styled(title, theme.strong));
        view.draw(frame, area, &mut exercise.forest, theme);
        let steps = (count > 1).then_some(("n p", "step"));
        [("←↑↓→", "move")].into_iter().chain(steps).chain([("w", "whole"), ("o", "outline")]).collect()
    }

    /// Says whether the event was for it.
    pub fn handle(&mut self, event: &Event, exercise: &Exercise) -> bool {
        let Some((view, index)) = &mut self.view else { return self.working.handle(event) };
        let next = match keys::plain(event) {
            _ if view.handle(&exercise.forest, event) => return true,
            Some(KeyCode::Char('n')) => (*index + 1).min(exercise.revealed().0.len() - 1),
            Some(KeyCode::Char('p')) => index.saturating_sub(1),
            _ => return false,
        };
        *self = Solution::new(exercise, next);
        true
    }
}
