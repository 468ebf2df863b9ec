//! The parts of a generated program that do nothing: variables that are not used, and code that is not run.

use std::sync::Arc;

use super::edit::Place;
use super::families::ending;
use super::program::nodes;
use super::{Generator, Program, is_judged, leaves, places, replaced};
use crate::search::Run;
use crate::system::{System, ViewName};
use crate::term::{Term, Terms};

/// How many edits are tried in one place, for one after which the program still has a type.
const EDITS: usize = 6;
/// Removing dead code can leave a variable unused, and the other way round.
const ROUNDS: usize = 3;

/// A name that its scope does not use.
struct Unused {
    name: Term,
    /// The construct that binds it, and the parts of that in which it is bound.
    binder: Place,
    scope: Vec<usize>,
}

/// The places of `root` that hold code, and not a type or a label.
fn code_in(system: &System, terms: &Terms, root: Term) -> Vec<Place> {
    places(terms, root).into_iter().filter(|place| is_judged(system, place.sort)).collect()
}

fn unused(run: &Run) -> Vec<Unused> {
    let (terms, mut found) = (&run.forest.terms, Vec::new());
    for place in code_in(&run.forest.system, terms, run.parsed.term) {
        let args = terms.args(place.term);
        for binder in &terms.info(place.term).binders {
            let scope: Vec<usize> = (0..args.len()).filter(|slot| binder.scope >> slot & 1 != 0).collect();
            // A binder may be a pattern, or a list of names.
            for name in terms.subterms(&[args[binder.name]], |_| true) {
                if terms.name_text(name).is_some()
                    && scope.iter().all(|&slot| !terms.is_free(name, args[slot]))
                {
                    found.push(Unused { name, binder: place.clone(), scope: scope.clone() });
                }
            }
        }
    }
    found
}

pub(super) fn unused_variables(run: &Run) -> usize {
    unused(run).len()
}

/// `program`, which `run` has read, as `term`.
fn rewritten(program: &Program, run: &Run, term: Term) -> Option<Program> {
    Some(Program { store: program.store.clone(), ..Program::print(&run.forest, term, None)? })
}

fn executed(program: &Program, system: &Arc<System>) -> Option<Run> {
    [ViewName::Eval, ViewName::Trace].iter().find_map(|&view| program.run(system, view))
}

impl Generator {
    /// `program` with every variable used and no dead code, if small edits can make it so.
    pub(super) fn tidied(&self, program: &Program) -> Option<Program> {
        let mut program = program.clone();
        for _ in 0..ROUNDS {
            let used = self.with_variables_used(program)?;
            program = self.without_dead_code(used.clone())?;
            if program == used {
                return Some(program);
            }
        }
        None
    }

    /// Puts each unused variable in the place of a leaf of its scope, or failing that removes its binder.
    fn with_variables_used(&self, mut program: Program) -> Option<Program> {
        let mut run = self.confirm(&program)?;
        loop {
            let all = unused(&run);
            let Some(Unused { name, binder, scope }) = all.last() else { return Some(program) };
            let (whole, terms, mut edits) = (run.parsed.term, &mut run.forest.terms, Vec::new());
            for leaf in code_in(&self.system, terms, binder.term) {
                let is_in_scope = leaf.path.first().is_some_and(|slot| scope.contains(slot));
                if is_in_scope && terms.args(leaf.term).is_empty() && terms.is_of(*name, leaf.sort) {
                    edits.push(replaced(terms, whole, &[&binder.path[..], &leaf.path].concat(), *name));
                }
            }
            edits.truncate(EDITS);
            for body in scope.iter().map(|&slot| terms.arg(binder.term, slot)).collect::<Vec<_>>() {
                if terms.is_of(body, binder.sort) {
                    edits.push(replaced(terms, whole, &binder.path, body));
                }
            }
            (program, run) = edits.into_iter().find_map(|term| {
                let edited = rewritten(&program, &run, term)?;
                let confirmed = self.confirm(&edited).filter(|run| unused_variables(run) < all.len())?;
                Some((edited, confirmed))
            })?;
        }
    }

    /// Puts a leaf in the place of each dead part. A part is dead if the program takes as many rules to the same
    /// end without it, which needs no knowledge of the language.
    fn without_dead_code(&self, mut program: Program) -> Option<Program> {
        let Some(mut run) = executed(&program, &self.system).filter(|run| run.status.is_verdict()) else {
            return Some(program);
        };
        let (expected, mut whole) = ((ending(&run), nodes(&run)), run.parsed.term);
        let is_same = |edited: &Program| {
            executed(edited, &self.system).is_some_and(|run| (ending(&run), nodes(&run)) == expected)
        };
        let mut removed: Vec<Vec<usize>> = Vec::new();
        for place in code_in(&self.system, &run.forest.terms, whole) {
            let terms = &mut run.forest.terms;
            let is_compound = code_in(&self.system, terms, place.term).len() > 1;
            if !is_compound
                || place.path.is_empty()
                || removed.iter().any(|path| place.path.starts_with(path))
            {
                continue;
            }
            let leaves = leaves(&self.system, terms, place.sort, place.term);
            let edits: Vec<Term> =
                leaves.into_iter().map(|leaf| replaced(terms, whole, &place.path, leaf)).collect();
            let edits = edits.into_iter().filter_map(|term| Some((term, rewritten(&program, &run, term)?)));
            let edits: Vec<(Term, Program)> = edits.take(2 * EDITS).collect();
            if edits.first().is_some_and(|(_, edited)| is_same(edited)) {
                // A variable is best, as its other uses may all be in the part that goes. Those come last.
                (whole, program) = edits
                    .into_iter()
                    .rfind(|(_, edited)| self.confirm(edited).is_some() && is_same(edited))?;
                removed.push(place.path);
            }
        }
        Some(program)
    }
}
