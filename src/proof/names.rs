//! The names under which a step may have opened a binder. They are only candidates: each is then checked.

use crate::term::{Kind, Term, Terms};

const MAX_NAMES: usize = 8;

/// The items of a judgement's lists, and its other parts.
fn parts(terms: &Terms, judgement: Term) -> (Vec<Term>, Vec<Term>) {
    let args = terms.args(judgement).iter().map(|&arg| terms.follow(arg));
    let (lists, others): (Vec<Term>, Vec<Term>) = args.partition(|&arg| terms.list_info(arg).is_some());
    (lists.into_iter().flat_map(|list| terms.items(list).1).collect(), others)
}

/// The names that the premises add to a context or have free, and for each sort one that is new.
pub(super) fn for_binders(terms: &mut Terms, conclusion: Term, premises: &[Term]) -> Vec<Term> {
    let step: Vec<Term> = premises.iter().chain([&conclusion]).map(|&term| terms.resolve(term)).collect();
    let (premises, conclusion) = (&step[..premises.len()], step[premises.len()]);
    let mut bound: Vec<Term> = terms.bound_names(&terms.subterms(&step, |_| true)).into_iter().collect();
    if !terms.signature().renaming || bound.is_empty() {
        return Vec::new();
    }
    bound.sort_unstable_by_key(|&name| (terms.head(name).0, name));
    bound.dedup_by_key(|name| terms.head(*name));
    let (old, mut names, mut free) = (parts(terms, conclusion).0, Vec::new(), Vec::new());
    for &premise in premises.iter().rev() {
        let (mut items, others) = parts(terms, premise);
        for item in &old {
            items.iter().position(|other| other == item).map(|at| items.remove(at));
        }
        let keyed = items.iter().rev().filter(|&&item| terms.info(item).has_key);
        names.extend(keyed.map(|&item| terms.arg(item, 0)));
        for part in items.into_iter().chain(others) {
            let all = terms.subterms(&[part], |_| true).into_iter();
            free.extend(all.filter(|&name| terms.kind(name) == Kind::Name && terms.is_free(name, part)));
        }
    }
    free.sort_by_key(|&name| terms.is_free(name, conclusion));
    let mut chosen = Vec::new();
    for name in names.into_iter().chain(free) {
        let can_be_bound = bound.iter().any(|&other| terms.head(other) == terms.head(name));
        if can_be_bound && chosen.len() < MAX_NAMES && !chosen.contains(&name) {
            chosen.push(name);
        }
    }
    chosen.extend(bound.into_iter().map(|name| terms.fresh_like(name, &step)));
    chosen
}
