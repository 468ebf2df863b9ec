//! `derivo check`, `derivo export` and `-f proof`.

use serde_json::Value;

use crate::common::{self, Output, derivo, derivo_with_input};

const FIXTURE: &str = "tests/fixtures/proof-format-1.proof";

fn check(system: &str, text: &str) -> Output {
    derivo_with_input(&["check", "-s", system, "-"], text.as_bytes())
}

/// Each problem's kind, line and column, and the text that it points at.
fn problems(text: &str) -> Vec<(String, u64, u64, String)> {
    let output = derivo_with_input(&["check", "-s", "l1", "-f", "json", "-"], text.as_bytes());
    let json: Value = serde_json::from_str(&output.stdout).unwrap();
    assert_eq!((&json["version"], &json["passed"]), (&1.into(), &(output.code == 0).into()));
    let problem = |problem: &Value| {
        let number = |value: &Value| value.as_u64().unwrap();
        let at = |key: &str| number(&problem["at"][key]) as usize - 1;
        let part = &text.lines().nth(at("line")).unwrap()[at("column")..at("end_column")];
        (
            problem["kind"].as_str().unwrap().into(),
            number(&problem["line"]),
            number(&problem["column"]),
            part.into(),
        )
    };
    json["files"][0]["problems"].as_array().unwrap().iter().map(problem).collect()
}

#[test]
fn format_1_passes_and_is_saved_as_it_is() {
    let output = derivo(&["check", FIXTURE]);
    assert_eq!((output.code, output.stdout), (0, format!("{FIXTURE}: ok (10 nodes)\n")));
    assert_eq!(
        derivo(&["export", FIXTURE, "-f", "proof"]).stdout,
        include_str!("../fixtures/proof-format-1.proof")
    );
}

#[test]
fn each_kind_of_mistake_is_told_apart_and_pointed_at() {
    let (one, two) = ("|- 1 : int by T-Int {}", "|- 2 : int by T-Int {}");
    let cases = [
        ("|- 1 + 2 : int by T-App {}".into(), "rule-does-not-fit", "1 + 2", "it is for `e1 e2`"),
        ("(fn x => x) (1 + 1) -> 1 + 1 by E-Beta {}".into(), "rule-does-not-fit", "1 + 1", "needs a value"),
        ("|- 1 : int by E-Op+ {}".into(), "rule-does-not-fit", "E-Op+", "is a rule for `e -> e'`"),
        (
            format!("|- 1 + 2 : int by T-Op+ {{ {two} }}"),
            "missing-premise",
            "T-Op+",
            "first premise is missing: `|- 1 : int`",
        ),
        (format!("|- 1 : int by T-Int {{ {two} }}"), "surplus-premise", "|- 2 : int", "takes no premises"),
        (
            format!("|- 1 + 2 : int by T-Op+ {{ {two}; {one} }}"),
            "premise-order",
            "|- 1 : int",
            "must be the first",
        ),
        (
            format!(
                "|- if true then 1 else true : int by T-If {{ $t; {one}; |- true : bool by T-Bool {{}} }}"
            ),
            "metavariable-conflict",
            "bool",
            "`T` for two things: `int` in the conclusion, and `bool` in the third premise",
        ),
        (
            "|- fn x:int => x : bool -> int by T-Fn { x : int |- x : int by T-Var {} }".into(),
            "metavariable-conflict",
            "bool",
            "`T` for two things: `int` and `bool`, both in the conclusion",
        ),
        (
            "|- fn x:int => 1 : int -> int by T-Fn { x : bool |- 1 : int by T-Int {} }".into(),
            "wrong-context",
            "bool",
            "needs `x : int`, but it has `x : bool`",
        ),
        ("1 + 2 -> 4 by E-Op+ {}".into(), "side-condition", "4", "it gives `3`"),
        ("|- y : int by T-Var {}".into(), "side-condition", "y", "`y` is not declared"),
        ("|- 1 : int by T-Imt {}".into(), "unknown-rule", "T-Imt", "did you mean `T-Int`?"),
        ("(fn x => x + x) 2 -> 2 + x by E-Beta {}".into(), "wrong-result", "x", "needs `2 + 2`"),
        (format!("|- not 1 : bool by T-Not {{ {one} }}"), "wrong-premise", "int", "must be `|- 1 : bool`"),
        (format!("|- raise 1 : ?T by T-Rs-v {{ {one} }}"), "unsolved-unknown", "?T", "left unsolved"),
        ("|- 1 : int by ?".into(), "open-goal", "|- 1 : int", "still open"),
    ];
    for (root, kind, part, words) in cases {
        let text = format!("def $t = |- true : bool by T-Bool {{}};\n{root}");
        assert_eq!(problems(&text), [(kind.into(), 2, 1, part.into())], "{text}");
        let output = check("l1", &text);
        assert!(output.code == 1 && output.stderr.starts_with("<stdin>:2:1: "), "{output:?}");
        assert!(output.stderr.contains(words), "{}", output.stderr);
    }
}

