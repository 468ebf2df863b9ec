//! `l1+maybe` and `l1+ref`, alone and with the other variants. The results were worked out from the rules.

use crate::common::usage::{Usage, sheet};
use crate::common::{derivo, summary};

/// Programs of plain L1, each with its type and its value.
const PLAIN: [(&str, &str, &str); 10] = [
    ("(1 + 2) * (9 - 2) / 4", "int", "5"),
    (
        "1 < 2 and 2 <= 2 and 2 >= 2 and 3 > 2 and 1 = 1 and 1 != 2 and true = true and true != false",
        "bool",
        "true",
    ),
    (
        "not (2 < 2 or 3 <= 2 or 1 >= 2 or 2 > 2 or 1 = 2 or 1 != 1 or true = false or true != true)",
        "bool",
        "true",
    ),
    (
        "let rec f(n) = if n = 0 then 1 else n * f (n - 1) in let y = f 2 in (fn a => fn b => a - b) y (0 + 5)",
        "int",
        "-3",
    ),
    ("fst (snd (1 + 1, (2 + 2, 0)))", "int", "4"),
    ("#b {a = 1, b = 1 + 1}", "int", "2"),
    ("hd (tl [1 + 1, 2 + 2])", "int", "4"),
    ("(isempty (tl [1]), isempty [1])", "bool * bool", "(true, false)"),
    ("match tl [1, 2] with nil => 0 | x :: xs => match xs with nil => x | y :: ys => 0", "int", "2"),
    ("let rec f = (fn f => f + 1) in f 1", "int", "2"),
];
/// The places from which an exception leaves.
const PLAIN_PLACES: &str = "_ + 1 # 1 + _ # not _ # if _ then 1 else 2 # _ 1 # (_, 1) # (1, _) # fst _ # snd _ # {a = 1, b = _, c = 1} \
    # #a _ # _ :: nil # 1 :: _ # hd _ # tl _ # isempty _ # match _ with nil => 1 | x :: xs => 2";
const STRICT_PLACES: &str = "(fn x => 1) _ # let x = _ in 1 # raise _";

const MAYBE: [(&str, &str, &str); 4] = [
    ("match Just (9 div 2) with Nothing => 0 | Just n => n |> fn m => m + 1", "int", "5"),
    ("match nothing: maybe bool with just x => x | nothing => false", "bool", "false"),
    ("match Left (1 + 1) with left x => x * 3 | right y => if y then 1 else 0", "int", "6"),
    ("match right (1 < 2) with Right y => just y | Left x => just (x = 0)", "maybe bool", "just true"),
];
const MAYBE_PLACES: &str = "just _ # left _ # right _ # match _ with nothing => 1 | just x => 2 # match _ with left x => 1 | right y => 2";

const REF: [(&str, &str, &str); 5] = [
    ("let r = new (ref (1 + 1)) in !r := !!r + 5; !!r", "int", "7"),
    ("let i: int ref = new 0 in while !i < 3 do i := !i + 1; skip; !i", "int", "3"),
    ("let c = new 1 in {a = (c := !c * 2; !c), b = (c := !c + 1; !c)}", "{a: int, b: int}", "{a = 2, b = 3}"),
    ("let c = new 1 in try c := 2; raise 10 with fn n => n + !c", "int", "12"),
    ("let f = new (fn n => 0) in f := (fn n => if n = 0 then 0 else 2 + !f (n - 1)); !f 3", "int", "6"),
];
const REF_PLACES: &str = "_ := 1 # new 1 := _ # !_ # new _ # _; 1 # while _ do () # while true do _";

fn run(usage: &mut Usage, system: &str, programs: &[(&str, &str, &str)]) {
    for (program, of_type, value) in programs {
        usage.gives("type", &["-s", system], program, of_type);
        usage.gives("eval trace", &["-s", system], program, value);
    }
}

fn raise(usage: &mut Usage, system: &str, places: &str, exception: &str) {
    for place in places.split(" # ") {
        usage.gives("eval trace", &["-s", system], &place.replace('_', &format!("({exception})")), exception);
    }
}

