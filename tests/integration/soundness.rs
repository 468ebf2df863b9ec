//! Steps that look right and are wrong, each beside one that looks wrong and is right.

use crate::common;

#[track_caller]
fn judge(system: &str, right: &[&str], wrong: &[&str]) {
    for (proofs, code) in [(right, 0), (wrong, 1)] {
        for proof in proofs {
            let output = common::derivo_with_input(&["check", "-s", system, "-"], proof.as_bytes());
            assert_eq!(output.code, code, "{proof}\n{output:?}");
        }
    }
}

#[test]
fn binders_and_contexts() {
    let renamed = "|- fn x:int => x : int -> int by T-Fn { y:int |- y : int by T-Var {} }";
    let reordered = "y:bool, z:int |- fn x:int => y : int -> bool by T-Fn { x:int, z:int, y:bool |- y : bool by T-Var {} }";
    let wrong = [
        "y:bool |- fn x:int => y : int -> int by T-Fn { y:int |- y : int by T-Var {} }",
        &reordered.replace("x:int, z:int,", "x:int,"),
        "x |-> 1 |- fn y => x =>> <x, x, {x |-> 1}> by BS-Fn {}",
    ];
    judge("l1", &[renamed, reordered], &wrong);
    judge("l1+dynamic", &[reordered], &[renamed]);
}

#[test]
fn capture() {
    let step = |to: &str| format!("(fn x:int => fn y:int => x) (fn z:int => y) -> {to} by E-Beta {{}}");
    let wrong = [
        &step("fn y:int => fn z:int => y"),
        &step("fn w => fn q:int => y"),
        "let rec f = fn f => f in f -> fn f => let rec f = fn f => f in f by E-LetRec {}",
        "let rec f = fn y => g in f -> fn g => let rec f = fn g => g in g by E-LetRec {}",
    ];
    judge("l1", &[&step("fn w:int => fn q:int => y")], &wrong);
}

#[test]
fn records() {
    let record = |kind: &str| {
        format!(
            "|- {{a = 1, b = true}} : {kind} by T-Rcd {{ |- 1 : int by T-Int {{}}; |- true : bool by T-Bool {{}} }}"
        )
    };
    judge(
        "l1",
        &[&record("{a: int, b: bool}"), "|- {} : {} by T-Rcd {}"],
        &[&record("{b: bool, a: int}"), &record("{a: int}")],
    );
    let middle = "{a: int, b: bool} <: {b: bool} by s-trans {
        {a: int, b: bool} <: ?M by rec-perm {}; {b: bool, a: int} <: {b: bool} by rec-width {} }";
    let wrong = [
        "{a: int, b: bool} <: {b: bool} by rec-width {}",
        "{a: int, b: bool} <: {b: int, a: bool} by rec-perm {}",
    ];
    judge("verona+sub", &[middle], &wrong);
}

#[test]
fn fresh_names() {
    let function = "(fn f:int -> int => fn x:int => f x)";
    let unfolded = format!(
        "<fix.{function}, {{}}> -> <{function} (fn x:int => (fix.{function}) x), {{}}> by Fix-cbv {{}}"
    );
    let right = ["<ref 1, {l = 2}> -> <zz, {l = 2, zz = 1}> by ref1 {}", &unfolded];
    judge("verona", &right, &["<ref 1, {l = 2}> -> <l, {l = 1}> by ref1 {}"]);
}

#[test]
fn helpers_and_rules_for_search_prove_nothing_new() {
    let wrong =
        ["{} with {l = 1} gives {} by gives-all {}", "|- 1 <= int by natural { |- 1 : int by int {} }"];
    judge("verona+sub", &["{} with {} gives {} by gives-all {}"], &wrong);
}
