//! `equiv`, with verdicts and smallest stores that were worked out by hand.

use crate::common::{self, Output, derivo, pty};

fn equiv(system: &str, first: &str, second: &str, more: &[&str]) -> Output {
    derivo(&[&["equiv", "-s", system, "-e", first, "-e", second], more].concat())
}

#[track_caller]
fn assert_codes(code: i32, cases: &[(&str, &str, &str)]) {
    for (system, first, second) in cases {
        let output = equiv(system, first, second, &["--limit", "300"]);
        assert_eq!(output.code, code, "{first} and {second}: {output:?}");
    }
}

#[track_caller]
fn assert_differ(cases: &[(&str, &str, &str, &str)]) {
    for (system, first, second, line) in cases {
        let output = equiv(system, first, second, &["-f", "summary"]);
        assert!(
            output.code == 1 && output.stdout.lines().any(|it| it == *line),
            "{first} and {second}: {output:?}"
        );
    }
}

#[test]
fn the_laws_of_sequence_and_choice_pass() {
    let [b, c1, c2, c] = ["!l > 2", "l := !l + 1", "l := 2 * !l", "l := !l - 3"];
    for (system, skip) in [("while", "skip"), ("l2", "()"), ("verona", "skip")] {
        for (first, second) in [
            (format!("({c1}; {c2}); {c}"), format!("{c1}; ({c2}; {c})")),
            (format!("{skip}; {c}"), c.into()),
            (format!("{c}; {skip}"), c.into()),
            (format!("if true then {c1} else {c2}"), c1.into()),
            (format!("if false then {c1} else {c2}"), c2.into()),
            (
                format!("(if {b} then {c1} else {c2}); {c}"),
                format!("if {b} then ({c1}; {c}) else ({c2}; {c})"),
            ),
        ] {
            let output = equiv(system, &first, &second, &[]);
            assert!(output.code == 0 && output.stdout.contains("not a proof"), "{first}: {output:?}");
        }
        // The tests disagree where l > 2 and l - 3 <= 2, first at 3, from which the programs leave 0 and 1.
        let (first, second) =
            (format!("{c}; if {b} then {c1} else {c2}"), format!("if {b} then ({c}; {c1}) else ({c}; {c2})"));
        assert_differ(&[(system, &first, &second, "store: {l = 3}")]);
    }
}

#[test]
fn stores_come_from_the_constants() {
    assert_differ(&[
        ("while", "if !l > 5000 then l := 0 else skip", "skip", "store: {l = 5001}"),
        ("while", "if !l + 300 = 1000 then l := 0 else skip", "skip", "store: {l = 700}"),
        (
            "while",
            "if !a = 70 and !b = 80 and !c = 90 then a := 0 else skip",
            "skip",
            "store: {a = 70, b = 80, c = 90}",
        ),
        ("while", "if !l * !l > 900 then l := 0 else skip", "skip", "store: {l = 31}"),
        ("l2", "if !b then 1 else 2", "2", "store: {b = true}"),
        ("l2", "!p := 1; !q := 2", "!q := 2; !p := 1", "store: {p = p1, p1 = 0, q = p1}"),
        ("nielson/while", "x := 0", "skip", "store: {x = 1}"),
        ("tapl/ref", "r := succ (!r)", "r := 1", "store: {r |-> 1}"),
        ("copl/While", "x := x + 1", "x := 1", "store: x = 1"),
        ("l1", "x * x", "x", "variables: x = -1"),
        ("l2+io", "read () - read ()", "let a:int = read () in read () - a", "input: [0, 1]"),
    ]);
    assert_eq!(equiv("while", "l := !k", "l := 4", &["--store", "k = 4"]).code, 0);
}

