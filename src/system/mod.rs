//! Rule systems: loading and validating rule files, applying variants, and matching a rule against
//! terms. Nothing here searches.
//!
//! Loading goes [`file`] (text to declarations), [`merge`] (a system and its variants to one list), and then
//! [`compile`]: [`language`] (sorts and productions), [`view_lines`] and [`schema`] (views and rules, read in that
//! language), and last [`planner`] (rules made ready for search). What they make is defined in [`judgement`],
//! [`rule`], [`condition`] and [`view`].

mod arithmetic;
mod assumption;
mod call;
mod catalog;
mod compile;
mod condition;
mod consequence;
mod convention;
mod coverage;
mod decide;
mod entailment;
mod evaluation_context;
mod fact;
mod family;
mod file;
mod formula;
mod grammar;
mod judgement;
mod language;
mod lift;
mod list_pattern;
mod lookahead;
mod many_step;
mod matcher;
mod merge;
mod modes;
mod plan;
mod planner;
mod premise;
mod preserved;
mod proviso;
mod rule;
mod schema;
mod schematic;
mod scheme;
mod set_pattern;
mod shortcut;
mod subset;
mod view;
mod view_lines;
mod warning;

pub(crate) use arithmetic::Statement;
pub(crate) use assumption::Stipulated;
pub(crate) use catalog::{Listing, SAMPLES, load, shipped, system_of_extension};
pub(crate) use condition::{Condition, Test};
pub(crate) use convention::{Capture, Renaming};
pub(crate) use fact::{Assumed, Assumptions, Fact, Facts, Relation};
pub(crate) use family::{Demand, Family, Piece, Requirement, Template};
pub(crate) use formula::{Formula, Value};
pub(crate) use grammar::Definition;
pub(crate) use judgement::{Candidate, Judgement};
pub(crate) use matcher::{Choices, Matcher, Mismatch, Purpose, Repetition, Truth};
pub(crate) use rule::{Metas, Origin, Premise, Rule, RuleId, Usage};
pub(crate) use schematic::does_not_follow;
pub(crate) use view::{Status, View, ViewName};

use std::sync::Arc;

use crate::syntax::{CallPart, Diagnostic, Fragment, Phrase, Printer, Syntax};
use crate::term::{Ctor, Sort, Term, Terms};

/// A language and its rules, with variants applied.
#[derive(Clone)]
pub(crate) struct System {
    /// How it was asked for: `l1+cbn`, or a path.
    pub name: String,
    pub title: String,
    /// The extensions of its programs.
    pub extensions: Vec<String>,
    /// The user's files that it was read from.
    pub paths: Vec<std::path::PathBuf>,
    /// Words of `option` declarations, which are for the readers and writers of proof files.
    pub options: Vec<String>,
    pub syntax: Arc<Syntax>,
    /// The terms of the rules. Each derivation starts from a copy, so their ids hold there too.
    pub terms: Terms,
    pub judgements: Vec<Judgement>,
    pub rules: Vec<Rule>,
    pub views: Vec<View>,
    /// The construct that stands for what inference leaves open in a sort.
    pub inferred: Vec<Ctor>,
    /// The declarations that do not have the effect that they seem to.
    pub unhonoured: Vec<Diagnostic>,
    /// What [`System::assuming`] has added.
    pub assumptions: Option<Arc<Assumptions>>,
    /// The sorts as they are written, for a rule sheet.
    sorts: Vec<merge::SortText>,
    /// The judgement of each constructor.
    judgement_of: Vec<Option<usize>>,
    family_files: family::FamilyFiles,
}

/// A rule's name without case, hyphens, dots and underscores.
fn simplified(name: &str) -> String {
    // A hyphen at the end is a minus sign, as in `T-Op-`.
    let last = name.chars().count().saturating_sub(1);
    let kept = name.chars().enumerate().filter(|&(at, c)| at == last && c == '-' || !"-._".contains(c));
    kept.flat_map(|(_, c)| c.to_lowercase()).collect()
}

impl System {
    #[inline]
    pub fn rule(&self, id: RuleId) -> &Rule {
        &self.rules[usize::from(id.0)]
    }

