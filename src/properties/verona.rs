//! The Verona languages' theorems on random programs and types.

use super::laws::{assert_checked, assert_mutants_refused, assert_reads_back, pick, prove, result, run};
use crate::search::Random;
use crate::system::{Status, ViewName, load};

const TYPES: [&str; 8] =
    ["int", "bool", "unit", "int * bool", "int + bool", "{a: int}", "ref int", "int -> int"];

/// A sequential program. Its variables are never spelt like the locations `l` and `m`.
fn program(random: &mut Random, kind: &str, scope: &[(&str, &str)], depth: usize) -> String {
    let (x, other) = (*pick(random, &["x", "y"]), *pick(random, &TYPES));
    let (choice, own, number) = (random.below(14), random.below(4), random.below(5) as i64 - 1);
    let [arithmetic, comparison] =
        [&["+", "-", "*"][..], &["<", "<=", "=", ">=", ">"]].map(|all| *pick(random, all));
    let mut of = |kind: &str, more: &[(&str, &str)]| {
        format!("({})", program(random, kind, &[scope, more].concat(), depth.saturating_sub(1)))
    };
    let is_in_scope = scope.iter().rfind(|entry| entry.0 == x).is_some_and(|entry| entry.1 == kind);
    match (if depth == 0 { 13 } else { choice }, kind, if depth == 0 { 0 } else { own }) {
        (9.., ..) if is_in_scope => x.into(),
        (0, ..) => format!("if {} then {} else {}", of("bool", &[]), of(kind, &[]), of(kind, &[])),
        (1, ..) => format!("let {x}:{other} = {} in {}", of(other, &[]), of(kind, &[(x, other)])),
        (2, ..) => format!("(fn {x}:{other} => {}) {}", of(kind, &[(x, other)]), of(other, &[])),
        (3, ..) => format!("{}; {}", of("unit", &[]), of(kind, &[])),
        (4, ..) => format!("do {} return {}", of(other, &[]), of(kind, &[])),
        (5, ..) => {
            let arms = [of(kind, &[(x, "int")]), of(kind, &[(x, "bool")])];
            format!(
                "case {} of inl ({x}:int) => {} | inr ({x}:bool) => {}",
                of("int + bool", &[]),
                arms[0],
                arms[1]
            )
        }
        (6, "int", _) => format!("{} {}", ["!", "#1", "#a", "!"][own], of(TYPES[[6, 3, 5, 6][own]], &[])),
        (_, "int", 0) => number.to_string(),
        (_, "int", 1) => format!("{} {}", of("int -> int", &[]), of("int", &[])),
        (_, "int", _) => format!("{} {arithmetic} {}", of("int", &[]), of("int", &[])),
        (_, "bool", 0) => (number > 0).to_string(),
        (_, "bool", 1) => format!("not #2 {} or {}", of("int * bool", &[]), of("bool", &[])),
        (_, "bool", _) => format!("{} {comparison} {}", of("int", &[]), of("int", &[])),
        (_, "unit", 0) => "skip".into(),
        (_, "unit", 1) => format!("while !m < 2 do (m := !m + 1; {})", of("unit", &[])),
        (_, "unit", _) => format!("{} := {}", of("ref int", &[]), of("int", &[])),
        (_, "ref int", 0) => "l".into(),
        (_, "ref int", _) => format!("ref {}", of("int", &[])),
        (_, "int * bool", _) => format!("({}, {})", of("int", &[]), of("bool", &[])),
        (_, "int + bool", 0 | 1) => format!("inl {} : int + bool", of("int", &[])),
        (_, "int + bool", _) => format!("inr {} : int + bool", of("bool", &[])),
        (_, "int -> int", 3) => {
            let body = of("int", &[(x, "int")]);
            format!("fix.(fn f:int -> int => fn {x}:int => if {x} = 1 then f 0 else {body})")
        }
        (_, "int -> int", _) => format!("fn {x}:int => {}", of("int", &[(x, "int")])),
        _ => format!("{{a = {}}}", of("int", &[])),
    }
}

