//! `quiz`, `test` and `grade` on systems that have judgements and no programs, or programs that are hard to make.

use crate::common::{derivo, pty};

const NUMERALS: &str = "tests/rules/numerals.rules";
const LOGIC: &str = "samples/own/logic.rules";

#[test]
fn exercises_are_unsolved_and_their_solutions_get_full_marks() {
    for system in [NUMERALS, LOGIC, "copl/Nat", "tests/rules/linear-split.rules"] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().to_str().unwrap();
        let output = derivo(&["quiz", "-s", system, "--count", "3", "--seed", "1", "-o", path]);
        assert_eq!(output.code, 0, "{output:?}");
        for number in 1..=3 {
            let [given, solution] =
                ["", "/solutions"].map(|part| format!("{path}{part}/exercise-0{number}.proof"));
            let text = std::fs::read_to_string(&solution).unwrap();
            let goal = text.lines().find_map(|line| line.strip_prefix("// Goal: ")).unwrap();
            let marks = derivo(&["grade", "-s", system, "--goal", goal, &solution, &given]).stdout;
            let is_full = Vec::from_iter(marks.lines().skip(1).map(|row| row.contains(",100,correct")));
            assert_eq!(is_full, [true, false], "{system}: {marks}");
            assert!(!marks.contains("unreadable"), "{system}: {marks}");
        }
    }
}

#[test]
fn a_quiz_uses_the_rule_that_is_asked_for() {
    let output = derivo(&[
        "quiz",
        "-s",
        LOGIC,
        "--kind",
        "derive",
        "--rule",
        "Not-I",
        "--count",
        "3",
        "--seed",
        "2",
        "-f",
        "outline",
        "--solution",
    ]);
    let solutions = output.stdout.split_once("Solutions").unwrap().1;
    assert_eq!(
        solutions.split("Exercise ").filter(|text| text.contains("[Not-I]")).count(),
        3,
        "{solutions}"
    );
}

#[test]
fn a_quiz_with_no_questions_says_why() {
    for (flags, reason) in [(["--rule", "RAA"], "by hand"), (["--kind", "type"], "it has no programs")] {
        let output = derivo(&[&["quiz", "-s", LOGIC, "-f", "outline"], &flags[..]].concat());
        assert_eq!(output.code, 2);
        assert!(output.stderr.contains(reason), "{output:?}");
    }
}

#[test]
fn a_goal_opens_in_the_editor() {
    let mut screen =
        pty::Pty::spawn(pty::command(&["quiz", "-s", LOGIC, "--seed", "1", "--count", "1"]), 80, 24);
    screen.wait("Derive this judgement.").wait("derive it").send(pty::ENTER).wait("hand in");
}

#[test]
fn test_uses_every_rule_and_finds_a_goal_with_two_results() {
    let test = |system: &str| derivo(&["test", "-s", system, "--count", "100", "-f", "summary"]);
    let sound = test("copl/Nat");
    assert_eq!((sound.code, sound.get("determinism")), (0, "no counterexample found"));
    assert_eq!((sound.get("progress"), sound.all("unexercised").len()), ("not tested", 0));

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("halves.rules");
    // One is the only numeral that two rules are about, and they round it differently.
    let rules = "format 1\nsort n ::= z | s(n)\njudgement n1 halves to n2  @ output n2\n\n\
        --- Zero\nz halves to z\n\n--- Down\ns(z) halves to z\n\n--- Up\ns(z) halves to s(z)\n\n\
        n1 halves to n2\n--- Two\ns(s(n1)) halves to s(n2)\n";
    std::fs::write(&path, rules).unwrap();
    let faulty = test(path.to_str().unwrap());
    assert_eq!((faulty.code, faulty.get("determinism counterexample")), (1, "s(z) halves to ?n2"));
    std::fs::write(&path, rules.replace("@ output n2", "@ output n2  @ many")).unwrap();
    assert_eq!(test(path.to_str().unwrap()).code, 0);
}
