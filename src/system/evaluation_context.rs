//! Evaluation contexts: the terms of a subset such as `E ::= [] | E e | v E`, which have one hole.

use super::condition::Contexts;
use super::{Matcher, System, Truth};
use crate::term::{Ctor, Kind, Sort, Term, Terms};

/// A subterm that a context's hole may stand for, and the earlier place and the argument that lead to it.
struct Place {
    term: Term,
    sort: Sort,
    parent: Option<(usize, usize)>,
}

impl Contexts {
    /// `None` unless the subset `sort` has a hole: a constant that no program can have.
    pub(super) fn of(system: &System, sort: Sort) -> Option<Contexts> {
        let signature = system.terms.signature();
        let is_hole = |&ctor: &Ctor| {
            let (info, production) = (signature.ctor(ctor), system.syntax.notation.production(ctor));
            info.slots.is_empty() && info.sorts & sort.bit() != 0 && production.is_some_and(|it| it.runtime)
        };
        let hole = (0..signature.ctors.len() as u16).map(Ctor).find(is_hole)?;
        let mut holed = signature.ctor(hole).sorts & !signature.sort(signature.root(sort)).within;
        let frames = || signature.ctors.iter().flat_map(|info| &info.subsorts);
        for _ in 0..signature.sorts.len() {
            let wider = frames().filter(|(_, needs)| needs.iter().any(|need| holed & need.bit() != 0));
            // A value may hold a context, as a continuation does, but not on the way to the hole.
            let own = wider.filter(|(set, _)| {
                signature.all_sorts().any(|it| set & it.bit() != 0 && signature.sort(it).names.is_empty())
            });
            holed |= own.fold(0, |all, (set, _)| all | set) & !signature.sort(signature.root(sort)).within;
        }
        Some(Contexts { sort, hole, holed })
    }

    /// The way to each place in `root` that the hole may be at, from the outside in and from the left.
    fn places(&self, terms: &Terms, root: Term) -> Vec<Place> {
        let (mut places, mut stack) = (Vec::new(), vec![Place { term: root, sort: self.sort, parent: None }]);
        while let Some(place) = stack.pop() {
            let (args, first) = (terms.args(place.term), stack.len());
            for (_, needs) in
                terms.info(place.term).subsorts.iter().filter(|(set, _)| set & place.sort.bit() != 0)
            {
                let Some(slot) = needs.iter().position(|need| self.holed & need.bit() != 0) else { continue };
                if (0..args.len()).all(|other| other == slot || terms.is_of(args[other], needs[other])) {
                    stack.push(Place {
                        term: args[slot],
                        sort: needs[slot],
                        parent: Some((places.len(), slot)),
                    });
                }
            }
            stack[first..].sort_by_key(|place| std::cmp::Reverse(place.parent));
            places.push(place);
        }
        places
    }
}

/// The first of `places` with `new` at the one numbered `at`.
fn with_term(terms: &mut Terms, places: &[Place], mut at: usize, mut new: Term) -> Term {
    while let Some((parent, slot)) = places[at].parent {
        let mut args = terms.args(places[parent].term).to_vec();
        args[slot] = new;
        (at, new) = (parent, terms.make(terms.head(places[parent].term), &args));
    }
    new
}

impl Matcher<'_> {
    /// Decides `whole = context[filler]`, from whichever side is known.
    pub(super) fn plug(&mut self, contexts: &Contexts, [whole, context, filler]: [Term; 3]) -> Option<Truth> {
        let hole = self.terms.node(contexts.hole, &[]);
        if let Some(context) = self.known(context) {
            let places = contexts.places(self.terms, context);
            let Some(at) = places.iter().position(|place| place.term == hole) else {
                return Some(Truth::Fails(None));
            };
            if self.is_bound(filler) {
                let filler = self.build(filler);
                let filled = with_term(self.terms, &places, at, filler);
                return Some(self.matches(whole, filled).into());
            }
        }
        let whole = self.known(whole)?;
        let (places, terms) = (contexts.places(self.terms, whole), &*self.terms);
        let may_match =
            |place: &Place| terms.kind(filler) != Kind::Node || terms.head(filler) == terms.head(place.term);
        let fitting = Vec::from_iter(
            (0..places.len()).filter(|&at| terms.is_of(hole, places[at].sort) && may_match(&places[at])),
        );
        self.choices.work += places.len() as u64 / 8;
        let Some(&at) = fitting.get(self.choices.choose(fitting.len())) else {
            return Some(Truth::Fails(None));
        };
        Some(Truth::from(self.matches(filler, places[at].term).and_then(|()| {
            let around = with_term(self.terms, &places, at, hole);
            self.matches(context, around)
        })))
    }
}
