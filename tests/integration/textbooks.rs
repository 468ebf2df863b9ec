//! The systems of TAPL and of Nielson and Nielson. Results are worked out from the books' rules.

use crate::common::usage::Usage;
use crate::common::{derivo, derivo_with_input, summary};

fn prove(system: &str, goal: &str) -> i32 {
    derivo(&["prove", "-s", system, "-f", "summary", goal]).code
}

/// Programs of `tapl/simple`, each with its type and its value.
const SIMPLE: [(&str, &str, &str); 9] = [
    ("if iszero (pred 1) then succ (pred (pred 0)) else 7", "Nat", "1"),
    ("if iszero 2 then true else false", "Bool", "false"),
    ("((lambda f:Nat -> Nat. f) (lambda n:Nat. succ n)) (pred 4)", "Nat", "4"),
    ("let u = unit as Unit in (((u as Unit) as Unit); \"ok\")", "String", "\"ok\""),
    ("{pred 1, {a=true, b=pred 3}}.2.b", "Nat", "2"),
    ("case <r=pred 5> as <l:Bool, r:Nat> of <l=b> ==> 0 | <r=n> ==> n", "Nat", "4"),
    (
        "letrec twice:Nat -> Nat = lambda n:Nat. if iszero n then 0 else succ (succ (twice (pred n))) in twice 2",
        "Nat",
        "4",
    ),
    ("fix ((lambda x:Nat. lambda y:Nat. x) 3)", "Nat", "3"),
    // The argument's `y` is not captured.
    ("(lambda y:Nat. (lambda x:Nat. lambda y:Bool. x) y true) 6", "Nat", "6"),
];

fn run_all(system: &str, programs: &[(&str, &str, &str)]) -> Usage {
    let mut usage = Usage::default();
    for (program, ty, value) in programs {
        usage.gives("type", &["-s", system], program, ty);
        usage.gives("trace", &["-s", system], program, value);
    }
    usage
}

#[test]
fn arithmetic_expressions() {
    let mut usage = run_all("tapl/arith", &SIMPLE[..2]);
    for (program, _, value) in &SIMPLE[..2] {
        usage.gives("eval", &["-s", "tapl/arith"], program, value);
    }
    usage.covers("tapl/arith", None);
    let stuck = summary("trace", "tapl/arith", "succ (if true then false else 0)");
    assert_eq!((stuck.get("status"), stuck.get("steps")), ("stuck", "1"));
}

#[test]
fn simple_types() {
    run_all("tapl/simple", &SIMPLE).covers("tapl/simple", None);
    for program in [
        "{0, 1}.3",
        "{0, 1}.0",
        "{a=0}.b",
        "<l=0> as <l:Bool>",
        "(0; 1)",
        "case <l=0> as <l:Nat, r:Nat> of <l=x> ==> x",
    ] {
        assert_eq!(summary("type", "tapl/simple", program).get("status"), "ill-typed", "{program}");
    }
}

#[test]
fn references() {
    let aliased = (
        "let r = ref (pred 6) in let s = r in ((lambda x:Ref Nat. x) s := succ (!s); !((lambda x:Ref Nat. x) r))",
        "Nat",
        "6",
    );
    let mut usage = run_all("tapl/ref", &[&SIMPLE[..], &[aliased]].concat());
    usage.proves("tapl/ref", "{} | loc0:Nat, loc1:Ref Nat |- {loc0 |-> 1, loc1 |-> loc0}");
    usage.covers("tapl/ref", None);
    assert_eq!(prove("tapl/ref", "{} | loc0:Bool |- {loc0 |-> 1}"), 1);
    assert_eq!(prove("tapl/ref", "{} | loc0:Nat, loc1:Nat |- {loc0 |-> 1}"), 1);
}

#[test]
fn reconstruction() {
    let usage = run_all(
        "tapl/recon",
        &[
            ("let id = (lambda y. y) (lambda x. x) in if id true then id 0 else pred 1", "Nat", "0"),
            ("(lambda x:X. iszero (succ x)) 0", "Bool", "false"),
            ("(lambda f. if true then f else f) (lambda n:Nat. false) (pred 0)", "Bool", "false"),
            ("if iszero (pred 1) then succ (pred (pred 0)) else 7", "Nat", "1"),
            ("if false then 0 else 1", "Nat", "1"),
        ],
    );
    usage.covers("tapl/recon", None);
    for program in [
        "lambda x. x x",
        "(lambda id. if id true then id 0 else 1) (lambda x. x)",
        "let unused = succ true in 0",
    ] {
        assert_eq!(summary("type", "tapl/recon", program).get("status"), "ill-typed", "{program}");
    }
    let constraints =
        derivo(&["view", "constraints", "-s", "tapl/recon", "-f", "summary", "-e", "lambda f:F. succ (f 0)"]);
    assert_eq!(constraints.get("result"), "{F = Nat -> X1, X1 = Nat}");
}

