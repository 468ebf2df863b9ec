//! The Verona languages through the command line.

use crate::common::{Output, derivo, derivo_with_input, summary};

const SUM: &str = "l2 := 0; while !l1 >= 1 do (l2 := !l2 + !l1; l1 := !l1 + -1)";

fn from(command: &str, system: &str, store: &str, program: &str) -> Output {
    derivo(&[command, "-s", system, "--store", store, "-f", "summary", "-e", program])
}

#[track_caller]
fn has(output: Output, facts: &[(&str, &str)]) {
    for (key, value) in facts {
        assert_eq!(output.all(key), [*value], "{key} in {output:?}");
    }
}

/// The rules of a derivation, premises first.
fn rules(args: &[&str]) -> Vec<String> {
    let output = derivo(&[args, &["-f", "json"]].concat());
    assert_eq!(output.code, 0, "{output:?}");
    let json: serde_json::Value = serde_json::from_str(&output.stdout).unwrap();
    json["derivation"].as_array().unwrap().iter().map(|node| node["rule"].as_str().unwrap().into()).collect()
}

#[test]
fn arithmetic() {
    has(summary("eval", "arith", "3 + (2 + 1)"), &[("result", "6"), ("nodes", "5")]);
    has(summary("trace", "arith", "3 + (2 + 1)"), &[("result", "6"), ("steps", "2")]);
}

#[test]
fn while_loops() {
    for system in ["while", "verona", "while+rtl", "while+zero-store"] {
        has(from("type", system, "l1 = 3, l2 = 0", SUM), &[("result", "unit")]);
        has(from("trace", system, "l1 = 3, l2 = 0", SUM), &[("steps", "45"), ("store", "{l1 = 0, l2 = 6}")]);
        let written = format!("<{SUM}, {{l2 = 0, l1 |-> 3}}>");
        has(summary("eval", system, &written), &[("result", "skip"), ("store", "{l1 = 0, l2 = 6}")]);
    }
    has(summary("type", "while", "2 >= true"), &[("status", "ill-typed")]);
    has(summary("trace", "while", "2 >= true"), &[("status", "stuck")]);
}

#[test]
fn order_of_evaluation() {
    let program = "(l := 1; 0) + (l := 2; 0)";
    has(summary("trace", "while", program), &[("store", "{l = 2}")]);
    has(summary("trace", "while+rtl", program), &[("store", "{l = 1}")]);
    has(summary("eval", "verona+rtl", program), &[("store", "{l = 1}")]);
    let mixed = summary("eval", "while", program);
    assert!(mixed.code == 2 && mixed.stderr.contains("small steps only"), "{mixed:?}");
}

#[test]
fn stores() {
    let assumed = summary("trace", "while", "l10 := !l2 + 1");
    assert!(assumed.stderr.contains("starts as `{l2 = 0, l10 = 0}`"), "{assumed:?}");
    for system in ["while", "verona"] {
        for command in ["trace", "eval"] {
            let run =
                |variant: &str, program: &str| from(command, &format!("{system}{variant}"), "m = 1", program);
            has(run("", "l := 1"), &[("status", "stuck")]);
            has(run("+open-store", "l := 1"), &[("store", "{l = 1, m = 1}")]);
            has(run("+open-store", "m := !l"), &[("status", "stuck")]);
            has(run("+zero-store", "k := !l + 2"), &[("store", "{k = 2, m = 1}")]);
            has(run("+assign-value", "1 + (m := 5; m := 6)"), &[("result", "7"), ("store", "{m = 6}")]);
        }
        has(
            summary("type", &format!("{system}+assign-value"), "while false do l := 1"),
            &[("result", "unit")],
        );
        has(summary("type", &format!("{system}+while-any"), "while false do 1"), &[("result", "int")]);
    }
    has(
        from("trace", "verona", "l0 = 1", "(ref 2, ref l0)"),
        &[("result", "(l1, l2)"), ("store", "{l0 = 1, l1 = 2, l2 = l0}")],
    );
    has(from("type", "verona", "a = b, b = true", "!a"), &[("result", "ref bool")]);
    // A bound name is a variable, whatever the store has.
    has(from("trace", "verona", "l = 1", "(fn l:intref => !l) (ref 5) + !l"), &[("result", "6")]);
    has(summary("trace", "verona", "y"), &[("status", "stuck")]);
}

