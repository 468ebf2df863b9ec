//! `derivo build`, from keys alone, in a pseudo-terminal.

use std::fs;

use crate::common::derivo;
use crate::common::pty::{DOWN, ENTER, ESC, Pty, UP};
use crate::common::workspace::Workspace;

const SAVE: &str = "\x13";
const REDO: &str = "\x12";
const CLEAR: &str = "\x15";

fn rules(names: &[&str]) -> String {
    names.iter().map(|name| format!("r{name}{ENTER}")).collect()
}

/// With no chance to tidy up.
fn kill(mut pty: Pty) {
    #[cfg(unix)]
    std::process::Command::new("sh")
        .args(["-c", &format!("kill -9 {}", pty.child.process_id().unwrap())])
        .status()
        .unwrap();
    #[cfg(not(unix))]
    pty.child.kill().unwrap();
    assert!(!pty.child.wait().unwrap().success());
}

fn quit(pty: &mut Pty) {
    assert_eq!(pty.send("q").exit_code(), 0);
}

#[test]
fn a_typing_derivation_survives_a_mistake_and_a_kill() {
    let workspace = Workspace::new();
    let mut pty = workspace.build(&["|- fn x:int => x + 1 : ?T", "-o", "a.proof"]);
    pty.send(&rules(&["T-App"])).wait("T-App cannot fit");
    pty.send(&rules(&["T-Fm"])).wait("did you mean `T-Fn`?");
    pty.send(&rules(&["tfn", "T-Op+", "T-Var"])).wait("T-Var ✓").wait("x + 1 : int → int");
    kill(pty);

    let mut pty = workspace.build(&["a.proof"]);
    pty.wait("1 open goal").wait_cursor("⊢ 1 : int");
    quit(pty.send(&rules(&["T-Int"])).wait("complete and correct"));
    workspace.assert_proves("a.proof", "|- fn x:int => x + 1 : int -> int");
    assert!(!workspace.read("a.proof").contains('?'));
}

#[test]
fn a_big_step_derivation_comes_back_from_a_dead_end() {
    let workspace = Workspace::new();
    let command = ["|- if 1 < 2 then 3 else 4 =>> ?v", "-o", "a.proof"];
    let mut pty = workspace.build(&command);
    pty.send(&rules(&["BS-IfFls"])).wait("Dead end");
    kill(pty);

    // The same command takes the file up again, and does not start over.
    let mut pty = workspace.build(&command);
    pty.wait("Dead end").send(DOWN).send("d").wait("1 open goal");
    pty.send("u").wait("2 open goals").send(REDO).wait("1 open goal");
    pty.send(&rules(&["BS-IfTr"])).send("t").wait("Hint 1 of 3").send("t").wait("Use BS-Lt");
    quit(pty.send("t").wait("3 open goals").send("F").wait("complete and correct"));
    workspace.assert_proves("a.proof", "|- if 1 < 2 then 3 else 4 =>> 3");
}

#[test]
fn a_sequence_of_small_steps_is_built_one_after_another() {
    let workspace = Workspace::new();
    let mut pty = workspace.build(&["1 + (2 + 3) -> ?e", "-o", "a.proof"]);
    pty.send(&rules(&["E-Op1"])).wait("Dead end").wait("takes no step");
    pty.send("u").send(&rules(&["E-Op2", "E-Op+"])).wait("s starts the next step");
    pty.send("s").wait("1 open goal");
    kill(pty);

    let mut pty = workspace.build(&["a.proof"]);
    quit(pty.wait_cursor("1 + 5").send(&rules(&["E-Op+"])).wait("reaches a value in 2 steps"));
    workspace.assert_proves("a.proof", "1 + 5 -> 6");
}

#[test]
fn a_rule_is_picked_by_its_name_without_the_prefix() {
    let workspace = Workspace::new();
    let mut pty = workspace.build(&["|- hd (tl (2 :: nil)) : int", "-o", "a.proof"]);
    // The letters of `tl` are also the first of `T-Let`.
    quit(pty.send(&rules(&["hd", "tl", "cons", "int", "nil"])).wait("complete and correct"));
    workspace.assert_proves("a.proof", "|- hd (tl (2 :: nil)) : int");
}

