//! Exam questions, mock exams, and the record of a student's practice.

use std::fs;
use std::path::PathBuf;

use serde_json::Value;

use crate::common::pty::{self, ENTER, Pty};
use crate::common::{self, derivo};

const CTRL_C: &str = "\x03";
const CLEAR: &str = "\x15";
const FIXTURE: &str = include_str!("../fixtures/practice-format-1.json");

/// A state folder of one's own.
struct Student(tempfile::TempDir);

impl Student {
    fn with(record: Option<&str>) -> Student {
        let student = Student(tempfile::tempdir().unwrap());
        fs::create_dir(student.file("")).unwrap();
        record.into_iter().for_each(|text| fs::write(student.file("practice.json"), text).unwrap());
        student
    }

    fn file(&self, name: &str) -> PathBuf {
        self.0.path().join("derivo").join(name)
    }

    fn record(&self) -> Value {
        serde_json::from_slice(&fs::read(self.file("practice.json")).unwrap()).unwrap()
    }

    fn open(&self, args: &str) -> Pty {
        let mut command = pty::command(&Vec::from_iter(args.split_whitespace()));
        command.env("XDG_STATE_HOME", self.0.path());
        Pty::spawn(command, 100, 30)
    }
}

/// The files of the exercises that `args` give, and of their solutions, by name.
fn handout(args: &str) -> Vec<(String, String, String)> {
    let folder = tempfile::tempdir().unwrap();
    let output =
        derivo(&[Vec::from_iter(args.split(' ')), vec!["-o", folder.path().to_str().unwrap()]].concat());
    assert_eq!(output.code, 0, "{output:?}");
    let names =
        fs::read_dir(folder.path()).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut names = Vec::from_iter(names.filter(|name| name.starts_with("exercise")));
    names.sort();
    let read = |part: &str, name: &str| fs::read_to_string(folder.path().join(part).join(name)).unwrap();
    names.into_iter().map(|name| (name.clone(), read("", &name), read("solutions", &name))).collect()
}

fn rules_of(proof: &str) -> Vec<&str> {
    let lines = proof.lines().filter(|line| !line.starts_with("//"));
    lines.filter_map(|line| line.rsplit_once(" by ")?.1.split([' ', ';']).next()).collect()
}

#[test]
fn a_whole_question_has_parts_on_one_program_and_20_to_50_nodes() {
    for system in ["l1", "while"] {
        let files = handout(&format!("quiz -s {system} --level 4 --count 3 --seed 1"));
        for number in 1..=3 {
            let parts = Vec::from_iter(
                files.iter().filter(|(name, ..)| name.starts_with(&format!("exercise-0{number}"))),
            );
            let nodes = parts.iter().filter(|(name, ..)| name.ends_with(".proof")).map(|(.., solution)| {
                let output = common::derivo_with_input(&["check", "-"], solution.as_bytes());
                assert_eq!(output.code, 0, "{output:?}");
                output.stdout.split_once('(').unwrap().1.split(' ').next().unwrap().parse::<usize>().unwrap()
            });
            assert!(parts.len() >= 3 && parts[0].1.contains("Derive the type"), "{parts:?}");
            assert!((20..=50).contains(&nodes.max().unwrap()), "{parts:?}");
        }
    }
}

#[test]
fn a_printed_exam_has_its_time_and_keeps_its_solutions_apart() {
    let print = |more: &[&str]| {
        derivo(&[&["quiz", "--exam", "--count", "2", "--minutes", "45", "--seed", "2"], more].concat()).stdout
    };
    let (questions, both) = (print(&[]), print(&["--solution"]));
    assert!(
        questions.contains("You have 45 minutes")
            && questions.contains("Question 2b")
            && !questions.contains('─'),
        "{questions}"
    );
    assert!(
        both.starts_with(&questions) && both.contains("Solutions to the mock exam") && both.contains('─')
    );
}

