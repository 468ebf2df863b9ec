//! The UI, driven through the real binary in a pseudo-terminal.

use std::fs;

use crate::common;
use crate::common::pty::{self, DOWN, ENTER, ESC, Pty, RIGHT, UP};

const FACTORIAL: &str = "samples/l1/factorial.l1";
const LOST_UPDATE: &str = "<l := !l + 1 || l := !l + 7, {l = 0}>";
/// Ctrl-U, which empties a prompt.
const CLEAR: &str = "\x15";

#[track_caller]
fn underlined(pty: &mut Pty, text: &str) {
    pty.until(&format!("`{text}` underlined"), |pty| {
        pty.styled(vt100::Cell::underline).lines().any(|line| line == text)
    });
}

#[test]
fn the_three_views_of_factorial() {
    let mut pty = Pty::open(&[FACTORIAL]);
    pty.wait("ok  int").wait("T-LetRec").wait("Γ₁ = fat : int → int");
    pty.send(UP).wait_cursor("Γ₂ ⊢ if x = 0").send(UP).wait_cursor("Γ₂ ⊢ x = 0 : bool").wait("e₁ is `x`");
    underlined(&mut pty, "x = 0");
    pty.send(RIGHT).wait_cursor("Γ₂ ⊢ 1 : int").send(DOWN).send(DOWN).wait_cursor("⊢ let rec");
    pty.send("2").wait("ok  120").send("k").wait_cursor("ρ₁ ⊢ fat 5 ⇓ 120").wait("BS-AppRec");
    pty.send("3").wait("Step 1 of 35").send("nnn").wait("Step 4 of 35").send("p").wait("Step 3 of 35");
    pty.send("t35\r").wait("Step 35 of 35").wait_cursor("5 * 24 → 120").send("n").wait("After 35 steps");
    pty.send("g").wait("Step 1 of 35").send("rE-IfTrue\r").wait_cursor("E-IfTrue").wait("Step 30 of 35");
    assert_eq!(pty.send("q").exit_code(), 0);
}

#[test]
fn the_stepper_marks_each_redex_and_plays() {
    let mut pty = Pty::open(&["-e", "(10 + 20) * (1 + 3)"]);
    pty.wait("ok  int").send("3n").wait("Step 2 of 3");
    underlined(&mut pty, "(1 + 3)");
    underlined(&mut pty, "30 * 4");
    pty.send("gP").wait("After 3 steps");
}

#[test]
fn an_ill_typed_program_opens_at_its_failure() {
    let mut pty = Pty::open(&["-e", "let y = 2 in y * (y + true)"]);
    pty.wait("ill-typed")
        .wait("needed `int` for `true`, but found `bool`")
        .wait_cursor("⊢ y + true")
        .wait("T-Op+ ✗");
    underlined(&mut pty, "true");
    pty.send("g").wait_cursor("⊢ let y").send("n").wait_cursor("⊢ y + true");
    pty.send("3").wait("stuck").wait_cursor("2 + true");
}

#[test]
fn folding_zooming_searching_and_the_mouse() {
    let mut pty = Pty::open(&["-e", "(1 + 2) * 3"]);
    pty.wait("⊢ 2 : int").send("k ").wait("▸ T-Op+").wait_gone("⊢ 2 : int");
    pty.send("g/2 :\r").wait_cursor("⊢ 1 + 2 : int").send("n").wait_cursor("⊢ 2 : int");
    pty.send("jz").wait("Z zooms out").wait_gone("⊢ 3 : int").send("Z");
    pty.click("⊢ 3 : int").wait_cursor("⊢ 3 : int").send("\x1b[<65;5;5M").wait_cursor("* 3 : int");
    pty.send("/nowhere\r").wait("Nothing here matches `nowhere`");
    pty.send("\tjjj").wait("Outline").wait_cursor("T-Int  ⊢ 2 : int").click("T-Op*   ").wait_cursor("T-Op*");
    pty.send(ENTER)
        .wait("5 nodes, 0 levels above the root")
        .send("5/t-if\r")
        .wait("if e₁ then e₂ else e₃ : T");
    pty.send("?").wait("fold or unfold");
}

