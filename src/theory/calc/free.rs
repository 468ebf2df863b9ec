//! `fv(e)`: each line takes every term one construct apart, and joins the sets that are known.

use super::{Calculation, Value, Variables};
use crate::syntax::{Fragment, Phrase};
use crate::term::{Term, Terms};

/// A line deepens this by at most two, and the number of lines is bounded, so it is walked recursively.
enum Set {
    Of(Term),
    Known(Vec<Term>),
    Union(Vec<Set>),
    Without(Box<Set>, Vec<Term>),
}

/// In the order of their spelling, each once.
pub(super) fn sorted(terms: &Terms, mut names: Vec<Term>) -> Vec<Term> {
    names.sort_by_key(|&name| (terms.name_text(name), name));
    names.dedup();
    names
}

fn math(text: &str) -> Phrase {
    Phrase(vec![Fragment::Math(text.into())])
}

pub(super) fn set(names: &[Term]) -> Phrase {
    let add = |phrase: Phrase, (at, &name)| phrase.then(math(if at == 0 { "" } else { ", " })).term(name);
    names.iter().enumerate().fold(math("{"), add).then(math("}"))
}

pub(super) fn applied(term: Term) -> Phrase {
    math("fv").then(math("(")).term(term).then(math(")"))
}

impl Set {
    /// The equation for the outermost construct of `term`.
    fn of_parts(terms: &Terms, variables: &Variables, term: Term) -> Set {
        if variables.has(terms, term) {
            return Set::Known(vec![term]);
        }
        let (mut sets, mut stack) = (Vec::new(), vec![(term, Vec::new(), true)]);
        while let Some((part, bound, is_opened)) = stack.pop() {
            let list = terms.list_info(part);
            if let Some(list) = list {
                let items = terms.items(part).1.into_iter().rev();
                stack.extend(items.map(|item| (item, bound.clone(), terms.has_key(&list, item))));
            } else if is_opened {
                let slots = terms.args(part).iter().zip(&terms.info(part).slots);
                let closed = Vec::from_iter(slots.filter(|it| !variables.may_be_in(*it.1)).map(|it| *it.0));
                let parts = terms.open_parts(terms.head(part), terms.args(part)).into_iter().rev();
                let parts = parts.filter(|(it, _)| *it != Term::ABSENT && !closed.contains(it));
                stack.extend(parts.map(|(it, own)| (it, [&bound[..], &own].concat(), false)));
            } else if bound.is_empty() {
                sets.push(Set::Of(part));
            } else {
                sets.push(Set::Without(Set::Of(part).into(), sorted(terms, bound)));
            }
        }
        if sets.len() > 1 { Set::Union(sets) } else { sets.pop().unwrap_or(Set::Known(Vec::new())) }
    }

    fn next(self, terms: &Terms, variables: &Variables) -> Set {
        match self {
            Set::Of(term) => Set::of_parts(terms, variables, term),
            Set::Known(_) => self,
            Set::Without(set, bound) => match *set {
                Set::Known(names) => Set::Known(names.into_iter().filter(|it| !bound.contains(it)).collect()),
                set => Set::Without(set.next(terms, variables).into(), bound),
            },
            Set::Union(sets) if sets.iter().all(|set| matches!(set, Set::Known(_))) => {
                Set::Known(sorted(terms, sets.iter().flat_map(Set::terms).collect()))
            }
            Set::Union(sets) => {
                let flat = |set: Set| match set.next(terms, variables) {
                    Set::Union(sets) => sets,
                    set => vec![set],
                };
                Set::Union(sets.into_iter().flat_map(flat).collect())
            }
        }
    }

    fn terms(&self) -> Vec<Term> {
        match self {
            Set::Of(term) => vec![*term],
            Set::Known(names) => names.clone(),
            Set::Union(sets) => sets.iter().flat_map(Set::terms).collect(),
            Set::Without(set, bound) => [set.terms(), bound.clone()].concat(),
        }
    }

    fn phrase(&self, is_operand: bool) -> Phrase {
        let phrase = match self {
            Set::Of(term) => return applied(*term),
            Set::Known(names) if names.is_empty() => return math("∅"),
            Set::Known(names) => return set(names),
            Set::Union(sets) => {
                let join = |left: Phrase, right| left.then(math(" ∪ ")).then(right);
                sets.iter().map(|set| set.phrase(true)).reduce(join).unwrap_or_default()
            }
            Set::Without(inner, bound) => inner.phrase(true).then(math(" ∖ ")).then(set(bound)),
        };
        if is_operand { math("(").then(phrase).then(math(")")) } else { phrase }
    }
}

impl Calculation {
    /// Adds the lines after `fv(term)`.
    pub(super) fn free_variables(&mut self, variables: &Variables, term: Term) {
        let mut set = Set::Of(term);
        loop {
            if let Set::Known(names) = set {
                return self.value = Value::Names(names);
            }
            let follows_gap = !self.has_room(&set.terms());
            set = match follows_gap {
                true => Set::Known(sorted(&self.terms, variables.free(&self.terms, term))),
                false => set.next(&self.terms, variables),
            };
            self.add(set.phrase(false), Vec::new(), follows_gap);
        }
    }
}
