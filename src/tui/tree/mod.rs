//! One derivation on the screen: as an inference tree under its map, whole on a canvas, or as an outline.
//!
//! This file has the cursor's keys, and [`panes`] shares out the rows.

mod canvas;
mod cursor;
mod fit;
mod map;
mod mark;
mod outline;
mod panes;
mod picture;
mod reading;

use crossterm::event::{Event, KeyCode};
use ratatui::text::Span;
use rustc_hash::FxHashSet;

use super::help::Section;
use super::keys;
use crate::layout::Extents;
use crate::proof::{Forest, NodeId};
use canvas::Canvas;
pub(super) use cursor::{Cursor, Place, Seek, Stop};
use map::Map;
pub(super) use mark::{Derivation, Mark};
use outline::Outline;
use picture::Placed;
use reading::Numbering;

/// How many levels Page Up and Page Down move.
const PAGE: usize = 10;

pub(super) const HELP: Section = (
    "In a tree",
    &[
        ("↑ k", "up to a premise"),
        ("↓ j", "down to the conclusion"),
        ("← → h l", "to the premise beside this one"),
        ("PgUp PgDn", "ten levels up the largest branch, or down"),
        ("g G", "to the root; to the top of the largest branch"),
        ("Space", "fold or unfold"),
        ("z Z", "zoom in on this subtree; zoom out"),
        ("w", "the whole tree in full, which the wheel and a drag pan"),
        ("o Tab", "the outline, or the tree again"),
        ("= a", "what each name on the screen stands for; names on or off"),
        ("click, wheel", "go to a node, in the map too; go up and down"),
    ],
);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Mode {
    /// As much as fits around the cursor.
    #[default]
    Tree,
    Whole,
    Outline,
}

/// The cursor, the folds and the zoom in one tree.
pub(super) struct TreeView {
    pub cursor: Cursor,
    pub mode: Mode,
    /// What the header calls it, if it is more than the one derivation on the screen.
    pub title: Option<Span<'static>>,
    folds: FxHashSet<Place>,
    /// The depth of the subtree that is zoomed in on.
    floor: usize,
    /// The premises that the cursor came down from, so that going up again retraces them.
    trail: Vec<usize>,
    /// The end of the path to the node that the picture is built around. It follows the cursor only
    /// when it must, so that the picture keeps still.
    focus: Vec<Stop>,
    extents: Extents,
    numbering: Numbering,
    /// What the last frame drew, for clicks to land on.
    picture: Option<Placed>,
    canvas: Canvas,
    map: Map,
    outline: Outline,
}

impl TreeView {
    pub fn new(forest: &Forest, root: NodeId) -> Self {
        let (mode, title, folds, floor, trail, focus, numbering, picture, canvas, map, outline) =
            Default::default();
        let (cursor, mut extents) = (Cursor::new(root), Extents::default());
        extents.reach(forest, root);
        TreeView {
            cursor,
            mode,
            title,
            folds,
            floor,
            trail,
            focus,
            extents,
            numbering,
            picture,
            canvas,
            map,
            outline,
        }
    }

    pub fn root(&self) -> NodeId {
        self.cursor.stops()[0].node
    }

    /// The node under the cursor.
    pub fn node(&self) -> NodeId {
        self.cursor.here().node
    }

    /// Shows another tree of the same forest, such as this one after an edit. The cursor and the
    /// folds keep their paths.
    pub fn set_root(&mut self, forest: &Forest, root: NodeId) {
        let path = std::mem::replace(&mut self.cursor, Cursor::new(root)).path();
        self.extents.reach(forest, root);
        (self.focus, self.numbering, self.picture) = Default::default();
        self.go(forest, &path);
    }

    /// Shows an unrelated tree of the same forest, in the same mode.
    pub fn start_over(&mut self, forest: &Forest, root: NodeId) {
        (self.folds, self.floor, self.canvas, self.map, self.outline) = Default::default();
        self.cursor = Cursor::new(root);
        self.set_root(forest, root);
    }

    /// Says that marks or side conditions may have changed, though the tree has not.
    pub fn refresh(&mut self) {
        self.canvas.invalidate();
    }

    /// Puts the cursor at the end of `path` from the root, unfolding what hides it.
    pub fn go(&mut self, forest: &Forest, path: &[usize]) {
        self.jump(Cursor::at(forest, self.root(), path));
    }

    pub fn jump(&mut self, cursor: Cursor) {
        let zoomed = self.cursor.stops().get(self.floor).map(|stop| stop.place);
        if cursor.stops().get(self.floor).map(|stop| stop.place) != zoomed || zoomed.is_none() {
            self.floor = 0;
        }
        if !self.folds.is_empty() {
            cursor.stops()[..cursor.depth()].iter().for_each(|stop| _ = self.folds.remove(&stop.place));
        }
        self.cursor = cursor;
        self.trail.clear();
    }

