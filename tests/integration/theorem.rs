//! `derivo theorem` closes what is true of the sound systems, and never what `derivo test` can refute.

use std::fs;

use crate::common::{Output, derivo, summary};

const THEOREMS: [&str; 3] = ["progress", "preservation", "determinism"];
const STLC: &str = "samples/own/stlc.rules";

fn theorem(name: &str, system: &str) -> Output {
    derivo(&["theorem", name, "-s", system, "-f", "summary"])
}

/// The text of the cases of `rules`, in ASCII, with each paragraph on one line.
fn cases(name: &str, system: &str, rules: &str) -> String {
    derivo(&["theorem", name, "-s", system, "--rule", rules, "--ascii", "--width", "400"]).stdout
}

#[track_caller]
fn assert_in_order(text: &str, parts: &[&str]) {
    parts
        .iter()
        .fold(text, |rest, part| rest.split_once(part).unwrap_or_else(|| panic!("no `{part}` in {rest}")).1);
}

/// Runs `act` on a rule file that extends `base` with `rules`.
fn with_edit<T>(base: &str, rules: &str, act: impl FnOnce(&str) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    fs::copy(STLC, folder.path().join("stlc.rules")).unwrap();
    let path = folder.path().join("edit.rules");
    fs::write(&path, format!("format 2\nextends {}\n\n{rules}\n", base.replace("samples/own/", ""))).unwrap();
    act(path.to_str().unwrap())
}

#[test]
fn the_sound_systems_close() {
    let lemmas: [(&str, &[&str]); 3] =
        [("l1+safe", &["substitution", "weakening"]), (STLC, &["substitution"]), ("tapl/arith", &[])];
    for (system, lemmas) in lemmas {
        for name in THEOREMS {
            let output = theorem(name, system);
            assert_eq!((output.code, output.get("closed")), (0, output.get("cases")), "{name}: {output:?}");
            assert_eq!(output.all("assumes"), if name == "preservation" { lemmas } else { &[] });
        }
    }
    // Each of the six typing rules is a case of progress, and each of the six step rules one of preservation.
    assert_eq!(
        ["progress", "preservation"].map(|name| theorem(name, STLC).get("cases").to_owned()),
        ["6", "6"]
    );
    for (name, system) in
        [("preservation", "while"), ("determinism", "while"), ("preservation", "tapl/simple")]
    {
        assert_eq!(theorem(name, system).code, 0, "{name} of {system}");
    }
}

#[test]
fn l1_is_open_at_division_and_the_empty_list_only() {
    let output = theorem("progress", "l1");
    assert_eq!((output.code, output.all("open")), (1, vec!["T-Op/", "T-Hd", "T-Tl"]));
    for (program, part) in output.all("counterexample").into_iter().zip(["/ 0", "hd", "tl"]) {
        assert!(program.contains(part), "{program}");
        assert_eq!(summary("type", "l1", program).get("status"), "ok");
        assert_eq!(summary("trace", "l1", program).get("status"), "stuck");
    }
    assert_eq!(output.all("counterexample").len(), 3);
    assert_in_order(
        &cases("progress", "l1", "T-Op/"),
        &["Suppose `n2 = 0`", "It remains to show `n1 / n2 -> ?e'`"],
    );
}

#[test]
fn preservation_follows_the_chapter() {
    let text = cases("preservation", "l1", "E-If,E-IfTrue,E-Op+,E-App2,E-Beta,E-Let1,E-Let2");
    assert_in_order(
        &text,
        &[
            "Case E-Op+",
            "Only T-Op+",
            "`T = int`",
            "|- n1 : int",
            "|- n2 : int",
            "T-Int",
            "|- n : int",
            "Case E-If",
            "`e1 -> e1'`",
            "Only T-If",
            "|- e1 : bool",
            "|- e2 : T",
            "|- e3 : T",
            "The induction hypothesis gives `|- e1' : bool`",
            "|- if e1' then e2 else e3 : T",
            "Case E-IfTrue",
            "Only T-If",
            "|- e2 : T (assumed)",
            "Case E-App2",
            "Only T-App",
            "|- v : T' -> T",
            "|- e2 : T'",
            "hypothesis gives `|- e2' : T'`",
            "|- v e2' : T",
            "Only T-App",
            "Only T-Fn",
            "x : T |- e : T'",
            "The substitution lemma gives `|- {v/x}e : T'`",
            "Case E-Let2",
            "Only T-Let",
            "|- v : T",
            "x : T |- e2 : T'",
            "The substitution lemma gives `|- {v/x}e2 : T'`",
            "Case E-Let1",
            "hypothesis gives `|- e1' : T`",
            "|- let x:T = e1' in e2 : T'",
            "closed, given these lemmas: substitution and weakening",
        ],
    );
}

