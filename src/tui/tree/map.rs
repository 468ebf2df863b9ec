//! The map: a derivation as a flame graph, with the conclusion at the bottom and each node as wide as its
//! share of the leaves. It needs only the sizes of subtrees, so it costs the same for any tree.

use std::ops::Range;

use ratatui::Frame;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::text::Span;

use super::cursor::Stop;
use super::mark::{Derivation, Mark};
use crate::layout::Extents;
use crate::proof::Forest;
use crate::tui::{Theme, pane};

/// A map is laid out from the root only while its lowest row is this near it.
const MOST_BELOW: usize = 64;
/// How many nodes that have no band are looked at for marks, for each band and for the whole map.
const HIDDEN_FOR_EACH: usize = 200;
const HIDDEN_IN_ALL: usize = 2_000;

struct Band {
    stop: Stop,
    columns: Range<usize>,
    /// The band of its conclusion.
    below: Option<usize>,
    /// It has premises that have no band.
    hides_some: bool,
}

#[derive(Default)]
pub(super) struct Map {
    bands: Vec<Band>,
    area: Rect,
    /// The depth of the bottom row.
    lowest: usize,
}

/// Shares `columns` among the premises of `stop`. The premise `kept` gets one even if the others do not.
fn share(
    stop: Stop,
    columns: Range<usize>,
    kept: Option<usize>,
    forest: &Forest,
    extents: &Extents,
) -> Vec<Range<usize>> {
    let leaves = || forest.premises(stop.node).iter().map(|&premise| extents.of(premise).leaves);
    let (total, count, width) = (extents.of(stop.node).leaves, leaves().len(), columns.len());
    // Where there is a column for each leaf, no node goes without. Otherwise no premise does.
    let each = (width / (8 * count.max(1))).clamp(usize::from(width >= count), 8);
    let least = |(index, leaves): (usize, f64)| match total <= width as f64 {
        true => leaves as usize,
        false => each.max(usize::from(kept == Some(index))),
    };
    let spare = width.saturating_sub(leaves().enumerate().map(least).sum());
    let (mut start, mut fixed, mut passed) = (columns.start, columns.start, 0.0);
    let range = |(index, leaves): (usize, f64)| {
        (fixed, passed) = (fixed + least((index, leaves)), passed + leaves);
        let end = (fixed + (passed / total * spare as f64).round() as usize).min(columns.end);
        std::mem::replace(&mut start, end)..end
    };
    leaves().enumerate().map(range).collect()
}

/// The columns of the last of `stops`, if the first has `width`.
fn width_at(stops: &[Stop], width: usize, forest: &Forest, extents: &Extents) -> usize {
    stops.windows(2).fold(width, |width, pair| {
        let index = pair[1].index as usize;
        share(pair[0], 0..width, Some(index), forest, extents)[index].len()
    })
}

impl Map {
    /// The depths that `rows` show. They scroll only when the cursor nears the top or the bottom.
    pub fn levels(&mut self, stops: &[Stop], floor: usize, rows: usize, extents: &Extents) -> Range<usize> {
        let (depth, end) = (stops.len() - 1, floor + extents.of(stops[floor].node).levels as usize);
        let margin = rows / 3;
        self.lowest =
            self.lowest.max((depth + margin + 1).saturating_sub(rows)).min(depth.saturating_sub(margin));
        self.lowest = self.lowest.min(end.saturating_sub(rows)).max(floor);
        self.lowest..end.min(self.lowest + rows)
    }

    fn lay_out(&mut self, stops: &[Stop], floor: usize, forest: &Forest, extents: &Extents) {
        let (width, top) = (usize::from(self.area.width), self.lowest + usize::from(self.area.height) - 1);
        let is_roomy =
            extents.of(stops[floor].node).leaves <= width as f64 && self.lowest - floor <= MOST_BELOW;
        let mut base = if is_roomy { floor } else { self.lowest };
        while !is_roomy && base + 1 < stops.len() && width_at(&stops[base..], width, forest, extents) < 2 {
            base += 1;
        }
        // Below the base, the cursor's path has the whole width.
        for (index, &stop) in stops[base.min(self.lowest)..=base].iter().enumerate() {
            self.bands.push(Band { stop, columns: 0..width, below: index.checked_sub(1), hides_some: false });
        }
        let mut next = self.bands.len() - 1;
        while let Some(&Band { stop, ref columns, .. }) = self.bands.get(next) {
            let (depth, count) = (stop.depth as usize, self.bands.len());
            let kept =
                stops.get(depth + 1).filter(|_| stops[depth].place == stop.place).map(|it| it.index as usize);
            let shares =
                if depth < top { share(stop, columns.clone(), kept, forest, extents) } else { Vec::new() };
            for (index, columns) in shares.into_iter().enumerate().filter(|(_, columns)| !columns.is_empty())
            {
                let band = |stop| Band { stop, columns, below: Some(next), hides_some: false };
                self.bands.extend(stop.premise(forest, index).map(band));
            }
            self.bands[next].hides_some = self.bands.len() - count < forest.premises(stop.node).len();
            next += 1;
        }
    }

