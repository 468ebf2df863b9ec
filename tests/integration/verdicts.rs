//! Nothing false is derived or accepted, and nothing true is called false, with rules as textbooks print them.

use crate::common::{Output, derivo, derivo_with_input, summary};

/// A shipped system's name, a file of `tests/rules/`, or the text of a rule file.
fn with_system(system: &str, args: &[&str], input: &str) -> Output {
    let folder = tempfile::tempdir().unwrap();
    let own = folder.path().join("own.rules");
    let name = if system.contains('\n') {
        std::fs::write(&own, system).unwrap();
        own.to_str().unwrap().into()
    } else if system.ends_with(".rules") {
        format!("tests/rules/{system}")
    } else {
        system.to_owned()
    };
    derivo_with_input(&[args, &["-s", &name]].concat(), input.as_bytes())
}

fn prove(system: &str, goal: &str) -> Output {
    with_system(system, &["prove", "--ascii", "-f", "summary", goal], "")
}

/// Search derives `goal`, and the checker passes what it writes.
#[track_caller]
fn derived(system: &str, goal: &str) {
    let written = with_system(system, &["prove", "-f", "proof", goal], "");
    assert_eq!(written.code, 0, "{goal}: {written:?}");
    accepted(system, &written.stdout);
}

#[track_caller]
fn gives(system: &str, goal: &str, result: &str) {
    assert_eq!(prove(system, goal).get("result"), result);
    derived(system, goal);
}

#[track_caller]
fn refuted(system: &str, goal: &str, reason: &str) {
    let output = prove(system, goal);
    assert!(
        output.code == 1 && output.get("status") == "underivable" && output.stderr.contains(reason),
        "{output:?}"
    );
}

#[track_caller]
fn undecided(system: &str, goal: &str, reason: &str) {
    let output = prove(system, goal);
    assert!(
        output.code == 3 && output.get("status") == "undecided" && output.stderr.contains(reason),
        "{output:?}"
    );
}

#[track_caller]
fn accepted(system: &str, proof: &str) {
    let output = with_system(system, &["check", "-"], proof);
    assert_eq!(output.code, 0, "{proof}\n{}", output.stderr);
}

/// The first problem of `proof` is of this kind, and its message has `reason`.
#[track_caller]
fn refused(system: &str, proof: &str, kind: &str, reason: &str) {
    let output = with_system(system, &["check", "-", "--ascii", "-f", "json"], proof);
    let report: serde_json::Value = serde_json::from_str(&output.stdout).unwrap();
    let problem = &report["files"][0]["problems"][0];
    assert!(output.code != 0 && problem["kind"] == kind, "{}", output.stdout);
    assert!(problem["message"].as_str().unwrap().contains(reason), "{}", output.stdout);
}

#[test]
fn a_substitution_among_the_inputs_is_done() {
    refuted("hoare.rules", "{true} x := 0 {false}", "`false` here, not `true`");
    refuted("hoare.rules", "{x = 1} x := x + 1 {x = 1}", "`x + 1 = 1` here, not `x = 1`");
    derived("hoare.rules", "{x + 1 = 1} x := x + 1 {x = 1}");
    derived("hoare.rules", "{?P} x := 2 {x = y}");
}

#[test]
fn no_binder_captures_a_name_of_the_context() {
    gives("system-f.rules", r"|- (\X. \x:X. \X. x) [Nat] 0 [Bool] : ?T", "Nat");
    derived("system-f.rules", r"x:X |- \X. x : All Y. X");
    refuted("system-f.rules", r"x:X |- \X. x : All X. X", "All X1. X`, not");
    refuted("dependent.rules", r"|- \A:*. \a:A. \A:*. a : Pi A:*. Pi a:A. Pi B:*. B", "Pi A1:*. A`, not");
    derived("dependent.rules", r"|- \A:*. \a:A. \A:*. a : Pi A:*. Pi a:A. Pi B:*. A");
    let proof = r"x:X |- \X. x : All X. X by T-TAbs { x:X |- x : X by T-Var {} }";
    refused("system-f.rules", proof, "variable-capture", "would capture the `X` that is free in `x:X`");
    // A key of the context is not free in it.
    accepted(
        "l1",
        "x:int |- fn x:bool => x : bool -> bool by T-Fn { x:int, x:bool |- x : bool by T-Var {} }",
    );
}

