//! Programs made from a system's own rules, and the search for counterexamples to its theorems.
//!
//! [`families`] gives instances of the exercises that a system comes with. Failing those,
//! [`backwards`] runs typing rules from a conclusion with an unknown program; [`grammar`] fills in what
//! they leave open. Neither is trusted: a program counts only once its text has been read and typed.

mod backwards;
mod dead_code;
mod edit;
mod effort;
mod families;
mod goals;
mod grammar;
mod penalty;
mod program;
mod rules;
mod sampling;
mod selection;
pub(crate) mod theorems;
mod typing;

use std::sync::Arc;

use anyhow::{Result, bail};
use rustc_hash::FxHashSet;

use crate::proof::Forest;
use crate::search::{Random, Run, Search};
use crate::system::{Status, System, ViewName};
use crate::term::{Term, Terms};
use backwards::Backwards;
use dead_code::unused_variables;
pub(crate) use edit::{leaves, opened, places, replaced};
use effort::Effort;
pub(crate) use families::family_warnings;
use families::{Families, Fit};
use grammar::{Grammar, Style};
pub(crate) use rules::{first_case, is_judged, reached, rules_in_play, rules_used, view_named};
pub(crate) use sampling::Sampling;

pub(crate) struct Generator {
    pub system: Arc<System>,
    pub random: Random,
    pub effort: Effort,
    grammar: Grammar,
    families: Families,
    /// The view that says what a program is. With none, there are only goals.
    view: Option<usize>,
}

impl Generator {
    pub fn new(system: Arc<System>, seed: u64) -> Result<Self> {
        let position = |name: &ViewName| system.views.iter().position(|view| view.name() == *name);
        let (view, effort) =
            ([ViewName::Type, ViewName::Trace, ViewName::Eval].iter().find_map(position), Effort::default());
        if view.is_none() && goals::askable(&system).is_empty() {
            bail!("the system `{}` has no programs, and no rule that search can use", system.name)
        }
        let (grammar, families) = (Grammar::new(&system), Families::new(&system)?);
        Ok(Generator { grammar, families, system, random: Random(seed), effort, view })
    }

    pub fn has_programs(&self) -> bool {
        self.view.is_some()
    }

    pub fn is_typed(&self) -> bool {
        self.view.is_some_and(|view| self.system.views[view].name() == ViewName::Type)
    }

    /// A closed program of about `size` constructs, which has yet to be confirmed.
    fn draft(&mut self, size: usize, style: &Style) -> Option<Program> {
        let (system, typed) = (self.system.clone(), self.is_typed());
        let view = &system.views[self.view?];
        self.effort.note_draft();
        // Where the rules seldom lead to a program, one from the grammar may have a type by luck.
        let typed = typed && !(self.effort.struggles() && self.random.chance(70));
        let (mut forest, mut search) = (Forest::new(system.clone()), Search::new(small_budget()));
        let style = &match view.name() == ViewName::Type || view.store.is_some() {
            true => style.clone(),
            false => style.clone().varying_names().preferring(&system.terms, view.programs[0]),
        };
        let mut filler = self.grammar.filler(&mut self.random, style);
        let store = match view.store {
            Some(pattern) => filler.store(&mut forest.terms, pattern),
            None => None,
        };
        let program = if typed {
            let sort = typing::subject_sort(&system, view);
            let program = forest.terms.unknown(sort, None);
            let goal = typing::goal(&mut forest, &mut search, program, store)?;
            Backwards::new(&mut forest, &mut search, &mut filler).attempt(goal, size, &mut self.effort)?;
            let program = grammar::without_idle_names(&mut forest.terms, program);
            filler.ground(&mut forest.terms, &[program])?;
            forest.terms.resolve(program)
        } else {
            let sort = forest.terms.pattern_sort(view.programs[0]);
            filler.term(&mut forest.terms, sort, size)?
        };
        Program::print(&forest, program, store)
    }

