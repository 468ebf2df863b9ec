//! Sharing a derivation's rows among its header, its map, the tree, the legend and the outline.

use ratatui::Frame;
use ratatui::layout::{Margin, Rect};
use ratatui::text::{Line, Span};

use super::canvas::MOST_NODES;
use super::fit::Fitter;
use super::mark::Derivation;
use super::outline::Source;
use super::picture::{Picture, Writer};
use super::{Mode, TreeView};
use crate::tui::naming::Naming;
use crate::tui::{Theme, pane};

/// No terminal shows more levels of a tree than this.
const MAX_LEVELS: usize = 64;
/// A tree of at most this many nodes is first tried whole.
const SMALL: u128 = 120;
/// With fewer rows than this, the tree needs them all and there is no map.
const MAP_FROM: usize = 10;
/// The fewest rows that are worth an outline, with its title.
const OUTLINE_FROM: usize = 4;
/// From this width on, spare rows get the outline even if the tree is all there.
const WIDE: u16 = 120;

/// What each pane of a derivation is drawn with.
struct Context<'a, 'f> {
    frame: &'a mut Frame<'f>,
    derivation: &'a mut dyn Derivation,
    naming: &'a Naming,
    theme: &'a Theme,
}

impl Context<'_, '_> {
    fn legend(&self, area: Rect) -> Vec<Line<'static>> {
        self.naming.legend(
            self.derivation.forest(),
            usize::from(area.width),
            usize::from(area.height),
            self.theme,
        )
    }

    /// Gives the rows below it.
    fn draw_legend(&mut self, area: Rect) -> Rect {
        pane::below(area, self.naming.draw_legend(self.frame, area, self.derivation.forest(), self.theme))
    }
}

impl TreeView {
    /// Draws from the top of `area`, over at least `least` of its rows, and gives those that are left.
    pub fn draw(
        &mut self,
        frame: &mut Frame,
        (area, least): (Rect, u16),
        derivation: &mut dyn Derivation,
        naming: &Naming,
        theme: &Theme,
    ) -> Rect {
        self.picture = None;
        self.map.hide();
        self.outline.hide();
        let inner = pane::below(area, 1).inner(Margin::new(1, 0));
        let (mut context, least) =
            (Context { frame, derivation, naming, theme }, usize::from(least).saturating_sub(1));
        let (rest, note) = match self.mode {
            _ if inner.is_empty() => (Rect::ZERO, None),
            Mode::Tree => self.draw_tree(&mut context, inner, least),
            Mode::Whole => self.draw_whole(&mut context, inner),
            Mode::Outline => (self.draw_outline(&mut context, inner), None),
        };
        self.draw_header(&mut context, area, note);
        pane::below(area, usize::from(area.height - rest.height))
    }

    fn draw_header(&mut self, context: &mut Context, area: Rect, note: Option<String>) {
        let (theme, stops) = (context.theme, self.cursor.stops());
        let count =
            |number: u128| if number == u128::MAX { "over 10^38".into() } else { pane::grouped(number) };
        let number = self.numbering.of(stops, context.derivation.forest(), &self.extents);
        let place = format!("node {} of {}", count(number), count(self.extents.of(self.root()).nodes));
        let name = match self.mode {
            Mode::Tree => "Derivation",
            Mode::Whole => "Whole tree",
            Mode::Outline => "Outline",
        };
        let name = self.title.clone().unwrap_or(Span::styled(name, theme.strong));
        let mut title = Line::from(vec![name, Span::raw(format!("  {place}"))]);
        let zoom =
            (self.floor > 0).then(|| format!("{} below, Z zooms out", pane::counted(self.floor, "level")));
        for remark in zoom.into_iter().chain(note) {
            if title.width() + remark.len() + 6 <= usize::from(area.width) {
                title.push_span(Span::styled(format!("  {remark}"), theme.muted));
            }
        }
        pane::titled(context.frame, area, title, theme);
    }

    fn levels(&self) -> usize {
        self.extents.of(self.cursor.stops()[self.floor].node).levels as usize
    }

