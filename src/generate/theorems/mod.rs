//! Searching for counterexamples to progress, preservation, determinism and agreement.

mod check;
mod explore;
mod preservation;
mod results;
mod samples;
mod shrink;
mod tester;

use std::sync::Arc;

use anyhow::{Result, bail};
use rustc_hash::FxHashSet;

use super::grammar::Style;
use super::{Generator, Program, Sampling, rules_in_play};
use crate::system::{RuleId, System, ViewName};
pub(crate) use check::Counterexample;
use check::Finding;
pub(crate) use samples::Samples;
use tester::Tester;

/// The sizes of the programs go round and round these.
const SIZES: [usize; 10] = [3, 4, 5, 6, 7, 8, 10, 12, 16, 22];
/// How many drafts may be spent for each program that is asked for.
const DRAFTS_EACH: usize = 4;
/// A property that has failed this often is not tested further.
const ENOUGH: usize = 50;
/// If this many drafts in a row give no new program, more will not either.
const HOPELESS: usize = 1000;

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
    pub failed: usize,
    pub counterexample: Option<Counterexample>,
}

impl Outcome {
    fn new(property: Property, untested: Option<&'static str>) -> Outcome {
        Outcome { property, untested, passed: 0, undecided: 0, failed: 0, counterexample: None }
    }
}

pub(crate) struct Report {
    pub system: Arc<System>,
    pub seed: u64,
    /// How many different programs were tried.
    pub programs: usize,
    /// "program", or "goal" where the system has none.
    pub noun: &'static str,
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
    if !generator.has_programs() {
        return results::test(generator, seed, count, progress);
    }
    let mut tester = Tester::new(system.clone());
    let outcome = |property| Outcome::new(property, tester.why_untested(property));
    let mut outcomes = Vec::from(Property::ALL.map(outcome));
    let mut failures: [Vec<Program>; 4] = Default::default();
    let mut unexercised = rules_in_play(&system, &ViewName::STANDARD);
    let mut tried: FxHashSet<Program> = FxHashSet::default();
    let mut last = 0;
    for round in 0..count.saturating_mul(DRAFTS_EACH) {
        if tried.len() == count || round == last + HOPELESS {
            break;
        }
        unexercised.retain(|rule| !tester.exercised.contains(rule));
        // Every third program leans towards a rule that none has used yet.
        let unused = generator.random.pick(&unexercised).filter(|_| round % 3 == 0);
        let style = Style::swarm(&system, &mut generator.random).favouring(&system, unused.as_slice(), 60);
        let draft = generator.draft(SIZES[round % SIZES.len()], &style);
        let Some(program) = draft.filter(|draft| !tried.contains(draft)) else { continue };
        let Some(typed) = generator.confirm(&program) else { continue };
        tester.note(&typed.forest, typed.roots());
        let open = |property| failures[property as usize].len() < ENOUGH;
        for (property, finding) in tester.examine(&program, open) {
            let index = property as usize;
            match finding {
                Finding::Holds => outcomes[index].passed += 1,
                Finding::Undecided => outcomes[index].undecided += 1,
                Finding::Fails(_) => failures[index].push(program.clone()),
            }
        }
        tried.insert(program);
        last = round;
        progress(tried.len());
    }
    if tried.is_empty() {
        bail!("no program could be made from the rules of `{}`, so nothing was tested", system.name);
    }
    for (outcome, failures) in outcomes.iter_mut().zip(failures) {
        outcome.failed = failures.len();
        outcome.counterexample = shrink::smallest(&generator, outcome.property, failures);
    }

    unexercised.retain(|rule| !tester.exercised.contains(rule));
    Ok(Report { system, seed, programs: tried.len(), noun: "program", outcomes, unexercised })
}
