//! The metavariables of a view: filled from the user's input, and read when the run ends.

use anyhow::Result;

use super::{Limit, Problem, Run};
use crate::proof::Forest;
use crate::syntax::{Diagnostic, Parsed, Phrase, Reader, Scope, Source};
use crate::system::{Choices, Matcher, Premise, Truth, View};
use crate::term::{Sort, Term};

#[derive(Clone)]
pub(super) struct Bindings<'a> {
    view: &'a View,
    values: Vec<Term>,
}

fn sort_of(forest: &Forest, pattern: Term) -> Sort {
    forest.terms.as_meta(pattern).map_or(forest.terms.info(pattern).sort, |meta| meta.sort)
}

fn parse(forest: &mut Forest, source: &Source, pattern: Term) -> Result<Parsed, Diagnostic> {
    let (system, sort) = (forest.system.clone(), forest.terms.signature().root(sort_of(forest, pattern)));
    let mut reader =
        Reader { syntax: &system.syntax, terms: &mut forest.terms, scope: &mut Scope::for_programs() };
    reader.term(source, source.whole(), sort)
}

/// Reads the program, the context and the store. The notes say what was assumed.
pub(super) fn read<'a>(
    forest: &mut Forest,
    view: &'a View,
    problem: &Problem,
) -> Result<(Parsed, Bindings<'a>, Vec<Phrase>)> {
    let mut bindings = Bindings { view, values: view.metas.unbound() };
    let mut errors = Vec::new();
    let parsed = view.programs.iter().find_map(|&pattern| {
        let parsed = parse(forest, &problem.program, pattern).map_err(|error| errors.push(error)).ok()?;
        // A subset says which programs the view covers.
        bindings.with(forest, |matcher| matcher.matches(pattern, parsed.term).is_ok()).then_some(parsed)
    });
    let Some(parsed) = parsed else {
        let message =
            view.otherwise.clone().unwrap_or_else(|| format!("`{}` does not cover this program", view.name));
        let uncovered = || problem.program.error(problem.program.trim(problem.program.whole()), message);
        let is_syntax = errors.len() == view.programs.len();
        let furthest = errors.into_iter().rev().max_by_key(|error| error.span.start).filter(|_| is_syntax);
        return Err(furthest.unwrap_or_else(uncovered).into());
    };
    for (given, pattern) in [(&problem.context, view.context), (&problem.store, view.store)] {
        if let (Some(source), Some(pattern)) = (given, pattern) {
            let term = parse(forest, source, pattern)?.term;
            if bindings.with(forest, |matcher| matcher.matches(pattern, term).is_err()) {
                return Err(source
                    .error(source.whole(), "the program gives another one of these itself")
                    .into());
            }
        }
    }
    Ok((parsed, bindings, Vec::new()))
}

impl<'a> Bindings<'a> {
    /// What the view's metavariables stand for in a conclusion, or in a configuration.
    pub fn of(forest: &mut Forest, view: &'a View, judgement: Term) -> Self {
        let mut bindings = Bindings { view, values: view.metas.unbound() };
        let form = forest.form(judgement).clone();
        for &slot in form.inputs.iter().chain(form.outputs.iter().filter(|_| !view.is_trace())) {
            let (pattern, term) = (forest.terms.arg(view.goal, slot), forest.terms.arg(judgement, slot));
            bindings.with(forest, |matcher| matcher.matches(pattern, term).is_ok());
        }
        bindings
    }

    fn with<T>(&mut self, forest: &mut Forest, act: impl FnOnce(&mut Matcher) -> T) -> T {
        let (choices, later) = (&mut Choices::default(), &mut Vec::new());
        let (terms, bindings) = (&mut forest.terms, &mut self.values[..]);
        act(&mut Matcher { terms, metas: &self.view.metas, bindings, choices, later, names: &[] })
    }

    pub fn value(&mut self, forest: &mut Forest, pattern: Term) -> Option<Term> {
        self.with(forest, |matcher| matcher.is_bound(pattern).then(|| matcher.build(pattern)))
    }

    pub fn goal(&mut self, forest: &mut Forest) -> Term {
        self.instantiate(forest, self.view.judgement, self.view.goal)
    }

    /// A judgement with unknowns for its outputs. A list among its inputs that nothing gives is empty.
    fn instantiate(&mut self, forest: &mut Forest, judgement: usize, pattern: Term) -> Term {
        let system = forest.system.clone();
        let inputs: Vec<Term> =
            system.judgements[judgement].inputs.iter().map(|&slot| forest.terms.arg(pattern, slot)).collect();
        self.default_lists(forest, &inputs);
        let goal = self.clone().with(forest, |matcher| matcher.build(pattern));
        for &slot in &system.judgements[judgement].outputs {
            let (unknown, meta) = (
                forest.terms.arg(goal, slot),
                forest.terms.as_meta(forest.terms.arg(pattern, slot)).cloned(),
            );
            if let Some(meta) = meta.filter(|_| forest.terms.head(unknown) == crate::term::Ctor::UNKNOWN) {
                forest.terms.name_unknown(unknown, &meta.name);
            }
        }
        goal
    }

    fn default_lists(&mut self, forest: &mut Forest, patterns: &[Term]) {
        for meta in forest.terms.metas_in(patterns) {
            let Some((slot, sort)) = forest.terms.as_meta(meta).map(|meta| (meta.slot, meta.sort)) else {
                continue;
            };
            if let Some(list) =
                forest.terms.signature().list(sort).filter(|_| self.values[slot] == Term::UNBOUND)
            {
                self.values[slot] = forest.terms.node(list.empty, &[]);
            }
        }
    }

    /// `None` if all of `premises` hold. Otherwise the goal that failed, unless it is a side condition.
    pub fn all_hold(&mut self, run: &mut Run, premises: &[Premise]) -> Result<Option<Option<Term>>, Limit> {
        for premise in premises {
            let (judgement, pattern) = match *premise {
                Premise::Derive { judgement, pattern, .. } | Premise::Not { judgement, pattern } => {
                    (judgement, pattern)
                }
                Premise::Condition(ref condition) => {
                    match self.with(&mut run.forest, |m| m.decide(&condition.test, &[])) {
                        Truth::Holds => continue,
                        _ => return Ok(Some(None)),
                    }
                }
            };
            let goal = self.instantiate(&mut run.forest, judgement, pattern);
            let answer = run.search.find(&mut run.forest, goal)?.map(|_| run.forest.terms.resolve(goal));
            match (premise, answer) {
                (Premise::Not { .. }, None) => {}
                (Premise::Derive { .. }, Some(answer)) => {
                    _ = self.with(&mut run.forest, |matcher| matcher.matches(pattern, answer))
                }
                _ => return Ok(Some(premise.is_node(&run.forest.system).then_some(goal))),
            }
        }
        Ok(None)
    }
}
