//! Families of exercises: the shipped ones, a teacher's, and what a system with none gets.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::common::{Output, derivo};

/// The solutions of a quiz, as proof files.
fn solutions(system: &str, count: usize, flags: &[&str]) -> Vec<String> {
    let (folder, count_text) = (tempfile::tempdir().unwrap(), count.to_string());
    let start =
        ["quiz", "-s", system, "--seed", "1", "--count", &count_text, "-o", folder.path().to_str().unwrap()];
    let output = derivo(&[&start, flags].concat());
    assert_eq!(output.code, 0, "{system} {flags:?}: {output:?}");
    let files = files(&folder.path().join("solutions"), "proof");
    assert_eq!(files.len(), count);
    files.iter().map(|file| std::fs::read_to_string(file).unwrap()).collect()
}

fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let found = paths.flat_map(|path| if path.is_dir() { files(&path, extension) } else { vec![path] });
    found.filter(|path| path.extension().is_some_and(|it| it == extension)).collect()
}

/// The rules on the way from the root of `proof` to each of its nodes.
fn branches(proof: &str) -> Vec<Vec<&str>> {
    let mut branches: Vec<Vec<&str>> = Vec::new();
    for line in proof.lines().filter(|line| !line.starts_with("//")) {
        let Some((_, rule)) = line.rsplit_once(" by ") else { continue };
        let mut branch = branches.last().cloned().unwrap_or_default();
        branch.truncate((line.len() - line.trim_start().len()) / 2);
        branch.extend(rule.split([' ', ';']).next());
        branches.push(branch);
    }
    branches
}

fn goal(proof: &str) -> &str {
    proof.lines().find_map(|line| line.strip_prefix("// Goal:")).unwrap().trim()
}

#[test]
fn whole_questions_recurse_and_loop() {
    for (system, rule, least) in
        [("l1", "BS-AppRec", 10), ("while", "B-While.T", 15), ("verona", "B-While.T", 6)]
    {
        let proofs = solutions(system, 30, &["--kind", "value", "--level", "4"]);
        // A second use above the first is a call from within the function, or a further turn of the loop.
        let repeats = |branch: &Vec<&str>| branch.iter().filter(|&&other| other == rule).count() >= 2;
        let count = proofs.iter().filter(|proof| branches(proof).iter().any(repeats)).count();
        assert!(count >= least, "{system}: only {count} of 30");
        assert!(proofs.iter().all(|proof| (20..=50).contains(&branches(proof).len())), "{system}");
    }
}

#[test]
fn every_course_system_has_thirty_questions_at_each_level() {
    for system in
        ["l1", "l2", "arith", "while", "lambda", "verona", "verona+sub", "verona+locks", "small20", "hazel"]
    {
        for level in ["1", "2", "3", "4"] {
            let proofs = solutions(system, 30, &["--kind", "value", "--level", level]);
            assert_eq!(
                proofs.iter().map(|proof| goal(proof)).collect::<BTreeSet<_>>().len(),
                30,
                "{system} {level}"
            );
        }
    }
}

fn every_rule_can_be_asked_for(system: &str, at_least: usize) {
    // One program exercises a few rules, so those that several leave out are all that search uses.
    let mut rules = BTreeSet::new();
    for seed in ["0", "1", "2", "3", "4", "5"] {
        let report = derivo(&["test", "-s", system, "--count", "1", "--seed", seed, "-f", "json"]).stdout;
        let report: serde_json::Value = serde_json::from_str(&report).unwrap();
        rules.extend(
            report["unexercised"].as_array().unwrap().iter().map(|it| it.as_str().unwrap().to_owned()),
        );
    }
    assert!(rules.len() >= at_least, "{}", rules.len());
    for rule in &rules {
        let (name, kind): (&str, &[&str]) = match rule.split_once(' ') {
            Some((name, "(typing)")) => (name, &["--kind", "type"]),
            Some((name, _)) => (name, &["--kind", "step"]),
            None => (rule, &[]),
        };
        let proofs = solutions(system, 1, &[&["--rule", name], kind].concat());
        assert!(branches(&proofs[0]).concat().contains(&name), "{rule}: {}", proofs[0]);
    }
}

#[test]
fn every_rule_of_l1_can_be_asked_for() {
    every_rule_can_be_asked_for("l1", 169);
}

