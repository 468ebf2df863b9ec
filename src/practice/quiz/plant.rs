//! Spoiling a derivation: with one mistake of a kind that students make, or with gaps.

use crate::proof::{By, Forest, NodeId, Verdict};
use crate::search::{Random, Run};
use crate::term::{Kind, Term};
use crate::theory::generate::{Sampling, leaves, opened, places, replaced};

/// How many mistakes are tried before a derivation is given up.
const TRIES: usize = 60;

/// The path to each node of a small tree, those nearest the root first.
pub(in crate::practice) fn paths(forest: &Forest, root: NodeId) -> Vec<(Vec<usize>, NodeId)> {
    let (mut paths, mut next) = (vec![(Vec::new(), root)], 0);
    while let Some((path, node)) = paths.get(next).cloned() {
        let above = forest.premises(node).iter().enumerate();
        paths.extend(above.map(|(index, &premise)| ([&path[..], &[index]].concat(), premise)));
        next += 1;
    }
    paths
}

/// The path to the faulty node of `root`, if it has exactly one.
fn only_fault(run: &mut Run, root: NodeId) -> Option<Vec<usize>> {
    let mut faulty = paths(&run.forest, root);
    faulty.retain(|&(_, node)| {
        run.checker().node(node).is_none_or(|checked| checked.verdict != Verdict::Correct)
    });
    faulty.pop().filter(|_| faulty.is_empty()).map(|(path, _)| path)
}

/// `judgement` with one number in its result off by one, or one constant changed for another of its kind.
fn with_wrong_result(forest: &mut Forest, random: &mut Random, judgement: Term) -> Option<Term> {
    let (system, outputs) = (forest.system.clone(), forest.form(judgement).outputs.clone());
    let terms = &mut forest.terms;
    let mut found = places(terms, judgement);
    found.retain(|place| {
        place.path.first().is_some_and(|slot| outputs.contains(slot))
            && terms.args(place.term).is_empty()
            && matches!(terms.kind(place.term), Kind::Node | Kind::Integer)
    });
    let place = random.pick(&found)?;
    let wrong = match place.term.small() {
        Some(number) => terms.small_integer(number + if number > 0 && random.chance(50) { -1 } else { 1 }),
        None => {
            let mut others = leaves(&system, terms, terms.info(place.term).sort, Term::ABSENT);
            others.retain(|&other| other != place.term && terms.kind(other) == Kind::Node);
            random.pick(&others[..others.len().min(2)])?
        }
    };
    Some(replaced(terms, judgement, &place.path, wrong))
}

/// The tree with a wrong result at the end of `path`, which each step below takes over faithfully.
pub(in crate::practice) fn carried_slip(
    run: &mut Run,
    random: &mut Random,
    root: NodeId,
    path: &[usize],
) -> Option<NodeId> {
    let node = run.forest.at(root, path)?;
    let right = run.forest.judgement(node);
    let wrong = with_wrong_result(&mut run.forest, random, right)?;
    let mut tree = run.forest.restated(node, wrong, run.forest.by(node));
    for (depth, &index) in path.iter().enumerate().rev() {
        let below = run.forest.at(root, &path[..depth])?;
        let mut premises = run.forest.premises(below).to_vec();
        premises[index] = tree;
        let conclusion = run.forest.judgement(below);
        let open = opened(&mut run.forest, conclusion);
        let step = run.forest.add(open, run.forest.by(below), &premises);
        run.checker().node(step)?;
        tree = Some(run.forest.resolved(step)).filter(|&tree| !run.forest.has_unknown(tree))?;
    }
    only_fault(run, tree).map(|_| tree)
}

