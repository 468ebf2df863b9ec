//! On random small rule files, search agrees with a bottom-up enumeration of all derivable judgements.

mod enumerate;
mod rules;

use std::sync::Arc;

use super::laws::{assert_checked, pick};
use crate::search::{Budget, Random, Run};
use crate::syntax::Source;
use crate::system::{self, Status, System};
use enumerate::{Fact, Value, derivable};
use rules::{RuleFile, Sort};

/// `RULE_FILES=N` in the environment tries more.
const FILES: u64 = 200;
const GOALS_PER_JUDGEMENT: usize = 8;

/// A goal's parts, with `None` for an unknown.
fn goal_text(judgement: usize, parts: &[Option<Value>]) -> String {
    let part = |(slot, part): (usize, &Option<Value>)| part.map_or(format!("?u{slot}"), Value::text);
    format!("p{judgement}({})", Vec::from_iter(parts.iter().enumerate().map(part)).join("; "))
}

fn prove(system: &Arc<System>, goal: &str) -> Run {
    let budget = Budget { applications: 200_000, ..Budget::default() };
    Run::prove(system.clone(), &Source::new("goal", goal), budget).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn search_agrees_with_bottom_up_enumeration() {
    let folder = tempfile::tempdir().unwrap();
    let (mut derived, mut refuted, mut undecided) = (0, 0, 0);
    let files: u64 = std::env::var("RULE_FILES").map_or(FILES, |count| count.parse().unwrap());
    let mut wrong = Vec::new();
    for seed in 0..files {
        let (random, path) = (&mut Random(seed), folder.path().join(format!("{seed}.rules")));
        let file = RuleFile::random(random);
        let (text, facts) = (file.text(), derivable(&file));
        std::fs::write(&path, &text).unwrap();
        let system =
            system::load(path.to_str().unwrap(), None).unwrap_or_else(|error| panic!("{error}\n{text}"));
        for (judgement, form) in file.judgements.iter().enumerate() {
            let own: Vec<&Fact> = facts.iter().filter(|fact| fact.judgement == judgement).collect();
            for round in 0..GOALS_PER_JUDGEMENT {
                let parts = match round % 2 {
                    0 if !own.is_empty() => {
                        pick(random, &own).parts.iter().map(|it| it.respelt(random)).collect()
                    }
                    _ => Vec::from_iter(form.slots.iter().map(|sort| *pick(random, &sort.values()))),
                };
                let hide = |(part, sort): (Value, &Sort)| {
                    (*sort != Sort::Constant || random.below(4) > 0).then_some(part)
                };
                let parts: Vec<Option<Value>> = parts.into_iter().zip(&form.slots).map(hide).collect();
                let holds = own.iter().any(|fact| {
                    parts
                        .iter()
                        .zip(&fact.parts)
                        .all(|(part, &found)| part.is_none_or(|it| it.nameless() == found))
                });
                let goal = goal_text(judgement, &parts);
                let mut run = prove(&system, &goal);
                // Search guesses no constant, and a judgement on terms may have answers without end.
                let has_unknowns = goal.contains('?') || text.contains("@ any");
                match (run.status, holds) {
                    (Status::Ok, true) => {
                        assert_checked(&mut run);
                        derived += 1;
                    }
                    (Status::Underivable, false) => refuted += 1,
                    (Status::Undecided | Status::Limit, _) if has_unknowns || file.computes_terms() => {
                        undecided += 1
                    }
                    (status, _) => wrong.push(format!("{goal} is {status:?} with seed {seed}:\n{text}")),
                }
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    let counts = format!("{derived} derived, {refuted} refuted, {undecided} undecided");
    println!("{counts}");
    assert!(derived > 1_000 && refuted > 1_000 && undecided * 100 < derived + refuted, "{counts}");
}
