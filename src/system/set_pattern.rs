//! Patterns over lists whose order does not count: `G, A`, `A, D` and `G1, G2`.
//!
//! A pattern over a set stands for the union of its parts, which may so overlap. In a context or a store,
//! the parts share no key, and in a multiset each item is in one part.

use super::{Matcher, Mismatch, Purpose};
use crate::term::{Kind, ListInfo, Order, Term};

impl Matcher<'_> {
    /// Finds each single item of the pattern wherever it stands among `items`. The lists in it take the others.
    pub(super) fn matches_unordered(
        &mut self,
        list: &ListInfo,
        mismatch: Mismatch,
        items: Vec<Term>,
    ) -> Result<(), Mismatch> {
        let (start, parts) = self.terms.items(mismatch.pattern);
        let (spliced, singles): (Vec<Term>, Vec<Term>) =
            parts.into_iter().partition(|&part| self.terms.kind(part) == Kind::Splice);
        let mut rests: Vec<Term> =
            (self.terms.kind(start) != Kind::Empty).then_some(start).into_iter().collect();
        rests.extend(spliced.into_iter().map(|splice| self.terms.arg(splice, 0)));
        let (is_set, is_bag) = (list.order == Order::Set, list.order == Order::Bag);
        if self.purpose == Purpose::Check
            && (is_set || is_bag)
            && rests.len() > 1
            && self.terms.is_ground(mismatch.found)
        {
            // The premises will say how it is split.
            self.later.push((mismatch.pattern, mismatch.found));
            return Ok(());
        }
        let may_overlap = is_set && self.purpose != Purpose::FirstAnswer;
        let keys: Vec<Term> = items.iter().map(|&item| self.terms.identity(list, item)).collect();
        let open: Vec<usize> = (0..keys.len()).filter(|&index| !self.terms.is_ground(keys[index])).collect();
        // Unknown items may turn out equal to others, so no list of ways is complete. The last one waits.
        if (may_overlap || is_bag && self.purpose != Purpose::FirstAnswer)
            && !open.is_empty()
            && self.choices.choose(2) == 1
        {
            self.later.push((mismatch.pattern, mismatch.found));
            return Ok(());
        }
        let mut is_taken = vec![false; items.len()];
        for &pattern in singles.iter().rev() {
            let key = self.terms.key(list, pattern);
            let known = self
                .is_bound(key)
                .then(|| self.build(key))
                .filter(|&key| self.terms.is_ground(key) && !is_bag);
            let index = match known.map(|key| self.terms.canonical(key)) {
                Some(key) => keys
                    .iter()
                    .position(|&other| other == key)
                    .or_else(|| open.get(self.choices.choose(open.len())).copied()),
                None => {
                    let of = |taken: bool| {
                        (0..items.len()).rev().filter(|&index| is_taken[index] == taken).collect::<Vec<_>>()
                    };
                    let options = [of(false), if may_overlap { of(true) } else { Vec::new() }].concat();
                    options.get(self.choices.choose(options.len())).copied()
                }
            };
            let index = index.ok_or(mismatch)?;
            // A later item of the pattern with this key hides this one.
            if !std::mem::replace(&mut is_taken[index], true) || known.is_none() || open.contains(&index) {
                self.matches(pattern, items[index])?;
            }
        }
        for rest in rests.extract_if(.., |rest| self.is_bound(*rest)).collect::<Vec<_>>() {
            let known = self.build(rest);
            for item in self.terms.items(known).1 {
                let key = self.terms.identity(list, item);
                let is_same = |at: &usize| {
                    if is_bag {
                        !is_taken[*at] && self.terms.equivalent(items[*at], item)
                    } else {
                        keys[*at] == key
                    }
                };
                let same = Vec::from_iter((0..items.len()).filter(is_same).take(if is_bag {
                    1
                } else {
                    usize::MAX
                }));
                same.into_iter().for_each(|at| is_taken[at] = true);
            }
        }
        // A schematic start goes to the first list of the pattern.
        let is_schematic = self.terms.has_schematic(mismatch.found);
        let mut first = is_schematic.then(|| self.terms.items(mismatch.found).0);
        for (rest, share) in rests.iter().zip(self.shares(&rests, &is_taken, may_overlap)) {
            let base = first.take().unwrap_or_else(|| self.terms.node(list.empty, &[]));
            let piece = self.terms.extend(list, base, share.into_iter().map(|index| items[index]));
            self.matches(*rest, piece)?;
        }
        let is_plain = rests.len() == 1
            && !is_schematic
            && self.terms.items(mismatch.pattern).1.len() == singles.len()
            && rests[0] == start;
        if is_plain { Ok(()) } else { self.build_and_compare(mismatch.pattern, mismatch.found) }
    }

    /// The indices of the items that each of `rests` gets. Between them they have all that are not taken.
    fn shares(&mut self, rests: &[Term], is_taken: &[bool], may_overlap: bool) -> Vec<Vec<usize>> {
        let mut left: Vec<usize> = (0..is_taken.len()).filter(|&index| !is_taken[index]).collect();
        let mut shares = vec![Vec::new(); rests.len()];
        let is_unused = |rest: &Term| {
            self.terms.as_meta(*rest).is_some_and(|meta| self.metas.unused >> meta.slot & 1 != 0)
        };
        let matters = !rests.iter().all(is_unused);
        let ways = match rests.len() {
            _ if !matters || self.purpose == Purpose::FirstAnswer => 1,
            1 => 1 + usize::from(may_overlap),
            _ => 2 + usize::from(may_overlap),
        };
        match self.choices.choose(ways) {
            0 => {
                for (index, share) in shares.iter_mut().enumerate() {
                    let is_last = index + 1 == rests.len() || !matters;
                    let count = if is_last { left.len() } else { self.choices.choose(left.len() + 1) };
                    share.extend(left.drain(..count));
                }
            }
            1 if rests.len() > 1 => {
                left.into_iter().for_each(|index| shares[self.choices.choose(rests.len())].push(index))
            }
            _ => {
                for (index, &taken) in is_taken.iter().enumerate() {
                    let mut is_placed = taken;
                    for (place, share) in shares.iter_mut().enumerate() {
                        if !is_placed && place + 1 == rests.len() || self.choices.choose(2) == 1 {
                            share.push(index);
                            is_placed = true;
                        }
                    }
                }
            }
        }
        shares
    }
}