#[test]
fn a_resize_brings_in_the_outline_and_wide_characters_line_up() {
    let mut pty = Pty::open(&["-e", "fn 漢字:int => 漢字"]);
    // The conclusion is 32 columns wide, as each of its four ideographs takes two.
    pty.wait("⊢ fn 漢字:int ⇒ 漢字 : int → int").wait(&format!(" {} T-Fn", "─".repeat(32)));
    pty.resize(160, 48).wait("Outline").wait("└ T-Var");
}

#[test]
fn huge_derivations_open_and_can_be_searched() {
    let fib = "let rec fib(n:int):int = if n < 2 then n else fib(n-1) + fib(n-2) in fib 80";
    let mut pty = Pty::open(&["-e", fib]);
    pty.wait("ok  int").send("2").wait("ok  23416728348467685").send("/BS-IfTr\r").wait_cursor("⇓ 1");
    pty.send("/nowhere\r").wait("Nothing here matches");
    let mut pty = Pty::open(&["-e", "let rec go(n:int):int = if n = 0 then 0 else 1 + go(n-1) in go 20000"]);
    pty.wait("ok  int")
        .send("2")
        .wait("node 1 of 220,009")
        .send("Gjj")
        .wait_cursor("if n = 0")
        .wait_cursor("⇓ 0");
}

#[test]
fn a_shortened_term_keeps_its_brackets_paired() {
    let mut pty = Pty::open(&["samples/small20/gcd.s20"]);
    // Without its names, a program is too long for a small pane.
    pty.wait("ok  void")
        .send("3")
        .wait("Step 1 of")
        .send("wa")
        .wait("w back")
        .resize(44, 9)
        .wait("…")
        .wait("q quit");
    let text = pty.text();
    assert!(text.contains('…'));
    for (opener, closer) in [('(', ')'), ('{', '}'), ('⟨', '⟩')] {
        assert_eq!(text.matches(opener).count(), text.matches(closer).count(), "{text}");
    }
}

#[test]
fn a_key_stops_a_program_that_never_ends() {
    let mut pty = Pty::open(&["-e", "let rec f(x:int):int = f(x + 1) in f 0", "--limit", "1000000000"]);
    pty.wait("ok  int")
        .send("2")
        .wait("Esc stops it")
        .send("1")
        .wait("ok  int")
        .send("2")
        .wait("Esc stops it");
    pty.send(ESC).wait("stopped at your request");
}

#[test]
fn a_stopped_export_leaves_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("program.json"), "old").unwrap();
    let program = "let rec go(n:int):int = if n = 0 then 0 else 1 + go(n-1) in go 30000";
    let mut command = pty::command(&["-e", program]);
    command.cwd(folder.path());
    let mut pty = Pty::spawn(command, 80, 24);
    pty.wait("ok  int").send("2").wait("ok  30000").send("ejson\r\r").wait("It exists").send(ENTER);
    pty.wait("done in").send(ESC).wait("stopped at your request");
    assert_eq!(fs::read_to_string(folder.path().join("program.json")).unwrap(), "old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn switching_and_comparing_variants() {
    let mut pty = Pty::open(&["-e", "(fn x:int => 0) (1 / 0)"]);
    pty.wait("ok  int").send("3").wait("stuck").send("vl1+cbn\r").wait("They part at step 1").wait("ok  0");
    pty.send("q").wait("Rules").send("sl1+cbn\r").wait("Step 1 of 1").wait("ok  0");
    pty.send("sl1+nonesuch\r").wait("has no variant `+nonesuch`");
    let mut pty = Pty::open(&["samples/l1/scope.l1"]);
    pty.wait("ok  int").send("2vl1+dynamic\r").wait("ok  15").wait_cursor("⊢ x ⇓ 2").wait_cursor("⊢ x ⇓ 5");
}

#[test]
fn editing_in_place_loses_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.l1");
    fs::write(&path, "1 +").unwrap();
    let mut pty = Pty::open(&[path.to_str().unwrap()]);
    pty.wait("a.l1:1:4").send("i 2 < 4").send(ESC).wait("ok  bool").send("q").wait("not saved");
    pty.send("\x13").wait("Saved");
    assert_eq!(fs::read_to_string(&path).unwrap(), "1 + 2 < 4");
    pty.send("i0").send(ESC).wait("< 40");
    fs::write(&path, "true").unwrap();
    pty.wait("your edits here are kept").send("\x13\r").wait("It exists").send("\x03").exit_code();
    assert!(pty.text().contains("1 + 2 < 40"), "{}", pty.text());
    assert_eq!(fs::read_to_string(&path).unwrap(), "true");
}

