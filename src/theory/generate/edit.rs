//! Changing a term in one place: for near misses, planted mistakes and shrinking.

use crate::proof::Forest;
use crate::system::System;
use crate::term::{Ctor, Kind, Sort, Term, Terms};

/// A term may be exponentially long, so only this many of its places are listed.
const MAX_PLACES: usize = 400;

#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub path: Vec<usize>,
    pub term: Term,
    /// What may stand there.
    pub sort: Sort,
}

/// The places of `root`, outermost first. A binder or a key is no place.
pub(crate) fn places(terms: &Terms, root: Term) -> Vec<Place> {
    let mut found = vec![Place { path: Vec::new(), term: root, sort: terms.info(root).sort }];
    let mut next = 0;
    while next < found.len() && found.len() < MAX_PLACES {
        let Place { path, term, .. } = found[next].clone();
        let info = terms.info(term);
        for (index, (&term, &sort)) in terms.args(term).iter().zip(&info.slots).enumerate() {
            if info.inert >> index & 1 == 0 && term != Term::ABSENT {
                found.push(Place { path: [&path[..], &[index]].concat(), term, sort });
            }
        }
        next += 1;
    }
    found
}

/// `root` with `new` at the end of `path`.
pub(crate) fn replaced(terms: &mut Terms, root: Term, path: &[usize], new: Term) -> Term {
    let mut above = vec![root];
    for &index in path {
        above.extend(above.last().map(|&term| terms.arg(term, index)));
    }
    path.iter().zip(above).rev().fold(new, |new, (&index, term)| {
        let mut args = terms.args(term).to_vec();
        args[index] = new;
        terms.make(terms.head(term), &args)
    })
}

/// The simplest terms of `sort`: two numbers, its constants, and the names that `model` has.
pub(crate) fn leaves(system: &System, terms: &mut Terms, sort: Sort, model: Term) -> Vec<Term> {
    let signature = terms.signature().clone();
    let mut found = vec![terms.small_integer(0), terms.small_integer(1)];
    for ctor in (0..signature.ctors.len() as u16).map(Ctor) {
        let (info, production) = (signature.ctor(ctor), system.syntax.notation.production(ctor));
        if info.kind == Kind::Node && info.slots.is_empty() && production.is_some_and(|p| !p.runtime) {
            found.push(terms.node(ctor, &[]));
        }
    }
    found.extend(
        terms.subterms(&[model], |_| true).into_iter().filter(|&part| terms.kind(part) == Kind::Name),
    );
    found.retain(|&leaf| terms.is_of(leaf, sort));
    found
}

/// `judgement` with unknowns for its outputs, named as the judgement's form names them.
pub(crate) fn opened(forest: &mut Forest, judgement: Term) -> Term {
    let (form, mut args) = (forest.form(judgement).clone(), forest.terms.args(judgement).to_vec());
    for &slot in &form.outputs {
        let name = forest.terms.as_meta(forest.terms.arg(form.form, slot)).map(|meta| meta.name.clone());
        args[slot] = forest.terms.unknown(forest.terms.info(judgement).slots[slot], name);
    }
    forest.terms.unshared(form.ctor, &args)
}
