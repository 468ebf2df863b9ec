//! The variables after the first 31, which have no bit of their own in a summary of free variables.

/// The bit that all late variables share.
pub(super) const LATE: u32 = 1 << 31;

/// The numbers from the first to the second.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Late(pub [u32; 2]);

impl Late {
    pub const NONE: Late = Late([u32::MAX, 0]);

    pub fn only(number: u32) -> Late {
        Late([number; 2])
    }

    pub fn with(self, Late([first, last]): Late) -> Late {
        Late([self.0[0].min(first), self.0[1].max(last)])
    }

    pub fn holds(self, Late([number, _]): Late) -> bool {
        self.0[0] <= number && number <= self.0[1]
    }

    /// A number can only be taken from an end.
    pub fn without(self, name: Late) -> Late {
        match self.0 {
            [first, last] if name == Late::only(first) => match first == last {
                true => Late::NONE,
                false => Late([first + 1, last]),
            },
            [first, last] if name == Late::only(last) => Late([first, last - 1]),
            _ => self,
        }
    }
}
