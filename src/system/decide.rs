//! Whether a side condition holds.

use super::entailment::Validity;
use super::formula::{Booleans, Undefined, Value};
use super::matcher::truth;
use super::{Matcher, Premise, Test, Truth};
use crate::syntax::{Phrase, without_article};
use crate::term::{Ctor, Kind, Order, Shape, Term};

impl Matcher<'_> {
    pub(super) fn verdict(&mut self, pattern: Term, term: Term) -> Truth {
        self.matches(pattern, term).into()
    }

    pub(super) fn known(&mut self, pattern: Term) -> Option<Term> {
        let term = self.is_bound(pattern).then(|| self.build(pattern))?;
        self.terms.is_ground(term).then_some(term)
    }

    /// `phrase`, which is about `premise`, with what its metavariables stand for. A repeated one is shown for each item.
    pub fn shown(&mut self, premise: &Premise, phrase: Phrase) -> Vec<Phrase> {
        let patterns = self.terms.node(Ctor::SEQUENCE, &Vec::from_iter(phrase.terms()));
        let Some(mut repetition) = premise.is_repeated().then(|| self.repeat(patterns, None)).flatten()
        else {
            return vec![phrase.map(|term| self.show(term))];
        };
        let mut all = Vec::new();
        while self.enter(&repetition) {
            all.push(phrase.clone().map(|term| self.show(term)));
            self.leave(&mut repetition);
        }
        all
    }

    /// Whether `test` would tell the reader of a step with these `judgements` nothing.
    pub fn says_nothing(&mut self, test: &Test, judgements: &[Term]) -> bool {
        match *test {
            Test::Instance { scheme, instance, .. } => self.show(scheme) == self.show(instance),
            // A bound name may be spelt otherwise than the one that the checker picked.
            Test::Fresh { name, .. } => self
                .known(name)
                .is_some_and(|name| !self.terms.subterms(judgements, |_| true).contains(&name)),
            _ => false,
        }
    }

    /// Why `test` has failed for the rule `name`, if a tutor would not just quote it.
    pub fn in_words(&mut self, test: &Test, name: &str) -> Option<Phrase> {
        let (list, key) = match *test {
            Test::Lookup { list, item } => {
                let info =
                    self.terms.signature().list(self.terms.as_meta(list)?.sort).filter(|list| list.keyed)?;
                (list, self.terms.key(&info, item))
            }
            Test::HasKey { list, key, wanted: true } => (list, key),
            Test::Valid(assertion, ref signs) => {
                let assertion = self.known(assertion)?;
                let Validity::Refuted(state) = signs.decide(self.terms, assertion) else { return None };
                let values = state
                    .iter()
                    .map(|&(name, value)| format!("{} = {value}", self.terms.name_text(name).unwrap_or("")));
                let place = if state.is_empty() {
                    String::new()
                } else {
                    format!(" where {}", Vec::from_iter(values).join(", "))
                };
                return Some(
                    Phrase::new(format!("{name} needs "))
                        .quoted(assertion)
                        .text(format!(", which is false{place}")),
                );
            }
            Test::Generalise([scheme, context, body], _) => {
                let [scheme, body] = [scheme, body].map(|part| self.is_bound(part).then(|| self.build(part)));
                self.is_bound(context).then_some(())?;
                let start = Phrase::new(format!("{name} cannot generalise "))
                    .quoted(body?)
                    .text(" to ")
                    .quoted(scheme?);
                return Some(
                    start.text(": only type variables that are not free in the context may be bound"),
                );
            }
            _ => return None,
        };
        let (list, key) = (self.is_bound(list).then(|| self.build(list))?, self.known(key)?);
        self.terms.item_with(list, key)?.is_none().then_some(())?;
        let noun = &self.terms.signature().sort(self.terms.info(list).sort).noun;
        let noun = without_article(noun).filter(|noun| !noun.contains(['`', ' ']));
        let (start, is_context) =
            (Phrase::default().quoted(key), self.terms.list_info(list)?.order == Order::Scope);
        Some(match is_context {
            true => {
                start.text(format!(" is not declared: {name} needs it in the {}", noun.unwrap_or("context")))
            }
            false => {
                Phrase::new(format!("{name} needs ")).then(start).text(", but there is none in ").quoted(list)
            }
        })
    }

    /// Decides `test`, and matches what it computes. `inputs` are those of the conclusion.
    pub fn decide(&mut self, test: &Test, inputs: &[Term]) -> Truth {
        match &self.metas.facts {
            None => self.try_decide(test, inputs),
            Some(facts) => self.decide_given(facts, test, inputs),
        }
        .unwrap_or(Truth::Waits)
    }

    pub(super) fn try_decide(&mut self, test: &Test, inputs: &[Term]) -> Option<Truth> {
        Some(match *test {
            Test::Lookup { list, item } => match self.look_up(list, item)? {
                Some(found) => self.verdict(item, found),
                None => Truth::Fails(None),
            },
            Test::HasKey { list, key, wanted } => {
                let (list, key) = (self.build(list), self.known(key)?);
                truth(self.terms.item_with(list, key)?.is_some() == wanted)
            }
            Test::Update { result, list, item } => {
                let (list, item) = (self.build(list), self.build(item));
                let info = self.terms.list_info(list)?;
                let key = Some(self.terms.key(&info, item)).filter(|&key| self.terms.is_ground(key))?;
                if info.order == Order::Map && self.terms.is_ground(list) && !self.terms.is_loose(key) {
                    let updated = self.terms.push(&info, list, item);
                    return Some(self.verdict(result, updated));
                }
                let old = self.terms.item_with(list, key)?;
                let (start, mut items) = self.terms.items(list);
                match items.iter().rposition(|&other| Some(other) == old) {
                    Some(index) => items[index] = item,
                    None => items.push(item),
                }
                let updated = self.terms.extend(&info, start, items);
                self.verdict(result, updated)
            }
            Test::Equal(left, right) => {
                let (pattern, value) = if self.is_bound(left) { (right, left) } else { (left, right) };
                let value = self.build(value);
                self.verdict(pattern, value)
            }
            Test::Unequal(left, right) => self.differ(left, right)?,
            Test::Compute { result, ref formula, ref booleans } => {
                match (formula.evaluate(self.terms, self.bindings, booleans), result) {
                    (Err(Undefined::NotYet), _) => Truth::Waits,
                    (Err(Undefined::Never), _) => Truth::Fails(None),
                    (Err(Undefined::TooLarge), _) => Truth::TooLarge,
                    (Ok(value), None) => truth(value == Value::Truth(true)),
                    (Ok(value), Some(result)) => match self.term_of(value, result, booleans) {
                        Some(term) => self.verdict(result, term),
                        None => Truth::Fails(None),
                    },
                }
            }
            Test::Fresh { name, is_global: true, .. } if !self.is_bound(name) => {
                let sort = self.terms.as_meta(name)?.sort;
                let Shape::Name(ctor) = self.terms.signature().sort(sort).shape else { return None };
                // An answer that has solved an unknown is not remembered, so the same goal gets another name.
                let (unknown, new) = (self.terms.unknown(sort, None), self.terms.unused_name(ctor));
                self.terms.unify(unknown, new);
                self.verdict(name, new)
            }
            Test::Each(ref test, patterns) => {
                let (mut repetition, mut truth) = (self.repeat(patterns, None)?, Truth::Holds);
                while self.enter(&repetition) {
                    truth = if truth == Truth::Holds { self.decide(test, inputs) } else { truth };
                    self.leave(&mut repetition);
                }
                truth
            }
            Test::Nth { list, index, item } => {
                let (list, index) = (self.is_bound(list).then(|| self.build(list))?, self.known(index)?);
                let (start, items) = self.terms.items(list);
                (self.terms.kind(start) == Kind::Empty).then_some(())?;
                let found = index.small().and_then(|index| items.get(usize::try_from(index - 1).ok()?));
                found.map_or(Truth::Fails(None), |&found| self.verdict(item, found))
            }
            Test::Combine { result, lists, is_union } => {
                let [left, right] = [self.known(lists[0])?, self.known(lists[1])?];
                let info = self.terms.list_info(left)?;
                let (mut start, mut items) = (left, self.terms.items(right).1);
                if !is_union {
                    let removed = Vec::from_iter(items.iter().map(|&item| self.terms.identity(&info, item)));
                    (start, items) = self.terms.items(left);
                    items.retain(|&item| !removed.contains(&self.terms.identity(&info, item)));
                }
                let combined = self.terms.extend(&info, start, items);
                self.verdict(result, combined)
            }
            Test::Plug { whole, context, filler, ref contexts } => {
                self.plug(contexts, [whole, context, filler])?
            }
            Test::Generalise(parts, ref schemes) => self.generalise(schemes, parts)?,
            Test::Instance { scheme, instance, ref schemes } => {
                self.instantiate(schemes, scheme, instance)?
            }
            Test::Valid(assertion, ref signs) => {
                match self.known(assertion).map(|it| signs.decide(self.terms, it))? {
                    Validity::Proved => Truth::Holds,
                    Validity::Refuted(_) => Truth::Fails(None),
                    Validity::Open => Truth::Waits,
                }
            }
            Test::Fresh { name, besides, .. } => {
                let besides =
                    besides.map(|pattern| self.known(pattern)).map_or(Some(None), |known| known.map(Some))?;
                self.fresh(name, &[inputs, besides.as_slice()].concat())?
            }
            Test::Proviso(_) => Truth::Holds,
            Test::Free { name, term, wanted } => {
                let (name, term) = (self.known(name)?, self.known(term)?);
                truth(self.terms.is_free(name, term) == wanted)
            }
        })
    }

    fn term_of(&mut self, value: Value, result: Term, booleans: &Booleans) -> Option<Term> {
        match value {
            Value::Small(value) => Some(self.terms.small_integer(value)),
            Value::Big(value) => Some(self.terms.integer(value)),
            Value::Truth(value) => {
                let sort = self.terms.as_meta(result)?.sort;
                let signature = self.terms.signature();
                let mut constants = booleans.iter().map(|pair| pair[usize::from(value)]);
                let constant = constants.find(|&ctor| signature.ctor(ctor).may_be_of(sort))?;
                Some(self.terms.node(constant, &[]))
            }
        }
    }

    /// The item that `item` is to be matched against. `None` if that cannot be told yet.
    fn look_up(&mut self, list: Term, item: Term) -> Option<Option<Term>> {
        let list = self.build(list);
        let info = self.terms.list_info(list)?;
        let key = self.terms.key(&info, item);
        if let Some(key) = self.known(key) {
            return self.terms.item_with(list, key);
        }
        if self.terms.has_key(&info, item) && self.is_bound(key) {
            return None;
        }
        let items = self.terms.options(&info, list)?;
        Some(items.get(self.chosen_item(&info, list, item, &items)).copied())
    }

    /// With unknowns about, only a clash is final.
    fn differ(&mut self, left: Term, right: Term) -> Option<Truth> {
        let value = self.is_bound(left).then(|| self.build(left))?;
        let shown = self.show(right);
        let is_certain = self.terms.is_ground(value) && !self.terms.has_unknown(shown);
        if self.can_match(right, value)? {
            (is_certain || shown == value).then_some(Truth::Fails(None))
        } else {
            Some(Truth::Holds)
        }
    }

    fn fresh(&mut self, meta: Term, inputs: &[Term]) -> Option<Truth> {
        let info = self.terms.as_meta(meta)?.clone();
        let Shape::Name(ctor) = self.terms.signature().sort(info.sort).shape else { return None };
        if let Some(name) = self.known(meta) {
            // A variable may be spelt like one that is bound elsewhere, unless the rule speaks of that one.
            let terms = &*self.terms;
            let binds = |term: Term| {
                terms
                    .info(term)
                    .binders
                    .iter()
                    .any(|binder| terms.binds(binder, terms.arg(term, binder.name), name))
            };
            let is_hidden =
                |term: Term| terms.signature().renaming && binds(term) && !terms.is_free(name, term);
            let is_name = |meta: Term| {
                terms
                    .as_meta(meta)
                    .is_some_and(|it| matches!(terms.signature().sort(it.sort).shape, Shape::Name(_)))
            };
            let names = self.metas.all.iter().zip(self.bindings.iter()).filter(|&(&meta, &bound)| {
                is_name(meta) && bound != Term::UNBOUND && terms.follow(bound) == name
            });
            let is_shared = names.count() > 1;
            return Some(truth(
                !is_shared && !terms.subterms(inputs, |term| !is_hidden(term)).contains(&name),
            ));
        }
        let bound = self.bindings.iter().filter(|&&term| term != Term::UNBOUND);
        let avoid: Vec<Term> = inputs.iter().chain(bound).copied().collect();
        let stem: String = info.name.chars().take_while(|c| c.is_alphabetic()).collect();
        let name = self.terms.fresh_name(ctor, &stem, 0, &avoid);
        Some(self.verdict(meta, name))
    }
}
