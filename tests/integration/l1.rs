//! L1 through the command line: the worked cases, every spelling, and the explanations.

use crate::common::{derivo, summary};

const FAT: &str = "let rec fat(x:int):int = if x = 0 then 1 else x * fat(x-1) in fat";
const FIB: &str = "let rec fib(n:int):int = if n < 2 then n else fib(n-1) + fib(n-2) in fib";

#[track_caller]
fn gives(command: &str, system: &str, program: &str, result: &str) {
    let output = summary(command, system, program);
    assert_eq!((output.code, output.all("result")), (0, vec![result]), "{program}: {output:?}");
}

/// In small steps, and in both kinds of big step.
#[track_caller]
fn runs_to(variants: &str, program: &str, result: &str) {
    for (command, more) in [("trace", ""), ("eval", ""), ("eval", "+subst")] {
        gives(command, &format!("l1{variants}{more}"), program, result);
    }
}

#[track_caller]
fn fails(command: &str, program: &str, code: i32, says: &[&str]) {
    let output = summary(command, "l1", program);
    assert_eq!(output.code, code, "{output:?}");
    for words in says {
        assert!(output.stderr.contains(words), "no {words:?} in\n{}", output.stderr);
    }
}

#[test]
fn factorial() {
    let five = format!("{FAT}(5)");
    gives("type", "l1", &five, "int");
    assert_eq!(summary("eval", "l1", &five).stdout, "status: ok\nresult: 120\nnodes: 64\n");
    assert_eq!(summary("trace", "l1", &five).stdout, "status: ok\nresult: 120\nnodes: 131\nsteps: 35\n");
    runs_to("", &format!("{FAT}(25)"), "15511210043330985984000000");
}

#[test]
fn scope() {
    let program = "let x = 2 in let foo = (fn y => x+y) in let x = 5 in foo (10)";
    runs_to("", program, "12");
    gives("eval", "l1+dynamic", program, "15");
    gives("eval", "l1+dynamic+cbn", program, "15");
}

#[test]
fn ill_typed_programs_still_run() {
    let branches = "if 5+3 >= 2 then true else 5";
    fails("type", branches, 1, &[":1:28:", "T-If, third premise", "needed `bool`", "found `int`"]);
    runs_to("", branches, "true");
    let record = "(fn x:{A: bool} => if #A x then 2 else 3) {A = true, B = 10}";
    fails("type", record, 1, &[":1:43:", "T-App, second premise", "{A: bool, B: int}"]);
    runs_to("", record, "2");
}

#[test]
fn exceptions() {
    let program = "try (fn x:bool => x) (raise 1) with fn z:int => if z = 0 then true else false";
    gives("type", "l1", program, "bool");
    runs_to("", program, "false");
    assert_eq!(summary("trace", "l1", program).get("steps"), "5");
    let plain = "(((fn x:bool => fn y:bool => raise) false) false) false";
    gives("type", "l1+plain-raise", plain, "'a");
    runs_to("+plain-raise", plain, "raise");
    runs_to("+plain-raise", "try 1 + raise with 7", "7");
    // One construct a step.
    let nested = summary("trace", "l1", "fst (1 + raise 3, 2)");
    assert_eq!((nested.code, nested.get("status"), nested.get("steps")), (0, "raised", "3"));
    runs_to("", "{a = 1, b = raise 2, c = raise 3}", "raise 2");
}

#[test]
fn a_parameter_hides_its_function() {
    let program = "let rec f:int -> int = fn f:int => f + 1 in f 1";
    gives("type", "l1", program, "int");
    runs_to("", program, "2");
    runs_to("+cbn", program, "2");
    gives("eval", "l1+dynamic", program, "2");
    runs_to("", "match [1, 2] with nil => nil | x :: x => x", "2 :: nil");
}

