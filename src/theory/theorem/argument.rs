//! The proof of one case, as a tree: each split leads to branches, and each leaf is closed or open.

use crate::proof::{Forest, NodeId};
use crate::syntax::Phrase;
use crate::system::RuleId;
use crate::term::Term;

/// One of the ways in which a split can turn out.
pub(crate) struct Branch {
    /// The rule that it takes to have been used.
    pub rule: Option<RuleId>,
    /// The judgements that the theorem speaks of, as they are here. The last is what must be shown.
    pub about: Vec<Term>,
    /// What it learns of constants that were known before: each, and what it is.
    pub equations: Vec<[Term; 2]>,
    /// What else it learns, each between backquotes.
    pub gives: Vec<Phrase>,
    pub then: Argument,
}

pub(crate) enum Argument {
    /// With no branch, what has been supposed cannot be.
    Split(Split, Vec<Branch>),
    /// Nothing is left to show, for this reason.
    Immediate(Phrase),
    /// A judgement is left to derive.
    Goal(Box<Goal>),
    /// The method cannot go on: what is left to show, and why.
    Obstacle(Phrase, Phrase),
}

#[derive(Clone)]
pub(crate) enum Split {
    /// The rules, or the ways to overlap, with which a case begins.
    Start,
    /// By the rule that concludes this judgement.
    Inversion(Term),
    /// The same, where the judgement is the typing of a value.
    CanonicalForms(Term),
    /// By the induction hypothesis for this typing: its subject is a value or takes a step.
    Progress(Term),
    /// The induction hypothesis says that these two steps have one result. It has one branch at most.
    Determinism([Term; 2]),
    /// This side condition has one result, which another premise must share. It has one branch at most.
    Function(Phrase),
    /// By the forms that the grammar gives this constant.
    Forms(Term),
    /// By whether this holds.
    Test(Phrase),
}

/// A judgement to be derived from what its branch knows.
#[derive(Clone)]
pub(crate) struct Goal {
    /// Its system has the branch's assumptions, hypotheses and lemmas as rules, and no other constants.
    pub forest: Forest,
    /// It is a term of that system's own arena. An unknown stands for the result of a step.
    pub judgement: Term,
    /// The derivation, which the checker has passed, or else as much of one as there is.
    pub root: Option<NodeId>,
    /// Why there is no derivation.
    pub failure: Option<Phrase>,
}

impl Argument {
    /// The leaves, from first to last.
    pub fn leaves(&self) -> Vec<&Argument> {
        match self {
            Argument::Split(_, branches) => branches.iter().flat_map(|branch| branch.then.leaves()).collect(),
            _ => vec![self],
        }
    }

    pub fn goals(&self) -> impl Iterator<Item = &Goal> {
        self.leaves()
            .into_iter()
            .filter_map(|leaf| if let Argument::Goal(goal) = leaf { Some(&**goal) } else { None })
    }

    pub fn is_closed(&self) -> bool {
        self.leaves().iter().all(|leaf| match leaf {
            Argument::Goal(goal) => goal.failure.is_none(),
            leaf => !matches!(leaf, Argument::Obstacle(..)),
        })
    }
}

impl Goal {
    /// The nodes of the derivation that use the assumed rule `name`.
    pub fn uses(&self, name: &str) -> Vec<NodeId> {
        let mut nodes = self.forest.distinct(self.root.filter(|_| self.failure.is_none()).as_slice());
        let rule = |node: NodeId| self.forest.rule(node).map(|id| self.forest.system.rule(id));
        nodes.retain(|&node| rule(node).is_some_and(|rule| rule.is_assumed && *rule.name == *name));
        nodes
    }
}