#[test]
fn every_rule_of_while_can_be_asked_for() {
    every_rule_can_be_asked_for("while", 62);
}

#[test]
fn every_rule_of_verona_can_be_asked_for() {
    every_rule_can_be_asked_for("verona", 141);
}

/// A file of families is a rule file too, and as a user's variant it is tried as a teacher's would be.
#[test]
fn every_shipped_program_has_an_instance() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("systems");
    let all = files(&root, "families");
    assert!(all.len() > 20);
    for file in all {
        let name = file.strip_prefix(&root).unwrap().with_extension("").to_str().unwrap().replace('\\', "/");
        let system = match name.rsplit_once('/') {
            Some((base, variant)) if root.join(format!("{base}.rules")).is_file() => {
                format!("{base}+{variant}")
            }
            // This one is only a part of others.
            _ if name == "tapl/functions" => "tapl/simple".into(),
            _ => name.clone(),
        };
        let output = derivo(&["rules", "-s", &format!("{system}+systems/{name}.families")]);
        assert!(output.code == 0 && !output.stderr.contains(".families"), "{}", output.stderr);
    }
}

/// Runs a command on a rule file with this text.
fn with_file(text: &str, variants: &str, arguments: &[&str]) -> Output {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("mine.rules");
    std::fs::write(&file, text).unwrap();
    derivo(&[arguments, &["-s", &format!("{}{variants}", file.display()), "--ascii"]].concat())
}

fn quiz(families: &str, variants: &str, flags: &[&str]) -> String {
    let arguments = [&["quiz", "--seed", "2", "-f", "outline", "--width", "300"], flags].concat();
    let output = with_file(&format!("format 2\n{families}"), variants, &arguments);
    assert_eq!(output.code, 0, "{output:?}");
    output.stdout
}

#[test]
fn a_teachers_family_is_set_with_its_parts_filled_in() {
    let family = "extends l1\ndrop family *\nvary N = 1..2\nfamily mine\n  program (fn q:$T => ($N1, q))\n    ($V, $N1 - $N2)\n  \
        vary T & V = int * int & 70 | bool * int & true\n  lesson It starts with $N1.\n";
    let sheet = quiz(family, "", &["--kind", "value", "--size", "10", "--count", "4", "--solution"]);
    for (kind, value) in [("int", "70"), ("bool", "true")] {
        for (first, second) in [(1, 2), (2, 1)] {
            let program = format!("(fn q:{kind} * int => ({first}, q)) ({value}, {first} - {second})");
            assert!(sheet.contains(&program), "{program}\n{sheet}");
        }
    }
    assert_eq!(sheet.matches("It starts with 2.").count(), 2, "{sheet}");
}

#[test]
fn only_instances_that_meet_the_requirements_are_set() {
    let (start, end) = ("drop family *\nvary N = 70..72\nfamily mine\n", "  lesson Mine.\n");
    for (system, lines, kind, size, wanted, unwanted) in [
        ("l1", "program if $N = 71 then 1 else 2\n  uses BS-IfTr", "value", "5", "71 = 71", "72 = 71"),
        ("l1", "program if $N = 71 then raise 1 else 2\n  ends raised", "value", "5", "71 = 71", "70 = 71"),
        (
            "while",
            "program ($l := 1; 0) + !a\n  vary l = a | zz\n  store {a = 5, zz = 5}\n  differs under +rtl",
            "type",
            "6",
            "(a := 1",
            "(zz := 1",
        ),
        (
            "verona",
            "program l := 71 || l := $N\n  store {l = 0}\n  outcomes 2",
            "type",
            "7",
            "l := 72",
            "|| l := 71",
        ),
        (
            "verona",
            "program await !l = 70 protect skip end || l := $N\n  store {l = 70}\n  deadlocks",
            "type",
            "10",
            "|| l := 72",
            "|| l := 70",
        ),
    ] {
        let sheet = quiz(
            &format!("extends {system}\n{start}  {lines}\n{end}"),
            "",
            &["--kind", kind, "--size", size, "--count", "4"],
        );
        assert!(sheet.contains(wanted) && !sheet.contains(unwanted), "{lines}\n{sheet}");
    }
}

