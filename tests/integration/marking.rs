//! What students write is read, and marked fairly.

use crate::common::{Output, derivo, derivo_with_input, summary};

fn check(system: &str, text: &str) -> Output {
    derivo_with_input(&["check", "-s", system, "-"], text.as_bytes())
}

#[track_caller]
fn passes(system: &str, text: &str) {
    let output = check(system, text);
    assert_eq!(output.code, 0, "{text}\n{}", output.stderr);
}

#[track_caller]
fn fails(system: &str, text: &str, reason: &str) {
    let output = check(system, text);
    assert!(output.code == 1 && output.stderr.contains(reason), "{output:?}");
}

/// The score of each text. `options` has the system and the goal.
fn scores(options: &[&str], texts: &[String]) -> Vec<u64> {
    let folder = tempfile::tempdir().unwrap();
    let paths = Vec::from_iter(
        (0..texts.len()).map(|index| folder.path().join(format!("{index}.proof")).display().to_string()),
    );
    paths.iter().zip(texts).for_each(|(path, text)| std::fs::write(path, text).unwrap());
    let output = derivo(
        &[&["grade", "-f", "json"], options, &Vec::from_iter(paths.iter().map(String::as_str))].concat(),
    );
    let rows: serde_json::Value =
        serde_json::from_str(&output.stdout).unwrap_or_else(|_| panic!("{output:?}"));
    rows["submissions"].as_array().unwrap().iter().map(|row| row["score"].as_u64().unwrap()).collect()
}

fn score(system: &str, goal: &str, text: &str) -> u64 {
    scores(&["-s", system, "--goal", goal], &[text.into()])[0]
}

fn proof(system: &str, goal: &str) -> String {
    let output = derivo(&["prove", "-s", system, "-f", "proof", goal]);
    assert_eq!(output.code, 0, "{output:?}");
    output.stdout.split_once("\n\n").unwrap().1.to_owned()
}

#[test]
fn many_steps_are_a_judgement_wherever_there_are_small_steps() {
    for (system, goal, result) in [
        ("l1", "(1 + 1) * 3 ->* ?e", "6"),
        ("l1", "(1 + 1) * 3 ->* 2 * 3", "2 * 3"),
        ("arith+choice", "(1 + 1) * (1 + 2) ->* (1 + 1) * 3", "(1 + 1) * 3"),
        ("lambda", r"(\x. x x) (\x. x x) ->* (\x. x x) (\x. x x)", r"(\x. x x) (\x. x x)"),
        (
            "while",
            "<while true do k := !k + 1, {k = 0}> ->* <k := 2; while true do k := !k + 1, ?s>",
            "k := 2; while true do k := !k + 1",
        ),
        ("while", "<k := 4, {k = 0}> ->* <skip, ?s>", "skip"),
        ("samples/own/stlc.rules", "if true then false else true ->* ?t", "false"),
        ("tests/rules/two-configurations.rules", "<inc; inc, 0> =>* ?K", "2"),
    ] {
        assert_eq!(derivo(&["prove", "-s", system, "-f", "summary", goal]).get("result"), result, "{goal}");
        passes(system, &proof(system, goal));
    }
    assert_eq!(derivo(&["prove", "(1 + 1) * 3 ->* 5"]).code, 1);
}

#[test]
fn a_bare_chain_is_checked_step_by_step() {
    passes("l1", "(1+1)*3 -> 2*3 -> 6");
    passes("l1", "(fn f:int -> int => f 1) (fn x:int => x) -> (fn x:int => x) 1 -> 1");
    passes("l1", "(1+1)*3\n→ 2*3  // E-Op1\n→ 6");
    passes("l1", "(1+1)*3 -> 2*3;\n2*3 -> 6 by E-Op* {}");
    passes("while", "<k := 1; k := 2, {k = 0}>\n  -> <skip; k := 2, {k = 1}>\n  -> <k := 2, {k = 1}>");
    fails("l1", "(1+1)*(3+1)\n  -> 2*(3+1)\n  -> 8", ":3:3: `2 * (3 + 1)` steps to `2 * 4`, not to `8`");
    fails("l1", "1 + 1 -> 2 -> 2", "`2` takes no step");
    let output = derivo_with_input(&["check", "-s", "l1", "--derivations", "-"], b"1 + 1 -> 2");
    assert!(output.code == 1 && output.stderr.contains("its derivation is required"), "{output:?}");
}

