//! `derivo test` checks preservation up to a subtype and a larger store typing, and still finds real faults.

use crate::common::{Output, derivo};

const BOUNDED: &str = include_str!("../rules/bounded.rules");
const STORES: &str = include_str!("../rules/store-typings.rules");

/// Runs a command on `rules` with `old` changed to `new`.
fn with_edit(rules: &str, (old, new): (&str, &str), command: &[&str]) -> Output {
    assert!(rules.contains(old), "{old}");
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("edited.rules");
    std::fs::write(&path, rules.replacen(old, new, 1)).unwrap();
    derivo(&[command, &["-s", path.to_str().unwrap()]].concat())
}

fn preservation(rules: &str, edit: (&str, &str), count: &str) -> serde_json::Value {
    let output = with_edit(rules, edit, &["test", "--count", count, "-f", "json"]);
    let report: serde_json::Value = serde_json::from_str(&output.stdout).expect(&output.stderr);
    report["properties"][1].clone()
}

#[test]
fn sound_systems_pass_on_every_program_and_use_every_rule() {
    for rules in [BOUNDED, STORES] {
        let output = with_edit(rules, ("", ""), &["test", "--count", "200"]);
        assert_eq!(output.code, 0, "{output:?}");
        assert!(
            output.stdout.contains("preservation: no counterexample found in 200 programs\n"),
            "{output:?}"
        );
        assert!(output.stdout.contains("Rules never exercised: none."), "{output:?}");
    }
}

#[test]
fn a_minimal_type_may_shrink_but_not_grow() {
    // The program has the type Top, and steps to `unit`.
    for line in ["", "preserves G |- T <: T'", "preserves T' = T"] {
        let found = preservation(BOUNDED, ("preserves G |- T' <: T", line), "100");
        assert_eq!(found["counterexample"]["program"], r"(\x:Top. x) unit", "{line}: {found}");
    }
}

#[test]
fn faults_in_subtyping_are_found() {
    for edit in [
        ("G |- t2 : T2    G |- T2 <: T11", "G |- t2 : T2    G |- T11 <: T2"),
        ("T12    G |- T2 <: T11\n----", "T12\n----"),
        ("v2 -> [x |-> v2]t12", "v2 -> v2"),
    ] {
        let found = preservation(BOUNDED, edit, "600");
        assert_eq!(found["status"], "fails", "{edit:?}: {found}");
    }
}

#[test]
fn faults_in_references_are_found() {
    for edit in [
        (
            "G | S |- t2 : T11\n------------------------------------------ T-Assign",
            "G | S |- t2 : T2\n--- T-Assign",
        ),
        ("l | mu, l |-> v1", "l | mu, l |-> unit"),
        ("!l | mu -> v | mu", "!l | mu -> l | mu"),
    ] {
        let found = preservation(STORES, edit, "200");
        assert_eq!(found["status"], "fails", "{edit:?}: {found}");
    }
}

#[test]
fn a_store_that_loses_its_type_is_a_fault_though_the_term_keeps_its_own() {
    let found = preservation(STORES, ("mu[l |-> v2]", "mu[l |-> unit]"), "200");
    assert_eq!(found["counterexample"]["program"], "ref 0 := 0", "{found}");
    let reason = found["counterexample"]["reason"].as_str().unwrap();
    assert!(reason.contains("Nat |- {") && reason.ends_with("|-> unit}` does not hold"), "{reason}");
}

#[test]
fn a_line_that_cannot_be_meant_is_refused_where_it_stands() {
    for (edit, line, message) in [
        (("G |- T' <: T", "G |- T <: T"), "preserves", "says nothing of what a step leads to"),
        (("G |- T' <: T", "G |- T' <: U"), "preserves", "nothing gives `U`"),
        (("preserves G |- T' <: T", "grows T"), "grows T", "a list with keys"),
        (("goal t -> t'", "grows G"), "grows G", "only `view type`"),
    ] {
        let output = with_edit(BOUNDED, edit, &["rules"]);
        assert_eq!(output.code, 2);
        assert!(output.stderr.contains(message) && output.stderr.contains(line), "{output:?}");
    }
}