#[test]
fn the_key_of_a_variant_question_is_what_the_variant_gives() {
    let args = "quiz --kind variant --level 3 --count 1 --seed 1";
    let (_, given, solution) = handout(args).remove(0);
    let variant = given.split_once('+').unwrap().1.split(' ').next().unwrap();
    let ending = |system: &str| {
        let counts = given.contains("How many");
        let output =
            common::summary(if counts { "trace" } else { "eval" }, system, given.lines().nth(1).unwrap());
        if counts {
            return output.get("steps").to_owned();
        }
        output.all("result").first().map_or(output.get("status"), |result| result).replace("limit", "loops")
    };
    let (before, after) = (ending("l1"), ending(&format!("l1+{variant}")));
    assert_ne!(before, after, "{given}{solution}");
    for (answer, verdict) in [(after, "✓ Right"), (before, "✗ Wrong")] {
        let student = Student::with(None);
        let mut screen = student.open(args);
        screen
            .wait("Change the rules")
            .send(ENTER)
            .wait("Your answer")
            .send(&format!("1 +{ENTER}"))
            .wait_gone("Write ");
        screen.send(&format!("{CLEAR}{answer}{ENTER}")).wait(verdict).wait(&format!("Without +{variant}"));
    }
}

#[test]
fn a_result_question_asks_a_command_for_its_store() {
    let args = "quiz -s nielson/while --kind result --level 2 --count 1 --seed 1";
    let (_, given, _) = handout(args).remove(0);
    let store = given
        .lines()
        .nth(2)
        .and_then(|line| line.split('`').nth(1))
        .into_iter()
        .flat_map(|store| ["--store", store]);
    let run = [
        vec!["trace", "-s", "nielson/while", "-f", "summary", "-e", given.lines().nth(1).unwrap()],
        store.collect(),
    ]
    .concat();
    let student = Student::with(None);
    let mut screen = student.open(args);
    screen.wait("What store does it end with?").send(ENTER).wait("Your answer");
    screen.send(&format!("{}{ENTER}", derivo(&run).get("store"))).wait("✓ Right").wait("The run: step 1");
}

#[test]
fn a_mock_exam_says_nothing_until_it_ends() {
    let student = Student::with(None);
    let mut screen = student.open("quiz --exam --count 1 --seed 1");
    screen
        .wait("Question 1a of 1")
        .wait("29:5")
        .send("s")
        .wait("Question 1b of 1")
        .send("s")
        .wait("Question 1c");
    screen
        .send(ENTER)
        .wait("hand in")
        .wait(" left")
        .send("H")
        .wait("Hand this in")
        .send("y")
        .wait_gone("hand in")
        .wait("Question 1");
    assert!(!screen.text().contains("Wrong") && !screen.text().contains("Question 1c"), "{}", screen.text());
    screen
        .send("q")
        .wait("q again hands in")
        .send("q")
        .wait("Review")
        .wait("0 of")
        .send(ENTER)
        .wait("did not answer")
        .wait("Solution");
    assert!(student.record()["unfinished"].is_null());
}

#[test]
fn a_derivation_is_marked_as_it_stands_when_the_time_is_up() {
    let args = "quiz -s arith --kind value --level 2 --count 1 --seed 1";
    let (.., solution) = handout(args).remove(0);
    let student = Student::with(None);
    let mut screen = student.open(&format!("{args} --exam --minutes 0.08"));
    screen
        .wait("Question 1 of 1")
        .send(ENTER)
        .wait("hand in")
        .send(&format!("r{}{ENTER}", rules_of(&solution)[0]));
    screen.wait("The time is up").wait("Review").send(ENTER).wait("Your first mistake");
}

#[test]
fn an_interrupted_quiz_keeps_its_marks_and_its_work() {
    let args = "quiz -s arith --kind value --count 3 --seed 1";
    let (files, student) = (handout(args), Student::with(None));
    let mut screen = student.open(args);
    let rules = rules_of(&files[1].2);
    screen.wait("Question 1 of 3").send("s").wait("You skipped").send(ENTER).wait("Question 2 of 3");
    screen
        .send(ENTER)
        .wait("hand in")
        .send(&format!("r{}{ENTER}", rules[0]))
        .wait("2 open goals")
        .send(CTRL_C);
    screen.exit_code();
    assert!(String::from_utf8_lossy(&screen.raw).contains("derivo quiz --resume"));
    student
        .open("")
        .wait("Unfinished quiz")
        .wait("arith, level 1: 1 of 3 answered")
        .click("Unfinished quiz")
        .wait("Question 2 of 3");
    let mut screen = student.open("quiz --resume");
    screen.wait("Question 2 of 3").send(ENTER).wait("2 open goals");
    rules[1..].iter().for_each(|rule| _ = screen.send(&format!("r{rule}{ENTER}")));
    screen.send("H").wait("Hand this in").send("y").wait_gone("Hand this in").send("q").wait("✓ Right");
    screen.send("q").wait("1 of 2 right").wait("1 not answered");
    let record = &student.record()["systems"]["arith"];
    assert_eq!(
        (&record[rules_of(&files[0].2)[0]]["missed"], &record[rules[rules.len() - 1]]["right"]),
        (&1.into(), &1.into()),
        "{record}"
    );
}