/// The tree with a leaf about another term, rightly derived, which the step below wrongly accepts.
fn wrong_operand(run: &mut Run, random: &mut Random, root: NodeId, path: &[usize]) -> Option<NodeId> {
    let node = run.forest.at(root, path).filter(|&node| run.forest.premises(node).is_empty())?;
    let (judgement, forest) = (run.forest.judgement(node), &mut run.forest);
    let (system, slot) = (forest.system.clone(), forest.form(judgement).subject);
    let sort = forest.terms.info(judgement).slots[slot];
    // Only constants are exchanged: `!true`, or a variable out of nowhere, is no mistake that anybody makes.
    let is_constant = |forest: &Forest, term: Term| {
        forest.terms.subterms(&[term], |_| true).iter().all(|&part| forest.terms.kind(part) != Kind::Name)
    };
    let mut others = leaves(&system, &mut forest.terms, sort, judgement);
    others.retain(|&other| is_constant(forest, other) && is_constant(forest, forest.subject(node)));
    let mut subject = random.pick(&others)?;
    let changed = replaced(&mut forest.terms, judgement, &[slot], subject);
    let goal = opened(forest, changed);
    let mut tree = run.search.guess(forest, goal)?;
    for (depth, &index) in path.iter().enumerate().rev() {
        let below = forest.at(root, &path[..depth])?;
        let (inner, outer, judgement) =
            (forest.subject_path(below, index)?, forest.subject(below), forest.judgement(below));
        subject = replaced(&mut forest.terms, outer, &inner, subject);
        let slot = forest.form(judgement).subject;
        let (judgement, mut premises) =
            (replaced(&mut forest.terms, judgement, &[slot], subject), forest.premises(below).to_vec());
        premises[index] = tree;
        tree = forest.add(judgement, forest.by(below), &premises);
    }
    Some(tree).filter(|&tree| !forest.has_unknown(tree))
}

/// The tree with a premise left out, or with the name of a rule for the same construct.
fn wrong_step(run: &mut Run, random: &mut Random, root: NodeId, path: &[usize]) -> Option<NodeId> {
    let forest = &mut run.forest;
    let (node, system) = (forest.at(root, path)?, forest.system.clone());
    let (judgement, rule, mut premises) =
        (forest.judgement(node), forest.rule(node)?, forest.premises(node).to_vec());
    let construct = |id| {
        let rule = system.rule(id);
        system.terms.head(system.terms.arg(rule.conclusion, system.judgements[rule.judgement].subject))
    };
    let step = if premises.len() > 1 && random.chance(50) {
        premises.remove(random.below(premises.len()));
        forest.add(judgement, By::Rule(rule), &premises)
    } else {
        let siblings =
            system.sheet(system.rule(rule).judgement).filter(|&id| construct(id) == construct(rule));
        forest.add(judgement, By::Rule(random.pick(&siblings.collect::<Vec<_>>())?), &premises)
    };
    Some(forest.replaced(root, path, step, |by| by))
}

/// The derivation of `run` with exactly one faulty node, and the path to it.
pub(super) fn fault(run: &mut Run, random: &mut Random) -> Option<(NodeId, Vec<usize>)> {
    let root = run.root?;
    let all = paths(&run.forest, root);
    let first = random.below(3);
    (0..TRIES).find_map(|round| {
        let (path, _) = random.pick(&all)?;
        // Keeping to one kind for a while stops the easiest to plant from being the only one seen.
        let spoil = [carried_slip, wrong_operand, wrong_step][(first + round * 3 / TRIES) % 3];
        let tree = spoil(run, random, root, &path)?;
        Some((tree, only_fault(run, tree)?))
    })
}

/// The tree with about half of its steps left open, in up to three places.
pub(super) fn gaps(forest: &mut Forest, random: &mut Random, root: NodeId) -> Option<NodeId> {
    let mut all = paths(forest, root).split_off(1);
    random.shuffle(&mut all);
    all.sort_by_key(|&(_, node)| forest.premises(node).is_empty());
    let (mut tree, mut room) = (root, forest.size(root) * 2 / 3);
    let mut cut: Vec<Vec<usize>> = Vec::new();
    for (path, node) in all {
        let overlaps = cut.iter().any(|other| other.starts_with(&path) || path.starts_with(other));
        if cut.len() < 3 && !overlaps && forest.size(node) <= room {
            room -= forest.size(node);
            let gap = forest.add(forest.judgement(node), By::Open, &[]);
            tree = forest.replaced(tree, &path, gap, |by| by);
            cut.push(path);
        }
    }
    (!cut.is_empty()).then_some(tree)
}
