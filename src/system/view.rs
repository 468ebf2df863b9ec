//! Views: what `type`, `eval` and `trace` ask of a program, and how to read the answer.

use std::fmt;

use super::file::Text;
use super::{Metas, Premise};
use crate::term::Term;

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Ok,
    Raised,
    IllTyped,
    Stuck,
    Underivable,
    /// Search found no derivation, and could not rule one out.
    Undecided,
    Limit,
}

impl Status {
    const DECLARED: [Status; 5] =
        [Status::Ok, Status::Raised, Status::IllTyped, Status::Stuck, Status::Underivable];

    pub fn word(self) -> &'static str {
        match self {
            Status::Ok => "ok",
            Status::Raised => "raised",
            Status::IllTyped => "ill-typed",
            Status::Stuck => "stuck",
            Status::Underivable => "underivable",
            Status::Undecided => "undecided",
            Status::Limit => "limit",
        }
    }

    pub(super) fn named(word: &Text) -> Option<Status> {
        Self::DECLARED.into_iter().find(|status| status.word() == word.as_str())
    }

    /// Whether it says that there is a derivation, or that there is none.
    pub fn is_verdict(self) -> bool {
        !matches!(self, Status::Undecided | Status::Limit)
    }

    pub fn exit_code(self) -> u8 {
        match self {
            Status::Ok | Status::Raised => 0,
            Status::IllTyped | Status::Stuck | Status::Underivable => 1,
            Status::Undecided | Status::Limit => 3,
        }
    }
}

/// What follows `view` in a rule file. Three names have a meaning of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ViewName<'a> {
    Type,
    Eval,
    Trace,
    /// A further judgement about programs, such as `elaborate`.
    Other(&'a str),
}

impl<'a> ViewName<'a> {
    pub const STANDARD: [ViewName<'static>; 3] = [ViewName::Type, ViewName::Eval, ViewName::Trace];

    pub fn new(name: &'a str) -> Self {
        Self::STANDARD.into_iter().find(|view| view.as_str() == name).unwrap_or(ViewName::Other(name))
    }

    pub fn as_str(self) -> &'a str {
        match self {
            ViewName::Type => "type",
            ViewName::Eval => "eval",
            ViewName::Trace => "trace",
            ViewName::Other(name) => name,
        }
    }
}

impl fmt::Display for ViewName<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

#[derive(Clone, Debug)]
pub(crate) struct View {
    pub(super) name: String,
    pub title: String,
    pub metas: Metas,
    /// The forms that a program may have, each a pattern.
    pub programs: Vec<Term>,
    /// The metavariables that `--context`, `--store` and `--input` give.
    pub context: Option<Term>,
    pub store: Option<Term>,
    pub input: Option<Term>,
    /// With no store given, the item that each location of the program starts with.
    pub default: Option<Term>,
    /// The view does not cover a program with one of these in it.
    pub excluded: Vec<Term>,
    /// What must hold before the goal is set.
    pub given: Vec<Premise>,
    pub goal: Term,
    pub judgement: usize,
    /// What is worked out afterwards: for a trace, from the goal's inputs at the last step.
    pub then: Vec<Premise>,
    pub result: Option<Term>,
    pub final_store: Option<Term>,
    /// What the program has printed.
    pub output: Option<Term>,
    /// The first of these that holds gives the status.
    pub outcomes: Vec<(Status, Premise)>,
    /// The status when the goal has no derivation.
    pub failure: Status,
    /// What to say when a side condition under `given` does not hold.
    pub otherwise: Option<String>,
    /// What a step must keep, where that is not just the type.
    pub preserves: Vec<Preserved>,
    /// The slot of the goal that holds a store typing, which a step may extend.
    pub grows: Option<usize>,
}

impl View {
    pub fn name(&self) -> ViewName<'_> {
        ViewName::new(&self.name)
    }

    /// Whether its goal is a step, to be taken again and again.
    pub fn is_trace(&self) -> bool {
        self.name() == ViewName::Trace
    }

    /// Whether a step need not keep this part of the goal, as a line says how it may change.
    pub fn may_change(&self, slot: usize) -> bool {
        self.preserves
            .iter()
            .flat_map(|line| &line.parts)
            .any(|part| part.is_after && part.slot == Some(slot))
    }
}

/// What must hold of each step.
#[derive(Clone, Debug)]
pub(crate) struct Preserved {
    pub premise: Premise,
    pub parts: Vec<Part>,
}

/// What a metavariable of such a line stands for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Part {
    pub meta: Term,
    /// Its place in the typing goal. With none, it is the store of the configuration.
    pub slot: Option<usize>,
    /// It has a prime.
    pub is_after: bool,
}
