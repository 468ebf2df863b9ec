//! Contexts, stores and records: lists whose items may have keys.

use std::cmp::Ordering;

use rustc_hash::FxHashSet;

use super::{Ctor, Kind, ListInfo, Order, Term, Terms};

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
        if list.keyed && self.kind(item) == Kind::Node { self.follow(self.arg(item, 0)) } else { item }
    }

    /// The newest item of `list` with the known `key`. `None` if that cannot be told yet.
    pub fn item_with(&mut self, mut list: Term, key: Term) -> Option<Option<Term>> {
        let info = self.list_info(list)?;
        while self.head(list) == info.entry {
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
    pub fn visible(&self, list: &ListInfo, mut items: Vec<Term>) -> Vec<Term> {
        let mut seen = FxHashSet::default();
        items.reverse();
        items.retain(|&item| seen.insert(self.key(list, item)));
        items.reverse();
        items
    }

    /// `rest` followed by `items`.
    pub fn extend(&mut self, list: &ListInfo, rest: Term, items: impl IntoIterator<Item = Term>) -> Term {
        items.into_iter().fold(rest, |rest, item| self.push(list, rest, item))
    }

    /// `rest` with one more item, which in a store or a set replaces the item with the same key.
    pub fn push(&mut self, list: &ListInfo, rest: Term, item: Term) -> Term {
        let replaces = matches!(list.order, Order::Map | Order::Set);
        let Some(key) = replaces.then(|| self.key(list, item)).filter(|&key| self.is_ground(key)) else {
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
            if !self.is_ground(other) || list.order == Order::Map && self.compare_keys(other, key).is_lt() {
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
        match (self.name_text(a), self.name_text(b)) {
            (Some(a), Some(b)) => natural(a).cmp(&natural(b)),
            _ if self.head(a) == Ctor::INTEGER => self.integer_value(a).cmp(&self.integer_value(b)),
            _ => a.cmp(&b),
        }
    }
}
