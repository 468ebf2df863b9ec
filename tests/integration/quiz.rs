//! `derivo quiz`: written to a folder, and played in a pseudo-terminal.

use std::path::Path;

use crate::common::pty::{ENTER, Pty, RIGHT, UP};
use crate::common::{self, derivo};

const CLEAR: &str = "\x15";

fn write(arguments: &[&str], folder: &Path) {
    let output = derivo(&[&["quiz", "-o", folder.to_str().unwrap()], arguments].concat());
    assert_eq!(output.code, 0, "{output:?}");
}

fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(path).unwrap()
}

/// A node of a proof file.
#[derive(Debug)]
struct Node {
    line: usize,
    path: Vec<usize>,
    judgement: String,
    rule: String,
}

/// The nodes of a file as derivo writes it, one a line and indented by depth.
fn nodes(text: &str) -> Vec<Node> {
    let mut nodes: Vec<Node> = Vec::new();
    for (index, line) in text.lines().enumerate().filter(|(_, line)| !line.starts_with("//")) {
        let Some((judgement, rule)) = line.rsplit_once(" by ") else { continue };
        let depth = (line.len() - line.trim_start().len()) / 2;
        let mut path = nodes.last().map_or(Vec::new(), |node| node.path.clone());
        if depth > path.len() {
            path.push(0);
        } else {
            path.truncate(depth);
            path.last_mut().into_iter().for_each(|last| *last += 1);
        }
        let rule = rule.split([' ', ';']).next().unwrap().into();
        nodes.push(Node { line: index + 1, path, judgement: judgement.trim().into(), rule });
    }
    nodes
}

/// One question on the screen, and the same one as files.
struct Question {
    screen: Pty,
    given: String,
    solution: String,
}

fn ask(system: &str, kind: &str, seed: usize) -> Question {
    let (folder, seed) = (tempfile::tempdir().unwrap(), seed.to_string());
    let arguments = ["-s", system, "--kind", kind, "--count", "1", "--seed", &seed, "--ill-typed"];
    write(&arguments, folder.path());
    let [given, solution] =
        ["", "solutions"].map(|part| read(folder.path().join(part).join("exercise-01.proof")));
    let mut screen = Pty::open(&[&["quiz"], &arguments[..]].concat());
    screen.wait("Question 1 of 1");
    Question { screen, given, solution }
}

impl Question {
    /// Applies the solution's rules to the open goals, and hands in.
    fn derive(&mut self) {
        let given = nodes(&self.given);
        let is_given = |node: &Node| given.iter().any(|other| other.path == node.path && other.rule != "?");
        self.screen.send(ENTER).wait("hand in");
        for node in nodes(&self.solution).iter().filter(|node| !is_given(node)) {
            self.screen.send(&format!("r{}{ENTER}", node.rule));
        }
        self.hand_in();
    }

    fn hand_in(&mut self) {
        self.screen.send("H").wait("Hand this in").send("y").wait_gone("Hand this in").send("q");
    }

    fn finish(&mut self, right: usize) {
        self.screen.wait(if right == 1 { "✓ Right" } else { "Solution" }).send(ENTER);
        self.screen.wait(&format!("{right} of 1 right")).send("q");
        assert_eq!(self.screen.exit_code(), 0);
    }
}

fn typing_question(is_ill_typed: bool) -> Question {
    let mut questions = (0..30).map(|seed| ask("l1", "type", seed));
    questions.find(|question| question.solution.contains("It has no type") == is_ill_typed).unwrap()
}

#[test]
fn a_type_a_value_and_gaps_are_derived_by_hand() {
    for mut question in [typing_question(false), ask("arith", "value", 1), ask("l1", "gaps", 1)] {
        question.derive();
        question.finish(1);
    }
}

