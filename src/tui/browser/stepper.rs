//! A trace, one step at a time, with the other steps that could have been taken.

use crate::proof::{Forest, NodeId};
use crate::search::{Run, Trace};
use crate::syntax;
use crate::term::Term;

/// A redex is traced back to the source through at most this many steps.
const TRACEABLE: usize = 200;

pub(super) struct Stepper {
    /// How many steps have been taken. The next is on show, unless this is the end.
    pub at: usize,
    pub is_playing: bool,
    /// The steps that are possible here, and which of them is on show and which the trace takes.
    pub options: Vec<NodeId>,
    pub shown: usize,
    pub taken: usize,
    /// The configuration that each of them leads to, and the last of the trace.
    targets: Vec<Term>,
    end: Term,
}

pub(super) enum Move {
    To(usize),
    /// Another of the possible steps is on show.
    Preview,
    /// The run must go on from this trace instead.
    Branch(Trace),
}

/// Search may derive one step twice, as two nodes.
fn is_same(forest: &Forest, a: NodeId, b: NodeId) -> bool {
    let essence = |step| (forest.terms.args(forest.judgement(step)), forest.rule(step), forest.redex(step).1);
    a == b || essence(a) == essence(b)
}

impl Stepper {
    pub fn new(run: &mut Run, at: usize) -> Option<Stepper> {
        run.search.restart_count();
        let trace = run.trace.as_ref()?;
        let at = at.min(trace.steps.len());
        let (here, step) = (trace.configuration(&mut run.forest, at), trace.steps.get(at).copied());
        let end = trace.configuration(&mut run.forest, trace.steps.len());
        let mut options = match step {
            Some(_) if run.forest.form(here).many => {
                run.search.steps_from(&mut run.forest, here).unwrap_or_default()
            }
            _ => Vec::new(),
        };
        let taken = step.and_then(|step| options.iter().position(|&other| is_same(&run.forest, step, other)));
        match (step, taken) {
            (Some(step), Some(taken)) => options[taken] = step,
            _ => options = step.into_iter().collect(),
        }
        let taken = taken.unwrap_or(0);
        let targets = options.iter().map(|&option| run.forest.after(option)).collect();
        Some(Stepper { at, is_playing: false, options, shown: taken, taken, targets, end })
    }

    /// The step on show.
    pub fn step(&self) -> Option<NodeId> {
        self.options.get(self.shown).copied()
    }

    pub fn has_choice(&self) -> bool {
        self.options.len() > 1
    }

    /// The last row of the table. That is the line after the last step, unless the step on show is not the
    /// trace's, when what would follow it is not known.
    pub fn last_row(&self, run: &Run) -> usize {
        if self.shown == self.taken { run.roots().len() + 1 } else { self.at + 1 }
    }

    /// The step that starts from a row.
    pub fn next(&self, run: &Run, row: usize) -> Option<NodeId> {
        if row == self.at {
            self.step()
        } else {
            run.roots().get(row).copied().filter(|_| row < self.last_row(run))
        }
    }

    /// The configuration after `row` steps, and the last of those steps.
    pub fn row(&self, run: &Run, row: usize) -> Option<(Term, Option<NodeId>)> {
        if row == self.at + 1 {
            return Some((*self.targets.get(self.shown)?, self.step()));
        }
        let steps = run.roots();
        let configuration = steps.get(row).map_or(self.end, |&next| run.forest.judgement(next));
        (row <= steps.len()).then(|| (configuration, row.checked_sub(1).map(|last| steps[last])))
    }

    /// Where the redex came from in the program.
    pub fn span(&self, run: &Run) -> Option<syntax::Span> {
        let (forest, places, trace) = (&run.forest, &run.parsed.occurrences, run.trace.as_ref()?);
        let path = forest.redex_path(self.step().filter(|_| self.at <= TRACEABLE)?);
        let first =
            places.find(places.root, forest.terms.arg(trace.start, forest.form(trace.start).subject))?;
        Some(places.span(places.at(first, &forest.origin(&trace.steps[..self.at], path))?))
    }
}
