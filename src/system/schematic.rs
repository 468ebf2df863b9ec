//! Deciding a side condition where there are assumptions. It holds of terms with schematic constants only if
//! it is assumed, or if it holds whatever they stand for.

use super::arithmetic::Statement;
use super::condition::Proviso;
use super::entailment::Validity;
use super::fact::Entry;
use super::matcher::truth;
use super::{Condition, Facts, Matcher, Relation, Test, Truth};
use crate::syntax::Phrase;
use crate::term::{Kind, ListInfo, Order, Term, Terms};

impl Facts {
    pub(super) fn entry(&self, terms: &mut Terms, info: &ListInfo, list: Term, key: Term) -> Entry {
        let (start, items) = terms.items(list);
        let own = items.iter().rposition(|&item| terms.key(info, item) == key);
        let mut newer = items[own.map_or(0, |at| at + 1)..].iter();
        let is_found = own.is_some() && info.order == Order::Distinct;
        if !is_found && !newer.all(|&item| self.are_apart(terms, terms.key(info, item), key)) {
            return Entry::Undetermined;
        }
        own.map_or(Entry::Before(start), |at| Entry::Item(items[at]))
    }
}

/// What to say of a side condition on schematic constants that could not be shown.
pub(crate) fn does_not_follow(rule: &str, condition: Phrase) -> Phrase {
    Phrase::new(format!("{rule} needs `"))
        .then(condition)
        .text("`, which does not follow from what is assumed")
}

