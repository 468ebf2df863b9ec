//! What keeps a proof from passing: the kind of slip, its place, and what to say of it.

use crate::proof::NodeId;
use crate::syntax::{Phrase, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mistake {
    /// The line cannot be read.
    Syntax,
    UnknownRule,
    RuleDoesNotFit,
    /// A leaf claims to be an assumption, and is none.
    NotAssumed,
    MissingPremise,
    SurplusPremise,
    PremiseOrder,
    WrongPremise,
    /// One metavariable stands for two things.
    Conflict,
    WrongContext,
    WrongResult,
    SideCondition,
    Capture,
    Malformed,
    /// A result that is marked has a substitution in it.
    NotCarriedOut,
    BrokenSequence,
    WrongGoal,
    Open,
    Unsolved,
    Undecided,
    /// An entailment that could be neither proved nor refuted.
    Obligation,
    /// An assumption that the proof needs, and that only its own file makes.
    Assumption,
    NoDerivation,
}

impl Mistake {
    /// Its name in JSON.
    pub fn word(self) -> &'static str {
        match self {
            Mistake::Syntax => "syntax",
            Mistake::UnknownRule => "unknown-rule",
            Mistake::RuleDoesNotFit => "rule-does-not-fit",
            Mistake::NotAssumed => "not-assumed",
            Mistake::MissingPremise => "missing-premise",
            Mistake::SurplusPremise => "surplus-premise",
            Mistake::PremiseOrder => "premise-order",
            Mistake::WrongPremise => "wrong-premise",
            Mistake::Conflict => "metavariable-conflict",
            Mistake::WrongContext => "wrong-context",
            Mistake::WrongResult | Mistake::NotCarriedOut => "wrong-result",
            Mistake::SideCondition => "side-condition",
            Mistake::Capture => "variable-capture",
            Mistake::Malformed => "malformed-term",
            Mistake::BrokenSequence => "broken-sequence",
            Mistake::WrongGoal => "wrong-goal",
            Mistake::Open => "open-goal",
            Mistake::Unsolved => "unsolved-unknown",
            Mistake::Undecided => "undecided",
            Mistake::Obligation => "obligation",
            Mistake::Assumption => "assumption",
            Mistake::NoDerivation => "no-derivation",
        }
    }

    /// Whether the proof is right, provided that something holds.
    pub fn is_condition(self) -> bool {
        matches!(self, Mistake::Obligation | Mistake::Assumption)
    }

    /// Whether something is wrong, rather than not done yet.
    pub fn is_fault(self) -> bool {
        !matches!(
            self,
            Mistake::Open
                | Mistake::Unsolved
                | Mistake::Undecided
                | Mistake::Obligation
                | Mistake::Assumption
                | Mistake::NoDerivation
        )
    }
}

/// One thing that keeps a proof from passing.
#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub node: Option<NodeId>,
    pub kind: Mistake,
    pub message: Phrase,
    pub help: Vec<Phrase>,
    /// The premise that `subterm` is in, if it is not in the node's own judgement.
    pub premise: Option<usize>,
    /// The argument indices from that judgement to the part at fault.
    pub subterm: Vec<usize>,
    /// Its place in the header, if it is about no node.
    pub line: Option<Box<Span>>,
}

impl Finding {
    pub fn new(node: Option<NodeId>, kind: Mistake, message: Phrase) -> Finding {
        Finding { node, kind, message, help: Vec::new(), premise: None, subterm: Vec::new(), line: None }
    }
}