#[test]
fn what_cannot_be_seen_is_no_difference() {
    assert_codes(
        0,
        &[
            ("l2", "!l + 0", "!l"),
            ("l2", "let a:ref int = new 1 in new 2", "new 2"),
            (
                "l1+ref",
                "let a = ref 1 in let b = ref 2 in (a, b)",
                "let b = ref 2 in let a = ref 1 in (a, b)",
            ),
            ("nielson/while", "x := x", "skip"),
            ("l1", "fn x => x", "fn y => y"),
            ("verona", "l := 1 || l := 2", "(l := 1) (+) (l := 2)"),
            ("while", "while true do skip", "while true do l := 1"),
            ("ccs", "a.0 | b.0", "a.b.0 + b.a.0"),
        ],
    );
}

#[test]
fn what_can_be_seen_is_one() {
    assert_codes(
        1,
        &[
            ("l2", "new 1", "new 2"),
            ("l1+ref", "let a = ref 1 in (a, a)", "(ref 1, ref 1)"),
            ("l1", "fn x => fn y => x + 0", "fn x => fn y => y + 0"),
            ("l1", "raise 1", "raise 2"),
            ("lambda", r"\x y. x", r"\x y. y"),
            ("l2+io", "print 1; print 2", "print 2; print 1"),
            ("l2+io", "print 1; while true do ()", "print 2; while true do ()"),
            ("ccs", "a.b.0", "a.c.0"),
        ],
    );
    assert_differ(&[
        ("while", "while !l = 7 do skip", "skip", "first: never ends"),
        ("l2", "!l / !l", "1", "first: gets stuck"),
        ("verona", "l := !l + 1 || l := !l + 1", "l := !l + 2", "first: ends in skip with the store {l = 1}"),
    ]);
}

#[test]
fn what_cannot_be_told_is_undecided() {
    assert_codes(
        3,
        &[
            ("while", "while not (!l = 0) do l := !l - 1", "l := 0"),
            ("l1", "fn x => x + 0", "fn x => x"),
            ("l1", "if isempty xs then 1 else 1", "1"),
            ("ccs", "tau.a.0", "a.0"),
        ],
    );
    // A long run is followed to its end, and one with no end hides no difference on another store.
    assert_differ(&[
        ("while", "l := 90; while !l > 0 do l := !l - 1", "l := 1", "store: {l = 0}"),
        ("nielson/while", "while x <= 0 do x := x - 1", "x := 1", "status: different"),
    ]);
}

#[test]
fn files_and_texts_keep_their_order() {
    let output =
        derivo(&["equiv", "-e", "l := !l + 8", "samples/verona/lost-update.verona", "-f", "summary"]);
    assert_eq!((output.all("first").len(), output.all("second").len()), (1, 3), "{output:?}");
    let output = equiv("while", "skip", "l :=", &[]);
    assert!(output.code == 2 && output.stderr.contains("<second>:1:5"), "{output:?}");
    assert_eq!(derivo(&["equiv", "-e", "1"]).code, 2);
}

#[test]
fn both_runs_are_written_in_every_format() {
    let written = |format| equiv("while", "l := 1 + 1", "l := !l", &["-f", format, "--ascii"]);
    assert!(
        written("tree")
            .stdout
            .lines()
            .any(|line| line.starts_with("1 ") && line.contains("[op+]") && line.contains("[deref]"))
    );
    let proof = written("proof").stdout;
    assert_eq!(common::derivo_with_input(&["check", "-"], proof.as_bytes()).code, 0, "{proof}");
    for format in ["outline", "json", "latex", "typst", "html", "dot"] {
        let output = written(format);
        assert!(
            output.code == 1 && output.stdout.contains("deref") && output.stdout.contains("op"),
            "{output:?}"
        );
    }
}

#[cfg(unix)]
#[test]
fn a_terminal_shows_the_runs_side_by_side() {
    let mut screen = pty::Pty::open(&["equiv", "-s", "while", "-e", "l := 1 + 1", "-e", "l := !l"]);
    screen.wait("From the store").wait("The second program").send("pp").wait("deref").send("q");
    assert_eq!(screen.exit_code(), 1);
}
