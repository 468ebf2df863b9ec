//! A teacher's own rule files: the samples, and the mistakes that authors make.

use crate::common::{self, Output, derivo};

const BASE: &str = "sort n is integer\nsort e ::= n\n  | e1 + e2  @ left 1\njudgement e => n  @ output n\n\n";

fn with_files(files: &[(&str, &str)], args: &[&str]) -> Output {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    derivo(&[args, &["-s", folder.path().join(files[0].0).to_str().unwrap()]].concat())
}

#[test]
fn the_samples_run() {
    for (command, file, key, value) in [
        ("type", "maybe.l1", "result", "int"),
        ("eval", "maybe.l1", "result", "4"),
        ("trace", "maybe.l1", "result", "4"),
        ("type", "repeat.while", "result", "unit"),
        ("eval", "repeat.while", "store", "{l = 8}"),
        ("trace", "repeat.while", "store", "{l = 8}"),
        ("type", "not.stlc", "result", "Bool"),
        ("trace", "not.stlc", "result", "false"),
    ] {
        assert_eq!(
            derivo(&[command, "-f", "summary", &format!("samples/own/{file}")]).get(key),
            value,
            "{file}"
        );
    }
    assert_eq!(derivo(&["check", "samples/own/logic.proof"]).code, 0);
    let prove = |goal| derivo(&["prove", "-s", "samples/own/logic.rules", goal]);
    assert_eq!(prove("|- p -> q -> p ∧ q").code, 0);
    assert!(prove(r"|- p \/ ~p").stderr.contains("search can miss"));
}

/// Files written for a released format must go on working. This one is never edited.
#[test]
fn format_1_opens() {
    let run = |command| {
        derivo(&[
            command,
            "-s",
            "tests/fixtures/rules-1/language.rules",
            "-f",
            "summary",
            "tests/fixtures/rules-1/program.txt",
        ])
    };
    assert_eq!((run("type").get("result"), run("trace").get("result")), ("Bool", "false"));
}

#[test]
fn mistakes_are_located() {
    for (addition, place, message) in [
        ("sort v in exp ::= n", "6:11", "there is no sort called `exp`"),
        ("sort t += n", "6:6", "there is no sort called `t`"),
        ("--- Num\nk => n", "7:1", "`k` is not a metavariable"),
        ("sort x is name\nsort e += x\n\n--- Var\nz => 0", "10:1", "`z` is not a metavariable"),
        ("--- Any\ne1 + e2 => n", "7:1", "nothing determines the output `n`"),
        ("judgement e ~> e", "6:11", "`e` is used twice"),
        ("sort e += e3 + e4  @ left 1", "6:11", "ambiguous: another is written the same way"),
        ("sort e += e1 * e2", "6:11", "ambiguous without a precedence"),
        ("sort d ::= e !\nsort e += d ?", "", "can begin with itself"),
        ("sort e += - e  @ lfet 2", "6:18", "did you mean `left`?"),
        ("drop Nothing", "6:6", "there is no rule called `Nothing`"),
        ("n => n", "6:1", "a rule with a line of `---`"),
        ("---\nn => n", "6:4", "expected the rule's name"),
        ("--- Sum\ne1 + k => n", "7:6", "`k` is not a metavariable"),
        ("judgement e ~ n\nview eval\n  goal e ~ n", "7:6", "write `@ output n`"),
        ("format 3", "6:8", "needs a newer one"),
        ("extends lamda", "6:9", "did you mean `lambda`?"),
        ("view eval\n  result n", "6:6", "this view has no goal"),
    ] {
        let output = with_files(&[("own.rules", &format!("{BASE}{addition}\n"))], &["prove", "1 => ?n"]);
        let is_told =
            output.stderr.contains(&format!("own.rules:{place}")) && output.stderr.contains(message);
        assert!(output.code == 2 && is_told, "{addition}\n{}", output.stderr);
    }
}

#[test]
fn a_cycle_of_files_is_refused() {
    let output =
        with_files(&[("a.rules", "extends b.rules"), ("b.rules", "\nextends a.rules")], &["prove", "1"]);
    assert!(
        output.code == 2 && output.stderr.contains("b.rules:2:9") && output.stderr.contains("cycle"),
        "{output:?}"
    );
}