#[test]
fn a_binder_is_opened_under_any_name_that_does_not_clash() {
    accepted("system-f.rules", r"x:X |- \X. x : All Z. X by T-TAbs { x:X |- x : X by T-Var {} }");
    accepted("lambda+beta", r"\y.(\x.\y.x) y -> \z.\y.z by BETA-fn2 { (\x.\y.x) z -> \y.z by BETA-fn1 {} }");
    accepted("l1", "y:int |- fn x:int => x : int -> int by T-Fn { y:int, y:int |- y : int by T-Var {} }");
    accepted(
        "hazel",
        "mu a. a -> ? ~ mu b. b -> b by TCRec { b -> ? ~ b -> b by TCArr { b ~ b by TCRefl {}; ? ~ b by TCEHole1 {} } }",
    );
    let clash = "y:int |- fn x:bool => y : bool -> bool by T-Fn { y:int, y:bool |- y : bool by T-Var {} }";
    refused("l1", clash, "wrong-context", "needs `y : int, x : bool`");
}

#[test]
fn lists_patterns_marks_and_mixed_contexts_bind() {
    gives("mixed-context.rules", r"|- \x:Nat. \x:Bool. x : ?T", "Nat -> Bool -> Bool");
    refuted("mixed-context.rules", "x:Nat, X, x:Bool |- x : Nat", "x : Bool`, not");
    derived(
        "list-binder.rules",
        "b for c in fun (a, b) pair(c, pair(a, b)) gives fun (a, z) pair(b, pair(a, z))",
    );
    derived("list-binder.rules", "fun (a, b) pair(a, b) same fun (b, a) pair(b, a)");
    refuted(
        "list-binder.rules",
        "fun (a, b) a same fun (b, a) a",
        "needs `fun (a, b) a`, but found `fun (b, a) a`",
    );
    derived(
        "pattern-binder.rules",
        "b for c in fun <a, <b, d>>. pair(c, b) gives fun <a, <z, d>>. pair(b, z)",
    );
    gives("pattern-binder.rules", "0 for b in fun <a, b>. b gives ?t", "fun <a, b>. b");
    gives("quoted-names.rules", "Nat for a in 'a -> 'b gives ?T", "Nat -> 'b");
}

#[test]
fn a_substitution_for_several_names_is_simultaneous() {
    let step = "match 1 :: (fn z => x) :: nil with nil => 0 | x :: xs => xs ->";
    accepted("l1", &format!("{step} (fn z => x) :: nil by E-MatchCons {{}}"));
    refused(
        "l1",
        &format!("{step} (fn z => 1) :: nil by E-MatchCons {{}}"),
        "variable-capture",
        "would capture the `x`",
    );
    let rules = "sort x is name\nsort t ::= x | pair(t1, t2)\n  | [s]t  @ substitution s in t\nsort s ::= x := t, ...\n\
                 judgement s on t is t'  @ output t'\n\n--- S\ns on t is [s]t\n";
    gives(rules, "a := b, b := a on pair(a, b) is ?t", "pair(b, a)");
}

#[test]
fn any_fresh_name_will_do() {
    accepted("fresh-eigen.rules", "|- forall x. x = x by All-I { |- a = a by Refl {} }");
    let stale = "|- forall x. x = a by All-I { |- a = a by Refl {} }";
    refused("fresh-eigen.rules", stale, "side-condition", "`a fresh` does not hold");
    derived("verona", "<ref 1, {}> -> <k, {k = 1}>");
    refuted("verona", "<ref 1, {k = 0}> -> <k, {k = 1}>", "<l0, {k = 0, l0 = 1}>`, not");
}

#[test]
fn sets_are_equal_and_matched_in_any_order() {
    derived("set-head.rules", "p |- q, p");
    refuted("set-head.rules", "p |- q, r", "needs `A, D`, but found `q, r`");
    derived("set-split.rules", "q, p |- p * q");
    derived("set-split.rules", "r, q, p |- (p * r) * q");
    derived("set-split.rules", "?G |- p * q");
    refuted("set-split.rules", "r, q, p |- p * q", "needs `A`, but found `{}`");
    accepted("set-alpha.rules", "forall x. P(x) |- forall y. P(y) by Ax {}");
    refused(
        "set-alpha.rules",
        "forall x. P(y) |- forall y. P(y) by Ax {}",
        "rule-does-not-fit",
        "Ax cannot fit",
    );
}

