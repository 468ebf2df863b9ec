//! What the arena remembers, so as not to go over a large term twice. `solved`, `index` and `fresh` use it.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Ctor, Term};

#[derive(Clone, Default)]
pub(super) struct Resolutions {
    /// What each term became, and when.
    pub known: FxHashMap<Term, (Term, u64)>,
    /// Ticks when an unknown is solved or its solution is taken back.
    pub now: u64,
    pub last_undo: u64,
    /// For each time, the oldest unknown solved from then on. Both grow along the list.
    pub oldest: Vec<(u64, Term)>,
}

impl Resolutions {
    pub fn note_solved(&mut self, unknown: Term) {
        self.now += 1;
        while self.oldest.pop_if(|(_, other)| *other >= unknown).is_some() {}
        self.oldest.push((self.now, unknown));
    }

    pub fn note_undone(&mut self) {
        self.now += 1;
        self.last_undo = self.now;
    }

    pub fn bytes(&self) -> usize {
        self.known.capacity() * size_of::<(Term, (Term, u64))>()
    }

    pub fn get(&self, term: Term) -> Option<Term> {
        let &(result, time) = self.known.get(&term)?;
        let solved_since = self.oldest.get(self.oldest.partition_point(|&(at, _)| at <= time));
        // A term holds no unknown that is newer than itself.
        let is_whole = solved_since.is_none_or(|&(_, unknown)| unknown > result);
        (is_whole && (result == term || self.last_undo <= time)).then_some(result)
    }
}

#[derive(Clone, Default)]
pub(super) struct Indexes {
    pub by_sort: FxHashMap<Ctor, Index>,
    /// The list that was last asked for its visible items, and those.
    pub listed: Option<(Term, Arc<[Term]>)>,
    /// The answers of [`Terms::keys_shared`], by its two lists.
    pub shared: FxHashMap<(Term, Term), usize>,
}

#[derive(Clone, Default)]
pub(super) struct Index {
    /// Each start of the list, shortest first, with the key of its last item.
    pub starts: Vec<(Term, Term)>,
    pub places: FxHashMap<Term, usize>,
    pub by_key: FxHashMap<Term, SmallVec<[usize; 2]>>,
}

impl Index {
    pub fn truncate(&mut self, length: usize) {
        for (start, key) in self.starts.drain(length..) {
            self.places.remove(&start);
            self.by_key.entry(key).or_default().pop();
        }
    }

    pub fn push(&mut self, (start, key): (Term, Term)) {
        self.places.insert(start, self.starts.len());
        self.by_key.entry(key).or_default().push(self.starts.len());
        self.starts.push((start, key));
    }
}

/// In order, each from its first number up to but not including its second. `None` if they are too many.
pub(super) type Runs = Option<SmallVec<[[u32; 2]; 2]>>;

/// For each stem, the numbers that follow it in the names of each term.
#[derive(Clone, Default)]
pub(super) struct Numbers(pub FxHashMap<String, FxHashMap<Term, Runs>>);

impl Numbers {
    pub fn bytes(&self) -> usize {
        self.0.values().map(|known| known.capacity() * size_of::<(Term, Runs)>()).sum()
    }
}
