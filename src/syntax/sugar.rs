//! Which production prints a term: sugar that is `@ printed` and fits, or else the construct's own.

use smallvec::SmallVec;

use super::notation::{Meaning, Notation, Production};
use crate::term::{Kind, Sort, Term, Terms};

type Path = SmallVec<[usize; 4]>;

/// A way to write one term.
pub(super) struct Written<'a> {
    pub production: &'a Production,
    /// What stands in each of the production's slots, and the path to it from the term.
    pub slots: SmallVec<[(Term, Path); 6]>,
}

impl Notation {
    /// How to write `term` where the grammar reads the sort `read_as`.
    pub(super) fn written(&self, terms: &Terms, term: Term, read_as: Sort) -> Option<Written<'_>> {
        let sugar = self.printed_sugar.get(&terms.head(term)).map_or(&[][..], Vec::as_slice);
        let of_sort = |sort: Sort| {
            sugar.iter().rev().map(|&index| &self.productions[index]).filter(move |p| p.sort == sort)
        };
        let own = terms.info(term).sort;
        let mut candidates = of_sort(read_as).filter(|_| read_as != own).chain(of_sort(own));
        candidates.find_map(|production| Written::sugared(terms, production, term)).or_else(|| {
            let args = terms.args(term).iter().enumerate();
            let slots = args.map(|(index, &arg)| (arg, Path::from_slice(&[index]))).collect();
            Some(Written { production: self.production(terms.head(term))?, slots })
        })
    }
}

impl<'a> Written<'a> {
    fn sugared(terms: &Terms, production: &'a Production, term: Term) -> Option<Self> {
        let Meaning::Sugar { pattern, .. } = production.meaning else { return None };
        let slots = production.slots.iter().map(|_| (Term::ABSENT, Path::new())).collect();
        let mut written = Written { production, slots };
        written.fits(terms, pattern, term, &mut Path::new()).then_some(written)
    }

    /// Recursion follows the pattern, whose depth is bounded.
    fn fits(&mut self, terms: &Terms, pattern: Term, term: Term, path: &mut Path) -> bool {
        let term = terms.follow(term);
        if let Some(meta) = terms.as_meta(pattern) {
            let earlier = std::mem::replace(&mut self.slots[meta.slot], (term, path.clone())).0;
            // A lone unknown would be read back as the whole term.
            let is_lost = self.production.parts.len() == 1 && terms.kind(term) == Kind::Unknown;
            return terms.is_of(term, meta.sort) && !is_lost && [Term::ABSENT, term].contains(&earlier);
        }
        if terms.args(pattern).is_empty() || terms.head(pattern) != terms.head(term) {
            return pattern == term;
        }
        terms.args(pattern).iter().zip(terms.args(term)).enumerate().all(|(index, (&pattern, &arg))| {
            path.push(index);
            let fits = self.fits(terms, pattern, arg, path);
            path.pop();
            fits
        })
    }
}