    /// The index of the judgement form that `head` belongs to.
    #[inline]
    pub fn judgement_of(&self, head: Ctor) -> Option<usize> {
        self.judgement_of.get(usize::from(head.0)).copied().flatten()
    }

    /// The constructor of the judgements that derivations of `form` conclude.
    #[inline]
    pub fn shown_ctor(&self, form: &Judgement) -> Ctor {
        form.shown_as.map_or(form.ctor, |shown| self.judgements[shown].ctor)
    }

    /// Whether `judgement` is what a trace steps by.
    pub fn is_step(&self, judgement: usize) -> bool {
        self.views.iter().any(|view| view.judgement == judgement && view.is_trace())
    }

    /// The small step of which `many` is the `->*`.
    pub fn step_of(&self, many: Ctor) -> Option<&Judgement> {
        let is_own = |form: &&Judgement| {
            form.many_steps.as_ref().is_some_and(|it| self.judgements[it.judgement].ctor == many)
        };
        self.judgements.iter().find(is_own)
    }

    /// Whether `judgement` runs programs, so that a search for it may be as long as the program's run.
    pub fn is_evaluation(&self, judgement: usize) -> bool {
        self.views.iter().any(|view| view.judgement == judgement && view.failure == Status::Stuck)
    }

    /// Whether a result of `sort` is an exception, as some view says with `raised r is exn`.
    pub fn is_exception(&self, sort: Sort) -> bool {
        let names_sort = |premise: &Premise| match premise {
            Premise::Condition(Condition { test: Test::Equal(_, pattern), .. }) => {
                self.terms.as_meta(*pattern).is_some_and(|meta| meta.sort == sort)
            }
            _ => false,
        };
        let mut outcomes = self.views.iter().flat_map(|view| &view.outcomes);
        outcomes.any(|(status, premise)| *status == Status::Raised && names_sort(premise))
    }

    /// Whether some judgement has a part of `sort`, as it has a context but not the fields of a record.
    pub fn is_carried(&self, sort: Sort) -> bool {
        self.judgements.iter().any(|form| self.terms.signature().ctor(form.ctor).slots.contains(&sort))
    }

    pub fn has_option(&self, option: &str) -> bool {
        self.options.iter().any(|other| other == option)
    }

    /// Prints terms of `terms` whole, in ASCII.
    pub fn printer<'a>(&'a self, terms: &'a Terms) -> Printer<'a> {
        Printer::new(&self.syntax.notation, terms)
    }

    /// Every case of every rule on the rule sheet for `judgement`, in order.
    pub fn sheet(&self, judgement: usize) -> impl Iterator<Item = RuleId> {
        let ids = (0..self.rules.len() as u16).map(RuleId);
        ids.filter(move |&id| self.rule(id).judgement == judgement && self.rule(id).usage != Usage::Search)
    }

    /// The side judgements that the guides of search use, and nothing on the rule sheet does.
    pub fn only_for_search(&self) -> Vec<usize> {
        let is_guide =
            |rule: &Rule| rule.usage == Usage::Search || self.judgements[rule.judgement].shown_as.is_some();
        let called = |premise: &Premise| match *premise {
            Premise::Derive { judgement, .. } | Premise::Not { judgement, .. } => {
                Some(judgement).filter(|&it| self.judgements[it].side)
            }
            Premise::Condition(_) => None,
        };
        let reached = |by_guides: bool| {
            let starts = self.rules.iter().filter(|rule| {
                is_guide(rule) == by_guides && (by_guides || !self.judgements[rule.judgement].side)
            });
            let of_views =
                self.views.iter().filter(|_| !by_guides).flat_map(|view| view.given.iter().chain(&view.then));
            let (mut next, mut seen) = (
                Vec::from_iter(starts.flat_map(|rule| &rule.premises).chain(of_views).filter_map(called)),
                Vec::new(),
            );
            while let Some(judgement) = next.pop() {
                if !seen.contains(&judgement) {
                    seen.push(judgement);
                    next.extend(
                        self.sheet(judgement).flat_map(|id| &self.rule(id).premises).filter_map(called),
                    );
                }
            }
            seen
        };
        let shown = reached(false);
        reached(true).into_iter().filter(|judgement| !shown.contains(judgement)).collect()
    }

