//! `calc`, with results that were worked out by hand.

use crate::common::{self, Output, derivo, derivo_with_input};

fn calc(system: &str, expression: &str, more: &[&str]) -> Output {
    derivo(&[&["calc", "-s", system, expression], more].concat())
}

#[track_caller]
fn assert_results(cases: &[(&str, &str, &str)]) {
    for (system, expression, result) in cases {
        let output = calc(system, expression, &["-f", "summary"]);
        assert_eq!((output.get("result"), output.code), (*result, 0), "{expression}");
    }
}

#[test]
fn free_variables_follow_the_binders() {
    assert_results(&[
        ("l1", "fv(let x = x + b in x * a)", "{a, b, x}"),
        ("l1", "fv(let rec f = (fn y => f y z) in f y)", "{y, z}"),
        ("l1", "fv(match l with nil => x | x :: xs => x :: xs)", "{l, x}"),
        ("l1", "fv(fn x => {a = x})", "{}"),
        ("l1", "fv({z/x}(x + y))", "{y, z}"),
        ("verona", "fv(l := !l + x)", "{x}"),
        ("tapl/f", r"fv(\X. \x:X -> Y. y)", "{Y, y}"),
        ("nielson/while", "fv(x := y + 1)", "{x, y}"),
        ("small20", "fv(x + a[i])", "{a, i, x}"),
    ]);
}

#[test]
fn every_usual_notation_is_read() {
    for expression in [
        "{2/x}(x + y)",
        "[2/x](x + y)",
        "(x + y)[2/x]",
        "(x + y){2/x}",
        "[x |-> 2](x + y)",
        "(x + y) [x ↦ 2]",
    ] {
        assert_results(&[("l1", expression, "2 + y"), ("nielson/while", expression, "2 + y")]);
    }
    assert_results(&[
        ("l1", "{1/x}x + x", "1 + x"),
        ("l1", "{a + 1/x}fn y => x * y", "fn y => (a + 1) * y"),
        ("l1", "if {1/x}not x then x else 0", "if not 1 then x else 0"),
        // These brackets are a list and a record.
        ("l1", "{2/x}(f [4/x] {a = 6/x})", "f (4 / 2 :: nil) {a = 6 / 2}"),
        ("lambda", "(x y){y/x, x/y}", "y x"),
        ("lambda", "(x y){y/x}{x/y}", "x x"),
        ("lambda", "[y/x][x/y](x y)", "y y"),
        ("lambda", "[[z/y]y/x]x", "z"),
        ("verona", "(!x){l/x}", "!l"),
        ("tapl/f", r"[X |-> Y](\Y. \x:X. x)", "lambda Y1. lambda x:Y. x"),
    ]);
}

#[test]
fn a_substitution_goes_one_construct_a_line() {
    let output = calc("l1", "{y/x}(fn y => x (fn x => y))", &["--ascii", "--width", "200"]);
    let expected = "  {y/x}(fn y => x (fn x => y))
= {y/x}(fn y1 => x (fn x => y1))   [rename y to y1: it would capture the y that comes in for x]
= fn y1 => {y/x}(x (fn x => y1))
= fn y1 => {y/x}x {y/x}(fn x => y1)
= fn y1 => y (fn x => y1)   [x is bound here, so it is not replaced]
";
    assert_eq!(output.stdout, expected);
    let expected = "  fv(\\x. x y)\n= fv(x y) \\ {x}\n= (fv(x) \\/ fv(y)) \\ {x}\n= ({x} \\/ {y}) \\ {x}\n= {x, y} \\ {x}\n= {y}\n";
    assert_eq!(calc("lambda", r"fv(\x. x y)", &["--ascii"]).stdout, expected);
}

#[test]
fn equals_ignores_bound_names_only() {
    for (system, expression, other, code) in [
        ("l1", "{y/x}(fn y => x + y)", "fn z => y + z", 0),
        ("l1", "{y/x}(fn y => x + y)", "fn y => y + y", 1),
        ("l1", "{y/x}(fn y => x + y)", "fn y =>", 2),
        ("copl/EvalML3", "fun a -> a", "fun b -> b", 0),
        ("l1", "fv(b + a)", "{b, a}", 0),
        ("l1", "fv(b + a)", "{a}", 1),
        ("l1", "fv(1)", "∅", 0),
        ("nielson/while", "A[[x + 1]]{x = 2}", "3", 0),
    ] {
        assert_eq!(calc(system, expression, &["--equals", other]).code, code, "{expression} and {other}");
    }
}

