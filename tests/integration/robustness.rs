//! Files however they were saved, and input that is too large, too deep or never ends.

use std::process::Stdio;

use crate::common::{Output, command, derivo, derivo_with_input};

fn run(command: &str, input: &[u8]) -> Output {
    derivo_with_input(&[command, "-f", "summary", "-"], input)
}

fn savings(text: &str) -> Vec<Vec<u8>> {
    let utf16 = |bytes: fn(u16) -> [u8; 2], mark: &str| {
        format!("{mark}{text}").encode_utf16().flat_map(bytes).collect()
    };
    vec![
        format!("\u{feff}{text}").into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace(' ', "\u{a0}").into(),
        text.replace("    ", "\t").into(),
        text.replace('é', "e\u{301}").into(),
        utf16(u16::to_le_bytes, "\u{feff}"),
        utf16(u16::to_be_bytes, "\u{feff}"),
        utf16(u16::to_le_bytes, ""),
        text.chars().map(|c| u8::try_from(c).unwrap()).collect(),
    ]
}

#[test]
fn programs_however_saved() {
    for bytes in savings("// café\nlet café = 2 in\n    café * 3\n") {
        assert_eq!(run("eval", &bytes).get("result"), "6");
    }
    assert_eq!(run("eval", "(fn x’ ⇒ x′ – 1 ≤ 2 × 1) 3".as_bytes()).get("result"), "true");
}

#[test]
fn rule_files_and_proofs_however_saved() {
    let rules = "// café\nsort n is integer\njudgement n1 < n2\n\nn = n1 + 1    n2 = n\n--- Succé\nn1 < n2\n";
    let folder = tempfile::tempdir().unwrap();
    for (rules, proof) in
        savings(rules).iter().zip(savings("system own.rules\n1 < 2 by Succé {\n}\n").iter().rev())
    {
        std::fs::write(folder.path().join("own.rules"), rules).unwrap();
        std::fs::write(folder.path().join("a.proof"), proof).unwrap();
        let output = derivo(&["check", folder.path().join("a.proof").to_str().unwrap()]);
        assert_eq!(output.code, 0, "{output:?}");
    }
}

#[test]
fn control_characters_are_not_echoed() {
    for text in
        ["1 + \x1b[2J\x07", "// \x1b]0;title\x07\ntrue + 1", "1 \u{1} 2", "// system: \x1b[2J\n1", "\u{9b}2J"]
    {
        let output = run("type", text.as_bytes());
        assert!(
            output.code != 0
                && !(output.stdout + &output.stderr).contains(|c: char| c.is_control() && c != '\n')
        );
    }
}

#[test]
fn a_colour_code_is_named_as_the_cause() {
    assert!(run("type", b"\x1b[32m1").stderr.contains("a control character"));
}

#[test]
fn twenty_thousand_nested_constructs() {
    let nested = |open: &str, inner: &str, close: &str| open.repeat(20_000) + inner + &close.repeat(20_000);
    for (program, kind) in [
        (nested("(", "1", ")"), "int"),
        (nested("let x = 1 in ", "x", ""), "int"),
        (nested("1 :: ", "nil", ""), "int list"),
        (nested("if true then ", "1", " else 0"), "int"),
    ] {
        assert_eq!(run("type", program.as_bytes()).get("result"), kind);
        assert_eq!(run("eval", program.as_bytes()).code, 0);
    }
}

#[test]
fn twenty_thousand_different_names() {
    let chain = |link: &dyn Fn(usize) -> String| (1..=20_000).map(link).collect::<String>();
    let result = |command: &str, system: &str, program: &str| {
        let arguments = [command, "-s", system, "-f", "summary", "--limit", "1000000", "-"];
        derivo_with_input(&arguments, program.as_bytes()).get("result").to_owned()
    };
    let lets = |from: fn(usize) -> usize| {
        format!("let x0:int = 0 in {}x20000", chain(&|i| format!("let x{i}:int = x{} + 1 in ", from(i))))
    };
    assert_eq!(result("trace", "l1", &lets(|i| i - 1)), "20000");
    assert_eq!(result("eval", "verona", &lets(|i| i - 1)), "20000");
    // 20,000 has 15 binary digits.
    assert_eq!(result("eval", "l1", &lets(|i| i / 2)), "15");
    let unknown = format!("fn y => {}y + x1", chain(&|i| format!("let x{i} = (fn z => z) 1 in ")));
    assert_eq!(result("type", "l1", &unknown), "int -> int");
    let sum = chain(&|i| format!("!l{} + ", 20_001 - i)) + "1";
    assert_eq!(result("eval", "verona", &sum), "1");
}

#[test]
fn a_mistake_deep_inside_is_found_quickly() {
    let output = run("type", ("1 + 2 * (".repeat(60) + "3 + then" + &")".repeat(60)).as_bytes());
    assert!(output.code == 2 && output.stderr.contains(":1:545:"), "{output:?}");
}

#[test]
fn past_the_limits_is_exit_3() {
    for (input, cause) in [
        (vec![b' '; 65 << 20], "64 MB"),
        ("(".repeat(20_000_000).into(), "nests too deeply"),
        ("9".repeat(100_001).into(), "digits"),
    ] {
        let output = run("type", &input);
        assert!(output.code == 3 && output.stderr.contains(cause), "{cause}: {}", output.stderr);
    }
}

