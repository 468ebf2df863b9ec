//! Where a panel's parts go, and the keys that it offers.

use ratatui::Frame;
use ratatui::layout::{Margin, Rect};
use ratatui::text::Line;

use super::Panel;
use crate::tui::browser::inspector::Inspector;
use crate::tui::browser::{details, explorer};
use crate::tui::keys::Key;
use crate::tui::{Theme, pane};

impl Panel {
    pub fn keys(&self) -> Vec<Key> {
        let is_paging = self.inspector.as_ref().is_some_and(Inspector::is_paging);
        let mut keys = Vec::new();
        match &self.stepper {
            _ if self.hunt.is_some() => return vec![("Esc", "stop searching")],
            _ if is_paging => return vec![("↑↓", "scroll"), ("Esc", "back")],
            Some(stepper) => {
                keys.push(("n p", "step"));
                keys.extend(self.explorer.is_some().then_some(("Esc", "graph")));
                keys.extend(stepper.has_choice().then_some(("c", "choose")));
                keys.extend(self.query.is_some().then_some((". ,", "match")));
                keys.extend([
                    ("P", if stepper.is_playing { "pause" } else { "play" }),
                    ("t", "jump"),
                    ("r", "run to rule"),
                ]);
            }
            None if self.explorer.is_some() => keys.extend(explorer::KEYS),
            None if self.query.is_some() => keys.extend([("n p", "match"), ("Esc", "end search")]),
            None => keys.extend(self.run.explanation.is_some().then_some(("n", "failure"))),
        }
        if self.inspector.is_some() {
            keys.extend([("←↑↓→", "move"), ("Enter", "details"), ("Tab", "outline"), ("b", "by hand")]);
            keys.extend([("Space", "fold"), ("z", "zoom"), ("/", "search")]);
        }
        keys
    }

    pub fn draw(&mut self, frame: &mut Frame, area: Rect, theme: &Theme) {
        if let Some(explorer) = self.explorer.as_mut().filter(|_| self.stepper.is_none()) {
            return explorer.draw(frame, area, &self.run, theme);
        }
        let inner = area.inner(Margin::new(1, 0));
        let (width, height) = (usize::from(inner.width), usize::from(area.height));
        let is_paging = self.inspector.as_ref().is_some_and(Inspector::is_paging);
        let mut lines = vec![details::outcome(&self.run, &self.facts, width, theme)];
        if !is_paging
            && self
                .stepper
                .as_ref()
                .is_none_or(|stepper| stepper.step().is_none() || self.run.limit.is_some())
        {
            lines.extend(details::explanation(&self.run, width, (height / 5).max(2), theme));
        }
        let root = self.inspector.as_ref().map(|inspector| inspector.tree.root());
        let node = if self.stepper.is_some() { root } else { self.node() };
        let shown = node.map(|node| self.run.forest.judgement(node)).or(self.run.result);
        lines.extend(
            shown
                .into_iter()
                .flat_map(|term| details::entries(&self.run, term, width, (height / 10).max(2), theme)),
        );
        let mut rest = pane::below(area, lines.len());
        pane::lines(frame, inner, lines, theme);
        if let Some(stepper) = self.stepper.as_ref().filter(|_| !is_paging) {
            let inner = pane::titled(frame, rest, stepper.title(&self.run, theme), theme);
            let history = if self.inspector.is_some() {
                height.saturating_sub(26) / 4
            } else {
                height.saturating_sub(12)
            };
            let lines = stepper.lines(&mut self.run, width, (height / 12).clamp(2, 4), history, theme);
            rest = pane::below(rest, 1 + lines.len());
            pane::lines(frame, inner, lines, theme);
            if self.inspector.is_some() {
                pane::titled(frame, rest, Line::styled("Its derivation", theme.strong), theme);
                rest = pane::below(rest, 1);
            }
        }
        if let Some(inspector) = &mut self.inspector {
            inspector.draw(frame, rest, &mut self.run, theme);
        }
    }
}
