//! Exploring every interleaving.

use crate::common::{derivo, summary};

#[test]
fn choice_has_one_outcome() {
    let output = summary("graph", "arith+choice", "(1 + 2) + (3 + 4)");
    assert_eq!(
        (output.code, output.get("states"), output.get("cycle"), output.all("final")),
        (0, "5", "no", vec!["10"])
    );
}

#[test]
fn omega_is_a_cycle() {
    let output = summary("graph", "lambda", r"(\x. x x) (\y. y y)");
    assert_eq!((output.code, output.get("states"), output.get("cycle")), (0, "1", "yes"));
}

#[test]
fn the_lost_update_and_its_cure() {
    let racy = summary("graph", "verona", "l := !l + 1 || l := !l + 7");
    let mut outcomes = racy.all("final");
    outcomes.sort_unstable();
    assert_eq!(
        (racy.get("states"), outcomes),
        ("35", vec!["<skip, {l = 1}>", "<skip, {l = 7}>", "<skip, {l = 8}>"])
    );
    let atomic = derivo(&["graph", "-f", "summary", "samples/verona/atomic-update.verona"]);
    assert_eq!((atomic.get("states"), atomic.all("final")), ("7", vec!["<skip, {l = 8}>"]));
}

#[test]
fn deadlock_is_stuck() {
    let output = derivo(&["graph", "-f", "summary", "samples/verona/deadlock.verona"]);
    assert_eq!((output.code, output.all("final")), (0, vec!["<skip, {a = 0, b = 0}>"]));
    assert!(matches!(output.all("stuck")[..], [only] if only.ends_with("{a = 1, b = 1}>")), "{output:?}");
}

#[test]
fn fresh_names_do_not_split_states() {
    // Each side has three states, so nine while both are there, whichever of them allocates first.
    let output = summary("graph", "verona", "!(ref 1) || !(ref 2)");
    assert_eq!((output.get("states"), output.all("stuck").len()), ("9", 1));
}

#[test]
fn five_parallel_updates() {
    let program = "l := !l + 16 || (l := !l + 8 || (l := !l + 4 || (l := !l + 2 || l := !l + 1)))";
    let output = summary("graph", "verona", program);
    assert_eq!((output.get("states"), output.all("final").len()), ("122983", 31));
}

#[test]
fn an_infinite_graph_ends_at_the_budget() {
    let program = "l := 1 || while !l = 0 do m := !m + 1";
    let output = derivo(&["graph", "-s", "verona", "-f", "summary", "--limit", "300", "-e", program]);
    assert_eq!((output.code, output.get("status"), output.get("states")), (3, "limit", "300"));
    assert!(output.all("final").contains(&"<skip, {l = 1, m = 0}>"), "{output:?}");
}
