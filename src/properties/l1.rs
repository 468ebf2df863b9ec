//! L1's theorems on random programs. They are made here as text, apart from the engine that they test.

use super::laws::{assert_checked, assert_mutants_refused, assert_reads_back, pick, prove, result, run};
use crate::proof::Verdict;
use crate::search::Random;
use crate::system::{Status, ViewName, load};

const TYPES: [&str; 6] = ["int", "bool", "int list", "int * bool", "{a: int, b: bool}", "int -> int"];
/// Few names, so that shadowing is common.
const NAMES: [&str; 3] = ["x", "y", "f"];

fn program(random: &mut Random, kind: &str, scope: &[(&str, &str)], depth: usize) -> String {
    let (x, y, other) = (*pick(random, &NAMES), *pick(random, &NAMES), *pick(random, &TYPES));
    let (choice, own, number) = (random.below(16), random.below(4), random.below(5) as i64 - 1);
    let [arithmetic, comparison, logic] =
        [&["+", "-", "*", "/"][..], &["<", "<=", "=", "!=", ">=", ">"], &["and", "or", "=", "!="]]
            .map(|all| *pick(random, all));
    let mut of = |kind: &str, more: &[(&str, &str)]| {
        format!("({})", program(random, kind, &[scope, more].concat(), depth.saturating_sub(1)))
    };
    let is_in_scope = scope.iter().rfind(|entry| entry.0 == x).is_some_and(|entry| entry.1 == kind);
    match (if depth == 0 { 15 } else { choice }, kind, if depth == 0 { 0 } else { own }) {
        (10.., ..) if is_in_scope => x.into(),
        (0, ..) => format!("if {} then {} else {}", of("bool", &[]), of(kind, &[]), of(kind, &[])),
        (1, ..) => format!("let {x}:{other} = {} in {}", of(other, &[]), of(kind, &[(x, other)])),
        (2, ..) => format!("(fn {x}:{other} => {}) {}", of(kind, &[(x, other)]), of(other, &[])),
        (3, ..) => format!("try {} with fn {x}:int => {}", of(kind, &[]), of(kind, &[(x, "int")])),
        (4, _, 0) => format!("raise {}", of("int", &[])),
        (5, ..) => {
            let arms = [of(kind, &[]), of(kind, &[(x, "int"), (y, "int list")])];
            format!("match {} with nil => {} | {x} :: {y} => {}", of("int list", &[]), arms[0], arms[1])
        }
        (6, ..) => {
            let body = of("int", &[(x, "hidden"), (y, "int")]);
            let body =
                if x == y { body } else { format!("if {y} < 1 or {y} > 3 then {body} else {x} ({y} - 1)") };
            format!("let rec {x}({y}:int):int = {body} in {}", of(kind, &[(x, "int -> int")]))
        }
        (7, "int", _) => format!("{} {}", ["hd", "fst", "#a", "hd"][own], of(TYPES[[2, 3, 4, 2][own]], &[])),
        (7, "bool", _) => {
            format!("{} {}", ["isempty", "snd", "#b", "not"][own], of(TYPES[[2, 3, 4, 1][own]], &[]))
        }
        (_, "int", 0) => number.to_string(),
        (_, "int", 1) => format!("{} {}", of("int -> int", &[]), of("int", &[])),
        (_, "int", _) => format!("{} {arithmetic} {}", of("int", &[]), of("int", &[])),
        (_, "bool", 0) => (number > 0).to_string(),
        (_, "bool", 1) => format!("{} {logic} {}", of("bool", &[]), of("bool", &[])),
        (_, "bool", _) => format!("{} {comparison} {}", of("int", &[]), of("int", &[])),
        (_, "int list", 0) => if number > 0 { "2 :: nil:int" } else { "nil:int" }.into(),
        (_, "int list", 1) => format!("tl {}", of(kind, &[])),
        (_, "int list", _) => format!("{} :: {}", of("int", &[]), of(kind, &[])),
        (_, "int * bool", _) => format!("({}, {})", of("int", &[]), of("bool", &[])),
        (_, "int -> int", _) => format!("fn {x}:int => {}", of("int", &[(x, "int")])),
        _ => format!("{{a = {}, b = {}}}", of("int", &[]), of("bool", &[])),
    }
}

#[test]
fn steps_are_deterministic_preserve_types_and_agree_with_big_steps() {
    for (seed, variant) in ["l1", "l1+cbn", "l1+safe"].into_iter().enumerate() {
        let [system, substituting] =
            [variant, &format!("{variant}+subst")].map(|name| load(name, None).unwrap());
        let (random, mut seen) = (&mut Random(seed as u64), Vec::new());
        for _ in 0..100 {
            let kind = *pick(random, &TYPES[..5]);
            let text = program(random, kind, &[], 4);
            let mut trace = run(&system, ViewName::Trace, &text);
            let steps = trace.trace.clone().unwrap();
            for count in 0..=steps.steps.len() {
                let configuration = steps.configuration(&mut trace.forest, count);
                let options = trace.search.steps_from(&mut trace.forest, configuration).unwrap();
                assert_eq!(options.len(), usize::from(count < steps.steps.len()), "{text}");
                if count % 4 == 0 {
                    let term = trace.forest.printer().phrase(&trace.forest.inputs(configuration));
                    assert_eq!(prove(&system, &format!("|- ({term}) : {kind}")).status, Status::Ok, "{term}");
                }
            }
            for system in [&system, &substituting] {
                let big = run(system, ViewName::Eval, &text);
                assert_eq!(big.status, trace.status, "{text}");
                assert!(big.status == Status::Stuck || result(&big) == result(&trace), "{text}");
            }
            seen.push(trace.status);
        }
        assert!(seen.contains(&Status::Ok) && seen.contains(&Status::Raised));
        assert_eq!(seen.contains(&Status::Stuck), variant != "l1+safe");
    }
}

#[test]
fn the_checker_accepts_what_search_derives_and_refuses_mutants() {
    for (seed, variant) in ["l1+safe", "l1+safe+cbn", "l1+safe+subst"].into_iter().enumerate() {
        let (system, random) = (load(variant, None).unwrap(), &mut Random(100 + seed as u64));
        for _ in 0..50 {
            let kind = *pick(random, &TYPES);
            let text = program(random, kind, &[], 3);
            for view in ViewName::STANDARD {
                let mut run = run(&system, view, &text);
                assert_checked(&mut run);
                assert_reads_back(&mut run, random);
                for node in run.forest.distinct(run.roots()).into_iter().take(30) {
                    assert_mutants_refused(&mut run, node);
                    // No two of L1's rules justify the same step.
                    let (judgement, rule) = (run.forest.judgement(node), run.forest.rule(node).unwrap());
                    let others: Vec<_> = system.sheet(system.rule(rule).judgement).collect();
                    let other = *pick(random, &others);
                    let premises: Vec<_> =
                        run.forest.premises(node).iter().map(|&id| run.forest.judgement(id)).collect();
                    let is_correct =
                        run.checker().step(judgement, other, &premises).verdict == Verdict::Correct;
                    let name = &system.rule(other).name;
                    assert_eq!(
                        is_correct,
                        *name == system.rule(rule).name || system.rule(rule).aliases.contains(name),
                        "{text}"
                    );
                }
            }
        }
    }
}
