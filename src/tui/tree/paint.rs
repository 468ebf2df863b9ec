//! Drawing the part of a tree that fits.

use ratatui::Frame;
use ratatui::layout::{Rect, Size};
use ratatui::text::{Line, Span};

use super::fit::{Fitter, Picture};
use super::{Derivation, TreeView};
use crate::tui::{Theme, pane};

/// No terminal shows more levels than this.
const MAX_LEVELS: usize = 64;

impl TreeView {
    pub fn draw(&mut self, frame: &mut Frame, area: Rect, derivation: &mut dyn Derivation, theme: &Theme) {
        self.hits.clear();
        self.named.clear();
        if area.is_empty() {
            return;
        }
        let picture = self.picture(area, derivation, theme);
        let depth = self.focus.1 - picture.descent;
        let places = positions(&picture);
        let here = self.cursor.here().place;
        let is_cursor = |at: usize| picture.items[at].stop.is_some_and(|stop| stop.place == here);
        let cursor = places.iter().find(|(at, ..)| is_cursor(*at)).map_or((0, 0), |&(_, x, row, _)| (x, row));

        // Centred if it fits, and otherwise with the cursor in view.
        let base = &picture.items[picture.base];
        let ((start, end), rows) = (base.extent(), base.rows.len() as i32 + i32::from(depth > 0));
        let (width, height) = (i32::from(area.width), i32::from(area.height));
        let left = if end - start <= width { (width - (end - start)) / 2 - start } else { -cursor.0 };
        let bottom = ((height + rows) / 2).min(height) - 1 - i32::from(depth > 0);
        let bottom = bottom.max(cursor.1);
        let mut put = |line: &Line, x: i32, row: i32| {
            let (x, y) = (left + x, bottom - row);
            if !(0..width).contains(&x) || !(0..height).contains(&y) {
                return Rect::ZERO;
            }
            let cells =
                Rect::new(area.x + x as u16, area.y + y as u16, line.width() as u16, 1).intersection(area);
            frame.render_widget(line, cells);
            cells
        };

        let mut highlight = Rect::ZERO;
        for (at, x, row, path) in places {
            let item = &picture.items[at];
            let cells = put(&item.text, x, row);
            let mut bar = Line::default();
            if item.is_open {
                let style = if is_cursor(at) { theme.accent } else { theme.muted };
                bar.push_span(Span::styled(theme.bar((item.bar.1 - item.bar.0) as usize), style));
            }
            bar.extend(item.label.iter().cloned());
            let bar = put(&bar, x + item.bar.0, row + 1);
            if item.stop.is_some() {
                self.hits.extend([(cells, depth, path.clone()), (bar, depth, path)]);
            }
            if is_cursor(at) {
                highlight = cells;
            }
        }
        if depth > 0 {
            let zoom = if depth == self.floor { ", Z zooms out" } else { "" };
            let text = format!("{} {} below{zoom}", theme.glyph("⋮", ":"), pane::counted(depth, "level"));
            let x = (base.text.width() as i32 / 2).min(width - left - text.len() as i32).max(-left);
            self.hits.push((put(&Line::styled(text, theme.muted), x, -1), depth - 1, Vec::new()));
        }
        frame.buffer_mut().set_style(highlight, theme.cursor);
        let first = (0..picture.items.len()).filter(|&at| is_cursor(at));
        self.named =
            self.legend.mentioned(first.chain(0..picture.items.len()).map(|at| &picture.items[at].text));
    }

    /// The picture around the old focus while that serves the cursor, or else around the cursor.
    fn picture(&mut self, area: Rect, derivation: &mut dyn Derivation, theme: &Theme) -> Picture {
        let (here, depth) = (self.cursor.here(), self.cursor.depth());
        let is_leaf = derivation.forest().premises(here.node).is_empty();
        let mut fitter = Fitter {
            derivation,
            theme,
            legend: self.abbreviates.then_some(&self.legend),
            folds: &self.folds,
            size: Size::new(area.width, area.height - u16::from(depth > 0 && area.height > 4)),
            notes: Default::default(),
            texts: Default::default(),
        };
        let (spine, focus_depth) = &self.focus;
        let is_hidden = spine.iter().rev().skip(1).any(|stop| self.folds.contains(&stop.place));
        if !spine.is_empty() && !is_hidden {
            fitter.size.height = area.height - u16::from(*focus_depth > 0 && area.height > 4);
            let picture = fitter.picture(spine);
            let serves = picture.items.iter().any(|item| {
                let has_premises = item.is_open || !is_leaf && self.folds.contains(&here.place);
                let has_conclusion = item.below.is_some() || depth == self.floor;
                item.stop.is_some_and(|stop| stop.place == here.place) && has_premises && has_conclusion
            });
            if serves || spine.last().is_some_and(|stop| stop.place == here.place) {
                return picture;
            }
            fitter.size.height = area.height - u16::from(depth > 0 && area.height > 4);
        }
        let spine =
            self.cursor.stops()[self.floor.min(depth).max(depth.saturating_sub(MAX_LEVELS))..].to_vec();
        let picture = fitter.picture(&spine);
        self.focus = (spine, depth);
        picture
    }
}

/// Each item with its column and row, from the start of the base, and its path from there.
fn positions(picture: &Picture) -> Vec<(usize, i32, i32, Vec<usize>)> {
    let (mut all, mut next) = (vec![(picture.base, 0, 0, Vec::new())], 0);
    while let Some((at, x, row, path)) = all.get(next).cloned() {
        for &above in &picture.items[at].above {
            let item = &picture.items[above];
            let path = path.iter().copied().chain(item.stop.map(|stop| stop.index as usize)).collect();
            all.push((above, x + item.offset, row + 2, path));
        }
        next += 1;
    }
    all
}
