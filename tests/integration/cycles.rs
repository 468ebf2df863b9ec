//! A trace that comes back to a configuration.

use crate::common::pty::Pty;
use crate::common::{derivo, summary};

const SPIN: &str = "while true do skip";
/// The first thread waits for the second, and is the one that a trace takes.
const WAITING: &str = "<(while !l = 0 do skip) || l := 1, {l = 0}>";

#[test]
fn it_stops_at_the_first_return_and_names_both_steps() {
    for (system, program, steps, words) in [
        ("while", SPIN, "3", "never ends: step 3 comes back to the first configuration"),
        ("while", "l := 1; while true do skip", "4", "step 4 comes back to the configuration after step 1"),
        ("lambda", r"(\x. x x) (\x. x x)", "1", "never ends: step 1 comes back to the first"),
        ("l1", "let rec f(x:int):int = f x in f 0", "2", "never ends: step 2 comes back"),
    ] {
        let output = summary("trace", system, program);
        let facts = ["status", "cycle", "steps"].map(|key| output.get(key));
        assert_eq!((output.code, facts), (3, ["limit", "yes", steps]), "{program}");
        assert!(output.stderr.contains(words), "{output:?}");
    }
    let output = derivo(&["trace", "-s", "while", "--steps-only", "-e", SPIN]);
    assert!(output.stdout.contains("\n3  ") && !output.stdout.contains("\n4  "), "{output:?}");
    let output = derivo(&["trace", "-s", "while", "-f", "json", "-e", SPIN]);
    let json: serde_json::Value = serde_json::from_str(&output.stdout).unwrap();
    assert_eq!((json["cycle"].as_str(), json["trace"].as_array().unwrap().len()), (Some("yes"), 3));
}

#[test]
fn with_a_limit_it_goes_on_and_still_says_so() {
    for (limit, cycle) in [("2", vec![]), ("3", vec!["yes"]), ("10000", vec!["yes"])] {
        let output = derivo(&["trace", "-s", "while", "-f", "summary", "--limit", limit, "-e", SPIN]);
        assert_eq!((output.code, output.get("steps"), output.all("cycle")), (3, limit, cycle));
        assert_eq!(output.stderr.contains("step 3 comes back"), limit != "2", "{output:?}");
    }
}

#[test]
fn the_same_term_with_another_store_is_no_cycle() {
    let output = summary("trace", "while", "while true do l := !l + 1");
    assert_eq!((output.get("steps"), output.all("cycle")), ("10000", vec![]));
}

#[test]
fn a_cycle_that_a_choice_can_leave_is_not_called_endless() {
    let output = summary("trace", "verona", WAITING);
    assert_eq!((output.code, output.get("cycle")), (3, "yes"));
    assert!(output.stderr.contains("other steps are possible") && !output.stderr.contains("never"));
    for seed in ["1", "2", "3", "4"] {
        let output = derivo(&["trace", "-s", "verona", "-f", "summary", "--seed", seed, "-e", WAITING]);
        assert_eq!((output.code, output.all("cycle")), (0, vec![]), "{output:?}");
    }
}

#[test]
fn in_the_ui_another_choice_leads_out_of_the_cycle() {
    let mut pty = Pty::open(&["-s", "verona", "-e", WAITING]);
    pty.wait("ok  proc").send("3").wait("step 5 comes back").wait("5 steps");
    pty.send("cn").wait("with {l = 1}").wait_gone("comes back");
}
