//! Searching for counterexamples to progress, preservation, determinism and agreement.

mod check;
mod shrink;

use std::sync::Arc;

use anyhow::Result;
use rustc_hash::FxHashSet;

use super::grammar::Style;
use super::{Generator, Program, first_case};
use crate::system::{Premise, RuleId, System, Usage};
pub(crate) use check::{Counterexample, Exhibit};
use check::{Finding, Tester};

/// The sizes of the programs go round and round these.
const SIZES: [usize; 10] = [3, 4, 5, 6, 7, 8, 10, 12, 16, 22];
/// How many drafts may be spent for each program that is asked for.
const DRAFTS_EACH: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Property {
    Progress,
    Preservation,
    Determinism,
    Agreement,
}

impl Property {
    pub const ALL: [Property; 4] =
        [Property::Progress, Property::Preservation, Property::Determinism, Property::Agreement];

    pub fn name(self) -> &'static str {
        match self {
            Property::Progress => "progress",
            Property::Preservation => "preservation",
            Property::Determinism => "determinism",
            Property::Agreement => "agreement",
        }
    }
}

/// What the search came to for one property.
pub(crate) struct Outcome {
    pub property: Property,
    /// Why the system does not state it, if it does not.
    pub untested: Option<&'static str>,
    /// The programs on which it was seen to hold.
    pub passed: usize,
    /// Those on which a budget ran out, that big steps do not cover, or that search could not type again.
    pub undecided: usize,
    pub counterexample: Option<Counterexample>,
}

pub(crate) struct Report {
    /// How many different programs were tried.
    pub programs: usize,
    pub outcomes: Vec<Outcome>,
    pub unexercised: Vec<RuleId>,
}

/// Tries up to `count` different programs. The same seed and count give the same report.
pub(crate) fn test(
    system: Arc<System>,
    seed: u64,
    count: usize,
    mut progress: impl FnMut(usize),
) -> Result<Report> {
    let mut generator = Generator::new(system.clone(), seed)?;
    let mut tester = Tester::new(system.clone());
    let outcome = |property| Outcome {
        property,
        untested: tester.why_untested(property),
        passed: 0,
        undecided: 0,
        counterexample: None,
    };
    let mut outcomes = Vec::from(Property::ALL.map(outcome));
    let mut tried: FxHashSet<Program> = FxHashSet::default();
    for round in 0..count.saturating_mul(DRAFTS_EACH) {
        if tried.len() == count {
            break;
        }
        let style = Style::swarm(&system, &mut generator.random);
        let draft =
            generator.draft(SIZES[round % SIZES.len()], &style).filter(|draft| !tried.contains(draft));
        let Some((typed, program)) = draft.and_then(|draft| Some((generator.confirm(&draft)?, draft))) else {
            continue;
        };
        tester.note(&typed.forest, typed.roots());
        let mut findings = tester.examine(&program);
        for (outcome, finding) in outcomes.iter_mut().zip(&mut findings) {
            match std::mem::replace(finding, Finding::Undecided) {
                Finding::Holds => outcome.passed += 1,
                Finding::Undecided => outcome.undecided += 1,
                Finding::Fails(found) if outcome.counterexample.is_none() => {
                    outcome.counterexample = Some(shrink::shrink(&generator, outcome.property, *found));
                }
                Finding::Fails(_) => {}
            }
        }
        tried.insert(program);
        progress(tried.len());
    }
    let unexercised = rules_in_play(&system).filter(|rule| !tester.exercised.contains(rule)).collect();
    Ok(Report { programs: tried.len(), outcomes, unexercised })
}

/// The rules that a run of `type`, `eval` or `trace` could show.
fn rules_in_play(system: &System) -> impl Iterator<Item = RuleId> {
    let views = system.views.iter().filter(|view| ["type", "eval", "trace"].contains(&view.name.as_str()));
    let mut judgements: Vec<usize> = Vec::new();
    let mut waiting: Vec<usize> = views.rev().map(|view| view.judgement).collect();
    while let Some(judgement) = waiting.pop() {
        if judgements.contains(&judgement) {
            continue;
        }
        judgements.push(judgement);
        for premise in system.sheet(judgement).flat_map(|rule| &system.rule(rule).premises) {
            if let (Premise::Derive { judgement, .. }, true) = (premise, premise.is_node(system)) {
                waiting.push(*judgement);
            }
        }
    }
    let is_searched = |rule: RuleId| {
        system.rules.iter().any(|other| other.usage != Usage::ByHand && other.name == system.rule(rule).name)
    };
    let rules = judgements.into_iter().flat_map(|judgement| system.sheet(judgement));
    rules.filter(move |&rule| first_case(system, rule) == rule && is_searched(rule))
}
