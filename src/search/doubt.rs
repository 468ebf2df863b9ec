//! Why a search may have missed an answer, and the answers that come with such a doubt.

use crate::proof::NodeId;
use crate::syntax::Phrase;
use crate::system::{RuleId, System};

/// Why answers may exist that search has not found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Doubt {
    /// This rule, which search does not use, might apply.
    ByHand(RuleId),
    /// Whether this rule applies depends on something that stays unknown.
    Unknown(RuleId),
    /// A goal depends on its own negation, or on a function's result that it helps to work out.
    Circular,
    Budget,
    /// The rule file says that search is `@ incomplete`.
    Declared,
}

impl Doubt {
    pub fn phrase(self, system: &System) -> Phrase {
        Phrase::new(match self {
            Doubt::ByHand(rule) => {
                format!("{} might give one, and it can only be used by hand", system.rule(rule).name)
            }
            Doubt::Unknown(rule) => {
                format!(
                    "whether {} applies depends on a term that it would have to guess",
                    system.rule(rule).name
                )
            }
            Doubt::Circular => {
                "a judgement depends on its own negation, or a function on its own result".into()
            }
            Doubt::Budget => {
                "there are more ways to try than the budget allows; `--limit N` raises it".into()
            }
            Doubt::Declared => "the rule file says that it can miss one".into(),
        })
    }
}

/// Derivations that are not checked yet. With no `doubt`, every answer that fits the goal is among them.
#[derive(Clone, Debug, Default)]
pub(super) struct Answers {
    pub nodes: Vec<NodeId>,
    pub doubt: Option<Doubt>,
}
