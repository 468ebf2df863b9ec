//! Which properties a system has, and putting a program to each of them.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Property;
use super::check::Finding;
use super::explore::Exploration;
use crate::proof::{Forest, NodeId};
use crate::system::{RuleId, System, View, ViewName};
use crate::theory::generate::{Program, rules_used, typing, view_named};

pub(super) struct Tester {
    system: Arc<System>,
    pub exercised: FxHashSet<RuleId>,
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
        if view_named(system, ViewName::Trace).is_none() {
            return Some("the system has no small steps");
        }
        match (property, view_named(system, ViewName::Type)) {
            (Property::Progress | Property::Preservation, None) => Some("the system has no typing"),
            (Property::Preservation, _) => configuration_typing(system)
                .is_none()
                .then_some("no view types the configurations of small steps"),
            (Property::Agreement, _) => {
                view_named(system, ViewName::Eval).is_none().then_some("the system has no big steps")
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
        let mut exploration = self.explore(&system, program, ViewName::Trace);
        let assignment = configuration_typing(&system)
            .filter(|view| view.name() != ViewName::Type && wanted(Property::Preservation));
        let mut assigned = assignment.map(|view| self.explore(&system, program, view.name()));
        let big = program.run(&system, ViewName::Eval);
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
        let findings =
            properties.map(|property| (property, check(property).unwrap_or(Finding::Undecided))).collect();
        // The rule for locations, for one, types no program.
        exploration.iter().for_each(|found| self.note(&found.run.forest, &found.typed));
        findings
    }

    fn explore<'a>(
        &mut self,
        system: &'a Arc<System>,
        program: &'a Program,
        from: ViewName,
    ) -> Option<Exploration<'a>> {
        Exploration::new(system, program, from).inspect(|found| self.note(&found.run.forest, &found.taken))
    }
}

/// The view whose judgement types what small steps work on. That is `type`, unless programs are elaborated
/// first: then it is a further view that gives a type to the elaborated terms.
fn configuration_typing(system: &System) -> Option<&View> {
    let (steps, types, signature) =
        (view_named(system, ViewName::Trace)?, view_named(system, ViewName::Type)?, system.terms.signature());
    let subject = |view: &View| signature.root(typing::subject_sort(system, view));
    let result = |view: &View| view.result.map(|result| signature.root(system.terms.pattern_sort(result)));
    // What is read and what is printed have no type.
    let is_stream =
        |slot: &&usize| [steps.input, steps.output].contains(&Some(system.terms.arg(steps.goal, **slot)));
    let parts = system.judgements[steps.judgement].inputs.iter().filter(|slot| !is_stream(slot)).count();
    if subject(types) == subject(steps) {
        let types_store = steps.store.is_some() && types.store.is_some() || types.grows.is_some();
        return (parts == 1 + usize::from(types_store)).then_some(types);
    }
    system
        .views
        .iter()
        .find(|view| parts == 1 && subject(view) == subject(steps) && result(view) == result(types))
}
