//! How a run ends, and whether two runs end alike.

use rustc_hash::{FxHashMap, FxHashSet};

use super::pair::{Pair, Setting, name_of};
use crate::syntax::Phrase;
use crate::term::{Kind, Term, Terms};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Ending {
    Value,
    Exception,
    Stuck,
    /// It comes back to a configuration.
    Loops,
}

/// A run that does not end has no result and no store, but it may have printed something.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Outcome {
    pub ending: Ending,
    pub result: Option<Term>,
    pub store: Option<Term>,
    pub output: Option<Term>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Likeness {
    Same,
    /// They differ only within functions or in what is not evaluated, which may yet behave alike.
    Unsure,
    Different,
}

impl Outcome {
    /// What a run does, after "it".
    pub fn phrase(&self, terms: &Terms) -> Phrase {
        let store = self.store.filter(|&store| terms.kind(store) != Kind::Empty);
        let phrase = match (self.ending, self.result) {
            (Ending::Stuck, _) => Phrase::new("gets stuck"),
            (Ending::Loops, _) => Phrase::new("never ends"),
            (_, Some(result)) => Phrase::new("ends in ").quoted(result),
            (_, None) => Phrase::new("ends"),
        };
        let phrase =
            store.into_iter().fold(phrase, |phrase, store| phrase.text(" with the store ").quoted(store));
        self.output.into_iter().fold(phrase, |phrase, output| phrase.text(", having printed ").quoted(output))
    }
}

impl Pair {
    /// Whether what `term` does cannot be read off it.
    fn is_opaque(&self, term: Term) -> bool {
        let info = self.forest.terms.info(term);
        !info.binders.is_empty() || info.closure.is_some()
    }

    /// Whether `term` is an expression that a lazy value has left unevaluated.
    fn is_unevaluated(&self, term: Term) -> bool {
        let (terms, finals) =
            (&self.forest.terms, &self.system.judgements[self.system.views[self.view].judgement].finals);
        terms.kind(term) == Kind::Node
            && terms.is_of(term, self.subject_sort())
            && !finals.is_empty()
            && finals.iter().all(|&sort| !terms.is_of(term, sort))
    }

    /// Locations that a run has made count only by what they hold, and only if something leads to them.
    pub fn likeness(&mut self, a: Outcome, b: Outcome, setting: &Setting) -> Likeness {
        if a.ending != b.ending {
            return Likeness::Different;
        }
        let mut canonical = |term: Option<Term>| self.forest.terms.canonical(term.unwrap_or(Term::ABSENT));
        let [results, stores, outputs] = [[a.result, b.result], [a.store, b.store], [a.output, b.output]]
            .map(|pair| pair.map(&mut canonical));
        let terms = &self.forest.terms;
        let cells_of =
            |store: Term| terms.items(store).1.into_iter().filter(|&item| terms.args(item).len() == 2);
        let spelling = |key: Term| terms.name_text(name_of(terms, key));
        let given = FxHashSet::from_iter(
            setting.store.into_iter().flat_map(cells_of).map(|it| spelling(terms.arg(it, 0))),
        );
        let contents = stores.map(|store| {
            let cells = cells_of(store).filter(|_| self.cells.is_some());
            FxHashMap::from_iter(cells.map(|item| (name_of(terms, terms.arg(item, 0)), terms.arg(item, 1))))
        });
        let is_named = |name: Term| {
            self.places.iter().any(|place| place.key.is_some_and(|key| name_of(terms, key) == name))
        };
        let is_fresh = |side: usize, name: Term| {
            contents[side].contains_key(&name)
                && terms.kind(name) == Kind::Name
                && !given.contains(&spelling(name))
                && !is_named(name)
        };
        // What is within a function is compared last, so that it cannot pair locations wrongly for the rest.
        let (mut plain, mut within) = (vec![results, outputs], Vec::new());
        plain.extend(self.cells.is_none().then_some(stores));
        for (side, key) in (0..2).flat_map(|side| contents[side].keys().map(move |&key| (side, key))) {
            match (contents[0].get(&key), contents[1].get(&key)) {
                _ if is_fresh(side, key) => {}
                (Some(&a), Some(&b)) => plain.push([a, b]),
                _ => return Likeness::Different,
            }
        }
        let (mut partners, mut seen) = ([FxHashMap::default(), FxHashMap::default()], FxHashSet::default());
        while let Some((pair @ [a, b], is_plain)) =
            plain.pop().map(|it| (it, true)).or_else(|| Some((within.pop()?, false)))
        {
            let is_hidden = self.is_opaque(a) && self.is_opaque(b)
                || pair != results && pair.iter().any(|&it| self.is_unevaluated(it));
            let next = if is_plain && !is_hidden { &mut plain } else { &mut within };
            let agrees = match [is_fresh(0, a), is_fresh(1, b)] {
                _ if !seen.insert(pair) => true,
                // An annotation that was left out says nothing.
                _ if pair.contains(&Term::ABSENT) => true,
                [true, true] => {
                    next.push([contents[0][&a], contents[1][&b]]);
                    *partners[0].entry(a).or_insert(b) == b && *partners[1].entry(b).or_insert(a) == a
                }
                [false, false] if terms.args(a).is_empty() => a == b,
                [false, false] if terms.head(a) == terms.head(b) => {
                    next.extend(terms.args(a).iter().zip(terms.args(b)).map(|(&a, &b)| [a, b]));
                    true
                }
                _ => false,
            };
            match (agrees, is_plain, is_hidden) {
                (true, ..) => {}
                (_, true, false) => return Likeness::Different,
                (_, true, true) => {
                    seen.remove(&pair);
                    within.push(pair);
                }
                (_, false, _) => return Likeness::Unsure,
            }
        }
        Likeness::Same
    }
}