#[test]
fn in_practice_one_slip_marks_one_step() {
    let workspace = Workspace::new();
    let mut pty = workspace.build(&["|- not (not true) : ?T", "-o", "a.proof", "--practice"]);
    pty.send(&rules(&["T-Not"])).wait("Premise 1");
    pty.send(&format!("|- not true :{ENTER}"))
        .wait("✗ expected a type")
        .send(&format!(" bool{ENTER}"))
        .wait("1 open goal");
    pty.send(&format!("{}|- false : bool{ENTER}", rules(&["T-Not"]))).wait("for two things");
    pty.send(&format!("{UP}{}", rules(&["T-Bool"]))).wait("T-Bool ✓").wait("1 mistake");
    pty.send(&format!("g{ENTER}bool{ENTER}")).wait("T-Not ✓");
    assert_eq!(pty.text().matches("T-Not ✗").count(), 1);
    pty.send(&format!("G{ENTER}{CLEAR}|- true : bool{ENTER}")).wait("complete and correct");
    quit(&mut pty);
    workspace.assert_proves("a.proof", "|- not (not true) : bool");
}

#[test]
fn an_exam_tells_nothing_until_it_is_handed_in() {
    let workspace = Workspace::new();
    let mut pty = workspace.build(&["1 + 2 -> ?e", "-o", "a.proof", "--exam"]);
    pty.send(&format!("{}4{ENTER}", rules(&["E-Op+"]))).wait_cursor("4");
    pty.send("t").wait("no help in an exam").send("m").wait("An exam ends");
    let shown = String::from_utf8_lossy(&pty.raw).into_owned();
    assert!(!shown.contains('✓') && !shown.contains("mistake") && !shown.contains("fails"));
    pty.send("H")
        .wait("Hand this in?")
        .send("y")
        .wait("A right answer")
        .wait("1 + 2 → 3")
        .wait("side condition");
    quit(pty.send("d").wait("cannot be changed"));
}

#[test]
fn a_file_that_changed_on_disk_is_overwritten_only_when_asked() {
    let workspace = Workspace::new();
    let mut pty = workspace.build(&["|- not true : ?T", "-o", "a.proof"]);
    fs::write(workspace.path("a.proof"), "my other work").unwrap();
    pty.send(&rules(&["T-Not"])).wait("has changed on disk").wait("NOT SAVED");
    assert!(workspace.read("a.proof.rescued").contains("by T-Not"));
    pty.send(SAVE).wait("Overwrite it?").send(ESC).wait_gone("Overwrite it?");
    assert_eq!(workspace.read("a.proof"), "my other work");
    quit(pty.send(SAVE).send("o").wait("Saved a.proof"));
    assert!(
        workspace.read("a.proof").contains("by T-Not")
            && !fs::exists(workspace.path("a.proof.rescued")).unwrap()
    );
}

#[test]
fn a_file_with_other_work_or_that_does_not_parse_is_left_alone() {
    let workspace = Workspace::new();
    let path = workspace.path("a.proof");
    for text in ["system l1\n|- 1 : int by T-Int {", "system l1\n|- 2 : int by ?"] {
        fs::write(&path, text).unwrap();
        let output = derivo(&["build", "|- 1 : ?T", "-o", &path]);
        assert!(output.code == 2 && output.stderr.contains("holds other work"), "{output:?}");
        assert_eq!((derivo(&["build", &path]).code, workspace.read("a.proof").as_str()), (2, text));
    }
}

#[test]
fn a_failed_save_says_so_and_keeps_the_work() {
    let workspace = Workspace::new();
    let mut pty = workspace.build(&["|- 1 : ?T", "-o", "missing/a.proof"]);
    pty.wait("cannot save missing/a.proof").send(&rules(&["T-Int"])).wait("complete");
    pty.send("q").wait("Save it before you leave?").send("s").wait("Save as");
    assert_eq!(pty.send(&format!("{CLEAR}b.proof{ENTER}")).exit_code(), 0);
    workspace.assert_proves("b.proof", "|- 1 : int");
}

#[test]
fn work_without_a_file_is_recovered_after_a_kill() {
    let workspace = Workspace::new();
    let mut pty = workspace.build(&["|- not true : ?T"]);
    pty.send(&rules(&["T-Not"])).wait("T-Not ✓");
    kill(pty);

    let mut pty = workspace.build(&[]);
    pty.send(&rules(&["T-Bool"])).send(SAVE).wait("Save as").send(ENTER).wait("Saved derivation.proof");
    quit(&mut pty);
    workspace.assert_proves("derivation.proof", "|- not true : bool");
    assert_eq!(fs::read_dir(workspace.path("derivo")).unwrap().count(), 0);
}

