//! Questions about a system's views and rules.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use crate::proof::{Forest, NodeId};
use crate::system::{Judgement, Premise, RuleId, System, Usage, View};
use crate::term::Sort;

pub(crate) fn view_named<'a>(system: &'a System, name: &str) -> Option<&'a View> {
    system.views.iter().find(|view| view.name == name)
}

/// The rules that the derivations `roots` apply, each as the first of its cases.
pub(crate) fn rules_used(forest: &Forest, roots: &[NodeId]) -> FxHashSet<RuleId> {
    let rules = forest.distinct(roots).into_iter().filter_map(|node| forest.rule(node));
    rules.map(|rule| first_case(&forest.system, rule)).collect()
}

/// The rules that the derivations of these views can show, in the order of the sheet.
pub(crate) fn rules_in_play(system: &System, views: &[&str]) -> Vec<RuleId> {
    let views = system.views.iter().filter(|view| views.contains(&view.name.as_str()));
    let (mut waiting, mut reached): (Vec<usize>, _) =
        (views.map(|view| view.judgement).collect(), BTreeSet::new());
    while let Some(judgement) = waiting.pop() {
        let rules = reached.insert(judgement).then(|| system.sheet(judgement)).into_iter().flatten();
        for premise in rules.flat_map(|rule| &system.rule(rule).premises) {
            if let (Premise::Derive { judgement, .. }, true) = (premise, premise.is_node(system)) {
                waiting.push(*judgement);
            }
        }
    }
    let searched = system.rules.iter().filter(|rule| rule.usage != Usage::ByHand);
    let searched: FxHashSet<RuleId> = searched.map(|rule| first_case(system, rule.shown)).collect();
    reached
        .into_iter()
        .flat_map(|judgement| system.sheet(judgement))
        .filter(|rule| searched.contains(rule))
        .collect()
}

/// Whether some judgement that makes nodes is about terms of `sort`, as about expressions but not about types.
pub(crate) fn is_judged(system: &System, sort: Sort) -> bool {
    let signature = system.terms.signature();
    let is_about = |form: &Judgement| {
        signature.root(signature.ctor(form.ctor).slots[form.subject]) == signature.root(sort)
    };
    signature.list(sort).is_none() && system.judgements.iter().any(|form| !form.side && is_about(form))
}

/// One id for all the cases of a rule.
pub(crate) fn first_case(system: &System, rule: RuleId) -> RuleId {
    system.cases(rule).first().copied().unwrap_or(rule)
}
