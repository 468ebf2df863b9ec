//! The view of a theorem, a case by hand and the quiz kind `case`, through the real binary in a pseudo-terminal.

use std::fs;

use crate::common::derivo;
use crate::common::pty::{self, DOWN, ENTER, ESC, Pty};

const STLC: &str = "samples/own/stlc.rules";
const RULES: &str = include_str!("../../samples/own/stlc.rules");

fn case(theorem: &str, rule: &str) -> Pty {
    let mut pty = Pty::open(&["theorem", theorem, "-s", STLC, "--rule", rule]);
    pty.wait(&format!("Case {rule} (closed)"));
    pty
}

/// `derivo ARGS` in a folder that has `rules` as `own.rules`.
fn beside(rules: &str, args: &[&str]) -> (tempfile::TempDir, Pty) {
    let (folder, mut command) = (tempfile::tempdir().unwrap(), pty::command(args));
    fs::write(folder.path().join("own.rules"), rules).unwrap();
    command.cwd(folder.path());
    (folder, Pty::spawn(command, 80, 24))
}

#[track_caller]
fn choose<'a>(pty: &'a mut Pty, answer: &str) -> &'a mut Pty {
    pty.wait("Enter choose")
        .send(ENTER)
        .wait("Enter answer")
        .send(&format!("{answer}\r"))
        .wait_gone("Enter answer")
}

/// Opens the editor, and applies each rule. `A` is the key for an assumption.
#[track_caller]
fn derive<'a>(pty: &'a mut Pty, rules: &[&str]) -> &'a mut Pty {
    pty.wait("Enter derive it").send(ENTER).wait("1 open goal");
    for &rule in rules {
        match rule {
            "A" => pty.send(rule),
            _ => pty.send("r").wait("Enter apply").send(&format!("{rule}\r")).wait_gone("Enter apply"),
        };
    }
    pty.wait("The checker passes your derivation.")
}

#[track_caller]
fn wait_row(pty: &mut Pty, start: &str, word: &str) {
    let has = |line: &str| line.split('│').next().is_some_and(|it| it.contains(start) && it.contains(word));
    pty.until(&format!("`{start}` marked `{word}`"), |pty| pty.text().lines().any(has));
}

#[test]
fn the_view_has_all_three_theorems_and_exports_a_case() {
    let (folder, mut pty) = beside(RULES, &["theorem", "progress", "-s", "own.rules"]);
    pty.wait("All 6 cases are closed, with no lemma assumed.").wait("✓ T-App");
    pty.send("n").wait("No case is open").send("b").wait("Select a case first");
    pty.send(DOWN).wait("`true` is a value").send("b").wait("no choice to make");
    pty.send("3").wait("up to the choice of fresh");
    pty.send("2").wait("closed, given these lemmas: substitution").wait("Lemma (substitution)");
    pty.click("E-App1").wait("Case E-App1 (closed)").wait("─ IH");
    pty.send("e").wait("Export the proof").send("\t").wait("Export this case");
    pty.send("tree\r").wait("Export to:").send(ENTER).wait("Wrote preservation.txt");
    let text = fs::read_to_string(folder.path().join("preservation.txt")).unwrap();
    assert!(text.contains("Case E-App1") && !text.contains("Case E-App2"), "{text}");
    for (cols, rows) in [(1, 1), (9, 4), (30, 3), (160, 48)] {
        pty.resize(cols, rows).send("jJ ");
    }
    assert_eq!(pty.wait("Case E-AppAbs").send("q").exit_code(), 0);
}

#[test]
fn the_exit_code_is_that_of_the_verdict() {
    let mut pty = Pty::open(&["theorem", "progress", "-s", "lambda"]);
    assert_eq!(pty.wait("it has no `view type`").send("q").exit_code(), 2);
    let mut pty = Pty::open(&["theorem", "preservation", "-s", "l1"]);
    // Where the machine is quick, the work is over before the key.
    let is_over = |pty: &Pty| pty.text().contains("Overview");
    pty.wait("1 Progress")
        .send(ESC)
        .until("an end", |pty| is_over(pty) || pty.text().contains("Stopped at your"));
    if !is_over(&pty) {
        assert_eq!(pty.send("q").exit_code(), 3);
    }
    let output = derivo(&["theorem", "-s", STLC]);
    assert!(output.code == 2 && output.stderr.contains("name the theorem"), "{}", output.stderr);
}

