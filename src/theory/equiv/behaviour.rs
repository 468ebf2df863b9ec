//! All that one program can do from one start, as far as a budget allows.

use anyhow::Result;
use rustc_hash::FxHashSet;

use super::labels::Edges;
use super::outcome::{Ending, Outcome};
use super::pair::Pair;
use crate::search::{Budget, Graph, Limit, Problem, Run};
use crate::system::{Status, System, View, ViewName};
use crate::term::{CtorInfo, Kind, Term};

/// A big step gets this many rule applications for each configuration that small steps would get.
const APPLICATIONS: u64 = 20;

pub(super) struct Behaviour {
    pub run: Run,
    /// It is empty for a big step.
    pub graph: Graph,
    /// Each with the state where it is reached.
    pub outcomes: Vec<(Outcome, usize)>,
    /// There are no other outcomes.
    pub is_complete: bool,
    pub edges: Option<Edges>,
}

/// Goes depth first from the start, and shows `visit` each step that comes back to a state on the way:
/// the states so far, and that one. Every set of states that can be gone round has such a step.
pub(super) fn returns(graph: &Graph, mut visit: impl FnMut(&[(usize, usize)], usize)) {
    let (mut seen, mut on_path) = (vec![false; graph.states.len()], vec![false; graph.states.len()]);
    let mut path = vec![(0, 0)];
    (seen[0], on_path[0]) = (true, true);
    while let Some((state, next)) = path.last_mut() {
        let (state, target) = (*state, graph.successors(*state).get(*next).map(|&it| it as usize));
        *next += 1;
        match target {
            None => (on_path[state], _) = (false, path.pop()),
            Some(target) if on_path[target] => visit(&path, target),
            Some(target) if !seen[target] => {
                (seen[target], on_path[target]) = (true, true);
                path.push((target, 0));
            }
            Some(_) => {}
        }
    }
}

/// Whether there is more than one way to have finished. A process has none, and only its labels count.
fn has_results(system: &System, view: &View) -> bool {
    let (finals, signature) = (&system.judgements[view.judgement].finals, system.terms.signature());
    let forms = Vec::from_iter(finals.iter().flat_map(|&sort| signature.ctors_of(sort)));
    let is_data =
        |info: &&CtorInfo| matches!(info.kind, Kind::Integer | Kind::Name) || !info.binders.is_empty();
    !view.outcomes.is_empty()
        || forms.iter().any(is_data)
        || forms.iter().filter(|it| it.slots.is_empty()).count() > 1
}

impl Behaviour {
    /// Roughly the bytes that it took. A step costs as much as its term is large, even if little of that is new.
    pub fn work(&self) -> usize {
        let size =
            self.run.forest.terms.subterms(self.graph.states.last().copied().as_slice(), |_| true).len();
        self.run.forest.bytes().saturating_sub(self.run.forest.system.terms.bytes())
            + 16 * size * self.graph.states.len()
    }

    pub fn is_stuck(&self) -> bool {
        self.outcomes.iter().any(|(outcome, _)| outcome.ending == Ending::Stuck)
    }

    pub fn is_only_stuck(&self) -> bool {
        self.is_complete
            && !self.outcomes.is_empty()
            && self.outcomes.iter().all(|(it, _)| it.ending == Ending::Stuck)
    }
}

impl Pair {
    pub fn behaviour(&mut self, problem: &Problem, configurations: u64) -> Result<Behaviour> {
        let system = self.system.clone();
        let applications = configurations.saturating_mul(APPLICATIONS);
        let budget = Budget { configurations, applications, ..Budget::default() };
        let (mut run, graph) = match system.views[self.view].is_trace() {
            true => Graph::explore(system.clone(), problem, budget)?,
            false => (Run::view(system.clone(), ViewName::Eval, problem, budget)?, Graph::default()),
        };
        let view = &system.views[run.view.unwrap_or(self.view)];
        let form = &system.judgements[view.judgement];
        let (mut found, mut is_complete) = (Vec::new(), run.limit.is_none() && run.status.is_verdict());
        if graph.states.is_empty() {
            let loops = matches!(run.limit, Some(Limit::Loop(_)));
            let ending =
                if loops { Some(Ending::Loops) } else { is_complete.then(|| Ending::of(run.status)) };
            let state = run.root.filter(|_| run.status.exit_code() == 0).zip(self.state);
            let state =
                state.and_then(|(root, slot)| run.forest.terms.at(run.forest.judgement(root), &[slot]));
            found.extend(ending.map(|ending| (ending, [run.result, run.store.or(state), run.output], 0)));
            // Search gave one answer of what may be several.
            is_complete = ending.is_some() && (view.is_trace() || !form.many) && !form.incomplete;
        }
        let mut states = Vec::from_iter(graph.ends.iter().map(|end| (Ending::of(end.status), end.state)));
        if graph.has_cycle {
            returns(&graph, |_, state| states.push((Ending::Loops, state)));
        }
        let edges = Edges::of(&mut self.forest.terms, &mut run, &graph);
        if edges.is_some() && self.state.is_none() && !has_results(&system, view) {
            states.clear();
        }
        for (ending, state) in states {
            run.search.restart_count();
            let configuration = graph.states[state];
            let read = match ending {
                Ending::Value | Ending::Exception => {
                    let held = self.state.map(|slot| run.forest.terms.arg(configuration, slot));
                    let whole = run
                        .forest
                        .terminal(configuration)
                        .filter(|&it| run.forest.terms.list_info(it).is_some());
                    run.outcome(view, configuration, view.failure).map(|it| (it.1, it.2.or(whole).or(held)))
                }
                Ending::Stuck | Ending::Loops => Ok((None, None)),
            };
            match (read, run.printed(view, configuration)) {
                (Ok((result, store)), Ok(output)) => found.push((ending, [result, store, output], state)),
                _ => is_complete = false,
            }
        }
        let (mut outcomes, mut seen) = (Vec::new(), FxHashSet::default());
        for (ending, [result, store, output], state) in found {
            let mut copy =
                |term: Option<Term>| term.map(|term| self.forest.terms.import(&run.forest.terms, term));
            let outcome = Outcome {
                ending,
                result: copy(result.filter(|_| result != store)),
                store: copy(store),
                output: copy(output),
            };
            outcomes.extend(seen.insert(outcome).then_some((outcome, state)));
        }
        Ok(Behaviour { run, graph, outcomes, is_complete, edges })
    }
}

impl Ending {
    fn of(status: Status) -> Ending {
        match status {
            Status::Ok => Ending::Value,
            Status::Raised => Ending::Exception,
            _ => Ending::Stuck,
        }
    }
}
