//! Writing a derivation by its parts, one key at a time, in a pseudo-terminal.

use std::fs;

use crate::common::derivo;
use crate::common::pty::{ESC, Pty, UP};
use crate::common::workspace::Workspace;

/// Presses `keys` one by one, and counts them. `⏎` is Enter, `⇥` Tab, and `⌥a` is Alt-a.
fn press(pty: &mut Pty, keys: &str) -> usize {
    let (mut chars, mut count) = (keys.chars(), 0);
    while let Some(c) = chars.next() {
        let key = match c {
            '⏎' => "\r".into(),
            '⇥' => "\t".into(),
            '⌥' => format!("\x1b{}", chars.next().unwrap()),
            _ => c.to_string(),
        };
        // Each frame ends by showing or hiding the cursor. One with a spinner is not the key's own.
        let frames = |pty: &Pty| pty.raw.windows(5).filter(|bytes| bytes == b"\x1b[?25").count();
        let drawn = frames(pty);
        pty.send(&key)
            .until("the next frame", |pty| frames(pty) > drawn && !pty.text().contains("Esc stops it"));
        count += 1;
    }
    count
}

const FACTORIAL: &str = "|- let rec fat(x:int):int = if x = 0 then 1 else x * fat(x-1) in fat(5) : ?T";

#[test]
fn the_factorial_is_typed_in_260_keys() {
    let workspace = Workspace::new();
    let mut pty = workspace.build(&[FACTORIAL, "--exam", "-o", "a.proof"]);
    let keys = [
        "rletrec⏎⌥c⇥int⇥,fat:⌥a,x:int⏎⌥d⇥int⇥,fat:⌥a⏎",
        "rif⏎⌥a⇥bool⏎⌥b⏎⌥c⏎",
        "rop=⏎⌥a⇥int⏎⌥b⇥int⏎rvar⏎rint⏎",
        "rint⏎",
        "rop*⏎⌥a⏎⌥b⏎rvar⏎",
        "rapp⏎⌥a⇥int->int⏎⌥b⏎rvar⏎",
        "rop-⏎⌥a⏎⌥b⏎rvar⏎rint⏎",
        "rapp⏎⌥a⇥int->int⏎⌥b⏎rvar⏎rint⏎",
        "int⏎Hy",
    ];
    let count = press(&mut pty, &keys.concat());
    println!("{count} keys");
    pty.wait("complete and correct");
    assert!(count <= 260, "{count} keys");
    assert_eq!(
        derivo(&["check", &workspace.path("a.proof"), "--goal", FACTORIAL]).stdout.rsplit(": ").next(),
        Some("ok (16 nodes)\n")
    );
}

#[test]
fn eight_steps_of_the_loop_are_derived_in_400_keys() {
    let program = fs::read_to_string("samples/while/sum.while").unwrap();
    let (workspace, program) = (Workspace::new(), program.split_once('\n').unwrap().1.replace('\n', ""));
    let mut pty =
        workspace.build(&["-s", "while", &format!("{program} ->* <?e, ?s>"), "--exam", "-o", "a.proof"]);
    let down = "a⌥1⏎";
    let keys = [
        format!("rseq⏎⌥a⏎rassign1⏎skip⏎{down}"),
        "srseq.skip⏎⌥b⏎".into(),
        "srwhile⏎⇥if ⌥a then (⌥b;⌥.) else skip⏎".into(),
        format!("srif⏎⌥a⏎rop1⏎⌥a⏎rderef⏎3⏎{down}{down}"),
        format!("srif⏎⌥a⏎rop-geq⏎true⏎{down}"),
        "srif-tt⏎⌥b⏎".into(),
        format!("srseq⏎⌥a⏎rseq⏎⌥a⏎rassign2⏎⌥a⏎rop1⏎⌥a⏎rderef⏎0⏎{}", down.repeat(4)),
        format!("srseq⏎⌥a⏎rseq⏎⌥a⏎rassign2⏎⌥a⏎rop2⏎⌥b⏎rderef⏎3⏎b⌥1⏎{}Hy", down.repeat(3)),
    ];
    let count = press(&mut pty, &keys.concat());
    println!("{count} keys");
    pty.wait("This much is correct");
    assert!(count <= 400, "{count} keys");
    let end = "(l2 := 0 + 3; l1 := !l1 + -1); while !l1 >= 1 do (l2 := !l2 + !l1; l1 := !l1 + -1)";
    let goal = format!("{program} ->* <{end}, {{l1 = 3, l2 = 0}}>");
    let output = derivo(&["check", "--derivations", &workspace.path("a.proof"), "--goal", &goal]);
    assert!(output.stdout.ends_with("ok (20 nodes)\n"), "{output:?}");
}

