//! `--for` and `--assume`: in search, in proof files, in marking, by hand and in the exports.

use std::fs;

use serde_json::{Value, json};

use crate::common::pty::ENTER;
use crate::common::workspace::Workspace;
use crate::common::{Output, derivo, derivo_with_input};

const FIXTURE: &str = "tests/fixtures/proof-format-2.proof";
const GIVEN: [&str; 6] = ["--for", "G, e1, x, T", "--assume", "G |- e1 : bool", "--assume", "G(x) = T"];
const GOAL: &str = "G |- if e1 then x else x : ?T";

fn given(args: &[&str]) -> Output {
    derivo(&[args, &GIVEN].concat())
}

fn check(text: &str, args: &[&str]) -> Output {
    derivo_with_input(&[&["check", "-"], args].concat(), text.as_bytes())
}

#[test]
fn prove_lists_only_the_assumptions_that_it_needs() {
    let output = given(&["prove", GOAL, "--assume", "G |- e1 : int", "-f", "summary"]);
    assert_eq!((output.code, output.get("result"), output.get("nodes")), (0, "T", "4"));
    assert_eq!(output.get("conditional"), "yes");
    assert_eq!(output.all("assumes"), ["G |- e1 : bool", "G(x) = T"]);

    let output = given(&["prove", "G |- fn y:T => y : ?T", "-f", "summary"]);
    assert_eq!(output.stdout, "status: ok\nresult: T -> T\nnodes: 2\n");
}

#[test]
fn an_assumption_is_drawn_with_no_bar() {
    let args = ["prove", "--for", "G, e", "--assume", "G |- e : bool", "G |- not e : ?T", "--ascii"];
    let tree = "G |- e : bool (assumed)\n----------------------- T-Not\n   G |- not e : bool\n\n\
        For any G, e, conditional on:\n1. G |- e : bool\n";
    assert_eq!(derivo(&args).stdout, tree);
    let written = |format: &str| derivo(&[&args[..], &["-f", format]].concat()).stdout;
    for format in ["outline", "latex", "bussproofs", "mathpartir", "typst", "html", "dot"] {
        let text = written(format);
        assert!(
            text.contains("assumed") && text.contains("conditional") && !text.contains("assumption"),
            "{text}"
        );
    }
    assert_eq!(written("latex").matches("\\infer{").count(), 1);
    let json: Value = serde_json::from_str(&written("json")).unwrap();
    assert_eq!(
        (&json["assumes"], &json["derivation"][0]["assumed"]),
        (&json!(["G |- e : bool"]), &json!(true))
    );
    assert!(json["derivation"][1].get("assumed").is_none());
}

#[test]
fn a_short_name_is_not_that_of_a_schematic_term() {
    let goal = "|- fn x:int => if x < 100000 then (x + 200000) * (x + 300000) else (x + 400000) * e1 : ?T";
    let output = derivo(&[
        "prove",
        "--for",
        "e1",
        "--assume",
        "x : int |- e1 : int",
        goal,
        "--ascii",
        "--width",
        "60",
    ]);
    assert!(output.stdout.contains("e2 = ") && !output.stdout.contains("e1 = "), "{}", output.stdout);
}

#[test]
fn a_file_passes_only_with_what_the_reader_assumes() {
    let alone = derivo(&["check", FIXTURE]);
    assert_eq!(alone.code, 1);
    assert!(
        alone
            .stdout
            .ends_with("conditional (2 unproved assumptions), assuming `G |- e1 : bool`, `G(x) = T`\n")
    );
    assert!(alone.stderr.contains(":6:8: the proof is right only if `G |- e1 : bool` holds"), "{alone:?}");

    let half = derivo(&["check", FIXTURE, "--assume", "Γ ⊢ e₁ : bool", "-f", "json"]);
    let file = &serde_json::from_str::<Value>(&half.stdout).unwrap()["files"][0];
    assert_eq!((half.code, &file["status"]), (1, &json!("conditional")));
    assert_eq!(file["assumes"], json!(["G |- e1 : bool", "G(x) = T"]));
    assert_eq!(
        (&file["problems"][0]["kind"], &file["problems"][0]["line"]),
        (&json!("assumption"), &json!(7))
    );
    assert!(file["problems"].get(1).is_none());

    let all = given(&["check", FIXTURE, "--goal", GOAL]);
    assert!(all.code == 0 && all.stdout.contains(": conditional (4 nodes), assuming"), "{all:?}");
}

#[test]
fn an_assumption_that_is_not_needed_does_not_count() {
    let output =
        check("format 2\nsystem l1\nfor n\nassume |- n : bool\nassume n > 0\n|- n : int by T-Int {}", &[]);
    assert_eq!((output.code, &*output.stdout), (0, "<stdin>: ok (1 node)\n"));
}