#[test]
fn the_browser_and_the_start_screen_lead_to_it() {
    let mut pty = Pty::open(&["-s", STLC, "-e", "true"]);
    pty.wait("T-True")
        .send("T")
        .wait("All 6 cases are closed")
        .send("q")
        .wait_gone("Overview")
        .wait("T-True");
    let mut pty = Pty::open(&["-s", STLC]);
    pty.click("Safety proof").wait("All 6 cases are closed").send("q").wait("Find a sample");
}

/// These are the keys of the tutorial.
#[test]
fn a_case_of_preservation_is_done_by_hand() {
    let mut pty = case("preservation", "E-If");
    pty.send("b").wait("Which rule can conclude `⊢ if t₁ then t₂ else t₃ : T`?");
    assert!(!pty.text().contains("T-If"), "{}", pty.text());
    choose(&mut pty, "T-App")
        .wait("✗ T-App cannot conclude `⊢ if t₁ then t₂ else t₃ : T`: it is for `t₁ t₂`.");
    choose(&mut pty, "T-If").wait("`⊢ t₁ : Bool`").wait("Derive `⊢ if t₁′ then t₂ else t₃ : T`.");
    derive(&mut pty, &["T-If", "IH", "A", "A", "A", "A"]).wait("You have closed this case.");
    wait_row(pty.send(ENTER), "✓ E-If ", "by hand");
}

#[test]
fn a_lemma_is_a_rule_and_is_named_in_the_result() {
    let mut pty = case("preservation", "E-AppAbs");
    pty.send("b").wait("0 of 3 done").send("t").wait("Hint 1 of 3").send("t").wait("Choose T-App.");
    // What is done stays when the case is left.
    pty.send("t").wait("1 of 3 done").send("q").wait("Overview").send("b").wait("1 of 3 done");
    choose(&mut pty, "T-Abs");
    derive(&mut pty, &["substitution", "A", "A"]).wait("closed this case, given these lemmas: substitution.");
}

#[test]
fn a_case_of_progress_is_done_by_hand() {
    let mut pty = case("progress", "T-If");
    choose(pty.send("b"), "4").wait("✗ That is the conclusion.");
    choose(&mut pty, "2").wait("~ The hypothesis does hold for `⊢ t₂ : T`");
    choose(&mut pty, "1").wait("(1) Suppose `t₁ → t₁′`.");
    derive(&mut pty, &["E-If", "A"]).wait("Canonical forms");
    choose(&mut pty, "T-App").wait("✗ T-App cannot conclude `⊢ v₁ : Bool`").wait("a value");
    choose(&mut pty, "T-False").wait("there is another");
    choose(&mut pty, "T-True").wait("`v₁ = true`");
    derive(&mut pty, &["E-IfTrue"]).wait("`v₁ = false`");
    derive(&mut pty, &["E-IfFalse"]).wait("You have closed this case.");
    wait_row(pty.send(ENTER), "T-If", "by hand");
}

#[test]
fn a_goal_that_is_handed_in_unfinished_is_not_done() {
    let mut pty = case("preservation", "E-IfTrue");
    choose(pty.send("b"), "T-If").send(ENTER).wait("1 open goal");
    pty.send("H")
        .wait("Hand this in")
        .send("y")
        .wait("Enter go on")
        .send(ENTER)
        .wait("Not every goal was derived.");
    let text = pty.send(ENTER).wait("Overview").wait("q quit").text();
    assert!(!text.lines().any(|line| line.contains("E-IfTrue") && line.contains("by hand")), "{text}");
}