#[test]
fn any_size_of_terminal_will_do() {
    let workspace = Workspace::new();
    let mut pty = workspace.build(&["|- 1 + 2 : ?T", "-o", "a.proof", "--ascii"]);
    for (columns, rows) in [(2, 2), (9, 4), (30, 8), (200, 60)] {
        pty.resize(columns, rows).send(&format!("{}tuHn{ENTER}{ESC}", rules(&["T-Op+"])));
    }
    pty.resize(80, 24).send("f").wait("complete and correct");
    assert!(pty.text().is_ascii());
    quit(&mut pty);
}

#[test]
fn an_export_from_the_editor_marks_the_mistakes() {
    let workspace = Workspace::new();
    fs::write(workspace.path("a.proof"), "system l1\n|- 1 : bool by T-Int {}").unwrap();
    let mut pty = workspace.build(&["a.proof"]);
    quit(pty.send(&format!("e{CLEAR}a.txt{ENTER}")).wait("Wrote a.txt"));
    assert!(workspace.read("a.txt").contains('✗'));
    assert_eq!(workspace.read("a.proof"), "system l1\n|- 1 : bool by T-Int {}");
}

/// Each call squares a number of 5,000 digits, so that a hint's search takes seconds.
fn slow_goal() -> String {
    format!("|- let rec f = (fn x => if x * x = 0 then 0 else f (x + 1)) in f {} =>> ?v", "9".repeat(5000))
}

#[test]
fn esc_stops_a_long_hint_and_drops_what_was_typed_ahead() {
    let workspace = Workspace::new();
    let mut pty = workspace.build(&[&slow_goal(), "-o", "a.proof"]);
    pty.send("tq").wait("Esc stops it").wait("1 open goal").send(ESC).wait("stopped at your request");
    quit(pty.send(&rules(&["BS-LetRec"])).wait("BS-LetRec ").wait_gone("Rules of this judgement"));
    assert!(workspace.read("a.proof").contains("by BS-LetRec"));
}

#[test]
fn ctrl_c_during_a_long_hint_says_where_the_work_is() {
    let workspace = Workspace::new();
    let mut pty = workspace.build(&[&slow_goal()]);
    pty.send(&rules(&["BS-LetRec"])).wait("no file yet").wait_gone("Esc stops it");
    assert_eq!(pty.send("t").wait("Esc stops it").send("\x03").exit_code(), 130);
    assert!(pty.text().contains("Your work is in"), "{}", pty.text());
}

#[test]
fn the_tutorial_works_as_written() {
    let (workspace, page) = (Workspace::new(), include_str!("../../docs/tutorial.md"));
    let start = |goal: &str, file: &str, more: &[&str]| {
        assert!(page.contains(format!("derivo build '{goal}' -o {file} {}", more.join(" ")).trim_end()));
        workspace.build(&[&[goal, "-o", file], more].concat())
    };
    let mut pty = start("|- fn x:int => x + 1 : ?T", "first.proof", &[]);
    pty.send(&rules(&["T-App"])).wait("T-App cannot fit");
    pty.send(&rules(&["T-Fn", "T-Op+"])).wait("x + 1 : int → int");
    quit(pty.send(&format!("u{REDO}tttF")));
    assert!(page.contains("derivo check first.proof"));
    assert_eq!(derivo(&["check", &workspace.path("first.proof")]).code, 0);
    workspace.assert_proves("first.proof", "|- fn x:int => x + 1 : int -> int");

    let mut pty = start("1 + (2 + 3) -> ?e", "steps.proof", &[]);
    quit(pty.send(&format!("{}u{}s{}", rules(&["E-Op1"]), rules(&["E-Op2", "E-Op+"]), rules(&["E-Op+"]))));
    assert!(workspace.read("steps.proof").contains("1 + 5 -> 6 by E-Op+"));
    assert_eq!(derivo(&["check", &workspace.path("steps.proof")]).code, 0);

    let mut pty = start("|- fn x:int => not (x < 1) : ?T", "mine.proof", &["--practice"]);
    pty.send("rfn\r\x1bb\t\t,x:int\rrnot\r\x1ba\tint\r").wait("✗");
    pty.send(&format!("{UP}\r\tbool\rrop<\r\x1ba\tint\r\x1bb\tint\rrvar\rrint\rbool\rint->bool\r"));
    quit(pty.wait("complete and correct"));
    workspace.assert_proves("mine.proof", "|- fn x:int => not (x < 1) : int -> bool");

    let mut pty = start("<l := 1 + 2, {l = 0}> ->* <?e, ?s>", "loop.proof", &["-s", "while", "--exam"]);
    pty.send("rassign2\r\x1ba\rrop+\r3\ra\x1b1\rcskip\t,l=3\rHy");
    quit(pty.wait("The sequence is complete"));
}