#[test]
fn slips_get_the_likely_mend() {
    assert!(summary("eval", "while", "l := l + 1").stderr.contains("did you mean `!l`?"));
    assert!(derivo(&["prove", "-s", "while", "l := 1 -> ?e"]).stderr.contains("`<e, s> -> <e', s'>`"));
}

#[test]
fn store_typing() {
    for (judgement, code) in [
        ("l : ref int, m : ref (ref int) |- {l = 1, m = l}", 0),
        ("l : ref int |- {l = true}", 1),
        ("l : ref int |- {l = 1, m = 2}", 1),
        ("l : ref int, m : ref int |- {l = 1}", 1),
    ] {
        assert_eq!(derivo(&["prove", "-s", "verona", judgement]).code, code, "{judgement}");
    }
    assert_eq!(derivo(&["prove", "-s", "while", "l : intref |- {l = 1}"]).code, 0);
}

#[test]
fn lambda_calculus() {
    has(summary("trace", "lambda+beta", r"(\x. \y. x) y"), &[("result", r"\y1. y")]);
    has(summary("trace", "lambda+beta", "λf. (λx. f x) z"), &[("result", r"\f. f z"), ("status", "ok")]);
    has(summary("eval", "lambda+cbn", r"(\x. y) ((\x. x x) (\x. x x))"), &[("result", "y")]);
}

#[test]
fn strategies() {
    has(summary("type", "verona", "fn x:unit => fn y:int => x; y"), &[("result", "unit -> int -> int")]);
    let program = "(fn u:unit => (fn x:unit => if !l >= 1 then true else false) (l := 1)) skip";
    has(summary("trace", "verona", program), &[("result", "true"), ("steps", "6")]);
    has(summary("trace", "verona+cbn", program), &[("result", "false"), ("steps", "5")]);
    has(summary("eval", "verona+cbn", program), &[("result", "false")]);
}

#[test]
fn spellings_and_data() {
    for (program, kind, value) in [
        (
            "let val rec f:int -> int = fn n:int => if n == 0 then 1 else n * f (n - 1) in f 4 end",
            "int",
            "24",
        ),
        ("fix(fn f:int -> int => fn n:int => n) 3", "int", "3"),
        ("let val r:int ref = ref 1 in (r := !r + 1;); !r end;", "int", "2"),
        ("case inr true : int + bool of inl (n:int) => false | inr (b:bool) => b", "bool", "true"),
        ("#1 (#a {a = (1, 2), b = skip}) + ♯2 (0, 5)", "int", "6"),
        ("do l := 4 return !l", "int", "4"),
        ("await true protect let x:int = 1 in l := x end; !l", "int", "1"),
        ("await true protect let x:int = 1 in l := x end; l := !l + 1 end; !l", "int", "2"),
    ] {
        has(summary("type", "verona", program), &[("result", kind)]);
        for (command, system) in [("trace", "verona"), ("eval", "verona")] {
            has(summary(command, system, program), &[("result", value)]);
        }
    }
}

#[test]
fn concurrency() {
    has(summary("type", "verona", "l := !l + 1 || l := !l + 7"), &[("result", "proc")]);
    has(summary("type", "verona", "skip +ch skip"), &[("result", "unit")]);
    has(summary("trace", "verona", "skip (+) skip"), &[("status", "stuck")]);
    has(summary("trace", "verona", "await true protect while true do skip end"), &[("status", "stuck")]);
    assert!(summary("eval", "verona", "skip; (skip || skip)").stderr.contains("derivo graph"));
    assert_eq!(
        rules(&["trace", "-s", "verona", "-e", "await true protect l := 1 end"]).last().unwrap(),
        "await"
    );
}