#[test]
fn progress_follows_the_chapter() {
    assert_in_order(
        &cases("progress", "l1", "T-Op+,T-If,T-App,T-Let"),
        &[
            "Case T-Op+",
            "hypothesis for `|- e1 : int`",
            "E-Op1",
            "hypothesis for `|- e2 : int`",
            "E-Op2",
            "`v1 = n1`",
            "`v2 = n2`",
            "n1 + n2 -> n",
            "Case T-If",
            "hypothesis for `|- e1 : bool`",
            "E-If gives",
            "= true`",
            "E-IfTrue",
            "= false`",
            "E-IfFalse",
            "Case T-App",
            "E-App1",
            "hypothesis for `|- e2 : T`",
            "E-App2",
            "`v1 = fn x:T => e`",
            "(fn x:T => e) v2 -> {v2/x}e",
            "Case T-Let",
            "hypothesis for `|- e1 : T`",
            "E-Let1",
            "E-Let2",
            "let x:T = v1 in e2 -> {v1/x}e2",
        ],
    );
}

#[test]
fn each_unsound_edit_opens_the_theorem_that_it_breaks() {
    // Edits 16, 19 and 20 only make big and small steps disagree.
    let broken = [
        ("progress", &[2, 5, 10, 13, 14][..]),
        ("preservation", &[1, 3, 4, 6, 7, 8, 9, 11, 12, 17, 18]),
        ("determinism", &[15]),
    ];
    let mut files = Vec::from_iter(fs::read_dir("tests/unsound").unwrap().map(|entry| entry.unwrap().path()));
    files.sort();
    for (name, edits) in broken {
        for edit in edits {
            let output = theorem(name, files[edit - 1].to_str().unwrap());
            assert!(output.code == 1 && !output.all("open").is_empty(), "{name} of edit {edit}: {output:?}");
        }
    }
}

#[test]
fn a_rule_that_is_wrong_for_one_number_is_found() {
    for (name, rules, case) in [
        ("progress", "n1 != 987654    n = n1 + n2\n--- E-Op+\nn1 + n2 -> n", "T-Op+"),
        ("preservation", "--- E-Rare  @ before E-Op+\n987654 + n -> true", "E-Rare"),
        ("determinism", "n1 > 987653    n1 < 987655\n--- E-Rare\nn1 + n2 -> n2", "E-Op+ and E-Rare"),
    ] {
        let output = with_edit("l1+safe", rules, |file| theorem(name, file));
        assert_eq!(output.all("open"), [case], "{output:?}");
        assert!(output.get("counterexample").contains("987654"), "{output:?}");
    }
}

#[test]
fn comparisons_must_cover_every_pair_and_no_pair_twice() {
    let rule = |test: &str| format!("{test}\n--- E-Op<False\nn1 < n2 -> false");
    for (test, codes) in
        [("n2 <= n1", [0, 0]), ("not (n1 < n2)", [0, 0]), ("n1 > n2", [1, 0]), ("n1 != n2", [1, 1])]
    {
        let found = with_edit("l1+safe", &rule(test), |file| {
            ["progress", "determinism"].map(|it| theorem(it, file).code)
        });
        assert_eq!(found, codes, "{test}");
    }
}