#[test]
fn names_on_the_screen_and_of_ones_own_can_be_typed() {
    let workspace = Workspace::new();
    let goal = "first : int -> int, second : int -> bool |- second (first 1) : ?T";
    let mut pty = workspace.build(&[goal, "--practice", "-o", "a.proof"]);
    press(&mut pty, "Narg⇥⌥b⏎rapp⏎⌥a⇥int->bool⏎");
    pty.wait("Γ₁ = first").wait("$arg = first 1");
    press(&mut pty, "G1 |- $arg : int⏎rvar⏎rapp⏎Γ₁ |- first : int -> int⏎");
    pty.send(ESC).wait("needs more premises");
    assert!(workspace.read("a.proof").contains("def $arg = first 1;"), "{}", workspace.read("a.proof"));
    assert!(derivo(&["check", &workspace.path("a.proof")]).stdout.contains("1 mistake, 1 open goal"));
}

#[test]
fn a_part_is_taken_by_a_click_or_from_the_history() {
    let workspace = Workspace::new();
    let mut pty = workspace.build(&["|- if true then 41 else 42 : int", "--practice", "-o", "a.proof"]);
    press(&mut pty, "rif⏎");
    pty.click("╰a─╯").wait("[true ]");
    press(&mut pty, "⇥bool⏎");
    pty.send(UP).wait("[if true then 41 else 42 ]").send(UP).wait("[true ]").wait("reads: ⊢ true : int");
}

#[test]
fn a_premise_that_is_not_written_yet_is_no_mistake_and_is_not_told() {
    let workspace = Workspace::new();
    let mut pty = workspace.build(&["|- not (1 < 2) : bool", "--practice", "-o", "a.proof"]);
    press(&mut pty, "rnot⏎");
    pty.send(ESC).wait("needs more premises");
    assert!(!pty.text().contains("mistake") && !pty.text().contains("⊢ 1 < 2"), "{}", pty.text());
    pty.send("tt").wait("The premises are `⊢ 1 < 2 : bool`").send("Hy").wait("1 mistake");
}

#[test]
fn the_student_chooses_among_the_ways_in_which_a_rule_fits() {
    let workspace = Workspace::new();
    let rules = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/rules/exchange.rules");
    let mut pty = workspace.build(&["-s", rules, "a, b, c |- c", "-o", "a.proof"]);
    press(&mut pty, "rX⏎");
    pty.wait("several ways").wait("b, a, c ⊢ c").wait("a, c, b ⊢ c");
    press(&mut pty, "2⏎");
    pty.wait("1 open goal").wait("node 2 of 2");
    assert!(workspace.read("a.proof").contains("a, c, b |- c by ?"), "{}", workspace.read("a.proof"));
}

#[test]
fn a_bare_chain_is_built_towards_its_goal_and_reopens_with_it() {
    let workspace = Workspace::new();
    let mut pty = workspace.build(&["(1 + 1) * 3 ->* 6", "--practice", "-o", "a.proof"]);
    press(&mut pty, "ca2⏎");
    assert_eq!(pty.wait("the goal is not reached").send("q").exit_code(), 0);
    let mut pty = workspace.build(&["a.proof", "--practice"]);
    press(&mut pty, "c7⏎");
    pty.wait("`2 * 3` steps to `6`, not to `7`");
    press(&mut pty, "⏎⇥⇥6⏎");
    pty.wait("The sequence is complete");
    workspace.assert_proves("a.proof", "(1 + 1) * 3 ->* 6");
}

#[test]
fn an_exam_reopens_as_an_exam_until_it_is_handed_in() {
    let workspace = Workspace::new();
    let mut pty = workspace.build(&["|- true : int", "--exam", "-o", "a.proof"]);
    assert_eq!(pty.send("rT-Bool\rq").exit_code(), 0);
    let mut pty = workspace.build(&["a.proof"]);
    assert!(pty.text().contains("exam") && !pty.text().contains("mistake"), "{}", pty.text());
    assert_eq!(pty.send("Hy").wait("1 mistake").send("q").exit_code(), 0);
    workspace.build(&["a.proof"]).wait("guided").wait("1 mistake");
}

#[test]
fn newer_rescued_work_is_offered() {
    let workspace = Workspace::new();
    fs::write(workspace.path("a.proof"), "system l1\n|- 1 : int by ?\n").unwrap();
    fs::write(workspace.path("a.proof.rescued"), "system l1\n|- 1 : int by T-Int {}\n").unwrap();
    workspace.build(&["a.proof"]).wait("Newer work").send("o").wait("complete and correct");
    assert!(workspace.read("a.proof").contains("by ?"));
}

#[test]
fn pasted_lines_never_run_as_commands() {
    for paste in ["|- true : bool\rdd\rq\r", "|- true : bool\r\nd\r\n", "\x1b[200~|- true\n: bool\x1b[201~\r"]
    {
        let workspace = Workspace::new();
        let mut pty = workspace.build(&["|- not true : bool", "--practice", "-o", "a.proof"]);
        press(&mut pty, "rnot⏎");
        pty.send(paste).wait("1 open goal");
        // Keys that follow a paste at once belong to it.
        std::thread::sleep(std::time::Duration::from_millis(400));
        press(&mut pty, "rbool⏎");
        pty.wait("complete and correct");
    }
}
