//! The list of systems by course, errors that point to another system, mutexes and normal order.

use crate::common::usage::Usage;
use crate::common::{derivo, summary};

#[test]
fn systems_are_listed_under_their_course() {
    let text = derivo(&["rules"]).stdout;
    let heading = |system: &str| {
        let group = text.split("\n\n").find(|group| group.contains(&format!("\n{system} ")));
        group.and_then(|group| group.lines().next()?.strip_prefix("# ")).unwrap()
    };
    let listing: serde_json::Value = serde_json::from_str(&derivo(&["rules", "-f", "json"]).stdout).unwrap();
    for system in listing["systems"].as_array().unwrap() {
        assert_eq!(system["course"], heading(system["name"].as_str().unwrap()), "{system}");
    }
    assert_eq!([heading("l1"), heading("l2")], ["Formal semantics (UFRGS)"; 2]);
    assert_eq!(heading("copl/EvalML5"), "Concepts of Programming Languages (Igarashi)");
}

#[test]
fn errors_point_to_the_system_that_has_the_construct() {
    for (command, system, program, meant) in [
        ("type", "l1", "let m: maybe int = just 4 in m", "l1+maybe"),
        ("type", "l1", "just 4", "l1+maybe"),
        ("eval", "l1+cbn", "let c = new 1 in c := 2", "l1+cbn+ref"),
        ("trace", "l1", "print (read ()); print 2 // no match here", "l2+io"),
        ("type", "l2", "fn x:int => x", "l1"),
        ("graph", "verona", "lock m || lock m", "verona+locks"),
        ("graph", "while", "skip || skip", "verona"),
    ] {
        let said = summary(command, system, program).stderr;
        assert!(said.contains(&format!("give `-s {meant}`")), "{program}: {said}");
    }
    // The lambda calculus would read the first as five variables.
    for (system, program) in
        [("verona", "if a then b c"), ("l1", "unknown 4"), ("l1", "let just = 1 in just 4")]
    {
        let output = summary("type", system, program);
        assert!(output.code > 0 && !output.stderr.contains("written as in"), "{output:?}");
    }
}

#[test]
fn the_plain_systems_reserve_no_word_of_a_variant() {
    let names = "let just = 1 in let left = 2 in let new = 3 in let skip = 4 in let div = 5 in just + left + new + skip + div";
    assert_eq!(summary("eval", "l1", names).get("result"), "15");
    assert_eq!(summary("eval", "verona", "lock := 1; mutex := 2; !lock + !mutex").get("result"), "3");
}

#[test]
fn mutexes() {
    let (mut usage, options) = (Usage::default(), ["-s", "verona+locks"]);
    let program = "lock m; m := 1; unlock m; lock m; unlock n";
    usage.gives("type", &options, program, "unit");
    for facts in usage.gives("eval trace", &options, program, "skip") {
        let store = facts["store"].as_str().unwrap().trim_matches(['{', '}']);
        let mut items: Vec<&str> = store.split(", ").collect();
        items.sort_unstable();
        assert_eq!(items, ["m = 1", "mutex m = true", "mutex n = false"]);
    }
    usage.covers("verona+locks", Some("verona"));
    for command in ["eval", "trace"] {
        assert_eq!(summary(command, "verona+locks", "lock m; lock m").get("status"), "stuck");
    }
    let safe = derivo(&["graph", "-f", "summary", "samples/verona/mutex.verona"]);
    assert_eq!((safe.all("final"), safe.all("stuck")), (vec!["<skip, {mutex m = false, l = 8}>"], vec![]));
    let crossed = "(lock a; lock b; unlock a; unlock b) || (lock b; lock a; unlock a; unlock b)";
    assert_eq!(summary("graph", "verona+locks", crossed).all("stuck").len(), 1);
    assert_eq!(derivo(&["prove", "-s", "verona+locks", "l : ref int |- {l = 1, mutex m = true}"]).code, 0);
    assert_eq!(derivo(&["prove", "-s", "verona+locks", "l : ref int |- {l = true, mutex m = true}"]).code, 1);
}

#[test]
fn normal_order() {
    let mut usage = Usage::default();
    for (program, normal_form, steps) in [
        (r"(\a. \b. b) ((\c. c c) (\c. c c))", r"\b. b", 1),
        (r"\z. z ((\y. y) z) ((\y. y) z)", r"\z. z z z", 2),
        // The function's body has no normal form until its argument is known.
        (r"(\i. i) (\f. f ((\c. c c) (\c. c c))) (\a. z)", "z", 3),
        (r"(\a. a a) ((\y. y) z)", "z z", 3),
    ] {
        let facts = usage.gives("trace eval", &["-s", "lambda+normal"], program, normal_form);
        assert_eq!(facts[0]["steps"], steps, "{program}");
    }
    usage.covers("lambda+normal", None);
    assert_eq!(derivo(&["prove", "-s", "lambda+normal", r"(\a. a ((\y. y) b)) z -> (\a. a b) z"]).code, 1);
}
