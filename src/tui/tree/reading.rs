//! Reading order: a node, then its premises from left to right. Nothing here costs more for a deep cursor.

use rustc_hash::FxHashSet;

use super::cursor::{Place, Stop};
use crate::layout::Extents;
use crate::proof::Forest;

/// The node before another is not looked for further up than this.
const MOST_LEVELS: usize = 256;

/// The numbers of the nodes along the cursor's path, kept from frame to frame.
#[derive(Default)]
pub(super) struct Numbering(Vec<(Place, u128)>);

impl Numbering {
    /// The number of the last of `stops`. The root is 1.
    pub fn of(&mut self, stops: &[Stop], forest: &Forest, extents: &Extents) -> u128 {
        self.0.truncate(stops.len());
        while self.0.last().is_some_and(|last| last.0 != stops[self.0.len() - 1].place) {
            self.0.pop();
        }
        for at in self.0.len()..stops.len() {
            let before = at.checked_sub(1).map_or(0, |below| {
                let earlier = &forest.premises(stops[below].node)[..stops[at].index as usize];
                earlier.iter().map(|&node| extents.of(node).nodes).fold(self.0[below].1, u128::saturating_add)
            });
            self.0.push((stops[at].place, before.saturating_add(1)));
        }
        self.0[stops.len() - 1].1
    }
}

/// A place near the cursor: the start of the cursor's path, and a way on from there.
#[derive(Clone)]
pub(super) struct Reader<'a> {
    shared: &'a [Stop],
    own: Vec<Stop>,
}

impl<'a> Reader<'a> {
    pub fn new(stops: &'a [Stop]) -> Self {
        Reader { shared: stops, own: Vec::new() }
    }

    pub fn depth(&self) -> usize {
        self.shared.len() + self.own.len() - 1
    }

    pub fn at(&self, depth: usize) -> Stop {
        self.shared.get(depth).copied().unwrap_or_else(|| self.own[depth - self.shared.len()])
    }

    pub fn here(&self) -> Stop {
        self.at(self.depth())
    }

    /// The depth at which it leaves the cursor's path, and its way from there.
    pub fn route(&self) -> (usize, Vec<usize>) {
        (self.shared.len() - 1, self.own.iter().map(|stop| stop.index as usize).collect())
    }

    /// Goes down to `depth`, and up to a premise if one is given.
    fn moved(&self, forest: &Forest, depth: usize, premise: Option<usize>) -> Option<Self> {
        let shared = &self.shared[..self.shared.len().min(depth + 1)];
        let mut own = self.own[..depth + 1 - shared.len()].to_vec();
        if let Some(index) = premise {
            own.push(self.at(depth).premise(forest, index)?);
        }
        Some(Reader { shared, own })
    }

    /// It stays above the depth `floor`, and out of what is folded.
    pub fn next(&self, forest: &Forest, floor: usize, folds: &FxHashSet<Place>) -> Option<Self> {
        let (here, turn) = (self.here(), self.here().turn as usize);
        let above =
            (!folds.contains(&here.place)).then(|| self.moved(forest, self.depth(), Some(0))).flatten();
        above.or_else(|| {
            (turn > floor).then(|| self.moved(forest, turn - 1, Some(self.at(turn).index as usize + 1)))?
        })
    }

    pub fn previous(&self, forest: &Forest, floor: usize, folds: &FxHashSet<Place>) -> Option<Self> {
        let sibling = (self.here().index as usize).checked_sub(1);
        let mut reader =
            self.moved(forest, self.depth().checked_sub(1).filter(|&it| it >= floor)?, sibling)?;
        for _ in 0..MOST_LEVELS {
            let here = reader.here();
            let last = forest.premises(here.node).len().checked_sub(1);
            match last.filter(|_| sibling.is_some() && !folds.contains(&here.place)) {
                Some(last) => reader.own.extend(here.premise(forest, last)),
                None => return Some(reader),
            }
        }
        None
    }
}
