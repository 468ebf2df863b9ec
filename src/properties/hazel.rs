//! Properties of Hazel. Few random terms have a type, so `+mark` makes the typed ones from them.

use super::audit::{Audit, pick, result, text};
use crate::search::{Random, Run};
use crate::system::Status;
use crate::term::Term;

const MAX_STEPS: u64 = 40;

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

/// The output `index` of a run's conclusion.
fn output(run: &Run, index: usize) -> String {
    let conclusion = run.forest.judgement(run.root.unwrap());
    text(run, run.forest.terms.arg(conclusion, run.forest.form(conclusion).outputs[index]))
}

#[test]
fn with_mark_every_term_has_a_valid_type_and_a_typed_term_stays_as_it_is() {
    let (mut plain, mut marking) = (Audit::new("hazel"), Audit::new("hazel+mark"));
    for term in terms(0..400) {
        let run = marking.view("mark", &term);
        assert_eq!(run.status, Status::Ok, "{term}");
        let (marked, t) = (output(&run, 0), output(&run, 1));
        plain.assert_derivable(&format!("|- {marked} => {t}"));
        plain.assert_derivable(&format!("|- {t} valid"));
        let is_typed = plain.view("type", &term).status == Status::Ok;
        assert_eq!(run.result == Some(run.parsed.term), is_typed, "{term}");
        assert_eq!(result(&marking.view("mark", &marked)), marked);
    }
    marking.assert_rules_used(|judgement| judgement.contains("marking"));
}

/// Checks elaboration, preservation and progress along a run of each term.
fn assert_safe(audit: &mut Audit, terms: impl Iterator<Item = String>, most_successors: usize) {
    let mut marking = Audit::new("hazel+mark");
    audit.budget.steps = MAX_STEPS;
    for term in terms {
        let term = result(&marking.view("mark", &term));
        let t = result(&audit.view("type", &term));
        let elaborated = audit.view("elaborate", &term);
        assert_eq!(elaborated.status, Status::Ok, "{term}");
        audit.assert_derivable(&format!("{}; |- {} : {t}", output(&elaborated, 2), result(&elaborated)));
        assert_eq!(output(&elaborated, 0), t, "{term}");
        let (holes, mut run) = (output(&elaborated, 2), audit.view("trace", &term));
        let trace = run.trace.clone().unwrap();
        for count in 0..=trace.steps.len() {
            let configuration = trace.configuration(&mut run.forest, count);
            let d = text(&run, run.forest.terms.arg(configuration, 0));
            let steps = run.search.steps_from(&mut run.forest, configuration).unwrap();
            audit.check(&mut run, &steps);
            let is_final = audit.prove(&format!("{d} final")).status == Status::Ok;
            assert!(is_final == steps.is_empty() && steps.len() <= most_successors, "{term} reaches {d}");
            let reducts: Vec<Term> = steps.iter().filter_map(|&step| run.forest.reduct(step)).collect();
            for reduct in reducts.into_iter().take(3) {
                audit.assert_derivable(&format!("{holes}; |- {} : {t}", text(&run, reduct)));
            }
        }
        if run.status == Status::Ok {
            assert_eq!(result(&audit.view("eval", &term)), result(&run), "{term}");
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