    /// Says which levels it shows, unless that is all of them.
    fn draw_map(&mut self, context: &mut Context, area: Rect) -> Option<String> {
        let (stops, rows) = (self.cursor.stops(), usize::from(area.height));
        let levels = (rows > 0).then(|| self.map.levels(stops, self.floor, rows, &self.extents))?;
        self.map.draw(
            context.frame,
            area,
            (stops, self.floor),
            &self.extents,
            context.derivation,
            context.theme,
        );
        let [first, last, all] =
            [levels.start + 1, levels.end, self.floor + self.levels()].map(pane::grouped);
        (levels.len() < self.levels()).then(|| format!("map of levels {first} to {last} of {all}"))
    }

    /// The picture around the old focus while that serves the cursor, or else around the cursor.
    fn around_focus(focus: &mut Vec<super::Stop>, spine: &[super::Stop], fitter: &mut Fitter) -> Picture {
        let here = spine[spine.len() - 1];
        let is_hidden = focus.iter().rev().skip(1).any(|stop| fitter.writer.folds.contains(&stop.place));
        if focus.last().is_some_and(|last| {
            last.place != here.place && !is_hidden && focus[0].depth >= spine[0].depth.saturating_sub(8)
        }) {
            let picture = fitter.around(focus);
            let serves = |at: usize| {
                let premises =
                    picture.nodes[at].premises().filter_map(|premise| picture.stop(premise)).count();
                let has_premises = picture.is_open(at) && premises == fitter.writer.premises(here);
                let has_conclusion = at != picture.base || spine.len() == 1;
                (has_premises || fitter.writer.folds.contains(&here.place)) && has_conclusion
            };
            if !picture.is_cramped && picture.find(here.place).is_some_and(serves) {
                return picture;
            }
        }
        *focus = spine.to_vec();
        fitter.around(spine)
    }

    /// The picture, and the rows that it leaves for the map.
    fn fit(&mut self, context: &mut Context, area: Rect) -> (Picture, usize) {
        let (width, height, levels) = (usize::from(area.width), usize::from(area.height), self.levels());
        let (room, stops) = (height - context.naming.rows(area), &self.cursor.stops()[self.floor..]);
        let mut writer = Writer::new(context.derivation, context.naming, &self.folds, area, context.theme);
        let mut fitter = Fitter { writer: &mut writer, width, height: room };
        let is_small = self.extents.of(stops[0].node).nodes <= SMALL;
        if let Some(picture) = is_small.then(|| fitter.whole(stops[0])).flatten() {
            return (picture, 0);
        }
        let spine = &stops[stops.len().saturating_sub(MAX_LEVELS)..];
        let map = if height < MAP_FROM { 0 } else { levels.min(height * 3 / 7) };
        for (map, height) in [(map, room - map), (map / 2, room - map / 2), (0, room)] {
            fitter.height = height;
            let picture = TreeView::around_focus(&mut self.focus, spine, &mut fitter);
            if !picture.is_cramped {
                return (picture, map);
            }
        }
        fitter.height = height;
        (TreeView::around_focus(&mut self.focus, spine, &mut fitter), 0)
    }