#[test]
fn a_list_that_no_split_fits_is_not_quoted_in_pieces() {
    // rec-width drops fields from the end only.
    let output = check("verona+sub", "{a:int, b:bool} <: {b:bool} by rec-width {}");
    let message = "rec-width needs `ts` to be the same everywhere, and no way to split the list allows that";
    assert!(
        output.code == 1 && output.stderr.contains(message) && !output.stderr.contains("``"),
        "{output:?}"
    );
}

#[test]
fn every_slip_is_reported_and_none_spreads() {
    let text = "|- (1 + true, (2, 3)) : ?A * ?B by T-Par {
  |- 1 + true : ?A by T-Op+ {
    |- 1 : ?C by T-Bool {};
    |- true : int by T-Bool {} };
  |- (2, 3) : ?B by T-Par { |- 2 : ?C by T-Int {}; |- 3 : ?D ? } }";
    let places: Vec<_> = problems(text).into_iter().map(|(_, line, column, _)| (line, column)).collect();
    assert_eq!(places, [(3, 5), (4, 5), (5, 52)]);
}

#[test]
fn any_correct_derivation_passes() {
    for (system, text) in [
        ("l1", "|- fn x:int => x : int -> int by tfn { y : int |- y : int by t_var {}; };"),
        (
            "l1",
            "a : int, b : int |- not true : ?T by T-Not { b : int, a : int |- true : ?U by \"T-Bool\" {} }",
        ),
        ("l1", "|- isempty? (nil:int) : bool by T-IsEmpty { |- (nil:int) : int list by T-Nil {} }"),
        ("while", "def $c = skip;\n  skip;\n<skip; $c, {}> -> <$c, {}> by seq.skip {}"),
        ("verona", "<ref 1, {}> -> <here, {here = 1}> by ref1 {}"),
    ] {
        let output = check(system, text);
        assert_eq!(output.code, 0, "{text}\n{}", output.stderr);
    }
}

#[test]
fn a_file_with_nothing_proved_does_not_pass() {
    for text in ["", "// nothing\n", "system l1\ndef $D = |- 1 : int by T-Int {};"] {
        let output = check("l1", text);
        assert_eq!((output.code, output.stdout.as_str()), (1, "<stdin>: unfinished (no derivation)\n"));
    }
    assert_eq!(check("l1", "?a + 1 -> ?b by E-Op+ {}").code, 1);
}

#[test]
fn small_steps_must_chain() {
    let first = "1 + 2 + 3 -> 3 + 3 by E-Op1 { 1 + 2 -> 3 by E-Op+ {} }\n";
    assert_eq!(check("l1", &format!("{first}3 + 3 -> 6 by E-Op+ {{}}")).code, 0);
    assert_eq!(
        problems(&format!("{first}3 + 4 -> 7 by E-Op+ {{}}")),
        [("broken-sequence".into(), 2, 1, "3 + 4".into())]
    );
}

#[test]
fn a_goal_can_be_demanded() {
    let code =
        |goal| derivo_with_input(&["check", "-s", "l1", "--goal", goal, "-"], b"|- 1 : int by T-Int {}").code;
    assert_eq!(["|- 1 : int", "|- 1 : ?T", "|- 2 : ?T", "1 -> ?e", "|- 1 :"].map(code), [0, 0, 1, 1, 2]);
}

