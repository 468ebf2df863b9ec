//! Finding a key far back in a long list.
//!
//! A derivation's contexts share their starts, and are met in order. So each sort of list has one index,
//! which serves every start of its list, and is moved to the next list by mending its end.

use super::list::NEAR;
use super::{Kind, ListInfo, Term, Terms};

impl Terms {
    /// How many of `items`, the visible items of `list`, are known from the first on to have their keys in `other`.
    /// A list has all the keys of its start, so the count goes on from the one for that.
    pub fn keys_shared(&mut self, info: &ListInfo, list: Term, items: &[Term], other: Term) -> usize {
        if !self.is_concrete(list) || !self.is_concrete(other) {
            return 0;
        }
        let start = |&list: &Term| (self.kind(list) == Kind::Entry).then(|| self.arg(list, 0));
        let mut starts = std::iter::successors(Some(other), start).take(NEAR);
        let known = starts.find_map(|start| self.indexes.shared.get(&(list, start))).copied().unwrap_or(0);
        let is_shared = |&&item: &&Term| matches!(self.item_with(other, self.key(info, item)), Some(Some(_)));
        let count = known + items[known..].iter().take_while(is_shared).count();
        self.indexes.shared.insert((list, other), count);
        count
    }

    /// The newest item of `list` whose key is the very term `key`. `None` if the list has an unknown
    /// start or key, which an index cannot hold, since a solution may be taken back.
    pub(super) fn indexed_item(&mut self, info: &ListInfo, list: Term, key: Term) -> Option<Option<Term>> {
        let indexed = self.indexes.by_sort.get(&info.entry);
        let (mut rest, mut new) = (list, Vec::new());
        let shared = loop {
            match indexed.and_then(|index| index.places.get(&rest)) {
                Some(place) => break place + 1,
                None if self.head(rest) == info.empty => break 0,
                None if self.head(rest) != info.entry => return None,
                None => {}
            }
            let item = self.arg(rest, 1);
            let key = if self.has_key(info, item) { self.arg(item, 0) } else { item };
            new.push((rest, self.is_ground(key).then_some(key)?));
            rest = self.arg(rest, 0);
        };
        let (index, length) = (self.indexes.by_sort.entry(info.entry).or_default(), shared + new.len());
        if !new.is_empty() {
            index.truncate(shared);
            new.into_iter().rev().for_each(|start| index.push(start));
        }
        let places = index.by_key.get(&key).map_or(&[][..], |places| places);
        let newest = places[..places.partition_point(|&place| place < length)].last();
        let start = newest.map(|&place| index.starts[place].0);
        Some(start.map(|start| self.arg(start, 1)))
    }
}
