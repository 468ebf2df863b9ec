//! The metavariables of a view: filled from the user's input, and read when the run ends.

use anyhow::Result;

use super::doubt::Doubt;
use super::{Found, Limit, Problem, Search};
use crate::proof::Forest;
use crate::syntax::{Diagnostic, Parsed, Phrase, Reader, Scope, Source};
use crate::system::{Choices, Matcher, Premise, Truth, View};
use crate::term::{Kind, Term};

#[derive(Clone)]
pub(super) struct Bindings<'a> {
    view: &'a View,
    values: Vec<Term>,
}

fn parse(
    forest: &mut Forest,
    scope: &mut Scope,
    source: &Source,
    pattern: Term,
) -> Result<Parsed, Diagnostic> {
    let (system, sort) =
        (forest.system.clone(), forest.terms.signature().root(forest.terms.pattern_sort(pattern)));
    Reader { syntax: &system.syntax, terms: &mut forest.terms, scope }.term(source, source.whole(), sort)
}

/// A program that a view covers, and what was assumed about it.
pub(super) struct Setup<'a> {
    pub parsed: Parsed,
    pub bindings: Bindings<'a>,
    pub notes: Vec<Phrase>,
}

/// Reads the store, the context, the input and the program. `None` if the view does not cover the program.
pub(super) fn read<'a>(forest: &mut Forest, view: &'a View, problem: &Problem) -> Result<Option<Setup<'a>>> {
    let (mut given, mut scope) = (Bindings { view, values: view.metas.unbound() }, Scope::for_programs());
    let options =
        [(&problem.store, view.store), (&problem.context, view.context), (&problem.input, view.input)];
    for (source, pattern) in options {
        if let (Some(source), Some(pattern)) = (source, pattern) {
            let term = parse(forest, &mut scope, source, pattern)?.term;
            given.with(forest, |matcher| matcher.matches(pattern, term).is_ok());
        }
    }
    given.default_lists(forest, view.input.as_slice());
    let mut errors = Vec::new();
    for &pattern in &view.programs {
        let parsed = match parse(forest, &mut scope.clone(), &problem.program, pattern) {
            Ok(parsed) => parsed,
            Err(error) => {
                errors.push(error);
                continue;
            }
        };
        let mut bindings = given.clone();
        match bindings.with(forest, |matcher| matcher.matches(pattern, parsed.term)) {
            Err(mismatch) if mismatch.earlier.is_some() => {
                let message = "this has a store or a context of its own, and an option gives another";
                return Err(problem
                    .program
                    .error(parsed.occurrences.span(parsed.occurrences.root), message)
                    .into());
            }
            Err(_) => continue,
            Ok(()) => {}
        }
        let is_excluded = |part: Term| {
            view.excluded.iter().any(|&pattern| forest.terms.head(pattern) == forest.terms.head(part))
        };
        if !view.excluded.is_empty()
            && forest.terms.subterms(&[parsed.term], |_| true).into_iter().any(is_excluded)
        {
            return Ok(None);
        }
        let mut notes: Vec<Phrase> = bindings.default_store(forest, parsed.term).into_iter().collect();
        if problem.context.is_none() {
            let sort = forest.terms.signature().root(forest.terms.pattern_sort(pattern));
            notes.extend(super::advice::on_free_names(forest, &problem.program, parsed.term, sort));
        }
        let views = &forest.system.views;
        for (name, is_ignored) in [
            ("a store", problem.store.is_some() && views.iter().all(|view| view.store.is_none())),
            ("a context", problem.context.is_some() && views.iter().all(|view| view.context.is_none())),
            ("input", problem.input.is_some() && views.iter().all(|view| view.input.is_none())),
        ] {
            notes.extend(
                is_ignored.then(|| Phrase::new(format!("`{}` has no use for {name}", forest.system.name))),
            );
        }
        return Ok(Some(Setup { parsed, bindings, notes }));
    }
    let is_syntax = errors.len() == view.programs.len();
    errors
        .into_iter()
        .rev()
        .max_by_key(|error| error.span.start)
        .filter(|_| is_syntax)
        .map_or(Ok(None), |error| Err(error.into()))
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
        act(&mut Matcher::new(terms, &self.view.metas, bindings, choices, later))
    }

    /// With no store given, makes one with the default item for each location of `program`.
    fn default_store(&mut self, forest: &mut Forest, program: Term) -> Option<Phrase> {
        let (item, store) = (self.view.default?, forest.terms.as_meta(self.view.store?)?.clone());
        let list =
            forest.terms.signature().list(store.sort).filter(|_| self.values[store.slot] == Term::UNBOUND)?;
        // The store may have keys of other sorts too, which start with no item.
        let key = forest.terms.pattern_sort(*forest.terms.args(item).first()?);
        let terms = &mut forest.terms;
        let mut locations = terms.subterms(&[program], |_| true);
        locations.retain(|&term| terms.kind(term) == Kind::Name && terms.info(term).sort == key);
        let contents = terms.args(item)[1..].to_vec();
        let items: Vec<Term> = locations
            .iter()
            .map(|&name| terms.node(terms.head(item), &[&[name], &contents[..]].concat()))
            .collect();
        let empty = terms.node(list.empty, &[]);
        self.values[store.slot] = terms.extend(&list, empty, items);
        let note = Phrase::new("no store was given, so it starts as ").quoted(self.values[store.slot]);
        (!locations.is_empty()).then(|| note.text("; `--store` gives another"))
    }

    pub fn value(&mut self, forest: &mut Forest, pattern: Term) -> Option<Term> {
        self.with(forest, |matcher| matcher.is_bound(pattern).then(|| matcher.build(pattern)))
    }

    pub fn tables(&self, forest: &Forest, goal: Term) -> Vec<Term> {
        let terms = &forest.terms;
        let is_table = |&term: &Term| {
            term != Term::UNBOUND
                && terms.kind(term) == Kind::Entry
                && terms.list_info(term).is_some_and(|list| list.keyed)
                && !terms.args(goal).contains(&term)
        };
        self.values.iter().copied().filter(is_table).collect()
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
    pub fn all_hold(
        &mut self,
        forest: &mut Forest,
        search: &mut Search,
        premises: &[Premise],
    ) -> Result<Option<Option<Term>>, Limit> {
        for premise in premises {
            let repeated = if let Premise::Derive { pattern, repeated: true, .. } = *premise {
                Some(pattern)
            } else {
                None
            };
            let Some(mut repetition) =
                repeated.and_then(|pattern| self.with(forest, |matcher| matcher.repeat(pattern, None)))
            else {
                match self.holds(forest, search, premise)? {
                    None => continue,
                    failed => return Ok(failed),
                }
            };
            while self.with(forest, |matcher| matcher.enter(&repetition)) {
                if let Some(failed) = self.holds(forest, search, premise)? {
                    return Ok(Some(failed));
                }
                self.with(forest, |matcher| matcher.leave(&mut repetition));
            }
        }
        Ok(None)
    }

    /// As [`Bindings::all_hold`], for one premise.
    fn holds(
        &mut self,
        forest: &mut Forest,
        search: &mut Search,
        premise: &Premise,
    ) -> Result<Option<Option<Term>>, Limit> {
        let (judgement, pattern) = match *premise {
            Premise::Derive { judgement, pattern, .. } | Premise::Not { judgement, pattern } => {
                (judgement, pattern)
            }
            Premise::Condition(ref condition) => {
                match self.with(forest, |m| m.decide(&condition.test, &[])) {
                    Truth::Holds => return Ok(None),
                    _ => return Ok(Some(None)),
                }
            }
        };
        let goal = self.instantiate(forest, judgement, pattern);
        let answer = match search.find(forest, goal)? {
            Found::Derived(_) => Some(forest.terms.resolve(goal)),
            Found::Refuted => None,
            Found::Undecided(Doubt::Declared) if !matches!(premise, Premise::Not { .. }) => None,
            Found::Undecided(_) => return Err(Limit::Undecided),
        };
        match (premise, answer) {
            (Premise::Not { .. }, None) => {}
            (Premise::Derive { .. }, Some(answer)) => {
                _ = self.with(forest, |matcher| matcher.matches(pattern, answer))
            }
            _ => return Ok(Some(premise.is_node(&forest.system).then_some(goal))),
        }
        Ok(None)
    }
}
