//! What a rule file can say about how its language is written.

mod common;

use common::{Output, derivo};

/// A rule file in a folder of its own.
struct Rules(tempfile::TempDir);

impl Rules {
    fn new(text: &str) -> Rules {
        let rules = Rules(tempfile::tempdir().unwrap());
        std::fs::write(rules.path("own.rules"), text).unwrap();
        rules
    }

    /// With a judgement `same A gives B`, which gives back the term of `sort` that it is given.
    fn echoing(sorts: &str, sort: &str) -> Rules {
        let judgement = format!("judgement same {sort} gives {sort}'  @ output {sort}'");
        Rules::new(&format!("format 2\n{sorts}\n{judgement}\n\n--- Same\nsame {sort} gives {sort}\n"))
    }

    fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().into()
    }

    fn run(&self, command: &str, args: &[&str]) -> Output {
        derivo(&[&[command, "-s", &self.path("own.rules")], args].concat())
    }

    fn sheet(&self, args: &[&str]) -> Output {
        derivo(&[&["rules", &self.path("own.rules")], args].concat())
    }

    /// What `goal` leaves open. Its proof is written, and must pass the checker.
    #[track_caller]
    fn prove(&self, goal: &str) -> String {
        let proof = self.run("prove", &["-f", "proof", "--", goal]);
        assert_eq!(proof.code, 0, "{goal}: {proof:?}");
        std::fs::write(self.path("own.proof"), &proof.stdout).unwrap();
        let checked = self.run("check", &[&self.path("own.proof")]);
        assert_eq!(checked.code, 0, "{}\n{checked:?}", proof.stdout);
        self.run("prove", &["-f", "summary", "--", goal]).all("result").join(", ")
    }

    /// `term` as it is printed once it has been read.
    #[track_caller]
    fn echo(&self, term: &str) -> String {
        self.prove(&format!("same {term} gives ?it"))
    }

    #[track_caller]
    fn refuses(&self, goal: &str, message: &str) {
        let output = self.run("prove", &["--", goal]);
        assert!(output.code >= 2 && output.stderr.contains(message), "{goal}: {output:?}");
    }

    #[track_caller]
    fn does_not_load(&self, message: &str) {
        let output = self.sheet(&[]);
        assert!(output.code == 2 && output.stderr.contains(message), "{output:?}");
        assert!(output.stderr.contains("own.rules:"), "{output:?}");
    }
}

#[test]
fn a_pattern_may_not_repeat_a_variable() {
    for binds in ["", "@ binds p in e"] {
        let sorts = "sort x is name\nsort p ::= x | _\n  | p1 :: p2  @ right 1\nsort e ::= x";
        let rules = Rules::echoing(&format!("{sorts}\n  | fun p -> e  @ different p  {binds}"), "e");
        assert_eq!(rules.echo("fun a :: _ :: _ :: b -> a"), "fun a :: _ :: _ :: b -> a");
        rules.refuses("same fun a :: b :: a -> a gives ?e", "`a` occurs twice");
        rules.refuses("same fun (a :: _) :: a :: _ -> a gives ?e", "`a` occurs twice");
    }
}

#[test]
fn a_list_may_not_repeat_a_variable_even_if_a_rule_makes_it() {
    let rules = Rules::new(
        "sort x is name\nsort xs ::= x, ...\nsort e ::= x\n  | fun (xs) e  @ different xs\n\
         judgement x1 and x2 make e  @ output e\n\n--- Make\nx1 and x2 make fun (x1, x2) x1\n",
    );
    assert_eq!(rules.prove("a and b make ?e"), "fun (a, b) a");
    rules.refuses("a and a make fun (a, a) a", "`a` occurs twice");
    assert_ne!(rules.run("prove", &["a and a make ?e"]).code, 0);
}

#[test]
fn the_name_of_a_sort_may_have_an_underscore() {
    let rules = Rules::new(
        "sort D is integer\nsort D_V ::= yes | no\njudgement D has D_V  @ output D_V\n\n\
         --- Zero\n0 has yes\n\nD_left = D - 1   D > 0   D_left has D_V1'\n--- More\nD has D_V1'\n",
    );
    assert_eq!(rules.prove("2 has ?it"), "yes");
    Rules::echoing("sort D_ ::= yes", "D_").does_not_load("a sort's name is made of letters");
}

#[test]
fn capitals_tell_names_apart() {
    let rules = Rules::new(
        "sort a is name  @ capital\nsort V is name  @ small\nsort t ::= a | V\njudgement t is type\n\
         judgement t gets a and V  @ output a, V\n\n--- Type\na' is type\n\na fresh   V fresh\n--- New\nt gets a and V\n",
    );
    assert_eq!(rules.prove("Élan is type"), "");
    assert_eq!(rules.run("prove", &["élan is type"]).code, 1);
    assert_eq!(rules.prove("A0 gets ?a and ?V"), "A1");
    assert!(rules.run("prove", &["--ascii", "v0 gets A and ?V"]).stdout.contains("A and v1"));
    rules.refuses("b gets c and d", "a name that starts with a capital");
}

#[test]
fn strings_hold_any_text() {
    let rules =
        Rules::echoing("sort x is name\nsort str is string\nsort t ::= x | str\n  | t1 t2  @ left 1", "t");
    for text in [r#"f "a" a"#, r#""""#, r#"f "a \"b\" \\ // (* by {;} ?x $y ""#] {
        assert_eq!(rules.echo(text), text);
    }
    assert_eq!(rules.run("prove", &[r#"same "a" gives a"#]).code, 1);
    rules.refuses(r#"same "a\n" gives ?t"#, "this string cannot be read");
}

const NUMERALS: &str = "sort n is integer\nsort x is name\nsort t ::= x | 0\n  | n  @ counts succ t from 0\n  \
                        | succ t  @ right 2\n  | t.n  @ left 3";

#[test]
fn numerals_count() {
    let rules = Rules::echoing(NUMERALS, "t");
    assert_eq!(rules.echo("succ (succ (succ 0))"), "3");
    assert_eq!(rules.echo("succ 41"), "42");
    assert_eq!(rules.echo("succ (succ a.1.0)"), "succ succ a.1.0");
    assert_eq!(rules.echo("(succ 1).2"), "2.2");
    assert_eq!(rules.echo("succ 100000"), "succ 100000");
    assert_eq!(rules.run("prove", &["same 2 gives succ 2"]).code, 1);
    rules.refuses("same 100001 gives ?t", "at most 100,000");
    rules.refuses("same -1 gives ?t", "`-`");
    Rules::echoing(&NUMERALS.replace(" from 0", ""), "t").does_not_load("`succ t from 0`");
}

#[test]
fn a_rule_may_fix_a_name() {
    let rules = Rules::new(
        "sort x is name  @ small\nsort C is name  @ capital\nsort G ::= x : C, ...  @ context\n\
         judgement G |- x : C  @ output C\njudgement inside C x : C'  @ output C'\n\n\
         G(x) = C\n--- Var\nG |- x : C\n\n\
         C != \"Object\"   \"x\" : \"Object\", \"this\" : C |- x : C'\n--- Inside\ninside C x : C'\n",
    );
    assert_eq!(rules.prove("inside Pair this : ?C"), "Pair");
    assert_eq!(rules.prove("inside Pair x : ?C"), "Object");
    assert_eq!(rules.run("prove", &["inside Pair that : ?C"]).code, 1);
    assert_eq!(rules.run("prove", &["inside Object this : ?C"]).code, 1);
    rules.refuses("inside Pair \"this\" : ?C", "expected");
}