#[test]
fn an_ill_typed_program_is_blamed_on_its_smallest_part_with_no_type() {
    let mut question = typing_question(true);
    let failed = nodes(&question.solution).into_iter().rfind(|node| {
        derivo(&["prove", "-f", "summary", &format!("{} : ?T", node.judgement.rsplit_once(" : ").unwrap().0)])
            .code
            == 1
    });
    let judgement = failed.unwrap().judgement;
    let part = judgement.split_once("|- ").unwrap().1.rsplit_once(" : ").unwrap().0;
    // Whether there is a type is the question, so the editor does not say.
    question.screen.send(ENTER).wait("hint");
    assert!(!question.screen.text().contains("Dead end"));
    question.screen.send("q").wait("it has no type");
    question.screen.send("x").wait("typing fails:").send(part).send(ENTER);
    question.finish(1);
    let mut question = typing_question(false);
    question.screen.send("x").wait("typing fails:").send(ENTER).wait("does have a type");
    question.finish(0);
}

#[test]
fn a_step_is_predicted_and_its_rules_named() {
    let mut question = ask("while", "step", 1);
    let nodes = nodes(&question.solution);
    let next = nodes[0].judgement.split_once(" -> ").unwrap().1;
    let rules: Vec<&str> = nodes.iter().map(|node| node.rule.as_str()).collect();
    question.screen.send(ENTER).wait("It steps to").send(&format!("{CLEAR}<1 +{ENTER}")).wait("expected");
    question.screen.send(&format!("{CLEAR}{next}{ENTER}")).wait("By the rules");
    question.screen.send(&format!("nonesuch{ENTER}")).wait("no rule is called `nonesuch`");
    question.screen.send(&format!("{CLEAR}{}{ENTER}", rules.join(", ")));
    question.finish(1);
}

#[test]
fn the_faulty_node_is_the_one_that_check_reports() {
    for seed in 1..4 {
        let mut question = ask("l1", "fault", seed);
        let checked = common::derivo_with_input(&["check", "-"], question.given.as_bytes());
        let is_reported = |node: &Node| {
            (checked.stdout.clone() + &checked.stderr).contains(&format!("<stdin>:{}:", node.line))
        };
        let faulty: Vec<Node> = nodes(&question.given).into_iter().filter(is_reported).collect();
        assert_eq!(faulty.len(), 1, "{checked:?}");
        faulty[0].path.iter().for_each(|&index| _ = question.screen.send(UP).send(&RIGHT.repeat(index)));
        question.screen.send(ENTER);
        question.finish(1);
    }
}

#[test]
fn the_outcomes_are_those_that_graph_finds() {
    let mut question = ask("verona", "outcomes", 1);
    let start = nodes(&question.given)[0].judgement.rsplit_once(" -> ").unwrap().0.to_owned();
    let graph = common::summary("graph", "verona", &start);
    assert!(graph.all("final").len() >= 2, "{graph:?}");
    question.screen.send(ENTER).wait("It can end in");
    graph.all("final").iter().for_each(|end| _ = question.screen.send(&format!("{CLEAR}{end}{ENTER}")));
    question.screen.send("\t");
    question.finish(1);
}

#[test]
fn the_review_offers_more_on_the_rules_that_were_missed() {
    let mut question = ask("l1", "value", 2);
    let rule = nodes(&question.solution)[0].rule.clone();
    question.screen.send(ENTER).wait("hand in");
    question.hand_in();
    question.screen.wait("✗ Wrong").send(ENTER).wait(&format!("Rules missed: {rule}."));
    question.screen.send("m").wait("Question 2 of 4").send("s").wait("You skipped").wait(&rule);
    question.screen.send("q").wait("0 of 2 right").wait("2 not answered").send("q");
    assert_eq!(question.screen.exit_code(), 0);
}

