//! Every configuration that a program can reach, breadth first.

use std::sync::Arc;

use anyhow::Result;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Budget, Limit, Problem, Run, Trace};
use crate::proof::{Forest, NodeId};
use crate::system::{Premise, Status, System, Test, ViewName};
use crate::term::{Age, ByAge, Kind, SortSet, Term, Visit};

/// A configuration with no step.
#[derive(Clone, Copy, Debug)]
pub(crate) struct End {
    pub state: usize,
    /// Final if it exits with 0, and otherwise stuck.
    pub status: Status,
}

/// The steps of this many states are checked as they are found. Others are checked when they are shown.
const CHECKED_STATES: usize = 2_000;

type Inputs = SmallVec<[Term; 3]>;

/// Configurations that differ only in bound or fresh names are one state.
#[derive(Default)]
pub(crate) struct Graph {
    /// The start is the first.
    pub states: Vec<Term>,
    /// The states below this index have their successors.
    pub explored: usize,
    pub ends: Vec<End>,
    pub has_cycle: bool,
    /// The successors of all states, and where those of each end.
    targets: Vec<u32>,
    bounds: Vec<u32>,
    /// Where steps have labels: a state, a successor and a step, for each label that leads there.
    labelled: Vec<(u32, u32, NodeId)>,
    /// The state from which each was first reached.
    parents: Vec<u32>,
    index: ByAge<FxHashMap<Inputs, u32>>,
    /// The sorts of names that rules make up, and those names of the start, which are not fresh.
    fresh_sorts: SortSet,
    given: FxHashSet<Term>,
}

impl Graph {
    /// The run is that of the `trace` view. It holds the terms, and says whether a budget was reached.
    pub fn explore(system: Arc<System>, problem: &Problem, budget: Budget) -> Result<(Run, Graph)> {
        let (mut run, start) = Run::prepare(system.clone(), ViewName::Trace, problem, budget)?;
        let mut graph = Graph::default();
        let Some(start) = start else { return Ok((run, graph)) };
        for premise in system.rules.iter().flat_map(|rule| &rule.premises) {
            if let Premise::Condition(condition) = premise
                && let Test::Fresh { name, .. } = condition.test
            {
                graph.fresh_sorts |= system.terms.as_meta(name).map_or(0, |meta| meta.sort.bit());
            }
        }
        graph.fresh_sorts &= !system.terms.signature().variables;
        graph.given = run.forest.terms.subterms(&[start], |_| true).into_iter().collect();
        graph.state_of(&mut run.forest, start, 0);
        if let Err(limit) = graph.grow(&mut run) {
            run.stop(limit);
        }
        graph.has_cycle = graph.finds_cycle();
        Ok((run, graph))
    }

    fn grow(&mut self, run: &mut Run) -> Result<(), Limit> {
        let system = run.forest.system.clone();
        let view = &system.views[run.view.unwrap_or(0)];
        let most = run.search.budget.configurations;
        while let Some(&state) = self.states.get(self.explored) {
            // The budget of rule applications is for each configuration.
            run.search.restart_count();
            let steps = match self.explored < CHECKED_STATES {
                true => run.search.steps_from(&mut run.forest, state)?,
                false => run.search.unchecked_steps_from(&mut run.forest, state)?,
            };
            if steps.is_empty() {
                self.ends
                    .push(End { state: self.explored, status: run.outcome(view, state, view.failure)?.0 });
            }
            let (first, mut edges, mut seen) = (self.targets.len(), Vec::new(), FxHashSet::default());
            for step in steps {
                let next = run.forest.after(step);
                let target = self.state_of(&mut run.forest, next, self.explored);
                if self.states.len() as u64 > most {
                    self.states.pop();
                    self.targets.truncate(first);
                    return Err(Limit::Configurations(most));
                }
                if !self.targets[first..].contains(&target) {
                    self.targets.push(target);
                }
                let label = run.forest.label_key(step);
                if !label.is_empty() && seen.insert((target, label)) {
                    edges.push((self.explored as u32, target, step));
                }
            }
            self.labelled.append(&mut edges);
            self.bounds.push(self.targets.len() as u32);
            self.explored += 1;
            run.search.budget.watch.report(self.states.len() as u64)?;
            if run.forest.bytes() > Budget::MAX_BYTES {
                return Err(Limit::Memory);
            }
        }
        Ok(())
    }

    fn state_of(&mut self, forest: &mut Forest, configuration: Term, parent: usize) -> u32 {
        let key = self.key(forest, configuration);
        *self.index.part(Age::of(&key)).entry(key).or_insert_with(|| {
            self.states.push(configuration);
            self.parents.push(parent as u32);
            self.states.len() as u32 - 1
        })
    }