#[cfg(unix)]
#[test]
fn a_pipe_takes_an_export_but_not_the_only_copy_of_a_program() {
    let folder = tempfile::tempdir().unwrap();
    let pipe = folder.path().join("pipe");
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let mut command = pty::command(&["-e", "1"]);
    command.cwd(folder.path());
    let mut pty = Pty::spawn(command, 80, 24);
    pty.wait("ok  int").send(&format!("\x13{CLEAR}pipe\r\r")).wait("it is not a plain file");
    pty.send(&format!("esummary\r{CLEAR}pipe\r\r"));
    assert_eq!(fs::read_to_string(&pipe).unwrap(), "status: ok\nresult: int\nnodes: 1\n");
    pty.wait("Wrote pipe");
    assert!(!pipe.is_file());
}

#[test]
fn the_program_and_its_rule_file_are_reloaded() {
    let folder = tempfile::tempdir().unwrap();
    let (program, rules) = (folder.path().join("a.l1"), folder.path().join("mine.rules"));
    fs::write(&rules, "extends l1\n").unwrap();
    fs::write(&program, "1").unwrap();
    let mut pty = Pty::open(&[program.to_str().unwrap(), "-s", rules.to_str().unwrap()]);
    pty.wait("⊢ 1 : int");
    fs::write(&program, "20 + 3").unwrap();
    pty.wait("⊢ 20 + 3 : int");
    fs::write(&rules, "extends l1\ndrop T-Nonesuch\n").unwrap();
    pty.wait("T-Nonesuch").wait_gone("⊢ 20 + 3 : int");
    fs::write(&rules, "extends l1\nrename T-Int Literal\n").unwrap();
    pty.wait("─ Literal");
}

#[test]
fn a_choice_can_be_taken_back_and_the_changed_cell_is_marked() {
    let mut pty = Pty::open(&["-s", "verona", "-e", LOST_UPDATE]);
    pty.wait("ok  proc").send("3").wait("with {l = 8}").wait("2 steps are possible");
    pty.send("nn").wait("Step 3 of 7");
    pty.until("the cell marked", |pty| {
        pty.styled(vt100::Cell::underline).lines().any(|row| row == "skip ‖ l := !l + 71" || row == "!l1")
    });
    // The second thread reads before the first writes, and writes last.
    pty.send("pcn").wait("with {l = 7}").wait("Step 3 of 7").wait("l := 1 ‖ l := 0 + 7");
}

#[test]
fn the_graph_is_drawn_and_an_outcome_is_replayed() {
    let mut pty = Pty::open(&["-s", "verona", "-e", LOST_UPDATE]);
    pty.wait("ok  proc").send("4").wait("3 final, 0 stuck, no cycle").wait("●─╮");
    pty.click("⟨skip, {l = 1}⟩").send(ENTER).wait("with {l = 1}").wait("Step 1 of 7");
    pty.send(ESC).wait("3 outcomes");
    let mut pty =
        Pty::open(&["-s", "verona", "-e", "<while true do l := !l + 1, {l = 0}>", "--limit", "400"]);
    pty.wait("ok  unit")
        .send("4")
        .wait("400 configurations")
        .wait("nearest first")
        .send("G")
        .wait("was not explored");
}

#[test]
fn a_system_brings_its_own_views_and_a_hole_shows_what_is_known_of_it() {
    let mut pty = Pty::open(&["-s", "hazel", "-e", r"(\x:?. ?)(\y:?. y)", "--ascii"]);
    pty.wait("6 Elab").send("3G").wait("After").wait("u1 :: ?[x : ?]").wait("x |-> ");
    pty.send("7").wait("7 Type assignment");
}

