//! Random choices from a seeded source. Weights are integers, so that a seed means the same everywhere.

use crate::search::Random;

pub(crate) trait Sampling {
    /// True `percent` times in a hundred.
    fn chance(&mut self, percent: usize) -> bool;
    fn pick<T: Clone>(&mut self, items: &[T]) -> Option<T>;
    fn shuffle<T>(&mut self, items: &mut [T]);
    /// Takes an item out, with a chance in proportion to its weight.
    fn draw<T>(&mut self, weighted: &mut Vec<(usize, T)>) -> Option<T>;
    /// A part of `total` for the first of `parts` takers, leaving at least one for each of the others.
    fn share(&mut self, total: usize, parts: usize) -> usize;
}

impl Sampling for Random {
    fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> Option<T> {
        items.get(self.below(items.len())).cloned()
    }

    fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }

    fn draw<T>(&mut self, weighted: &mut Vec<(usize, T)>) -> Option<T> {
        let (mark, mut sum) = (self.below(weighted.iter().map(|(weight, _)| weight).sum()), 0);
        let index = weighted.iter().position(|(weight, _)| {
            sum += weight;
            sum > mark
        })?;
        Some(weighted.swap_remove(index).1)
    }

    fn share(&mut self, total: usize, parts: usize) -> usize {
        let spare = total.saturating_sub(parts);
        1 + (1..parts).fold(spare, |least, _| least.min(self.below(spare + 1)))
    }
}
