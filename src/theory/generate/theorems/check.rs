//! The four properties, on one program and on every configuration that it reaches.

use rustc_hash::FxHashSet;

use super::Property;
use super::explore::Exploration;
use crate::proof::{Forest, NodeId};
use crate::search::Run;
use crate::syntax::{Phrase, Printer};
use crate::system::{Status, System, ViewName};
use crate::term::{Term, Terms};
use crate::theory::generate::Program;

/// A term in a sentence is cut to about this many characters.
const MAX_QUOTED: usize = 200;

/// A derivation that is part of the evidence.
pub(crate) struct Exhibit {
    pub title: String,
    pub forest: Forest,
    pub root: NodeId,
}

pub(crate) struct Counterexample {
    pub program: Program,
    /// What goes wrong, in a sentence.
    pub reason: String,
    pub exhibits: Vec<Exhibit>,
    /// The configuration at which it goes wrong, as a program.
    pub later: Option<Program>,
}

pub(super) enum Finding {
    Holds,
    Undecided,
    Fails(Box<Counterexample>),
}

pub(super) fn sentence(forest: &Forest, phrase: &Phrase) -> String {
    Printer { limit: MAX_QUOTED, ..forest.printer() }.phrase(phrase)
}

pub(super) fn exhibit(title: impl Into<String>, forest: &Forest, root: NodeId) -> Exhibit {
    Exhibit { title: title.into(), forest: forest.clone(), root }
}

