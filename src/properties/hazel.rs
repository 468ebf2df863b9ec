//! Properties of Hazel. Few random terms have a type, so `+mark` makes the typed ones from them.

use super::audit::{Audit, result, text};
use super::laws::pick;
use crate::proof::NodeId;
use crate::search::{Random, Run};
use crate::system::{Status, ViewName};
use crate::term::Term;

const MAX_STEPS: usize = 40;

fn tag(random: &mut Random) -> &'static str {
    pick::<&str>(random, &["A", "A", "A", "B", "B", "?", "(|B|)"])
}

/// A type over the variables `bound`, and now and then an invalid one.
fn random_type(random: &mut Random, depth: usize, bound: &[&str]) -> String {
    match if depth == 0 { 0 } else { random.below(6) } {
        0 | 1 if random.below(25) == 0 => (*pick(random, &["c", "(|c|)"])).into(),
        0 | 1 => (*pick(random, &[bound, &["?", "?", "+{A}"]].concat())).into(),
        2 => format!(
            "({} -> {})",
            random_type(random, depth - 1, bound),
            random_type(random, depth - 1, bound)
        ),
        3 => {
            let binder = *pick(random, &["a", "b", "?"]);
            format!("(mu {binder}. {})", random_type(random, depth - 1, &[bound, &[binder]].concat()))
        }
        _ => {
            let mut tags = vec![tag(random), tag(random)];
            tags.dedup();
            let variant = |tag: &str| match random.below(3) {
                0 => tag.to_owned(),
                _ => format!("{tag}({})", random_type(random, depth - 1, bound)),
            };
            format!("+{{{}}}", tags.into_iter().map(variant).collect::<Vec<_>>().join(", "))
        }
    }
}

fn random_term(random: &mut Random, depth: usize) -> String {
    let choice = if depth == 0 { random.below(2) } else { random.below(16) };
    let (t, name, tag) = (random_type(random, 2, &[]), *pick(random, &["x", "y"]), tag(random));
    let mut part = || random_term(random, depth - 1);
    match choice {
        0 => (*pick(random, &["x", "x", "y", "?"])).into(),
        1 => format!("(inj[{tag}])"),
        2 | 3 => format!("(\\{name}:{t}. {})", part()),
        4 => format!("{}({})", part(), part()),
        5 | 6 => format!("(\\{name}:{t}. {})({})", part(), part()),
        7 => format!("({} : {t})", part()),
        8 => format!("(({} : ?) : {t})", part()),
        9 => format!("inj[{tag}]({})", part()),
        10 => format!("(inj[{tag}]({}) : {t})", part()),
        11 => format!("roll({})", part()),
        12 => format!("(roll({}) : mu a. {t})", part()),
        13 => format!("unroll({})", part()),
        14 => format!("(|{}|)", part()),
        _ => format!("(|{}|>)", part()),
    }
}

/// Terms for the rules that random ones rarely reach.
const RARE: [&str; 13] = [
    "((\\x:+{A}. x) : ? -> ?)(inj[A])",
    "(|inj[A]|) : +{A(?)}",
    "(|inj[A](?)|) : +{A}",
    "(inj[A] : +{A}) : ?",
    "unroll((roll(inj[A]) : mu a. +{A}) : mu ?. ?)",
    "(|\\x:?. x|>)",
    "(|inj[A] : +{A}|>)(x)",
    "unroll((|\\x:?. y|>))",
    "(? : mu a. mu a. ?) : mu a. mu b. a",
    "(? : mu a. mu ?. a) : mu a. mu a. ?",
    "(? : mu a. mu a. ?) : mu a. mu ?. a",
    "(? : mu ?. ?) : mu a. a",
    "inj[A](inj[(|B|)]) : +{A(+{A})}",
];

fn terms(seeds: std::ops::Range<u64>) -> impl Iterator<Item = String> {
    seeds.map(|seed| random_term(&mut Random(seed), 4)).chain(RARE.map(String::from))
}

