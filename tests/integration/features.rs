//! Schemes, evaluation contexts, multisets and entailments, in search and in written proofs.

use crate::common::{derivo, derivo_with_input, summary};

fn check(system: &str, proof: &str) -> i32 {
    derivo_with_input(&["check", "-s", system, "-"], proof.as_bytes()).code
}

fn prove(system: &str, goal: &str) -> i32 {
    derivo(&["prove", "-s", system, "-f", "summary", goal]).code
}

#[test]
fn format_2_opens() {
    let run =
        |command| summary(command, "tests/fixtures/rules-2/language.rules", "let i = \\x. x in i i 1 + 2");
    assert_eq!((run("type").get("result"), run("trace").get("result")), ("int", "3"));
    assert_eq!(prove("tests/fixtures/rules-2/language.rules", "fv(\\x. x y + z) = {z, y}"), 0);
}

#[test]
fn search_generalises_what_the_context_lacks() {
    for (system, program, result) in [
        ("l1+poly", "let k = fn a => fn b => a in (k 1 true, k false nil)", Some("int * bool")),
        (
            "l1+poly",
            "let rec len = fn l => match l with nil => 0 | h :: t => 1 + len t in len (1 :: nil) + len (true :: nil)",
            Some("int"),
        ),
        ("l1+poly", "fn x => let f = fn y => x in (f 1 + 1, f true)", Some("int -> int * int")),
        ("l1+poly", "fn x => let y = x in (y + 1, if y then 1 else 2)", None),
        ("l1+poly", "let rec f = fn x => (f 1, f true) in 0", None),
        ("l1+poly", "let eq = fn a => fn b => a = b in eq (fn x => x) (fn x => x)", None),
        ("l1+poly+ref", "let id = fn x => x in (id 1, id true)", Some("int * bool")),
        ("l1+poly+ref", "let r = new (fn x => x) in r := (fn n => n + 1); (!r) true", None),
    ] {
        let output = summary("type", system, program);
        assert_eq!(
            (output.code, output.all("result").first().copied()),
            (i32::from(result.is_none()), result),
            "{program}"
        );
    }
}

#[test]
fn by_hand_any_sound_generalising_passes() {
    let proof = |context: &str, scheme: &str| {
        let more = if context.is_empty() { "" } else { ", " };
        format!(
            "{context} |- let k = fun x -> fun y -> x in 1 : int by T-Let {{
               {context} |- fun x -> fun y -> x : 'a -> 'b -> 'a by T-Fun {{
                 {context}{more}x : 'a |- fun y -> x : 'b -> 'a by T-Fun {{
                   {context}{more}x : 'a, y : 'b |- x : 'a by T-Var {{}} }} }};
               {context}{more}k : {scheme} |- 1 : int by T-Int {{}} }}"
        )
        .replace("T-Fun", "T-Abs")
    };
    for (context, scheme, code) in [
        ("", "'a 'b.'a -> 'b -> 'a", 0),
        ("", "'q 'p.'p -> 'q -> 'p", 0),
        ("", "'b.'a -> 'b -> 'a", 0),
        ("", "'a -> 'b -> 'a", 0),
        ("z : 'a", "'b.'a -> 'b -> 'a", 0),
        ("z : 'a", "'a 'b.'a -> 'b -> 'a", 1),
        ("z : 'a", "'c 'b.'c -> 'b -> 'c", 1),
        ("", "'a 'b 'c.'a -> 'b -> 'c", 1),
        ("", "'a.'a -> 'a -> 'a", 1),
        ("", "'c.'c -> 'b -> 'a", 1),
    ] {
        assert_eq!(check("copl/PolyTypingML4", &proof(context, scheme)), code, "{context} / {scheme}");
    }
    for (instance, code) in [("int -> int", 0), ("'z list -> 'z list", 0), ("int -> bool", 1)] {
        assert_eq!(
            check("copl/PolyTypingML4", &format!("f : 'a.'a -> 'a |- f : {instance} by T-Var {{}}")),
            code
        );
    }
}

#[test]
fn a_step_is_taken_only_in_an_evaluation_context() {
    let system = "samples/own/callcc.rules";
    assert_eq!(derivo(&["trace", "-f", "summary", "samples/own/escape.callcc"]).get("result"), "6");
    assert_eq!(summary("trace", system, "1 + callcc (\\k. 10)").get("result"), "11");
    for (step, code) in [
        ("1 + (2 + 3) -> 1 + 5 by Plus {}", 0),
        ("(1 + 2) + (3 + 4) -> 3 + (3 + 4) by Plus {}", 0),
        ("(1 + 2) + (3 + 4) -> (1 + 2) + 7 by Plus {}", 1),
        ("\\x. 1 + 2 -> \\x. 3 by Plus {}", 1),
        ("1 + (2 + 3) -> 2 + 5 by Plus {}", 1),
        ("callcc 1 + y -> 1 (\\z. abort (z + y)) + y by CallCC {}", 0),
        ("callcc 1 + y -> 1 (\\y. abort (y + y)) + y by CallCC {}", 1),
    ] {
        assert_eq!(check(system, step), code, "{step}");
    }
}

