//! Why a rule did not apply, and which rules came closest.

use rustc_hash::FxHashMap;

use crate::proof::NodeId;
use crate::syntax::Phrase;
use crate::system::{Capture, Mismatch, RuleId};
use crate::term::{Flaw, Sort, Term};

/// Why the machine gives up the rule that it is trying.
pub(super) enum RuleFailure {
    /// It gave an answer, and there may be more.
    None,
    Shape(Mismatch),
    Underivable(Option<NodeId>),
    Output {
        node: NodeId,
        slot: usize,
        mismatch: Mismatch,
    },
    Condition(Option<Mismatch>),
    Computed {
        expected: Term,
        found: Term,
    },
    Capture(Capture),
    Flaw(Flaw),
}

/// What a rule needed: a term, and if that is a lone metavariable, its sort.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Need(pub Term, pub Option<Sort>);

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Why {
    /// The conclusion does not fit: `part` of the rule met `found`.
    Shape { part: Need, found: Term },
    /// The last of the node's premises has no derivation.
    Premise,
    /// The last of the node's premises gives `found` in `slot`. `detail` is where they part.
    Output { slot: usize, needed: Need, found: Term, detail: (Need, Term) },
    Condition {
        /// The same in a tutor's words.
        plain: Option<Phrase>,
        phrase: Phrase,
        written: Phrase,
        computed: Option<(Need, Term)>,
    },
    /// Every premise holds, and yet the rule does not apply.
    Conclusion(Phrase),
}

impl Why {
    pub fn computed(rule: &str, expected: Term, found: Term) -> Why {
        Why::Conclusion(
            Phrase::new(format!("{rule} gives ")).quoted(expected).text(" here, not ").quoted(found),
        )
    }
}

#[derive(Clone, Debug)]
pub(super) struct Miss {
    pub rule: RuleId,
    pub why: Why,
    /// The premises derived so far, and the one at fault.
    pub premises: Vec<NodeId>,
    /// What the rule's author says that this means.
    pub explanation: Option<Phrase>,
    pub goal: Vec<Term>,
    pub closeness: usize,
}

#[derive(Default)]
pub(super) struct Misses {
    /// Those of the goals under way, each with the depth of its frame.
    pub open: Vec<(usize, Miss)>,
    /// The nearest misses at each node of a partial derivation.
    pub at: FxHashMap<NodeId, Vec<Miss>>,
}

impl Misses {
    /// Roughly the memory in use: a miss has a few short vectors, and a node a few misses.
    pub fn bytes(&self) -> usize {
        (self.open.len() + self.at.len() * 4) * (size_of::<Miss>() + 100)
    }

    pub fn forget(&mut self, depth: usize) {
        while self.open.pop_if(|(at, _)| *at >= depth).is_some() {}
    }
}

impl Miss {
    /// A side condition that waited for inference, and then failed.
    pub fn late(rule: RuleId, why: Why) -> Miss {
        Miss { rule, why, premises: Vec::new(), explanation: None, goal: Vec::new(), closeness: 0 }
    }
}