#[test]
fn well_typed_and_stuck() {
    for command in ["eval", "trace"] {
        fails(command, "(fn x:int => 0) (1 / 0)", 1, &[":1:18: stuck", "`0 != 0` does not hold"]);
        fails(command, "hd (nil:int)", 1, &["stuck", "`v1 :: v2`", "`nil:int`"]);
    }
    runs_to("+cbn", "(fn x:int => 0) (1 / 0)", "0");
    runs_to("+safe", "1 / 0", "raise 0");
    runs_to("+safe", "try hd (tl (nil:int)) with fn n => n + 1", "2");
    runs_to("+safe+plain-raise", "1 / 0", "raise");
    // The place is found through the substitution that made the division.
    fails("trace", "(fn x:int => 1 + 4 / x) 0", 1, &[":1:18: stuck"]);
    fails("trace", "true + 1", 1, &["E-Op+", "needs an integer", "found `true`"]);
    fails("trace", "1 + y", 1, &[":1:5:", "nothing binds `y`"]);
}

#[test]
fn large_derivations() {
    let trace = summary("trace", "l1", &format!("{FIB} 12"));
    assert_eq!(trace.stdout, "status: ok\nresult: 144\nnodes: 21690\nsteps: 2557\n");
    assert_eq!(summary("eval", "l1", &format!("{FIB} 25")).get("nodes"), "2427849");
    // fib n has 20 fib(n+1) - 11 nodes, as n = 25 confirms.
    assert_eq!(
        summary("eval", "l1", &format!("{FIB} 80")).get("nodes"),
        (20 * 37889062373143906u64 - 11).to_string()
    );
    let go = summary("eval", "l1", "let rec go(n:int):int = if n = 0 then 0 else 1 + go(n-1) in go 200000");
    assert_eq!(go.stdout, "status: ok\nresult: 200000\nnodes: 2200009\n");
}

#[test]
fn spellings() {
    for (program, kind, value) in [
        ("let x = 3 in x-1 + -1", "int", "1"),
        ("7 / -2", "int", "-3"),
        ("1 + 2 * 3 == 7 and not false or 1 != 1", "bool", "true"),
        ("true = false", "bool", "false"),
        ("(fun p: Int x int -> fst p) (1, 2)", "int", "1"),
        ("let twice(f:int --> int):int = f (f 1) in twice (fn x:int -> x + 1) end", "int", "3"),
        (
            "(isEmpty [], (isempty? [1], isempty (nil: int list)))",
            "bool * (bool * bool)",
            "(true, (false, true))",
        ),
        ("match [4] with | x :: xs -> x | nil -> 0", "int", "4"),
        ("1 :: nil:int", "int list", "1 :: nil:int"),
        ("1 :: nil: int list", "int list", "1 :: nil:int"),
        ("nil:(int list)", "int list list", "nil:(int list)"),
        ("#b {a = 1, b = 1 + 1} (* a (* nested *) note *) // and another", "int", "2"),
        ("(fn ação′:int ⇒ ação' × 2 − 1 ≥ 3) 2", "bool", "true"),
    ] {
        gives("type", "l1", program, kind);
        gives("trace", "l1", program, value);
    }
}

#[test]
fn inference() {
    for (program, kind) in [
        ("fn f => fn x => f x x", "('a -> 'a -> 'b) -> 'a -> 'b"),
        ("[]", "'a list"),
        ("fn x => fn y => x = y", "int -> int -> bool"),
        ("fn x => if x = x then x else true", "bool -> bool"),
        ("fn r => (#a r + 1, #b r)", "{a: int, b: 'a} -> int * 'a"),
        ("(fn r => #b r) {a = 1, b = true}", "bool"),
        ("fn x:'a => fn y => (x, y)", "'a -> 'b -> 'a * 'b"),
    ] {
        gives("type", "l1", program, kind);
    }
    fails("type", "let id = fn x => x in (id 1, id true)", 1, &["T-App", "needed `int`"]);
    fails("type", "fn x:'a => x + 1", 1, &["needed `int`", "found `'a`"]);
    fails("type", "fn x => x x", 1, &["contain itself"]);
    fails("type", "(fn r => #a r) {b = 1}", 1, &[":1:10:", "T-Prj"]);
    fails("type", "fn f => (f = f, f 1)", 1, &["ill-typed"]);
    fails("type", "(fn r:{a: int, b: int} => 0) {b = 1, a = 1}", 1, &["T-App"]);
    assert_eq!(derivo(&["type", "-f", "summary", "--context", "x : bool", "-e", "x"]).get("result"), "bool");
}