#[test]
fn a_multiset_is_shared_out() {
    for (program, code) in [
        ("\\p:A * B. let (a, b) = p in (b, a)", 0),
        ("\\f:A -o B. \\a:A. f a", 0),
        ("\\a:A. (a, a)", 1),
        ("\\a:A. \\b:B. a", 1),
    ] {
        assert_eq!(summary("type", "samples/own/linear.rules", program).code, code, "{program}");
    }
    let lk = "samples/own/lk.rules";
    assert_eq!(derivo(&["check", "samples/own/drinker.proof"]).code, 0);
    for goal in [
        "|- ((p -> q) -> p) -> p",
        "~(p /\\ q) |- ~p \\/ ~q",
        "p \\/ q |- q /\\ q, p",
        "exists x. p(x) /\\ q |- forall y. q",
    ] {
        assert_eq!(prove(lk, goal), 0, "{goal}");
    }
    for (proof, code) in [
        ("forall x. p(x) |- p(f(y)) by ForallL { p(f(y)) |- p(f(y)) by Axiom {} }", 0),
        ("p |- p by ContractL { p, p |- p by WeakenL { p |- p by Axiom {} } }", 0),
        ("p |- q, p by WeakenR { p |- p by Cut { p |- p by Axiom {}; p |- p by Axiom {} } }", 0),
        ("p |- p by ContractL { p |- p by Axiom {} }", 1),
        ("p(x) |- forall x. p(x) by ForallR { p(x) |- p(x) by Axiom {} }", 1),
    ] {
        assert_eq!(check(lk, proof), code, "{proof}");
    }
}

#[test]
fn entailments_agree_with_trying_every_small_state() {
    let mut seed = 17u64;
    let mut below = |bound: u64| {
        seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        ((seed >> 33) % bound) as i64
    };
    let (mut proved, mut refuted) = (0, 0);
    for _ in 0..40 {
        // Each says that `a * x + b * y <= c`, or that they are equal.
        let atoms = [(); 3].map(|()| ([below(5) - 2, below(3) - 1, below(7) - 3], below(4) == 0));
        let text = atoms.map(|([a, b, c], is_equal)| {
            format!("({a}) * x + ({b}) * y {} ({c})", if is_equal { "=" } else { "<=" })
        });
        let is_valid = (-40..=40).flat_map(|x| (-40..=40).map(move |y| (x, y))).all(|(x, y)| {
            let [p, q, r] = atoms
                .map(|([a, b, c], is_equal)| if is_equal { a * x + b * y == c } else { a * x + b * y <= c });
            !(p && q) || r
        });
        let goal = format!("{{{} and {}}} skip {{{}}}", text[0], text[1], text[2]);
        let output = derivo(&["prove", "-s", "nielson/hoare", "-f", "summary", &goal]);
        let is_refuted = output.stderr.contains("which is false");
        assert!(
            output.code != 2 && if is_valid { !is_refuted } else { output.code != 0 },
            "{goal}: {output:?}"
        );
        (proved, refuted) = (proved + i32::from(output.code == 0), refuted + i32::from(is_refuted));
    }
    assert!(proved >= 3 && proved + refuted >= 38, "{proved} proved and {refuted} refuted");
}

#[test]
fn a_record_steps_without_trying_each_field() {
    let fields = Vec::from_iter((0..60).map(|index| format!("f{index}=pred 1")));
    let program = format!("{{{}}}", fields.join(", "));
    // One step that tried each field in turn would take over 59 rule applications.
    let last = program.replacen("pred 1", "0", 59);
    let output =
        derivo(&["prove", "-s", "tapl/simple", "-f", "summary", "--limit", "20", &format!("{last} -> ?t")]);
    assert_eq!(output.get("result"), program.replace("pred 1", "0"));
}

#[test]
fn featherweight_java() {
    let classes = std::fs::read_to_string("samples/own/pair.fj").unwrap();
    let classes = classes.trim_end().rsplit_once('\n').unwrap().0;
    let run = |command, rest: &str| summary(command, "samples/own/fj.rules", &format!("{classes}\n{rest}"));
    for (rest, ty, end) in [
        ("new Pair(new A(), new B()).setfst(new B())", "Pair", "new Pair(new B(), new B())"),
        ("new Pair(new A(), new B()).fst", "Object", "new A()"),
        ("((Pair)new Pair(new A(), new Pair(new A(), new B())).snd).snd", "Object", "new B()"),
        ("(A)(Object)new B()", "A", "(A)new B()"),
    ] {
        assert_eq!((run("type", rest).get("result"), run("trace", rest).get("result")), (ty, end), "{rest}");
    }
    let bad =
        run("type", "class Bad extends Object { Bad() { super(); } A get() { return new B(); } } new A()");
    assert!(bad.code == 1 && bad.stderr.contains("`B` is not a subtype of `A`"), "{bad:?}");
    let short = run("type", "new Pair(new A())");
    assert!(short.code == 1 && short.stderr.contains("two lists of one length"), "{short:?}");
}

#[test]
fn a_view_repeats_a_premise() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("all.rules");
    let rules = "format 2\nsort n is integer\nsort ns ::= n, ...\nsort P ::= [ns]\njudgement n small\njudgement P ok\n\
        view type\n  program [n, ...]\n  given n small ...\n  goal [n, ...] ok\n\nn < 5\n--- Small\nn small\n\n--- Ok\nP ok\n";
    std::fs::write(&path, rules).unwrap();
    assert_eq!(
        ["[1, 2]", "[]", "[1, 7]"].map(|program| summary("type", path.to_str().unwrap(), program).code),
        [0, 0, 1]
    );
}
