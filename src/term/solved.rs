//! Replacing unknowns by their solutions, without going over a large term twice.
//!
//! A context with one unknown in it is resolved at every premise. So what a large term became is kept
//! until an unknown that can be in the result is solved, or a solution is taken back.

use rustc_hash::FxHashMap;

use super::{Term, Terms, Visit};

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