#[test]
fn written_exercises_differ_are_unsolved_and_have_solutions_that_pass() {
    for system in ["l1", "while", "lambda"] {
        let folder = tempfile::tempdir().unwrap();
        write(&["-s", system, "--count", "10", "--seed", "3"], folder.path());
        let mut roots = std::collections::BTreeSet::new();
        for number in 1..=10 {
            let [given, solution] = ["", "solutions"]
                .map(|part| folder.path().join(part).join(format!("exercise-{number:02}.proof")));
            let [given, solution] = [&given, &solution].map(|path| path.to_str().unwrap());
            assert_eq!(
                [given, solution].map(|path| derivo(&["check", path]).code),
                [1, 0],
                "{}",
                read(given)
            );
            assert!(roots.insert(nodes(&read(given))[0].judgement.clone()));
            if let Some(goal) = read(solution).lines().find_map(|line| line.strip_prefix("// Goal: ")) {
                let marks = derivo(&["grade", "-s", system, "--goal", goal, solution, given]).stdout;
                assert_eq!(marks.matches(",100,correct").count(), 1, "{marks}");
            }
        }
        assert!(
            ["sheet.html", "solutions/sheet.html"]
                .iter()
                .all(|name| read(folder.path().join(name)).contains("Exercise 10"))
        );
    }
}

#[test]
fn a_seed_gives_the_same_exercises_and_other_work_is_not_overwritten() {
    let sheet = |seed| derivo(&["quiz", "--seed", seed, "--count", "3"]).stdout;
    assert_eq!(sheet("4"), sheet("4"));
    assert_ne!(sheet("4").replace("seed 4", "seed 5"), sheet("5"));
    let folder = tempfile::tempdir().unwrap();
    let mine = folder.path().join("exercise-02.proof");
    std::fs::write(&mine, "my work").unwrap();
    let output = derivo(&["quiz", "-o", folder.path().to_str().unwrap()]);
    assert!(output.code == 2 && output.stderr.contains("is there already"), "{output:?}");
    assert_eq!((read(mine).as_str(), folder.path().read_dir().unwrap().count()), ("my work", 1));
}

#[test]
fn rules_can_be_asked_for_and_what_cannot_be_made_is_refused() {
    let output = derivo(&[
        "quiz",
        "--rule",
        "t-letrec",
        "--kind",
        "type",
        "--count",
        "3",
        "--solution",
        "--seed",
        "1",
    ]);
    assert!(output.stdout.matches("T-LetRec").count() >= 3, "{output:?}");
    for (arguments, message) in
        [(["--rule", "T-Letrek"], "did you mean `T-LetRec`"), (["--kind", "outcomes"], "more than one way")]
    {
        let output = derivo(&[&["quiz"], &arguments[..]].concat());
        assert!(output.code == 2 && output.stderr.contains(message), "{output:?}");
    }
}

#[test]
fn the_start_screen_leads_to_a_quiz_with_a_system_a_level_and_a_seed() {
    let mut screen = Pty::open(&[]);
    screen.wait("quiz").send("\t").wait("System").send(&format!("arith{ENTER}")).wait("Level");
    screen.send(&format!("2{ENTER}")).wait("Seed").send(&format!("{CLEAR}seven{ENTER}")).wait("whole number");
    screen.send(&format!("{CLEAR}7{ENTER}")).wait("Question 1 of 6");
    // The question and its solution are drawn in next to no room.
    screen.resize(14, 3).wait("? help").send("s").wait("Wrong");
    screen.resize(80, 24).wait("You skipped").wait("q end quiz");
    screen.send("q").wait("Review: arith, level 2, seed 7").send("q").wait_gone("Review");
}

#[test]
fn written_exercises_find_the_teachers_rule_file_from_where_they_are() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("my.rules"), "format 1\nextends arith\n").unwrap();
    let run = |within: &str, arguments: &[&str]| {
        common::command()
            .current_dir(folder.path().join(within))
            .args(arguments)
            .output()
            .unwrap()
            .status
            .code()
    };
    assert_eq!(run("", &["quiz", "-s", "my.rules", "--count", "1", "-o", "term/week"]), Some(0));
    assert_eq!(run("term/week", &["check", "exercise-01.proof"]), Some(1));
    assert_eq!(run("term/week/solutions", &["check", "exercise-01.proof"]), Some(0));
}
