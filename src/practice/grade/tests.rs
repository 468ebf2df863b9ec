//! A thousand generated submissions, each with mistakes planted whose cost the scheme fixes.

use super::*;
use crate::practice::quiz::{carried_slip, paths};
use crate::proof::write_roots;
use crate::proof::{By, Forest};
use crate::search::Random;
use crate::system::{ViewName, load};
use crate::theory::generate::{Generator, Request, Sampling};

const KINDS: usize = 10;

/// The judgement with another number or truth value for its result, if that is one.
fn with_wrong_result(forest: &mut Forest, judgement: Term) -> Option<Term> {
    let slot = *forest.form(judgement).outputs.first()?;
    let (sort, right) = (forest.terms.info(judgement).slots[slot], forest.terms.arg(judgement, slot));
    let others =
        crate::theory::generate::leaves(&forest.system.clone(), &mut forest.terms, sort, Term::ABSENT);
    let wrong = others.into_iter().find(|&other| other != right)?;
    Some(crate::theory::generate::replaced(&mut forest.terms, judgement, &[slot], wrong))
}

/// A tree with a mistake of the given kind, and the steps that it should cost.
fn plant(run: &mut Run, random: &mut Random, kind: usize) -> Option<(NodeId, usize)> {
    let root = run.root?;
    let (path, node) = random.pick(&paths(&run.forest, root))?;
    let forest = &mut run.forest;

    let (judgement, by, mut premises) =
        (forest.judgement(node), forest.by(node), forest.premises(node).to_vec());
    let misnamed = forest.misnamed("No-Such-Rule");
    let (new, cost) = match kind {
        0 => (node, 0),
        1 => (forest.add(judgement, misnamed, &premises), 1),
        2 => (forest.add(judgement, By::Open, &[]), forest.size(node)),
        3 => {
            let cost = forest.size(premises.pop()?);
            (forest.add(judgement, by, &premises), cost)
        }
        // A correct premise, repeated.
        4 => {
            premises.push(*premises.first()?);
            (forest.add(judgement, by, &premises), 1)
        }
        5 => {
            let (first, last) = (*premises.first()?, *premises.last()?);
            (forest.subject(first) != forest.subject(last)).then(|| premises.reverse())?;
            (forest.add(judgement, by, &premises), 1)
        }
        // A wrong result that the step below does not take over.
        6 => {
            let wrong = with_wrong_result(forest, judgement)?;
            let new = forest.add(wrong, by, &premises);
            run.checker().first_fault(&[new])?;
            (new, 1)
        }
        // A wrong result that every step below takes over.
        7 => return Some((carried_slip(run, random, root, &path)?, 1)),
        // An open goal, with correct but irrelevant work beside it.
        8 => {
            let first = *premises.first()?;
            premises[0] = forest.add(forest.judgement(first), By::Open, &[]);
            premises.push(root);
            (forest.add(judgement, by, &premises), forest.size(first) + 1)
        }
        // Two slips, one above the other.
        _ => {
            let first = *premises.first()?;
            premises[0] = forest.restated(first, forest.judgement(first), misnamed);
            (forest.add(judgement, misnamed, &premises), 2)
        }
    };
    Some((run.forest.replaced(root, &path, new, |by| by), cost))
}

#[test]
fn a_thousand_submissions_are_marked_as_the_scheme_says() {
    let (mut planted, mut random) = ([0; KINDS], Random(8));
    let mut generators =
        ["l1", "while", "verona"].map(|name| Generator::new(load(name, None).unwrap(), 8).unwrap());
    for round in 0.. {
        if planted == [1000 / KINDS; KINDS] {
            break;
        }
        assert!(round < 600, "too few mistakes could be planted: {planted:?}");
        let request =
            Request { view: [ViewName::Type, ViewName::Eval][round % 2], size: 6 + round % 11, rules: &[] };
        let generator = &mut generators[round % 3];
        let (_, mut run) = generator.program(request, |_, _| true).unwrap();
        let steps = run.forest.size(run.root.unwrap());
        let goal = run.forest.printer().text(run.forest.judgement(run.root.unwrap()));
        let grader =
            Grader::new(generator.system.clone(), Source::new("goal", &goal), None, Budget::default())
                .unwrap();
        for kind in (0..KINDS).cycle().take(4 * KINDS) {
            let Some((root, cost)) =
                plant(&mut run, &mut random, kind).filter(|_| planted[kind] < 1000 / KINDS)
            else {
                continue;
            };
            planted[kind] += 1;
            let mut text = Vec::new();
            write_roots(&run.forest, &[root], None, &mut text).unwrap();
            let source = Source::decode("submission", &text);
            let row = grader.mark(&source).unwrap().0;
            assert_eq!(row.score, 100 * (steps - cost) / steps, "kind {kind} for {goal}:\n{}", source.text);
            assert_eq!(row.mistake.is_empty(), cost == 0, "{row:?}");
        }
    }
}
