//! Contexts, stores and records: lists whose items may have keys.

use std::cmp::Ordering;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Kind, ListInfo, Order, Term, Terms};

/// A key that is further back than this is found through an index.
pub(super) const NEAR: usize = 32;

impl Terms {
    /// How the list `term` behaves, if it is a list.
    #[inline]
    pub fn list_info(&self, term: Term) -> Option<ListInfo> {
        self.list_of(self.head(term))
    }

    /// What a list starts from (the empty list, an unknown or a metavariable), and its items in order.
    pub fn items(&self, list: Term) -> (Term, Vec<Term>) {
        let (mut rest, mut items) = (self.follow(list), Vec::new());
        while self.kind(rest) == Kind::Entry {
            items.push(self.arg(rest, 1));
            rest = self.follow(self.arg(rest, 0));
        }
        items.reverse();
        (rest, items)
    }

    #[inline(always)]
    pub fn key(&self, list: &ListInfo, item: Term) -> Term {
        let item = self.follow(item);
        if self.has_key(list, item) { self.follow(self.arg(item, 0)) } else { item }
    }

    /// Whether a part of `item` is its key, rather than all of it.
    #[inline(always)]
    pub fn has_key(&self, list: &ListInfo, item: Term) -> bool {
        let info = self.info(item);
        info.kind == Kind::Node && (list.keyed || info.has_key)
    }

    /// The key of `item` up to bound names. It is for comparing.
    pub fn identity(&mut self, list: &ListInfo, item: Term) -> Term {
        let key = self.key(list, item);
        if self.is_loose(key) && self.is_ground(key) { self.canonical(key) } else { key }
    }

    /// The newest item of `list` with the known `key`. `None` if that cannot be told yet.
    pub fn item_with(&mut self, mut list: Term, key: Term) -> Option<Option<Term>> {
        let info = self.list_info(list)?;
        let mut passed = 0;
        while self.head(list) == info.entry {
            passed += 1;
            if passed == NEAR
                && !self.is_loose(key)
                && let Some(found) = self.indexed_item(&info, list, key)
            {
                return Some(found);
            }
            let item = self.arg(list, 1);
            let other = Some(self.key(&info, item)).filter(|&other| self.is_ground(other))?;
            if self.equivalent(other, key) {
                return Some(Some(item));
            }
            list = self.arg(list, 0);
        }
        (self.head(list) == info.empty).then_some(None)
    }

    /// The items that no later item shadows, in order.
    pub fn visible(&mut self, list: &ListInfo, items: Vec<Term>) -> Vec<Term> {
        if list.order == Order::Bag {
            return items;
        }
        self.newest(items, |terms, item| terms.identity(list, item))
    }

    pub(super) fn newest(
        &mut self,
        mut items: Vec<Term>,
        key: impl Fn(&mut Terms, Term) -> Term,
    ) -> Vec<Term> {
        let mut seen = FxHashSet::default();
        items.reverse();
        items.retain(|&item| seen.insert(key(self, item)));
        items.reverse();
        items
    }

    /// The visible items of `list`, unless its start is unknown. A choice among them asks once for each.
    pub fn options(&mut self, info: &ListInfo, list: Term) -> Option<Arc<[Term]>> {
        if let Some((_, items)) = self.indexes.listed.as_ref().filter(|(last, _)| *last == list) {
            return Some(items.clone());
        }
        let (start, items) = self.items(list);
        let items: Arc<[Term]> = (self.kind(start) == Kind::Empty).then(|| self.visible(info, items))?.into();
        self.indexes.listed = self.is_ground(list).then(|| (list, items.clone()));
        Some(items)
    }

    /// `rest` followed by `items`.
    pub fn extend(&mut self, list: &ListInfo, rest: Term, items: impl IntoIterator<Item = Term>) -> Term {
        let mut items: Vec<Term> = items.into_iter().collect();
        self.presort(list, &mut items, |&item| item);
        items.into_iter().fold(rest, |rest, item| self.push(list, rest, item))
    }

    /// Puts what is to be added to a store in its order: an item that comes too late remakes all after it.
    pub fn presort<T>(&self, list: &ListInfo, items: &mut [T], term: impl Fn(&T) -> Term) {
        let key = |item: &T| self.key(list, term(item));
        if list.order == Order::Map && items.iter().all(|item| self.is_concrete(key(item))) {
            items.sort_by(|a, b| self.compare_keys(key(a), key(b)));
        }
    }

    /// `rest` with one more item, which in a store or a set replaces the item with the same key.
    pub fn push(&mut self, list: &ListInfo, rest: Term, item: Term) -> Term {
        let replaces = matches!(list.order, Order::Map | Order::Set);
        let Some(key) = replaces.then(|| self.key(list, item)).filter(|&key| self.is_concrete(key)) else {
            return self.node(list.entry, &[rest, item]);
        };
        let (mut before, mut after, mut replaced) = (rest, Vec::new(), false);
        while self.kind(before) == Kind::Entry {
            let (earlier, last) = (self.arg(before, 0), self.arg(before, 1));
            let other = self.key(list, last);
            if other == key {
                (before, replaced) = (earlier, true);
                break;
            }
            if !self.is_concrete(other) || list.order == Order::Map && self.compare_keys(other, key).is_lt() {
                break;
            }
            after.push(last);
            before = earlier;
        }
        if list.order == Order::Set && !replaced {
            return self.node(list.entry, &[rest, item]);
        }
        after.push(item);
        after.iter().rev().fold(before, |rest, &item| self.node(list.entry, &[rest, item]))
    }

    /// Names sort as people expect: `l2` before `l10`.
    fn compare_keys(&self, a: Term, b: Term) -> Ordering {
        fn natural(name: &str) -> (&str, usize, &str) {
            let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
            (stem, name.len(), name)
        }
        let names = self.name_text(a).map(natural).cmp(&self.name_text(b).map(natural));
        names.then_with(|| (self.integer_value(a), a).cmp(&(self.integer_value(b), b)))
    }
}