#[test]
fn a_rule_that_was_named_rightly_is_not_missed() {
    let args = "quiz -s arith --kind step --count 1 --seed 1";
    let (.., solution) = handout(args).remove(0);
    let student = Student::with(None);
    let mut screen = student.open(args);
    screen
        .wait("Question 1")
        .send(ENTER)
        .wait("It steps to")
        .send(&format!("{CLEAR}987{ENTER}"))
        .wait("By the rules");
    screen
        .send(&format!("{}{ENTER}", rules_of(&solution).join(" ")))
        .wait("50% right")
        .send(ENTER)
        .wait("Rules missed: none");
}

#[test]
fn format_1_opens_and_practice_leans_towards_its_weak_rules() {
    let student = Student::with(Some(FIXTURE));
    student.open("").wait("Weakest rules").wait("T-Nil, T-App in l1").wait("1 of 2 answered");
    student
        .open("quiz --resume")
        .wait("Question 2 of 2")
        .send("q")
        .wait("60% with partial credit")
        .wait("Rules missed: T-App");
    let with_nil = |args: &str| {
        let student = Student::with(Some(FIXTURE));
        student
            .open(&format!("quiz --kind gaps --count 60 {args}"))
            .wait("Question 1")
            .send("s")
            .wait("You skipped");
        let record = student.record();
        assert_eq!(record["systems"]["arith"]["B-Mul"]["missed"], 3);
        let questions = record["unfinished"]["entries"].as_array().unwrap().iter();
        let questions = Vec::from_iter(questions.map(|entry| entry["question"].as_str().unwrap().to_owned()));
        (questions.iter().filter(|question| question.contains("nil")).count(), questions)
    };
    // Four questions in ten lean towards T-Nil, so fewer than 10 of 60 would be a chance of under one in ten thousand.
    assert!(with_nil("").0 >= 10);
    let fresh = Student::with(None);
    fresh.open("quiz --kind gaps --count 60 --seed 4").wait("Question 1").send("s").wait("You skipped");
    assert_eq!(fresh.record()["unfinished"]["entries"][59]["question"], with_nil("--seed 4").1[59]);
}

#[test]
fn a_damaged_record_is_set_aside_and_a_newer_one_is_left_alone() {
    for damaged in [&FIXTURE[..200], "", r#"{"format": 1, "systems": {"l1": {"T-App": 3}}}"#] {
        let student = Student::with(Some(damaged));
        fs::write(student.file("practice.damaged-1.json"), "earlier").unwrap();
        student.open("").wait("record was damaged");
        assert_eq!(
            [1, 2].map(|number| fs::read_to_string(student.file(&format!("practice.damaged-{number}.json")))
                .unwrap()),
            ["earlier", damaged]
        );
    }
    let student = Student::with(Some("{"));
    student.open("quiz -s arith --seed 1").wait("Question 1").send("s").wait("record was damaged");
    let newer = r#"{"format": 2, "anything": true}"#;
    let student = Student::with(Some(newer));
    student.open("quiz -s arith").wait("Results are not being kept").send("s").wait("You skipped");
    assert_eq!(fs::read_to_string(student.file("practice.json")).unwrap(), newer);
}

#[test]
fn a_variant_that_only_prints_differently_changes_nothing() {
    let files = handout("quiz -s small20 --level 4 --count 1 --seed 1");
    assert!(files.len() > 1 && files.iter().all(|(_, given, _)| !given.contains("+abstract")), "{files:?}");
}
