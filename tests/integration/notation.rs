//! What a rule file can say about how its language is written.

use crate::common::{Output, derivo};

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

/// Checks that each of `terms` is printed as it is written, with the `productions` of `sort` in several orders.
#[track_caller]
fn reads_in_any_order(others: &str, sort: &str, productions: &[&str], terms: &[&str]) {
    let mut order = productions.to_vec();
    for turn in 0..4 {
        let rules = Rules::echoing(&format!("{others}\nsort {sort} ::= {}", order.join("\n  | ")), sort);
        for term in terms {
            assert_eq!(
                rules.run("prove", &["-f", "summary", &format!("same {term} gives ?it")]).all("result"),
                [*term],
                "{order:?}"
            );
        }
        order.reverse();
        order.rotate_left(turn % 2 * productions.len() / 2);
    }
}

#[test]
fn processes_are_read_in_any_order() {
    reads_in_any_order(
        "sort a is name\nsort K is name\nsort as ::= a, ...",
        "P",
        &["0", "K", "a.P  @ right 5", "'a.P  @ right 5", "P1 \"|\" P2  @ left 1", "P \\ {as}  @ left 6"],
        &["a.'b.K | K \\ {a, b}", "(a.0 | 'a.0) \\ {a}", "a"],
    );
}

#[test]
fn records_tuples_and_packages_are_read_in_any_order() {
    reads_in_any_order(
        "sort n is integer\nsort x is name  @ small\nsort l is name\nsort X is name  @ capital\n\
         sort T ::= X | Top\n  | T1 -> T2  @ right 1\nsort ts ::= t, ...\nsort fs ::= l=t, ...\n\
         sort cs ::= <l=x> ==> t \"|\" ...",
        "t",
        &[
            "x",
            "{ts}",
            "{fs}",
            "{*T1, t} as T2",
            "t.n  @ left 9",
            "t.l  @ left 9",
            "t1 t2  @ left 5",
            "t as T  @ left 7",
            "lambda x:T. t",
            "lambda X. t",
            "lambda X<:T. t",
            "<l=t> as T",
            "case t of cs",
        ],
        &[
            "{a, {b=a, c={a}}.b, {*Top, {a}} as X}.1",
            "lambda X. lambda Y<:X -> X. lambda y:Y. y.a.2 y",
            "case <a=b> as X of <a=c> ==> c | <b=c> ==> {c}",
        ],
    );
}

const JAVA: [&str; 5] = ["x", "e.f  @ left 2", "e.m(es)  @ left 2", "new C(es)", "(C) e  @ right 1"];
const JAVA_NAMES: &str = "sort x is name\nsort f is name\nsort m is name\nsort C is name\nsort es ::= e, ...";

#[test]
fn fields_calls_and_casts_are_read_in_any_order() {
    reads_in_any_order(JAVA_NAMES, "e", &JAVA, &["a.b.c(d.e, f.g()).h", "((A) a.f).m((B) new B())"]);
    let rules = Rules::echoing(&format!("{JAVA_NAMES}\nsort e ::= {}", JAVA.join("\n  | ")), "e");
    assert_eq!(rules.echo("(a).f"), "a.f");
    rules.refuses("same a.m(b c) gives ?e", "found `c`");
}

#[test]
fn shared_prefixes_take_no_exponential_time() {
    let sorts = "sort x is name\nsort es ::= e, ...\nsort e ::= x | [es]! | [e]# | [es]%\n  | e.x  @ left 1\n  | e.x()  @ left 1";
    let rules = Rules::echoing(sorts, "e");
    let term = format!("{}a.m(){}", "[".repeat(500), "]%".repeat(500));
    assert_eq!(rules.echo(&term), term);
    rules.refuses(&format!("same {} gives ?e", term.replace("a.m()", "a.")), "expected a name");
}

#[test]
fn a_sort_may_include_a_list() {
    let rules =
        Rules::echoing("sort x is name\nsort s ::= x |-> x', ...  @ store\nsort K ::= s | <x, s>", "K");
    for term in ["<a, {b |-> c}>", "{b |-> c}", "{}"] {
        assert_eq!(rules.echo(term), term);
    }
}