#[test]
fn a_name_that_two_premises_pick_is_not_fresh() {
    let check = |second: &str| {
        let proof = format!(
            "system tapl/recon
             |- (\\a. a) (\\b. b) : Z | {{X -> X = ({second} -> {second}) -> Z}} by CT-App {{
               |- \\a. a : X -> X | {{}} by CT-AbsInf {{ a:X |- a : X | {{}} by CT-Var {{}} }};
               |- \\b. b : {second} -> {second} | {{}} by CT-AbsInf {{ b:{second} |- b : {second} | {{}} by CT-Var {{}} }}
             }}"
        );
        derivo_with_input(&["check", "-"], proof.as_bytes())
    };
    assert_eq!(check("Y").code, 0, "{:?}", check("Y"));
    for reused in ["X", "Z"] {
        let output = check(reused);
        assert!(output.code == 1 && (output.stdout + &output.stderr).contains("fresh"), "{reused}");
    }
}

#[test]
fn system_f() {
    let usage = run_all(
        "tapl/f",
        &[
            (
                "((lambda Y. lambda X. lambda f:X -> X. lambda a:X. f (f a)) [Bool]) [Nat] (lambda n:Nat. succ n) 0",
                "Nat",
                "2",
            ),
            (
                "let {C, c} = {*Nat, {new=pred 2, get=lambda i:Nat. i}} as {Some C, {new:C, get:C -> Nat}} in c.get c.new",
                "Nat",
                "1",
            ),
        ],
    );
    usage.covers("tapl/f", Some("tapl/simple"));
    let package = "{*Nat, 0} as {Some X, X}";
    for body in ["x", "succ x", "lambda y:X. 0", "let {X, y} = p in (lambda z:X. 0) x"] {
        let program = format!("let p = {package} in let {{X, x}} = p in {body}");
        assert_eq!(summary("type", "tapl/f", &program).get("status"), "ill-typed", "{program}");
    }
    assert_eq!(prove("tapl/f", "X, x:X |- lambda X. x : All Y. X"), 0);
    assert_eq!(prove("tapl/f", "X, x:X |- lambda X. x : All X. X"), 1);
}

#[test]
fn bounded_quantification() {
    let programs = [
        (
            "((lambda Y. lambda X<:{a:Nat}. lambda x:X. {o=x, n=succ x.a}) [Bool]) [{b:Bool, a:Nat}] {a=pred 1, b=true}",
            "{o:{b:Bool, a:Nat}, n:Nat}",
            "{o={a=0, b=true}, n=1}",
        ),
        (
            "if iszero (pred 2) then {a=0, b=true} else {b=false, c=0, a=true}",
            "{a:Top, b:Bool}",
            "{b=false, c=0, a=true}",
        ),
        ("(lambda f:{a:Nat, b:Nat} -> Top. 0) (lambda r:{b:Nat}. r.b)", "Nat", "0"),
        ("(lambda f:All X. X -> Top. 0) (lambda X. lambda x:X. x)", "Nat", "0"),
    ];
    let mut usage = run_all("tapl/fsub", &programs);
    for (program, ty, _) in programs {
        usage.proves("tapl/fsub", &format!("|- {program} : {ty}"));
    }
    for turnstile in ["|-", "|>"] {
        usage.proves("tapl/fsub", &format!("X<:Nat, Y<:X {turnstile} {{a:Y, b:Y}} <: {{b:Y, a:Nat}}"));
        // The kernel rule wants equal bounds.
        assert_eq!(prove("tapl/fsub", &format!("{turnstile} All X<:Top. X <: All X<:Nat. X")), 1);
        assert_eq!(prove("tapl/fsub", &format!("{turnstile} Nat -> Nat <: Top -> Nat")), 1);
        assert_eq!(prove("tapl/fsub", &format!("{turnstile} {{a:Nat}} <: {{a:Nat, b:Top}}")), 1);
    }
    usage.covers("tapl/fsub", Some("tapl/simple"));
    for (left, right, join) in [
        ("{a:Nat} -> Nat", "{b:Nat} -> Bool", "{b:Nat, a:Nat} -> Top"),
        ("Nat -> Nat", "Bool -> Nat", "Top"),
        ("All Z. {a:Z, b:Z}", "All W. {b:W, c:W}", "All Z. {b:Z}"),
        ("X", "{b:Nat, c:Nat}", "{b:Nat}"),
        ("{b:Nat, c:Nat}", "X", "{b:Nat}"),
        ("X", "{a:Top}", "{a:Top}"),
        ("{a:Top}", "X", "{a:Top}"),
        ("{f:{a:Nat}} -> Nat", "{f:{b:Nat}} -> Nat", "{f:{b:Nat, a:Nat}} -> Nat"),
        ("(Nat -> {a:Nat}) -> Nat", "(Bool -> {b:Nat}) -> Nat", "(Top -> {b:Nat, a:Nat}) -> Nat"),
        ("(All Z. {a:Z}) -> Nat", "(All Z. {b:Z}) -> Nat", "(All Z. {b:Z, a:Z}) -> Nat"),
        ("Top -> Nat", "Nat -> Bool", "Nat -> Top"),
        ("Nat -> Nat", "Top -> Bool", "Nat -> Top"),
    ] {
        let goal = format!("X<:{{a:Nat, b:Nat}}, s:{left}, t:{right} |> if true then s else t : {join}");
        assert_eq!(prove("tapl/fsub", &goal), 0, "{goal}");
    }
}

