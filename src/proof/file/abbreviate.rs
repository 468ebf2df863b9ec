//! Which terms and subderivations a file names, so that its size follows the graph and not the tree.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::proof::{Forest, NodeId};
use crate::term::{Kind, Term};

/// A context or a closure that is used again is named from this many constructs on.
const LONG_CONTEXT: usize = 16;
/// Any other term is clearer written out, until it is this long.
const LONG_TERM: usize = 100;
/// A subderivation that is used again is named from this many nodes on.
const LARGE_DERIVATION: usize = 10;

/// Whether `$name` in place of `term` reads back as `term`.
pub(crate) fn can_be_named(forest: &Forest, term: Term) -> bool {
    let (terms, notation) = (&forest.terms, &forest.system.syntax.notation);
    let is_unwrapped = || notation.productions.iter().any(|other| other.unwraps == Some(terms.head(term)));
    terms.is_ground(term)
        && !terms.args(term).is_empty()
        && !terms.signature().sort(terms.info(term).sort).names.is_empty()
        && !is_unwrapped()
}

/// The subterms of `judgements` to name, each after its own parts. Those in `named` have names already.
pub(super) fn long_terms(forest: &Forest, judgements: &[Term], named: &FxHashSet<Term>) -> Vec<Term> {
    let terms = &forest.terms;
    let (mut uses, mut order): (FxHashMap<Term, u32>, _) = (FxHashMap::default(), Vec::new());
    let parts = |term: Term| terms.args(term).iter().rev().map(|&arg| (terms.follow(arg), false));
    let mut stack: Vec<(Term, bool)> = judgements.iter().rev().flat_map(|&term| parts(term)).collect();
    while let Some((term, is_done)) = stack.pop() {
        if is_done {
            order.push(term);
        } else if !terms.args(term).is_empty() && !named.contains(&term) {
            let count = uses.entry(term).or_default();
            *count += 1;
            if *count == 1 {
                stack.push((term, true));
                stack.extend(parts(term));
            }
        }
    }
    let mut lengths: FxHashMap<Term, usize> = FxHashMap::default();
    order.retain(|&term| {
        let length =
            parts(term).map(|(part, _)| *lengths.get(&part).unwrap_or(&1)).fold(1, usize::saturating_add);
        let is_context = terms.kind(term) == Kind::Entry && forest.system.is_carried(terms.info(term).sort);
        let is_closure =
            forest.system.syntax.notation.production(terms.head(term)).is_some_and(|p| p.runtime);
        let long = if is_context || is_closure { LONG_CONTEXT } else { LONG_TERM };
        let deserves_name = uses[&term] > 1 && length >= long && can_be_named(forest, term);
        lengths.insert(term, if deserves_name { 1 } else { length });
        deserves_name
    });
    order
}

/// The nodes to name, among the distinct `nodes` under `tops`.
pub(super) fn shared_nodes(forest: &Forest, tops: &[NodeId], nodes: &[NodeId]) -> FxHashSet<NodeId> {
    let mut uses: FxHashMap<NodeId, u32> = FxHashMap::default();
    for &node in nodes.iter().flat_map(|&node| forest.premises(node)).chain(tops) {
        *uses.entry(node).or_default() += 1;
    }
    let is_worth = |node: &&NodeId| uses[*node] > 1 && forest.size(**node) >= LARGE_DERIVATION;
    nodes.iter().filter(is_worth).copied().collect()
}
