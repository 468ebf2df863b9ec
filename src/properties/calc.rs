//! `calc` moves a substitution one construct at a time. It must end where the engine's own substitution does.

use super::laws::pick;
use crate::search::Random;
use crate::syntax::Source;
use crate::system;
use crate::system::ViewName;
use crate::term::{Term, Terms};
use crate::theory::calc::{Calculation, Value};
use crate::theory::generate::{Generator, Request, places, replaced};

const PROGRAMS: usize = 8;
const CASES: usize = 12;

/// `term` with some of `names` in places that take them, whatever binds them there.
fn scattered(terms: &mut Terms, random: &mut Random, mut term: Term, names: &[Term]) -> Term {
    for place in places(terms, term) {
        let name = *pick(random, names);
        if terms.args(place.term).is_empty() && terms.is_of(name, place.sort) && random.below(2) == 0 {
            term = replaced(terms, term, &place.path, name);
        }
    }
    term
}

fn check(name: &str) {
    let system = system::load(name, None).unwrap();
    let (mut generator, mut random) = (Generator::new(system.clone(), 7).unwrap(), Random(11));
    let view = if generator.is_typed() { ViewName::Type } else { ViewName::Trace };
    let mut captures = 0;
    for _ in 0..PROGRAMS {
        let binds = |terms: &Terms, term: Term| terms.bound_names(&terms.subterms(&[term], |_| true));
        let request = Request { view, size: 12, rules: &[] };
        let (_, mut run) = generator
            .program(request, |_, run| !binds(&run.forest.terms, run.parsed.term).is_empty())
            .unwrap();
        let (whole, names) = (run.parsed.term, binds(&run.forest.terms, run.parsed.term));
        let parts = places(&run.forest.terms, whole);
        for case in 0..CASES {
            let terms = &mut run.forest.terms;
            let body = scattered(terms, &mut random, whole, &names);
            let mut pairs: Vec<(Term, Term)> = Vec::new();
            for _ in 0..1 + case % 3 {
                let name = *pick(&mut random, &names);
                let fitting = parts
                    .iter()
                    .filter(|it| terms.is_of(name, it.sort) && terms.unfolded_size(&[it.term]) < 8);
                let values = Vec::from_iter(fitting.map(|it| it.term).chain([name]));
                let value = *pick(&mut random, &values);
                pairs.retain(|pair| pair.0 != name);
                pairs.push((name, scattered(terms, &mut random, value, &names)));
            }
            // Every other case does them one after another.
            let (mut asked, mut expected) = (body, body);
            for group in pairs.chunks(if case % 2 == 0 { 1 } else { pairs.len() }) {
                asked = terms.defer(asked, group);
                expected = match *group {
                    [(name, value)] => terms.substitute(expected, name, value),
                    _ => terms.substitute_at_once(expected, group.to_vec()),
                };
            }
            let text = run.forest.printer().text(asked);
            let work_out = |text: &str| {
                Calculation::from_binders(system.clone(), &Source::new("test", text))
                    .unwrap_or_else(|error| panic!("{name}: {error}"))
            };
            let mut worked = work_out(&text);
            let other = Value::Term(worked.terms.import(&run.forest.terms, expected));
            assert!(worked.equals(&other), "{name}: {text} is not {}", run.forest.printer().text(expected));
            captures += worked.renamed.len();
            // What is shown can be typed, and has the same value.
            let line = worked.printer().phrase(&pick(&mut random, &worked.lines).side);
            let mut again = work_out(&line);
            let other = Value::Term(again.terms.import(&run.forest.terms, expected));
            assert!(again.equals(&other), "{name}: the line {line} of {text}");

            let text = run.forest.printer().text(expected);
            let mut free = Vec::from_iter(
                run.forest.terms.free_variables(expected).into_iter().map(|it| run.forest.printer().text(it)),
            );
            free.sort();
            let worked = work_out(&format!("fv({text})"));
            assert_eq!(
                worked.printer().phrase(&worked.phrase(&worked.value)),
                format!("{{{}}}", free.join(", ")),
                "{name}: {text}"
            );
        }
    }
    assert!(captures > 0, "no case in {name} had a capture to avoid");
}

#[test]
fn calc_agrees_with_the_engine_in_the_courses() {
    ["l1", "lambda", "l2"].into_iter().for_each(check);
}

#[test]
fn calc_agrees_with_the_engine_with_type_variables() {
    check("tapl/f");
}

#[test]
fn calc_agrees_with_the_engine_with_patterns() {
    check("hazel");
}

#[test]
fn calc_agrees_with_the_engine_where_bound_names_count() {
    check("copl/TypingML4");
}