#[test]
fn judgements() {
    for (judgement, code) in [
        ("|- nil : int list", 0),
        ("⊢ fn x:int ⇒ x : int → int", 0),
        ("{} |- fn x => x : bool -> ?T", 0),
        ("x ↦ 1, y |-> 2 |- x + y ⇓ 3", 0),
        ("∅ |- fn x => x =>> <y, y, {}>", 0),
        ("nil:int -> ?e", 1),
        ("1 + 2 --> 3", 0),
        ("1 + 2 -> 4", 1),
        ("if true then fn x => 0 else 1 -> fn x:?T => 0", 1),
        ("|- 1 : bool", 1),
        ("1 + ?e -> 3", 3),
        ("|- 1 =>> 1 + 1", 2),
    ] {
        let output = derivo(&["prove", "-f", "summary", judgement]);
        assert_eq!(output.code, code, "{judgement}: {output:?}");
    }
}

#[test]
fn syntax_errors() {
    fails("type", "let x = 1\nx + 1", 2, &["expected `in`", "`in` may be missing before `x + 1` on line 2"]);
    fails("type", "if true thn 1 else 2", 2, &[":1:9:", "did you mean `then`?"]);
    fails("type", "lett x = 1 in x", 2, &[":1:1:", "did you mean `let`?"]);
    fails("type", "(1 + 2", 2, &["line 1, column 1 is never closed"]);
    fails("type", "1 +", 2, &[":1:4:", "expected an expression"]);
    fails("type", "fn x: => x", 2, &["expected a type"]);
    fails("type", "let in = 1 in 2", 2, &["`in` is a keyword"]);
    fails("type", "1 < 2 < 3", 2, &["add parentheses"]);
    fails("type", "{a = 1, a = 2}", 2, &[":1:9:", "`a` is given twice"]);
    fails("type", "1 (* open", 2, &[":1:3:", "never closed"]);
    fails("type", "", 2, &["expected an expression"]);
    fails("eval", "<x, x, {}>", 2, &["only arises when a program runs"]);
}

#[test]
fn a_store_is_not_silently_ignored() {
    let output = derivo(&["eval", "--store", "l = 1", "-e", "1"]);
    assert!(output.stderr.contains("note: `l1` has no use for a store"), "{output:?}");
}

#[test]
fn budgets() {
    let endless = "let rec f(x:int):int = f (x + 1) in f 0";
    for command in ["eval", "trace"] {
        let output = derivo(&[command, "-f", "summary", "--limit", "500", "-e", endless]);
        assert_eq!((output.code, output.get("status")), (3, "limit"));
    }
    assert_eq!(summary("trace", "l1", endless).get("steps"), "10000");
    fails("eval", "let rec f(x:int):int = f x in f 0", 3, &["never ends"]);
    fails("eval", "let rec f(x:int):int = f (x * x) in f 2", 3, &["an integer grew"]);
    let five = format!("{FAT}(5)");
    assert_eq!(derivo(&["trace", "--limit", "35", "-e", &five]).code, 0);
    assert_eq!(derivo(&["trace", "--limit", "34", "-e", &five]).code, 3);
    assert_eq!(derivo(&["eval", "--limit", "64", "-e", &five]).code, 0);
}

#[test]
fn json_is_flat() {
    let output = derivo(&["trace", "-f", "json", "-e", "(1 + 2) * 4"]);
    let json: serde_json::Value = serde_json::from_str(&output.stdout).unwrap();
    assert_eq!(
        (&json["version"], &json["steps"], &json["trace"][0]["to"]),
        (&1.into(), &2.into(), &"3 * 4".into())
    );
    let node = |index: &serde_json::Value| &json["derivation"][index.as_u64().unwrap() as usize];
    let root = node(&json["trace"][0]["root"]);
    assert_eq!((&root["rule"], &root["conclusion"]), (&"E-Op1".into(), &"(1 + 2) * 4 -> 3 * 4".into()));
    assert_eq!(node(&root["premises"][0])["conditions"][0], "3 = 1 + 2");
}
