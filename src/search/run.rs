//! Running a view on a program, or proving a judgement: what the commands and the UI ask for.

use std::sync::Arc;

use anyhow::{Result, anyhow, bail};
use num_bigint::BigUint;

use super::budget::cycle_phrase;
use super::problem::Problem;
use super::setup::{self, Bindings, Setup};
use super::{Budget, Derived, Explanation, Limit, Random, Search, Trace, cycle};
use crate::proof::{By, Checker, Forest, Instance, NodeId, Proof, Review, Verdict};
use crate::syntax::{Parsed, Phrase, Reader, Scope, Source};
use crate::system::{Status, System, View, ViewName};
use crate::term::{Sort, Term};

/// The outcome of a view or of `prove`, with all that is needed to show it and to go on from it.
pub(crate) struct Run {
    pub forest: Forest,
    pub search: Search,
    /// The index of the view among the system's, unless a judgement was proved.
    pub view: Option<usize>,
    pub source: Source,
    /// The program, or the judgement, with the places of its parts in `source`.
    pub parsed: Parsed,
    pub status: Status,
    /// The type, the value, or the last term.
    pub result: Option<Term>,
    pub store: Option<Term>,
    /// What the program printed.
    pub output: Option<Term>,
    /// The derivation, perhaps partial. For a trace, that of the step which could not be taken.
    pub root: Option<NodeId>,
    pub trace: Option<Trace>,
    /// What went wrong in `root`.
    pub explanation: Option<Explanation>,
    pub limit: Option<Limit>,
    /// For a trace that did not end: after how many steps a configuration first stood, and after how
    /// many it came back.
    pub cycle: Option<(usize, usize)>,
    /// What was assumed on the user's behalf.
    pub notes: Vec<Phrase>,
    /// Lists that were worked out before the goal and are no part of it, such as a hole context.
    pub tables: Vec<Term>,
    /// Search made its derivations, so of a very large one only the steps near the root have been checked.
    is_found: bool,
}

impl Run {
    /// A run in which nothing has been derived yet.
    pub fn new(forest: Forest, budget: Budget, source: &Source, parsed: Parsed) -> Run {
        let (search, source, status) = (Search::new(budget), source.clone(), Status::Ok);
        let (view, result, store, root, trace, explanation, limit, notes, tables) = Default::default();
        Run {
            forest,
            search,
            view,
            source,
            parsed,
            status,
            result,
            store,
            output: None,
            root,
            trace,
            explanation,
            limit,
            cycle: None,
            is_found: false,
            notes,
            tables,
        }
    }

    /// A reviewed proof as the views and the exports take it. Several roots become a trace.
    pub fn of_proof(proof: &Proof<Search>, review: &Review) -> Run {
        let (forest, source, roots) = (proof.forest.clone(), proof.source.clone(), &review.roots);
        let first = roots.first().map(|&root| forest.judgement(root));
        let parsed = roots.first().and_then(|root| proof.notes.get(root)).map(|note| note.parsed.clone());
        let parsed = parsed.unwrap_or_else(|| Parsed::without_text(Term::ABSENT));
        let status = if review.passes() { Status::Ok } else { Status::Underivable };
        let last = roots.last().map(|&root| forest.judgement(root)).filter(|_| review.passes());
        let result = last.and_then(|last| Some(forest.terms.arg(last, *forest.form(last).outputs.first()?)));
        let trace = first.filter(|_| roots.len() > 1).map(|start| Trace { start, steps: roots.clone() });
        let root = roots.first().copied().filter(|_| trace.is_none());
        Run { status, result, root, trace, ..Run::new(forest, Budget::default(), &source, parsed) }
    }

    /// Derives the judgement written in `source`.
    pub fn prove(system: Arc<System>, source: &Source, budget: Budget) -> Result<Run> {
        let mut forest = Forest::new(system.clone());
        let mut reader =
            Reader { syntax: &system.syntax, terms: &mut forest.terms, scope: &mut Scope::default() };
        let parsed = reader.judgement(source, source.whole())?;
        let goal = parsed.term;
        let mut run = Run::new(forest, budget, source, parsed);
        let view = system
            .views
            .iter()
            .find(|view| system.judgements[view.judgement].ctor == run.forest.terms.head(goal));
        if run.derive(goal, Status::Underivable) {
            let outputs = &run.forest.form(goal).outputs;
            run.result = outputs.first().map(|&slot| run.forest.terms.arg(goal, slot));
            run.result = run.result.map(|term| run.forest.terms.resolve(term));
            let store = view.and_then(|view| {
                run.forest.terms.args(view.goal).iter().position(|&arg| Some(arg) == view.final_store)
            });
            let store = store.filter(|_| view.is_some_and(|view| !view.is_trace()));
            run.store = store.map(|slot| run.forest.terms.resolve(run.forest.terms.arg(goal, slot)));
        }
        Ok(run)
    }