#[test]
fn each_step_of_a_sequence_is_worth_the_same() {
    let goal = "(1 + 1) * (2 + 1) + 4 ->* ?v";
    let chain = |steps: &[&str]| {
        format!("(1+1)*(2+1)+4\n{}", String::from_iter(steps.iter().map(|it| format!("  -> {it}\n"))))
    };
    let texts = [
        (chain(&["2*(2+1)+4", "2*3+4", "6+4", "10"]), 100),
        (chain(&["2*(2+1)+4", "2*3+4", "7+4", "11"]), 75),
        (chain(&["2*(2+1)+4", "2*4+4", "6+4", "10"]), 75),
        (chain(&["2*(2+1)+4", "2*3+", "6+4", "10"]), 75),
        (chain(&["2*(2+1)+4", "2*3+4"]), 50),
        (chain(&["2*(2+1)+4", "2*3+4", "10"]), 50),
        (chain(&["10"]), 0),
        (chain(&["1+1+1+1+1+1+1+1+1", "2+1+1+1+1+1+1+1", "3+1+1+1+1+1+1", "4+1+1+1+1+1"]), 0),
        (derivo(&["trace", "-f", "proof", "-e", "(1+1)*(2+1)+4"]).stdout, 100),
    ];
    let (texts, expected): (Vec<String>, Vec<u64>) = texts.into_iter().unzip();
    assert_eq!(scores(&["--goal", goal], &texts), expected);
    let required = scores(&["--goal", goal, "--derivations"], &texts);
    assert!(required[0] <= 50 && required[8] == 100, "{required:?}");
    assert_eq!(score("l1", "1 + 1 -> ?e", "1 + 1 -> 2"), 0);
}

#[test]
fn the_courses_names_for_rules_are_read() {
    for name in ["E-Let1", "E-Let2", "let1", "Let2", "(E-Let1)", "[ let2 ]"] {
        passes("l1", &format!("let a = 4 in a -> 4 by {name} {{}}"));
        passes("l1", &format!("let a = 1 + 1 in a -> let a = 2 in a by {name} {{ 1 + 1 -> 2 by op+ {{}} }}"));
    }
    assert!(proof("l1", "let a = 4 in a -> ?e").contains("by E-Let2"));
    fails("l1", "if true then 1 else 2 -> 1 by if2 {}", "E-IfFalse");
}

#[test]
fn a_file_that_extends_l1_still_drops_the_same_rule() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("own.rules").display().to_string();
    std::fs::write(&path, "extends l1\ndrop E-Let2\n").unwrap();
    assert_eq!(summary("trace", &path, "let a = 4 in a").get("result"), "4");
    assert_eq!(summary("trace", &path, "let a = 2 + 2 in a").get("status"), "stuck");
}

#[test]
fn a_side_condition_that_is_written_out_is_checked() {
    passes("l1", "1 + 2 -> 3 by E-Op+ { 3 = 1 + 2 }");
    passes("l1", "1 < 2 -> true by E-Op<True { 1 < 2; }");
    for condition in ["G(x) = int", "Γ(x) = int", "(x : int)(x) = int", "x : int ∈ Γ", "x in dom(G)"] {
        passes("l1", &format!("x : int |- x : int by T-Var {{ {condition} }}"));
    }
    passes("while", "<l := 1, {l = 0}> -> <skip, {l = 1}> by assign1 { l in dom(s); {l = 1} = s[l |-> 1] }");
    passes("while", "<!l, {l = 7}> -> <7, {l = 7}> by deref { s(l) = 7 }");
    fails("l1", "1 + 2 -> 3 by E-Op+ { 4 = 1 + 2 }", "`4 = 1 + 2` is false");
    fails("l1", "1 + 2 -> 3 by E-Op+ { 8 = 4 + 4 }", "not about this step");
    fails("l1", "x : int |- x : int by T-Var { G(x) = bool }", "`G(x) = bool` is false");
    fails("l1", "|- 1 : int by T-Int { 1 = 1 }", "T-Int has no side condition");
    let saved =
        derivo_with_input(&["export", "-s", "l1", "-f", "proof", "-"], b"1 + 2 -> 3 by E-Op+ { 3 = 1 + 2 }");
    assert!(saved.stdout.contains("3 = 1 + 2"), "{saved:?}");
}

