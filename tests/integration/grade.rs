//! `derivo grade`, on submissions whose marks are worked out from the scheme in `docs/exercises.md`.

use serde_json::Value;

use crate::common::{self, derivo};

/// Its derivation has five steps.
const GOAL: &str = "|- (2 + 3) * 4 =>> 20";

fn product(sum: &str, result: &str) -> String {
    format!("|- (2 + 3) * 4 =>> {result} by BS-Mul {{\n{sum};\n|- 4 =>> 4 by BS-Num {{}}\n}}")
}

fn sum(result: &str) -> String {
    format!("|- 2 + 3 =>> {result} by BS-Sum {{ |- 2 =>> 2 by BS-Num {{}}; |- 3 =>> 3 by BS-Num {{}} }}")
}

fn row(system: &str, goal: &str, text: &str) -> Value {
    let output = common::derivo_with_input(
        &["grade", "-s", system, "--goal", goal, "-f", "json", "-"],
        text.as_bytes(),
    );
    assert_eq!(output.code, 0, "{output:?}");
    serde_json::from_str::<Value>(&output.stdout).unwrap()["submissions"][0].clone()
}

#[track_caller]
fn assert_mark(goal: &str, text: &str, score: u64, status: &str) {
    let row = row("l1", goal, text);
    assert_eq!((row["score"].as_u64(), row["status"].as_str()), (Some(score), Some(status)), "{row}");
}

#[test]
fn a_slip_costs_once_whether_or_not_it_is_carried_on() {
    assert_mark(GOAL, &product(&sum("5"), "20"), 100, "correct");
    assert_mark("|- (2 + 3) * 4 =>> ?v", &product(&sum("5"), "20"), 100, "correct");
    for result in ["24", "20"] {
        assert_mark(GOAL, &product(&sum("6"), result), 80, "faulty");
        assert_eq!(row("l1", GOAL, &product(&sum("6"), result))["line"], 2);
    }
    assert_mark(GOAL, &product(&sum("6"), "25"), 60, "faulty");
}

#[test]
fn a_slip_that_reaches_an_environment_costs_once() {
    let text = "|- let x = 2 + 3 in x + x =>> 12 by BS-Let { SUM;
        x |-> 6 |- x + x =>> 12 by BS-Sum { x |-> 6 |- x =>> 6 by BS-Id {}; x |-> 6 |- x =>> 6 by BS-Id {} } }";
    assert_mark("|- let x = 2 + 3 in x + x =>> 10", &text.replace("SUM", &sum("6")), 600 / 7, "faulty");
}

#[test]
fn a_line_copied_wrongly_costs_once() {
    assert_mark(GOAL, &product(&sum("5").replace("2 + 3", "2 + 8"), "20"), 80, "faulty");
    assert_mark(GOAL, &product(&sum("5").replacen("|-", "y |-> 1 |-", 1), "20"), 80, "faulty");
    assert_mark(GOAL, &product(&sum("5").replace("|-", "y |-> 1 |-"), "20"), 80, "faulty");
}

#[test]
fn a_slip_that_avoids_the_work_earns_only_the_work_done() {
    let program = "if true then 1 + 2 + 3 + 4 else 0";
    let text = format!(
        "|- {program} =>> 0 by BS-IfFls {{ |- true =>> false by BS-Bool {{}}; |- 0 =>> 0 by BS-Num {{}} }}"
    );
    assert_mark(&format!("|- {program} =>> 10"), &text, 200 / 9, "faulty");
}

#[test]
fn irrelevant_and_repeated_steps_earn_nothing() {
    let open = product("|- 2 + 3 =>> 5 by ?", "20");
    assert_mark(GOAL, &open, 40, "unfinished");
    assert_mark(GOAL, &format!("{open};\n{}", format!("{};\n", sum("5")).repeat(9)), 40, "unfinished");
    assert_mark(GOAL, &product(&sum("5").replace('2', "1").replace('3', "4"), "20"), 40, "faulty");
    assert_mark(GOAL, &product(&"|- 4 =>> 4 by BS-Num {};".repeat(9)[..24 * 9 - 1], "20"), 20, "faulty");
    assert_mark(GOAL, "|- (2 + 3) * 4 =>> 20 by ?", 0, "unfinished");
}

#[test]
fn results_must_be_written_out() {
    assert!(row("l1", GOAL, &product(&sum("?a"), "?b"))["score"].as_u64().unwrap() <= 60);
}

#[test]
fn another_correct_derivation_is_worth_as_much_and_a_detour_no_more() {
    let detour = |above: &str| format!("|- 1 + 2 : int by sub {{ {above}; int <: int by s-refl {{}} }}");
    let plain = "|- 1 + 2 : int by op+ { |- 1 : int by int {}; |- 2 : int by int {} }";
    let score = |text: &str| row("verona+sub", "|- 1 + 2 : int", text)["score"].clone();
    assert_eq!(score(&detour(plain)), 100);
    assert_eq!(score(&detour(&detour("|- 1 + 2 : int by ?"))), 0);
}

#[test]
fn the_goal_and_the_system_are_the_teachers() {
    assert_mark(GOAL, &sum("5"), 0, "wrong-goal");
    let text = "system l1+safe
        |- try 1 / 0 with fn x => 7 =>> 7 by BS-Try { |- 1 / 0 =>> 7 by BS-DivZero {} }";
    assert_eq!(row("l1", GOAL, text)["status"], "wrong-goal");
    let lenient = format!("system nowhere/lenient.rules\n{}", product(&sum("5"), "20"));
    assert_mark(GOAL, &lenient, 100, "correct");
    let output = derivo(&["grade", "--goal", "|- 1 : bool", "README.md"]);
    assert!(output.code == 2 && output.stderr.contains("no derivation of this goal"), "{output:?}");
}

#[test]
fn every_file_gets_a_row_that_stays_text() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &[u8]| std::fs::write(folder.path().join(name), text).unwrap();
    let right = product(&sum("5"), "20");
    ["=1+1", "007", "a,b"].iter().for_each(|name| write(name, right.as_bytes()));
    write("empty", b"");
    write("binary", &[0, 159, 146, 150, 27, 1]);
    std::fs::File::create(folder.path().join("huge")).unwrap().set_len(17 << 20).unwrap();
    let files = ["=1+1", "missing", "007", ".", "empty", "binary", "huge", "a,b"];
    let mut command = common::command();
    let output = command.current_dir(&folder).args(["grade", "--goal", GOAL]).args(files).output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    let starts = [
        "file,score,status,line,mistake",
        "'=1+1,100,correct,,",
        "missing,0,unreadable,,it cannot be read",
        "'007,100,correct,,",
        "'.,0,unreadable,,it cannot be read",
        "empty,0,unfinished,,this file has no derivation",
        "binary,0,unreadable,1,",
        "huge,0,too-large,,",
        "\"a,b\",100,correct,,",
    ];
    assert_eq!((output.status.code(), text.lines().count()), (Some(0), starts.len()), "{text}");
    text.lines().zip(starts).for_each(|(line, start)| assert!(line.starts_with(start), "{line}"));
    assert!(!text.contains('\x1b'));
}
