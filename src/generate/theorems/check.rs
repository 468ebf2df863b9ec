//! The four properties, on one program and on every configuration that it reaches.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Property;
use crate::generate::{Program, opened, replaced, rules_used, small_budget, typing, view_named};
use crate::proof::{Forest, NodeId};
use crate::search::{Budget, Derived, Run, Search, Trace};
use crate::syntax::{Phrase, Printer};
use crate::system::{RuleId, Status, System, View};
use crate::term::{Term, Terms};

/// How many configurations of one program are looked at.
const MAX_STATES: usize = 80;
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

pub(super) struct Tester {
    system: Arc<System>,
    pub exercised: FxHashSet<RuleId>,
}

/// A configuration, and the state and step that first led to it.
struct State {
    configuration: Term,
    from: Option<(usize, NodeId)>,
}

/// The small steps of one program.
struct Exploration<'a> {
    program: &'a Program,
    view: &'a View,
    /// The goal that types the first configuration, where that is not the typing of the program.
    assignment: Option<Term>,
    run: Run,
    states: Vec<State>,
    /// The states that take no step.
    ends: Vec<usize>,
    /// Two steps from one state that lead to different ones.
    fork: Option<(usize, NodeId, NodeId)>,
    is_complete: bool,
}

impl Tester {
    pub fn new(system: Arc<System>) -> Self {
        Tester { system, exercised: FxHashSet::default() }
    }

    pub fn note(&mut self, forest: &Forest, roots: &[NodeId]) {
        self.exercised.extend(rules_used(forest, roots));
    }

    pub fn why_untested(&self, property: Property) -> Option<&'static str> {
        let system = &*self.system;
        if view_named(system, "trace").is_none() {
            return Some("the system has no small steps");
        }
        match (property, view_named(system, "type")) {
            (Property::Progress | Property::Preservation, None) => Some("the system has no typing"),
            (Property::Preservation, _) => configuration_typing(system)
                .is_none()
                .then_some("no view types the configurations of small steps"),
            (Property::Agreement, _) => {
                view_named(system, "eval").is_none().then_some("the system has no big steps")
            }
            _ => None,
        }
    }

    /// What `program` says of each property that the system has and that is `wanted`.
    pub fn examine(
        &mut self,
        program: &Program,
        wanted: impl Fn(Property) -> bool,
    ) -> Vec<(Property, Finding)> {
        let system = self.system.clone();
        let mut exploration = self.explore(&system, program, "trace");
        let assignment = configuration_typing(&system)
            .filter(|view| view.name != "type" && wanted(Property::Preservation));
        let mut assigned = assignment.map(|view| self.explore(&system, program, &view.name));
        let big = program.run(&system, "eval");
        if let Some(big) = big.as_ref().filter(|big| big.explanation.is_none()) {
            self.note(&big.forest, big.roots());
        }
        let properties = Property::ALL
            .into_iter()
            .filter(|&property| wanted(property) && self.why_untested(property).is_none());
        let mut check = |property| {
            let assigned = assigned.as_mut().filter(|_| property == Property::Preservation);
            assigned.unwrap_or(&mut exploration).as_mut()?.check(property, big.as_ref())
        };
        properties.map(|property| (property, check(property).unwrap_or(Finding::Undecided))).collect()
    }

    /// Takes every step from the subject of the goal that the view `from` sets.
    fn explore<'a>(
        &mut self,
        system: &'a Arc<System>,
        program: &'a Program,
        from: &str,
    ) -> Option<Exploration<'a>> {
        let (mut run, goal) = Run::prepare(system.clone(), from, &program.problem(), small_budget()).ok()?;
        let (mut view, mut start, mut assignment) = (&system.views[run.view?], goal?, None);
        if !view.is_trace() {
            (view, assignment) = (view_named(system, "trace")?, goal);
            let (forest, step) = (&mut run.forest, &system.judgements[view.judgement]);
            let mut args = vec![Term::ABSENT; 1 + step.outputs.len()];
            args[step.subject] = forest.terms.arg(start, forest.form(start).subject);
            start = forest.terms.unshared(step.ctor, &args);
        }
        let mut states = vec![State { configuration: start, from: None }];
        let mut seen = FxHashSet::from_iter([identity(&mut run.forest, start)]);
        let (mut ends, mut fork, mut taken, mut next) = (Vec::new(), None, Vec::new(), 0);
        while next < states.len().min(MAX_STATES) {
            let Ok(steps) = run.search.steps_from(&mut run.forest, states[next].configuration) else { break };
            let mut first = None;
            for &step in &steps {
                let configuration = Trace::after(&mut run.forest, step);
                let target = identity(&mut run.forest, configuration);
                let (other, other_target) = first.get_or_insert_with(|| (step, target.clone()));
                fork = fork.or((*other_target != target).then_some((next, *other, step)));
                if seen.insert(target) {
                    states.push(State { configuration, from: Some((next, step)) });
                }
            }
            ends.extend(steps.is_empty().then_some(next));
            taken.extend(steps);
            next += 1;
        }
        self.note(&run.forest, &taken);
        let is_complete = next == states.len();
        Some(Exploration { program, view, assignment, run, states, ends, fork, is_complete })
    }
}

/// The view whose judgement types what small steps work on. That is `type`, unless programs are elaborated
/// first: then it is a further view that gives a type to the elaborated terms.
fn configuration_typing(system: &System) -> Option<&View> {
    let (steps, types, signature) =
        (view_named(system, "trace")?, view_named(system, "type")?, system.terms.signature());
    let subject = |view: &View| signature.root(typing::subject_sort(system, view));
    let result =
        |view: &View| view.result.map(|result| signature.root(typing::sort_of(&system.terms, result)));
    let parts = system.judgements[steps.judgement].inputs.len();
    if subject(types) == subject(steps) {
        return (parts == 1 + usize::from(steps.store.is_some() && types.store.is_some())).then_some(types);
    }
    system
        .views
        .iter()
        .find(|view| parts == 1 && subject(view) == subject(steps) && result(view) == result(types))
}