#[test]
fn every_rule_of_maybe() {
    for (system, base) in [("l1+maybe", "l1"), ("l1+maybe+subst", "l1+subst"), ("l1+maybe+ref", "l1+ref")] {
        let mut usage = Usage::default();
        run(&mut usage, system, &MAYBE);
        raise(&mut usage, system, MAYBE_PLACES, "raise 7");
        usage.covers(system, Some(base));
    }
    for system in ["l1+maybe+ref+subst", "l1+maybe+cbn", "l1+maybe+dynamic"] {
        run(&mut Usage::default(), system, &MAYBE);
    }
}

#[test]
fn every_rule_of_ref() {
    let mut usage = Usage::default();
    run(&mut usage, "l1+ref", &[&PLAIN[..], &REF].concat());
    raise(&mut usage, "l1+ref", &[PLAIN_PLACES, STRICT_PLACES, REF_PLACES].join(" # "), "raise 7");
    run(&mut usage, "l1+ref", &[("try 1 + 1 with fn n => raise (n + 1)", "int", "2")]);
    usage.gives("trace", &["-s", "l1+ref"], "raise (1 + 1)", "raise 2");
    let stored = ["-s", "l1+ref", "--store", "a = 1"];
    usage.gives("type", &stored, "a", "ref int");
    for facts in usage.gives("eval trace", &stored, "a := 2; raise 0; a := 3", "raise 0") {
        assert_eq!(facts["store"], "{a = 2}");
    }
    usage.covers("l1+ref", None);
}

#[test]
fn ref_with_each_other_variant() {
    let mut usage = Usage::default();
    let mut gives = |commands, variants: &str, program, result| {
        usage.gives(commands, &["-s", &format!("l1+ref+{variants}")], program, result);
    };
    // By name, each use of `x` makes a location of its own.
    for variants in ["cbn", "cbn+subst", "cbn+dynamic"] {
        gives("eval trace", variants, "let x = new 1 in x := 2; !x", "1");
        gives("eval trace", variants, "let rec f(x) = 5 in (fn y => f (raise 1)) (raise 2)", "5");
    }
    let scope = "let x = new 2 in let rec f(y) = !x + y in let x = new 5 in (fn z => f z) 10";
    gives("eval", "dynamic", scope, "15");
    gives("eval", "subst", scope, "12");
    gives("eval", "subst", "let rec f = (fn f => !f) in match [new 3] with nil => 0 | x :: xs => f x", "3");
    for (program, raised) in [("!(new 1) / 0", "raise 0"), ("hd nil", "raise 1"), ("tl nil", "raise 1")] {
        gives("eval trace", "safe", program, raised);
        gives("eval trace", "safe+plain-raise", program, "raise");
    }
    gives("eval trace", "plain-raise", "let c = new 1 in (try c := 2; raise with !c) + (try 3 with 0)", "5");
    gives("type", "plain-raise", "try raise with ()", "unit");
    for variant in ["cbn", "dynamic", "safe", "plain-raise"] {
        let base = if variant == "plain-raise" { "l1+ref+safe" } else { "l1+ref" };
        usage.covers(&format!("l1+ref+{variant}"), Some(base));
    }
}

/// `+ref` repeats the rules of the files before it, so it must follow when they change.
#[test]
fn ref_has_the_rules_of_the_system_that_it_is_added_to() {
    let added = &sheet("l1+ref") - &sheet("l1");
    for variants in ["", "+cbn", "+dynamic", "+cbn+dynamic", "+maybe", "+plain-raise+safe", "+cbn+subst"] {
        let without = sheet(&format!("l1{variants}"));
        assert_eq!(sheet(&format!("l1{variants}+ref")), &without | &added, "{variants}");
    }
}

#[test]
fn what_is_ill_typed() {
    let programs = [
        "just 1 = just 1",
        "1 |> 2",
        "match left 1 with nothing => 0 | just x => x",
        "1; 2",
        "new 1 := true",
    ];
    for program in programs {
        assert_eq!(summary("type", "l1+maybe+ref", program).get("status"), "ill-typed", "{program}");
    }
}

#[test]
fn they_are_sound() {
    let output = derivo(&["test", "-s", "l1+maybe+ref+safe", "--count", "60", "-f", "summary"]);
    for theorem in ["progress", "preservation", "determinism", "agreement"] {
        assert_eq!(output.get(theorem), "no counterexample found", "{output:?}");
    }
}
