//! The terms that a walk has met. Most walks are over a few terms, and those allocate nothing.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::Term;

const FEW: usize = 16;

/// What a walk has yet to visit.
pub(super) type Stack<T> = SmallVec<[T; FEW]>;

#[derive(Default)]
pub(super) struct Seen {
    first: SmallVec<[Term; FEW]>,
    rest: FxHashSet<Term>,
}

impl Seen {
    /// Whether `term` is new.
    pub fn insert(&mut self, term: Term) -> bool {
        if self.first.contains(&term) {
            return false;
        } else if self.first.len() == FEW {
            return self.rest.insert(term);
        }
        self.first.push(term);
        true
    }
}