    pub fn hide(&mut self) {
        self.bands.clear();
    }

    /// Draws the rows that [`Map::levels`] gave. `stops` lead from the root to the cursor.
    pub fn draw(
        &mut self,
        frame: &mut Frame,
        area: Rect,
        (stops, floor): (&[Stop], usize),
        extents: &Extents,
        derivation: &mut dyn Derivation,
        theme: &Theme,
    ) {
        self.area = area;
        if area.is_empty() {
            return;
        }
        self.lay_out(stops, floor, derivation.forest(), extents);
        let (mut budget, mut is_odd) = (HIDDEN_IN_ALL, false);
        for band in self.bands.iter().filter(|band| band.stop.depth as usize >= self.lowest) {
            let (depth, width) = (band.stop.depth as usize, band.columns.len());
            let is_on_path = stops.get(depth).is_some_and(|stop| stop.place == band.stop.place);
            let is_cursor = is_on_path && depth + 1 == stops.len();
            is_odd = !is_odd;
            let style = if is_cursor { theme.cursor.bold() } else { theme.band(is_on_path, is_odd) };
            let sign = derivation.has_marks().then(|| sign(band, derivation, &mut budget, theme)).flatten();
            let fill = match (theme.color || is_cursor, is_on_path) {
                (true, _) => " ",
                (false, true) => theme.glyph("═", "="),
                (false, false) => theme.glyph("─", "-"),
            };
            let (x, y) =
                (area.x + band.columns.start as u16, area.bottom() - 1 - (depth - self.lowest) as u16);
            let buffer = frame.buffer_mut();
            for column in 0..width as u16 {
                buffer[(x + column, y)].set_symbol(fill).set_style(style);
            }
            let edge = sign.unwrap_or(Span::raw(theme.glyph("▏", "|")));
            buffer.set_stringn(x, y, &edge.content, 1, if is_cursor { Style::new() } else { edge.style });
            let is_topped = band.hides_some && width > 2;
            let name = derivation.forest().rule_name(band.stop.node).unwrap_or("");
            buffer.set_string(x + 1, y, shortened(name, width - 1 - usize::from(is_topped)), Style::new());
            if is_topped {
                buffer[(x + width as u16 - 1, y)].set_symbol(theme.glyph("⋮", ":"));
            }
        }
    }

    /// The depth of the lowest band, and the path from there to the band at `point`.
    pub fn hit(&self, point: Position) -> Option<(usize, Vec<usize>)> {
        let row = self.area.contains(point).then(|| usize::from(self.area.bottom() - 1 - point.y))?;
        let is_hit = |band: &Band| {
            band.stop.depth as usize == self.lowest + row
                && band.columns.contains(&usize::from(point.x - self.area.x))
        };
        let down =
            std::iter::successors(Some(self.bands.iter().position(is_hit)?), |&at| self.bands[at].below);
        let mut path: Vec<usize> = down.map(|at| self.bands[at].stop.index as usize).collect();
        path.pop();
        path.reverse();
        Some((self.bands[0].stop.depth as usize, path))
    }
}

/// A rule's name in `width` columns: whole, or without a prefix such as `BS-`, or else not at all, as a part
/// of one could be taken for another rule.
fn shortened(name: &str, width: usize) -> &str {
    let tail = name.split_once('-').map(|(_, tail)| tail).filter(|tail| tail.len() > 1);
    [Some(name), tail].into_iter().flatten().find(|text| pane::prefix(text, width) == *text).unwrap_or("")
}

/// The mark of a band's own node, or else of one above it that has no band.
fn sign(
    band: &Band,
    derivation: &mut dyn Derivation,
    budget: &mut usize,
    theme: &Theme,
) -> Option<Span<'static>> {
    let mut stack = vec![band.stop];
    for _ in 0..HIDDEN_FOR_EACH {
        let stop = stack.pop()?;
        match derivation.mark(stop) {
            mark @ (Mark::Faulty | Mark::Blamed | Mark::Open) => return mark.sign(theme),
            Mark::Broken if band.hides_some => return Mark::Faulty.sign(theme),
            _ if derivation.is_match(stop.node) => {
                return Some(Span::styled(theme.glyph("●", "*"), theme.notice.bold()));
            }
            _ if band.hides_some && *budget > 0 => *budget -= 1,
            _ => return None,
        }
        let forest = derivation.forest();
        stack.extend((0..HIDDEN_FOR_EACH).map_while(|index| stop.premise(forest, index)));
    }
    None
}
