//! Small20 through the command line. The rules' coverage is tested in `src/properties`.

use serde_json::Value;

use crate::common::{Output, derivo, derivo_with_input, summary};

const SQUARES: &str = "const int n = 3; int[3] a; int s = 0; \
    for (int i = 0; i < n; i = i + 1) { a[i] = i * i; s = s + a[i]; }";

fn run(command: &str, program: &str) -> Output {
    summary(command, "small20", program)
}

/// The field `key` of each distinct node of a typing derivation, the root last.
fn nodes(system: &str, program: &str, key: &str) -> Vec<String> {
    let json: Value =
        serde_json::from_str(&derivo(&["type", "-s", system, "-f", "json", "-e", program]).stdout).unwrap();
    let text = |node: &Value| node[key].as_str().map_or_else(|| node[key].to_string(), str::to_owned);
    json["derivation"].as_array().unwrap().iter().map(text).collect()
}

#[test]
fn well_typed_programs_give_their_variables_in_both_semantics() {
    for (program, store) in [
        (SQUARES, "{a = [0, 1, 4], n = 3, s = 5}"),
        ("", "{}"),
        ("Program p { var int x; bool b; bool[2] a; }", "{a = [false, false], b = false, x = 0}"),
        ("int x = 1; bool x = x > 0;", "{x = true}"),
        ("int i = 7; int s; for (int i = 0; i < 3; i = i + 1) s = s + i;", "{i = 7, s = 3}"),
        ("int x = -7 / 2; int y = 1 + 2 * 3 - -1; -x;", "{x = -3, y = 8}"),
        ("int x; int y = (x = 2) * 10 + (x = x + 1);", "{x = 3, y = 23}"),
        ("int i; int[2] a; a[i] = i = 1;", "{a = [1, 0], i = 1}"),
        ("int x; bool b = true || (x = 1) == 1 && !true;", "{b = true, x = 1}"),
        ("int x; if (true) if (false) x = 1; else x = 2;", "{x = 2}"),
        ("int x; if (true) { if (false) x = 1; } else x = 2;", "{x = 0}"),
        ("int val; int[1] num; num[val] = 4; {}", "{num = [4], val = 0}"),
    ] {
        let typed = run("type", program);
        assert_eq!((typed.code, typed.get("result")), (0, "void"), "{program}");
        for output in ["eval", "trace"].map(|command| run(command, program)) {
            assert_eq!((output.code, output.get("store")), (0, store), "{program}");
        }
    }
}

#[test]
fn a_type_error_is_derived_and_its_origin_is_explained() {
    for (program, origin) in [
        ("int x = 1; const int y = 2; y = x;", "1:29: ill-typed: DY-Val-Err2: `y` is a constant"),
        ("int x; bool b = x;", "1:8: ill-typed: Y-Var-Err2: the variable `b` is declared as `bool`, but `x`"),
        (
            "void x;",
            "1:1: ill-typed: Y-VarN-Err: the variable `x` is declared as `void`, which is not a simple",
        ),
        ("int[2] a; a[2] = 1;", "1:11: ill-typed: DY-Index-Err5"),
        ("int[2] a; a[-1];", "1:11: ill-typed: Y-Index-Err5"),
        ("const int[2] a = 1;", "Y-Const-Err1"),
        ("int x; x + 1 = 2;", "1:8: ill-typed: DY-Err"),
        ("true == true;", "Y-Op2-Err1: `==` takes `int` on its left"),
        ("for (int i = 0; false;) ; i;", "1:27: ill-typed: Y-Val-Err1: `i` is not declared"),
        // The leftmost of several errors, and the innermost of a chain.
        ("if (1) x; else y;", "Y-IfE-Err1: the guard `1` has type `int`"),
        ("bool b = 1 + -y;", "1:15: ill-typed: Y-Val-Err1"),
    ] {
        let output = run("type", program);
        assert_eq!((output.code, output.get("status"), output.get("result")), (1, "ill-typed", "terr"));
        assert!(output.stderr.contains(origin), "{program}: {}", output.stderr);
    }
}

#[test]
fn a_bad_index_or_a_zero_divisor_is_well_typed_but_stuck() {
    for program in ["int[2] a; int i = 2; a[i] = 1;", "int[2] a; a[0 - 1];", "int x; 1 div x;"] {
        assert_eq!(run("type", program).get("result"), "void");
        for output in ["eval", "trace"].map(|command| run(command, program)) {
            assert_eq!((output.code, output.get("status")), (1, "stuck"), "{program}");
        }
    }
    let conditions = nodes("small20", "int[2] a; a[a[1]];", "conditions").concat();
    assert!(conditions.contains("InBounds(1, 2) holds"), "{conditions}");
    assert!(conditions.contains("InBounds(a[1], 2) left for run time"), "{conditions}");
}

#[test]
fn both_notations_are_read_and_give_one_derivation() {
    let concrete = "Program p { int x; x = 1; }";
    let constructors = "[prog] p ([stm1] [varN] int x) [seqM] [stm2] [cmd] [val] x [=] [num] 1";
    let rules = ["Y-VarN", "Y-Stm1", "DY-Val", "Y-Num", "Y-Assign", "Y-Cmd", "Y-Stm2", "Y-SeqM", "Y-Prog"];
    for (system, printed) in [("small20", concrete), ("small20+abstract", constructors)] {
        for program in [concrete, constructors] {
            assert_eq!(nodes(system, program, "rule"), rules);
            assert_eq!(nodes(system, program, "conclusion")[8], format!("<{printed}, Y_L> ->Y (void, Y_L)"));
        }
    }
}

#[test]
fn a_context_extends_the_initial_environment() {
    let assign =
        |context| derivo(&["type", "-s", "small20", "--context", context, "-f", "summary", "-e", "x = 1;"]);
    assert_eq!(assign("x : mut int").get("result"), "void");
    assert_eq!(assign("x : int").get("result"), "terr");
}

#[test]
fn a_declaration_in_braces_is_a_syntax_error_that_says_so() {
    let output = run("type", "int x; { x = 1; int y; }");
    assert_eq!(output.code, 2);
    assert!(output.stderr.contains("1:17: a declaration cannot stand here"), "{}", output.stderr);
}

fn check(proof: &str) -> i32 {
    derivo_with_input(&["check", "-"], proof.as_bytes()).code
}

#[test]
fn by_hand_any_error_rule_that_fits_is_accepted_and_no_other() {
    let proof = |sum: &str, rule: &str| {
        format!(
            "system small20\n<{sum}, Y_L> ->Y (terr, Y_L) by {rule} {{ <true, Y_L> ->Y (bool, Y_L) by Y-Truth {{}} }}"
        )
    };
    assert_eq!(check(&proof("true + true", "Y-Op2-Err1")), 0);
    assert_eq!(check(&proof("true + true", "Y-Op2-Err2")), 0);
    assert_eq!(check(&proof("true + 1", "Y-Op2-Err2")), 1);
    assert_eq!(check(&proof("true or true", "Y-Op2-Err1")), 1);
}

#[test]
fn written_proofs_pass_the_checker() {
    for system in ["small20", "small20+abstract"] {
        for (command, program) in
            [("type", SQUARES), ("type", "void x;"), ("eval", SQUARES), ("trace", SQUARES)]
        {
            let proof = derivo(&[command, "-s", system, "-f", "proof", "-e", program]).stdout;
            assert_eq!(check(&proof), 0, "{proof}");
        }
    }
}
