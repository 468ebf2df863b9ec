//! What must hold of every derivation, in any system.

use std::sync::Arc;

use crate::proof::{NodeId, Verdict};
use crate::search::{Budget, Problem, Random, Run};
use crate::syntax::{Printer, Reader, Scope, Source};
use crate::system::{System, ViewName};

pub(super) fn run(system: &Arc<System>, view: ViewName, program: &str) -> Run {
    let budget = Budget { applications: 200_000, steps: 2_000, ..Budget::default() };
    Run::view(system.clone(), view, &Problem::new(Source::new("test", program)), budget)
        .unwrap_or_else(|error| panic!("{error}"))
}

pub(super) fn prove(system: &Arc<System>, judgement: &str) -> Run {
    Run::prove(system.clone(), &Source::new("test", judgement), Budget::default())
        .unwrap_or_else(|error| panic!("{error}"))
}

pub(super) fn result(run: &Run) -> Option<String> {
    run.result.map(|term| run.forest.printer().text(term))
}

pub(super) fn pick<'a, T>(random: &mut Random, options: &'a [T]) -> &'a T {
    &options[random.below(options.len())]
}

fn is_correct(run: &mut Run, conclusion: crate::term::Term, node: NodeId, premises: &[NodeId]) -> bool {
    let premises: Vec<_> = premises.iter().map(|&premise| run.forest.judgement(premise)).collect();
    let rule = run.forest.rule(node).unwrap();
    run.checker().step(conclusion, rule, &premises).verdict == Verdict::Correct
}

pub(super) fn assert_checked(run: &mut Run) {
    let roots = run.roots().to_vec();
    let fault = run.checker().first_fault(&roots).map(|(node, _)| node);
    assert_eq!(
        fault.map(|node| run.forest.printer().text(run.forest.judgement(node))),
        None,
        "in {}",
        run.source.text
    );
}

/// The judgements of a few nodes, the root first, read back as themselves in ASCII and in Unicode.
pub(super) fn assert_reads_back(run: &mut Run, random: &mut Random) {
    let (system, nodes) = (run.forest.system.clone(), run.forest.distinct(run.roots()));
    let Some(&root) = run.roots().first() else { return };
    let mut scope = Scope::default();
    for (index, node) in [root, *pick(random, &nodes), *pick(random, &nodes), root].into_iter().enumerate() {
        let judgement = run.forest.judgement(node);
        let text = Printer { unicode: index % 2 == 1, ..run.forest.printer() }.text(judgement);
        let source = Source::new("printed", &text);
        let path = run.forest.path_to(root, node).unwrap_or_default();
        let below = path.split_last().and_then(|(_, path)| run.forest.at(root, path));
        let near = Vec::from_iter(below.map(|below| run.forest.judgement(below)));
        let mut reader = Reader { syntax: &system.syntax, terms: &mut run.forest.terms, scope: &mut scope };
        let read = reader
            .judgement_near(&source, source.whole(), &near)
            .unwrap_or_else(|error| panic!("{error}"))
            .term;
        assert_eq!(run.forest.terms.args(read), run.forest.terms.args(judgement), "{text}");
    }
}

/// A node with a premise missing, a premise too many, or its integer result off by one is refused.
pub(super) fn assert_mutants_refused(run: &mut Run, node: NodeId) {
    let (judgement, premises) = (run.forest.judgement(node), run.forest.premises(node).to_vec());
    let shown = run.forest.printer().text(judgement);
    assert!(is_correct(run, judgement, node, &premises), "{shown}");
    assert!(!is_correct(run, judgement, node, &[&premises[..], &[node]].concat()), "one more: {shown}");
    assert!(premises.is_empty() || !is_correct(run, judgement, node, &premises[1..]), "one less: {shown}");
    for slot in run.forest.form(judgement).outputs.clone() {
        let mut args = run.forest.terms.args(judgement).to_vec();
        if let Some(number) = args[slot].small() {
            args[slot] = run.forest.terms.small_integer(number + 1);
            let mutant = run.forest.terms.node(run.forest.terms.head(judgement), &args);
            assert!(!is_correct(run, mutant, node, &premises), "off by one: {shown}");
        }
    }
}
