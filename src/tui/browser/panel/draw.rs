//! Where a panel's parts go, and the keys that it offers.

use ratatui::Frame;
use ratatui::layout::{Margin, Rect};

use super::Panel;
use crate::tui::browser::inspector::Inspector;
use crate::tui::browser::{details, explorer};
use crate::tui::keys::Key;
use crate::tui::tree::Mode;
use crate::tui::{Theme, pane};

impl Panel {
    pub fn keys(&self) -> Vec<Key> {
        let is_paging = self.inspector.as_ref().is_some_and(Inspector::is_paging);
        let mut keys = Vec::new();
        match &self.stepper {
            _ if self.find.is_some() => return vec![("Esc", "stop searching")],
            _ if is_paging || self.naming.is_paging() => return vec![("↑↓", "scroll"), ("Esc", "back")],
            Some(stepper) => {
                keys.extend([
                    ("n p", "step"),
                    ("w", if self.table.is_whole { "back" } else { "whole trace" }),
                ]);
                keys.extend(self.explorer.is_some().then_some(("Esc", "graph")));
                keys.extend(stepper.has_choice().then_some(("c", "choose")));
                keys.extend(self.query.is_some().then_some((". ,", "match")));
                keys.extend((!self.table.hidden.is_empty()).then_some(("X", "show all")));
                keys.extend([
                    ("x", "hide rule"),
                    ("P", if stepper.is_playing { "pause" } else { "play" }),
                    ("t", "jump"),
                    ("r", "run to rule"),
                ]);
            }
            None if self.explorer.is_some() => keys.extend(explorer::KEYS),
            None if self.query.is_some() => keys.extend([("n p", "match"), ("Esc", "end search")]),
            None => keys.extend(self.run.explanation.is_some().then_some(("n", "failure"))),
        }
        if let Some(inspector) = self.inspector.as_ref().filter(|_| !self.shows_whole_trace()) {
            let toggle = |mode, action| if inspector.tree.mode == mode { "back" } else { action };
            keys.extend([
                ("←↑↓→", "move"),
                (if self.stepper.is_some() { "W" } else { "w" }, toggle(Mode::Whole, "whole")),
            ]);
            keys.extend([
                ("o", toggle(Mode::Outline, "outline")),
                ("Enter", "details"),
                ("b", "by hand"),
                ("=", "names"),
            ]);
            keys.extend([("Space", "fold"), ("z", "zoom"), ("/", "search")]);
        }
        keys
    }

    fn shows_whole_trace(&self) -> bool {
        let is_covered = self.inspector.as_ref().is_some_and(Inspector::fills_screen);
        self.stepper.is_some() && !is_covered && (self.table.is_whole || self.inspector.is_none())
    }

    pub fn draw(&mut self, frame: &mut Frame, area: Rect, theme: &Theme) {
        if self.naming.begin(frame, area, &self.run.forest, theme) {
            return;
        }
        if let Some(explorer) = self.explorer.as_mut().filter(|_| self.stepper.is_none()) {
            return explorer.draw(frame, area, &self.run, &self.naming, theme);
        }
        let mut rest = self.draw_outcome(frame, area, theme);
        if self.inspector.as_ref().is_some_and(Inspector::fills_screen) {
            self.table.hide();
        } else {
            rest = self.draw_trace(frame, rest, theme);
        }
        let has_tree = !self.shows_whole_trace();
        if let Some(inspector) = self.inspector.as_mut().filter(|_| has_tree) {
            inspector.draw(frame, rest, (&mut self.run, self.query.as_mut()), &self.naming, theme);
        }
    }

    /// Gives the rows below it.
    fn draw_outcome(&self, frame: &mut Frame, area: Rect, theme: &Theme) -> Rect {
        let (inner, renderer) =
            (area.inner(Margin::new(1, 0)), self.naming.renderer(&self.run.forest, theme));
        let (width, height) = (usize::from(inner.width), usize::from(area.height));
        let is_paging = self.inspector.as_ref().is_some_and(Inspector::is_paging);
        let mut lines = vec![details::outcome(&self.run, &self.facts, width, renderer)];
        if !is_paging
            && self.stepper.as_ref().is_none_or(|it| it.step().is_none() || self.run.limit.is_some())
        {
            lines.extend(details::explanation(&self.run, width, (height / 5).max(2), renderer));
        }
        let root = self.inspector.as_ref().map(|inspector| inspector.tree.root());
        let node = if self.stepper.is_some() { root } else { self.node() };
        let shown = node.map(|node| self.run.forest.judgement(node)).or(self.run.result);
        lines.extend(
            shown
                .into_iter()
                .flat_map(|term| details::entries(&self.run, term, width, (height / 10).max(2), renderer)),
        );
        let rest = pane::below(area, lines.len());
        pane::lines(frame, inner, lines, theme);
        rest
    }

    /// Gives the rows below it. With a derivation there, one legend serves them both.
    fn draw_trace(&mut self, frame: &mut Frame, area: Rect, theme: &Theme) -> Rect {
        let Some(stepper) = &self.stepper else { return area };
        let (inner, forest) = (
            pane::titled(frame, area, stepper.title(&self.run, &self.table, theme), theme),
            &self.run.forest,
        );
        let (height, is_whole) = (usize::from(inner.height), self.shows_whole_trace());
        let rows = if is_whole { height - self.naming.rows(inner) } else { height * 2 / 5 };
        let used = self.table.draw(
            frame,
            pane::split(inner, rows)[0],
            &self.run,
            stepper,
            self.naming.renderer(forest, theme),
        );
        if is_whole {
            self.naming.draw_legend(frame, pane::below(inner, used), forest, theme);
        }
        pane::below(area, 1 + used)
    }
}
