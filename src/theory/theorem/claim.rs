//! The theorems that can be proved.

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Claim {
    /// A closed, well-typed term is a value or takes a step
    Progress,
    /// A step keeps the type
    Preservation,
    /// A step has one result
    Determinism,
}

impl Claim {
    pub const ALL: [Claim; 3] = [Claim::Progress, Claim::Preservation, Claim::Determinism];

    pub fn name(self) -> &'static str {
        match self {
            Claim::Progress => "progress",
            Claim::Preservation => "preservation",
            Claim::Determinism => "determinism",
        }
    }
}