#[test]
fn a_syntax_error_is_located_and_named() {
    for (text, place, words) in [
        ("|- 1 : int by T-Int", "1:15", "expected `{`"),
        ("|- 1 : int by T-Int {", "1:21", "never closed"),
        ("|- 1 : int by T-Int {} }", "1:24", "closes nothing"),
        ("|- 1 : int by {}", "1:12", "rule's name"),
        ("|- 1 + 2 : int by T-Op+ {\n|- 1 : int;\n|- 2 : int by ? }", "2:1", "no `by`"),
        ("|- 1 + 2 : int by T-Op+ {\n|- 1 : int by T-Int {}\n|- 2 : int by ? }", "2:22", "expected `;`"),
        ("|- 1 : int by T-Int {;}", "1:22", "expected a judgement"),
        ("\n|- 1 + : int by ?", "2:8", "expected"),
        ("def $G = x : int\n", "1:5", "`;`"),
        ("|- not true : bool by T-Not { $D }", "1:31", "no derivation above is called `$D`"),
        ("(* open", "1:1", "never closed"),
        ("format 3\nsystem l1", "1:8", "reads format 1"),
    ] {
        let output = check("l1", text);
        assert!(output.code == 2 && output.stderr.contains(words), "{text}\n{}", output.stderr);
        assert!(output.stderr.starts_with(&format!("<stdin>:{place}: ")), "{}", output.stderr);
    }
    assert!(derivo_with_input(&["check", "-"], b"|- 1 : int by ?").stderr.contains("which system"));
    assert!(derivo_with_input(&["check", "-"], b"system l9\n").stderr.starts_with("<stdin>:1:8: "));
}

#[test]
fn one_unreadable_file_does_not_stop_the_others() {
    let output = derivo(&["check", "missing.proof", FIXTURE]);
    assert_eq!(output.code, 2);
    assert_eq!(output.stdout, format!("missing.proof: unreadable\n{FIXTURE}: ok (10 nodes)\n"));
}

#[test]
fn every_deriving_command_writes_a_file_that_passes() {
    for command in ["type", "eval", "trace"] {
        let text = derivo(&[command, "samples/l1/factorial.l1", "-f", "proof"]).stdout;
        let nodes = derivo(&[command, "samples/l1/factorial.l1", "-f", "summary"]).get("nodes").to_owned();
        assert_eq!(
            derivo_with_input(&["check", "-"], text.as_bytes()).stdout,
            format!("<stdin>: ok ({nodes} nodes)\n")
        );
    }
    let written = derivo(&["prove", "|- not true : ?T", "-f", "proof"]).stdout;
    assert_eq!(written, "system l1\n\n|- not true : bool by T-Not {\n  |- true : bool by T-Bool {}\n}\n");
    let partial = derivo(&["type", "-e", "not x", "-f", "proof"]);
    assert_eq!((partial.code, check("l1", &partial.stdout).code), (1, 1));
}

#[test]
fn a_file_is_as_large_as_the_graph_and_not_the_tree() {
    let fib = "let rec f = (fn n => if n < 2 then n else f (n - 1) + f (n - 2)) in f 80";
    let doubling = "let rec f = (fn n => if n = 0 then 0 else let p = f (n - 1) in (p, p)) in f 60";
    for program in [fib, doubling] {
        let text = derivo(&["eval", "-e", program, "-f", "proof"]).stdout;
        assert!(text.len() < 400_000, "{}", text.len());
        assert_eq!(check("l1", &text).code, 0);
    }
}

#[test]
fn depth_costs_no_stack() {
    let depth = 10_000;
    let text = "|- 1 : int by T-Int {\n".repeat(depth) + &"}".repeat(depth);
    let output = derivo_with_input(&["check", "-s", "l1", "-f", "json", "-"], text.as_bytes());
    assert_eq!((output.code, output.stdout.matches("surplus-premise").count()), (1, depth - 1));
}

#[test]
fn a_rule_file_is_named_relative_to_the_proof() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).display().to_string();
    std::fs::create_dir(path("answers")).unwrap();
    std::fs::write(path("my.rules"), "extends l1\nrename T-Int Number\n").unwrap();
    assert_eq!(
        derivo(&["prove", "|- 1 : ?T", "-s", &path("my.rules"), "-o", &path("answers/a.proof")]).code,
        0
    );
    let text = std::fs::read_to_string(path("answers/a.proof")).unwrap();
    assert_eq!(text, "system ../my.rules\n\n|- 1 : int by Number {}\n");
    assert_eq!(derivo(&["check", &path("answers/a.proof")]).code, 0);
}

#[test]
fn export_marks_what_is_wrong() {
    let text = b"system l1\n|- not 1 : bool by T-Not { |- 1 : int by T-Int {} }";
    let output = derivo_with_input(&["export", "-"], text);
    assert!(output.code == 1 && output.stdout.contains('✗') && output.stdout.contains("T-Not"), "{output:?}");
}

