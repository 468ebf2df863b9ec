//! The start screen, the screens behind it and the program editor, through the real binary in a pseudo-terminal.

use std::fs;

use crate::common::pty::{self, DOWN, ENTER, ESC, LEFT, Pty, UP};

const START: &str = "Find a sample";
const EDITOR: &str = "Editing the program";
const CLEAR: &str = "\x15";
const SAVE: &str = "\x13";
const UNDO: &str = "\x1f";
const HALF_DONE: &str = include_str!("../../samples/proofs/half-done.proof");

/// A folder to work in, with its own place for work that was never saved.
struct Workspace(tempfile::TempDir);

impl Workspace {
    fn with(files: &[(&str, &str)]) -> Workspace {
        let workspace = Workspace(tempfile::tempdir().unwrap());
        for (name, text) in files {
            let path = workspace.0.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        workspace
    }

    fn open(&self, args: &[&str]) -> Pty {
        let mut command = pty::command(args);
        command.cwd(self.0.path());
        command.env("XDG_STATE_HOME", self.0.path().join(".state"));
        Pty::spawn(command, 80, 24)
    }

    fn read(&self, name: &str) -> Option<String> {
        fs::read_to_string(self.0.path().join(name)).ok()
    }
}

#[track_caller]
fn underlined(pty: &mut Pty, text: &str) {
    pty.until(&format!("`{text}` underlined"), |pty| pty.styled(vt100::Cell::underline) == text);
}

#[test]
fn typing_finds_a_sample_from_anywhere() {
    let workspace = Workspace::with(&[]);
    let mut pty = workspace.open(&[]);
    pty.click("l1/factorial.l1").wait("T-LetRec").send("q").wait(START);
    pty.send("own/maybe.l1\r").wait("ok  int").send("q").send(ESC).send("\t").wait("Quiz");
    pty.send(ESC).wait(START).send("own/logic.proof\r").wait("Imp-I").wait("complete");
}

#[test]
fn esc_stops_the_making_of_a_quiz() {
    // No program of this system can be generated, so the search for one goes on until it is stopped.
    let workspace = Workspace::with(&[("fj.rules", include_str!("../../samples/own/fj.rules"))]);
    let mut pty = workspace.open(&[]);
    pty.click("Practise").send(&format!("fj.rules\r3\r{CLEAR}x")).wait("Seed: x");
    pty.send("\x7f1\r").wait("Esc stops it");
    pty.send(ESC).wait("stopped at your request").wait("Seed: 1");
}

#[test]
fn a_new_program_is_saved_with_its_variant_and_then_listed() {
    let workspace = Workspace::with(&[]);
    let mut pty = workspace.open(&[]);
    pty.wait_cursor("New program")
        .send(ENTER)
        .wait("Which language")
        .send("l1+nonesuch\r")
        .wait("no variant");
    pty.send(&format!("{CLEAR}l1+cbn\r")).wait(EDITOR).send("6 * 7").wait("✓ Typing: int");
    pty.send(SAVE).wait("Save as: program.l1").send(ENTER).wait("Saved");
    assert_eq!(workspace.read("program.l1").unwrap(), "// system: l1+cbn\n6 * 7");
    pty.send("q").wait("Files here").click("program.l1").wait("ok  int").wait("l1+cbn");
}

#[test]
fn a_new_program_may_be_in_any_language_or_be_given_up() {
    let workspace = Workspace::with(&[("mine.rules", "extends arith\n")]);
    let mut pty = workspace.open(&[]);
    for (system, program, verdict) in [
        ("mine.rules", "1 + 2", ": 3"),
        ("copl/Nat", "Z plus Z is ?n", "Derivable: Z"),
        ("lambda", r"(\x. x x) (\x. x x)", "syntax is right"),
    ] {
        pty.wait(START).send(&format!("\r{system}\r")).wait(EDITOR).send(program).wait(verdict);
        pty.send(ESC).send("q").wait("not saved").send("q");
    }
    pty.wait(START).send("\rl1\r").wait("Type or paste").send(ESC).wait(START);
}

#[test]
fn a_pasted_program_brings_its_system_and_is_printed_on_ctrl_c() {
    let workspace = Workspace::with(&[]);
    let mut pty = workspace.open(&["-s", "l1"]);
    pty.wait(START)
        .send(ENTER)
        .wait(EDITOR)
        .send("\x1b[200~// system: while\rl := 1\x1b[201~")
        .wait(": unit");
    pty.send(ESC).wait("ok  unit").send("i0\x03").exit_code();
    assert!(pty.text().contains("l := 10"), "{}", pty.text());
}

#[test]
fn a_judgement_is_derived_by_hand_and_unsaved_work_is_offered_again() {
    let workspace = Workspace::with(&[]);
    let mut pty = workspace.open(&[]);
    pty.click("Derive by hand").send("l1\r").wait("G |- e : T").send("|- 1 + : ?T\r").wait("<judgement>:1:8");
    pty.send(&format!("{CLEAR}|- 1 + 2 : ?T\t")).wait("practice").send("\t\t\r").wait("1 open goal");
    pty.send("rT-Op+\r").wait("2 open goals").send("\x03").exit_code();
    let mut pty = workspace.open(&[]);
    pty.wait("Go on with").click("never saved, 2 open goals:  ⊢ 1 + 2 : int").wait("T-Op+");
    pty.send(&format!("{SAVE}{CLEAR}sum.proof\r"))
        .wait("Saved")
        .send("q")
        .wait(START)
        .wait_gone("never saved");
    pty.wait("sum.proof").wait("2 open goals");
}

#[test]
fn only_unfinished_proofs_are_to_go_on_with_and_a_broken_one_says_why() {
    let done = "system l1\n|- 1 : int by T-Int {}\n";
    let workspace = Workspace::with(&[
        ("mine.proof", HALF_DONE),
        ("done.proof", done),
        ("bad.proof", "system l1\n|- by"),
    ]);
    let mut pty = workspace.open(&[]);
    let text = pty.wait("Go on with").wait("done.proof").wait("Samples").text();
    let places = ["Go on with", "mine.proof", "2 open goals", "Files here", "bad.proof", "done.proof"];
    assert!(places.map(|part| text.find(part).unwrap()).is_sorted(), "{text}");
    pty.click("bad.proof")
        .wait("bad.proof:2:")
        .send(&DOWN.repeat(5))
        .wait("// A typing derivation to finish");
    pty.send(ENTER).wait_gone(START).wait("2 open goals");
}

#[test]
fn a_file_is_found_through_folders_or_by_its_path() {
    let workspace = Workspace::with(&[("week/a.l1", "1 < 2"), ("week/notes.txt", "l := 1")]);
    let mut pty = workspace.open(&[]);
    pty.click("Open a file").click("week/").wait("Open a file in week").click("../").wait("Open a file here");
    pty.send("week\r").send("notes").wait("l := 1").send(ENTER).wait("Which language is notes.txt in?");
    pty.send("while\r").wait("ok  unit").send("q").wait(START).send("week/a.l1\r").wait("ok  bool");
    pty.send(&format!("q{CLEAR}nowhere/a.l1\r")).wait("cannot read nowhere/a.l1");
    pty.send(&format!("{CLEAR}week/second.l1\r")).wait("There is no week/second.l1");
}

#[test]
fn a_missing_file_is_created_only_on_request() {
    let workspace = Workspace::with(&[("factorial.l1", "true")]);
    assert_eq!(workspace.open(&["new.l1"]).wait("There is no new.l1. Create it?").send("n").exit_code(), 0);
    workspace.open(&["factorail.l1"]).wait("did you mean factorial.l1?").send("o").wait("ok  bool");
    assert_eq!((workspace.read("new.l1"), workspace.read("factorail.l1")), (None, None));
    let mut pty = workspace.open(&["new.l1", "--context", "y : int"]);
    pty.wait("Create it?")
        .send(ENTER)
        .wait(EDITOR)
        .send(&format!("y + 1{SAVE}"))
        .wait("ok  int")
        .wait("Saved");
    assert_eq!((pty.send("q").exit_code(), workspace.read("new.l1").as_deref()), (0, Some("y + 1")));
    workspace.open(&["new.proof"]).wait("Create it?").send("yl1\r|- 1 : ?T\r").wait("1 open goal");
    assert!(workspace.read("new.proof").unwrap().contains("|- 1 : ?T"));
    for name in ["evl", "nowhere/new.l1"] {
        assert_eq!(workspace.open(&[name]).wait("cannot read").exit_code(), 2);
    }
}

#[test]
fn a_file_that_appears_meanwhile_is_not_replaced() {
    let workspace = Workspace::with(&[]);
    let mut pty = workspace.open(&["new.l1"]);
    pty.wait("Create it?");
    fs::write(workspace.0.path().join("new.l1"), "true").unwrap();
    pty.send("y").wait("ok  bool");
}

#[test]
fn the_editor_wraps_and_marks_errors_as_they_are_typed() {
    let long = format!("let 漢 = 1 in {}漢", "100 + ".repeat(20));
    let mut pty = Pty::open(&["-e", &long]);
    pty.wait("ok  int").send("i").wait("✓ Typing: int").wait("100 + 漢");
    assert_eq!(pty.text().matches("100").count(), 20, "{}", pty.text());
    underlined(pty.send(" +").wait("✗ 1:"), "+");
    underlined(pty.send(" true").wait("needed `int` for `true`"), "true");
    underlined(pty.send("\x171").wait("✓ Typing: int"), "");
    pty.click("1 in").send("true || ").wait("= true || 1 in");
}

#[test]
fn the_editor_and_the_prompts_have_the_same_keys() {
    for opening in ["/", "i\r"] {
        let mut pty = Pty::open(&["-e", "0"]);
        pty.wait("ok  int").send(opening).send("one two three").wait("one two three");
        pty.send("\x17four").wait("one two four").send("\x01zero \x05!").wait("zero one two four!");
        pty.send(&format!("{LEFT}{CLEAR}")).wait_gone("two").send(UNDO).wait("zero one two four!");
        pty.send("\x12").wait_gone("two").send("<\x19>").wait("<zero one two four!>");
    }
}

#[test]
fn every_screen_copes_with_no_room() {
    let workspace = Workspace::with(&[("mine.proof", HALF_DONE)]);
    for (columns, rows) in [(1, 1), (3, 9), (30, 2), (7, 5)] {
        let mut pty = workspace.open(&[]);
        pty.wait("Go on with").resize(columns, rows);
        pty.send(&format!("{DOWN}\rl1\r漢 |-\r{ESC}{DOWN}{DOWN}\rmine{CLEAR}new.l1\r{ESC}{UP}{UP}{UP}"));
        pty.send(&format!("\rl1\r1 + 漢字\r2{UP}\x03"));
        assert_eq!(pty.exit_code(), 130, "{}", String::from_utf8_lossy(&pty.raw));
        assert!(String::from_utf8_lossy(&pty.raw).contains("1 + 漢字\r\n2"));
    }
}
