//! Testing a system that has no programs: a goal has one result, unless its judgement says `@ many`.

use anyhow::{Result, bail};
use rustc_hash::FxHashSet;

use super::check::{Counterexample, Finding, exhibit, sentence};
use super::property::{DRAFTS_EACH, ENOUGH, HOPELESS, SIZES};
use super::{Outcome, Property, Report};
use crate::search::Run;
use crate::system::{Judgement, RuleId};
use crate::term::Fit;
use crate::theory::generate::goals::askable;
use crate::theory::generate::grammar::Style;
use crate::theory::generate::rules::searched_rules;
use crate::theory::generate::{Generator, Program, Sampling, rules_used};

fn has_one_result(form: &Judgement) -> bool {
    !form.many && !form.outputs.is_empty()
}

/// Derives up to `count` different goals, of each judgement in turn.
pub(super) fn test(
    mut generator: Generator,
    seed: u64,
    count: usize,
    mut progress: impl FnMut(usize),
) -> Result<Report> {
    let system = generator.system.clone();
    let judgements = askable(&system);
    let has_results = judgements.iter().any(|&index| has_one_result(&system.judgements[index]));
    let untested = |property| match property {
        Property::Determinism if has_results => None,
        Property::Determinism => Some("no judgement is meant to have just one result"),
        _ => Some("the system has no programs"),
    };
    let mut outcomes = Vec::from(Property::ALL.map(|property| Outcome::new(property, untested(property))));
    let outcome = &mut outcomes[Property::Determinism as usize];
    let mut unexercised = searched_rules(&system, &judgements);
    let (mut drafts, mut tried, mut last) = (FxHashSet::default(), 0, 0);
    for round in 0..count.saturating_mul(DRAFTS_EACH) {
        if tried == count || round == last + HOPELESS {
            break;
        }
        let unused = generator.random.pick(&unexercised).filter(|_| round % 3 == 0);
        let style = Style::swarm(&system, &mut generator.random).favouring(&system, unused.as_slice(), 60);
        let size = SIZES[round / judgements.len() % SIZES.len()] - 2;
        let draft = generator.draft_goal(judgements[round % judgements.len()], size, &style.varying_names());
        let Some(goal) = draft.filter(|draft| drafts.insert(draft.clone())) else { continue };
        let Some(mut run) = generator.confirm_goal(&goal) else { continue };
        let mut used = rules_used(&run.forest, run.roots());
        if has_one_result(run.forest.form(run.parsed.term)) && outcome.failed < ENOUGH {
            match compare_results(&goal, &mut run, &mut used).unwrap_or(Finding::Undecided) {
                Finding::Holds => outcome.passed += 1,
                Finding::Undecided => outcome.undecided += 1,
                Finding::Fails(found) => {
                    outcome.failed += 1;
                    let both = outcome.counterexample.take().into_iter().chain([*found]);
                    outcome.counterexample = both.min_by_key(|found| found.program.text.len());
                }
            }
        }
        unexercised.retain(|rule| !used.contains(rule));
        (tried, last) = (tried + 1, round);
        progress(tried);
    }
    if tried == 0 {
        bail!("no goal could be derived from the rules of `{}`, so nothing was tested", system.name);
    }
    Ok(Report { system, seed, programs: tried, noun: "goal", outcomes, unexercised })
}

/// Looks for every result of the goal of `run`, and adds their rules to `used`.
fn compare_results(goal: &Program, run: &mut Run, used: &mut FxHashSet<RuleId>) -> Option<Finding> {
    let (root, forest) = (run.root?, &mut run.forest);
    run.search.restart_count();
    let conclusion = forest.judgement(root);
    let answers = run.search.steps_from(forest, conclusion).ok()?;
    used.extend(rules_used(forest, &answers));
    let differs = |&other: &_| {
        let other = forest.judgement(other);
        matches!(forest.terms.would_unify(conclusion, other), Fit::No(..))
    };
    let Some(other) = answers.into_iter().find(differs) else { return Some(Finding::Holds) };
    let [first, second] = [root, other].map(|node| sentence(forest, &forest.outputs(node)));
    Some(Finding::Fails(Box::new(Counterexample {
        program: goal.clone(),
        reason: format!("the goal has both the result `{first}` and the result `{second}`"),
        exhibits: vec![exhibit("One derivation", forest, root), exhibit("Another derivation", forest, other)],
        later: None,
    })))
}
