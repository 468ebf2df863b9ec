//! Whether an instance is what its family says that it must be.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::proof::NodeId;
use crate::search::{Graph, Run};
use crate::syntax::Diagnostic;
use crate::system::{Demand, Family, Requirement, RuleId, Status, System, ViewName, load};
use crate::theory::generate::{Program, first_case, rules_in_play, small_budget, view_named};

/// Why an instance is not set.
pub(super) enum Unmet<'a> {
    IllTyped,
    Requirement(&'a Requirement),
}

pub(super) struct Judge {
    pub system: Arc<System>,
    /// The system with each variant that has been asked about, or why there is none.
    variants: FxHashMap<String, Result<Arc<System>, String>>,
}

/// What to write after `+` for `variant`, which may be a file beside the one that has `place`.
pub(super) fn variant_name(variant: &str, place: &Diagnostic) -> String {
    let beside = Path::new(&*place.source.name).with_file_name(variant);
    if beside.is_file() { beside.display().to_string() } else { variant.into() }
}

impl Judge {
    pub fn new(system: Arc<System>) -> Judge {
        Judge { system, variants: FxHashMap::default() }
    }

    pub fn variant(&mut self, variant: &str, place: &Diagnostic) -> Result<Arc<System>, String> {
        let name = format!("{}+{}", self.system.name, variant_name(variant, place));
        let loaded = |name: &String| {
            load(name, None).map_err(|error| match error.downcast_ref::<Diagnostic>() {
                Some(error) => format!("{}: {}", error.place(), error.message),
                None => error.to_string(),
            })
        };
        self.variants.entry(name).or_insert_with_key(loaded).clone()
    }

    /// The views among `views`, or among all if that is empty, that can show a rule called `name`, and that rule.
    pub fn rules_called(&self, name: &str, views: &[ViewName]) -> Vec<(ViewName<'static>, RuleId)> {
        let system = &self.system;
        let views = ViewName::STANDARD.into_iter().filter(|view| views.is_empty() || views.contains(view));
        let is_called = |&rule: &RuleId| system.find_rule(system.rule(rule).judgement, name) == Some(rule);
        views
            .flat_map(|view| {
                rules_in_play(system, &[view]).into_iter().filter(is_called).map(move |rule| (view, rule))
            })
            .collect()
    }

    pub fn check<'a>(&mut self, family: &'a Family, program: &Program) -> Result<(), Unmet<'a>> {
        let needs_type = view_named(&self.system, ViewName::Type).is_some()
            && !family.demands(&Demand::Ends(Status::IllTyped));
        if needs_type && self.status(program, &[ViewName::Type]) != Some(Status::Ok) {
            return Err(Unmet::IllTyped);
        }
        let unmet = family.requirements.iter().find(|requirement| !self.holds(requirement, program));
        unmet.map_or(Ok(()), |requirement| Err(Unmet::Requirement(requirement)))
    }

    /// How `program` ends in the first of `views` that covers it.
    fn status(&self, program: &Program, views: &[ViewName]) -> Option<Status> {
        views.iter().find_map(|&view| program.run(&self.system, view)).map(|run| run.status)
    }

    fn holds(&mut self, requirement: &Requirement, program: &Program) -> bool {
        match &requirement.demand {
            Demand::Uses { rule, times, views } => {
                self.rules_called(rule, views).into_iter().any(|(view, rule)| {
                    program.run(&self.system, view).is_some_and(|run| applications(&run, rule) >= *times)
                })
            }
            Demand::Ends(Status::IllTyped) => {
                self.status(program, &[ViewName::Type]) == Some(Status::IllTyped)
            }
            Demand::Ends(status) => self.status(program, &[ViewName::Eval, ViewName::Trace]) == Some(*status),
            Demand::Differs { variant } => {
                self.variant(variant, &requirement.place).is_ok_and(|other| self.differs(program, &other))
            }
            Demand::Outcomes(least) => self.ends(program).len() >= *least,
            Demand::Deadlocks => self.ends(program).contains(&Status::Stuck),
        }
    }

    /// Whether the first view that covers `program` in both systems ends here, and otherwise or never there.
    fn differs(&self, program: &Program, other: &Arc<System>) -> bool {
        let runs = |&view: &ViewName| Some((program.run(&self.system, view)?, program.run(other, view)?));
        let Some((here, there)) = [ViewName::Eval, ViewName::Trace].iter().find_map(runs) else {
            return false;
        };
        here.status.is_verdict() && there.status != Status::Undecided && ending(&here) != ending(&there)
    }

    /// The status of each configuration in which `program` can end, if all are found.
    fn ends(&self, program: &Program) -> Vec<Status> {
        let explored = Graph::explore(self.system.clone(), &program.problem(), small_budget()).ok();
        let ends = explored.filter(|(run, _)| run.limit.is_none()).map(|(_, graph)| graph.ends);
        ends.into_iter().flatten().map(|end| end.status).collect()
    }
}

/// All that can be seen of how `run` ends, as text, since two runs share no terms.
pub(in crate::theory::generate) fn ending(run: &Run) -> (Status, [Option<String>; 3]) {
    let printer =
        crate::syntax::Printer { limit: crate::theory::generate::program::MAX_TEXT, ..run.forest.printer() };
    (run.status, [run.result, run.store, run.output].map(|term| Some(printer.text(term?))))
}

/// How often the derivations of `run` apply `rule`. A shared subderivation counts wherever it stands.
fn applications(run: &Run, rule: RuleId) -> usize {
    let forest = &run.forest;
    let mut nodes = forest.distinct(run.roots());
    // A premise is added to the forest before its conclusion.
    nodes.sort_by_key(|node| node.index());
    let mut counts: FxHashMap<NodeId, usize> = FxHashMap::default();
    let sum = |counts: &FxHashMap<NodeId, usize>, nodes: &[NodeId]| {
        nodes
            .iter()
            .filter_map(|node| counts.get(node))
            .fold(0, |sum: usize, &count| sum.saturating_add(count))
    };
    for node in nodes {
        let own = forest.rule(node).is_some_and(|it| first_case(&forest.system, it) == rule);
        counts.insert(node, sum(&counts, forest.premises(node)).saturating_add(own.into()));
    }
    sum(&counts, run.roots())
}
