//! What one reading leaves for the next, and what it gives.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Occurrences, Span};
use crate::term::{Term, Terms};

/// The names that carry over from one reading to the next.
#[derive(Clone, Default)]
pub(crate) struct Scope {
    pub unknowns: FxHashMap<Arc<str>, Term>,
    /// What each `$name` stands for: one term for each sort that its text can be read as.
    pub abbreviations: FxHashMap<String, Vec<Term>>,
    /// The metavariables met so far, by slot. With `None`, words are names and not metavariables.
    pub metas: Option<Vec<Term>>,
    /// Where a substitution was written, and so done by the reader, and the `$names` that have one in them.
    pub substitutions: Vec<Span>,
    pub(super) substituting: FxHashSet<String>,
    /// Leave each substitution [`Deferred`](crate::term::Deferred), rather than do it.
    pub defers: bool,
    /// Refuse unknowns, and constructs that only arise at run time.
    pub program: bool,
    /// The names known to be locations and to be variables, and whether a judgement stands below this one.
    pub(super) locations: FxHashSet<Term>,
    pub(super) variables: FxHashSet<Term>,
    pub(super) has_below: bool,
}

impl Scope {
    pub fn for_patterns() -> Self {
        Scope { metas: Some(Vec::new()), ..Scope::default() }
    }

    pub fn for_programs() -> Self {
        Scope { program: true, ..Scope::default() }
    }

    /// The metavariable written `name`, made on first use.
    pub fn meta(&mut self, terms: &mut Terms, name: &str) -> Option<Term> {
        let metas = self.metas.as_mut()?;
        let known = metas.iter().find(|&&meta| terms.as_meta(meta).is_some_and(|meta| &*meta.name == name));
        if let Some(&meta) = known {
            return Some(meta);
        }
        let sort = terms.signature().sort_of_metavariable(name)?;
        metas.push(terms.meta(crate::term::Meta { slot: metas.len(), sort, name: name.into() }));
        metas.last().copied()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Parsed {
    pub term: Term,
    pub occurrences: Occurrences,
    /// A list that is not empty, in a part of a judgement that the system reads and then drops.
    pub stray: Option<Span>,
}

impl Parsed {
    /// For a term that was not read from anywhere.
    pub fn without_text(term: Term) -> Parsed {
        let mut occurrences = Occurrences::default();
        occurrences.root = occurrences.add(term, 0..0, &[]);
        Parsed { term, occurrences, stray: None }
    }

    pub const STRAY: &str =
        "the rules of this system have no use for this part of a judgement, so it must be empty";
}
