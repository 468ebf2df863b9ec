//! Making a counterexample small: any smaller program that fails the same property takes its place.

use rustc_hash::FxHashSet;

use super::Property;
use super::check::{Counterexample, Finding};
use super::tester::Tester;
use crate::syntax::{Reader, Scope, Source};
use crate::system::ViewName;
use crate::term::{Kind, Term, Visit};
use crate::theory::generate::{Generator, Program, leaves, places, replaced, view_named};

/// How many counterexamples are shrunk, and how many smaller programs are tried for each.
const STARTS: usize = 3;
const MAX_TRIES: usize = 1500;

/// Shorter is smaller, and then earlier in the alphabet, which puts 0 before 7.
fn measure(program: &Program) -> (usize, usize, &str, &str) {
    let store = program.store.as_deref().unwrap_or_default();
    (program.text.len(), store.len(), &program.text, store)
}

/// The smallest counterexample that the smallest few of `failures` shrink to.
pub(super) fn smallest(
    generator: &Generator,
    property: Property,
    mut failures: Vec<Program>,
) -> Option<Counterexample> {
    failures.sort_by(|a, b| measure(a).cmp(&measure(b)));
    let shrunk = failures.iter().take(STARTS).filter_map(|program| shrink(generator, property, program));
    shrunk.min_by(|a, b| measure(&a.program).cmp(&measure(&b.program)))
}

fn shrink(generator: &Generator, property: Property, program: &Program) -> Option<Counterexample> {
    let (mut tester, mut tried) = (Tester::new(generator.system.clone()), FxHashSet::default());
    let mut fails = |program: &Program| {
        (tried.len() < MAX_TRIES && tried.insert(program.clone())).then(|| generator.confirm(program))??;
        match tester.examine(program, |other| other == property).pop()? {
            (_, Finding::Fails(found)) => Some(*found),
            _ => None,
        }
    };
    let mut found = fails(program)?;
    loop {
        let mut candidates = variations(generator, &found.program).unwrap_or_default();
        candidates.extend(found.later.clone());
        candidates.push(Program { store: None, ..found.program.clone() });
        candidates.retain(|candidate| measure(candidate) < measure(&found.program));
        candidates.sort_by(|a, b| measure(a).cmp(&measure(b)));
        match candidates.iter().find_map(&mut fails) {
            Some(smaller) => found = smaller,
            None => return Some(found),
        }
    }
}

/// `program` with one part replaced by a part of that part or by a leaf, with one part replaced
/// everywhere, with an item of a list left out, or with a simpler store.
fn variations(generator: &Generator, program: &Program) -> Option<Vec<Program>> {
    let (mut run, system) = (generator.confirm(program)?, &generator.system);
    let (whole, terms) = (run.parsed.term, &mut run.forest.terms);
    let view = view_named(system, ViewName::Trace).and_then(|view| view.store);
    let store = program.store.as_ref().zip(view).and_then(|(text, pattern)| {
        let (source, sort) = (Source::new("<store>", text), terms.pattern_sort(pattern));
        let mut reader = Reader { syntax: &system.syntax, terms, scope: &mut Scope::for_programs() };
        Some(reader.term(&source, source.whole(), sort).ok()?.term)
    });
    let mut edited = |root: Term| -> Vec<Term> {
        let mut found = Vec::new();
        for place in places(terms, root) {
            let mut others = leaves(system, terms, place.sort, root);
            others.extend(terms.subterms(&[place.term], |_| true));
            if terms.kind(place.term) == Kind::Entry {
                others.retain(|&other| terms.list_info(other).is_some());
            }
            others.retain(|&other| other != Term::ABSENT && terms.is_of(other, place.sort));
            for other in others {
                found.push(replaced(terms, root, &place.path, other));
                // A type has to change in every annotation at once.
                found.push(terms.rewrite(root, |_, term| match term == place.term {
                    true => Visit::Replace(other),
                    false => Visit::Descend(term, 0),
                }));
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    };
    let (programs, stores) = (edited(whole), store.map(&mut edited).unwrap_or_default());
    let pairs = programs
        .into_iter()
        .map(|term| (term, store))
        .chain(stores.into_iter().map(|store| (whole, Some(store))));
    Some(pairs.filter_map(|(term, store)| Program::print(&run.forest, term, store)).collect())
}
