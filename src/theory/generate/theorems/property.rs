//! The properties that are tested, and how hard each is tried.

/// The sizes of the programs go round and round these.
pub(super) const SIZES: [usize; 10] = [3, 4, 5, 6, 7, 8, 10, 12, 16, 22];

/// How many drafts may be spent for each program that is asked for.
pub(super) const DRAFTS_EACH: usize = 4;

/// A property that has failed this often is not tested further.
pub(super) const ENOUGH: usize = 50;

/// If this many drafts in a row give no new program, more will not either.
pub(super) const HOPELESS: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Property {
    Progress,
    Preservation,
    Determinism,
    Agreement,
}

impl Property {
    pub const ALL: [Property; 4] =
        [Property::Progress, Property::Preservation, Property::Determinism, Property::Agreement];

    pub fn name(self) -> &'static str {
        match self {
            Property::Progress => "progress",
            Property::Preservation => "preservation",
            Property::Determinism => "determinism",
            Property::Agreement => "agreement",
        }
    }
}