const SETS: &str = "sort c ::= A | B | C\nsort S ::= c, ...  @ set  @ braced\njudgement c has S  @ output S\n\
                    judgement c lacks S\n\n--- Any  @ any c2\nc1 has {c2, c1}\n\nnot c has S\n--- Lacks\nc lacks S\n\n";

#[test]
fn an_unknown_in_a_set_may_be_any_item() {
    derived(&format!("{SETS}C has {{S, c2}}\n--- One\nc1 has {{c2}}\n"), "B has {A}");
    derived(SETS, "?c has {C}");
    derived(SETS, "C lacks {A, B}");
    refuted(SETS, "C lacks {C}", "C lacks {C}");
}

#[test]
fn a_side_condition_may_test_one_part_of_a_split_set() {
    let rules = "sort c ::= A | B\nsort S ::= c, ...  @ set  @ braced\njudgement c among S\n\n\
                 c in S1\n--- Left\nc among {S1, S2}\n";
    derived(rules, "B among {A, B}");
    refused(rules, "B among {A} by Left {}", "side-condition", "it needs `c in S1`");
}

#[test]
fn recursion_is_tabled_to_a_fixed_point() {
    derived("left-recursive.rules", "A ->* C");
    refuted("left-recursive.rules", "C ->* A", "`C ->* C`, not");
    derived("left-recursive.rules", "C avoids B");
    refused("left-recursive.rules", "A avoids B by safe {}", "side-condition", "`not A ->* B` does not hold");
    derived("exchange.rules", "a, b, c, d, e |- d");
    refuted("exchange.rules", "a, b, c, d, e |- z", "no rule fits `|- z`");
}

#[test]
fn a_goal_is_searched_beyond_its_first_answer() {
    derived("numerals.rules", "sum(succ(zero); ?b; succ(succ(zero)))");
    derived("numerals.rules", "sum(?a; ?a; succ(succ(zero)))");
    refuted("numerals.rules", "sum(succ(zero); ?b; zero)", "`sum(succ(zero); zero; succ(zero))`, not");
    derived("instance.rules", "All a. a -> a > Nat -> Nat");
    refuted("instance.rules", "All a. a -> a > Nat -> Nat -> Nat", "not `All a. a -> a > Nat -> Nat -> Nat`");
}

#[test]
fn what_search_cannot_rule_out_is_undecided() {
    refused("not-by-hand.rules", r"p /\ q misses p by Miss {}", "undecided", "could not be decided");
    let by_hand = "sort c ::= A | B\njudgement c ok\n\n--- A\nA ok\n\nA ok\n--- B  @ by hand\nB ok\n";
    undecided(by_hand, "B ok", "B might give one, and it can only be used by hand");
    accepted(by_hand, "B ok by B { A ok by A {} }");
    let liar = "sort c ::= A\njudgement c ok\n\nnot c ok\n--- Liar\nc ok\n";
    undecided(liar, "A ok", "depends on its own negation");
    refused(liar, "A ok by Liar {}", "undecided", "could not be decided");
}

#[test]
fn the_term_of_a_quantifier_rule_is_read_off_the_proof() {
    accepted("forall-elim.rules", "P(0) true by All-E { forall x. P(x) true by Given {} }");
    refused(
        "forall-elim.rules",
        "P(0) true by All-E { forall x. P(y) true by Given {} }",
        "wrong-result",
        "here, not `P(0)`",
    );
}

#[test]
fn a_malformed_term_is_refused_however_it_was_made() {
    refused("l1", "def $F = a=1;\n#a {$F, a=true} -> 1 by PrjRdV {}", "malformed-term", "`a` occurs twice");
    let unknown =
        "|- {a=1,?l=true} : {?l:int,a:bool} by T-Rcd { |- 1 : int by T-Int {}; |- true : bool by T-Bool {} }";
    refused("l1", unknown, "malformed-term", "`a` occurs twice");
    let rules = "sort l is name\nsort R ::= l, ...  @ distinct  @ braced\njudgement R plus l is R'  @ output R'\n\n\
                 --- Add\nR plus l is {R, l}\n";
    gives(rules, "{a} plus b is ?R", "{a, b}");
    refuted(rules, "{a} plus a is ?R", "`a` occurs twice");
    let environments = "x|->1 |- 1+2 =>> 3 by BOp+ { y|->7 |- 1 =>> 1 by BNum {}; 2 =>> 2 by BNum {} }";
    refused("l1+subst", environments, "wrong-context", "so it must be empty");
}