#[test]
fn an_assumption_counts_where_no_leaf_shows_it() {
    let header = "format 2\nsystem tests/rules/schematic.rules\n";
    for rest in [
        "assume kind(o) = 2\no has kind 2 by Kind {}",
        // With this, `s(o)` is not positive.
        "assume s(o) zero\ns(o) other by Other {}",
    ] {
        let output = check(&format!("{header}{rest}"), &[]);
        assert!(output.code == 1 && output.stdout.contains("conditional"), "{output:?}");
    }
    let output = check("format 2\nsystem l1\nassume 1 -> 2\n1 + 1 -> 2 + 1 -> 3", &[]);
    assert!(output.code == 1 && output.stdout.contains("assuming `1 -> 2`"), "{output:?}");
}

#[test]
fn a_file_cannot_change_what_the_goal_means() {
    let output = check("format 2\nsystem l1\nfor n\n|- n : int by T-Int {}", &["--goal", "|- n : int"]);
    assert!(
        output.code == 1 && output.stderr.contains("makes `n` schematic, and the goal does not"),
        "{output:?}"
    );
    // Where `x` and `y` are two variables, this is right.
    let text = "system l1\nx : int, y : bool |- x : int by T-Var {}";
    assert_eq!((check(text, &[]).code, check(text, &["--for", "x, y"]).code), (0, 1));
}

#[test]
fn the_header_is_kept_and_completed() {
    let fixture = fs::read_to_string(FIXTURE).unwrap();
    assert_eq!(given(&["export", FIXTURE, "-f", "proof"]).stdout, fixture.replace("x   //", "x  //"));
    let old = "// Mine\nformat 1\nsystem l1  // plain\n|- e : int by assumption {}\n";
    let args = ["export", "-", "-f", "proof", "--for", "e", "--assume", "|- e : int"];
    let new =
        "// Mine\nformat 2\nsystem l1  // plain\nfor e\nassume |- e : int\n\n|- e : int by assumption {}\n";
    assert_eq!(derivo_with_input(&args, old.as_bytes()).stdout, new);
    assert!(derivo(&["prove", "|- 1 : ?T", "-f", "proof"]).stdout.starts_with("system l1\n"));
}

#[test]
fn bad_input_is_told_where_it_is() {
    let in_file = |lines: &str| check(&format!("{lines}\n|- 1 : int by T-Int {{}}"), &["-s", "l1"]);
    let prove = |args: &[&str]| derivo(&[&["prove", "|- 1 : int"], args].concat());
    for (output, place, words) in [
        (in_file("for G, e"), "<stdin>:1:6", "after a line `format 2`"),
        (in_file("format 2\nfor G, q"), "<stdin>:2:8", "`q` is no metavariable"),
        (in_file("format 2\nfor e\nassume |- e + : int"), "<stdin>:3:15", "expected an expression"),
        (prove(&["--for", "e", "--assume", "G |- e : int"]), "<assume>:1:", "if `G` stands for any term"),
        (prove(&["--for", "G", "--assume", "G(x) = T"]), "<assume>:1:1", "`T` is not schematic"),
        (prove(&["--assume", "|- 1 : ?T"]), "<assume>:1:1", "cannot have an unknown"),
        (prove(&["--assume", "|= 1 = 1"]), "<assume>:1:4", "no rule of this system asks for `|=`"),
        (prove(&["--assume", ""]), "<assume>:1:1", "an assumption is a judgement"),
    ] {
        assert!(
            output.code == 2 && output.stderr.starts_with(place) && output.stderr.contains(words),
            "{output:?}"
        );
    }
    let output = prove(&["--for", "n", "--assume", "n > 0", "--assume", "n < 1"]);
    assert!(output.stderr.contains("contradict"), "{output:?}");
}

#[test]
fn a_failure_says_what_is_not_assumed() {
    let output = given(&["prove", "G, y : int |- not e1 : ?T"]);
    assert!(output.stderr.contains("is not assumed, and no rule gives it for every `e1`"), "{output:?}");
    assert!(output.stderr.contains("what is assumed is `G |- e1 : bool`"));
    let output = check("system l1\nG |- e1 : int by assumption {}", &GIVEN);
    assert!(output.code == 1 && output.stderr.contains("`G |- e1 : int` is not assumed"), "{output:?}");
}

#[test]
fn a_system_may_have_a_rule_called_assumption() {
    let workspace = Workspace::new();
    let rules = fs::read_to_string("samples/own/logic.rules").unwrap().replace(" Hyp", " assumption");
    fs::write(workspace.path("logic.rules"), rules).unwrap();
    let args =
        ["prove", "-s", &workspace.path("logic.rules"), "--assume", "p |- q", "p |- p /\\ q", "-f", "proof"];
    let proof = derivo(&args).stdout;
    assert!(
        proof.contains("p |- p by assumption {}") && proof.contains("p |- q by assumption' {}"),
        "{proof}"
    );
    assert_eq!(check(&proof, &["--assume", "p |- q"]).code, 0);
}

