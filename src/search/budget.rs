//! What bounds a search, and how another thread watches or stops it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use crate::syntax::Phrase;
use crate::system::{Status, ViewName};
use crate::term::Term;

#[derive(Clone, Debug)]
pub(crate) struct Budget {
    /// Distinct rule applications, those under way included.
    pub applications: u64,
    pub steps: u64,
    pub configurations: u64,
    /// A trace that runs out of budget is cut where it first came back to a configuration.
    pub stops_at_cycle: bool,
    pub watch: Arc<Watch>,
}

impl Budget {
    /// Growing a vector may briefly take twice its size, and all must fit in 4 GB.
    pub const MAX_BYTES: usize = 1_400 << 20;
}

impl Default for Budget {
    fn default() -> Self {
        Budget {
            applications: 10_000_000,
            steps: 10_000,
            configurations: 1_000_000,
            stops_at_cycle: false,
            watch: Arc::default(),
        }
    }
}

/// A budget for each kind of run.
#[derive(Clone, Debug)]
pub(crate) struct Budgets {
    pub derivation: Budget,
    pub trace: Budget,
    pub graph: Budget,
}

impl Budgets {
    pub fn alike(budget: Budget) -> Budgets {
        Budgets { derivation: budget.clone(), trace: budget.clone(), graph: budget }
    }

    pub fn for_view(&self, view: ViewName) -> Budget {
        if view == ViewName::Trace { self.trace.clone() } else { self.derivation.clone() }
    }
}

/// Shared with another thread, which reads a search's progress from it and may cancel the search.
#[derive(Debug, Default)]
pub(crate) struct Watch {
    cancelled: AtomicBool,
    progress: AtomicU64,
}

impl Watch {
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// The rule applications so far.
    pub fn progress(&self) -> u64 {
        self.progress.load(Ordering::Relaxed)
    }

    pub fn report(&self, progress: u64) -> Result<(), Limit> {
        self.progress.store(progress, Ordering::Relaxed);
        if self.cancelled.load(Ordering::Relaxed) { Err(Limit::Cancelled) } else { Ok(()) }
    }
}

/// Why a run ended with no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    Applications(u64),
    Steps(u64),
    Configurations(u64),
    /// A trace was cut at this [`Run::cycle`](super::Run::cycle). It is forced if no step was a choice.
    Cycle {
        cycle: (usize, usize),
        is_forced: bool,
    },
    Memory,
    Integer,
    /// A goal about this subject needs its own derivation.
    Loop(Term),
    /// The goal leaves a subject unknown, and trying shapes for it led nowhere.
    Guessing,
    /// Something that the goal depends on could be neither derived nor refuted.
    Undecided,
    /// Search derived this judgement, and the checker did not pass the step.
    Refused(Term),
    Cancelled,
}

impl Limit {
    pub fn status(self) -> Status {
        if matches!(self, Limit::Undecided | Limit::Refused(_)) { Status::Undecided } else { Status::Limit }
    }

    pub fn phrase(self) -> Phrase {
        let more = "the program may never end; `--limit N` raises the budget";
        match self {
            Limit::Applications(count) => {
                Phrase::new(format!("stopped after {count} rule applications: {more}"))
            }
            Limit::Steps(count) => Phrase::new(format!("stopped after {count} steps: {more}")),
            Limit::Configurations(count) => Phrase::new(format!(
                "stopped after {count} configurations: there may be no end to them; `--limit N` raises the budget"
            )),
            Limit::Cycle { cycle, is_forced: true } => {
                Phrase::new("this never ends: ").then(cycle_phrase(cycle))
            }
            Limit::Cycle { cycle, is_forced: false } => Phrase::new("stopped: ")
                .then(cycle_phrase(cycle))
                .text("; other steps are possible on the way, and the graph shows where they lead"),
            Limit::Memory => Phrase::new("stopped at the memory limit of 1.4 GB: the program may never end"),
            Limit::Integer => Phrase::new("stopped: an integer grew past the limit of about 315,000 digits"),
            Limit::Loop(subject) => Phrase::new("this never ends: deriving the result of ")
                .quoted(subject)
                .text(" needs that very derivation"),
            Limit::Guessing => Phrase::new(
                "stopped: search cannot guess the term that a judgement is about; write it in place of its unknown",
            ),
            Limit::Undecided => {
                Phrase::new("undecided: search found no derivation, but could not rule one out")
            }
            Limit::Refused(judgement) => Phrase::new("undecided: search and the checker disagree about ")
                .quoted(judgement)
                .text(", so that derivation is not shown"),
            Limit::Cancelled => Phrase::new("stopped at your request"),
        }
    }
}

pub(super) fn cycle_phrase((first, back): (usize, usize)) -> Phrase {
    Phrase::new(match first {
        0 => format!("step {back} comes back to the first configuration"),
        _ => format!("step {back} comes back to the configuration after step {first}"),
    })
}