#[test]
fn what_is_printed_reads_back() {
    for (command, program) in [
        ("trace", "let a:ref int = ref 1 in let l0:ref int = ref 2 in !a + !l0"),
        ("eval", "let a:ref int = ref 1 in (fn l0:int => fn l1:int => !a + l0) 1"),
        ("type", "let x:ref int = ref 0 in (x := !x + !x * 2 + 1; x := !x + !x * 2 + 1)"),
    ] {
        accepted("verona", &derivo(&[command, "-s", "verona", "-f", "proof", "-e", program]).stdout);
    }
    accepted(
        "verona",
        "|- 1 : int by int {}\nl:ref int |- !l : int by deref { l:ref int |- l : ref int by loc {} }",
    );
    accepted("l1", &derivo(&["trace", "-f", "proof", "-e", "(fn x => x) (0 - 2) :: nil"]).stdout);
    let tree = with_system("contexts.rules", &["prove", "--ascii", "1 + (2 + []) context"], "");
    assert!(tree.stdout.contains("1 + (2 + []) context"), "{tree:?}");
}

#[test]
fn parentheses_may_be_a_construct() {
    accepted("parens.rules", "((ε)) M by M2 { (ε) M by M2 { ε M by M1 {} } }");
    refused("parens.rules", "((ε)) M by M1 {}", "rule-does-not-fit", "it is for `ε`");
}

#[test]
fn operators_that_do_not_mix_are_refused() {
    let output = prove("copl/While", "|- true || false && false evalto false");
    assert!(output.code == 2 && output.stderr.contains("`&&` cannot be mixed"), "{output:?}");
    derived("copl/While", "|- (true || false) && false evalto false");
}

#[test]
fn a_trace_goes_on_from_a_result_of_another_shape() {
    let output =
        with_system("two-configurations.rules", &["trace", "-f", "summary", "-e", "<inc; inc, 0>"], "");
    assert_eq!([output.get("steps"), output.get("result")], ["2", "2"]);
}

#[test]
fn a_step_in_a_wide_record_is_accepted() {
    let fields = String::from_iter((0..330).map(|index| format!("a{index} = 1, ")));
    accepted("l1", &derivo(&["trace", "-f", "proof", "-e", &format!("{{{fields}z = 1 + 1}}")]).stdout);
}

/// Were explaining exponential, these would not end.
#[test]
fn a_deep_failure_is_explained() {
    for (program, reason) in [
        (format!("1 / 0{}", " + 1".repeat(200)), "BS-Div needs `n2 != 0`"),
        (format!("let rec f(l) = 1 + f (tl l) * 2 - 1 in f [{}0]", "1, ".repeat(60)), "but found `nil`"),
    ] {
        let output = summary("eval", "l1", &program);
        assert!(output.get("status") == "stuck" && output.stderr.contains(reason), "{output:?}");
    }
}

#[test]
fn splitting_a_growing_set_counts_towards_the_budget() {
    let rules = "sort c ::= A | B\nsort S ::= c, ...  @ set  @ braced\njudgement S has c  @ output c  @ many\n\n\
                 S1 has c    {S2, c} has B\n--- Grow\n{S1, S2} has A\n\n--- Any  @ any c\nS has c\n";
    let output = with_system(rules, &["prove", "--limit", "20000", "-f", "summary", "{A} has ?c"], "");
    assert_eq!(output.get("status"), "ok");
}

#[test]
fn a_declaration_that_cannot_be_honoured_is_reported_at_every_use() {
    for (declarations, reason) in [
        ("sort e ::= 0 | f(e1, e2)  @ ending nil", "`@ ending` does nothing without `@ means`"),
        ("sort n is integer\nsort e ::= 0\n  | f(n, e)  @ binds n in e", "`@ binds` binds nothing here"),
        ("sort e ::= 0\n  | [e1/e2]e3  @ substitution e1 for e2 in e3", "this substitution replaces nothing"),
        ("sort e ::= 0\nsort G ::= e, ...  @ set  @ distinct", "a list is only one of"),
        ("sort x is name\nsort e ::= 0 | x\n  | f(x, e)  @ means e  @ binds x in e", "does nothing on sugar"),
    ] {
        let rules = format!("{declarations}\njudgement e ok\n\n--- Ok\ne ok\n");
        for output in [prove(&rules, "0 ok"), with_system(&rules, &["check", "-"], "0 ok by Ok {}")] {
            assert!(output.code == 0 && output.stderr.contains(reason), "{output:?}");
        }
    }
}