#[test]
fn an_ambiguity_is_reported_with_an_example() {
    let cases = [
        ("sort x is name\nsort K is name\nsort e ::= x | K", "`a1` can be read with `x` or with `K`"),
        (
            "sort x is name\nsort es ::= e, ...\nsort e ::= x | [e] | [es]",
            "`[a1]` can be read with `[e]` or with `[es]`",
        ),
        (
            "sort x is name\nsort C is name\nsort e ::= x | (C) e\n  | e1 e2  @ left 1",
            "`(a1) a2` can be read",
        ),
        (
            "sort x is name\nsort es ::= e ...\nsort e ::= x | [es]\n  | e1 e2  @ left 1",
            "`a1 a2` can be read as one item or as two",
        ),
    ];
    for (sorts, message) in cases {
        Rules::echoing(sorts, "e").does_not_load(message);
        let old = Rules::new(&format!("{sorts}\njudgement e ok\n\n--- Ok\ne ok\n"));
        let sheet = old.sheet(&[]);
        assert!(sheet.code == 0 && sheet.stderr.contains(message), "{sheet:?}");
        let proved = old.run("prove", &["a ok"]);
        assert_eq!((proved.code, &*proved.stderr), (0, ""));
    }
}

#[test]
fn a_file_in_unicode_has_ascii_spellings() {
    let rules = Rules::new(
        "format 2\nsort x is name\nsort τ ::= x | ∀x. τ\n  | τ1 → τ2  @ right 1\n  | ¬τ  @ right 2\n\
         sort t ::= x | ⟨t1, t2⟩ | ⟦t⟧\n  | λx:τ. t  @ binds x in t\nsort Γ ::= ∅ | Γ, x:τ  @ context\n\
         judgement Γ ⊢ t ⇓ t'  @ called evaluation  @ output t'\n\nt ≠ ⟦t⟧\n--- Same\nΓ ⊢ t ⇓ t\n",
    );
    let ascii = r"<\a:forall b. not b -> b. a, [[c]]>";
    let unicode = "⟨λa:∀b. ¬b → b. a, ⟦c⟧⟩";
    for goal in [format!("a:b |- {ascii} =>> ?t"), format!("a:b ⊢ {unicode} ⇓ ?t")] {
        assert_eq!(rules.prove(&goal), ascii);
        assert!(rules.run("prove", &["-f", "tree", &goal]).stdout.contains(unicode));
    }
    let sheet = rules.sheet(&["--ascii"]).stdout;
    assert!(sheet.contains("Gamma |- t =>> t") && sheet.contains("forall x. tau"), "{sheet}");
    assert!(sheet.is_ascii(), "{sheet}");
}

#[test]
fn a_file_in_ascii_reads_the_signs_of_logic() {
    let rules = Rules::echoing(
        "sort x is name\nsort b ::= x | forall x. b | [[b]] | x[b]\n  | not b  @ right 3\n  | b1 and b2  @ left 2\n  | b1 \\/ b2  @ left 1",
        "b",
    );
    assert_eq!(rules.echo("∀a. ¬a ∧ ⟦a⟧ ∨ a"), r"forall a. not a and [[a]] \/ a");
    assert_eq!(rules.echo("a[not a[a]]"), "a[not a[a]]");
}

#[test]
fn a_spelling_that_is_in_use_keeps_its_meaning() {
    let rules = Rules::echoing("sort x is name\nsort T ::= x\n  | T1 ∧ T2 | T1 /\\ T2  @ right 1", "T");
    assert_eq!(rules.echo(r"a ∧ b /\ c"), r"a ∧ b /\ c");
    let old = Rules::new("sort x is name\nsort T ::= x | μx. T\njudgement T ok\n\n--- Ok\nT ok\n");
    assert_eq!(old.run("prove", &["μa. mu ok"]).code, 0);
}