#[test]
fn sequential_programs_keep_their_types_and_agree_in_big_and_small_steps() {
    for (seed, variant) in ["verona", "verona+cbn", "verona+rtl+sub"].into_iter().enumerate() {
        let (system, random) = (load(variant, None).unwrap(), &mut Random(seed as u64));
        for _ in 0..60 {
            let kind = *pick(random, &TYPES[..7]);
            let text = format!("<{}, {{l = 1, m = 0}}>", program(random, kind, &[], 4));
            let mut runs = ViewName::STANDARD.map(|view| run(&system, view, &text));
            for run in &mut runs {
                assert_eq!(run.status, Status::Ok, "{text}");
                assert_checked(run);
                assert_reads_back(run, random);
                if let Some(&root) = run.roots().first() {
                    assert_mutants_refused(run, root);
                }
            }
            let [_, big, small] = &runs;
            let outcome = |run: &crate::search::Run| {
                (result(run), run.store.map(|store| run.forest.printer().text(store)))
            };
            assert_eq!(outcome(big), outcome(small), "{text}");
            for &step in small.roots().iter().step_by(5) {
                let configuration = small.forest.printer().phrase(&small.forest.outputs(step));
                assert_eq!(
                    result(&run(&system, ViewName::Type, &configuration)).as_deref(),
                    Some(kind),
                    "{configuration}"
                );
            }
        }
    }
}

#[derive(Clone, PartialEq)]
enum Type {
    Base(&'static str),
    Ref(Box<Type>),
    Binary(&'static str, Box<[Type; 2]>),
    Record(Vec<(char, Type)>),
}

impl Type {
    /// A random type. With a `model` it mostly has that one's shape, so that many pairs are related.
    fn random(random: &mut Random, model: Option<&Type>, depth: usize) -> Type {
        let model = model.filter(|_| random.below(12) > 0);
        let shape = if depth == 0 { 0 } else { random.below(8) };
        let mut part = |model: Option<&Type>| Type::random(random, model, depth.saturating_sub(1));
        let mut fields = match (model, shape) {
            (Some(Type::Base(name)), _) => return Type::Base(name),
            (Some(Type::Ref(inner)), _) => return Type::Ref(part(Some(inner)).into()),
            (Some(Type::Binary(sign, parts)), _) => {
                return Type::Binary(sign, parts.each_ref().map(|p| part(Some(p))).into());
            }
            (Some(Type::Record(fields)), _) => {
                fields.iter().map(|(label, field)| (*label, part(Some(field)))).collect()
            }
            (None, 0) => return Type::Base(["int", "bool"][random.below(2)]),
            (None, 1) => return Type::Ref(part(None).into()),
            (None, 2..=4) => {
                return Type::Binary(["->", "*", "+"][shape - 2], [part(None), part(None)].into());
            }
            (None, _) => "abc".chars().map(|label| (label, part(None))).collect::<Vec<_>>(),
        };
        fields.retain(|_| random.below(4) > 0);
        let turn = random.below(fields.len());
        fields.rotate_left(turn);
        Type::Record(fields)
    }

    fn is_subtype(&self, other: &Type) -> bool {
        match (self, other) {
            (Type::Binary("->", a), Type::Binary("->", b)) => {
                b[0].is_subtype(&a[0]) && a[1].is_subtype(&b[1])
            }
            (Type::Binary(s, a), Type::Binary(t, b)) => {
                s == t && a[0].is_subtype(&b[0]) && a[1].is_subtype(&b[1])
            }
            (Type::Record(a), Type::Record(b)) => {
                b.iter().all(|b| a.iter().any(|a| a.0 == b.0 && a.1.is_subtype(&b.1)))
            }
            _ => self == other,
        }
    }

    fn text(&self) -> String {
        match self {
            Type::Base(name) => (*name).into(),
            Type::Ref(inner) => format!("(ref {})", inner.text()),
            Type::Binary(sign, parts) => format!("({} {sign} {})", parts[0].text(), parts[1].text()),
            Type::Record(fields) => {
                format!(
                    "{{{}}}",
                    fields
                        .iter()
                        .map(|(label, field)| format!("{label}: {}", field.text()))
                        .collect::<Vec<_>>()
                        .join(", ")
                )
            }
        }
    }
}

#[test]
fn subtyping_search_agrees_with_the_structural_decision() {
    let (system, random, mut related) = (load("verona+sub", None).unwrap(), &mut Random(7), 0);
    for _ in 0..400 {
        let first = Type::random(random, None, 3);
        let second = Type::random(random, Some(&first), 3);
        for (a, b) in [(&first, &second), (&second, &first)] {
            let text = format!("{} <: {}", a.text(), b.text());
            let mut run = prove(&system, &text);
            assert_eq!(run.status == Status::Ok, a.is_subtype(b), "{text}");
            if a.is_subtype(b) {
                assert_checked(&mut run);
                related += usize::from(a != b);
            }
        }
    }
    assert!(related > 50, "only {related} proper subtypes were tried");
}