    fn draw_tree(&mut self, context: &mut Context, area: Rect, least: usize) -> (Rect, Option<String>) {
        let ((picture, mut map), height) = (self.fit(context, area), usize::from(area.height));
        let ((width, rows), here) = (picture.size(), self.cursor.here().place);
        let is_complete = picture.is_complete()
            && picture.stop(picture.base).is_some_and(|it| it.depth as usize == self.floor);
        let mut placed = picture.placed();
        // Centred if it fits, and otherwise with the cursor in view.
        let (start, _, top) = placed.picture.find(here).map_or((0, 0, 0), |at| placed.text_of(at));
        let excess = width as isize - area.width as isize;
        placed.origin = (
            if excess <= 0 { excess / 2 } else { start.min(excess) },
            top.min(rows.saturating_sub(height) as isize),
        );
        placed.area = area;
        placed.note_names(context.naming.renderer(context.derivation.forest(), context.theme), here);

        let mut spare = height.saturating_sub(map + rows);
        let mut take = |wanted: usize, least: usize| {
            let taken = if spare >= least { wanted.min(spare) } else { 0 };
            spare -= taken;
            taken
        };
        let legend = take(context.legend(pane::split(area, height.saturating_sub(map + rows))[0]).len(), 0);
        let extent = self.extents.of(self.cursor.stops()[self.floor].node);
        map += match is_complete {
            _ if self.levels() < 2 => 0,
            false => take(self.levels() - map, 2 - map.min(2)),
            // The map of a single branch says nothing that the tree does not.
            true if extent.leaves < 2.0 => 0,
            true => take(self.levels() - map, self.levels() - map),
        };
        let nodes = extent.nodes.min(height as u128) as usize;
        let gap = take(1, if is_complete { 0 } else { OUTLINE_FROM + 1 });
        let wants_outline = !is_complete || area.width >= WIDE && nodes > 1;
        let outline = take(if wants_outline { nodes + 1 } else { 0 }, OUTLINE_FROM);
        let padding =
            take(least.saturating_sub(map + gap + rows + legend + outline).max(usize::from(is_complete)), 0);

        let [map, rest] = pane::split(area, map);
        let [tree, rest] = pane::split(pane::below(rest, gap + padding / 2), rows);
        let [legend, rest] = pane::split(pane::below(rest, padding - padding / 2), legend);
        let [outline, rest] = pane::split(rest, outline);
        placed.area = tree;
        placed.draw(context.frame, context.naming.renderer(context.derivation.forest(), context.theme), here);
        self.picture = Some(placed);
        if !outline.is_empty() {
            let title = Line::styled("Outline", context.theme.strong);
            let outline = pane::titled(context.frame, outline.outer(Margin::new(1, 0)), title, context.theme);
            self.draw_rows(context, outline);
        }
        context.draw_legend(legend);
        (rest, self.draw_map(context, map))
    }

    fn draw_whole(&mut self, context: &mut Context, area: Rect) -> (Rect, Option<String>) {
        let (stops, here) = (&self.cursor.stops()[self.floor..], self.cursor.here().place);
        let basis = (self.root(), self.floor, self.folds.len(), area.width, context.naming.is_off);
        let page = Rect { height: area.height.max(24), ..area };
        let mut writer = Writer::new(context.derivation, context.naming, &self.folds, page, context.theme);
        let (width, rows) = self.canvas.prepare(&mut writer, stops, &self.extents, basis).picture.size();
        let is_part = self.extents.of(stops[0].node).nodes > MOST_NODES as u128;

        let room = usize::from(area.height) - context.naming.rows(area);
        let map = room.saturating_sub(rows + 1).min(self.levels());
        let map = if map > 1 && (is_part || width > usize::from(area.width)) { map } else { 0 };
        let [map, rest] = pane::split(area, map);
        let [tree, legend] = pane::split(rest, (room - usize::from(map.height)).min(rows + 2));
        if let Some(placed) = self.canvas.show(tree, here) {
            let renderer = context.naming.renderer(context.derivation.forest(), context.theme);
            placed.note_names(renderer, here);
            placed.draw(context.frame, renderer, here);
        }
        context.draw_legend(legend);
        let levels = self.draw_map(context, map);
        let part = is_part.then(|| format!("over {} nodes: a part is laid out", pane::grouped(MOST_NODES)));
        (Rect::ZERO, part.or(levels))
    }

    fn source<'a>(&'a self, context: &'a mut Context) -> Source<'a> {
        let Context { derivation, naming, theme, .. } = context;
        Source {
            derivation: *derivation,
            naming,
            theme,
            cursor: &self.cursor,
            floor: self.floor,
            folds: &self.folds,
        }
    }

    /// Gives the rows below the outline's.
    fn draw_rows(&mut self, context: &mut Context, area: Rect) -> Rect {
        let rows = self.outline.rows(&mut self.source(context), area);
        let [area, rest] = pane::split(area, rows.iter().map(|row| row.lines.len()).sum());
        self.outline.draw(context.frame, area, rows, self.cursor.here().place, context.theme);
        rest
    }

    fn draw_outline(&mut self, context: &mut Context, area: Rect) -> Rect {
        // The legend's height depends on the rows that are shown, so those are worked out twice.
        let most = context.naming.rows(area);
        self.outline.rows(&mut self.source(context), pane::below(area, most));
        let legend = context.legend(pane::split(area, most)[0]).len();
        let rest = self.draw_rows(context, pane::split(area, usize::from(area.height) - legend)[0]);
        context.draw_legend(pane::below(area, usize::from(rest.y - area.y)))
    }
}