#[test]
fn an_obligation_can_be_assumed() {
    let text =
        "system nielson/hoare\n{x * x * x = 8} skip {x = 2} by cons_p { {x = 2} skip {x = 2} by skip_p {} }";
    let open = check(text, &[]);
    assert!(open.code == 1 && open.stderr.contains("--assume '|= x * x * x = 8 => x = 2'"), "{open:?}");
    let assumed = check(text, &["--assume", "|= x * x * x = 8 => x = 2"]);
    assert!(assumed.code == 0 && assumed.stdout.contains("conditional (2 nodes)"), "{assumed:?}");
}

#[test]
fn only_the_assumptions_of_the_teacher_earn_marks() {
    let (workspace, right) = (Workspace::new(), fs::read_to_string(FIXTURE).unwrap());
    let root = "G |- if e1 then x else x : T";
    let files = [
        (right.clone(), "100,correct"),
        (right.lines().skip(9).collect::<Vec<_>>().join("\n"), "100,correct"),
        (format!("format 2\nfor G, e1, x, T\nassume {root}\n{root} by assumption {{}}"), "0,unfinished"),
        // One of four steps is left open.
        (right.replace("G |- e1 : int", "G |- x : T").replace("T-Var {}", "assumption {}"), "75,unfinished"),
    ];
    for (text, marks) in files {
        fs::write(workspace.path("a.proof"), &text).unwrap();
        let output = given(&["grade", "--goal", GOAL, &workspace.path("a.proof")]);
        assert!(output.stdout.contains(&format!("a.proof,{marks},")), "{text}\n{output:?}");
    }
    for text in [
        "for n\nn : bool |- n : int by T-Int {}",
        "assume n : bool |- n : bool\nn : bool |- n : bool by assumption {}",
    ] {
        fs::write(workspace.path("a.proof"), format!("format 2\n{text}")).unwrap();
        let output = derivo(&["grade", "--goal", "n : bool |- n : ?T", &workspace.path("a.proof")]);
        assert!(output.stdout.contains("a.proof,0,"), "{text}\n{output:?}");
    }
}

#[test]
fn a_derivation_is_built_by_hand_from_assumptions() {
    let workspace = Workspace::new();
    let start = [&[GOAL, "-o", "a.proof"][..], &GIVEN].concat();
    let mut pty = workspace.build(&start);
    pty.wait("For any Γ, e₁, x, T, assume:").send("A").wait("is not assumed");
    pty.send(&format!("rT-If{ENTER}"))
        .wait("3 open goals")
        .send("tt")
        .wait("Use the assumption `Γ ⊢ e₁ : bool`");
    pty.send("A").wait("Γ ⊢ e₁ : bool (assumed) ✓");
    assert_eq!(pty.send("q").exit_code(), 0);
    assert!(
        workspace
            .read("a.proof")
            .starts_with("format 2\nsystem l1\nfor G, e1, x, T\nassume G |- e1 : bool\n")
    );

    // The command that started it goes on with it, and so does the file alone.
    assert_eq!(
        workspace.build(&start).send(&format!("rT-Var{ENTER}")).wait("1 open goal").send("q").exit_code(),
        0
    );
    let mut pty = workspace.build(&["a.proof"]);
    assert_eq!(
        pty.send(&format!("rT-Var{ENTER}")).wait("correct, given what is assumed").send("q").exit_code(),
        0
    );
    assert_eq!(workspace.read("a.proof").matches("\nassume ").count(), 2);
    assert_eq!(given(&["check", &workspace.path("a.proof"), "--goal", GOAL]).code, 0);
}

#[test]
fn rescued_work_keeps_its_assumptions() {
    let workspace = Workspace::new();
    let mut pty = workspace.build(&[&[GOAL][..], &GIVEN].concat());
    pty.send(&format!("rT-If{ENTER}A")).wait("(assumed) ✓").send("q").wait("leave it for later");
    assert_eq!(pty.send("q").exit_code(), 0);
    workspace.build(&[]).wait("(assumed) ✓").wait("Γ(x) = T");
}