#[test]
fn subtyping() {
    let prove = |judgement: &str| rules(&["prove", "-s", "verona+sub", judgement]);
    assert_eq!(prove("{a: int, b: bool, c: int} <: {c: int, a: int}"), ["rec-perm", "rec-width", "s-trans"]);
    assert_eq!(prove("{a: int, b: bool} <: {a: int}"), ["rec-width"]);
    assert_eq!(prove("{a: int, b: bool} <: {b: bool, a: int}"), ["rec-perm"]);
    assert_eq!(prove("{a: int, b: int} <: {b: ?T}"), ["rec-perm", "rec-width", "s-trans"]);
    assert_eq!(prove("{a: int, b: int} <: {b: ?T, a: int}"), ["rec-perm"]);
    let inside = "(fn r:ref {a: int} => #a !r) (ref {a = 1, b = 2})";
    has(summary("type", "verona+sub", inside), &[("result", "int")]);
    assert!(rules(&["type", "-s", "verona+sub", "-e", inside]).ends_with(&[
        "sub".into(),
        "ref".into(),
        "app".into()
    ]));
    assert!(!rules(&["type", "-s", "verona+sub", "-e", "(fn x:int => x) 1"]).contains(&"sub".into()));
    has(
        summary("type", "verona+sub", "if true then {a = 1, b = 2} else {c = 3, a = 4}"),
        &[("result", "{a: int}")],
    );
    assert_eq!(prove("|- {a = 1, b = 2} : {a: int}").last().unwrap(), "sub");
    let cast = "#b ({a: int, b: int}) (fn r:{a: int} => r) {a = 1, b = 2}".replace("(fn", "((fn") + ")";
    has(summary("type", "verona+sub", &cast), &[("result", "int")]);
    has(summary("trace", "verona+sub", &cast), &[("result", "2")]);
    has(summary("trace", "verona+sub", "({a: int, b: int}) {a = 1}"), &[("status", "stuck")]);
}

#[test]
fn a_subtyping_failure_names_its_cause() {
    for (judgement, cause) in [
        ("ref {a: int, b: int} <: ref {a: int}", "references are invariant"),
        ("{a: int} <: {a: int, b: int}", "must have the field `b`"),
        ("{a: int, b: int} <: {b: bool}", "the field `b` must have a subtype"),
        ("{a: int, b: int} -> int <: {a: int} -> int", "contravariant"),
    ] {
        let output = derivo(&["prove", "-s", "verona+sub", "-f", "summary", judgement]);
        assert!(output.get("status") == "underivable" && output.stderr.contains(cause), "{output:?}");
    }
}

#[test]
fn derivations_pass_the_checker_as_files() {
    for (command, system, program) in [
        ("type", "verona", "<(fn l:intref => !l) (ref 5) + !l + !(#1 (m, 1)), {l = 1, m = 2}>"),
        ("type", "verona+sub", "(fn r:ref {a: int} => #a !r) (ref {a = 1, b = 2})"),
        (
            "trace",
            "verona",
            "let rec f(n:int):int = if n = 0 then !(ref 7) else f 0 in await true protect l := f 1 end",
        ),
        ("eval", "verona", "let rec f(n:int):int = if n = 0 then !(ref 7) else f 0 in {a = f 1, b = !l}"),
        ("trace", "verona+beta", "fn x:intref => (fn y:int => y) !x"),
        ("eval", "while", "<while !l >= 1 do l := !l - 1, {l = 2}>"),
    ] {
        let proof = derivo(&[command, "-s", system, "-f", "proof", "-e", program]).stdout;
        let checked = derivo_with_input(&["check", "-"], proof.as_bytes());
        assert_eq!(checked.code, 0, "{proof}\n{checked:?}");
    }
}