#[test]
fn what_is_pasted_from_notes_and_slides_is_read() {
    for goal in ["[] |- 2 + 2 =>> ?v", "[], a |-> int |- a : int", "⊦ 𝐟𝐧 𝑥∶int ⟹ x : ?T"] {
        assert_eq!(derivo(&["prove", goal]).code, 0, "{goal}");
    }
    assert_eq!(
        summary("eval", "l1", "let x₁ = 1 in let x1 = 2 in let ﬁ = 5 in x₁ + fi;;").get("result"),
        "6"
    );
    assert_eq!(summary("trace", "lambda", "(λa b c. b) x y z").get("result"), "y");
    assert_eq!(
        summary("trace", "while", "if true then k := 1; k := 2; k := 3 else skip").get("store"),
        "{k = 3}"
    );
}

#[test]
fn messages_speak_as_a_tutor_does() {
    for (command, system, program, words) in [
        ("type", "l1", "let a = 1 in b", "`b` is not declared"),
        ("eval", "l1", "let a = 1 in b", "`b` is not declared"),
        ("type", "l1", "IF true THEN 1 ELSE 2", "did you mean `if`?"),
        ("trace", "lambda", "(λf.λx.fx) y", "did you mean `f x`?"),
        ("type", "l1", "(fn a:int => raise) 1", "give `-s l1+plain-raise`"),
    ] {
        let output = summary(command, system, program);
        assert!(output.stderr.contains(words) && !output.stderr.contains("does not hold"), "{output:?}");
    }
}

#[test]
fn check_reports_every_line_that_cannot_be_read() {
    let text = "|- 1 + 2 : int by T-Op+ {\n  |- 1 :: : int by T-Int {};\n  |- 2 int by T-Int {}\n}";
    let output = check("l1", text);
    assert!(
        output.code == 2 && output.stderr.contains("<stdin>:2:") && output.stderr.contains("<stdin>:3:"),
        "{output:?}"
    );
}

#[test]
fn a_result_has_to_be_carried_out_and_may_name_its_type_variables_freely() {
    assert_eq!(
        score("lambda", r"(\x. \y. x y) y -> ?M", r"(\x. \y. x y) y -> (\y. x y){y/x} by CBV-fn {}"),
        0
    );
    assert_eq!(score("lambda", r"(\x. \y. x y) y -> ?M", r"(\x. \y. x y) y -> \z. y z by CBV-fn {}"), 100);
    let constant = |a: &str, b: &str| {
        format!(
            "|- fn x => fn y => x : {a} -> {b} -> {a} by T-Fn {{ x:{a} |- fn y => x : {b} -> {a} by T-Fn {{ x:{a}, y:{b} |- x : {a} by T-Var {{}} }} }}"
        )
    };
    let goal = "|- fn x => fn y => x : 'a -> 'b -> 'a";
    assert_eq!(score("l1", goal, &constant("'b", "'a")), 100);
    assert!(score("l1", goal, &constant("'c", "'c")) < 100);
}

const COMMUTES: &str = r"|- p /\ q -> q /\ p by Imp-I {
  p /\ q |- q /\ p by And-I {
    p /\ q |- q by And-E2 { p /\ q |- p /\ q by Hyp {} };
    p /\ q |- p by And-E1 { p /\ q |- p /\ q by Hyp {} }
  }
}";

