//! What testing a system found.

use std::sync::Arc;

use super::{Counterexample, Property};
use crate::system::{RuleId, System};

/// What the search came to for one property.
pub(crate) struct Outcome {
    pub property: Property,
    /// Why the system does not state it, if it does not.
    pub untested: Option<&'static str>,
    /// The programs on which it was seen to hold.
    pub passed: usize,
    /// Those on which a budget ran out, that big steps do not cover, or that search could not type again.
    pub undecided: usize,
    pub failed: usize,
    pub counterexample: Option<Counterexample>,
}

impl Outcome {
    pub(super) fn new(property: Property, untested: Option<&'static str>) -> Outcome {
        Outcome { property, untested, passed: 0, undecided: 0, failed: 0, counterexample: None }
    }
}

pub(crate) struct Report {
    pub system: Arc<System>,
    pub seed: u64,
    /// How many different programs were tried.
    pub programs: usize,
    /// "program", or "goal" where the system has none.
    pub noun: &'static str,
    pub outcomes: Vec<Outcome>,
    pub unexercised: Vec<RuleId>,
}
