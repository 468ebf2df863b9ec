//! What depth-first search may miss in a system, worked out from its rules.
//!
//! That search takes the first answer of each goal. Where no other answer is possible, its failure is a
//! refutation. Elsewhere the goal must be searched again, for all its answers.

use super::{Premise, Rule, RuleId, System, Usage};
use crate::term::{Ctor, Kind, Order, Term, Terms};

/// Whether some term may match both patterns. Recursion follows the patterns, whose depth is bounded.
fn overlap(terms: &Terms, a: Term, b: Term) -> bool {
    let is_node = |term: Term| terms.kind(term) == Kind::Node;
    match (terms.as_meta(a), terms.as_meta(b)) {
        (Some(meta), None) if is_node(b) => terms.info(b).may_be_of(meta.sort),
        (None, Some(_)) => overlap(terms, b, a),
        _ if is_node(a) && is_node(b) => {
            let mut args = terms.args(a).iter().zip(terms.args(b));
            terms.head(a) == terms.head(b) && args.all(|(&a, &b)| overlap(terms, a, b))
        }
        _ => true,
    }
}

/// Whether matching `pattern` against a list whose order does not count leaves a choice of what the rest is.
fn splits(terms: &Terms, pattern: Term) -> bool {
    let is_split = |list: crate::term::ListInfo| {
        matches!(list.order, Order::Set | Order::Bag)
            || list.order.is_loose() && terms.kind(terms.arg(pattern, 1)) == Kind::Splice
    };
    terms.has_meta(pattern)
        && (terms.list_info(pattern).is_some_and(is_split)
            || terms.args(pattern).iter().any(|&arg| splits(terms, arg)))
}

fn is_partial(system: &System, rule: &Rule) -> bool {
    let terms = &system.terms;
    let any = |slots: &[usize], judgement: Term| {
        slots.iter().any(|&slot| splits(terms, terms.arg(judgement, slot)))
    };
    let matches_set = |premise: &Premise| match *premise {
        Premise::Derive { judgement, pattern, .. } => any(&system.judgements[judgement].outputs, pattern),
        Premise::Condition(super::Condition { test: super::Test::Equal(a, b), .. }) => {
            splits(terms, a) || splits(terms, b)
        }
        _ => false,
    };
    any(&system.judgements[rule.judgement].inputs, rule.conclusion)
        || rule.premises.iter().any(matches_set)
        || rule.compares_bound_names()
}

/// Whether search neither uses the rule `id` nor has a rule in its place.
fn is_beyond_search(system: &System, id: RuleId) -> bool {
    let rule = system.rule(id);
    let stands_in = |other: &Rule| other.usage == Usage::Search && system.cases(other.shown).contains(&id);
    rule.usage == Usage::ByHand && !rule.is_admissible && !system.rules.iter().any(stands_in)
}

pub(super) fn compile(system: &mut System) {
    let mut uses = vec![Vec::new(); system.judgements.len()];
    for id in (0..system.rules.len() as u16).map(RuleId) {
        let (own, is_hidden) = (system.rule(id).judgement, is_beyond_search(system, id));
        let is_partial =
            is_hidden || system.rule(id).usage != Usage::ByHand && is_partial(system, system.rule(id));
        system.judgements[own].is_partial |= is_partial;
        system.judgements[own].picks_names |= system.rule(id).premises.iter().any(Premise::is_fresh);
        system.judgements[own].by_hand.extend(is_hidden.then_some(id));
        for premise in &system.rule(id).premises {
            // Search makes sure on the spot of a negation, and of a relation that a function asks about.
            if let Premise::Derive { judgement, .. } = *premise
                && (!system.judgements[own].is_function() || system.judgements[judgement].is_function())
                && !uses[own].contains(&judgement)
            {
                uses[own].push(judgement);
            }
        }
    }
    let System { judgements, rules, terms, assumptions, .. } = system;
    for (index, form) in judgements.iter_mut().enumerate() {
        let (mut reached, mut next) = (vec![index], 0);
        while let Some(&other) = reached.get(next) {
            let new: Vec<usize> =
                uses[other].iter().copied().filter(|used| !reached.contains(used)).collect();
            reached.extend(new);
            next += 1;
        }
        form.depends_on = reached;
        let subject = |rule: &Rule| terms.arg(rule.conclusion, form.subject);
        let is_real = |head: usize| {
            let kind = terms.signature().ctor(Ctor(head as u16)).kind;
            matches!(kind, Kind::Node | Kind::Integer | Kind::Name | Kind::Empty | Kind::Entry)
                || assumptions.is_some() && matches!(kind, Kind::Schematic | Kind::Substitution { .. })
        };
        for (_, candidates) in
            form.index.iter().enumerate().filter(|&(head, all)| all.len() > 1 && is_real(head))
        {
            for (place, first) in candidates.iter().map(|it| usize::from(it.rule.0)).enumerate() {
                let mut later = candidates[place + 1..].iter().map(|it| &rules[usize::from(it.rule.0)]);
                let overlaps = rules[first].plan.overlaps
                    || later.any(|other| overlap(terms, subject(&rules[first]), subject(other)));
                rules[first].plan.overlaps = overlaps;
            }
        }
    }
}