#[test]
fn every_place_in_a_record_is_a_case() {
    let step = |left: &str, right: &str| format!("e is not v    e -> e'\n--- Rcd\n{left} -> {right}");
    for (name, rules) in [
        ("progress", step("{lab = e, lab2 = e2, ...}", "{lab = e', lab2 = e2, ...}")),
        ("progress", step("{lab1 = v1, ..., lab = e}", "{lab1 = v1, ..., lab = e'}")),
        ("progress", "--- PrjRdV\n#lab {lab = v, lab2 = v2, ...} -> v".into()),
        ("preservation", step("{lab1 = v1, ..., lab = e, lab2 = e2, ...}", "{lab1 = v1, ..., lab = e'}")),
        (
            "preservation",
            step("{lab1 = v1, ..., lab = e, lab2 = e2, ...}", "{lab2 = e2, ..., lab = e', lab1 = v1, ...}"),
        ),
        ("preservation", "--- PrjRdV\n#lab {lab1 = v1, ..., lab3 = v, lab2 = v2, ...} -> v".into()),
        (
            "determinism",
            step("{lab1 = e1, ..., lab = e, lab2 = e2, ...}", "{lab1 = e1, ..., lab = e', lab2 = e2, ...}"),
        ),
    ] {
        let output = with_edit("l1+safe", &rules, |file| theorem(name, file));
        assert!(
            output.code == 1 && output.get("open").contains(["Rcd", "Prj"][usize::from(rules.contains('#'))]),
            "{rules}\n{output:?}"
        );
    }
}

#[test]
fn a_false_lemma_fails_its_test() {
    // With this rule, a variable may be the guard of an `if`, and what is substituted for it may not.
    let rules = "G(x) = Bool    G |- t2 : T    G |- t3 : T\n--- T-If\nG |- if x then t2 else t3 : T";
    let output = with_edit(STLC, rules, |file| theorem("preservation", file));
    assert_eq!((output.code, output.all("fails")), (1, vec!["substitution"]), "{output:?}");
    let text = with_edit(STLC, rules, |file| cases("preservation", file, "E-AppAbs"));
    assert!(text.contains("This lemma is false") && !text.contains("are closed"), "{text}");
}

#[test]
fn what_the_method_cannot_handle_is_open_with_its_reason() {
    for (name, system, rule, reason) in [
        ("preservation", "verona+sub", "if-tt", "as with subtyping"),
        ("progress", "while", "deref", "an invariant that relates the store to its typing"),
        ("preservation", "l2", "deref1", "an invariant that relates the store to its typing"),
        ("determinism", "samples/own/callcc.rules", "Beta", "an evaluation context"),
        ("preservation", "tapl/f", "E-TappTabs", "a lemma on substitution other than"),
    ] {
        assert_in_order(
            &cases(name, system, rule),
            &[&format!("Case {rule} (open)"), "This is open", reason],
        );
    }
    let output = derivo(&["theorem", "progress", "-s", "lambda"]);
    assert!(output.code == 2 && output.stderr.contains("it has no `view type`"), "{output:?}");
}

#[test]
fn the_proof_is_written_in_every_format() {
    for format in ["tree", "outline", "latex", "bussproofs", "mathpartir", "typst", "html", "svg", "dot"] {
        let output = derivo(&["theorem", "preservation", "-s", "tapl/arith", "-f", format]);
        assert!(output.code == 0 && output.stdout.contains("IH"), "{format}: {output:?}");
    }
    // An open case also has a program, which is set as code.
    for width in ["1", "100"] {
        let output =
            derivo(&["theorem", "progress", "-s", "l1", "--rule", "T-Op/", "-f", "dot", "--width", width]);
        assert!(output.code == 1 && output.stdout.contains(r" / 0\l"), "{output:?}");
    }
    let json: serde_json::Value =
        serde_json::from_str(&derivo(&["theorem", "progress", "-s", "while", "-f", "json"]).stdout).unwrap();
    assert_eq!(
        (&json["cases"], &json["closed"], &json["open"]),
        (&19.into(), &17.into(), &serde_json::json!(["assign", "deref"]))
    );
    assert_eq!(json["proof"].as_array().unwrap().len(), 19);
}

/// Seeded, so that a failure can be run again.
struct Random(u64);

impl Random {
    fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        &items[(self.0 >> 33) as usize % items.len()]
    }
}