#[test]
fn an_answer_for_the_book_has_macros_and_no_unknowns() {
    let answer = "def $env = x = 1;\ndef $v = 1;\n$env |- x evalto $v by \"E-Var1\" {}\ndef $v = 2;\n$env, y = $v |- y evalto 2 by E-Var1 {};";
    assert_eq!(check("copl/EvalML3", answer).code, 0);
    for wrong in [
        "|- 1 evalto ?v by E-Int {}",
        "|- 1 evalto 1 by e-int {}",
        "|- 1 evalto 1 ?\n|- 2 evalto 2 by E-Int {}",
    ] {
        assert_eq!(check("copl/EvalML3", wrong).code, 1, "{wrong}");
    }
    let written = derivo(&["prove", "-s", "copl/Nat", "S(Z) plus Z is ?n", "-f", "proof"]).stdout;
    assert_eq!(written, "S(Z) plus Z is S(Z) by P-Succ {\n  Z plus Z is Z by P-Zero {}\n}\n");
}

#[test]
fn the_samples_are_what_they_say() {
    for (name, verdict) in [
        ("steps", "ok (4 nodes)"),
        ("half-done", "unfinished (2 open goals)"),
        ("two-mistakes", "faulty (2 mistakes)"),
    ] {
        let path = format!("samples/proofs/{name}.proof");
        assert_eq!(derivo(&["check", &path]).stdout, format!("{path}: {verdict}\n"));
    }
}

#[test]
fn an_annotation_that_was_left_out_solves_no_unknown() {
    let text = "if true then fn x => 0 else 1 -> fn x:?T => 0 by E-IfTrue {}
|- if true then 1 else true : ?T by T-If {
  |- true : bool by T-Bool {}; |- 1 : ?T by T-Int {}; |- true : ?T by T-Bool {} }";
    assert_eq!(check("l1", text).code, 1);
}

#[test]
fn a_beginners_slips_are_named() {
    for (text, advice) in [
        ("1 : int by T-Int {}", "`|-` may be missing at the start"),
        ("G |- 1 : int by T-Int {}", "only rules say `G`"),
        ("1 + 2 -> 3 by E-Op+ { 3 is the sum }", "if it is a side condition, it cannot be read"),
        ("|- 3 - 1 : int by T-Op {}", "did you mean `T-Op-`?"),
    ] {
        let output = check("l1", text);
        assert!(output.code != 0 && output.stderr.contains(advice), "{output:?}");
    }
    assert!(!check("l1", "|- 1 : int by T-Num {}").stderr.contains("T-Not"));
}

#[test]
fn each_verdict_is_printed_before_the_next_file_is_read() {
    use std::io::{BufRead, BufReader, Write};
    use std::process::Stdio;

    let mut command = common::command();
    let command = command.args(["check", FIXTURE, "-"]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.stderr(Stdio::null()).spawn().unwrap();
    let (mut stdin, stdout) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
    let (sender, lines) = std::sync::mpsc::channel();
    std::thread::spawn(move || stdout.lines().try_for_each(|line| sender.send(line.unwrap())));
    let first = lines.recv_timeout(std::time::Duration::from_secs(60));
    stdin.write_all(b"system l1\n|- 1 : bool by T-Int {}").unwrap();
    drop(stdin);
    assert_eq!(child.wait().unwrap().code(), Some(1));
    assert!(first.unwrap().starts_with(FIXTURE));
    assert!(lines.recv().unwrap().starts_with("<stdin>: faulty"));
}

#[test]
fn rule_files_of_one_name_in_two_folders_are_two_systems() {
    let folder = tempfile::tempdir().unwrap();
    for (student, more) in [("a", ""), ("b", "drop T-Int"), ("c", "")] {
        let own = folder.path().join(student);
        std::fs::create_dir(&own).unwrap();
        std::fs::write(own.join("own.rules"), format!("extends l1\n{more}\n")).unwrap();
        std::fs::write(own.join("one.proof"), "system own.rules\n|- 1 : int by T-Int {}").unwrap();
    }
    let output = derivo(&["check", folder.path().to_str().unwrap()]);
    let passes = Vec::from_iter(output.stdout.lines().map(|line| line.contains(": ok")));
    assert_eq!(passes, [true, false, true], "{output:?}");
}
