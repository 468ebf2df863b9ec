//! Names for unknowns, by which a reader tells them apart.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Forest;
use crate::term::Term;

/// Gives the nameless among `unknowns` short names that none of the others has: `?T1`, `?T2`, `?e1`.
pub(crate) fn name_unknowns(forest: &mut Forest, unknowns: &[Term]) {
    let terms = &mut forest.terms;
    let (named, nameless): (Vec<Term>, Vec<Term>) =
        unknowns.iter().partition(|&&unknown| terms.is_named(unknown));
    let taken: FxHashSet<_> = named.iter().map(|&unknown| terms.unknown_name(unknown)).collect();
    let mut counts: FxHashMap<String, usize> = FxHashMap::default();
    for unknown in nameless {
        let stem =
            terms.signature().sort(terms.unknown_sort(unknown)).names.first().cloned().unwrap_or_default();
        let count = counts.entry(stem.clone()).or_default();
        let mut names = std::iter::repeat_with(|| {
            *count += 1;
            format!("{stem}{count}")
        });
        terms.name_unknown(unknown, &names.find(|name| !taken.contains(name.as_str())).unwrap_or_default());
    }
}
