//! Which variables are free in a term.
//!
//! Each cell sums that up, so that substitution skips what it would not change. The first 31 variables
//! have a bit each. The *late* ones are numbered, and a cell keeps a range that holds all of its own.

use rustc_hash::{FxHashMap, FxHashSet};

use super::late::{LATE, Late};
use super::rewrite::has;
use super::{Ctor, Term, Terms};

impl Terms {
    /// The late variables that may be free in `head(args)`.
    #[inline(never)]
    pub(super) fn late_in(&self, head: Ctor, args: &[Term]) -> Late {
        let info = self.signature().ctor(head);
        if info.binds_patterns() {
            return args.iter().fold(Late::NONE, |all, &arg| all.with(self.late(arg)));
        }
        let open = args.iter().enumerate().filter(|&(index, _)| !has(info.inert, index));
        open.fold(Late::NONE, |all, (index, &arg)| {
            let binders = info.binders.iter().filter(|binder| has(binder.scope, index));
            all.with(binders.fold(self.late(arg), |late, binder| late.without(self.late(args[binder.name]))))
        })
    }

    /// A quick test, which for a late variable may say yes wrongly.
    #[inline]
    pub(super) fn may_be_free(&self, name: Term, term: Term) -> bool {
        let bit = self.free_bits(name) & self.free_bits(term);
        bit != 0 && (bit != LATE || self.late(term).holds(self.late(name)))
    }

    /// The slots of `term` in which `name` is bound.
    pub fn bound_slots(&self, term: Term, name: Term) -> u32 {
        let binders = self.info(term).binders.iter();
        let shadowing = binders.filter(|binder| self.binds(binder, self.arg(term, binder.name), name));
        shadowing.fold(0, |slots, binder| slots | binder.scope)
    }

    pub fn is_free(&self, name: Term, term: Term) -> bool {
        let bit = self.free_bits(name);
        if bit != 0 && bit != LATE {
            return self.free_bits(term) & bit != 0;
        }
        let (mut stack, mut seen) = (vec![term], FxHashSet::default());
        while let Some(term) = stack.pop() {
            if term == name {
                return true;
            }
            // A name that is no variable has no bit to go by.
            if (bit == 0 || self.may_be_free(name, term)) && seen.insert(term) {
                let parts = self.open_parts(self.head(term), self.args(term));
                stack.extend(
                    parts.into_iter().filter(|(_, bound)| !bound.contains(&name)).map(|(part, _)| part),
                );
            }
        }
        false
    }

    pub fn free_variables(&self, root: Term) -> FxHashSet<Term> {
        let mut parts = self.subterms(&[root], |term| self.free_bits(term) != 0);
        // A term is made after its arguments.
        parts.sort_unstable();
        let mut uses: FxHashMap<Term, usize> = FxHashMap::default();
        let open = |part: Term| self.open_parts(self.head(part), self.args(part));
        parts.iter().flat_map(|&part| open(part)).for_each(|(arg, _)| *uses.entry(arg).or_default() += 1);
        let mut sets: FxHashMap<Term, FxHashSet<Term>> = FxHashMap::default();
        for part in parts {
            let mut all: FxHashSet<Term> = self.args(part).is_empty().then_some(part).into_iter().collect();
            for (arg, bound) in &open(part) {
                // Its last user takes a set, and the smaller joins the larger: so a chain is not copied.
                let is_last = *uses.entry(*arg).and_modify(|left| *left -= 1).or_default() == 0;
                let mut own =
                    if is_last { sets.remove(arg) } else { sets.get(arg).cloned() }.unwrap_or_default();
                bound.iter().for_each(|name| _ = own.remove(name));
                if own.len() > all.len() {
                    std::mem::swap(&mut own, &mut all);
                }
                all.extend(own);
            }
            sets.insert(part, all);
        }
        sets.remove(&root).unwrap_or_default()
    }
}
