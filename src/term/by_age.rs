//! Hash tables that stay in the processor's cache however long a run is.
//!
//! A run mostly asks about terms that it has just made. So a table whose keys are made of terms is
//! split by the age of the newest of them, and only a few of its parts are in use at a time.

use super::Term;

/// This many consecutive terms share a part.
const TERMS_PER_PART: usize = 1 << 14;
const MAX_PARTS: usize = 1 << 12;

#[derive(Clone, Default)]
pub(crate) struct ByAge<Table> {
    parts: Vec<Table>,
}

/// Which part of a table a key belongs in.
#[derive(Clone, Copy)]
pub(crate) struct Age(usize);

impl Age {
    /// That of a key made of `terms`.
    #[inline]
    pub fn of(terms: &[Term]) -> Age {
        let mut newest = 0;
        for term in terms {
            newest = term.serial().max(newest);
        }
        Age(newest as usize / TERMS_PER_PART % MAX_PARTS)
    }
}

impl<Table: Default> ByAge<Table> {
    #[inline]
    pub fn part(&mut self, Age(index): Age) -> &mut Table {
        if index >= self.parts.len() {
            self.parts.resize_with(index + 1, Table::default);
        }
        &mut self.parts[index]
    }

    #[inline]
    pub fn get(&self, Age(index): Age) -> Option<&Table> {
        self.parts.get(index)
    }

    pub fn parts(&mut self) -> impl Iterator<Item = &mut Table> {
        self.parts.iter_mut()
    }
}