#[test]
fn saving_the_rules_shows_the_new_cases() {
    let (folder, mut pty) = beside(RULES, &["theorem", "progress", "-s", "own.rules"]);
    let save = |text: &str| fs::write(folder.path().join("own.rules"), text).unwrap();
    pty.wait("All 6 cases are closed");
    let typed = RULES.replace("  | t1 t2 ", "  | not t\n  | t1 t2 ")
        + "\nG |- t : Bool\n--- T-Not\nG |- not t : Bool\n\nt -> t'\n--- E-Not\nnot t -> not t'\n";
    save(&typed);
    wait_row(pty.wait("one is open: T-Not"), "✗ T-Not", "new");
    pty.send("n").wait("Case T-Not (open)").wait("This program goes wrong:");
    choose(pty.send("b").wait("open: it cannot be finished"), "1");
    derive(&mut pty, &["E-Not", "A"]);
    while !pty.until("a task or the end", |pty| pty.text().contains("q leave")).text().contains("Enter go on")
    {
        let before = pty.text();
        pty.send("t").until("a change", |pty| pty.text() != before);
    }
    pty.wait("This case is open, so it cannot be finished.").send("q").wait("Overview");

    save(&format!("{typed}\n--- E-NotTrue\nnot true -> -> false\n"));
    pty.wait("own.rules:").wait("not true -> -> false").wait("as they were before").wait("Case T-Not (open)");
    let whole = format!("{typed}\n--- E-NotTrue\nnot true -> false\n\n--- E-NotFalse\nnot false -> true\n");
    save(&whole.replace("E-IfTrue", "E-Then"));
    wait_row(pty.wait("All 7 cases are closed").wait("Case T-Not (closed)"), "✓ T-If", "changed");
    wait_row(pty.send("2"), "E-NotTrue", "new");
    save(&format!("{typed}\n"));
    assert_eq!(pty.send("1").wait("one is open: T-Not").send("q").exit_code(), 1);
}

#[test]
fn a_quiz_sets_a_case_and_marks_it() {
    let mut pty = Pty::open(&["quiz", "-s", STLC, "--kind", "case", "--rule", "E-If", "--count", "1"]);
    pty.wait("Prove the case for E-If of preservation").send(ENTER);
    choose(&mut pty, "T-Abs");
    choose(&mut pty, "T-If");
    derive(&mut pty, &["T-If", "IH", "A", "A", "A", "A"]).send(ENTER);
    pty.wait("50% right. You had 1 of its 2 choices and derivations right.").wait("─ IH");
    pty.send(ENTER).wait("Rules missed: E-If.");
}

#[test]
fn an_exam_gives_no_hint_and_no_verdict_before_a_goal_is_handed_in() {
    let args = ["quiz", "-s", STLC, "--kind", "case", "--rule", "E-IfTrue", "--count", "1", "--exam"];
    let mut pty = Pty::open(&args);
    pty.wait("Enter prove it").send(ENTER).wait("Enter choose").send("t").wait("no help in an exam");
    choose(&mut pty, "T-If").send(ENTER).wait("1 open goal").send("A").wait("Nothing is judged");
    pty.send("H")
        .wait("Hand this in")
        .send("y")
        .wait("You have closed this case.")
        .send(ENTER)
        .wait("1 of 1 right");
}

#[test]
fn a_case_is_printed_by_its_seed_with_its_solution() {
    let args = ["quiz", "-s", STLC, "--kind", "case", "--count", "3", "--seed", "4"];
    let [plain, solved] = [&[][..], &["--solution"]].map(|more| derivo(&[&args, more].concat()).stdout);
    assert_eq!(plain.matches("Prove the case for").count(), 3, "{plain}");
    assert!(
        solved.starts_with(&plain) && solved.contains("Suppose") && !plain.contains("Suppose"),
        "{solved}"
    );
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(derivo(&[&args[..], &["-o", folder.path().to_str().unwrap()]].concat()).code, 0);
    assert!(fs::read_to_string(folder.path().join("solutions/exercise-03.txt")).unwrap().contains("Suppose"));
    let refused = derivo(&["quiz", "-s", "lambda", "--kind", "case"]);
    assert!(refused.code == 2 && refused.stderr.contains("it has no `view type`"), "{}", refused.stderr);
}
