//! Labelled steps, in every format and in the UI, and the system `ccs`.

use serde_json::{Value, json};

use crate::common::pty::{self, ENTER, Pty};
use crate::common::{self, Output, derivo, summary};

const CHOICE: &str = "coin.0 + tea.0";

fn run(command: &str, format: &str, program: &str) -> Output {
    derivo(&[command, "-s", "ccs", "--ascii", "-f", format, "-e", program])
}

fn data(output: Output) -> Value {
    serde_json::from_str(&output.stdout).expect(&output.stderr)
}

/// Each step of `program` as its label, its target and its rules from the root.
fn steps(program: &str) -> Vec<String> {
    let graph = data(run("graph", "json", program))["graph"].clone();
    let text = |edge: &Value| {
        let target = &graph[edge["to"].as_u64().unwrap() as usize]["configuration"].as_str().unwrap();
        format!("{} {target} {}", edge["label"], edge["rules"]).replace('"', "")
    };
    let mut steps = Vec::from_iter(graph[0]["edges"].as_array().unwrap().iter().map(text));
    steps.sort();
    steps
}

#[test]
fn each_rule_gives_its_step() {
    assert_eq!(steps("a.0 + tau.b.0"), ["a 0 [SUM1,ACT]", "tau b.0 [SUM2,ACT]"]);
    assert_eq!(
        steps("a.0 | 'a.0"),
        ["'a a.0 | 0 [COM2,ACT]", "a 0 | 'a.0 [COM1,ACT]", "tau 0 | 0 [COM3,ACT]"]
    );
    assert_eq!(steps("a.0 | a.0").len(), 2, "an action does not meet itself");
    assert_eq!(steps(r"('a.0 | a.0) \ {a}"), [r"tau (0 | 0) \ {a} [RES,COM3,ACT]"]);
    assert_eq!(
        steps(r"(a.0 + b.0 + 'c.0) \ {a}"),
        [r"'c 0 \ {a} [RES,SUM2,ACT]", r"b 0 \ {a} [RES,SUM1,SUM2,ACT]"]
    );
    assert_eq!(steps("A where A = a.B, B = b.A"), ["a B [CON,ACT]"]);
}

#[test]
fn a_wrong_label_does_not_pass() {
    for goal in ["a.0 --b--> 0", "a.0 | 'b.0 --tau--> 0 | 0", r"('a.0) \ {a} --'a--> 0 \ {a}"] {
        assert_eq!(derivo(&["prove", "-s", "ccs", goal]).code, 1, "{goal}");
    }
    let check = |text: &str| common::derivo_with_input(&["check", "-s", "ccs", "-"], text.as_bytes());
    assert_eq!(check("a.0 + 0 --a--> 0 by SUM1 { a.0 --a--> 0 by ACT {} }").code, 0);
    assert_eq!(check("a.0 + 0 --b--> 0 by SUM1 { a.0 --a--> 0 by ACT {} }").code, 1);
}

#[test]
fn steps_with_different_labels_are_different_edges_in_every_format() {
    let edges = |program| run("graph", "dot", program).stdout.matches("s0 -> s1").count();
    assert_eq!((edges(CHOICE), edges("tea.0 + tea.0")), (2, 1));
    let text = run("graph", "tree", CHOICE).stdout;
    assert!(text.contains("2 configurations and 2 steps"), "{text}");
    assert!(text.contains("--coin--> (1)") && text.contains("--tea--> (1)"), "{text}");
    // The actions are hidden in a definition, so only the edges can show them.
    for format in ["dot", "latex", "typst", "html", "svg", "json"] {
        for command in ["graph", "trace"] {
            let arguments = [command, "-s", "ccs", "-f", format, "--steps-only", "-e", "A where A = coin.0"];
            let text = derivo(&arguments).stdout;
            assert!(text.contains("coin"), "{command} -f {format}: {text}");
        }
    }
}

#[test]
fn a_trace_has_its_labels_beside_its_configurations() {
    let trace = data(run("trace", "json", "a.'b.0"))["trace"].clone();
    let step = |index: usize| json!([trace[index]["label"], trace[index]["to"]]);
    assert_eq!([step(0), step(1)], [json!(["a", "'b.0"]), json!(["'b", "0"])]);
    let table = run("trace", "tree", "a.'b.0").stdout;
    let rows =
        Vec::from_iter(table.lines().take(4).map(|row| Vec::from_iter(row.split_whitespace()).join(" ")));
    assert_eq!(rows, ["# process label rule", "0 a.'b.0", "1 'b.0 a ACT", "2 0 'b ACT"]);
}

