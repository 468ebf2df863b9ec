use std::sync::Arc;

use super::{Attempt, Verdict};
use crate::practice::Mode;
use crate::syntax::Phrase;
use crate::system;
use crate::theory::theorem::{Argument, Claim, Split, Theorem};

fn attempts(system: &str, claim: Claim) -> Vec<Attempt> {
    let theorem = Arc::new(Theorem::prove(system::load(system, None).unwrap(), claim, |_| Ok(())).unwrap());
    (0..theorem.cases.len()).map(|at| Attempt::new(theorem.clone(), at)).collect()
}

/// How many choices and goals the student should meet.
fn tasks(argument: &Argument) -> usize {
    match argument {
        Argument::Split(split, branches) => {
            let is_asked =
                matches!(split, Split::Inversion(_) | Split::CanonicalForms(_) | Split::Progress(_));
            usize::from(is_asked) + branches.iter().map(|branch| tasks(&branch.then)).sum::<usize>()
        }
        Argument::Goal(goal) => usize::from(goal.failure.is_none()),
        _ => 0,
    }
}

#[test]
fn hints_alone_finish_every_closed_case_and_no_open_one() {
    let mut theorems =
        vec![("while", Claim::Preservation), ("l1", Claim::Progress), ("l1+safe", Claim::Preservation)];
    theorems.extend(Claim::ALL.map(|claim| ("tapl/arith", claim)));
    for (system, claim) in theorems {
        for mut attempt in attempts(system, claim) {
            let name = format!("{} of {} in {system}", attempt.case().name, claim.name());
            assert_eq!(attempt.tasks.len(), tasks(&attempt.case().argument), "{name}");
            while !attempt.is_over() {
                let Some(mut editor) = attempt.editor(Mode::Guided) else {
                    attempt.hint().unwrap();
                    continue;
                };
                let is_derived = |_| editor.hint().ok().and_then(|_| Attempt::derivation(&editor));
                let derivation = (0..200).find_map(is_derived);
                assert!(derivation.is_some(), "{name}: task {}", attempt.at);
                attempt.hand_in(derivation);
            }
            assert_eq!(attempt.is_done(), attempt.case().is_closed(), "{name}");
        }
    }
}

#[test]
fn only_a_choice_that_is_unsound_is_a_mistake() {
    let all = attempts("l1", Claim::Progress);
    let case = |name: &str| all.iter().find(|it| it.case().name == name).unwrap().clone();
    let kind = |verdict: Option<Verdict>| std::mem::discriminant(&verdict.unwrap());
    let mut sum = case("T-Op+");
    assert_eq!(kind(sum.choose(1)), kind(Some(Verdict::Needless(Phrase::default()))));
    assert!(sum.choose(0) == Some(Verdict::Right) && sum.right() == 1);
    // The body of a `let` has a free variable.
    let mut binding = case("T-Let");
    assert_eq!(kind(binding.choose(1)), kind(Some(Verdict::Wrong(Phrase::default()))));
    assert!(binding.choose(0) == Some(Verdict::Right) && binding.right() == 0);
}
