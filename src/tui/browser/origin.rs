//! Where the cursor's subject is in the source, kept up to date as the cursor moves.

use crate::search::Run;
use crate::syntax::Span;
use crate::tui::tree::{Cursor, Place};

/// After a jump of more levels than this, the subject is looked for afresh from this far below.
const REACH: usize = 512;

#[derive(Default)]
pub(super) struct Origins {
    /// The depth of the first of `known`.
    depth: usize,
    /// The occurrence of each subject along a path.
    known: Vec<(Place, Option<u32>)>,
}

impl Origins {
    pub fn span(&mut self, run: &Run, cursor: &Cursor) -> Option<Span> {
        let (forest, program, stops) = (&run.forest, &run.parsed.occurrences, cursor.stops());
        self.known.truncate(stops.len().saturating_sub(self.depth));
        while self.known.last().is_some_and(|last| last.0 != stops[self.depth + self.known.len() - 1].place) {
            self.known.pop();
        }
        if self.known.is_empty() || self.depth + self.known.len() + REACH < stops.len() {
            self.depth = cursor.depth().saturating_sub(REACH);
            self.known =
                vec![(stops[self.depth].place, forest.root_occurrence(program, stops[self.depth].node))];
        }
        for pair in stops[self.depth + self.known.len() - 1..].windows(2) {
            let at = self.known.last().and_then(|last| last.1);
            let at = forest.premise_occurrence(program, at, pair[0].node, pair[1].index as usize);
            self.known.push((pair[1].place, at));
        }
        Some(program.span(self.known.last()?.1?))
    }
}
