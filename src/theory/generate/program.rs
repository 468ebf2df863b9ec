//! A generated program, what is asked of one, and how its size is measured.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::{is_judged, places};
use crate::proof::Forest;
use crate::search::{Budget, Problem, Run};
use crate::syntax::{Printer, Source};
use crate::system::{RuleId, System, ViewName};
use crate::term::Term;

/// No generated program is longer than this.
pub(super) const MAX_TEXT: usize = 2000;

/// A program as a user would write it.
#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub text: String,
    /// What `--store` would give.
    pub store: Option<String>,
    /// What it is meant to teach, if it is from a family. Two programs may be equal and differ in this.
    pub lesson: Option<Lesson>,
}

/// The point of an exercise.
#[derive(Clone, Debug)]
pub(crate) struct Lesson {
    /// The sentence to show with the solution.
    pub text: String,
    /// A variant, such as `dynamic`, under which the program ends differently.
    pub contrast: Option<String>,
}

impl PartialEq for Program {
    fn eq(&self, other: &Program) -> bool {
        (&self.text, &self.store) == (&other.text, &other.store)
    }
}

impl Eq for Program {}

impl Hash for Program {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.text, &self.store).hash(state);
    }
}

impl Program {
    pub fn new(text: String, store: Option<String>) -> Program {
        Program { text, store, lesson: None }
    }

    pub(super) fn print(forest: &Forest, program: Term, store: Option<Term>) -> Option<Program> {
        let printer = Printer { limit: MAX_TEXT + 1, ..forest.printer() };
        let text = printer.text(program);
        (text.len() <= MAX_TEXT).then(|| Program::new(text, store.map(|store| printer.text(store))))
    }

    pub fn problem(&self) -> Problem {
        let store = self.store.as_ref().map(|text| Source::new("<store>", text));
        Problem { store, ..Problem::new(Source::new("<program>", &self.text)) }
    }

    /// Runs a view within a budget that suits small programs. `None` if the view does not cover it.
    pub fn run(&self, system: &Arc<System>, view: ViewName) -> Option<Run> {
        Run::view(system.clone(), view, &self.problem(), small_budget()).ok()
    }
}

/// Generated programs are small, so one that needs more than this most likely never ends.
pub(crate) fn small_budget() -> Budget {
    Budget { applications: 3000, steps: 60, configurations: 200, ..Budget::default() }
}

/// What a program should be like.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    /// The view whose derivations are meant. It has to succeed.
    pub view: ViewName<'a>,
    /// The rule applications in them.
    pub size: usize,
    /// Rules for them to use: at least one of these, and as many as can be.
    pub rules: &'a [RuleId],
}

/// The constructs of the program of `run`, without its annotations.
pub(super) fn constructs(run: &Run) -> usize {
    let parts = places(&run.forest.terms, run.parsed.term);
    parts.iter().filter(|part| is_judged(&run.forest.system, part.sort)).count()
}

/// The rule applications in the derivations of `run`.
pub(crate) fn nodes(run: &Run) -> usize {
    run.roots().iter().fold(0, |sum, &root| sum.saturating_add(run.forest.size(root)))
}