    /// Goes to the next or the previous node that passes `test`, if there is one.
    pub fn seek(&mut self, forest: &Forest, forward: bool, test: impl FnMut(NodeId) -> bool) -> bool {
        let mut seek = Seek::new(&self.cursor, forward);
        let is_found = seek.run(forest, usize::MAX, test) == Some(true);
        if is_found {
            self.jump(seek.cursor);
        }
        is_found
    }

    /// Goes down to `depth` and then up by `path`, to a judgement that is on the screen.
    fn reach(&mut self, forest: &Forest, depth: usize, path: &[usize]) {
        self.cursor.go(forest, depth, path);
        // The map has what is folded too.
        for stop in self.cursor.stops()[..self.cursor.depth()].iter().skip(depth) {
            self.folds.remove(&stop.place);
        }
        self.trail.clear();
        self.floor = self.floor.min(self.cursor.depth());
    }

    fn up(&mut self, forest: &Forest, index: usize) -> bool {
        self.folds.remove(&self.cursor.here().place);
        self.cursor.up(forest, index)
    }

    fn climb(&mut self, forest: &Forest, levels: usize) {
        self.trail.clear();
        for _ in 0..levels {
            let sizes = forest.premises(self.node()).iter().map(|&premise| forest.size(premise));
            let largest = sizes.enumerate().rev().max_by_key(|&(_, size)| size);
            if !largest.is_some_and(|(index, _)| self.up(forest, index)) {
                break;
            }
        }
    }

    fn descend(&mut self, levels: usize) {
        self.trail.extend((0..levels).map_while(|_| self.cursor.down()));
        self.floor = self.floor.min(self.cursor.depth());
    }

    /// The arrows as in a file manager.
    fn move_in_outline(&mut self, forest: &Forest, event: &Event) -> bool {
        let is_open = |view: &TreeView| !view.folds.contains(&view.cursor.here().place);
        match keys::motion(event) {
            Some(KeyCode::Down) if is_open(self) && self.cursor.up(forest, 0) => {}
            Some(KeyCode::Down) => {
                if let Some(below) = (self.cursor.here().turn as usize).checked_sub(1) {
                    self.reach(forest, below, &[self.cursor.stops()[below + 1].index as usize + 1]);
                }
            }
            Some(KeyCode::Up) if self.cursor.sideways(forest, -1) => {
                let last = |view: &TreeView| forest.premises(view.node()).len().saturating_sub(1);
                while is_open(self) && self.cursor.up(forest, last(self)) {}
            }
            Some(KeyCode::Up | KeyCode::Left) => self.descend(1),
            Some(KeyCode::Right) => _ = self.up(forest, 0),
            _ => return false,
        }
        self.trail.clear();
        true
    }

    fn toggle(&mut self, mode: Mode) {
        self.mode = if self.mode == mode { Mode::Tree } else { mode };
    }

    /// Acts on the keys of [`HELP`] and on the mouse, and says whether the event was one of those.
    pub fn handle(&mut self, forest: &Forest, event: &Event) -> bool {
        let is_whole = self.mode == Mode::Whole;
        if is_whole && self.canvas.pan(event)
            || self.mode == Mode::Outline && self.move_in_outline(forest, event)
        {
            return true;
        }
        if let Some(point) = keys::click(event) {
            let picture = if is_whole { self.canvas.placed() } else { self.picture.as_ref() };
            let hit = picture.and_then(|picture| picture.hit(point));
            let hit = hit.or_else(|| self.map.hit(point)).or_else(|| self.outline.hit(point));
            return hit.map(|(depth, path)| self.reach(forest, depth, &path)).is_some();
        }
        match keys::motion(event) {
            Some(KeyCode::Up) => {
                let index = self.trail.pop().unwrap_or(0);
                self.up(forest, index);
            }
            Some(KeyCode::Down) => self.descend(1),
            Some(key @ (KeyCode::Left | KeyCode::Right)) => {
                if self.cursor.sideways(forest, if key == KeyCode::Left { -1 } else { 1 }) {
                    self.trail.clear();
                }
            }
            Some(KeyCode::PageUp) => self.climb(forest, PAGE),
            Some(KeyCode::PageDown) => self.descend(PAGE),
            Some(KeyCode::End) => self.climb(forest, usize::MAX),
            Some(KeyCode::Home) => self.reach(forest, 0, &[]),
            Some(KeyCode::Char(' ')) => {
                let place = self.cursor.here().place;
                if !self.folds.remove(&place) && !forest.premises(self.node()).is_empty() {
                    self.folds.insert(place);
                }
            }
            Some(KeyCode::Char(key @ ('z' | 'Z'))) => {
                self.floor =
                    if key == 'z' && self.floor != self.cursor.depth() { self.cursor.depth() } else { 0 };
                self.focus.clear();
            }
            Some(KeyCode::Char('w' | 'W')) => self.toggle(Mode::Whole),
            Some(KeyCode::Char('o') | KeyCode::Tab) => self.toggle(Mode::Outline),
            Some(KeyCode::Esc) if self.mode != Mode::Tree => self.mode = Mode::Tree,
            _ => return false,
        }
        true
    }
}