/// One of the typing and small-step rules of `text`, dropped, or without a premise, or with a word changed.
fn random_edit(text: &str, random: &mut Random) -> String {
    let is_rule = |block: &&str| block.contains("--- ") && !block.contains("=>>") && !block.contains("@ w");
    let block = *random.pick(&Vec::from_iter(text.split("\n\n").filter(is_rule)));
    let mut lines = Vec::from_iter(block.lines().filter(|line| !line.starts_with("//")).map(String::from));
    let bar = lines.iter().position(|line| line.starts_with("---")).unwrap();
    let words = |line: &str| {
        let all = line.split(|c: char| !c.is_alphanumeric() && c != '\'');
        Vec::from_iter(
            all.filter(|word| !word.is_empty())
                .map(|word| (word.as_ptr() as usize - line.as_ptr() as usize, word.to_owned())),
        )
    };
    match random.pick(&[0, 1, 2, 2, 2, 2, 2, 2]) {
        0 => return format!("drop {}", lines[bar].split_whitespace().nth(1).unwrap()),
        1 if bar > 0 => {
            let premises = Vec::from_iter(lines[0].split("    ").map(String::from));
            let dropped = random.pick(&premises).clone();
            lines[0] = Vec::from_iter(premises.into_iter().filter(|it| *it != dropped)).join("    ");
        }
        _ => {
            let at = *random.pick(&Vec::from_iter((0..lines.len()).filter(|&at| at != bar)));
            let own = Vec::from_iter(
                lines.iter().filter(|line| !line.starts_with("---")).flat_map(|line| words(line)),
            );
            let kinds: [&[&str]; 2] = [
                &["T", "T'", "T1", "T2", "int", "bool", "Bool", "Nat"],
                &["true", "false", "0", "v", "v1", "e1", "t1", "t2", "exn"],
            ];
            let (start, old) = random.pick(&words(&lines[at])).clone();
            let kind = kinds[usize::from(!kinds[0].contains(&&*old))];
            let others = Vec::from_iter(
                own.iter()
                    .map(|it| &*it.1)
                    .filter(|it| it.starts_with(['e', 't', 'v', 'n', 'x']))
                    .chain(kind.iter().copied()),
            );
            let new = *random.pick(if kinds[0].contains(&&*old) { kind } else { &others });
            lines[at].replace_range(start..start + old.len(), new);
        }
    }
    lines.join("\n")
}

/// `EDITS=500 cargo test --test integration random_edits` tries more.
#[test]
fn random_edits_are_never_closed_where_a_test_fails() {
    let count: usize = std::env::var("EDITS").map_or(16, |count| count.parse().unwrap());
    let (mut random, mut closed, mut refuted, mut edits) = (Random(19), 0, 0, 0);
    for (base, files, count, programs) in [
        (STLC, &[STLC][..], count, "200"),
        ("tapl/arith", &["systems/tapl/arith.rules", "systems/tapl/numbers.rules"], count, "200"),
        ("l1+safe", &["systems/l1.rules"], count / 4, "600"),
    ] {
        let text = Vec::from_iter(files.iter().map(|file| fs::read_to_string(file).unwrap())).join("\n\n");
        let is_loaded =
            |edit: &String| with_edit(base, edit, |file| derivo(&["rules", file, "-f", "summary"]).code == 0);
        for edit in std::iter::repeat_with(|| random_edit(&text, &mut random)).filter(is_loaded).take(count) {
            let (holds, tested) = with_edit(base, &edit, |file| {
                let codes = THEOREMS.map(|name| theorem(name, file).code);
                assert!(codes.iter().all(|code| [0, 1].contains(code)), "{edit}: {codes:?}");
                (
                    codes.map(|code| code == 0),
                    derivo(&["test", "-s", file, "--count", programs, "-f", "summary"]),
                )
            });
            // `test` also calls it a failure of progress if a step has made the stuck term ill-typed.
            for (name, holds) in THEOREMS.into_iter().zip([holds[0] && holds[1], holds[1], holds[2]]) {
                let fails = tested.all(name) == ["fails"];
                assert!(!(holds && fails), "{name} of {base} with\n{edit}\n{tested:?}");
                (closed, refuted) = (closed + usize::from(holds), refuted + usize::from(fails));
            }
            edits += 1;
        }
    }
    println!("{edits} edits: {closed} theorems closed, {refuted} refuted");
    assert!(closed > edits && refuted > edits / 4, "{closed} closed and {refuted} refuted, of {edits} edits");
}