#[test]
fn with_mark_every_term_has_a_valid_type_and_a_typed_term_stays_as_it_is() {
    let mut marking = Audit::new("hazel+mark");
    for term in terms(0..400) {
        let mut run = marking.view(ViewName::Other("mark"), &term);
        assert_eq!(run.status, Status::Ok, "{term}");
        let [context, e, marked, t] = parts(&run, run.root.unwrap());
        let typing = marking.derive(&mut run, "synthesis", &[context, marked]).pop().expect(&term);
        assert_eq!(parts(&run, typing), [context, marked, t], "{term}");
        marking.assert_derivable(&format!("|- {} valid", text(&run, t)));
        let is_typed = !marking.derive(&mut run, "synthesis", &[context, e]).is_empty();
        assert_eq!(marked == e, is_typed, "{term}");
    }
    marking.assert_rules_used(|judgement| judgement.contains("marking"));
}

/// The parts of a node's judgement.
fn parts<const N: usize>(run: &Run, node: NodeId) -> [Term; N] {
    run.forest.terms.args(run.forest.judgement(node)).try_into().unwrap()
}

/// Checks elaboration, preservation and progress along a run of each term.
fn assert_safe(audit: &mut Audit, terms: impl Iterator<Item = String>, most_successors: usize) {
    let mut marking = Audit::new("hazel+mark");
    for term in terms {
        let term = result(&marking.view(ViewName::Other("mark"), &term));
        let mut run = audit.view(ViewName::Other("elaborate"), &term);
        assert_eq!(run.status, Status::Ok, "{term}");
        let [context, e, t, start, holes] = parts(&run, run.root.unwrap());
        let assert_has_type = |audit: &mut Audit, run: &mut Run, judgement: &str, inputs: &[Term]| {
            let found = audit
                .derive(run, judgement, inputs)
                .pop()
                .and_then(|node| run.forest.outputs(node).terms().next());
            let subject = inputs[inputs.len() - 1];
            assert!(
                found.is_some_and(|found| run.forest.terms.equivalent(found, t)),
                "{term}: {}",
                text(run, subject)
            );
        };
        assert_has_type(audit, &mut run, "synthesis", &[context, e]);
        assert_has_type(audit, &mut run, "type assignment", &[holes, context, start]);
        let mut d = start;
        for _ in 0..MAX_STEPS {
            let steps = audit.derive(&mut run, "steps", &[d]);
            let reducts: Vec<Term> = steps.iter().map(|&step| parts::<2>(&run, step)[1]).collect();
            let is_final = !audit.derive(&mut run, "final forms", &[d]).is_empty();
            assert!(
                is_final == steps.is_empty() && steps.len() <= most_successors,
                "{term}: {}",
                text(&run, d)
            );
            for &reduct in &reducts {
                assert_has_type(audit, &mut run, "type assignment", &[holes, context, reduct]);
            }
            let Some(&next) = reducts.first() else {
                let whole = audit.derive(&mut run, "runs", &[start])[0];
                assert_eq!(parts(&run, whole), [start, d], "{term}");
                break;
            };
            d = next;
        }
    }
}

#[test]
fn typed_terms_elaborate_keep_their_type_and_are_final_or_take_one_step() {
    let mut audit = Audit::new("hazel");
    assert_safe(&mut audit, terms(0..200), 1);
    // No program needs these.
    audit.assert_derivable("|- [_] <= [_] ~> [_] : [_] -| {}");
    audit.assert_derivable("(|a|) ~ +{A}");
    audit.assert_derivable("+{A} ~ (|a|)");
    audit
        .assert_derivable("(\\x:?. x)<? => ?><? -> ? => ? =/=> +{A}> |--> (\\x:?. x)<? -> ? => ? =/=> +{A}>");
    audit.assert_rules_used(|_| true);
}

#[test]
fn with_lazy_typed_terms_keep_their_type_and_are_final_or_take_some_step() {
    let mut audit = Audit::new("hazel+lazy");
    assert_safe(&mut audit, terms(1000..1080), usize::MAX);
    audit.assert_rules_used(|judgement| judgement == "transitions");
}
