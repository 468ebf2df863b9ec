//! Trees, traces, graphs and rule sheets in each format. `.ci/exports` gives the same output to the real tools.

use unicode_width::UnicodeWidthStr;

use crate::common::{self, command, derivo};

const FACTORIAL: &str = "samples/l1/factorial.l1";
const SIGNS: &str = "tests/fixtures/export-signs.rules";
const TYPESET: [&str; 7] = ["latex", "bussproofs", "mathpartir", "typst", "svg", "html", "dot"];
const LONG_LOOP: &str = "let rec go(n) = if n = 0 then 0 else go (n - 1) in go 7000";

#[track_caller]
fn text(args: &[&str]) -> String {
    let output = derivo(args);
    assert_eq!(output.code, 0, "{output:?}");
    output.stdout
}

/// Compares with lines that each start with a `|`.
#[track_caller]
fn assert_lines(found: &str, expected: &str) {
    let lines = expected.lines().filter_map(|line| line.trim_start().strip_prefix('|'));
    assert_eq!(found, lines.map(|line| format!("{line}\n")).collect::<String>(), "\n{found}");
}

#[test]
fn a_tree_has_premises_and_side_conditions_over_a_bar() {
    assert_lines(
        &text(&["eval", "-e", "1 + 2"]),
        "|─────── BS-Num   ─────── BS-Num
         |⊢ 1 ⇓ 1          ⊢ 2 ⇓ 2          3 = 1 + 2
         |─────────────────────────────────────────── BS-Sum
         |                ⊢ 1 + 2 ⇓ 3",
    );
}