#[test]
fn the_sound_systems_pass_their_tests() {
    for system in ["arith", "simple", "ref", "recon", "f", "fsub"] {
        let output = derivo(&["test", "-s", &format!("tapl/{system}"), "--count", "40", "--seed", "1"]);
        assert!(
            output.code == 0 && !output.stdout.contains("preservation: not tested"),
            "{system}: {output:?}"
        );
    }
}

#[test]
fn while_programs() {
    let mut usage = Usage::default();
    for (program, state) in [
        ("y := 1; while not (x = 1) do (y := y * x; x := x - 1)", "{x = 1, y = 6}"),
        ("if 1 <= x and true then y := z + 1 else skip", "{x = 3, y = 1}"),
        ("(if x <= 1 and true then y := 1 else skip); if true and false then x := 0 else skip", "{x = 3}"),
    ] {
        for command in ["eval", "trace"] {
            let facts = usage.runs(&[command, "-s", "nielson/while", "--store", "x = 3", "-e", program]);
            assert_eq!(facts["store"], state, "{command} {program}");
        }
    }
    usage.covers("nielson/while", None);
    let finals = |system: &str, program: &str| {
        let output = summary("graph", system, program);
        let mut finals = Vec::from_iter(output.all("final").into_iter().map(String::from));
        finals.sort();
        finals
    };
    assert_eq!(finals("nielson/while+or", "x := 1 or (x := 2; x := x + 2)"), ["{x = 1}", "{x = 4}"]);
    for program in ["x := 1 par (x := 2; x := x + 2)", "(x := 2; x := x + 2) par x := 1"] {
        assert_eq!(finals("nielson/while+par", program), ["{x = 1}", "{x = 3}", "{x = 4}"]);
    }
    for (value, code) in [(1, 0), (2, 0), (3, 1)] {
        assert_eq!(prove("nielson/while+or", &format!("<x := 1 or x := 2, {{}}> -> {{x = {value}}}")), code);
    }
}

#[test]
fn functions_show_their_working_on_request() {
    let tree = |flags: &[&str]| {
        derivo(
            &[
                &[
                    "eval",
                    "-s",
                    "nielson/while",
                    "--ascii",
                    "--no-fit",
                    "--store",
                    "x = 5",
                    "-e",
                    "y := x * (x - 1)",
                ],
                flags,
            ]
            .concat(),
        )
        .stdout
    };
    assert!(tree(&[]).contains("= 20") && !tree(&[]).contains("A[[x - 1]]"), "{}", tree(&[]));
    assert!(tree(&["--working"]).contains("A[[x - 1]]{x = 5} = 4"), "{}", tree(&["--working"]));
}

#[test]
fn hoare_triples() {
    let mut usage = Usage::default();
    usage.proves("nielson/hoare", "{x = 1} x := x + 1; y := x {y = 2}");
    usage.proves("nielson/hoare", "{true} if x <= y then m := y else (m := x; skip) {x <= m and y <= m}");
    usage.proves("nielson/hoare", "{x <= 3} while x < 3 do x := x + 1 {not x < 3 and x <= 3}");
    usage.covers("nielson/hoare", None);
    let false_one = derivo(&["prove", "-s", "nielson/hoare", "{0 <= x} x := x - 1 {0 <= x}"]);
    assert!(false_one.code == 1 && false_one.stderr.contains("false where x = 0"), "{false_one:?}");
    let check = |before: &str| {
        let proof = format!(
            "system nielson/hoare\n{{{before}}} skip {{0 <= x * x}} by cons_p {{ {{0 <= x * x}} skip {{0 <= x * x}} by skip_p {{}} }}"
        );
        let output = derivo_with_input(&["check", "-f", "json", "-"], proof.as_bytes());
        (output.code, output.stdout.contains("\"conditional\""))
    };
    assert_eq!([check("1 <= x * x"), check("true")], [(0, false), (1, true)]);
}