#[test]
fn export_to_a_file_and_to_the_clipboard() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.proof");
    let mut pty = Pty::open(&["-e", "(1 + 2) * 3"]);
    pty.wait("ok  int").send("ke\tproof\r").wait("Export to:").send(CLEAR).send(path.to_str().unwrap());
    pty.send(ENTER).wait("Wrote");
    let proof = fs::read_to_string(&path).unwrap();
    assert!(proof.contains("|- 1 + 2 : int by T-Op+") && !proof.contains('3'), "{proof}");
    pty.send("esummary\x19").wait("Sent 3 lines");
    // "status: ok" in base 64.
    assert!(String::from_utf8_lossy(&pty.raw).contains("\x1b]52;c;c3RhdHVzOiBv"));
    Pty::open(&[path.to_str().unwrap()]).wait("complete");
}

#[test]
fn b_derives_the_judgement_under_the_cursor_by_hand() {
    let mut pty = Pty::open(&["-e", "(1 + 2) * 3"]);
    pty.wait("ok  int").send("kb").wait("1 open goal").wait_cursor("⊢ 1 + 2 : ?");
}

#[test]
fn short_names_are_bright_only_on_a_dark_background() {
    // Magenta is colour 5 of the palette, and 13 when bright.
    for (theme, magenta) in [("dark", 13), ("light", 5)] {
        let mut command = pty::command(&[FACTORIAL]);
        command.env("DERIVO_THEME", theme);
        Pty::spawn(command, 80, 24).until("a name in magenta", |pty| {
            pty.styled(|cell| cell.fgcolor() == vt100::Color::Idx(magenta)).contains("Γ₁")
        });
    }
}

#[test]
fn no_colour_and_no_unicode() {
    let mut command = pty::command(&[FACTORIAL, "--ascii"]);
    command.env("NO_COLOR", "1");
    let mut pty = Pty::spawn(command, 80, 24);
    pty.wait_cursor("|- let rec").wait("G1 = fat : int -> int").wait("quit");
    assert_eq!(pty.styled(|cell| cell.fgcolor() != vt100::Color::Default), "");
    assert!(pty.raw.is_ascii());
}

#[test]
fn without_a_terminal_it_prints() {
    let output = common::derivo(&[FACTORIAL]);
    assert!(
        output.code == 0 && output.stdout.contains("T-LetRec") && !output.stdout.contains('\x1b'),
        "{output:?}"
    );
    assert_eq!(common::derivo(&["-e", "1 + true"]).code, 1);
}

#[cfg(unix)]
mod restoring {
    use super::*;

    fn signal(pty: &Pty, name: &str) {
        let id = pty.child.process_id().unwrap().to_string();
        let kill = format!("kill -{name} {id}");
        assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    /// The terminal's line settings, which raw mode changes.
    fn settings(pty: &Pty) -> String {
        format!("{:?}", pty.master.get_termios().unwrap().local_flags)
    }

    fn is_restored(pty: &Pty) -> bool {
        let screen = pty.parser.screen();
        !screen.alternate_screen()
            && !screen.hide_cursor()
            && !screen.bracketed_paste()
            && screen.mouse_protocol_mode() == vt100::MouseProtocolMode::None
    }

    #[test]
    fn after_q_ctrl_c_and_sigterm() {
        for (keys, code) in [("q", 0), ("\x03", 130), ("", 143)] {
            let mut pty = Pty::open(&[FACTORIAL]);
            assert!(!is_restored(pty.wait("T-LetRec")) && !settings(&pty).contains("ICANON"));
            if keys.is_empty() {
                signal(&pty, "TERM");
            }
            assert_eq!(pty.send(keys).exit_code(), code);
            assert!(is_restored(&pty) && settings(&pty).contains("ICANON"), "after {keys:?}");
        }
    }

    #[test]
    fn while_suspended() {
        let mut pty = Pty::open(&[FACTORIAL]);
        pty.wait("T-LetRec").send("\x1a").until("the shell's screen", is_restored);
        let id = pty.child.process_id().unwrap().to_string();
        let state =
            || std::process::Command::new("ps").args(["-o", "stat=", "-p", &id]).output().unwrap().stdout;
        assert!((0..5000).any(|_| state().contains(&b'T')), "it never stopped");
        assert!(settings(&pty).contains("ICANON"));
        signal(&pty, "CONT");
        pty.wait("T-LetRec").send("2").wait("ok  120");
    }
}
