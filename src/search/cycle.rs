//! Finding where a trace comes back to a configuration.
//!
//! This is asked only of a trace that ran out of budget, so one that ends pays nothing. It also keeps
//! a trace whole that goes round for a while and then leaves by another choice, as a thread that waits does.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::{Search, Trace};
use crate::proof::Forest;
use crate::term::Term;

/// Equal terms are one term, so these are equal just if the configurations are.
fn inputs(forest: &Forest, configuration: Term) -> SmallVec<[Term; 3]> {
    let input = |&slot: &usize| forest.terms.follow(forest.terms.arg(configuration, slot));
    forest.form(configuration).inputs.iter().map(input).collect()
}

/// The first two counts of steps after which `trace` has one configuration. The second is at least
/// `chosen`, so that steps which the user chose are not cut off.
pub(super) fn first_return(forest: &mut Forest, trace: &Trace, chosen: usize) -> Option<(usize, usize)> {
    let last = trace.configuration(forest, trace.steps.len());
    let after = |count: u32| {
        inputs(forest, trace.steps.get(count as usize).map_or(last, |&step| forest.judgement(step)))
    };
    let hash = |&count: &u32| FxBuildHasher.hash_one(after(count));
    // Only counts are kept, as the trace may already fill the memory that it is allowed.
    let mut seen = HashTable::with_capacity(trace.steps.len() + 1);
    for count in 0..=trace.steps.len() as u32 {
        match seen.entry(hash(&count), |&earlier| after(earlier) == after(count), hash) {
            Entry::Vacant(entry) => _ = entry.insert(count),
            Entry::Occupied(first) if count as usize >= chosen => {
                return Some((*first.get() as usize, count as usize));
            }
            Entry::Occupied(_) => {}
        }
    }
    None
}

impl Search {
    /// Whether no configuration of `trace` could have stepped to anything else.
    pub(super) fn is_forced(&mut self, forest: &mut Forest, trace: &Trace) -> bool {
        (0..trace.steps.len()).all(|count| {
            self.restart_count();
            let [here, next] = [count, count + 1].map(|count| trace.configuration(forest, count));
            self.steps_from(forest, here).is_ok_and(|steps| {
                steps.into_iter().all(|step| {
                    let other = forest.after(step);
                    inputs(forest, other) == inputs(forest, next)
                })
            })
        })
    }
}