/// What tells one configuration from another.
fn identity(forest: &mut Forest, configuration: Term) -> Vec<Term> {
    let inputs = forest.form(configuration).inputs.clone();
    inputs.iter().map(|&slot| forest.terms.canonical(forest.terms.arg(configuration, slot))).collect()
}

fn sentence(forest: &Forest, phrase: &Phrase) -> String {
    Printer { limit: MAX_QUOTED, ..forest.printer() }.phrase(phrase)
}

fn exhibit(title: impl Into<String>, forest: &Forest, root: NodeId) -> Exhibit {
    Exhibit { title: title.into(), forest: forest.clone(), root }
}

impl Exploration<'_> {
    /// `None` where it cannot be told.
    fn check(&mut self, property: Property, big: Option<&Run>) -> Option<Finding> {
        let failure = match property {
            Property::Progress => self.progress()?,
            Property::Preservation => self.preservation()?,
            Property::Determinism => self.determinism(),
            Property::Agreement => self.agreement(big?)?,
        };
        let failure = failure.map(|found| Finding::Fails(found.into()));
        failure.or(self.is_complete.then_some(Finding::Holds))
    }

    fn quoted(&self, state: usize) -> String {
        let forest = &self.run.forest;
        format!("`{}`", sentence(forest, &forest.inputs(self.states[state].configuration)))
    }

    /// The program and the store of a state.
    fn parts(&self, state: usize) -> (Term, Option<Term>) {
        let (configuration, forest) = (self.states[state].configuration, &self.run.forest);
        let store = forest.terms.args(self.view.goal).iter().position(|&arg| Some(arg) == self.view.store);
        let part = |slot: usize| forest.terms.arg(configuration, slot);
        (part(forest.form(configuration).subject), store.map(part))
    }

    /// A counterexample that shows the program's type if `typed`, the steps to `state`, and then `more`.
    fn evidence(&self, reason: String, typed: bool, state: usize, more: Vec<Exhibit>) -> Counterexample {
        let forest = &self.run.forest;
        let typing = typed.then(|| self.program.run(&forest.system, "type")).flatten();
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

    fn as_program(&self, state: usize) -> Option<Program> {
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

    fn typing_goal(&mut self, state: usize) -> Option<Term> {
        let (program, store) = self.parts(state);
        let forest = &mut self.run.forest;
        let Some(goal) = self.assignment else {
            return typing::goal(forest, &mut self.run.search, program, store);
        };
        let (goal, slot) = (opened(forest, goal), forest.form(goal).subject);
        Some(replaced(&mut forest.terms, goal, &[slot], program))
    }

    fn preservation(&mut self) -> Option<Option<Counterexample>> {
        // Typing has a budget of its own, whatever the steps have spent.
        self.run.search = Search::new(Budget { applications: 40_000, ..small_budget() });
        let start = self.typing_goal(0)?;
        let Derived::Proof(_) = self.run.search.derive(&mut self.run.forest, start).ok()? else {
            return None;
        };
        let (start, form) = (self.run.forest.terms.resolve(start), self.run.forest.form(start).clone());
        let mark = self.run.forest.terms.mark();
        for state in 1..self.states.len() {
            self.run.forest.terms.undo(mark);
            let open = self.typing_goal(state)?;
            let (forest, search) = (&mut self.run.forest, &mut self.run.search);
            let mut args = forest.terms.args(open).to_vec();
            form.outputs.iter().for_each(|&slot| args[slot] = forest.terms.arg(start, slot));
            let goal = forest.terms.unshared(form.ctor, &args);
            if search.find(forest, goal).ok()?.is_some() {
                continue;
            }
            // Where search can miss a derivation, that it found none shows nothing.
            if form.incomplete {
                return None;
            }
            let result = |forest: &mut Forest, goal: Term| {
                let output =
                    form.outputs.first().map(|&slot| forest.terms.resolve(forest.terms.arg(goal, slot)));
                output
                    .map_or("a type".into(), |output| sentence(forest, &Phrase::new("type ").quoted(output)))
            };
            let before = result(forest, start);
            let (after, root) = match search.derive(forest, open).ok()? {
                Derived::Proof(root) => (result(forest, open), root),
                Derived::Failure(root, _) => ("no type".into(), root),
            };
            let more = vec![exhibit("The type afterwards", forest, root)];
            let reason = format!(
                "the program has {before}, but it steps to {}, which has {after}",
                self.quoted(state)
            );
            let later = self.states[state].from.and_then(|(earlier, _)| self.as_program(earlier));
            return Some(Some(Counterexample { later, ..self.evidence(reason, true, state, more) }));
        }
        Some(None)
    }

    fn determinism(&mut self) -> Option<Counterexample> {
        let (state, one, other) = self.fork?;
        let forest = &self.run.forest;
        let [first, second] = [one, other].map(|step| sentence(forest, &forest.outputs(step)));
        let reason = format!("{} steps both to `{first}` and to `{second}`", self.quoted(state));
        let more = vec![exhibit("One step", forest, one), exhibit("Another step", forest, other)];
        Some(self.evidence(reason, false, state, more))
    }

    /// What big steps give must be among the outcomes of small steps. If they give nothing, some run must not end well.
    fn agreement(&mut self, big: &Run) -> Option<Option<Counterexample>> {
        if !self.is_complete || big.status == Status::Limit {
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
