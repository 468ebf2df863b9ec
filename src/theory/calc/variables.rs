//! Which names are variables, in a system with binders and in one with none.

use rustc_hash::FxHashMap;

use crate::syntax::Meaning;
use crate::system::System;
use crate::term::{Ctor, Lettering, Shape, Sort, SortSet, Term, Terms, Visit};

pub(super) struct Variables {
    sorts: SortSet,
    are_bound: bool,
    /// The constructs that are written as a name alone.
    bare: Vec<Ctor>,
    /// For each sort, the sorts of the names that may be free in it.
    within: Vec<SortSet>,
}

impl Variables {
    /// The names that something binds. Where nothing does, those that can stand as a term by themselves.
    pub fn of(system: &System) -> Variables {
        let signature = system.terms.signature();
        let bare = system.syntax.notation.productions.iter().filter_map(|production| {
            let Meaning::Sugar { pattern, .. } = production.meaning else { return None };
            let is_name = matches!(production.slots[..], [sort] if signature.lettering(sort).is_some());
            let is_bare = is_name
                && production.parts.len() == 1
                && system.terms.info(pattern).slots == production.slots;
            (is_bare && signature.variables == 0).then(|| system.terms.head(pattern))
        });
        let bare = Vec::from_iter(bare);
        let stands_alone = |&sort: &Sort| {
            let is_tree = |outer: Sort| matches!(signature.sort(outer).shape, Shape::Tree);
            signature.lettering(sort).is_some_and(|lettering| lettering != Lettering::Quoted)
                && (signature.all_sorts().any(|outer| is_tree(outer) && signature.includes(outer, sort))
                    || bare.iter().any(|&ctor| signature.ctor(ctor).slots == [sort]))
        };
        let sorts = match signature.variables {
            0 => signature.all_sorts().filter(stands_alone).fold(0, |sorts, sort| sorts | sort.bit()),
            sorts => sorts,
        };
        Variables {
            sorts,
            are_bound: signature.variables != 0,
            bare,
            within: signature.free_in_sorts().into(),
        }
    }

    pub fn are_bound(&self) -> bool {
        self.are_bound
    }

    pub fn ctors(&self, terms: &Terms) -> Vec<Ctor> {
        let signature = terms.signature();
        let ctor = |sort: Sort| match signature.sort(sort).shape {
            Shape::Name(ctor) if self.sorts & sort.bit() != 0 => Some(ctor),
            _ => None,
        };
        signature.all_sorts().filter_map(ctor).collect()
    }

    /// Whether `ctor` only makes a term of a name, so that a substitution replaces the whole.
    pub fn is_mark(&self, terms: &Terms, ctor: Ctor) -> bool {
        terms.signature().ctor(ctor).is_variable || self.bare.contains(&ctor)
    }

    pub fn has(&self, terms: &Terms, term: Term) -> bool {
        terms.name_text(term).is_some() && terms.info(term).sort.bit() & self.sorts != 0
    }

    /// Whether a term of `sort` may have a variable free in it.
    pub(super) fn may_be_in(&self, sort: Sort) -> bool {
        self.within[usize::from(sort.0)] & self.sorts != 0
    }

    pub(super) fn may_hold(&self, terms: &Terms, sort: Sort, name: Term) -> bool {
        self.within[usize::from(sort.0)] & terms.info(name).sort.bit() != 0
    }

    /// The free variables of `term`, all at once.
    pub fn free(&self, terms: &Terms, term: Term) -> Vec<Term> {
        if self.are_bound {
            return terms.free_variables(term).into_iter().collect();
        }
        let all = terms.subterms(&[term], |_| true);
        let parts = all.iter().flat_map(|&part| terms.open_parts(terms.head(part), terms.args(part)));
        parts.map(|(part, _)| part).chain([term]).filter(|&part| self.has(terms, part)).collect()
    }

    /// The substitution, all at once.
    pub(super) fn substitute(&self, terms: &mut Terms, body: Term, pairs: Vec<(Term, Term)>) -> Term {
        match pairs[..] {
            _ if !self.are_bound => {
                let mut values = FxHashMap::from_iter(pairs.iter().copied());
                for (&ctor, &(name, value)) in
                    self.bare.iter().flat_map(|ctor| pairs.iter().map(move |it| (ctor, it)))
                {
                    values.insert(terms.node(ctor, &[name]), value);
                }
                replace(terms, body, values)
            }
            [(name, value)] => terms.substitute(body, name, value),
            _ => terms.substitute_at_once(body, pairs),
        }
    }
}

/// Substitution where nothing binds. A place that takes only a name takes only a value that is one.
fn replace(terms: &mut Terms, body: Term, values: FxHashMap<Term, Term>) -> Term {
    terms.rewrite(body, |terms, term| {
        if let Some(&value) = values.get(&term) {
            return Visit::Replace(value);
        }
        let is_kept = |&(_, arg): &(usize, &Term)| {
            values.get(arg).is_some_and(|&value| terms.head(value) != terms.head(*arg))
        };
        let kept =
            terms.args(term).iter().enumerate().filter(is_kept).fold(0, |set, (slot, _)| set | 1 << slot);
        Visit::Descend(term, terms.info(term).inert | terms.name_slots(term) & kept)
    })
}

/// `term` with each location that is `chosen` as the variable of that spelling.
pub(super) fn without_locations(terms: &mut Terms, term: Term, chosen: impl Fn(Term) -> bool) -> Term {
    let alike = terms.signature().spelt_alike.clone();
    terms.rewrite(term, |terms, part| match alike.iter().find(|pair| pair[1] == terms.head(part)) {
        Some(&[variable, _]) if chosen(part) => {
            let text = terms.name_text(part).unwrap_or_default().to_owned();
            Visit::Replace(terms.name(variable, &text))
        }
        _ => Visit::Descend(part, 0),
    })
}