#[test]
fn only_a_backslash_that_starts_a_form_is_a_lambda() {
    let rules = Rules::echoing("sort x is name\nsort P ::= 0 | \\x. P\n  | P \\ x  @ left 1", "P");
    assert!(rules.run("prove", &["-f", "tree", r"same \a. 0 \ a gives ?P"]).stdout.contains(r"λa. 0 \ a"));
    assert!(rules.sheet(&[]).stdout.contains(r"P \ x"));
}

#[test]
fn a_production_may_be_empty() {
    for empty in ["ε", "\"\""] {
        let rules = Rules::new(&format!(
            "format 2\nsort x is name\nsort q ::= {empty} | mut\nsort d ::= let q x\njudgement d flips d'  @ output d'\n\n\
             --- On\nlet x flips let mut x\n\n--- Off\nlet mut x flips let ε x\n"
        ));
        assert_eq!(rules.prove("let a flips ?d"), "let mut a");
        assert_eq!(rules.prove("let mut a flips ?d"), "let a");
    }
}

#[test]
fn a_list_may_have_no_separator() {
    let types = "sort a is name\nsort T ::= int | 'a\n  | T1 -> T2  @ right 1\nsort as ::= 'a ...";
    let schemes = Rules::echoing(&format!("{types}\nsort S ::= T\n  | as. T  @ binds as in T"), "S");
    for scheme in ["'a 'b. 'a -> 'b", "'a. int", "'a -> int", "'a"] {
        assert_eq!(schemes.echo(scheme), scheme);
    }
    let classes = Rules::new(
        "sort x is name\nsort m ::= x();\nsort ms ::= m ...\nsort L ::= class {ms}\njudgement L has m  @ output m\n\n\
         --- Last\nclass {ms m} has m\n",
    );
    assert_eq!(classes.prove("class {a(); b(); c();} has ?m"), "c();");
    assert_eq!(classes.run("prove", &["class {} has ?m"]).code, 1);
}

#[test]
fn a_context_may_be_declared_as_in_a_book() {
    let rules = Rules::new(
        "format 2\nsort x is name  @ small\nsort X is name  @ capital\nsort T ::= X | Top\n\
         sort G ::= ∅ | G, x:T | G, X<:T | G, X  @ context\njudgement G |- x : T  @ output T\n\n\
         x:X in G   X<:T in G\n--- Bound\nG |- x : T\n",
    );
    assert_eq!(rules.prove("∅, Z, X<:Top, Y<:X, a:X, a:Y |- a : ?T"), "X");
    assert_eq!(rules.run("prove", &["X<:Top, a:X, a:Top |- a : ?T"]).code, 1);
    assert_eq!(rules.run("prove", &["∅ |- a : ?T"]).code, 1);
    assert!(rules.sheet(&[]).stdout.contains("G, X<:T"));
    let single = Rules::new(
        "sort x is name\nsort G ::= empty\n  | G, x:x'  @ context\njudgement G |- x : x'  @ output x'\n\nG(x) = x'\n--- Var\nG |- x : x'\n",
    );
    assert_eq!(single.prove("empty, a:b |- a : ?x"), "b");
    Rules::echoing("sort x is name\nsort G ::= ∅ | x, G  @ context", "G")
        .does_not_load("a list is written like");
}

#[test]
fn an_ambiguity_between_a_file_and_the_system_that_it_extends_is_reported_in_the_file() {
    Rules::new("format 2\nextends l1\nsort K is name\nsort e += K\n").does_not_load("with `x` or with `K`");
    let sheet = Rules::new("format 2\nextends hazel\nsort e += nothing\n").sheet(&[]);
    assert_eq!((sheet.code, &*sheet.stderr), (0, ""));
}

#[test]
fn format_1_is_drawn_in_ascii_but_stored_as_it_is_declared() {
    let rules =
        Rules::new("sort n is integer\nsort c ::= ⟨n⟩\njudgement c → c'  @ output c'\n\n--- Id\nc → c\n");
    assert_eq!(rules.prove("<1> -> ?c"), "⟨1⟩");
    assert!(rules.run("prove", &["--ascii", "⟨1⟩ → ?c"]).stdout.contains("<1> -> <1>"));
}
