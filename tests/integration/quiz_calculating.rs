//! The quiz's questions on free variables, substitution and equivalence.
#![cfg(unix)]

use crate::common::derivo;
use crate::common::pty::{ENTER, Pty};

/// One question: the arguments that ask it, and its file and its solution's from a handout.
struct Question {
    arguments: Vec<String>,
    given: String,
    solution: String,
}

fn questions(system: &str, kind: &str) -> impl Iterator<Item = Question> {
    (1..12).map(move |seed| {
        let (folder, seed) = (tempfile::tempdir().unwrap(), seed.to_string());
        let arguments = ["quiz", "-s", system, "--kind", kind, "--count", "1", "--seed", &seed];
        let output = derivo(&[&arguments[..], &["-o", folder.path().to_str().unwrap()]].concat());
        assert_eq!(output.code, 0, "{output:?}");
        let read = |part| std::fs::read_to_string(folder.path().join(part).join("exercise-01.txt")).unwrap();
        Question {
            arguments: arguments.map(String::from).into(),
            given: read(""),
            solution: read("solutions"),
        }
    })
}

impl Question {
    fn answered(&self, answer: &str) -> Pty {
        let mut screen = Pty::open(&Vec::from_iter(self.arguments.iter().map(String::as_str)));
        screen.wait("Question 1 of 1").send(ENTER).wait("Your answer").send(answer).send(ENTER);
        screen
    }

    /// What the solution first quotes.
    fn key(&self) -> &str {
        self.solution.split('`').nth(1).unwrap()
    }
}

#[test]
fn free_variables_are_a_set() {
    let question = questions("l1", "free").next().unwrap();
    let asked = question.given.lines().last().unwrap();
    assert_eq!(derivo(&["calc", asked, "--equals", question.key()]).code, 0);
    let names = Vec::from_iter(question.key().trim_matches(['{', '}']).rsplit(", "));
    question.answered(&names.join(", ")).wait("Right");
    question.answered(&names[1..].join(", ")).wait(&format!("`{}` is free too", names[0]));
}

#[test]
fn a_substitution_is_marked_up_to_bound_names_and_a_capture_is_named() {
    let question = questions("lambda", "substitute").find(|it| it.solution.contains("(rename ")).unwrap();
    // A renamed variable is its old name and a digit, and no other name here has one.
    question.answered(&question.key().replace('1', "77")).wait("Right");
    question.answered(&question.key().replace(char::is_numeric, "")).wait("is captured");
}

#[test]
fn a_store_is_judged_by_running_both_programs() {
    let question =
        questions("while", "equivalent").find(|it| it.solution.contains("From the store")).unwrap();
    question.answered(question.key()).wait("Right");
    question.answered("equivalent").wait("There is a store");
    question.answered("{}").wait("needs a value");
    let question = questions("while", "equivalent").find(|it| it.solution.contains("No difference")).unwrap();
    assert!(question.solution.contains("not a proof"));
    question.answered("equivalent").wait("Right");
    let mut locations =
        Vec::from_iter(question.given.split([' ', '(', ')', '!', ';', '\n']).filter(|it| it.len() <= 2));
    locations.retain(|it| it.starts_with(char::is_lowercase) && !["if", "do", "or"].contains(it));
    locations.sort_unstable();
    locations.dedup();
    question.answered(&format!("{} = 1", locations.join(" = 1, "))).wait("they end alike");
}

#[test]
fn a_system_that_cannot_have_them_says_why() {
    for (system, kind, reason) in [("while", "free", "@ binds"), ("l1", "equivalent", "with a store")] {
        let output = derivo(&["quiz", "-s", system, "--kind", kind, "-f", "tree"]);
        assert!(output.code == 2 && output.stderr.contains(reason), "{output:?}");
    }
}
