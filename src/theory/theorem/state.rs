//! What a branch of a case knows, and how that changes when a constant turns out to be some term.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::system::Fact;
use crate::term::{Kind, Segment, Sort, Term, Terms};

/// A judgement that has a derivation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Known {
    pub judgement: Term,
    /// What its last rule needs is known too.
    pub is_inverted: bool,
    /// The induction hypothesis is for it, and has not been used.
    pub is_inductive: bool,
    /// It was not known before the last split.
    pub is_new: bool,
}

/// What must still be made true by saying what constants are.
#[derive(Clone, Copy)]
pub(super) enum Constraint {
    Equal(Term, Term),
    Member(Term, Sort),
    /// A list whose order counts, and an item of it.
    Contains(Term, Term),
}

#[derive(Clone, Default)]
pub(super) struct State {
    /// The judgements that the theorem speaks of.
    pub tracked: Vec<Term>,
    pub known: Vec<Known>,
    /// Each with whether it is new, as in [`Known`].
    pub facts: Vec<(Fact, bool)>,
    /// The last is solved first.
    pub pending: Vec<Constraint>,
    /// Each constant that there was before the last split, and what it is now.
    pub watched: Vec<[Term; 2]>,
    /// The constants that have been replaced since then.
    pub replaced: Vec<Term>,
    /// The names that the branch has shown, which no other constant may take.
    pub names: FxHashSet<Arc<str>>,
}

pub(super) type Replacement = FxHashMap<Term, Term>;

pub(super) enum Change {
    Replace(Replacement),
    /// The segment becomes a sequence of items and segments. Each has its own constants for those of the old segment.
    Divide(Segment, Vec<Replacement>),
}

/// Recursion follows terms that are made of a few rules' patterns, whose depth is bounded.
fn changed(terms: &mut Terms, term: Term, change: &Change) -> Term {
    match change {
        _ if !terms.has_schematic(term) => return term,
        Change::Replace(copy) if terms.kind(term) == Kind::Schematic => {
            return *copy.get(&term).unwrap_or(&term);
        }
        _ if terms.kind(term) == Kind::Schematic => return term,
        _ => {}
    }
    if let Some(list) = terms.list_info(term) {
        let (start, items) = terms.items(term);
        let items = Vec::from_iter(items.into_iter().flat_map(|item| each(terms, &[item], change)).flatten());
        let start = changed(terms, start, change);
        return terms.extend(&list, start, items);
    }
    let args = Vec::from_iter(terms.args(term).to_vec().into_iter().map(|arg| changed(terms, arg, change)));
    terms.make(terms.head(term), &args)
}

/// What `parts` become together. If they are about a segment that is divided, there is a copy for each piece.
fn each(terms: &mut Terms, parts: &[Term], change: &Change) -> Vec<Vec<Term>> {
    let all = |terms: &mut Terms, parts: &[Term], change: &Change| {
        Vec::from_iter(parts.iter().map(|&part| changed(terms, part, change)))
    };
    match change {
        Change::Divide(segment, copies)
            if parts.iter().any(|&part| terms.segment_of(part) == Some(*segment)) =>
        {
            copies.iter().map(|copy| all(terms, parts, &Change::Replace(copy.clone()))).collect()
        }
        _ => vec![all(terms, parts, change)],
    }
}

impl Constraint {
    fn parts(self) -> Vec<Term> {
        match self {
            Constraint::Equal(a, b) | Constraint::Contains(a, b) => vec![a, b],
            Constraint::Member(term, _) => vec![term],
        }
    }

    fn with(self, parts: &[Term]) -> Constraint {
        match self {
            Constraint::Equal(..) => Constraint::Equal(parts[0], parts[1]),
            Constraint::Contains(..) => Constraint::Contains(parts[0], parts[1]),
            Constraint::Member(_, sort) => Constraint::Member(parts[0], sort),
        }
    }

    pub fn segment(self, terms: &Terms) -> Option<Segment> {
        self.parts().into_iter().find_map(|part| terms.segment_of(part))
    }
}

impl State {
    pub fn apply(&mut self, terms: &mut Terms, change: &Change) {
        match change {
            Change::Replace(copy) => self.replaced.extend(copy.keys()),
            Change::Divide(segment, _) => self.replaced.extend(self.columns(terms, *segment)),
        }
        for term in self.tracked.iter_mut().chain(self.watched.iter_mut().map(|[_, now]| now)) {
            *term = changed(terms, *term, change);
        }
        for known in std::mem::take(&mut self.known) {
            let copies = each(terms, &[known.judgement], change);
            self.known.extend(copies.into_iter().map(|parts| Known { judgement: parts[0], ..known }));
        }
        for (fact, is_new) in std::mem::take(&mut self.facts) {
            let all = Vec::from_iter(fact.parts.iter().copied().chain(fact.phrase.terms()));
            for mut parts in each(terms, &all, change) {
                let mut shown = parts.split_off(fact.parts.len()).into_iter();
                let phrase = fact.phrase.clone().map(|old| shown.next().unwrap_or(old));
                self.facts.push((Fact { relation: fact.relation.clone(), parts, phrase }, is_new));
            }
        }
        for constraint in std::mem::take(&mut self.pending) {
            self.pending
                .extend(each(terms, &constraint.parts(), change).iter().map(|parts| constraint.with(parts)));
        }
    }

    pub fn replace(&mut self, terms: &mut Terms, constant: Term, value: Term) {
        self.apply(terms, &Change::Replace(Replacement::from_iter([(constant, value)])));
    }

    /// Its terms, in the order in which a reader meets them.
    pub fn terms(&self) -> Vec<Term> {
        let facts = self.facts.iter().flat_map(|(fact, _)| fact.parts.iter().copied());
        let known = self.known.iter().map(|known| known.judgement);
        let pending = self.pending.iter().flat_map(|constraint| constraint.parts());
        let watched = self.watched.iter().map(|&[_, now]| now);
        self.tracked.iter().copied().chain(known).chain(facts).chain(pending).chain(watched).collect()
    }

    /// The constants of `segment`.
    pub fn columns(&self, terms: &Terms, segment: Segment) -> Vec<Term> {
        let mut all = terms.schematics_in(&self.terms());
        all.retain(|&constant| terms.segment_of(constant) == Some(segment));
        all
    }

    /// The same state, with all that it knows counted as old.
    pub fn before_split(&self, terms: &Terms) -> State {
        let mut state = State { watched: Vec::new(), replaced: Vec::new(), ..self.clone() };
        let constants = terms.schematics_in(&state.terms()).into_iter();
        state.watched = constants.filter(|&it| terms.segment_of(it).is_none()).map(|it| [it, it]).collect();
        state.known.iter_mut().for_each(|known| known.is_new = false);
        state.facts.iter_mut().for_each(|(_, is_new)| *is_new = false);
        state
    }

    pub fn know(&mut self, judgement: Term) {
        self.known.push(Known { judgement, is_inverted: false, is_inductive: false, is_new: true });
    }

    pub fn forget_repeats(&mut self) {
        let mut judgements = FxHashSet::default();
        self.known.retain(|known| judgements.insert(known.judgement));
        for (fact, is_new) in std::mem::take(&mut self.facts) {
            let is_repeat = self
                .facts
                .iter()
                .any(|(other, _)| (&other.relation, &other.parts) == (&fact.relation, &fact.parts));
            self.facts.extend((!is_repeat).then_some((fact, is_new)));
        }
    }

    pub fn plain_facts(&self) -> Vec<Fact> {
        self.facts.iter().map(|(fact, _)| fact.clone()).collect()
    }
}