#[test]
fn a_rule_that_search_cannot_run_works_by_hand() {
    let rules = format!("{BASE}--- Num\nn => n\n\ne + e' => n    e' => 0\n--- Drop\ne => n\n");
    let output = with_files(&[("own.rules", &rules)], &["prove", "1 + 2 => ?n"]);
    assert!(output.code == 3 && output.stderr.contains("search cannot use Drop"), "{output:?}");
    let rules = rules + "\n--- Zero\nn + 0 => n\n";
    let proof = "1 => 1 by Drop { 1 + 0 => 1 by Zero {}; 0 => 0 by Num {} }";
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.proof");
    std::fs::write(&path, proof).unwrap();
    assert_eq!(with_files(&[("own.rules", &rules)], &["check", path.to_str().unwrap()]).code, 0);
}

#[test]
fn a_handout_finds_its_rules_from_its_own_folder() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::copy("samples/own/stlc.rules", folder.path().join("own.rules")).unwrap();
    let arguments = ["quiz", "-s", "own.rules", "--count", "1", "--seed", "1", "-o", "week"];
    assert!(common::command().args(arguments).current_dir(&folder).output().unwrap().status.success());
    for (file, header) in [("week", "system ../own.rules"), ("week/solutions", "system ../../own.rules")] {
        let text = std::fs::read_to_string(folder.path().join(file).join("exercise-01.proof")).unwrap();
        assert!(text.contains(header), "{text}");
    }
}

#[test]
fn overlapping_steps_show_in_the_graph() {
    let rules = "extends l1\n\ne2 -> e2'\n--- Par2\n(e1, e2) -> (e1, e2')\n";
    assert_eq!(
        with_files(&[("own.rules", rules)], &["graph", "-f", "summary", "-e", "(1 + 1, 2 + 2)"])
            .get("states"),
        "4"
    );
}

#[test]
fn variants_that_exclude_each_other_are_refused() {
    let output = derivo(&["eval", "-s", "l1+subst+dynamic", "-e", "1"]);
    assert!(output.code == 2 && output.stderr.contains("cannot be combined with `+dynamic`"), "{output:?}");
    assert!(derivo(&["eval", "-s", "l1+lazy", "-e", "1"]).stderr.contains("+cbn, +dynamic"));
}

#[test]
fn likely_slips_are_named() {
    let stlc = include_str!("../../samples/own/stlc.rules");
    let said = |old: &str, new: &str, args: &[&str]| {
        assert!(stlc.contains(old), "{old}");
        with_files(&[("a.rules", &stlc.replace(old, new))], args).stderr
    };
    for args in [&["rules"][..], &["test", "--count", "5"]] {
        assert!(said("@ binds x in t", "", args).contains(r"but `\x:T. t` does not bind `x`"));
        assert!(said("T1 |- t : T2", "T1 |- t1 : T2", args).contains("warning: search cannot use T-Abs"));
    }
    let failure = said("T1 |- t : T2", "T1 |- t1 : T2", &["type", "-e", r"\x:Bool. x"]);
    assert!(
        failure.contains("no typing rule that search can use") && failure.contains("guess `t1`"),
        "{failure}"
    );
    for attribute in ["binds", "left"] {
        let error = said(&format!("@ {attribute}"), &format!("@{attribute}"), &["rules"]);
        assert!(error.contains(&format!("would be written `@ {attribute}`")), "{error}");
    }
    let rules = format!("{BASE}sort v ::= true | false | unit\n\nv = (n < 1)\n--- Z\nn => n\n");
    assert!(
        with_files(&[("a.rules", &rules)], &["rules"]).stderr.contains("a sort that is just `true | false`")
    );
}

#[test]
fn shipped_systems_give_no_warning() {
    let list: serde_json::Value = serde_json::from_str(&derivo(&["rules", "-f", "json"]).stdout).unwrap();
    let systems = list["systems"].as_array().unwrap();
    assert!(systems.len() > 15);
    for system in systems {
        assert_eq!(derivo(&["rules", system["name"].as_str().unwrap()]).stderr, "");
    }
}

#[test]
fn the_default_system_is_named_where_it_may_surprise() {
    let stderr = |args: &[&str]| derivo(args).stderr;
    assert!(stderr(&["type", "tests/fixtures/rules-1/program.txt"]).contains("is read as `l1`"));
    assert!(stderr(&["grade", "--goal", "|- 1 : Nat", "a.proof"]).contains("is read as `l1`"));
    assert_eq!(stderr(&["type", "samples/l1/factorial.l1"]), "");
}
