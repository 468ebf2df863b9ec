//! Patterns over lists: `G, x : T`, and `{lab1 = v1, ..., lab = e, lab2 = e2, ...}`.

use super::{Matcher, Mismatch, Purpose};
use crate::syntax::Phrase;
use crate::term::{Ctor, Kind, ListInfo, Order, Term};

/// A list with an unknown is resolved anew at each use, which is about this much slower.
const OPEN_ITEM_COST: u64 = 32;

/// Whether no item of the list can hide or replace another.
fn has_no_order(list: &ListInfo) -> bool {
    list.order == Order::Bag || list.order == Order::Set && !list.keyed
}

impl Matcher<'_> {
    pub(super) fn build_list(&mut self, pattern: Term) -> Term {
        let (rest, item) = (self.terms.arg(pattern, 0), self.terms.arg(pattern, 1));
        let Some(list) = self.terms.list_info(pattern) else { return pattern };
        let rest = self.build(rest);
        let items = match self.terms.kind(item) {
            Kind::Splice => {
                let spliced = self.build(self.terms.arg(item, 0));
                let ((start, items), is_free) = (self.terms.items(spliced), has_no_order(&list));
                // Where the order does not count, a schematic list moves to the front.
                if is_free && self.terms.as_schematic(start).is_some() {
                    let (own_start, own) = self.terms.items(rest);
                    if self.terms.kind(own_start) == Kind::Empty {
                        return self.terms.extend(&list, start, [own, items].concat());
                    }
                }
                (self.terms.kind(start) == Kind::Empty).then_some(items)
            }
            Kind::Each => self.repeat(self.terms.arg(item, 0), None).map(|mut repetition| {
                let mut items = Vec::new();
                while self.enter(&repetition) {
                    items.push(self.build(self.terms.arg(item, 0)));
                    self.leave(&mut repetition);
                }
                items
            }),
            _ => {
                let item = self.build(item);
                return self.terms.push(&list, rest, item);
            }
        };
        match items {
            Some(items) => self.terms.extend(&list, rest, items),
            None if self.terms.metas_in(&[item]).iter().any(|&meta| self.stands_for_itself(meta)) => pattern,
            // The list cannot be written yet, so nothing that uses it is settled.
            None => {
                let unknown = self.terms.unknown(self.terms.info(pattern).sort, None);
                self.later.push((pattern, unknown));
                unknown
            }
        }
    }

    /// Why the rule `name` cannot repeat `pattern`, if two of its sequences differ in length.
    pub fn uneven(&self, pattern: Term, name: &str) -> Option<Phrase> {
        let terms = &*self.terms;
        let bound = terms
            .metas_in(&[pattern])
            .into_iter()
            .filter_map(|meta| Some(self.bindings[terms.as_meta(meta)?.slot]));
        let mut sequences = bound
            .filter(|&it| it != Term::UNBOUND && terms.head(it) == Ctor::SEQUENCE)
            .map(|it| (it, terms.args(it).len()));
        let first = sequences.next()?;
        let other = sequences.find(|other| other.1 != first.1)?;
        let start = Phrase::new(format!("{name} needs two lists of one length, but has {} in ", first.1))
            .quoted(first.0);
        Some(start.text(format!(" and {} in ", other.1)).quoted(other.0))
    }

    fn stands_for_itself(&self, meta: Term) -> bool {
        self.terms.as_meta(meta).is_some_and(|info| self.bindings[info.slot] == meta)
    }

    pub(super) fn matches_list(&mut self, pattern: Term, term: Term) -> Result<(), Mismatch> {
        let mismatch = Mismatch { pattern, found: term, earlier: None };
        let list = self
            .terms
            .list_info(term)
            .filter(|list| list.entry == self.terms.head(pattern))
            .ok_or(mismatch)?;
        if self.is_bound(pattern) {
            return self.build_and_compare(pattern, term);
        }
        let is_many =
            |matcher: &Self, item: Term| matches!(matcher.terms.kind(item), Kind::Each | Kind::Splice);
        if !list.order.is_loose() && !is_many(self, self.terms.arg(pattern, 1)) {
            if self.terms.kind(term) != Kind::Entry {
                return Err(mismatch);
            }
            self.matches(self.terms.arg(pattern, 1), self.terms.arg(term, 1))?;
            return self.matches(self.terms.arg(pattern, 0), self.terms.arg(term, 0));
        }
        let ((rest, mut patterns), (start, items)) = (self.terms.items(pattern), self.terms.items(term));
        let may_splice = |item: Term| has_no_order(&list) && self.terms.kind(item) == Kind::Splice;
        let is_plain = patterns.iter().all(|&item| !is_many(self, item) || may_splice(item));
        if self.terms.has_schematic(term) && self.terms.is_ground(term) && list.order.is_loose() && is_plain {
            let items = self.terms.visible(&list, items);
            return self.matches_unordered(&list, mismatch, items);
        }
        if self.terms.kind(start) != Kind::Empty || self.terms.may_shadow(&list, &items) {
            return self.build_and_compare(pattern, term);
        }
        let items = if list.order.is_loose() { self.terms.visible(&list, items) } else { items };
        let count = |kind: Kind| patterns.iter().filter(|&&item| self.terms.kind(item) == kind).count();
        let spliced = count(Kind::Splice);
        // In a context, `G1, x : T, G2` speaks of what comes before an entry and after it.
        let is_by_place = list.order == Order::Scope && spliced > 0 && spliced < patterns.len();
        let repeats = count(Kind::Each) > 0;
        let cost = if self.terms.has_unknown(term) { OPEN_ITEM_COST } else { 1 };
        self.choices.work += if repeats { 0 } else { cost * items.len() as u64 };
        if list.order.is_loose() && !repeats && !is_by_place {
            return self.matches_unordered(&list, mismatch, items);
        }
        if self.terms.kind(rest) != Kind::Empty {
            patterns.insert(0, self.terms.node(Ctor::SPLICE, &[rest]));
        }
        let mut items = &self.in_known_order(&list, &patterns, items)[..];
        for (index, &part) in patterns.iter().enumerate() {
            let after = &patterns[index + 1..];
            let single = after.iter().filter(|&&item| !is_many(self, item)).count();
            let most = items.len().checked_sub(single).ok_or(mismatch)?;
            let count = match is_many(self, part) {
                false => 1,
                true if single == after.len() => most,
                true => {
                    self.known_length(part).unwrap_or_else(|| self.chosen_length(part, after[0], items, most))
                }
            };
            let (taken, left) = items.split_at_checked(count).ok_or(mismatch)?;
            items = left;
            match self.terms.kind(part) {
                Kind::Each => self.matches_each(self.terms.arg(part, 0), taken, mismatch)?,
                Kind::Splice => {
                    let piece = self.terms.extend(&list, start, taken.iter().copied());
                    self.matches(self.terms.arg(part, 0), piece)?;
                }
                _ => self.matches(part, taken[0])?,
            }
        }
        if items.is_empty() { Ok(()) } else { Err(mismatch) }
    }

    /// How many of `items`, up to `most`, to try for `part`, which `next` follows.
    fn chosen_length(&mut self, part: Term, next: Term, items: &[Term], most: usize) -> usize {
        let item = self.terms.arg(part, 0);
        let is_restricted = self.terms.kind(part) == Kind::Each && self.restricts(item);
        let fitting = items[..most].iter().take_while(|&&term| self.may_match(item, term));
        if is_restricted && self.metas.wants_one_answer {
            // In `{v, ..., e, e2, ...}` it is most likely all the values.
            let longest = fitting.count();
            self.choices.choose(longest + 1).checked_sub(1).unwrap_or(longest)
        } else if self.looks_ahead(items.len()) {
            let longest =
                if is_restricted && self.purpose != Purpose::Check { fitting.count() } else { most };
            self.chosen_place(next, items, longest)
        } else {
            self.choices.choose(most + 1)
        }
    }

    /// Whether `pattern` asks for a member of a subset.
    fn restricts(&self, pattern: Term) -> bool {
        let is_subset = |meta: &crate::term::Meta| self.terms.signature().root(meta.sort) != meta.sort;
        self.terms.as_meta(pattern).is_some_and(is_subset)
            || self.terms.args(pattern).iter().any(|&arg| self.restricts(arg))
    }

    /// False only if `term` lacks the sort of a metavariable of `pattern`.
    fn may_match(&self, pattern: Term, term: Term) -> bool {
        let terms = &*self.terms;
        let mut args = terms.args(pattern).iter().zip(terms.args(term));
        match terms.as_meta(pattern) {
            Some(meta) => terms.has_unknown(term) || terms.is_of(term, meta.sort),
            None => {
                terms.kind(pattern) != Kind::Node
                    || terms.head(pattern) != terms.head(term)
                    || args.all(|(&a, &b)| self.may_match(a, b))
            }
        }
    }

    /// How many items `part` of an ordered list stands for, if an earlier match has said.
    fn known_length(&mut self, part: Term) -> Option<usize> {
        let inner = self.terms.arg(part, 0);
        if self.terms.kind(part) == Kind::Each {
            return self.repeat(inner, None).map(|repetition| repetition.count);
        }
        let list =
            self.is_bound(inner).then(|| self.build(inner)).filter(|&list| self.terms.is_ground(list))?;
        self.terms
            .list_info(list)
            .filter(|info| !info.order.is_loose())
            .map(|_| self.terms.items(list).1.len())
    }

    fn matches_each(&mut self, pattern: Term, items: &[Term], mismatch: Mismatch) -> Result<(), Mismatch> {
        let mut repetition = self.repeat(pattern, Some(items.len())).ok_or(mismatch)?;
        while self.enter(&repetition) {
            self.matches(pattern, items[repetition.done])?;
            self.leave(&mut repetition);
        }
        Ok(())
    }

    /// Where order does not count and the keys under `...` are known, the items in their order.
    fn in_known_order(&self, list: &ListInfo, patterns: &[Term], mut items: Vec<Term>) -> Vec<Term> {
        if let &[only] = patterns
            && list.order.is_loose()
            && let Some(meta) = self.terms.as_meta(self.terms.key(list, self.terms.arg(only, 0)))
            && self.bindings[meta.slot] != Term::UNBOUND
        {
            let keys = self.terms.args(self.bindings[meta.slot]);
            items.sort_by_cached_key(|&item| keys.iter().position(|&key| key == self.terms.key(list, item)));
        }
        items
    }
}
