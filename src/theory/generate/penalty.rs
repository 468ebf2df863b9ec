//! A penalty for what makes a program dull or hard to read.
//! The weights are a matter of taste, and only compare programs.

use rustc_hash::FxHashSet;

use super::{Program, is_judged, places, rules_used, unused_variables};
use crate::search::Run;
use crate::syntax::Printer;
use crate::system::ViewName;
use crate::term::{Kind, Term};

pub(super) fn penalty(program: &Program, run: &Run) -> usize {
    let (forest, terms) = (&run.forest, &run.forest.terms);
    let parts = places(terms, run.parsed.term);

    let own: Vec<Term> =
        parts.iter().filter(|part| is_judged(&forest.system, part.sort)).map(|part| part.term).collect();
    let count = |test: &dyn Fn(Term) -> bool| own.iter().filter(|&&term| test(term)).count();

    // As in `not not b`.
    let stutters = count(&|term| matches!(*terms.args(term), [arg] if terms.head(arg) == terms.head(term)));
    // A `true` or a `skip` stands where something could have happened.
    let constants = count(&|term| terms.kind(term) == Kind::Node && terms.args(term).is_empty());
    let compound = own.iter().filter(|&&term| !terms.args(term).is_empty());
    let repeats = compound.clone().count() - compound.collect::<FxHashSet<_>>().len();
    let annotations = program.text.len().saturating_sub(6 * own.len() + 8) / 6;

    let nodes = forest.distinct(run.roots());
    let never_run = own.len().saturating_sub(run.roots().iter().map(|&root| forest.size(root)).sum());
    let monotony = (nodes.len() / 2).saturating_sub(rules_used(forest, run.roots()).len());
    let width = |&node: &_| Printer { limit: 80, ..forest.printer() }.phrase(&forest.outputs(node)).len();
    let results = nodes.iter().filter(|_| run.trace.is_none() && run.store.is_none()).map(width).max();
    let keeps_store = run.view.is_some_and(|view| forest.system.views[view].name() != ViewName::Type)
        && program.store.is_some()
        && run.store.is_none_or(|store| Some(forest.printer().text(store)) == program.store);

    4 * unused_variables(run)
        + 3 * stutters
        + 2 * (constants + repeats)
        + annotations
        + never_run
        + monotony
        + results.unwrap_or(0).saturating_sub(12) / 6
        + 8 * usize::from(keeps_store)
}