    /// Reads a program and sets the goal of the view `name`, but derives nothing yet. The goal is
    /// `None` if what must come first failed, which the run then shows.
    pub fn prepare(
        system: Arc<System>,
        name: ViewName,
        problem: &Problem,
        budget: Budget,
    ) -> Result<(Run, Option<Term>)> {
        let mut refusal = None;
        for (index, view) in system.views.iter().enumerate().filter(|(_, view)| view.name() == name) {
            let mut forest = Forest::new(system.clone());
            refusal =
                view.otherwise.clone().or(refusal).or(Some(format!("`{name}` does not cover this program")));
            let Some(Setup { parsed, mut bindings, notes }) = setup::read(&mut forest, view, problem)? else {
                continue;
            };
            let mut run = Run {
                view: Some(index),
                notes,
                ..Run::new(forest, budget.clone(), &problem.program, parsed)
            };
            match bindings.all_hold(&mut run.forest, &mut run.search, &view.given) {
                Ok(None) => {
                    let goal = bindings.goal(&mut run.forest);
                    run.tables = bindings.tables(&run.forest, goal);
                    return Ok((run, Some(goal)));
                }
                Ok(Some(Some(goal))) => {
                    run.derive(goal, Status::IllTyped);
                    return Ok((run, None));
                }
                Ok(Some(None)) => {}
                Err(limit) => {
                    run.stop(limit);
                    return Ok((run, None));
                }
            }
        }
        if let Some(message) = refusal {
            return Err(anyhow!(
                problem.program.error(problem.program.trim(problem.program.whole()), message)
            ));
        }
        bail!(
            "the system `{}` has no `view {name}`: `derivo prove` derives any of its judgements",
            system.name
        )
    }

    /// Runs the view `name`, such as `type`, `eval` or `trace`, on a program.
    pub fn view(system: Arc<System>, name: ViewName, problem: &Problem, budget: Budget) -> Result<Run> {
        let (mut run, goal) = Run::prepare(system.clone(), name, problem, budget)?;
        let (Some(goal), Some(view)) = (goal, run.view.map(|index| &system.views[index])) else {
            return Ok(run);
        };
        if view.is_trace() {
            run.follow(Trace { start: goal, steps: Vec::new() }, problem.seed.map(Random));
        } else if run.derive(goal, view.failure) {
            let conclusion = run.forest.terms.resolve(goal);
            run.conclude(view, conclusion, Status::Ok);
            run.explain_derived_error();
        }
        Ok(run)
    }

    /// Makes this the run that goes on from `trace` until no step is left.
    pub fn follow(&mut self, mut trace: Trace, random: Option<Random>) {
        let system = self.forest.system.clone();
        let Some(view) = self.view.map(|index| &system.views[index]) else { return };
        (self.root, self.explanation, self.limit, self.cycle) = (None, None, None, None);
        let chosen = trace.steps.len();
        let ended = self.search.extend(&mut self.forest, &mut trace, random);
        let ended = ended.map_err(|limit| self.look_for_cycle(&mut trace, chosen, limit));
        let ended = match self.checker().spot_fault(&trace.steps) {
            None => ended,
            Some((node, _)) => {
                let first = trace.steps.iter().position(|&step| self.forest.path_to(step, node).is_some());
                trace.steps.truncate(first.unwrap_or(0));
                Err(Limit::Refused(self.forest.judgement(node)))
            }
        };
        let last = trace.configuration(&mut self.forest, trace.steps.len());
        self.conclude(view, last, view.failure);
        if let Err(limit) = ended {
            self.stop(limit);
        } else if self.status == view.failure {
            self.explain_stuck(view, &trace, last);
        }
        (self.trace, self.is_found) = (Some(trace), true);
    }