#[test]
fn a_goal_that_search_cannot_derive_is_marked_on_its_own_or_against_a_model() {
    let folder = tempfile::tempdir().unwrap();
    let model = folder.path().join("model.proof").display().to_string();
    std::fs::write(&model, COMMUTES).unwrap();
    let open = COMMUTES.replace(r"by And-E1 { p /\ q |- p /\ q by Hyp {} }", "by ?");
    let texts = [COMMUTES.into(), COMMUTES.replace("And-E1", "And-E2"), open];
    let options = ["-s", "samples/own/logic.rules", "--goal", r"|- p /\ q -> q /\ p"];
    assert_eq!(scores(&options, &texts), [100, 83, 40]);
    assert_eq!(scores(&[&options[..], &["--model", &model]].concat(), &texts), [100, 83, 66]);
}

#[test]
fn the_report_has_each_tree_and_the_rules_that_were_missed() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).display().to_string();
    let right = proof("l1", "|- (2 + 3) * 4 =>> ?v");
    for (name, text) in
        [("a", right.replace("BS-Sum", "BS-Sub")), ("b", right.replace("=>> 5", "=>> 6")), ("c", right)]
    {
        std::fs::write(path(&format!("{name}.proof")), text).unwrap();
    }
    let files = ["a.proof", "b.proof", "c.proof"].map(path);
    let options =
        ["grade", "--goal", "|- (2 + 3) * 4 =>> ?v", "--report", &path("out"), "--report-as", "txt"];
    assert_eq!(derivo(&[&options[..], &files.each_ref().map(String::as_str)].concat()).code, 0);
    let read = |name: &str| std::fs::read_to_string(path(&format!("out/{name}"))).unwrap();
    assert!(read("a.txt").contains("BS-Sub ✗") && !read("c.txt").contains('✗'), "{}", read("a.txt"));
    assert_eq!(read("rules.csv"), "rule,files,mistakes\nBS-Sum,2,2\n");
}

/// Right proofs that are not the one that search finds, each with its system and its goal.
fn other_proofs() -> Vec<(&'static str, String, String)> {
    let renamed = |system, goal: &str, old: &str, new: &str| {
        let own = proof(system, goal);
        let (root, rest) = own.split_once('\n').unwrap();
        (system, goal.to_owned(), format!("{root}\n{}", rest.replace(old, new)))
    };
    let allocates = "<let x:ref int = ref 1 in (x := !x + 1; !x * 2), {}> =>> <?v, ?s>";
    let (test, body) = ("!l > 0", "l := !l - 1");
    let unfolded = proof(
        "verona",
        &format!("<if {test} then ({body}; while {test} do {body}) else skip, {{l = 1}}> =>> <?v, ?s>"),
    );
    let indented = String::from_iter(unfolded.lines().map(|line| format!("  {line}\n")));
    let looping = format!("<while {test} do {body}, {{l = 1}}> =>>");
    let countdown = "<while not (!l = 0) do l := !l - 2, {l = 4}> =>> ?s";
    vec![
        renamed("l1", "|- fn z:int => (z + 1) * (z + 2) + (z + 3) : ?T", "z", "y"),
        renamed("l1", "|- let z = 1 + 2 in if z < 3 then z else 0 - z : ?T", "z", "y"),
        ("verona", allocates.into(), proof("verona", allocates).replace("l0", "k")),
        (
            "verona",
            format!("{looping} <?v, ?s>"),
            format!("{looping} <skip, {{l = 0}}> by B-While.UN {{\n{indented}}}\n"),
        ),
        ("while", countdown.into(), proof("while", countdown)),
    ]
}

/// `line` with one slip or one typing error of each kind that it has room for.
fn damaged(line: &str, seed: usize) -> Vec<String> {
    let mut all = vec![line.replacen('}', "", usize::from(line.trim().starts_with('}')))];
    if let Some((judgement, rest)) = line.split_once(" by ") {
        let (rule, braces) = rest.split_once(' ').unwrap();
        let spaces = Vec::from_iter(
            judgement.match_indices(' ').map(|(at, _)| at).filter(|&at| !judgement[..at].trim().is_empty()),
        );
        let (before, after) = judgement.split_at(spaces[seed % spaces.len()]);
        all.extend([
            format!("{judgement} by {rule}x {braces}"),
            format!("{before} @{after} by {rest}"),
            format!("{judgement} {rest}"),
            format!("{judgement} by {rule} {}", braces.replacen('{', "", 1)),
            format!("{judgement} by {rule} {}", braces.replacen(';', "", 1)),
        ]);
        // The last number or type is in the result.
        all.extend(judgement.strip_suffix("int").map(|start| format!("{start}bool by {rest}")));
        all.extend(
            judgement
                .rfind(char::is_numeric)
                .filter(|_| judgement.contains("=>>"))
                .map(|at| format!("{}9{} by {rest}", &judgement[..at], &judgement[at + 1..])),
        );
    }
    all.retain(|other| other != line);
    all
}

