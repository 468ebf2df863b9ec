//! A term as its 32-bit id.

/// A term of one arena. With the top bit set it is a small integer, and takes no cell.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, PartialOrd, Ord)]
pub(crate) struct Term(pub(super) u32);

pub(super) const SMALL: u32 = 1 << 31;

impl Term {
    pub const ABSENT: Term = Term(0);
    /// In a rule's bindings, what nothing has matched yet. It is no term, and has no cell.
    pub const UNBOUND: Term = Term(SMALL - 1);
    /// The cell that answers for every small integer.
    pub(super) const INTEGERS: usize = 1;

    #[inline]
    pub fn small(self) -> Option<i64> {
        (self.0 & SMALL != 0).then(|| i64::from((self.0 << 1) as i32 >> 1))
    }

    /// Grows as a run goes on: a term's place in the arena, or the size of a small integer.
    #[inline]
    pub(super) fn serial(self) -> u32 {
        self.small().map_or(self.0, |value| value.unsigned_abs() as u32)
    }
}
