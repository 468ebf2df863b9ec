//! Replacing unknowns by their solutions, without going over a large term twice.
//!
//! A context with one unknown in it is resolved at every premise. So what a large term became is kept
//! until an unknown that can be in the result is solved, or a solution is taken back.

use rustc_hash::FxHashMap;

use super::{Term, Terms, Visit};

#[derive(Clone, Default)]
pub(super) struct Resolutions {
    /// What each term became, and when.
    known: FxHashMap<Term, (Term, u64)>,
    /// Ticks when an unknown is solved or its solution is taken back.
    now: u64,
    last_undo: u64,
    /// For each time, the oldest unknown solved from then on. Both grow along the list.
    oldest: Vec<(u64, Term)>,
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

    fn get(&self, term: Term) -> Option<Term> {
        let &(result, time) = self.known.get(&term)?;
        let solved_since = self.oldest.get(self.oldest.partition_point(|&(at, _)| at <= time));
        // A term holds no unknown that is newer than itself.
        let is_whole = solved_since.is_none_or(|&(_, unknown)| unknown > result);
        (is_whole && (result == term || self.last_undo <= time)).then_some(result)
    }
}

impl Terms {
    /// `term` with each solved unknown replaced by its solution.
    #[inline]
    pub fn resolve(&mut self, term: Term) -> Term {
        if self.has_unknown(term) { self.resolve_unknowns(term) } else { term }
    }

    #[inline(never)]
    fn resolve_unknowns(&mut self, term: Term) -> Term {
        let mut memo = FxHashMap::default();
        let resolved = self.rewrite_noting(term, &mut memo, |terms, term| {
            let term = terms.follow(term);
            let known = if terms.has_unknown(term) { terms.resolutions.get(term) } else { Some(term) };
            known.map_or(Visit::Descend(term, 0), Visit::Replace)
        });
        let now = self.resolutions.now;
        self.resolutions.known.extend(memo.into_iter().map(|(term, result)| (term, (result, now))));
        resolved
    }
}