#[test]
fn a_variant_inherits_the_families_that_still_hold() {
    let family = "extends l1\ndrop family *\nfamily mine\n  program (fn q:int => 77) (1 + 2)\n  uses BS-Sum\n  lesson Mine.\n";
    let is_set = |variants| quiz(family, variants, &["--kind", "value", "--count", "12"]).contains("=> 77)");
    assert!(is_set("") && is_set("+safe") && !is_set("+cbn"));
}

#[test]
fn ill_typed_programs_and_deadlocks_come_with_their_lessons() {
    let flags = ["--kind", "type", "--ill-typed", "--level", "2", "--count", "30", "--solution"];
    assert!(quiz("extends small20\n", "", &flags).contains("A constant is a value and no place"));
    let flags = ["--kind", "outcomes", "--level", "4", "--count", "12", "--solution"];
    assert!(quiz("extends verona+locks\n", "", &flags).contains("opposite orders"));
}

#[test]
fn a_mistake_in_a_family_is_located() {
    for (lines, code, place, message) in [
        ("program $M", 2, "5:11", "nothing says what `$M` may be"),
        ("programme 1", 2, "5:3", "did you mean `program`?"),
        ("store {}", 2, "3:8", "needs a `program` line"),
        ("program 1\n  vary N = 9..1", 2, "6:12", "a range goes upwards"),
        ("program 1\n  vary N = 0..99999999999999999999", 2, "6:12", "at most 1000 numbers"),
        ("program 1\n  vary A & B = 1 & 2 | 3", 2, "6:24", "a text for each of `A & B`"),
        ("program 1\n  vary N =", 2, "6:8", "alternatives after it"),
        ("program 1\n  uses T-Int twice", 2, "6:3", "`uses RULE 2 times`"),
        ("program 1\n  uses T-Int  @ in typing", 2, "6:20", "expected `type`, `eval` or `trace`"),
        ("program 1\n  uses T-Innt", 0, "6:3", "did you mean `T-Int`?"),
        ("program 1\n  differs under +lazy", 0, "6:3", "has no variant `+lazy`"),
        ("program 1\n  differs under +dynamic", 0, "5:11", "none meets `differs under +dynamic`"),
        ("program 1 + true", 0, "5:11", "none has a type"),
        ("program 1 / 0\n  ends ok", 0, "5:11", "none meets `ends ok`"),
        ("program 1 $op 2\n  vary op = + | then", 0, "5:11", "one instance is `1 then 2`"),
        ("program $E\n  vary E = $$E + $$E", 0, "5:11", "too long"),
    ] {
        let output = with_file(
            &format!("format 2\nextends l1\nfamily mine\n  lesson Mine.\n  {lines}\n"),
            "",
            &["rules"],
        );
        let is_said =
            output.stderr.contains(&format!("mine.rules:{place}:")) && output.stderr.contains(message);
        assert!(output.code == code && is_said, "{lines}\n{}", output.stderr);
    }
    let output = with_file("extends l1\n\nfamily mine\n  program 1\n", "", &["rules"]);
    assert!(output.code == 2 && output.stderr.contains("needs the line `format 2`"), "{output:?}");
}

#[test]
fn with_no_families_every_variable_is_used_and_no_code_is_dead() {
    let proofs = solutions(
        "tests/rules/no-families.rules",
        20,
        &["--kind", "value", "--size", "15", "--rule", "Let,Then,Else"],
    );
    for proof in &proofs {
        let words: Vec<&str> = goal(proof).split([' ', '(', ')']).filter(|word| !word.is_empty()).collect();
        let rules: Vec<&str> =
            branches(proof).into_iter().filter_map(|branch| branch.last().copied()).collect();
        let count = |all: &[&str], names: &[&str]| all.iter().filter(|it| names.contains(it)).count();
        // Nothing runs twice here, so every construct that is written has just one node.
        assert_eq!(
            count(&words, &["+", "let", "if"]),
            count(&rules, &["Add", "Let", "Then", "Else"]),
            "{proof}"
        );
        for name in words.windows(2).filter(|pair| pair[0] == "let").map(|pair| pair[1]) {
            let binders = words.windows(2).filter(|pair| *pair == ["let", name]).count();
            assert!(count(&words, &[name]) >= 2 * binders, "{proof}");
        }
    }
    assert!(
        proofs.iter().any(|proof| proof.contains("by Let"))
            && proofs.iter().any(|proof| proof.contains(" fi"))
    );
}