    /// Whether `program` can be read, and is well typed if there are types.
    fn confirm(&self, program: &Program) -> Option<Run> {
        let name = self.system.views[self.view?].name();
        if self.is_typed() {
            return program.run(&self.system, name).filter(|run| run.status == Status::Ok);
        }
        let (run, _) = Run::prepare(self.system.clone(), name, &program.problem(), small_budget()).ok()?;
        is_closed(&run.forest.terms, run.parsed.term).then_some(run)
    }

    /// A program that suits `request` and that `accept` takes, with the run of its view. An instance of a
    /// family is best, unless it is far from the size.
    pub fn program(
        &mut self,
        request: Request,
        mut accept: impl FnMut(&Program, &mut Run) -> bool,
    ) -> Option<(Program, Run)> {
        // A rule may need more room than the level has, and is better seen in a program with a point.
        let (before, after) =
            [Fit::Close, Fit::Loose, Fit::Any].split_at(if request.rules.is_empty() { 2 } else { 3 });
        self.instance(request, before, false, &mut accept)
            .or_else(|| self.generated(request, &mut accept))
            .or_else(|| self.instance(request, after, false, &mut accept))
    }

    fn instance(
        &mut self,
        request: Request,
        fits: &[Fit],
        is_ill_typed: bool,
        accept: &mut impl FnMut(&Program, &mut Run) -> bool,
    ) -> Option<(Program, Run)> {
        fits.iter()
            .find_map(|&fit| self.families.instance(request, (fit, is_ill_typed), &mut self.random, accept))
    }

    /// An ill-typed program, with its failed typing. Most are of a family, if there is one.
    pub fn near_miss(&mut self, request: Request) -> Option<(Program, Run)> {
        let request = Request { view: ViewName::Type, ..request };
        let fits: &[Fit] = if self.random.chance(80) { &[Fit::Close, Fit::Loose] } else { &[] };
        self.instance(request, fits, true, &mut |_, _| true).or_else(|| self.with_wrong_leaf(request))
    }

    /// An ill-typed program that is one leaf away from a well-typed one.
    fn with_wrong_leaf(&mut self, request: Request) -> Option<(Program, Run)> {
        // That search finds no derivation must mean that there is none.
        if self.system.judgements[self.system.views[self.view?].judgement].incomplete {
            return None;
        }
        (0..4).find_map(|_| {
            let (program, mut run) = self.program(request, |_, _| true)?;
            let whole = run.parsed.term;
            // An annotation is left alone: a wrong one can fail both where it stands and where it is used.
            let subjects = run.forest.distinct(run.root.as_slice());
            let subjects = subjects.iter().filter(|&&node| run.forest.premises(node).is_empty());
            let subjects: FxHashSet<Term> = subjects.map(|&node| run.forest.subject(node)).collect();
            let terms = &mut run.forest.terms;
            let mut edits = Vec::new();
            for place in places(terms, whole) {
                if subjects.contains(&place.term) && terms.args(place.term).is_empty() {
                    let others = leaves(&self.system, terms, place.sort, whole);
                    edits.extend(others.into_iter().map(|leaf| (place.path.clone(), leaf)));
                }
            }
            self.random.shuffle(&mut edits);
            edits.into_iter().take(60).find_map(|(path, leaf)| {
                let edited = replaced(&mut run.forest.terms, whole, &path, leaf);
                let edited =
                    Program { store: program.store.clone(), ..Program::print(&run.forest, edited, None)? };
                let failed =
                    edited.run(&self.system, ViewName::Type).filter(|run| run.status == Status::IllTyped)?;
                Some((edited, failed))
            })
        })
    }
}

fn is_closed(terms: &Terms, term: Term) -> bool {
    let is_variable = |name: Term| terms.signature().variables & terms.info(name).sort.bit() != 0;
    let mut names =
        terms.subterms(&[term], |_| true).into_iter().filter(|&part| terms.name_text(part).is_some());
    !names.any(|name| is_variable(name) && terms.is_free(name, term))
}

#[cfg(test)]
mod tests;
pub(crate) use program::{Lesson, Program, Request, nodes, small_budget};
