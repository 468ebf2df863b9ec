//! `derivo test` finds what is known to be wrong, and nothing where nothing is.

use crate::common::{Output, derivo, summary};

const NOTHING: &str = "no counterexample found";

fn test(system: &str, count: &str) -> Output {
    derivo(&["test", "-s", system, "--count", count, "-f", "summary"])
}

/// The counterexample to progress, once `type` and `trace` have confirmed it.
fn stuck_program(system: &str) -> String {
    let output = test(system, "200");
    assert_eq!((output.code, output.get("progress")), (1, "fails"), "{output:?}");
    let program = output.get("progress counterexample");
    assert_eq!(summary("type", system, program).get("status"), "ok");
    assert_eq!(summary("trace", system, program).get("status"), "stuck");
    program.into()
}

#[test]
fn l1_is_stuck_on_division_or_an_empty_list() {
    let program = stuck_program("l1");
    assert!(["0 / 0", "hd nil:int", "tl nil:int"].contains(&program.as_str()), "{program}");
}

#[test]
fn verona_is_stuck_on_a_choice_or_an_await() {
    let program = stuck_program("verona");
    assert!(["skip (+) skip", "await false protect skip end"].contains(&program.as_str()), "{program}");
}

#[test]
fn a_while_of_any_type_breaks_preservation() {
    let output = derivo(&["test", "-s", "while+while-any", "--count", "100", "--ascii"]);
    assert_eq!(output.code, 1);
    let shown = output.stdout.split("A counterexample to preservation").nth(1).unwrap();
    for part in ["|- while true do 0 : int", "Step 1:", "The type afterwards:", "preservation: fails"] {
        assert!(shown.contains(part), "no `{part}` in {shown}");
    }
}

#[test]
fn arith_is_deterministic_only_without_choice() {
    let output = test("arith+choice", "100");
    assert_eq!((output.code, output.get("determinism counterexample")), (1, "0 * 0 + 0 * 0"));
    assert_eq!((output.get("progress"), output.get("agreement")), ("not tested", NOTHING));
    assert_eq!(test("arith", "100").code, 0);
}

#[test]
fn sound_systems_pass_but_are_not_called_proved() {
    for system in ["l1+safe", "while"] {
        let output = derivo(&["test", "-s", system, "--count", "600"]);
        assert_eq!((output.code, output.stdout.matches(NOTHING).count()), (0, 4), "{output:?}");
        assert!(output.stdout.contains("Tried 600 programs") && output.stdout.contains("not a proof"));
    }
}

#[test]
fn elaborated_terms_are_typed_again_and_a_fixed_result_is_not_compared() {
    let hazel = test("hazel", "100");
    assert_eq!((hazel.code, hazel.get("preservation")), (0, NOTHING), "{hazel:?}");
    let small20 = test("small20", "30");
    assert_eq!(
        (small20.get("preservation"), small20.get("agreement")),
        ("not tested", NOTHING),
        "{small20:?}"
    );
}

#[test]
fn a_seed_gives_one_report_which_names_the_rules_never_exercised() {
    let run = |seed| derivo(&["test", "-s", "l1+safe", "--count", "5", "--seed", seed, "-f", "json"]).stdout;
    let report: serde_json::Value = serde_json::from_str(&run("1")).unwrap();
    assert_eq!((&report["version"], &report["programs"]), (&1.into(), &5.into()));
    assert!(report["unexercised"].as_array().unwrap().contains(&"BS-MatchRs".into()));
    assert_eq!(run("1"), run("1"));
    assert_ne!(run("1").replace("\"seed\": 1", ""), run("2").replace("\"seed\": 2", ""));
}

#[test]
fn a_language_of_ones_own_is_tested_too() {
    let folder = tempfile::tempdir().unwrap();
    let rules = "format 1\n\
        sort T ::= nat | truth\n\
        sort e ::= zero | yes | succ e | pred e\n\
        sort k in e ::= zero | succ k\n\
        sort v in e ::= yes | k\n\
        judgement |- e : T  @ called typing  @ output T\n\
        judgement e -> e'  @ called step  @ output e'  @ final v\n\
        view type\n  goal |- e : T\n\n\
        view trace\n  goal e -> e'\n  ok e is v\n\n\
        --- Zero\n|- zero : nat\n\n--- Yes\n|- yes : truth\n\n\
        |- e : nat\n--- Succ\n|- succ e : nat\n\n|- e : nat\n--- Pred\n|- pred e : nat\n\n\
        e -> e'\n--- S1\nsucc e -> succ e'\n\ne -> e'\n--- P1\npred e -> pred e'\n\n\
        --- P2\npred (succ k) -> k\n";
    let path = folder.path().join("peano.rules");
    std::fs::write(&path, rules).unwrap();
    assert_eq!(stuck_program(path.to_str().unwrap()), "pred zero");
}

/// How many of the edits in `tests/unsound` are found within `count` programs.
fn unsound_edits_found(count: &str) -> usize {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/unsound");
    let edits: Vec<_> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert_eq!(edits.len(), 20);
    let codes = edits.iter().map(|edit| (test(edit.to_str().unwrap(), count).code, edit));
    codes.inspect(|(code, edit)| println!("{code} {}", edit.display())).filter(|(code, _)| *code == 1).count()
}

#[test]
fn most_unsound_edits_are_found_even_in_a_short_run() {
    assert!(unsound_edits_found("400") >= 18);
}

#[test]
#[ignore = "it takes a minute; it measures the figure in docs/testing.md"]
fn every_unsound_edit_is_found_in_a_run_of_the_usual_length() {
    assert_eq!(unsound_edits_found("3000"), 20);
}
