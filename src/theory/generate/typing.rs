//! The typing goal of a term that is not text: a program yet to be found, or one that has taken steps.

use super::view_named;
use crate::proof::Forest;
use crate::search::Search;
use crate::system::{Choices, Condition, Matcher, Premise, System, Truth, View, ViewName};
use crate::term::{Sort, Term, Terms};

fn subject(system: &System, view: &View) -> Term {
    system.terms.arg(view.goal, system.judgements[view.judgement].subject)
}

pub(super) fn subject_sort(system: &System, view: &View) -> Sort {
    system.terms.pattern_sort(subject(system, view))
}

/// What the metavariables of a view stand for.
pub(super) struct Setting<'a> {
    view: &'a View,
    bindings: Vec<Term>,
}

impl<'a> Setting<'a> {
    pub fn new(view: &'a View) -> Self {
        Setting { view, bindings: view.metas.unbound() }
    }

    fn with<T>(&mut self, terms: &mut Terms, act: impl FnOnce(&mut Matcher) -> T) -> T {
        let (choices, later, bindings) = (&mut Choices::default(), &mut Vec::new(), &mut self.bindings[..]);
        act(&mut Matcher::new(terms, &self.view.metas, bindings, choices, later))
    }

    pub fn give(&mut self, terms: &mut Terms, meta: Term, value: Term) -> Option<()> {
        self.with(terms, |matcher| matcher.matches(meta, value)).ok()
    }

    /// Whether `condition` holds, if that can be told.
    pub fn decide(&mut self, terms: &mut Terms, condition: &Condition) -> Option<bool> {
        match self.with(terms, |matcher| matcher.decide(&condition.test, &[])) {
            Truth::Holds => Some(true),
            Truth::Fails(_) => Some(false),
            Truth::Waits | Truth::TooLarge => None,
        }
    }

    /// `pattern` as a goal. A list among its inputs that nothing gives is empty.
    pub fn goal(&mut self, forest: &mut Forest, pattern: Term) -> Term {
        let inputs = forest.form(pattern).inputs.iter().map(|&slot| forest.terms.arg(pattern, slot));
        for meta in forest.terms.metas_in(&inputs.collect::<Vec<_>>()) {
            if let Some(list) = forest.terms.signature().list(forest.terms.pattern_sort(meta)) {
                let empty = forest.terms.node(list.empty, &[]);
                self.with(&mut forest.terms, |matcher| {
                    matcher.is_bound(meta) || matcher.matches(meta, empty).is_ok()
                });
            }
        }
        self.with(&mut forest.terms, |matcher| matcher.build(pattern))
    }
}

/// The goal of the view `type` for `program` with `store`. `None` if the store has no type.
pub(super) fn goal(
    forest: &mut Forest,
    search: &mut Search,
    program: Term,
    store: Option<Term>,
) -> Option<Term> {
    let system = forest.system.clone();
    let view = view_named(&system, ViewName::Type)?;
    let mut setting = Setting::new(view);
    if let (Some(pattern), Some(store)) = (view.store, store) {
        setting.with(&mut forest.terms, |matcher| matcher.matches(pattern, store)).ok()?;
    }
    // What the view works out from the text of a program is passed over: there is no such text here.
    let own = system.terms.metas_in(&[view.programs[0], subject(&system, view)]);
    for premise in &view.given {
        let patterns: Vec<Term> = match premise {
            Premise::Condition(condition) => condition.phrase.terms().collect(),
            Premise::Derive { pattern, .. } | Premise::Not { pattern, .. } => vec![*pattern],
        };
        let is_done =
            setting.with(&mut forest.terms, |matcher| patterns.iter().all(|&part| matcher.is_bound(part)));
        if is_done || system.terms.metas_in(&patterns).iter().any(|meta| own.contains(meta)) {
            continue;
        }
        match premise {
            Premise::Condition(condition) => {
                let truth = setting.with(&mut forest.terms, |matcher| matcher.decide(&condition.test, &[]));
                (truth == Truth::Holds).then_some(())?;
            }
            Premise::Derive { pattern, .. } => {
                let goal = setting.goal(forest, *pattern);
                search.guess(forest, goal)?;
            }
            Premise::Not { .. } => {}
        }
    }
    setting.with(&mut forest.terms, |matcher| matcher.matches(subject(&system, view), program)).ok()?;
    Some(setting.goal(forest, view.goal))
}