#[test]
fn one_slip_or_typing_error_costs_about_one_step_on_any_route_and_under_any_names() {
    let (mut exact, mut count, mut unfair) = (0, 0, Vec::new());
    for (system, goal, text) in other_proofs() {
        let steps: u64 =
            derivo(&["prove", "-s", system, "-f", "summary", &goal]).get("nodes").parse().unwrap();
        let (lines, mut texts) = (Vec::from_iter(text.lines()), vec![text.clone()]);
        for (index, line) in lines.iter().enumerate() {
            let with = |other: String| [&lines[..index], &[&other], &lines[index + 1..]].concat().join("\n");
            texts.extend(damaged(line, 7 * index + 3).into_iter().map(with));
        }
        let scores = scores(&["-s", system, "--goal", &goal], &texts);
        assert_eq!(scores[0], 100, "{text}");
        for (score, text) in scores.into_iter().zip(&texts).skip(1) {
            unfair.extend(
                (!(100 * (steps - 2) / steps..100).contains(&score))
                    .then(|| format!("{score} of {steps} steps:\n{text}")),
            );
            (exact, count) = (exact + usize::from(score == 100 * (steps - 1) / steps), count + 1);
        }
    }
    println!("{exact} of {count} cost exactly one step");
    assert!(unfair.is_empty(), "{} of {count}:\n{}", unfair.len(), unfair.join("\n\n"));
    assert!(count > 300 && exact * 10 > count * 9, "{exact} of {count} cost exactly one step");
}

#[test]
fn repeating_and_padding_earn_nothing() {
    for (system, goal, text) in other_proofs() {
        let lines = Vec::from_iter(text.lines());
        let leaves = Vec::from_iter(
            (0..lines.len()).filter(|&index| lines[index].contains("{}") && !lines[index].ends_with('{')),
        );
        let mut texts = Vec::new();
        for (&open, &repeated) in leaves.iter().zip(leaves.iter().rev()).filter(|(a, b)| a != b) {
            let mut unfinished = Vec::from_iter(lines.iter().map(|line| line.to_string()));
            let (judgement, rest) = lines[open].split_once(" by ").unwrap();
            unfinished[open] = format!("{judgement} by ?{}", if rest.ends_with(';') { ";" } else { "" });
            let (plain, leaf) =
                (unfinished.join("\n"), format!("{};\n", lines[repeated].trim_end_matches(';')));
            unfinished[repeated] = leaf.repeat(20) + lines[repeated];
            texts.extend([
                plain.clone(),
                format!("{plain}\n").repeat(3),
                format!("{plain}\n{}", leaf.repeat(20)),
                unfinished.join("\n"),
            ]);
        }
        for group in scores(&["-s", system, "--goal", &goal], &texts).chunks(4) {
            assert!(group[0] < 100 && group.iter().all(|&score| score <= group[0]), "{group:?} for {goal}");
        }
    }
    let detour = |above: &str| {
        format!(
            r"p /\ q |- p by And-E1 {{ p /\ q |- p /\ q by And-I {{ {above}; p /\ q |- q by And-E2 {{ p /\ q |- p /\ q by Hyp {{}} }} }} }}"
        )
    };
    let open = r"p /\ q |- p by ?";
    assert_eq!(
        scores(
            &["-s", "samples/own/logic.rules", "--goal", r"p /\ q |- p"],
            &[open.into(), detour(&detour(open))]
        ),
        [0, 0]
    );
}
