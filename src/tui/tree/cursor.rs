//! A place in an unfolded tree. Nodes are shared, so a place is a path, not a node.

use rustc_hash::FxHashSet;

use crate::proof::{Forest, NodeId};

/// A hash of a path, so that folds and comparisons cost the same at any depth.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
pub(in crate::tui) struct Place(u64);

/// One node along a path.
#[derive(Clone, Copy, Debug)]
pub(in crate::tui) struct Stop {
    pub node: NodeId,
    /// Which premise of the node below it is.
    pub index: u32,
    pub place: Place,
    pub depth: u32,
    /// The depth of the nearest node on the path that has a premise to its right, or else 0. Reading
    /// goes on there once all above this node has been read.
    pub turn: u32,
}

impl Stop {
    pub fn premise(&self, forest: &Forest, index: usize) -> Option<Stop> {
        let node = *forest.premises(self.node).get(index)?;
        let mixed = self.place.0.wrapping_add(index as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let depth = self.depth + 1;
        let turn = if index + 1 < forest.premises(self.node).len() { depth } else { self.turn };
        Some(Stop { node, index: index as u32, place: Place(mixed ^ mixed >> 29), depth, turn })
    }
}

#[derive(Clone, Debug)]
pub(in crate::tui) struct Cursor {
    /// From the root to the cursor: never empty.
    stops: Vec<Stop>,
}

impl Cursor {
    pub fn new(root: NodeId) -> Self {
        Cursor { stops: vec![Stop { node: root, index: 0, place: Place::default(), depth: 0, turn: 0 }] }
    }

    /// At the end of as much of `path` as there is.
    pub fn at(forest: &Forest, root: NodeId, path: &[usize]) -> Self {
        let mut cursor = Cursor::new(root);
        cursor.go(forest, 0, path);
        cursor
    }

    pub fn stops(&self) -> &[Stop] {
        &self.stops
    }

    pub fn here(&self) -> Stop {
        self.stops[self.depth()]
    }

    pub fn depth(&self) -> usize {
        self.stops.len() - 1
    }

    pub fn path(&self) -> Vec<usize> {
        self.stops[1..].iter().map(|stop| stop.index as usize).collect()
    }

    /// Goes down to `depth`, then up by as much of `path` as there is.
    pub fn go(&mut self, forest: &Forest, depth: usize, path: &[usize]) {
        self.stops.truncate(depth + 1);
        path.iter().all(|&index| self.up(forest, index));
    }

    pub fn up(&mut self, forest: &Forest, index: usize) -> bool {
        self.here().premise(forest, index).map(|stop| self.stops.push(stop)).is_some()
    }

    /// Goes to the conclusion, and says which premise it left.
    pub fn down(&mut self) -> Option<usize> {
        (self.depth() > 0).then(|| self.stops.pop()).flatten().map(|stop| stop.index as usize)
    }

    pub fn sideways(&mut self, forest: &Forest, by: isize) -> bool {
        let depth = self.depth();
        let sibling = (self.here().index as usize).checked_add_signed(by).zip(depth.checked_sub(1));
        let sibling = sibling.and_then(|(index, below)| self.stops[below].premise(forest, index));
        sibling.map(|stop| self.stops[depth] = stop).is_some()
    }
}

/// A search from a cursor, in the order of the outline and round the end. It enters a shared node
/// once, and can be run a little at a time.
pub(in crate::tui) struct Seek {
    pub cursor: Cursor,
    forward: bool,
    entered: FxHashSet<NodeId>,
    has_wrapped: bool,
    /// All above the cursor has been seen before.
    is_seen: bool,
}

impl Seek {
    pub fn new(from: &Cursor, forward: bool) -> Self {
        Seek {
            cursor: from.clone(),
            forward,
            entered: FxHashSet::default(),
            has_wrapped: false,
            is_seen: false,
        }
    }

    /// Whether a node passes `test`, or `None` if `visits` were too few to tell.
    pub fn run(
        &mut self,
        forest: &Forest,
        visits: usize,
        mut test: impl FnMut(NodeId) -> bool,
    ) -> Option<bool> {
        for _ in 0..visits {
            let has_wrapped = if self.forward { self.advance(forest) } else { self.retreat(forest) };
            if has_wrapped && std::mem::replace(&mut self.has_wrapped, true) {
                return Some(false);
            }
            if test(self.cursor.here().node) {
                return Some(true);
            }
        }
        None
    }

    fn advance(&mut self, forest: &Forest) -> bool {
        if self.is_seen || !self.cursor.up(forest, 0) {
            while !self.cursor.sideways(forest, 1) {
                if self.cursor.down().is_none() {
                    self.is_seen = false;
                    return true;
                }
            }
        }
        self.is_seen = !self.entered.insert(self.cursor.here().node);
        false
    }

    fn retreat(&mut self, forest: &Forest) -> bool {
        let wraps = self.cursor.depth() == 0;
        if wraps || self.cursor.sideways(forest, -1) {
            while self.entered.insert(self.cursor.here().node)
                && self.cursor.up(forest, forest.premises(self.cursor.here().node).len().saturating_sub(1))
            {
            }
        } else {
            self.cursor.down();
        }
        wraps
    }
}