#[test]
fn a_renaming_captures_nothing() {
    assert_results(&[(
        "l1",
        "rename x to z in x + (fn x => x + (fn x => x) y) 1",
        "x + (fn z => z + (fn x => x) y) 1",
    )]);
    assert_results(&[("lambda", r"rename x to y in \x. \y. x", r"\y. \y1. y")]);
    let refused = calc("l1", "rename x to y in fn x => x + y", &[]);
    assert!(refused.code == 2 && refused.stderr.contains(":1:13: `y` is in use"), "{refused:?}");
}

#[test]
fn a_function_unfolds_by_its_equations() {
    let output = calc("nielson/while", "A[[2 * (1 + 3)]]{}", &["--ascii"]);
    let expected = "  A[[2 * (1 + 3)]]{}\n= A[[2]]{} * A[[1 + 3]]{}\n= 2 * (A[[1]]{} + A[[3]]{})\n= 2 * (1 + 3)\n= 2 * 4\n= 8\n";
    assert_eq!(output.stdout, expected);
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("own.rules");
    let rules = "format 2\nsort x is name\nsort t ::= x | o | (t1, t2)
  | \\x. t  @ binds x in t
  | put t1 as x into t2 end  @ substitution t1 for x in t2\nsort xs ::= x, ...  @ set  @ braced\njudgement t ok\n
function vars(t) = xs\n  vars(x) = {x}\n  vars((t1, t2)) = vars(t1) ∪ vars(t2)\n\n---- Any\nt ok\n";
    std::fs::write(&file, rules).unwrap();
    let own = file.to_str().unwrap();
    assert_results(&[(own, "vars((b, (a, b)))", "{a, b}"), (own, r"put y as x into \y. x end", r"\y1. y")]);
    assert_eq!(calc(own, "vars(o)", &[]).code, 1);
}

#[test]
fn long_terms_skip_to_the_result() {
    let sum = vec!["x"; 3_000].join(" + ");
    let output = derivo_with_input(&["calc", "-"], format!("{{y/x}}(fn y => {sum})").as_bytes());
    assert!(output.stdout.len() < 20_000 && output.stdout.contains("y1"), "{}", output.stdout.len());
    let doubling = format!("fv({}x)", "{(x, x)/x}".repeat(80));
    assert_eq!(calc("l1", &doubling, &["-f", "summary"]).get("result"), "{x}");
    assert!(calc("l1", &doubling, &[]).stdout.len() < 100_000);
}

#[test]
fn errors_are_located() {
    for (expression, place) in
        [("{1 +/x}x", ":1:5:"), ("{1/x}(x + )", ":1:11:"), ("{1/x, 2/x}x", ":1:9:"), ("fv(x", ":1:1:")]
    {
        let output = calc("l1", expression, &[]);
        assert!(output.code == 2 && output.stderr.contains(place), "{output:?}");
    }
}

#[test]
fn it_is_written_in_every_format() {
    for format in
        ["tree", "outline", "json", "latex", "bussproofs", "mathpartir", "typst", "svg", "html", "dot"]
    {
        let output = calc("l1", "{y/x}(fn y => x)", &["-f", format]);
        assert!(output.code == 0 && (format == "svg" || output.stdout.contains("capture")), "{output:?}");
    }
    let json: serde_json::Value =
        serde_json::from_str(&calc("l1", "{y/x}(fn y => x)", &["-f", "json"]).stdout).unwrap();
    assert_eq!((&json["result"], &json["renamed"][0]["to"]), (&"fn y1 => y".into(), &"y1".into()));
    let pdf = common::command().args(["calc", "fv(x)", "-f", "pdf"]).output().unwrap();
    assert!(pdf.stdout.starts_with(b"%PDF"));
}