/// Each line of `cases` is `yes` or `no`, the schematic names, the assumptions, and a goal or a proof of one.
#[test]
fn what_has_a_false_instance_is_refused() {
    let (cases, mut system) = (include_str!("../cases/schematic.txt"), "");
    for line in cases.lines().filter(|line| !line.is_empty() && !line.starts_with("//")) {
        if let Some(name) = line.strip_prefix("system ") {
            system = name;
            continue;
        }
        let parts = Vec::from_iter(line.split(" @ "));
        let (verdict, names) = parts[0].split_once(' ').unwrap();
        let (goal, assumed) = parts[1..].split_last().unwrap();
        let mut flags = vec!["-s", system, "--for", names];
        flags.extend(assumed.iter().flat_map(|text| ["--assume", text]));
        let output = match goal.contains(" by ") {
            true => check(goal, &flags),
            false => derivo(&[&["prove", goal, "-f", "proof", "--limit", "20000"], &flags[..]].concat()),
        };
        assert!(
            if verdict == "yes" { output.code == 0 } else { matches!(output.code, 1 | 3) },
            "{line}\n{output:?}"
        );
        if verdict == "yes" && !goal.contains(" by ") {
            assert_eq!(check(&output.stdout, &flags).code, 0, "{line}\n{}", output.stdout);
        }
    }
}

struct Random(u64);

impl Random {
    fn pick<'a>(&mut self, options: &[&'a str]) -> &'a str {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        options[(self.0 >> 33) as usize % options.len()]
    }

    /// `shape` with a name for each `X`, a type for each `Y`, and an expression for each `E`.
    fn fill(&mut self, shape: &str, depth: usize) -> String {
        const LEAVES: [&str; 10] = ["X", "X", "X", "X", "v", "v", "e", "n", "1", "b"];
        const NODES: [&str; 9] = [
            "(fn X:Y => E)",
            "(fn X:Y => E)",
            "((fn X:Y => E) E)",
            "(let X:Y = E in E)",
            "(let X:Y = v in E)",
            "(E, E)",
            "(n = E)",
            "(if true then E else E)",
            "X",
        ];
        let part = |c: char| match c {
            'X' => self.pick(&["x", "y", "p", "q"]).into(),
            'Y' => self.pick(&["int", "bool", "T"]).into(),
            'E' => {
                let shape = self.pick(if depth == 0 { &LEAVES } else { &NODES });
                self.fill(shape, depth.saturating_sub(1))
            }
            _ => c.to_string(),
        };
        shape.chars().map(part).collect()
    }
}

/// Whatever is proved for all terms is proved of some. `SCHEMATIC_GOALS=3000` tries more goals.
#[test]
fn instances_of_a_schematic_result_are_derivable() {
    let count = std::env::var("SCHEMATIC_GOALS").map_or(100, |count| count.parse().unwrap());
    let (mut random, mut proved) = (Random(19), 0);
    let choices: [(&str, &[&str]); 8] = [
        ("x", &["p", "q", "z"]),
        ("y", &["p", "q", "z"]),
        ("v", &["3", "(fn z:int => p)", "(fn p:int => q)", "(fn q:int => z)"]),
        ("e", &["p", "q", "(1 + 1)", "(raise 0)"]),
        ("n", &["0", "1"]),
        ("b", &["true", "false"]),
        ("T", &["int", "bool", "(int list)"]),
        ("G", &["p : bool", "q : int, z : bool"]),
    ];
    for index in 0..count {
        let shape = random.pick(&[
            "G, X : Y, X : Y |- E : ",
            "E -> ",
            "(fn X:Y => E) v -> ",
            "X |-> v, X |-> 2 |- E =>> ",
        ]);
        let (start, are_apart) = (random.fill(shape, index % 3), index % 2 == 0);
        let flags =
            ["--for", "G, x, y, v, e, n, b, T", "--assume", if are_apart { "x != y" } else { "n = n" }];
        let output = derivo(&[&["prove", &format!("{start}?r"), "-f", "summary"][..], &flags].concat());
        assert!(matches!(output.code, 0 | 1 | 3), "{start}\n{output:?}");
        for _ in (0..3).filter(|_| output.code == 0) {
            let terms = choices.map(|(name, options)| (name, random.pick(options)));
            let goal = format!("{start}{}", output.get("result"));
            let instance = |piece: &str| {
                let word = piece.trim_end_matches(|c: char| !c.is_alphanumeric());
                terms.iter().find(|it| it.0 == word).map_or(piece.into(), |it| piece.replacen(word, it.1, 1))
            };
            let goal = String::from_iter(goal.split_inclusive(|c: char| !c.is_alphanumeric()).map(instance));
            if !are_apart || terms[0].1 != terms[1].1 {
                let concrete = derivo(&["prove", &goal, "-f", "summary"]);
                assert_eq!(concrete.code, 0, "{start}{}\n{goal}\n{concrete:?}", output.get("result"));
                proved += 1;
            }
        }
    }
    println!("{proved} instances of {count} goals");
    assert!(proved > count / 3, "only {proved} instances were tried");
}
