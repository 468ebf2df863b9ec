//! A rule's patterns, taken apart ahead of time for search. `planner` makes a plan, and `shortcut` follows it.

use crate::term::{Ctor, Sort, Term};

#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    pub(super) term: Term,
    pub(super) form: Form,
}

#[derive(Clone, Debug)]
#[repr(u8)]
pub(super) enum Form {
    Meta {
        slot: usize,
        sort: Sort,
    },
    /// A construct with no arguments.
    Constant,
    /// A construct. The metavariables in the set `binders` name its binders.
    Node {
        head: Ctor,
        binders: u64,
        args: Box<[Pattern]>,
    },
    /// A list and one more item. It is built ahead, but matched in the general way.
    Entry(Ctor, Box<[Pattern; 2]>),
    Other,
}

/// The patterns of a judgement in a rule, each with its slot in the judgement.
#[derive(Clone, Debug, Default)]
pub(crate) struct Parts {
    pub inputs: Box<[(usize, Pattern)]>,
    pub outputs: Box<[(usize, Pattern)]>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Plan {
    pub conclusion: Parts,
    /// One for each premise. That of a side condition is empty.
    pub premises: Box<[Parts]>,
    /// One for each premise: what it looks up, if it does.
    pub(super) lookups: Box<[Option<Lookup>]>,
    /// It opens a binder, or makes a term that may have a flaw, so each of its steps is to be watched.
    pub is_watched: bool,
    pub may_make_flaw: bool,
    /// It is a case of a function or has a negation, so a premise's failure must be a refutation.
    pub needs_certainty: bool,
    /// A later rule may be about the same subject.
    pub overlaps: bool,
}

/// `G(x) = T`: the slots of the list and of the key, and the item.
#[derive(Clone, Debug)]
pub(super) struct Lookup(pub usize, pub usize, pub Pattern);
