//! Hazel through the command line. The rules' coverage is tested in `src/properties`.

use crate::common::{Output, derivo, derivo_with_input, summary};

const NAT: &str = "mu n. +{Z, S(n)}";
const OMEGA: &str = r"(\x:?. x(x))(\x:?. x(x))";

fn with_nat(program: &str) -> String {
    format!("type Nat = {NAT} in {program}")
}

fn run(command: &str, system: &str, program: &str) -> Output {
    summary(command, system, &with_nat(program))
}

fn prove(system: &str, goal: &str) -> Output {
    derivo(&["prove", "-s", system, "-f", "summary", goal])
}

#[test]
fn typed_programs_run_to_a_final_form() {
    let unfolded = format!("+{{Z, S({NAT})}}");
    let zero = format!("inj[Z]^{unfolded}");
    let one = format!("roll^({NAT})(inj[S]^{unfolded}(roll^({NAT})({zero})))");
    let failed = format!(r"(\x:?. x)<? -> ? => ? =/=> mu ?. ?><mu ?. ? => {NAT}>");
    for (program, t, last, form) in [
        ("roll(inj[S](roll(inj[Z]))) : Nat", NAT, &*one, "val"),
        ("unroll(roll(inj[Z]) : Nat)", &unfolded, &zero, "val"),
        (r"(\x:Nat. x)(?)", NAT, "?^u1[]", "indet"),
        (r"((\x:?. x) : ?) : Nat", NAT, &failed, "indet"),
        (r"(\x:+{A}. ?)(inj[A])", "?", "?^u1[x |-> inj[A]^+{A}]", "indet"),
        ("inj[A] : ?", "?", "(inj[A]^+{A})<+{A} => ?>", "boxedval"),
        // The argument reaches the hole's substitution, but not the variable that was unbound.
        (r"(\f:?. \x:?. f)((|x|))(?)", "?", "(|free x|)^u1[]", "indet"),
    ] {
        assert_eq!(run("type", "hazel", program).get("result"), t);
        for output in ["eval", "trace"].map(|command| run(command, "hazel", program)) {
            assert_eq!((output.code, output.get("result")), (0, last), "{program}");
        }
        assert_eq!(prove("hazel", &format!("{last} {form}")).code, 0, "{last}");
    }
}

#[test]
fn a_bad_tag_is_ill_typed_until_it_is_marked() {
    let program = "roll(inj[Q]) : Nat";
    for output in ["type", "trace"].map(|command| run(command, "hazel", program)) {
        assert_eq!((output.code, output.get("status")), (1, "ill-typed"));
        assert!(output.stderr.contains("1:37: ill-typed: AInj"), "{}", output.stderr);
    }
    assert_eq!(run("type", "hazel+mark", program).get("result"), NAT);
    assert_eq!(run("trace", "hazel+mark", program).get("status"), "ok");
    let json = derivo(&["type", "-s", "hazel+mark", "-f", "json", "-e", &with_nat(program)]).stdout;
    assert!(json.contains("\"AInjBadTag\""), "{json}");
}

#[test]
fn omega_has_a_type_and_never_ends_unless_it_is_lazily_dropped() {
    assert_eq!(run("type", "hazel", OMEGA).get("result"), "?");
    let dropped = format!(r"(\y:?. (inj[A] : +{{A}}))({OMEGA})");
    for program in [OMEGA, &dropped] {
        for output in ["eval", "trace"].map(|command| run(command, "hazel", program)) {
            assert_eq!((output.code, output.get("status")), (3, "limit"));
        }
    }
    assert_eq!(run("trace", "hazel+lazy", &dropped).get("result"), "inj[A]^+{A}");
}

#[test]
fn marking_puts_each_error_in_one_hole() {
    for (term, marked) in [
        ("x", "(|x|)"),
        ("(|x|>)", "(|x|)"),
        (r"\x:? -> +{A(b), B((|c|))}. x", r"\x:(|b|). x"),
        ("? : mu a. a -> (|a|)", "? : (|a|)"),
        ("(inj[A] : +{A})(y)", "(|inj[A] : +{A}|>)((|y|))"),
        (r"unroll(\x:?. x)", r"unroll((|\x:?. x|>))"),
        (r"(|\x:?. x|>)(?)", r"(|\x:?. x|)(?)"),
        ("(|roll(y)|)", "(|roll((|y|))|)"),
        ("roll(inj[A]) : +{A}", "(|roll(inj[A])|) : +{A}"),
        ("inj[A](inj[B]) : +{A}", "(|inj[A](inj[B])|) : +{A}"),
        ("inj[A] : +{A(?)}", "(|inj[A]|) : +{A(?)}"),
        ("inj[(|A|)](y) : +{A}", "inj[(|A|)]((|y|)) : +{A}"),
        (r"(\x:?. x) : +{A}", r"(|\x:?. x|) : +{A}"),
    ] {
        assert_eq!(prove("hazel+mark", &format!("|- {term} ~~> ?e => ?t")).get("result"), marked);
    }
}

#[test]
fn prove_reaches_the_other_judgements() {
    for (goal, code) in [
        ("? ~ a", 0),
        ("|- a valid", 1),
        ("mu a. +{A(a), B} ~ mu b. +{B, A(b)}", 0),
        ("mu a. +{A(a), B} ~ mu b. +{B, A(?)}", 0),
        ("+{A} ~ +{A, B}", 1),
        ("+{A} ~ +{A(?)}", 1),
        ("mu a. mu b. a ~ mu a. mu b. b", 1),
        ("mu a. mu ?. a ~ mu a. mu a. a", 1),
        ("mu a. mu a. a ~ mu a. mu ?. a", 1),
        ("mu a. ? |>ground mu ?. ?", 0),
        ("+{A(?), B} |>ground ?t", 1),
        ("x : +{A} |- ?^u1 <= ? -> ? ~> ?^u1[x |-> x] : ? -> ? -| u1 :: (? -> ?)[x : +{A}]", 0),
        ("u1 :: ?[x : +{A}]; |- ?^u1[x |-> inj[A]^+{A}] : ?", 0),
        ("u1 :: ?[x : +{A}]; |- ?^u1[x |-> inj[B]^+{B}] : ?", 1),
        (r"(\x:?. x)(unroll(y)) = (\x:?. x)(unroll(o)){y}", 0),
        ("f(y) = f(o){y}", 1),
    ] {
        assert_eq!(prove("hazel", goal).code, code, "{goal}");
    }
}

#[test]
fn holes_are_numbered_in_order_of_appearance() {
    assert_eq!(run("eval", "hazel+mark", "(|?|)(y)").get("result"), "(|?^u2[]|)^u1[]((|free y|)^u3[])");
}

#[test]
fn a_repeated_tag_is_a_syntax_error() {
    let output = summary("type", "hazel", "? : +{A, A(?)}");
    assert_eq!(output.code, 2);
    assert!(output.stderr.contains("1:10: `A` is given twice"), "{}", output.stderr);
}

#[test]
fn written_proofs_pass_the_checker() {
    let program = with_nat(r"(\n:Nat. (unroll(n) : ?)(?))(roll(inj[Z]))");
    for (command, system) in [("type", "hazel"), ("eval", "hazel"), ("trace", "hazel+lazy+mark")] {
        let proof = derivo(&[command, "-s", system, "-f", "proof", "-e", &program]).stdout;
        assert_eq!(derivo_with_input(&["check", "-"], proof.as_bytes()).code, 0, "{proof}");
    }
}
