//! An inference rule, once it has been read.

use std::sync::Arc;

use super::file::Line;
use super::plan::Plan;
use super::{Condition, Facts, Test};
use crate::syntax::{Diagnostic, Phrase, Source, Span};
use crate::term::{Binder, Ctor, Kind, Sort, Term, Terms};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default, PartialOrd, Ord)]
pub(crate) struct RuleId(pub u16);

/// The metavariables of a rule. Sets of them have one bit for each slot.
#[derive(Clone, Debug, Default)]
pub(crate) struct Metas {
    pub all: Vec<Term>,
    /// Those that stand for sequences, being under `...`.
    pub sequences: u64,
    /// Those that an annotation which was left out leaves open, rather than binds to its absence.
    pub inferred: u64,
    /// Those that stand only once in the rule.
    pub(super) unused: u64,
    /// Its judgement has one answer, so the likeliest way to split a list may come first.
    pub(super) wants_one_answer: bool,
    /// What its side conditions forbid them to be.
    pub(super) exclusions: Vec<Exclusion>,
    /// The binders that the rule takes apart.
    pub(super) openings: Vec<Opening>,
    /// In a system with assumptions, the side conditions that are among them.
    pub(super) facts: Option<Arc<Facts>>,
}

#[derive(Clone, Debug)]
pub(crate) enum Premise {
    Derive {
        judgement: usize,
        pattern: Term,
        /// It is followed by `...`, and stands for one premise for each item.
        repeated: bool,
        /// The path from the conclusion's subject to this premise's subject, if that is a part of it.
        subterm: Option<Vec<usize>>,
        /// Whether search should remember its answer, as it may well be asked for again.
        tabled: bool,
    },
    /// `not J`: the judgement has no derivation.
    Not {
        judgement: usize,
        pattern: Term,
    },
    Condition(Condition),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Usage {
    Everywhere,
    /// Search does not use it.
    ByHand,
    /// Only search uses it. It is shown and checked as the rule of the same name.
    Search,
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub name: Arc<str>,
    pub aliases: Vec<Arc<str>>,
    pub judgement: usize,
    pub premises: Vec<Premise>,
    /// One for each premise.
    pub origins: Vec<Origin>,
    /// It is one equation of a function, and is printed without a bar.
    pub is_equation: bool,
    pub conclusion: Term,
    pub metas: Metas,
    pub usage: Usage,
    /// Its author says that whatever it gives, other rules give too.
    pub is_admissible: bool,
    /// It is no rule of the system, but an assumption, a hypothesis or a lemma.
    pub is_assumed: bool,
    /// Why search cannot run it, if its author did not say `@ by hand`.
    pub note: Option<Diagnostic>,
    /// What it means that this rule applies, or fails, over its metavariables.
    pub explains: Option<Phrase>,
    /// The rule that a derivation shows for this one: itself, unless it is for search only.
    pub shown: RuleId,
    pub(super) cases: Vec<RuleId>,
    /// The other rules that answer to its name too.
    pub namesakes: Vec<RuleId>,
    /// It makes no node: its derivation is that of its last premise.
    pub transparent: bool,
    /// An argument of the subject and the head that it must have, which search tests first.
    pub guard: Option<(usize, Ctor)>,
    pub plan: Plan,
    pub source: Source,
    pub span: Span,
}

/// Where the author wrote a premise.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Above,
    Beside,
    /// It works out a call. A derivation shows it as a side condition.
    Call,
    /// It works out a call, of which a derivation says this, if anything.
    Quiet(Option<Phrase>),
}

/// One metavariable that a rule matches with a binder's name, or its pattern. The sets are of metavariables.
#[derive(Clone, Debug)]
pub(super) struct Opening {
    pub name: usize,
    pub binder: Binder,
    /// Those in its scope, each with the binders that would shadow it there.
    pub scope: Vec<(usize, u64)>,
    /// Those in which it must not be free.
    pub apart: u64,
    /// The results that it must not escape in.
    pub results: u64,
    /// The lists to which the rule adds it as an item of its own.
    pub declared_in: u64,
    /// Those that a side condition or an ordered list compares it with, so that its spelling may matter.
    pub compared: u64,
    /// The first premise that uses it, after which it cannot be renamed.
    pub deadline: usize,
}