    /// The cases of the rule `id`: all rules with its name and its judgement.
    pub fn cases(&self, id: RuleId) -> &[RuleId] {
        &self.rule(self.rule(id).shown).cases
    }

    /// The rule of `judgement` that a user means by `name`.
    pub fn find_rule(&self, judgement: usize, name: &str) -> Option<RuleId> {
        let names = |id: RuleId| std::iter::once(&self.rule(id).name).chain(&self.rule(id).aliases);
        let own = self.sheet(judgement).find(|&id| *self.rule(id).name == *name);
        if let Some(exact) =
            own.or_else(|| self.sheet(judgement).find(|&id| names(id).any(|other| **other == *name)))
        {
            return Some(exact);
        }
        // Rule sheets print a name in brackets.
        let inner = |(open, close): (char, char)| name.strip_prefix(open)?.strip_suffix(close);
        if let Some(inner) =
            [('(', ')'), ('[', ']')].into_iter().find_map(inner).filter(|_| !self.has_option("exact-names"))
        {
            return self.find_rule(judgement, inner.trim().trim_start_matches(['(', '[']));
        }
        let simple = simplified(name);
        let is_own = |id: RuleId| simplified(&self.rule(id).name) == simple;
        let has_own = self.sheet(judgement).any(is_own);
        let is_near =
            |&id: &RuleId| is_own(id) || !has_own && names(id).any(|other| simplified(other) == simple);
        let mut near = self.sheet(judgement).filter(is_near);
        let first = near.next().filter(|_| !self.has_option("exact-names"))?;
        near.all(|other| self.rule(other).name == self.rule(first).name).then_some(first)
    }

    /// The views with this name, in the order in which they are tried.
    pub fn views_named<'a>(&'a self, name: ViewName<'a>) -> impl Iterator<Item = &'a View> {
        self.views.iter().filter(move |view| view.name() == name)
    }

    /// Says how the metavariable `result` is printed. The syntax is not shared until the system is loaded.
    fn note_call(&mut self, result: Term, parts: Vec<CallPart>) {
        if let Some(syntax) = Arc::get_mut(&mut self.syntax) {
            syntax.notation.calls.insert(result, parts);
        }
    }

    /// Its families of exercises, with those that it inherits. They are read anew at each call.
    pub fn families(&self) -> Result<Vec<Family>, Diagnostic> {
        self.family_files.read()
    }

    /// The families of the last of its files, which alone were written with all its rules in mind.
    pub fn own_families(&self) -> Vec<Family> {
        let files = &self.family_files.files;
        if files.last().is_none_or(|file| file.declarations.is_empty()) {
            return Vec::new();
        }
        // They were read without an error when the system was loaded.
        self.families().into_iter().flatten().filter(|family| family.layer + 1 == files.len()).collect()
    }
}

impl Rule {
    /// The side conditions that a derivation shows, over the rule's metavariables, each with its premise.
    pub fn conditions(&self, system: &System) -> Vec<(&Premise, Phrase)> {
        let phrase = |premise: &Premise, origin: &Origin| match origin {
            Origin::Quiet(phrase) => phrase.clone(),
            _ => premise.phrase(system),
        };
        self.premises
            .iter()
            .zip(&self.origins)
            .filter_map(|(premise, origin)| Some((premise, phrase(premise, origin)?)))
            .collect()
    }
}

impl Premise {
    /// Whether it is a premise in the tree, rather than a side condition.
    pub fn is_node(&self, system: &System) -> bool {
        matches!(*self, Premise::Derive { judgement, .. } if !system.judgements[judgement].side)
    }

    /// How it is written, if it is a side condition.
    pub fn phrase(&self, system: &System) -> Option<Phrase> {
        match self {
            Premise::Condition(condition) => Some(condition.phrase.clone()),
            Premise::Not { pattern, .. } => {
                Some(Phrase(vec![Fragment::Math("not ".into()), Fragment::Term(*pattern)]))
            }
            Premise::Derive { pattern, .. } => {
                (!self.is_node(system)).then(|| Phrase::default().term(*pattern))
            }
        }
    }
}
