//! Telling locations from variables, which are spelt alike.
//!
//! Every name is first read as a variable. A free one then becomes a location if a store has it, if
//! an earlier reading made it one, or if it stands in one of the places that the language lists.

use super::notation::{Alias, Notation};
use super::{Parsed, Scope};
use crate::term::{Kind, Sort, Term, Terms};

pub(super) fn resolve(
    alias: &Alias,
    terms: &mut Terms,
    scope: &mut Scope,
    parsed: &mut Parsed,
    is_judgement: bool,
) {
    let all = terms.subterms(&[parsed.term], |_| true);
    let mut variables = Vec::new();
    for &term in &all {
        let bound = terms.info(term).binders.iter().map(|binder| terms.arg(term, binder.name));
        scope.bound.extend(bound);
        if terms.head(term) == alias.to {
            scope.locations.insert(term);
        } else if terms.head(term) == alias.from {
            variables.push(term);
        }
    }
    let mut term = parsed.term;
    for variable in variables {
        let text = terms.name_text(variable).unwrap_or_default().to_owned();
        let location = terms.name(alias.to, &text);
        let is_known = scope.locations.contains(&location);
        let keys = keys_named(terms, term, variable);
        // Under the root, a context gains the variables whose binders were opened.
        let is_variable = match is_known {
            true => keys > 1 && scope.bound.contains(&variable),
            false => scope.has_root && (keys > 0 || scope.bound.contains(&variable)),
        };
        if !is_known && (is_variable || keys == 0 && !terms.is_free(variable, term)) {
            continue;
        }
        let changed = if is_variable { term } else { terms.substitute(term, variable, location) };
        let changed = with_first_key(terms, changed, variable, location);
        if is_known || is_placed(alias, terms, changed, location) {
            scope.locations.insert(location);
            term = changed;
        }
    }
    scope.has_root |= is_judgement;
    parsed.term = term;
    parsed.occurrences.retarget(terms, term);
}

/// Whether `term` would be of `sort` if its free variables turned out to be locations.
pub(super) fn may_become(notation: &Notation, terms: &mut Terms, term: Term, sort: Sort) -> bool {
    notation.aliases.iter().any(|alias| {
        let mut names = terms.subterms(&[term], |_| true);
        names.retain(|&name| terms.head(name) == alias.from);
        let location = terms.name(alias.to, "%");
        let changed = names.into_iter().fold(term, |term, name| terms.substitute(term, name, location));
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

fn keys_named(terms: &Terms, term: Term, name: Term) -> usize {
    let items = lists(terms, term).into_iter().flat_map(|list| terms.items(list).1);
    items.filter(|&item| terms.args(item).first() == Some(&name)).count()
}

/// `term` with the oldest key `old` of each of its contexts changed to `new`.
fn with_first_key(terms: &mut Terms, term: Term, old: Term, new: Term) -> Term {
    let mut args = terms.args(term).to_vec();
    for list in lists(terms, term) {
        let (start, mut items) = terms.items(list);
        let takes = |item: &&mut Term| {
            terms.args(**item).first() == Some(&old) && terms.is_of(new, terms.info(**item).slots[0])
        };
        let (Some(item), Some(info)) = (items.iter_mut().find(takes), terms.list_info(list)) else {
            continue;
        };
        let parts = [&[new], &terms.args(*item)[1..]].concat();
        *item = terms.node(terms.head(*item), &parts);
        let changed = terms.extend(&info, start, items);
        if list == term {
            return changed;
        }
        args.iter_mut().filter(|arg| **arg == list).for_each(|arg| *arg = changed);
    }
    if args == terms.args(term) { term } else { terms.node(terms.head(term), &args) }
}

fn is_placed(alias: &Alias, terms: &Terms, term: Term, location: Term) -> bool {
    let sort = terms.info(location).sort;
    let fits = |(&pattern, &arg): (&Term, &Term)| match terms.as_meta(pattern) {
        Some(meta) => meta.sort != sort || arg == location,
        None => terms.head(pattern) == terms.head(arg),
    };
    let is_place = |term: Term, place: Term| {
        terms.kind(term) == Kind::Node
            && terms.head(term) == terms.head(place)
            && terms.args(place).iter().zip(terms.args(term)).all(fits)
    };
    terms
        .subterms(&[term], |_| true)
        .into_iter()
        .any(|term| alias.places.iter().any(|&place| is_place(term, place)))
}
