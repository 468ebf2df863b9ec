//! Questions about a system's views and rules.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use crate::proof::{Forest, NodeId};
use crate::system::{Judgement, Premise, Rule, RuleId, System, Usage, View, ViewName};
use crate::term::Sort;

pub(crate) fn view_named<'a>(system: &'a System, name: ViewName) -> Option<&'a View> {
    system.views.iter().find(|view| view.name() == name)
}

/// The rules that the derivations `roots` apply, each as the first of its cases.
pub(crate) fn rules_used(forest: &Forest, roots: &[NodeId]) -> FxHashSet<RuleId> {
    let rules = forest.distinct(roots).into_iter().filter_map(|node| forest.rule(node));
    rules.map(|rule| first_case(&forest.system, rule)).collect()
}

/// The judgements `starts`, and those that their rules lead to through premises that `counts` takes, nearest first.
pub(crate) fn reached(
    system: &System,
    starts: impl IntoIterator<Item = usize>,
    counts: impl Fn(&Premise) -> bool,
) -> Vec<usize> {
    let (mut waiting, mut reached) = (VecDeque::from_iter(starts), Vec::new());
    while let Some(form) = waiting.pop_front() {
        if reached.contains(&form) {
            continue;
        }
        reached.push(form);
        for premise in system.sheet(form).flat_map(|id| &system.rule(id).premises).filter(|it| counts(it)) {
            if let Premise::Derive { judgement, .. } | Premise::Not { judgement, .. } = *premise {
                waiting.push_back(judgement);
            }
        }
    }
    reached
}

/// The rules that the derivations of these views can show, in the order of the sheet.
pub(crate) fn rules_in_play(system: &System, views: &[ViewName]) -> Vec<RuleId> {
    let views = system.views.iter().filter(|view| views.contains(&view.name()));
    let mut reached = reached(system, views.map(|view| view.judgement), |premise| premise.is_node(system));
    reached.sort_unstable();
    searched_rules(system, &reached)
}

/// The rules of `judgements` that search can show, each as the first of its cases.
pub(super) fn searched_rules(system: &System, judgements: &[usize]) -> Vec<RuleId> {
    let searched = system.rules.iter().filter(|rule| rule.usage != Usage::ByHand);
    let searched: FxHashSet<RuleId> = searched.map(|rule| first_case(system, rule.shown)).collect();
    let rules = judgements.iter().flat_map(|&judgement| system.sheet(judgement));
    rules.filter(|rule| searched.contains(rule)).collect()
}

/// Whether search uses `rule`, or a copy of it.
pub(super) fn is_searched(system: &System, rule: RuleId) -> bool {
    let is_copy = |other: &Rule| other.usage == Usage::Search && system.cases(rule).contains(&other.shown);
    system.rule(rule).usage != Usage::ByHand || system.rules.iter().any(is_copy)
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