impl Exploration<'_> {
    /// `None` where it cannot be told.
    pub fn check(&mut self, property: Property, big: Option<&Run>) -> Option<Finding> {
        let failure = match property {
            Property::Progress => self.progress()?,
            Property::Preservation => self.preservation()?,
            Property::Determinism => self.determinism(),
            Property::Agreement => self.agreement(big?)?,
        };
        let failure = failure.map(|found| Finding::Fails(found.into()));
        failure.or(self.is_complete.then_some(Finding::Holds))
    }

    pub(super) fn quoted(&self, state: usize) -> String {
        let forest = &self.run.forest;
        format!("`{}`", sentence(forest, &forest.configuration(self.states[state].configuration)))
    }

    /// The program and the store of a state.
    pub(super) fn parts(&self, state: usize) -> (Term, Option<Term>) {
        let (configuration, forest) = (self.states[state].configuration, &self.run.forest);
        let store = forest.terms.args(self.view.goal).iter().position(|&arg| Some(arg) == self.view.store);
        let part = |slot: usize| forest.terms.arg(configuration, slot);
        (part(forest.form(configuration).subject), store.map(part))
    }

    /// A counterexample that shows the program's type if `typed`, the steps to `state`, and then `more`.
    pub(super) fn evidence(
        &self,
        reason: String,
        typed: bool,
        state: usize,
        more: Vec<Exhibit>,
    ) -> Counterexample {
        let forest = &self.run.forest;
        let typing = typed.then(|| self.program.run(&forest.system, ViewName::Type)).flatten();
        let mut exhibits = Vec::from_iter(
            typing.and_then(|run| Some(exhibit("The program's type", &run.forest, run.root?))),
        );
        let way = std::iter::successors(self.states[state].from, |&(earlier, _)| self.states[earlier].from);
        for (index, &(_, step)) in way.collect::<Vec<_>>().iter().rev().enumerate() {
            exhibits.push(exhibit(format!("Step {}", index + 1), forest, step));
        }
        exhibits.extend(more);
        Counterexample { program: self.program.clone(), reason, exhibits, later: self.as_program(state) }
    }

    pub(super) fn as_program(&self, state: usize) -> Option<Program> {
        let (program, store) = self.parts(state);
        Program::print(&self.run.forest, program, store.filter(|_| self.program.store.is_some()))
    }

    fn outcome(&mut self, state: usize) -> Option<(Status, Option<Term>, Option<Term>)> {
        self.run.outcome(self.view, self.states[state].configuration, self.view.failure).ok()
    }

    fn progress(&mut self) -> Option<Option<Counterexample>> {
        for end in self.ends.clone() {
            if !matches!(self.outcome(end)?.0, Status::Ok | Status::Raised) {
                let reason = format!("the program is well typed, but {} is stuck", self.quoted(end));
                return Some(Some(self.evidence(reason, true, end, Vec::new())));
            }
        }
        Some(None)
    }

    fn determinism(&mut self) -> Option<Counterexample> {
        let (state, one, other) = self.fork?;
        let forest = &self.run.forest;
        let [first, second] = [one, other].map(|step| sentence(forest, &forest.target(step)));
        let label = forest.label(one).map(|label| format!(", with the label `{}`", sentence(forest, &label)));
        let reason = format!(
            "{} steps both to `{first}` and to `{second}`{}",
            self.quoted(state),
            label.unwrap_or_default()
        );
        let more = vec![exhibit("One step", forest, one), exhibit("Another step", forest, other)];
        Some(self.evidence(reason, false, state, more))
    }

    /// What big steps give must be among the outcomes of small steps. If they give nothing, some run must not end well.
    fn agreement(&mut self, big: &Run) -> Option<Option<Counterexample>> {
        if !self.is_complete || !big.status.is_verdict() {
            return None;
        }
        let ends_well = |status| matches!(status, Status::Ok | Status::Raised);
        let ends = self.ends.clone().into_iter().map(|end| self.outcome(end)).collect::<Option<Vec<_>>>()?;
        let (terms, system) = (&self.run.forest.terms, &big.forest.system);
        // A view that reports a fixed result, as for a command, has nothing but its store to compare.
        let value = big.result.filter(|_| {
            big.view.and_then(|view| system.views[view].result).is_some_and(|result| terms.has_meta(result))
        });
        let alike = |ours: Option<Term>, theirs: Option<Term>| {
            ours.zip(theirs)
                .is_none_or(|(ours, theirs)| look_alike(system, (terms, ours), (&big.forest.terms, theirs)))
        };
        let agrees =
            |&(status, result, store): &(Status, Option<Term>, Option<Term>)| match ends_well(big.status) {
                true => status == big.status && alike(result, value) && alike(store, big.store),
                false => !ends_well(status),
            };
        if ends.iter().any(agrees) || ends.is_empty() && !ends_well(big.status) {
            return Some(None);
        }
        let small = match (self.ends.first(), ends.first()) {
            (Some(&end), Some(&(status, ..))) if ends_well(status) => format!("end in {}", self.quoted(end)),
            (Some(&end), _) => format!("are stuck at {}", self.quoted(end)),
            _ => "never end".into(),
        };
        let gives = match big.root.filter(|_| ends_well(big.status)) {
            Some(root) => format!("give `{}`", sentence(&big.forest, &big.forest.outputs(root))),
            None => "give no result".into(),
        };
        let more = Vec::from_iter(big.root.map(|root| exhibit("The big step", &big.forest, root)));
        let reason = format!("big steps {gives}, but small steps {small}");
        let end = self.ends.first().copied().unwrap_or(0);
        Some(Some(Counterexample {
            later: self.states.get(1).and_then(|_| self.as_program(1)),
            ..self.evidence(reason, false, end, more)
        }))
    }
}

/// Whether terms of two arenas are equal as far as can be observed. A closure and a function are not compared.
fn look_alike(system: &System, (left, a): (&Terms, Term), (right, b): (&Terms, Term)) -> bool {
    let is_opaque = |terms: &Terms, term: Term| {
        let is_runtime = system.syntax.notation.production(terms.head(term)).is_some_and(|p| p.runtime);
        !terms.info(term).binders.is_empty()
            || is_runtime && terms.args(term).iter().any(|&arg| terms.list_info(arg).is_some())
    };
    let (mut pairs, mut seen) = (vec![(a, b)], FxHashSet::default());
    while let Some((a, b)) = pairs.pop() {
        if !seen.insert((a, b)) || is_opaque(left, a) && is_opaque(right, b) {
            continue;
        }
        if left.head(a) != right.head(b)
            || left.name_text(a) != right.name_text(b)
            || left.integer_value(a) != right.integer_value(b)
        {
            return false;
        }
        pairs.extend(left.args(a).iter().copied().zip(right.args(b).iter().copied()));
    }
    true
}