    /// Sets `cycle` for a trace that met `limit`, and gives what ends it: the cycle, if it is cut there.
    fn look_for_cycle(&mut self, trace: &mut Trace, chosen: usize, limit: Limit) -> Limit {
        if matches!(limit, Limit::Steps(_) | Limit::Applications(_) | Limit::Memory) {
            self.cycle = cycle::first_return(&mut self.forest, trace, chosen);
        }
        let Some(cycle) = self.cycle.filter(|_| self.search.budget.stops_at_cycle) else { return limit };
        trace.steps.truncate(cycle.1);
        Limit::Cycle { cycle, is_forced: self.search.is_forced(&mut self.forest, trace) }
    }

    /// Why the run ended with no answer, and where it came back to a configuration if it went on from there.
    pub fn why_stopped(&self) -> Option<Phrase> {
        Some(match (self.limit?, self.cycle) {
            (Limit::Steps(count), Some(cycle)) => {
                Phrase::new(format!("stopped after {count} steps: ")).then(cycle_phrase(cycle))
            }
            (limit @ Limit::Cycle { .. }, _) | (limit, None) => limit.phrase(),
            (limit, Some(cycle)) => limit.phrase().text("; ").then(cycle_phrase(cycle)),
        })
    }

    fn explain_stuck(&mut self, view: &View, trace: &Trace, last: Term) {
        let mut args = self.forest.terms.args(last).to_vec();
        for &slot in &self.forest.system.clone().judgements[view.judgement].outputs {
            args[slot] = self.forest.terms.unknown(self.forest.terms.info(last).slots[slot], None);
        }
        let goal = self.forest.terms.unshared(self.forest.terms.head(last), &args);
        let Ok((root, mut explanation)) = self.search.explain_failure(&mut self.forest, view.judgement, goal)
        else {
            return;
        };
        let (forest, places) = (&self.forest, &self.parsed.occurrences);
        let (mut node, mut path) = (root, Vec::new());
        for &index in &explanation.path {
            path.extend(forest.subject_path(node, index).unwrap_or_default());
            node = forest.premises(node)[index];
        }
        let first = places.find(places.root, forest.terms.arg(trace.start, forest.form(last).subject));
        let origin = first.and_then(|first| places.at(first, &forest.origin(&trace.steps, path)));
        explanation.span = origin.map(|at| places.span(at));
        (self.root, self.explanation) = (Some(root), Some(explanation));
    }

    /// Says whether `goal` was derived.
    fn derive(&mut self, goal: Term, failure: Status) -> bool {
        match self.search.derive(&mut self.forest, goal) {
            Ok(Derived::Proof(root)) => {
                (self.root, self.is_found) = (Some(root), true);
                return true;
            }
            Ok(Derived::Failure(root, explanation)) => {
                self.status = failure;
                self.blame(root, *explanation);
            }
            Ok(Derived::Undecided(root, explanation)) => {
                self.status = Status::Undecided;
                self.blame(root, *explanation);
            }
            Err(limit) => self.stop(limit),
        }
        false
    }

    fn blame(&mut self, root: NodeId, mut explanation: Explanation) {
        let (places, blamed) = (&self.parsed.occurrences, explanation.blamed());
        // Where a substitution has made the subject, the nearest term that the source still has.
        let lengths = (0..=blamed.len()).rev().take(4);
        let found = lengths.into_iter().find_map(|len| self.forest.occurrence(places, root, &blamed[..len]));
        explanation.span = found.map(|at| places.span(at));
        (self.root, self.explanation) = (Some(root), Some(explanation));
    }

    /// Where a system derives its type errors, points at the first rule that says what the error is.
    fn explain_derived_error(&mut self) {
        let Some(root) = self.root.filter(|_| self.status == Status::IllTyped) else { return };
        let system = self.forest.system.clone();
        let explains = |forest: &Forest, node| {
            forest
                .rule(node)
                .is_some_and(|id| system.cases(id).iter().any(|&id| system.rule(id).explains.is_some()))
        };
        for node in self.forest.distinct(&[root]) {
            let instance = explains(&self.forest, node).then(|| self.instance(node)).flatten();
            if let Some(headline) = instance.and_then(|instance| instance.explanation) {
                let path = self.forest.path_to(root, node).unwrap_or_default();
                return self.blame(root, Explanation { path, headline, ..Explanation::default() });
            }
        }
    }

    pub(super) fn stop(&mut self, limit: Limit) {
        (self.status, self.limit) = (limit.status(), Some(limit));
    }