#[test]
fn a_term_that_doubles_ends_cleanly() {
    let output =
        derivo(&["trace", "-f", "summary", "--limit", "300", "-e", "let rec f(x) = f (x, x) in f 1"]);
    assert!(output.code == 3 && output.get("result").ends_with("..."));
    let output = derivo(&["trace", "-f", "json", "--limit", "300", "-e", "let rec f(x) = f (x, x) in f 1"]);
    assert!(output.code == 3 && output.stdout.is_empty() && output.stderr.contains("limit of 1 GB"));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let arguments = ["trace", "-e", "let rec f(n) = if n = 0 then 0 else f (n - 1) in f 900"];
    let mut child = command().args(arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

#[test]
fn a_missing_file_is_exit_2() {
    let output = derivo(&["type", "nowhere.l1"]);
    assert!(output.code == 2 && output.stderr.contains("cannot read nowhere.l1"), "{output:?}");
}

#[test]
fn an_output_file_is_never_somebodys_work() {
    let folder = tempfile::tempdir().unwrap();
    let proof = "system l1\n|- 1 : int by T-Int {}\n";
    let files =
        [("a.proof", proof), ("b.proof", proof), ("p.l1", "1"), ("p.my", "1"), ("r.rules", "extends l1\n")];
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    let run = |args: &[&str]| command().args(args).current_dir(&folder).output().unwrap();
    for args in [
        &["grade", "--goal", "|- 1 : int", "-o", "a.proof", "b.proof"][..],
        &["check", "-o", "a.proof", "b.proof"],
        &["export", "a.proof", "-f", "latex", "-o", "a.proof"],
        &["rules", "r.rules", "-o", "r.rules"],
        &["type", "-s", "r.rules", "p.my", "-o", "p.my"],
        &["type", "-e", "2", "-o", "p.l1"],
    ] {
        let output = run(args);
        assert_eq!(output.status.code(), Some(2), "{args:?}");
        assert!(String::from_utf8_lossy(&output.stderr).contains("would replace"), "{args:?}");
    }
    for (name, text) in files {
        assert_eq!(std::fs::read_to_string(folder.path().join(name)).unwrap(), text);
    }
    assert_eq!(run(&["type", "p.l1", "-o", "p.docx"]).status.code(), Some(2));
    assert!(!folder.path().join("p.docx").exists());
    let worksheet = run(&["type", "p.l1", "--blank", "rules", "-o", "a.proof"]);
    assert!(
        worksheet.status.success()
            && String::from_utf8_lossy(&worksheet.stderr).contains("shows the answers")
    );
}

#[test]
fn a_loop_that_allocates_takes_the_least_free_locations() {
    let run = |program: &str, store: &str| {
        derivo(&[
            "eval", "-s", "verona", "-f", "summary", "--limit", "1000000", "--store", store, "-e", program,
        ])
    };
    let program = "while !n <= 29999 do (do ref 0 return n := !n + 1); ref 1";
    // The loop takes 30,000 of l0 to l30001, of which two are in use.
    assert_eq!(run(program, "n = 0, l7 = 0, l500 = 0, l30003 = 0").get("result"), "l30002");
    assert_eq!(run("while true do do ref 1 return skip", "n = 0").code, 3);
}

#[test]
fn a_long_record_steps_from_left_to_right_and_in_no_other_way() {
    let record = |stepped: &[usize]| {
        let field = |at| format!("a{at} = {}", if at < 35 || stepped.contains(&at) { "2" } else { "1 + 1" });
        format!("{{{}}}", Vec::from_iter((0..40).map(field)).join(", "))
    };
    let trace = derivo(&["trace", "-s", "verona", "-f", "summary", "-e", &record(&[])]);
    assert_eq!((trace.get("steps"), trace.get("result").contains('+')), ("5", false));
    let check = |stepped: &[usize]| {
        let (from, to) = (record(&[]), record(stepped));
        let proof =
            format!("<{from}, {{}}> -> <{to}, {{}}> by record1 {{ <1 + 1, {{}}> -> <2, {{}}> by op+ {{}} }}");
        derivo_with_input(&["check", "-s", "verona", "-"], proof.as_bytes()).code
    };
    assert_eq!([&[35][..], &[36], &[35, 36], &[]].map(check), [0, 1, 1, 1]);
}

#[test]
fn each_location_of_a_long_store_gets_its_type() {
    // Every other location holds the next one, so it has to wait for that one's type.
    let item = |at: usize| {
        format!("l{at} = {}", if at.is_multiple_of(2) { format!("l{}", at + 1) } else { "true".into() })
    };
    let store = Vec::from_iter((0..80).map(item)).join(", ");
    let typed = |program| {
        derivo(&[
            "type",
            "-s",
            "verona",
            "-f",
            "summary",
            "--context",
            "l41 : ref int",
            "--store",
            &store,
            "-e",
            program,
        ])
    };
    assert_eq!(typed("!!l0").get("result"), "bool");
    assert_eq!(typed("!!l40").get("result"), "int");
    assert_eq!(typed("!!l78").get("result"), "bool");
}
