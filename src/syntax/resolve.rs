//! Telling locations from variables, which are spelt alike.
//!
//! Every name is first read as a variable. A free one then becomes a location if a store has it, if
//! it is one in the conclusion below, or if it stands in one of the places that the language lists.

use rustc_hash::{FxHashMap, FxHashSet};

use super::notation::{Alias, Notation};
use super::{Parsed, Scope};
use crate::term::{Ctor, Kind, Sort, Term, Terms};

/// A name that may be a location.
struct Doubt {
    variable: Term,
    location: Term,
    /// Where it stands free it is a variable, so only a key can be the location.
    is_variable: bool,
}

/// Forgets what earlier readings made of each name, and goes by the judgements `near` the next.
pub(super) fn start_from(notation: &Notation, terms: &Terms, scope: &mut Scope, near: &[Term]) {
    let all = if notation.aliases.is_empty() { Vec::new() } else { terms.subterms(near, |_| true) };
    let names = |head: fn(&Alias) -> Ctor| {
        all.iter()
            .copied()
            .filter(|&term| notation.aliases.iter().any(|alias| head(alias) == terms.head(term)))
            .collect()
    };
    (scope.locations, scope.variables) = (names(|alias| alias.to), names(|alias| alias.from));
    scope.has_below = !near.is_empty();
}

pub(super) fn resolve(alias: &Alias, terms: &mut Terms, scope: &mut Scope, parsed: &mut Parsed) {
    let all = terms.subterms(&[parsed.term], |_| true);
    scope.variables.extend(terms.bound_names(&all));
    scope.locations.extend(all.iter().filter(|&&term| terms.head(term) == alias.to));
    let (keys, mut doubts) = (key_counts(terms, parsed.term), Vec::new());
    for variable in all {
        let text =
            terms.name_text(variable).filter(|_| terms.head(variable) == alias.from).map(str::to_owned);
        let Some(location) = text.map(|text| terms.name(alias.to, &text)) else { continue };
        let (is_known, keys) =
            (scope.locations.contains(&location), keys.get(&variable).copied().unwrap_or(0));
        // Under the root, a context gains the variables whose binders were opened.
        let is_variable = match is_known {
            true => keys > 1 && scope.variables.contains(&variable),
            false => scope.has_below && (keys > 0 || scope.variables.contains(&variable)),
        };
        if is_known || !is_variable {
            doubts.push(Doubt { variable, location, is_variable });
        }
    }
    let mut term = as_locations(terms, parsed.term, &doubts);
    scope.locations.extend(placed(alias, terms, term));
    if term != parsed.term
        && doubts.extract_if(.., |doubt| !scope.locations.contains(&doubt.location)).count() > 0
    {
        term = as_locations(terms, parsed.term, &doubts);
    }
    for variable in terms.subterms(&[term], |_| true) {
        let text =
            terms.name_text(variable).filter(|_| terms.head(variable) == alias.from).map(str::to_owned);
        if let Some(location) = text.map(|text| terms.name(alias.to, &text)) {
            terms.note_bound(variable, scope.locations.contains(&location).then_some(location));
        }
    }
    parsed.term = term;
    parsed.occurrences.retarget(terms, term);
}

/// Whether `term` would be of `sort` if its free variables turned out to be locations.
pub(super) fn may_become(notation: &Notation, terms: &mut Terms, term: Term, sort: Sort) -> bool {
    notation.aliases.iter().any(|alias| {
        let mut names = terms.subterms(&[term], |_| true);
        names.retain(|&name| terms.head(name) == alias.from);
        let location = terms.name(alias.to, "%");
        let changed = terms.substitute_all(term, names.into_iter().map(|name| (name, location)).collect());
        terms.is_of(changed, sort)
    })
}

/// A part of `term` that was let through by [`may_become`] and did not, with the sort that it lacks.
pub(super) fn misfit(terms: &Terms, term: Term) -> Option<(Term, Sort)> {
    terms.subterms(&[term], |_| true).into_iter().find_map(|part| {
        let mut slots = terms.args(part).iter().copied().zip(terms.info(part).slots.iter().copied());
        slots.find(|&(arg, sort)| !terms.is_of(arg, sort))
    })
}

/// `term` if it is a list, or else the lists among its parts.
fn lists(terms: &Terms, term: Term) -> Vec<Term> {
    let parts = if terms.list_info(term).is_some() { &[term][..] } else { terms.args(term) };
    parts.iter().copied().filter(|&part| terms.list_info(part).is_some_and(|list| list.keyed)).collect()
}

fn key_counts(terms: &Terms, term: Term) -> FxHashMap<Term, usize> {
    let mut counts = FxHashMap::default();
    let items = lists(terms, term).into_iter().flat_map(|list| terms.items(list).1);
    items.filter_map(|item| terms.args(item).first()).for_each(|&key| *counts.entry(key).or_default() += 1);
    counts
}

/// `term` with each of `doubts` as a location: where it is free, and as its oldest key in each context.
fn as_locations(terms: &mut Terms, term: Term, doubts: &[Doubt]) -> Term {
    let pair = |doubt: &Doubt| (doubt.variable, doubt.location);
    let term =
        terms.substitute_all(term, doubts.iter().filter(|doubt| !doubt.is_variable).map(pair).collect());
    let mut args = terms.args(term).to_vec();
    for list in lists(terms, term) {
        let ((start, mut items), Some(info)) = (terms.items(list), terms.list_info(list)) else { continue };
        let mut left: FxHashMap<Term, Term> = doubts.iter().map(pair).collect();
        for item in &mut items {
            let location = terms.args(*item).first().and_then(|key| left.remove(key));
            if let Some(location) = location.filter(|&it| terms.is_of(it, terms.info(*item).slots[0])) {
                let parts = [&[location], &terms.args(*item)[1..]].concat();
                *item = terms.node(terms.head(*item), &parts);
            }
        }
        let changed = terms.extend(&info, start, items);
        if list == term {
            return changed;
        }
        args.iter_mut().filter(|arg| **arg == list).for_each(|arg| *arg = changed);
    }
    if args == terms.args(term) { term } else { terms.node(terms.head(term), &args) }
}

/// The locations that stand in one of the language's places for them. A place that names none takes all.
fn placed(alias: &Alias, terms: &Terms, term: Term) -> FxHashSet<Term> {
    let sort = terms.signature().ctor(alias.to).sort;
    let location_at = |term: Term, place: Term| {
        if terms.kind(term) != Kind::Node || terms.head(term) != terms.head(place) {
            return None;
        }
        let mut location = None;
        let fits = |(&pattern, &arg): (&Term, &Term)| match terms.as_meta(pattern) {
            Some(meta) => {
                meta.sort != sort || terms.head(arg) == alias.to && *location.get_or_insert(arg) == arg
            }
            None => terms.head(pattern) == terms.head(arg),
        };
        let is_place = terms.args(place).iter().zip(terms.args(term)).all(fits);
        is_place.then_some(location)
    };
    let all = terms.subterms(&[term], |_| true);
    let found =
        all.iter().flat_map(|&term| alias.places.iter().filter_map(move |&place| location_at(term, place)));
    let named: Option<FxHashSet<Term>> = found.collect();
    named.unwrap_or_else(|| all.into_iter().filter(|&term| terms.head(term) == alias.to).collect())
}