    fn conclude(&mut self, view: &View, judgement: Term, otherwise: Status) {
        let read = self.outcome(view, judgement, otherwise).and_then(|outcome| {
            (self.status, self.result, self.store) = outcome;
            self.printed(view, judgement)
        });
        match read {
            Ok(output) => self.output = output,
            Err(limit) => self.stop(limit),
        }
    }

    /// The output that `view` reads off a conclusion or a last configuration.
    pub fn printed(&mut self, view: &View, judgement: Term) -> Result<Option<Term>, Limit> {
        let Some(output) = view.output.filter(|_| self.forest.terminal(judgement).is_none()) else {
            return Ok(None);
        };
        let mut bindings = Bindings::of(&mut self.forest, view, judgement);
        bindings.all_hold(&mut self.forest, &mut self.search, &view.then)?;
        Ok(bindings.value(&mut self.forest, output))
    }

    /// What the program printed. A list is in square brackets, however the system writes it.
    pub fn output_phrase(&self) -> Option<Phrase> {
        let (output, terms) = (self.output?, &self.forest.terms);
        if terms.list_info(output).is_none() {
            return Some(Phrase::default().term(output));
        }
        let items = terms.items(output).1.into_iter().enumerate();
        let add = |phrase: Phrase, (at, item)| phrase.text(if at == 0 { "" } else { ", " }).term(item);
        Some(items.fold(Phrase::new("["), add).text("]"))
    }

    /// The status, result and store that `view` reads off a conclusion or a last configuration.
    pub fn outcome(
        &mut self,
        view: &View,
        judgement: Term,
        otherwise: Status,
    ) -> Result<(Status, Option<Term>, Option<Term>), Limit> {
        if let Some(result) = self.forest.terminal(judgement) {
            // The run may end in a bare store.
            let sort = view.store.and_then(|store| self.forest.terms.as_meta(store)).map(|store| store.sort);
            let is_store = sort.is_some_and(|sort| self.forest.terms.is_of(result, sort));
            return Ok((Status::Ok, Some(result), is_store.then_some(result)));
        }
        let mut bindings = Bindings::of(&mut self.forest, view, judgement);
        bindings.all_hold(&mut self.forest, &mut self.search, &view.then)?;
        let form = self.forest.form(judgement);
        let is_final =
            |&sort: &Sort| self.forest.terms.is_of(self.forest.terms.arg(judgement, form.subject), sort);
        let mut status =
            if view.outcomes.is_empty() && form.finals.iter().any(is_final) { Status::Ok } else { otherwise };
        for (candidate, test) in &view.outcomes {
            let test = std::slice::from_ref(test);
            if bindings.clone().all_hold(&mut self.forest, &mut self.search, test)?.is_none() {
                status = *candidate;
                break;
            }
        }
        let [result, store] =
            [view.result, view.final_store].map(|pattern| bindings.value(&mut self.forest, pattern?));
        Ok((status, result, store))
    }

    /// The derivations: one for each step of a trace, or else the only one.
    pub fn roots(&self) -> &[NodeId] {
        self.trace.as_ref().map_or(self.root.as_slice(), |trace| &trace.steps)
    }

    /// The rule applications in the unfolded tree, or in all steps together.
    pub fn nodes(&self) -> BigUint {
        self.forest.exact_size(self.roots())
    }

    pub fn checker(&mut self) -> Checker<'_> {
        Checker { forest: &mut self.forest, decide: &mut self.search }
    }

    /// Checks what is about to be written of a very large derivation: the `most` nodes nearest to the roots.
    /// A run that does not pass loses its derivations.
    pub fn check_up_to(&mut self, most: usize) {
        let mut roots = if self.is_found { self.roots().to_vec() } else { Vec::new() };
        // An excerpt of a trace shows both its ends.
        let last = roots.len().min(most / 2);
        roots.rotate_right(last);
        if let Some((node, _)) = self.checker().fault_near(&roots, most) {
            (self.root, self.trace, self.result, self.store, self.output) = Default::default();
            self.stop(Limit::Refused(self.forest.judgement(node)));
        }
    }

    /// Whether search gave `node` as derived, and the checker does not pass it.
    pub fn is_refused(&mut self, node: NodeId) -> bool {
        let is_claimed =
            self.is_found && matches!(self.forest.by(node), By::Rule(_)) && !self.forest.has_unknown(node);
        is_claimed && self.checker().verdict(node) != Verdict::Correct
    }

    pub fn instance(&mut self, node: NodeId) -> Option<Instance> {
        self.checker().instance(node)
    }
}
