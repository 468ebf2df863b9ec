//! A calculation: a chain of equations, and the value that it ends in.

use std::sync::Arc;

use crate::search::Run;
use crate::syntax::{Notation, Phrase};
use crate::system::System;
use crate::term::{Term, Terms};

/// The working stops after this many lines, or once they have this many subterms together.
pub(super) const MAX_LINES: usize = 200;

pub(super) const MAX_SUBTERMS: u64 = 6_000;

/// One side of an equation, and why it equals the side before.
pub(crate) struct Equation {
    pub side: Phrase,
    pub reasons: Vec<Phrase>,
    /// Lines were left out before it.
    pub follows_gap: bool,
}

#[derive(Clone)]
pub(crate) enum Value {
    Term(Term),
    /// Sorted by their spelling.
    Names(Vec<Term>),
}

pub(crate) struct Calculation {
    pub system: Arc<System>,
    pub terms: Terms,
    /// The system's, with a way to print each thing that is yet to be worked out.
    pub(super) notation: Notation,
    /// The first is the expression itself, and the last its value.
    pub lines: Vec<Equation>,
    pub value: Value,
    /// Each bound name that would have captured, and what it was renamed to.
    pub renamed: Vec<(Term, Term)>,
    /// What the value was compared with, and whether they are equal.
    pub compared: Option<(Value, bool)>,
    pub notes: Vec<String>,
    /// The subterms of the lines so far.
    pub(super) shown: u64,
}

pub(crate) enum Worked {
    Out(Box<Calculation>),
    /// A function has no value there, or search stopped. The run says why.
    Failed(Box<Run>),
}
