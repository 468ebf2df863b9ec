//! Walking over terms, and rebuilding them.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::seen::{Seen, Stack};
use super::{Ctor, Kind, Term, Terms};

/// What [`Terms::rewrite`] does with a subterm.
pub(crate) enum Visit {
    /// Put this in its place.
    Replace(Term),
    /// Rewrite the arguments of this term, except those in the bit set.
    Descend(Term, u32),
}

/// Small terms are rewritten faster without remembering; large ones may share subterms.
const REMEMBER_AFTER: usize = 64;

pub(crate) fn has(set: u32, index: usize) -> bool {
    set.checked_shr(index as u32).is_some_and(|set| set & 1 != 0)
}

impl Terms {
    /// The term `head(args)`, with a store kept sorted and a substitution done once it can be.
    #[inline]
    pub fn make(&mut self, head: Ctor, args: &[Term]) -> Term {
        let info = self.signature().ctor(head);
        match info.kind {
            Kind::Substitution { body, .. }
                if args.iter().all(|&arg| self.is_ground(arg))
                    && self.can_substitute(head, args, body.into()) =>
            {
                self.substituted(head, args, args[usize::from(body)])
            }
            Kind::Entry => match self.list_of(head) {
                Some(list) => self.push(&list, args[0], args[1]),
                None => self.node(head, args),
            },
            _ => self.node(head, args),
        }
    }

    /// Rebuilds `root` from the top down. What `visit` says must depend on the subterm alone.
    pub fn rewrite(&mut self, root: Term, visit: impl FnMut(&mut Terms, Term) -> Visit) -> Term {
        self.rewrite_noting(root, &mut FxHashMap::default(), visit)
    }

    /// As [`Terms::rewrite`]. `memo` is left with what the subterms became, but for the first few.
    pub(super) fn rewrite_noting(
        &mut self,
        root: Term,
        memo: &mut FxHashMap<Term, Term>,
        mut visit: impl FnMut(&mut Terms, Term) -> Visit,
    ) -> Term {
        struct Frame {
            original: Term,
            term: Term,
            skip: u32,
            base: usize,
        }
        let mut frames: SmallVec<[Frame; 16]> = SmallVec::new();
        let mut done: SmallVec<[Term; 32]> = SmallVec::new();
        let (mut next, mut rebuilt) = (root, 0);
        loop {
            match memo.get(&next).map_or_else(|| visit(self, next), |&term| Visit::Replace(term)) {
                Visit::Replace(term) => done.push(term),
                Visit::Descend(term, skip) => {
                    frames.push(Frame { original: next, term, skip, base: done.len() })
                }
            }
            loop {
                let Some(frame) = frames.last() else { return done[0] };
                let index = done.len() - frame.base;
                match self.args(frame.term).get(index) {
                    Some(&arg) if has(frame.skip, index) => done.push(arg),
                    Some(&arg) => {
                        next = arg;
                        break;
                    }
                    None => {
                        let args = &done[frame.base..];
                        let same = args == self.args(frame.term);
                        let term = if same { frame.term } else { self.make(self.head(frame.term), args) };
                        rebuilt += 1;
                        if rebuilt > REMEMBER_AFTER {
                            memo.insert(frame.original, term);
                        }
                        done.truncate(frame.base);
                        done.push(term);
                        frames.pop();
                    }
                }
            }
        }
    }

    /// The distinct subterms of `roots`, in reading order, looking only where `enter` allows.
    pub fn subterms(&self, roots: &[Term], enter: impl Fn(Term) -> bool) -> Vec<Term> {
        let (mut found, mut seen) = (Vec::new(), Seen::default());
        let mut stack: Stack<Term> = roots.iter().rev().copied().collect();
        while let Some(term) = stack.pop() {
            let term = self.follow(term);
            if enter(term) && seen.insert(term) {
                found.push(term);
                stack.extend(self.args(term).iter().rev().copied());
            }
        }
        found
    }

    /// How many subterms `roots` have when they are written out, as far as that can be counted.
    pub fn unfolded_size(&self, roots: &[Term]) -> u64 {
        let mut parts = self.subterms(roots, |term| !self.args(term).is_empty());
        // A term is made after its arguments.
        parts.sort_unstable();
        let mut sizes: FxHashMap<Term, u64> = FxHashMap::default();
        let total = |sizes: &FxHashMap<Term, u64>, terms: &[Term]| {
            terms.iter().map(|term| sizes.get(term).copied().unwrap_or(1)).fold(0, u64::saturating_add)
        };
        for part in parts {
            sizes.insert(part, total(&sizes, self.args(part)).saturating_add(1));
        }
        total(&sizes, roots)
    }

    /// The unsolved unknowns of `roots`, in reading order.
    pub fn unknowns_in(&self, roots: &[Term]) -> Vec<Term> {
        let mut found = self.subterms(roots, |term| self.has_unknown(term));
        found.retain(|&term| self.head(term) == Ctor::UNKNOWN);
        found
    }

    /// The metavariables of `patterns`, in reading order.
    pub fn metas_in(&self, patterns: &[Term]) -> Vec<Term> {
        let mut found = self.subterms(patterns, |term| self.has_meta(term));
        found.retain(|&term| self.head(term) == Ctor::META);
        found
    }
}
