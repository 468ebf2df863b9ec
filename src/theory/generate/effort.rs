//! How much work has gone into drafts. It is counted and never timed, so that a seed means the same everywhere.

use crate::search::Run;

/// How many rules are tried for one draft.
const FUEL: usize = 3000;
/// What a draft costs by itself, and a run that uses up its budget, in rules tried.
const DRAFT: usize = 10;
const LONG_RUN: usize = 100;
/// The work that may go into one thing that is asked for.
const PATIENCE: usize = 60_000;

#[derive(Default)]
pub(crate) struct Effort {
    /// The rules tried for drafts that came to nothing, and the number of the other drafts.
    wasted: usize,
    drafted: usize,
    spent: usize,
}

impl Effort {
    /// Starts on the next thing that is asked for.
    pub fn renew(&mut self) {
        self.spent = 0;
    }

    pub(super) fn is_spent(&self) -> bool {
        self.spent > PATIENCE
    }

    /// Whether running the rules backwards mostly leads nowhere, as where a context has to be used up.
    pub(super) fn struggles(&self) -> bool {
        self.wasted > 2 * FUEL + 200 * self.drafted
    }

    /// How many rules may be tried for a draft of `size` nodes.
    pub(super) fn fuel(&self, size: usize) -> usize {
        if self.struggles() { 10 * size } else { FUEL }
    }

    pub(super) fn note_draft(&mut self) {
        self.spent += DRAFT;
    }

    pub(super) fn note_backwards(&mut self, tried: usize, has_succeeded: bool) {
        self.spent += tried;
        if has_succeeded { self.drafted += 1 } else { self.wasted += tried }
    }

    pub(super) fn note_run(&mut self, run: &Run) {
        self.spent += if run.status.is_verdict() { 0 } else { LONG_RUN };
    }
}
