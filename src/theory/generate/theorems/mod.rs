//! Searching for counterexamples to progress, preservation, determinism and agreement.

mod check;
mod explore;
mod preservation;
mod property;
mod report;
mod results;
mod samples;
mod shrink;
mod tester;

use std::sync::Arc;

use anyhow::{Result, bail};
use rustc_hash::FxHashSet;

use super::grammar::Style;
use super::{Generator, Program, Sampling, rules_in_play};
use crate::system::{System, ViewName};
pub(crate) use check::Counterexample;
use check::Finding;
pub(crate) use property::Property;
use property::{DRAFTS_EACH, ENOUGH, HOPELESS, SIZES};
pub(crate) use report::{Outcome, Report};
pub(crate) use samples::Samples;
use tester::Tester;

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