impl Matcher<'_> {
    /// As [`Matcher::in_words`]. A condition on schematic constants is not false, but only not known to hold.
    pub fn failure_in_words(&mut self, condition: &Condition, rule: &str) -> Option<Phrase> {
        let shown = condition.phrase.clone().map(|term| self.show(term));
        let is_schematic = shown.terms().any(|term| self.terms.has_schematic(term));
        match &condition.test {
            Test::Proviso(Proviso::NoCapture) => {
                let [name, term] = self.unassumed_capture(self.metas.facts.as_deref()?)?;
                let start = Phrase::new(format!("{rule} may capture ")).quoted(name).text(": it needs `");
                Some(start.term(name).text(" not free in ").term(term).text("`, which is not assumed"))
            }
            _ if is_schematic => Some(does_not_follow(rule, shown)),
            Test::Proviso(_) => Some(Phrase::new(format!("{rule} needs that ")).then(shown)),
            test => self.in_words(test, rule),
        }
    }

    /// As [`Matcher::try_decide`].
    pub(super) fn decide_given(&mut self, facts: &Facts, test: &Test, inputs: &[Term]) -> Option<Truth> {
        if let Test::Proviso(proviso) = test {
            return self.decide_proviso(facts, proviso);
        }
        let relation = self.relation(test);
        let is_assumed = match (test, &relation) {
            (&Test::Fresh { name, besides, .. }, _) => {
                self.is_assumed_fresh(facts, name, &[inputs, besides.as_slice()].concat())
            }
            (_, relation) => relation.as_ref().is_some_and(|(it, parts)| self.is_assumed(facts, it, parts)),
        };
        if is_assumed {
            return Some(Truth::Holds);
        }
        let patterns = match (test, &relation) {
            (Test::Each(..), _) => return self.try_decide(test, inputs),
            (&Test::Fresh { name, besides, .. }, _) => [inputs, &[name], besides.as_slice()].concat(),
            (&Test::Plug { whole, context, filler, .. }, _) => vec![whole, context, filler],
            (Test::Generalise(parts, _), _) => parts.to_vec(),
            (&Test::Instance { scheme, .. }, _) => vec![scheme],
            (_, relation) => relation.iter().flat_map(|(_, parts)| parts).copied().collect(),
        };
        let parts = Vec::from_iter(patterns.iter().map(|&pattern| self.show(pattern)));
        if !parts.iter().any(|&part| self.terms.has_schematic(part)) {
            return self.try_decide(test, inputs);
        }
        let is_known = parts.iter().all(|&part| self.terms.is_ground(part));
        match (test, relation.map(|(relation, _)| relation)) {
            (Test::Equal(..), _) => match self.try_decide(test, inputs)? {
                Truth::Fails(_)
                    if is_known && facts.entail(self.terms, Statement::equal(parts[0], parts[1])) =>
                {
                    Some(Truth::Holds)
                }
                truth => Some(truth),
            },
            (&Test::Unequal(left, right), _) => {
                let (left, right) = (self.known(left)?, self.show(right));
                (!self.terms.has_unknown(right)).then(|| truth(facts.are_apart(self.terms, left, right)))
            }
            (&Test::Lookup { list, item }, _) => self.look_up_given(facts, test, list, item),
            (&Test::Nth { item, .. }, _) if facts.place(self.terms, parts[0], parts[1]).is_some() => {
                let found = self.terms.items(parts[0]).1[facts.place(self.terms, parts[0], parts[1])?];
                Some(self.verdict(item, found))
            }
            (&Test::HasKey { list, key, wanted }, _) => {
                let (list, key) = (self.known(list)?, self.known(key)?);
                Some(truth(self.has_key_given(facts, list, key) == Some(wanted)))
            }
            (&Test::Update { list, item, result }, _) => {
                let store = self.terms.as_meta(list).and_then(|meta| self.terms.signature().list(meta.sort));
                let (list, item) = (self.known(list)?, self.known(item)?);
                // In a store, a later item takes the place of any with its key.
                if let Some(store) = store.filter(|store| store.order == Order::Map) {
                    let updated = self.terms.push(&store, list, item);
                    return Some(self.verdict(result, updated));
                }
                let is_plain = self.terms.list_info(list).is_some_and(|info| {
                    let (start, items) = self.terms.items(list);
                    let mut keys = items.iter().chain([&item]).map(|&item| self.terms.key(&info, item));
                    self.terms.kind(start) == Kind::Empty && keys.all(|key| self.terms.is_concrete(key))
                });
                if is_plain { self.try_decide(test, inputs) } else { Some(Truth::Fails(None)) }
            }
            (_, Some(Relation::Holds(formula, _))) => {
                is_known.then(|| truth(facts.entail(self.terms, Statement::holds(&formula, &parts))))
            }
            (_, Some(Relation::Defines(formula))) if is_known => {
                Some(truth(facts.entail(self.terms, Statement::defines(&formula, &parts))))
            }
            (&Test::Free { wanted, .. }, _) if is_known => {
                let (name, term) = (parts[0], parts[1]);
                let is_seen = self.terms.is_concrete(name) && !self.terms.hides_variables(term);
                Some(truth(match wanted {
                    true => is_seen && self.terms.is_free(name, term),
                    false => facts.may_have_free(self.terms, name, term).is_none(),
                }))
            }
            (Test::Valid(_, signs), _) if is_known => {
                Some(truth(matches!(signs.decide(self.terms, parts[0]), Validity::Proved)))
            }
            // A type is its own scheme, and its own only instance.
            (Test::Instance { schemes, .. } | Test::Generalise(_, schemes), _)
                if schemes.is_type(self.terms, parts[0])
                    || parts.iter().all(|&part| !self.terms.hides_variables(part)) =>
            {
                self.try_decide(test, inputs)
            }
            // A result may be unknown still, but nothing will give it.
            (_, Some(relation)) if relation.is_function() => parts[..parts.len() - 1]
                .iter()
                .all(|&part| self.terms.is_ground(part))
                .then_some(Truth::Fails(None)),
            _ => parts.iter().all(|&part| !self.terms.has_unknown(part)).then_some(Truth::Fails(None)),
        }
    }

    /// Matches `patterns` with the first fact that they fit.
    fn is_assumed(&mut self, facts: &Facts, relation: &Relation, patterns: &[Term]) -> bool {
        let swapped = Vec::from_iter(patterns.iter().rev().copied());
        let is_symmetric = matches!(relation, Relation::Equal | Relation::Unequal);
        // What an inequality leaves unmatched stands for every term, so no one fact is enough.
        if *relation == Relation::Unequal && !patterns.iter().all(|&it| self.known(it).is_some()) {
            return false;
        }
        facts.all.iter().filter(|fact| fact.relation == *relation).any(|fact| {
            self.all_match(patterns, &fact.parts) || is_symmetric && self.all_match(&swapped, &fact.parts)
        })
    }

    /// A name that is assumed to be fresh is so no longer once a step has put it into a term.
    fn is_assumed_fresh(&mut self, facts: &Facts, name: Term, around: &[Term]) -> bool {
        let around = Vec::from_iter(around.iter().map(|&term| self.show(term)));
        let used = self.terms.subterms(&around, |_| true);
        let mut fresh = facts.all.iter().filter(|fact| fact.relation == Relation::Fresh);
        fresh.any(|fact| !used.contains(&fact.parts[0]) && self.all_match(&[name], &fact.parts))
    }

    /// Keeps what it matched only if all of it fits.
    fn all_match(&mut self, patterns: &[Term], terms: &[Term]) -> bool {
        let (mark, bindings, waiting) = (self.terms.mark(), self.bindings.to_vec(), self.later.len());
        let fits = patterns.iter().zip(terms).all(|(&pattern, &term)| self.matches(pattern, term).is_ok())
            && self.later.len() == waiting;
        if !fits {
            self.terms.undo(mark);
            self.bindings.copy_from_slice(&bindings);
            self.later.truncate(waiting);
        }
        fits
    }

    fn look_up_given(&mut self, facts: &Facts, test: &Test, list: Term, item: Term) -> Option<Truth> {
        let info = self.terms.signature().list(self.terms.as_meta(list)?.sort)?;
        let (list, pattern) = (self.build(list), self.terms.key(&info, item));
        let (start, items) = self.terms.items(list);
        (self.terms.kind(start) != Kind::Unknown).then_some(())?;
        let Some(key) = self.known(pattern) else {
            let may_be_hidden = info.order != Order::Distinct
                && items.iter().any(|&it| {
                    self.terms.has_key(&info, it) && self.terms.has_schematic(self.terms.key(&info, it))
                });
            let is_listed = self.terms.kind(start) == Kind::Empty && !may_be_hidden;
            return if is_listed { self.try_decide(test, &[]) } else { Some(Truth::Fails(None)) };
        };
        items.iter().all(|&item| self.terms.is_ground(self.terms.key(&info, item))).then_some(())?;
        // Where items have no key, none hides another.
        if !self.terms.has_key(&info, item)
            && (items.contains(&key) || self.is_assumed(facts, &Relation::Lookup, &[start, item]))
        {
            return Some(Truth::Holds);
        }
        Some(match facts.entry(self.terms, &info, list, key) {
            Entry::Item(found) => self.verdict(item, found),
            Entry::Before(start) => truth(self.is_assumed(facts, &Relation::Lookup, &[start, item])),
            Entry::Undetermined => Truth::Fails(None),
        })
    }

    /// `None` if that depends on what the constants stand for.
    fn has_key_given(&mut self, facts: &Facts, list: Term, key: Term) -> Option<bool> {
        let sort = self.terms.as_schematic(list).map_or(self.terms.info(list).sort, |it| it.sort);
        let info = self.terms.signature().list(sort)?;
        if self.terms.items(list).1.iter().any(|&item| self.terms.key(&info, item) == key) {
            return Some(true);
        }
        let Entry::Before(start) = facts.entry(self.terms, &info, list, key) else { return None };
        if self.terms.kind(start) == Kind::Empty || facts.has(&Relation::Fresh, &[key]) {
            return Some(false);
        }
        facts.all.iter().find_map(|fact| match (&fact.relation, &fact.parts[..]) {
            (&Relation::HasKey(has), parts) if parts == [start, key] => Some(has),
            (Relation::Lookup, &[list, item]) if list == start && self.terms.key(&info, item) == key => {
                Some(true)
            }
            _ => None,
        })
    }
}