#[test]
fn a_written_trace_passes_and_must_chain() {
    let check = |text: &str| common::derivo_with_input(&["check", "-"], text.as_bytes());
    let proof = run("trace", "proof", "a.b.c.0").stdout;
    assert_eq!(check(&proof).code, 0);
    let gap = check(&proof.replace("b.c.0 --b--> c.0 by ACT {}", ""));
    assert!(gap.code == 1 && gap.stderr.contains("the one before it ended in"), "{gap:?}");
    let many = derivo(&["prove", "-s", "ccs", "a.0 --a-->* 0"]);
    assert!(many.code == 2 && many.stderr.contains("a label of its own"), "{many:?}");
}

#[test]
fn one_label_never_stands_for_a_whole_run() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("ticks.rules");
    // Here `->*` collects the first label, so the steps below, whose last label is `b`, do not prove it.
    let rules = "format 1\nsort a is name\nsort P ::= 0 | a.P\njudgement P -> P' ! a  @ output P', a\n\
        judgement P ->* P' ! a  @ output P', a\nview trace\n  goal P -> P' ! a\n\n\
        --- Act\na.P -> P ! a\n\n--- Two\na1.a2.P ->* P ! a1\n";
    std::fs::write(&path, rules).unwrap();
    let arguments = ["check", "-s", path.to_str().unwrap(), "--goal", "a.b.0 ->* 0 ! b", "-"];
    let output =
        common::derivo_with_input(&arguments, b"a.b.0 -> b.0 ! a by Act {}\nb.0 -> 0 ! b by Act {}\n");
    assert_eq!(output.code, 1, "{output:?}");
}

#[test]
fn the_samples_show_what_they_say() {
    let graph = |name: &str| derivo(&["graph", "-f", "summary", &format!("samples/ccs/{name}.ccs")]);
    let counts = |output: Output| {
        (output.get("states").to_owned(), output.all("final").len(), output.all("stuck").len())
    };
    assert_eq!(counts(graph("handshake")), ("3".into(), 1, 0));
    // The start, a state after each of two coins, and two more on the way to being happy.
    assert_eq!(counts(graph("vending")), ("5".into(), 1, 1));
    let fair = include_str!("../../samples/ccs/vending.ccs").replace("(Machine |", "(Fair |");
    assert_eq!(counts(summary("graph", "ccs", &fair)), ("4".into(), 1, 0));
    assert_eq!(counts(graph("buffer")), ("4".into(), 0, 0));
    // The start, and three states for each worker that holds the semaphore.
    assert_eq!(counts(graph("semaphore")), ("7".into(), 0, 0));
}

#[test]
fn test_uses_every_rule_and_takes_only_one_label_twice_for_a_choice() {
    let output = derivo(&["test", "-s", "ccs", "--count", "400", "-f", "summary"]);
    assert_eq!((output.get("determinism"), output.all("unexercised")), ("fails", vec![]));
    let steps = steps(output.get("determinism counterexample"));
    let label = |step: &String| step.split(' ').next().unwrap().to_owned();
    assert!(steps.windows(2).any(|pair| label(&pair[0]) == label(&pair[1])), "{steps:?}");
}

#[test]
fn the_ui_shows_labels_in_the_trace_and_the_graph() {
    let mut screen = Pty::spawn(pty::command(&["-s", "ccs", "-e", CHOICE]), 80, 24);
    screen.wait("label").wait("─tea→").send("4").wait("coin→1 tea→1").wait("─coin→ 1");
}

#[test]
fn a_quiz_asks_for_the_label_too() {
    let flags = ["quiz", "-s", "ccs", "--kind", "step", "--count", "1", "--seed", "1"];
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(derivo(&[&flags[..], &["-o", folder.path().to_str().unwrap()]].concat()).code, 0);
    let solution = std::fs::read_to_string(folder.path().join("solutions/exercise-01.proof")).unwrap();
    let steps = Vec::from_iter(solution.lines().filter_map(|line| line.split_once(" by ")));
    let rules = Vec::from_iter(steps.iter().filter_map(|step| step.1.split(' ').next())).join(" ");
    let answer = &steps[0].0[steps[0].0.find("--").unwrap()..];
    let mislabelled = format!("--other{}", &answer[answer.find("-->").unwrap()..]);
    for (answer, remark) in
        [(answer, "The step and its rules are right"), (&mislabelled, "lead somewhere else")]
    {
        let mut screen = Pty::spawn(pty::command(&flags), 80, 24);
        screen.wait("with its label").send(ENTER).wait("--?al-->").send("\x15").send(answer).send(ENTER);
        screen.wait("By the rules").send(&rules).send(ENTER).wait(remark);
    }
}
