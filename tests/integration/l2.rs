//! L2, with and without input and output. The results were worked out from the rules.

use crate::common::usage::Usage;
use crate::common::{derivo, summary};

/// Each with its type and its value.
const PROGRAMS: [(&str, &str, &str); 10] = [
    ("(1 + 2) * (9 - 2) / 4", "int", "5"),
    ("1 < 2 and 2 <= 2 and 2 >= 2 and 3 > 2", "bool", "true"),
    ("2 < 2 or 3 <= 2 or 1 >= 2 or 2 > 2", "bool", "false"),
    ("1 = 1 and 1 != 2 and true = true and true != false", "bool", "true"),
    ("1 = 2 or 1 != 1 or true = false or true != true", "bool", "false"),
    ("let x: int = 1 in let x: int = x + 1 in if x = 1 then 0 else x", "int", "2"),
    ("let r: int ref ref = ref (new (1 + 1)) in !r := !!r + 5; !!r", "int", "7"),
    ("let i: ref int = new 0 in while !i < 3 do i := !i + 1; !i", "int", "3"),
    ("let i: ref int = new 1 in if true then i := 2 else (); (i := !i * 5; 1) + !i", "int", "11"),
    ("let l0: int = 4 in !(new l0) + l0", "int", "8"),
];

fn common_programs(system: &str) -> Usage {
    let mut usage = Usage::default();
    for (program, of_type, value) in PROGRAMS {
        usage.gives("type", &["-s", system], program, of_type);
        usage.gives("eval trace", &["-s", system], program, value);
    }
    let stored = ["-s", system, "--store", "a = b, b = 1"];
    usage.gives("type", &stored, "!a", "ref int");
    for facts in usage.gives("eval trace", &stored, "!a := 2", "()") {
        assert_eq!(facts["store"], "{a = b, b = 2}");
    }
    usage
}

#[test]
fn every_rule() {
    common_programs("l2").covers("l2", None);
}

#[test]
fn every_rule_with_input_and_output() {
    let (mut usage, options) = (common_programs("l2+io"), ["-s", "l2+io", "--input", "-3, 4, 9"]);
    let program = "let a: int = read () in print (a - read ()); print a";
    usage.gives("type", &options, program, "unit");
    for facts in usage.gives("eval trace", &options, program, "()") {
        assert_eq!(facts["output"], "[-7, -3]");
    }
    usage.covers("l2+io", None);
    let code = |judgement| derivo(&["prove", "-s", "l2+io", judgement]).code;
    assert_eq!(code("print read (), {}, [1, 2], [0] ->* (), {}, [2], [0, 1]"), 0);
    assert_eq!(code("print read (), {}, [1, 2], [0] ->* (), {}, [2], [1, 0]"), 1);
}

#[test]
fn input_that_runs_out_or_is_of_no_use() {
    let stuck = summary("trace", "l2+io", "print 1; print read ()");
    assert_eq!((stuck.code, stuck.get("status"), stuck.get("output")), (1, "stuck", "[1]"));
    let with = |command, system, input, program| {
        derivo(&[command, "-s", system, "--input", input, "-f", "summary", "-e", program])
    };
    assert_eq!(with("trace", "l2+io", "", "1").get("output"), "[]");
    assert_eq!(with("graph", "l2+io", "5, 6", "print read ()").get("final"), "<(), {}, [6], [5]>");
    let wrong = with("trace", "l2+io", "1, true", "1");
    assert!(wrong.code == 2 && wrong.stderr.starts_with("<input>:1:4:"), "{wrong:?}");
    // A list is reported in square brackets, however the rules write it.
    let bare = with("trace", "tests/rules/echo.rules", "1, 2", "echo");
    assert_eq!(bare.get("output"), "[1, 2]", "{bare:?}");
    let idle = with("trace", "l2", "1", "1");
    assert!(idle.stderr.contains("`l2` has no use for input") && idle.all("output").is_empty(), "{idle:?}");
}

#[test]
fn what_is_ill_typed() {
    for program in ["1; 2", "while true do 1", "new 1 := true", "!1", "() = ()", "let x: bool = 1 in x", "!l"]
    {
        assert_eq!(summary("type", "l2", program).get("status"), "ill-typed", "{program}");
    }
}

#[test]
fn a_new_location_is_any_that_the_store_lacks() {
    let code = |judgement| derivo(&["prove", "-s", "l2", judgement]).code;
    assert_eq!(code("new 2, {a = 1} -> b, {a = 1, b = 2}"), 0);
    assert_eq!(code("new 2, {a = 1} -> a, {a = 2}"), 1);
    assert_eq!(code("new 2, {a = 1} =>> a, {a = 2}"), 1);
    assert_eq!(code("!(new 2), {} ->* 2, {b = 2}"), 0);
    assert_eq!(code("x |-> ref int |- x := 1 : unit"), 0);
}

#[test]
fn only_division_goes_wrong() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("total.rules");
    std::fs::write(&path, "format 2\nextends l2\ndrop T-op/\n").unwrap();
    let output = derivo(&["test", "-s", path.to_str().unwrap(), "--count", "60", "-f", "summary"]);
    for theorem in ["progress", "preservation", "determinism", "agreement"] {
        assert_eq!(output.get(theorem), "no counterexample found", "{output:?}");
    }
}
