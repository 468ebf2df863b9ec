//! Short names, such as Γ₁ and ρ₂, for long contexts, stores and closures.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use crate::generate::is_carried;
use crate::proof::Forest;
use crate::syntax::Printer;
use crate::term::{Kind, Term};

/// What prints in at most this many characters is clearer written out.
pub(super) const SHORT: usize = 14;

/// Names are given out as terms are printed, so naming costs what is shown. Hand [`Names::of`] to
/// [`Printer::names`].
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    /// In ASCII, or `None` for a term that stays as it is.
    known: RefCell<FxHashMap<Term, Option<String>>>,
    counts: RefCell<FxHashMap<String, usize>>,
}

impl Names {
    /// The name of `term`, if it deserves one.
    pub fn of(&self, forest: &Forest, term: Term, unicode: bool) -> Option<String> {
        let stem = stem(forest, term)?;
        let mut known = self.known.borrow_mut();
        if let Some(nickname) = forest.terms.nickname(term) {
            return Some(nickname.to_owned());
        }
        let name = known.entry(term).or_insert_with(|| {
            (Printer { limit: 2 * SHORT, ..forest.printer() }.text(term).len() > SHORT).then(|| {
                let mut counts = self.counts.borrow_mut();
                let count = counts.entry(stem.to_owned()).or_default();
                *count += 1;
                format!("{stem}{count}")
            })
        });
        Some(Printer { unicode, ..forest.printer() }.metavariable(name.as_ref()?))
    }
}

/// A list with keys that a judgement carries is named after its sort, and a closure is a `c`.
pub(super) fn stem(forest: &Forest, term: Term) -> Option<&str> {
    let (terms, system) = (&forest.terms, &forest.system);
    let info = terms.info(term);
    match info.kind {
        _ if terms.has_meta(term) => None,
        _ if terms.nickname(term).is_some() => terms.nickname(term),
        Kind::Entry => {
            let is_keyed = terms.list_info(term).is_some_and(|list| list.keyed);
            terms
                .signature()
                .sort(info.sort)
                .names
                .first()
                .filter(|_| is_keyed && is_carried(system, info.sort))
                .map(String::as_str)
        }
        Kind::Node => {
            let holds_list = info.slots.iter().any(|&sort| terms.signature().list(sort).is_some());
            system
                .syntax
                .notation
                .production(terms.head(term))
                .filter(|production| production.runtime && holds_list)
                .map(|_| "c")
        }
        _ => None,
    }
}
