//! The inference tree: premises over a bar, the rule's name beside it, the conclusion below.

mod cursor;
mod fit;
mod outline;
mod paint;
mod shape;

use crossterm::event::{Event, KeyCode};
use ratatui::layout::Rect;
use ratatui::text::Span;
use rustc_hash::FxHashSet;

use super::help::Section;
use super::pen::{Legend, Pen};
use super::{Theme, keys};
use crate::proof::{Forest, NodeId};
use crate::syntax::Phrase;
use crate::term::Term;
pub(super) use cursor::{Cursor, Place, Seek, Stop};

pub(super) use outline::Outline;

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
        ("a", "short names for contexts and closures, on or off"),
        ("click, wheel", "go to a judgement; go up and down"),
    ],
);

/// What is said of a node, beside its rule's name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Mark {
    #[default]
    Plain,
    Correct,
    Faulty,
    /// It is sound in itself, but is not what the rule below needs.
    Blamed,
    /// It fails only because something above it does.
    Broken,
    /// A goal that is yet to be derived.
    Open,
    /// It cannot be judged until an unknown is solved.
    Waiting,
}

impl Mark {
    pub fn sign(self, theme: &Theme) -> Option<Span<'static>> {
        Some(match self {
            Mark::Plain => return None,
            Mark::Correct => Span::styled(theme.glyph("✓", "ok"), theme.good),
            Mark::Faulty => Span::styled(theme.glyph("✗", "X"), theme.bad),
            Mark::Broken => Span::styled(theme.glyph("✗", "X"), theme.muted),
            Mark::Blamed => Span::styled("!", theme.bad),
            Mark::Open => Span::styled("?", theme.notice.bold()),
            Mark::Waiting => Span::styled("~", theme.notice),
        })
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Note {
    pub mark: Mark,
    pub conditions: Vec<Phrase>,
}

/// What a tree is drawn from. Notes are asked for only of nodes on or near the screen.
pub(super) trait Derivation {
    fn forest(&self) -> &Forest;
    fn note(&mut self, node: NodeId) -> Note;
}

/// The cursor, the folds and the zoom in one tree.
pub(super) struct TreeView {
    pub cursor: Cursor,
    pub legend: Legend,
    /// The named terms in the last frame, those of the cursor's judgement first.
    pub named: Vec<Term>,
    abbreviates: bool,
    folds: FxHashSet<Place>,
    /// The depth of the subtree that is zoomed in on.
    floor: usize,
    /// The premises that the cursor came down from, so that going up again retraces them.
    trail: Vec<usize>,
    /// The end of the path to the node that the picture is built around, and that node's depth. It
    /// follows the cursor only when it must, so that the picture keeps still.
    focus: (Vec<Stop>, usize),
    /// The judgements in the last frame: each with the depth of the lowest, and its path from there.
    hits: Vec<(Rect, usize, Vec<usize>)>,
}

impl TreeView {
    pub fn new(root: NodeId) -> Self {
        let (legend, named, folds, floor, trail, focus, hits) = Default::default();
        TreeView {
            cursor: Cursor::new(root),
            legend,
            named,
            abbreviates: true,
            folds,
            floor,
            trail,
            focus,
            hits,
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
        self.focus.0.clear();
        self.hits.clear();
        self.go(forest, &path);
    }

    /// Shows an unrelated tree of the same forest. Only the short names are kept.
    pub fn start_over(&mut self, root: NodeId) {
        let (legend, abbreviates) = (std::mem::take(&mut self.legend), self.abbreviates);
        *self = TreeView { legend, abbreviates, ..TreeView::new(root) };
    }

    /// Puts the cursor at the end of `path` from the root, unfolding what hides it.
    pub fn go(&mut self, forest: &Forest, path: &[usize]) {
        let mut cursor = Cursor::new(self.root());
        cursor.go(forest, 0, path);
        self.jump(cursor);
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

    /// Writes with this tree's short names.
    pub fn pen<'a>(&'a self, forest: &'a Forest, theme: &'a Theme) -> Pen<'a> {
        Pen { legend: self.abbreviates.then_some(&self.legend), ..Pen::new(forest, theme) }
    }

    /// Goes down to `depth` and then up by `path`, to a judgement that is on the screen.
    fn reach(&mut self, forest: &Forest, depth: usize, path: &[usize]) {
        self.cursor.go(forest, depth, path);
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

    /// Acts on the keys of [`HELP`] and on the mouse, and says whether the event was one of those.
    pub fn handle(&mut self, forest: &Forest, event: &Event) -> bool {
        if let Some(point) = keys::click(event) {
            let hit = self.hits.iter().find(|(area, ..)| area.contains(point)).cloned();
            return hit.map(|(_, depth, path)| self.reach(forest, depth, &path)).is_some();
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
                self.focus.0.clear();
            }
            Some(KeyCode::Char('a')) => self.abbreviates = !self.abbreviates,
            _ => return false,
        }
        true
    }
}
