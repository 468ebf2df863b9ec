//! The configurations that one program reaches.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::proof::{Forest, NodeId};
use crate::search::Run;
use crate::system::{System, View, ViewName};
use crate::term::Term;
use crate::theory::generate::{Program, small_budget, view_named};

/// How many configurations of one program are looked at.
const MAX_STATES: usize = 80;

/// A configuration, and the state and step that first led to it.
pub(super) struct State {
    pub configuration: Term,
    pub from: Option<(usize, NodeId)>,
}

/// The small steps of one program.
pub(super) struct Exploration<'a> {
    pub program: &'a Program,
    pub view: &'a View,
    /// The goal that types the first configuration, where that is not the typing of the program.
    pub assignment: Option<Term>,
    pub run: Run,
    pub states: Vec<State>,
    /// Every step from every state.
    pub taken: Vec<NodeId>,
    /// The typings that were found for later states.
    pub typed: Vec<NodeId>,
    /// The states that take no step.
    pub ends: Vec<usize>,
    /// Two steps from one state that have one label, if any, and lead to different ones.
    pub fork: Option<(usize, NodeId, NodeId)>,
    pub is_complete: bool,
}

impl<'a> Exploration<'a> {
    /// Takes every step from the subject of the goal that the view `from` sets.
    pub fn new(system: &'a Arc<System>, program: &'a Program, from: ViewName) -> Option<Self> {
        let (mut run, goal) = Run::prepare(system.clone(), from, &program.problem(), small_budget()).ok()?;
        let (mut view, mut start, mut assignment) = (&system.views[run.view?], goal?, None);
        if !view.is_trace() {
            (view, assignment) = (view_named(system, ViewName::Trace)?, goal);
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
            let mut firsts = FxHashMap::default();
            for &step in &steps {
                let configuration = run.forest.after(step);
                let target = identity(&mut run.forest, configuration);
                let (other, other_target) =
                    firsts.entry(run.forest.label_key(step)).or_insert_with(|| (step, target.clone()));
                fork = fork.or((*other_target != target).then_some((next, *other, step)));
                if seen.insert(target) {
                    states.push(State { configuration, from: Some((next, step)) });
                }
            }
            ends.extend(steps.is_empty().then_some(next));
            taken.extend(steps);
            next += 1;
        }
        let is_complete = next == states.len();
        Some(Exploration {
            program,
            view,
            assignment,
            run,
            states,
            taken,
            typed: Vec::new(),
            ends,
            fork,
            is_complete,
        })
    }
}

/// What tells one configuration from another.
fn identity(forest: &mut Forest, configuration: Term) -> Vec<Term> {
    let inputs = forest.form(configuration).inputs.clone();
    inputs.iter().map(|&slot| forest.terms.canonical(forest.terms.arg(configuration, slot))).collect()
}
