//! What the checker asks of search.

use super::{Forest, NodeId};
use crate::term::Term;

/// How hard to look for the answers to a goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effort {
    Quick,
    Thorough,
}

/// Finds derivations of side conditions. The checker trusts it only when it says that there are no more.
pub(crate) trait Decide {
    /// Derivations with the inputs of `goal`, and whether every answer that could fit `goal` is among them.
    fn answers(
        &mut self,
        forest: &mut Forest,
        judgement: usize,
        goal: Term,
        effort: Effort,
    ) -> (Vec<NodeId>, bool);
}