    /// The inputs of a configuration, with fresh names numbered as they are reached from the program.
    fn key(&self, forest: &mut Forest, configuration: Term) -> Inputs {
        if let Some(result) = forest.terminal(configuration) {
            return [Term::ABSENT, forest.terms.canonical(result)].into_iter().collect();
        }
        let form = forest.form(configuration);
        let mut inputs: Inputs =
            form.inputs.iter().map(|&slot| forest.terms.arg(configuration, slot)).collect();
        let terms = &mut forest.terms;
        let is_fresh = |terms: &crate::term::Terms, term: Term| {
            terms.kind(term) == Kind::Name
                && terms.info(term).sort.bit() & self.fresh_sorts != 0
                && !self.given.contains(&term)
        };
        let (stores, programs): (Inputs, Inputs) =
            inputs.iter().copied().partition(|&input| terms.list_info(input).is_some());
        let mut cells: Vec<Term> = stores.iter().flat_map(|&store| terms.items(store).1).collect();
        cells.retain(|&cell| !terms.args(cell).is_empty());
        if self.fresh_sorts != 0 && cells.iter().any(|&cell| is_fresh(terms, terms.arg(cell, 0))) {
            let (mut unreached, old): (Vec<Term>, Vec<Term>) =
                cells.iter().partition(|&&cell| is_fresh(terms, terms.arg(cell, 0)));
            // What nothing points to is taken in the order of its contents.
            unreached.sort_by_key(|&cell| std::cmp::Reverse(terms.args(cell).last().copied()));
            let (mut roots, mut renamed) = ([&programs[..], &old].concat(), FxHashMap::default());
            while !roots.is_empty() || !unreached.is_empty() {
                roots.extend(unreached.pop_if(|_| roots.is_empty()));
                for name in terms.subterms(&std::mem::take(&mut roots), |_| true) {
                    if is_fresh(terms, name) && !renamed.contains_key(&name) {
                        renamed.insert(name, terms.name(terms.head(name), &format!("%{}", renamed.len())));
                        let cell = unreached.iter().position(|&cell| terms.arg(cell, 0) == name);
                        roots.extend(cell.map(|at| unreached.remove(at)));
                    }
                }
            }
            for input in &mut inputs {
                *input = terms.rewrite(*input, |_, term| {
                    renamed.get(&term).map_or(Visit::Descend(term, 0), |&new| Visit::Replace(new))
                });
            }
        }
        inputs.into_iter().map(|input| terms.canonical(input)).collect()
    }

    /// The distinct states that one step leads to.
    pub fn successors(&self, state: usize) -> &[u32] {
        let Some(&end) = self.bounds.get(state) else { return &[] };
        &self.targets[state.checked_sub(1).map_or(0, |before| self.bounds[before] as usize)..end as usize]
    }

    /// Each edge from `state` as a step and its target, if steps have labels.
    pub fn labelled_edges(&self, state: usize) -> impl Iterator<Item = (NodeId, u32)> {
        let first = self.labelled.partition_point(|edge| (edge.0 as usize) < state);
        self.labelled[first..]
            .iter()
            .take_while(move |edge| edge.0 as usize == state)
            .map(|edge| (edge.2, edge.1))
    }

    /// Steps with different labels are different edges, wherever they lead.
    pub fn edge_count(&self) -> usize {
        self.targets.len().max(self.labelled.len())
    }

    /// Peels off states that nothing leads to. Whatever is left lies on or after a cycle.
    fn finds_cycle(&self) -> bool {
        let mut incoming = vec![0u32; self.states.len()];
        self.targets.iter().for_each(|&target| incoming[target as usize] += 1);
        let mut free: Vec<usize> = (0..incoming.len()).filter(|&state| incoming[state] == 0).collect();
        while let Some(state) = free.pop() {
            for &target in self.successors(state) {
                incoming[target as usize] -= 1;
                free.extend((incoming[target as usize] == 0).then_some(target as usize));
            }
        }
        incoming.iter().any(|&count| count > 0)
    }

    /// Each step from `state`, with its derivation and the state that it leads to.
    pub fn steps(&self, run: &mut Run, state: usize) -> Vec<(NodeId, usize)> {
        self.steps_from(run, self.states[state])
    }

    fn steps_from(&self, run: &mut Run, configuration: Term) -> Vec<(NodeId, usize)> {
        run.search.restart_count();
        let steps = run.search.steps_from(&mut run.forest, configuration).unwrap_or_default();
        let with_target = |step: NodeId| {
            let next = run.forest.after(step);
            let key = self.key(&mut run.forest, next);
            let target = *self.index.get(Age::of(&key))?.get(&key)? as usize;
            (target < self.states.len()).then_some((step, target))
        };
        steps.into_iter().filter_map(with_target).collect()
    }

    /// A shortest sequence of steps from the start to `state`.
    pub fn schedule(&self, run: &mut Run, state: usize) -> Trace {
        let back = std::iter::successors(Some(state), |&state| Some(self.parents[state] as usize));
        let route: Vec<usize> = back.take_while(|&state| state != 0).collect();
        self.along(run, route.into_iter().rev())
    }

    /// The steps from the start through the states of `route`, each a successor of the one before.
    pub fn along(&self, run: &mut Run, route: impl Iterator<Item = usize>) -> Trace {
        let mut trace = Trace { start: self.states[0], steps: Vec::new() };
        for next in route {
            let configuration = trace.configuration(&mut run.forest, trace.steps.len());
            let step = self.steps_from(run, configuration).into_iter().find(|&(_, target)| target == next);
            trace.steps.extend(step.map(|(step, _)| step));
        }
        trace
    }
}