#[test]
fn an_outline_indents_premises() {
    assert_lines(
        &text(&["type", "-e", "fn x:int => x + 1", "-f", "outline", "--ascii"]),
        "||- fn x:int => x + 1 : int -> int   [T-Fn]
         |` x : int |- x + 1 : int   [T-Op+]
         |  + x : int |- x : int   [T-Var]
         |  | ` {x : int}(x) = int
         |  ` x : int |- 1 : int   [T-Int]",
    );
}

#[test]
fn a_trace_has_the_rows_of_the_screen() {
    let assign = ["trace", "-s", "while", "-e", "l := !l + 1", "--store", "l = 9", "--steps-only"];
    assert_lines(
        &text(&assign),
        "|#  expression    l  rule
         |0  l := !l + 1   9
         |1  l := 9 + 1    9  deref
         |2  l := 10       9  op+
         |3  skip         10  assign1",
    );
    for (format, redex) in [("html", "<u>!"), ("latex", "\\dvRedex{!"), ("typst", "#redex[!")] {
        assert!(text(&[&assign[..], &["-f", format]].concat()).contains(redex), "{format}");
    }
    assert_eq!(text(&["trace", "-e", "1 + 2 * 3"]).matches("─ E-").count(), 3);
}

#[test]
fn every_width_is_kept_to_and_loses_no_node() {
    let nodes: usize = derivo(&["eval", FACTORIAL, "-f", "summary"]).get("nodes").parse().unwrap();
    for (format, rule) in [("tree", " BS-"), ("outline", "BS-")] {
        for width in [40, 47, 60, 80, 133] {
            let tree = text(&["eval", FACTORIAL, "-f", format, "--width", &width.to_string()]);
            assert!(tree.lines().all(|line| line.width() <= width), "{width}:\n{tree}");
            assert_eq!(tree.matches(rule).count(), nodes, "{width}:\n{tree}");
        }
    }
}

#[test]
fn wide_characters_long_numbers_and_many_premises_fit() {
    let fields: Vec<String> = (0..30).map(|index| format!("名前{index} = {index} + 1")).collect();
    for program in [format!("{{{}}}", fields.join(", ")), format!("1{} + 1", "0".repeat(300))] {
        let tree = text(&["eval", "-e", &program, "--width", "60"]);
        assert!(tree.lines().all(|line| line.width() <= 60), "{tree}");
    }
}

#[test]
fn every_name_is_defined_once() {
    let tree = text(&["eval", FACTORIAL, "--width", "60", "--ascii"]);
    let is_name = |word: &&str| {
        ["D", "rho", "c"].iter().any(|stem| word.strip_prefix(stem).is_some_and(|n| n.parse::<u32>().is_ok()))
    };
    let names: Vec<&str> = tree.split(|c: char| !c.is_alphanumeric()).filter(is_name).collect();
    assert!(["D1", "rho1", "c1"].iter().all(|name| names.contains(name)), "{tree}");
    for name in names {
        let defines =
            |line: &&str| *line == format!("{name}:") || line.trim().starts_with(&format!("{name} = "));
        assert_eq!(tree.lines().filter(defines).count(), 1, "{name}:\n{tree}");
    }
    assert!(tree.is_ascii());
    assert!(tree.contains("rho1 = fat |-> c1\n") && tree.contains("rho2 = rho1, x |-> 5\n"), "{tree}");
}

#[test]
fn a_name_is_never_one_of_the_program() {
    let program = "let c1 = fn x => x + x + x + x + x + x in c1 (c1 1)";
    let tree = text(&["eval", "-e", program, "--ascii", "--width", "60"]);
    assert!(tree.contains("rho1 = c1 |-> c2\n"), "{tree}");
}

#[test]
fn no_fit_names_and_cuts_nothing() {
    let tree = text(&["eval", FACTORIAL, "--no-fit", "--width", "40"]);
    assert!(!tree.contains(['𝒟', '₁']) && tree.lines().any(|line| line.width() > 400), "{tree}");
}

#[test]
fn a_shared_subderivation_is_written_once() {
    let fib = "let rec fib(n) = if n < 2 then n else fib (n - 1) + fib (n - 2) in fib 60";
    let tree = text(&["eval", "-e", fib]);
    assert!(tree.contains("⇓ 1548008755920") && !tree.contains("too many") && tree.lines().count() < 5000);
}

#[test]
fn a_term_that_doubles_is_named_in_pieces() {
    let program = format!("let d = fn x => (x, x) in {}1{}", "d (".repeat(40), ")".repeat(40));
    let tree = text(&["eval", "-e", &program]);
    assert!(tree.len() < 200_000 && !tree.contains('…'), "{}", tree.len());
}

#[test]
fn a_failed_derivation_is_never_shown_as_right() {
    for format in TYPESET.into_iter().chain(["tree", "outline"]) {
        let [right, wrong] =
            ["1 + 2", "1 + true"].map(|program| derivo(&["type", "-e", program, "-f", format]));
        let mark = match format {
            "latex" | "bussproofs" | "mathpartir" => "~\\dvFault",
            "typst" => "#fault[",
            _ => "✗",
        };
        assert_eq!((right.code, wrong.code), (0, 1));
        assert!(!right.stdout.contains(mark) && wrong.stdout.contains(mark), "{format}: {wrong:?}");
    }
    assert!(derivo(&["type", "-e", "1 + true", "-f", "html"]).stdout.contains("second premise: needed"));
}

#[test]
fn a_huge_tree_is_an_excerpt_as_text_and_refused_on_paper() {
    let tree = text(&["eval", "-e", LONG_LOOP]);
    assert!(tree.contains("too many to print") && tree.contains('⋮') && tree.lines().count() < 1000);
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("kept.tex");
    std::fs::write(&file, "mine").unwrap();
    let refused = derivo(&["eval", "-e", LONG_LOOP, "-o", file.to_str().unwrap()]);
    assert!(refused.code == 3 && refused.stderr.contains("--depth"), "{refused:?}");
    assert_eq!(std::fs::read_to_string(&file).unwrap(), "mine");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    let shallow = text(&["eval", "-e", LONG_LOOP, "-f", "latex", "--depth", "1"]);
    assert!(shallow.matches("\\infer{").count() == 1 && shallow.contains("\\vdots"), "{shallow}");
}

#[test]
fn the_extension_picks_the_format() {
    let folder = tempfile::tempdir().unwrap();
    let starts = [
        ("a.tex", "% The preamble needs"),
        ("a.typ", "#["),
        ("a.SVG", "<svg"),
        ("a.html", "<!DOCTYPE"),
        ("a.gv", "digraph"),
        ("a.json", "{\"version\":1"),
        ("a.proof", "system l1"),
        ("a.txt", "─"),
    ];
    for (name, start) in starts {
        let file = folder.path().join(name);
        assert_eq!(text(&["type", "-e", "1", "-o", file.to_str().unwrap()]), "");
        assert!(std::fs::read_to_string(&file).unwrap().starts_with(start), "{name}");
    }
}

#[cfg(unix)]
#[test]
fn a_link_is_written_through() {
    let folder = tempfile::tempdir().unwrap();
    let (file, link) = (folder.path().join("file.txt"), folder.path().join("link.txt"));
    std::fs::write(&file, "old").unwrap();
    std::os::unix::fs::symlink(&file, &link).unwrap();
    text(&["type", "-e", "1", "-o", link.to_str().unwrap()]);
    assert!(link.is_symlink() && std::fs::read_to_string(&file).unwrap().contains("T-Int"));
}

#[cfg(unix)]
#[test]
fn a_link_to_a_file_yet_to_be_made_stays_a_link_and_a_loop_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let (link, circle) = (folder.path().join("link.txt"), folder.path().join("circle.txt"));
    std::os::unix::fs::symlink("new.txt", &link).unwrap();
    std::os::unix::fs::symlink("circle.txt", &circle).unwrap();
    text(&["type", "-e", "1", "-o", link.to_str().unwrap()]);
    assert!(std::fs::read_to_string(folder.path().join("new.txt")).unwrap().contains("T-Int"));
    assert_eq!(derivo(&["type", "-e", "1", "-o", circle.to_str().unwrap()]).code, 2);
    assert!(link.is_symlink() && circle.is_symlink());
}

#[test]
fn a_light_background_gets_no_cyan_or_yellow() {
    let args = ["export", "samples/proofs/half-done.proof", "--color", "always"];
    let tree = String::from_utf8(command().args(args).env("DERIVO_THEME", "light").output().unwrap().stdout)
        .unwrap();
    assert!(tree.contains("\x1b[34mT-Fn") && tree.contains("\x1b[1;35m?"), "{tree:?}");
}

#[test]
fn a_read_only_file_is_not_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("kept.txt");
    std::fs::write(&file, "old").unwrap();
    let mut permissions = file.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(&file, permissions).unwrap();
    let output = derivo(&["type", "-e", "1", "-o", file.to_str().unwrap()]);
    assert!(output.code == 2 && output.stderr.contains("it is read-only"), "{output:?}");
    assert_eq!(std::fs::read_to_string(&file).unwrap(), "old");
}

#[test]
fn a_hand_built_proof_shows_its_faults_and_open_goals() {
    let proof = "system l1\n|- 1 + 2 : int by T-Op+ { |- 1 : int by T-Bool {}; |- 2 : int by ? }";
    let tree = common::derivo_with_input(&["export", "-"], proof.as_bytes()).stdout;
    assert!(
        ["┄ T-Bool ✗ [1]", "┄ ?", "─ T-Op+\n", "\n[1] "].iter().all(|mark| tree.contains(mark)),
        "{tree}"
    );
}

#[test]
fn latex_has_one_inference_for_each_node() {
    let record = "{a = 1, b = 2, c = 3, d = 4, e = 5, f = 6, g = 7}";
    for (format, inference) in
        [("latex", "\\infer{"), ("bussproofs", "InfC{"), ("mathpartir", "\\inferrule*")]
    {
        for fitting in ["--standalone", "--no-fit"] {
            let latex = text(&["type", "-e", record, "-f", format, fitting]);
            assert_eq!(latex.matches(inference).count(), 8, "{latex}");
            assert_eq!(latex.contains("\\begin{document}"), fitting == "--standalone");
        }
    }
}

#[test]
fn users_text_stays_text() {
    let escapes = [
        ("latex", r"\dvRule{N\_1\%}"),
        ("latex", r"\dvRule{A\c{c}\~{a}o\ensuremath{\backslash}\ensuremath{\beta}'}"),
        ("typst", r##"#rule[A&B\<i\>\#\"\$\]]"##),
        ("html", "A&amp;B&lt;i&gt;#&quot;$]"),
        ("svg", "A&amp;B&lt;i&gt;#&quot;$]"),
        ("dot", r##"[A&amp;B<i>#\"$]]"##),
    ];
    for (format, escaped) in escapes {
        let sheet = text(&["rules", SIGNS, "-f", format]);
        assert!(sheet.contains(escaped), "{sheet}");
    }
    let latex = text(&["type", "-e", "fn 名:int => 名", "-f", "latex"]);
    assert!(latex.is_ascii() && latex.contains("\\dvUnicode{540D}"), "{latex}");
}

#[test]
fn a_worksheet_gives_nothing_away_but_its_solution_does() {
    let sheet = |blank| text(&["eval", "-e", "(6 * 7, 1)", "--blank", blank, "--solution"]);
    for (blank, hidden, kept) in
        [("results", "42", "BS-Mul"), ("rules", "BS-", "42"), ("subtrees", "6 ⇓ 6", "6 * 7 ⇓ 42")]
    {
        let both = sheet(blank);
        let (worksheet, solution) = both.split_once("Solution").unwrap();
        assert!(
            !worksheet.contains(hidden) && worksheet.contains(kept) && solution.contains(hidden),
            "{both}"
        );
    }
    for format in TYPESET {
        for command in ["eval", "trace"] {
            let sheet = text(&[command, "-e", "1234 * 1111", "--blank", "results,rules", "-f", format]);
            assert!(
                sheet.contains("1234")
                    && !sheet.contains("1370974")
                    && !sheet.contains("BS-")
                    && !sheet.contains("E-Op"),
                "{sheet}"
            );
        }
    }
}

#[test]
fn a_graph_lists_outcomes_and_steps() {
    let race = ["graph", "-s", "verona", "-e", "l := 1 || l := 2", "--store", "l = 0"];
    let written = |more: &[&str]| text(&[&race[..], more].concat());
    let summary = derivo(&[&race[..], &["-f", "summary"]].concat());
    assert_eq!(summary.all("final"), ["<skip, {l = 1}>", "<skip, {l = 2}>"]);
    let states: usize = summary.get("states").parse().unwrap();
    let json: serde_json::Value = serde_json::from_str(&written(&["-f", "json"])).unwrap();
    assert_eq!(
        (json["graph"].as_array().unwrap().len(), &json["final"][1]),
        (states, &"<skip, {l = 2}>".into())
    );
    assert_eq!(json["graph"][0]["next"], serde_json::json!([1, 2]));
    let edge = serde_json::json!({"to": 2, "rule": "assign1", "rules": ["par-R", "assign1"]});
    assert_eq!(json["graph"][0]["edges"][1], edge);
    for format in ["svg", "html"] {
        let picture = written(&["-f", format]);
        let arrowheads = picture.matches(r#"Z" fill="currentColor"/>"#).count();
        assert!(arrowheads == 10 && picture.contains(">end-L or end-R<"), "{format}: {arrowheads}");
    }
    let dot = written(&["-f", "dot"]);
    assert!(dot.contains("end-L or end-R") && dot.matches(" -> ").count() == 10, "{dot}");
    assert!(dot.matches("peripheries=2").count() == 2 && dot.contains("s0 -> s2"), "{dot}");
    assert_eq!(written(&[]).lines().filter(|line| line.trim_start().starts_with('(')).count(), states);
    assert_eq!(written(&["--depth", "1"]).matches("(goes on)").count(), 2);
}

#[test]
fn rule_sheets_fit_for_every_system() {
    let listing: serde_json::Value = serde_json::from_str(&text(&["rules", "-f", "json"])).unwrap();
    for system in listing["systems"].as_array().unwrap() {
        let sheet = text(&["rules", system["name"].as_str().unwrap(), "--width", "80"]);
        assert!(sheet.contains('─') && sheet.lines().all(|line| line.width() <= 80), "{sheet}");
    }
    assert!(text(&["rules"]).contains("  +cbn "));
    let sheet = text(&["rules", "l1", "--ascii", "--no-fit"]);
    assert!(
        sheet.contains("G |- e1 : T -> T'   G |- e2 : T\n------------------------------- T-App\n"),
        "{sheet}"
    );
}

#[test]
fn colour_and_width_follow_the_flags_and_the_environment() {
    assert!(text(&["type", "-e", "1", "--color", "always"]).contains("\x1b[36mT-Int\x1b[0m"));
    assert!(!text(&["type", "-e", "1"]).contains('\x1b'));
    let narrow = command().args(["type", FACTORIAL]).env("COLUMNS", "50").output().unwrap();
    assert_eq!(String::from_utf8(narrow.stdout).unwrap(), text(&["type", FACTORIAL, "--width", "50"]));
}

#[test]
fn help_completions_and_the_man_page_cover_every_command() {
    let (help, man, script) = (text(&["--help"]), text(&["man"]), text(&["completions", "bash"]));
    let commands = help.split("Commands:\n").nth(1).unwrap().lines().take_while(|line| !line.is_empty());
    for name in commands.filter_map(|line| line.split_whitespace().next()).filter(|&name| name != "help") {
        assert!(text(&[name, "--help"]).contains(&format!("\n  derivo {name}")), "{name} has no example");
        assert!(man.contains(&format!("DERIVO {}", name.to_uppercase())) && script.contains(name), "{name}");
    }
}
