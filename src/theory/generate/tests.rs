use super::*;
use crate::system::{ViewName, load};

fn generator(name: &str, seed: u64) -> Generator {
    Generator::new(load(name, None).unwrap(), seed).unwrap()
}

#[test]
fn drafts_are_nearly_always_well_typed_as_they_come() {
    for name in ["l1", "l1+plain-raise", "while", "verona", "verona+sub"] {
        let mut generator = generator(name, 1);
        let style = Style::readable(&generator.system);
        let mut is_good =
            |size| generator.draft(size, &style).is_some_and(|draft| generator.confirm(&draft).is_some());
        let good = (0..100).filter(|round| is_good(3 + round % 15)).count();
        assert!(good >= 85, "{name}: only {good} of 100");
    }
}

#[test]
fn derivations_have_about_the_size_asked_for_and_pass_the_checker() {
    for (name, view) in [
        ("l1", ViewName::Type),
        ("l1", ViewName::Eval),
        ("while", ViewName::Type),
        ("verona", ViewName::Eval),
        ("arith", ViewName::Eval),
    ] {
        let mut generator = generator(name, 2);
        for size in [5, 11, 20] {
            let (program, mut run) =
                generator.program(Request { view, size, rules: &[] }, |_, _| true).unwrap();
            let root = run.root.unwrap();
            assert!(run.forest.size(root).abs_diff(size) <= 1 + size / 4, "{size}: {program:?}");
            assert_eq!(run.checker().first_fault(&[root]), None, "{program:?}");
        }
    }
}

#[test]
fn every_typing_rule_of_l1_can_be_asked_for() {
    let mut generator = generator("l1", 3);
    for rule in rules_in_play(&generator.system.clone(), &[ViewName::Type]) {
        let found = generator.program(Request { view: ViewName::Type, size: 6, rules: &[rule] }, |_, _| true);
        let (_, run) = found.unwrap_or_else(|| panic!("nothing uses {}", generator.system.rule(rule).name));
        assert!(rules_used(&run.forest, run.roots()).contains(&rule));
    }
}

#[test]
fn untyped_programs_are_closed() {
    let mut generator = generator("lambda", 4);
    let style = Style::readable(&generator.system);
    let drafts: Vec<Program> = (0..50).filter_map(|_| generator.draft(9, &style)).collect();
    assert!(drafts.len() > 40 && drafts.iter().all(|draft| generator.confirm(draft).is_some()));
    assert!(generator.confirm(&Program::new("\\x. y".into(), None)).is_none());
}

#[test]
fn a_near_miss_is_ill_typed_and_one_leaf_puts_it_right() {
    let mut generator = generator("l1", 5);
    for size in [4, 8, 12, 16] {
        let (program, mut run) =
            generator.with_wrong_leaf(Request { view: ViewName::Type, size, rules: &[] }).unwrap();
        assert_eq!(run.status, Status::IllTyped);
        let (whole, system) = (run.parsed.term, generator.system.clone());
        let mut repairs = Vec::new();
        for place in places(&run.forest.terms, whole) {
            let terms = &mut run.forest.terms;
            let others = leaves(&system, terms, place.sort, whole)
                .into_iter()
                .filter(|_| terms.args(place.term).is_empty());
            repairs.extend(
                others.collect::<Vec<_>>().into_iter().map(|leaf| replaced(terms, whole, &place.path, leaf)),
            );
        }
        let mut repairs = repairs.into_iter().filter_map(|term| Program::print(&run.forest, term, None));
        assert!(repairs.any(|repair| generator.confirm(&repair).is_some()), "{program:?}");
    }
}