/// What a side condition forbids the metavariable in `slot` to be.
#[derive(Clone, Copy, Debug)]
pub(super) enum Exclusion {
    /// `e is not v`.
    Sort { slot: usize, sort: Sort },
    /// `l not in G`, with the slot of `G`.
    Key { slot: usize, list: usize },
}

impl Premise {
    /// The judgement that it derives.
    pub fn judgement(&self) -> Option<usize> {
        if let Premise::Derive { judgement, .. } = *self { Some(judgement) } else { None }
    }

    pub fn is_repeated(&self) -> bool {
        matches!(
            self,
            Premise::Derive { repeated: true, .. }
                | Premise::Condition(Condition { test: Test::Each(..), .. })
        )
    }

    pub fn is_fresh(&self) -> bool {
        matches!(self, Premise::Condition(condition) if condition.is_fresh())
    }
}

impl Metas {
    pub(super) fn new(
        terms: &Terms,
        all: Vec<Term>,
        patterns: &[Term],
        premises: &[Premise],
        at: &Line,
    ) -> Result<Metas, Diagnostic> {
        if all.len() > 64 {
            return Err(at.text.error("a rule has at most 64 metavariables"));
        }
        let (mut once, mut repeated) = (patterns.to_vec(), Vec::new());
        for premise in premises {
            match premise {
                Premise::Derive { pattern, repeated: true, .. } => repeated.push(*pattern),
                Premise::Derive { pattern, .. } | Premise::Not { pattern, .. } => once.push(*pattern),
                Premise::Condition(Condition { test: Test::Equal(a, b) | Test::Unequal(a, b), .. }) => {
                    once.extend([a, b])
                }
                Premise::Condition(Condition { test: Test::Each(_, patterns), .. }) => {
                    repeated.push(*patterns)
                }
                Premise::Condition(condition) => once.extend(condition.phrase.terms()),
            }
        }
        let parts = terms.subterms(&[&once[..], &repeated].concat(), |term| terms.has_meta(term));
        let under_dots: Vec<Term> =
            parts.iter().copied().filter(|&part| terms.kind(part) == Kind::Each).collect();
        // From format 2 on, what the conclusion has outside its dots is the same for each item.
        let constant = if at.format > 1 { slots_outside_dots(terms, &patterns[..1]) } else { 0 };
        let sequences =
            slots(terms, &under_dots) & !constant | slots(terms, &repeated) & !slots(terms, &once);
        let required = |&part: &Term| {
            let args = terms.args(part).iter().enumerate();
            args.filter(move |(index, _)| terms.info(part).optional >> index & 1 == 0).map(|(_, &arg)| arg)
        };
        let used: Vec<Term> =
            parts.iter().flat_map(required).chain(once).filter(|&t| terms.kind(t) == Kind::Meta).collect();
        Ok(Metas { all, sequences, inferred: slots(terms, &used), ..Metas::default() })
    }

    /// For a rule with no `...` and no binder.
    pub fn of(all: Vec<Term>) -> Metas {
        Metas { all, ..Metas::default() }
    }

    pub fn unbound(&self) -> Vec<Term> {
        vec![Term::UNBOUND; self.all.len()]
    }
}

/// The set of the metavariables in `patterns`.
pub(super) fn slots(terms: &Terms, patterns: &[Term]) -> u64 {
    let of = |&pattern: &Term| match terms.as_meta(pattern) {
        Some(meta) => 1 << meta.slot,
        None if terms.has_meta(pattern) => slots(terms, terms.args(pattern)),
        None => 0,
    };
    patterns.iter().map(of).fold(0, |all, set| all | set)
}

pub(super) fn slots_outside_dots(terms: &Terms, patterns: &[Term]) -> u64 {
    let of = |&pattern: &Term| match terms.as_meta(pattern) {
        Some(meta) => 1 << meta.slot,
        None if terms.has_meta(pattern) && terms.kind(pattern) != Kind::Each => {
            slots_outside_dots(terms, terms.args(pattern))
        }
        None => 0,
    };
    patterns.iter().map(of).fold(0, |all, set| all | set)
}
