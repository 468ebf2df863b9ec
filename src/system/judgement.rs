//! A form of judgement, and the rules that search tries for it.

use super::{Premise, Rule, RuleId};
use crate::term::{Ctor, Signature, Sort, Term, Terms};

/// A form of judgement, such as `G |- e : T`.
#[derive(Clone, Debug)]
pub(crate) struct Judgement {
    /// What it is called: "typing".
    pub name: String,
    pub ctor: Ctor,
    /// The form itself, over metavariables.
    pub form: Term,
    pub inputs: Vec<usize>,
    pub outputs: Vec<usize>,
    /// The input that a rule is about, by which rules are indexed.
    pub subject: usize,
    /// It is a side condition: search decides it, and it is no node.
    pub side: bool,
    /// One goal may have several answers, and search finds them all.
    pub many: bool,
    /// Subjects of these sorts are not expected to have a derivation, as values take no step.
    pub finals: Vec<Sort>,
    /// It only guides search, and its derivations are shown as those of this judgement.
    pub shown_as: Option<usize>,
    /// Search may miss a derivation that exists.
    pub incomplete: bool,
    /// The rules that search tries, by the head of the subject.
    pub index: Vec<Vec<Candidate>>,
    /// The rules that search does not use, though they may give what no other rule does.
    pub by_hand: Vec<RuleId>,
    /// Some rule of it has ways to apply that depth-first search does not try.
    pub is_partial: bool,
    /// Some rule of it picks a fresh name, where a goal may want another.
    pub picks_names: bool,
    /// The judgements whose answers its own are made of, itself among them.
    pub depends_on: Vec<usize>,
    /// It is a small step, which has this `->*`.
    pub many_steps: Option<ManySteps>,
}

#[derive(Clone, Debug)]
pub(crate) struct ManySteps {
    pub judgement: usize,
    /// The sign of one step.
    pub arrow: String,
}

impl Judgement {
    /// Whether it is a helper whose result is that of the first case that applies.
    #[inline]
    pub fn is_function(&self) -> bool {
        self.side && !self.many && !self.outputs.is_empty()
    }

    #[inline]
    pub fn arity(&self) -> usize {
        self.inputs.len() + self.outputs.len()
    }
}

/// A rule to try, with its [`Rule::guard`] at hand.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Candidate {
    pub rule: RuleId,
    /// It has only side conditions, none about freshness, and its bindings are few.
    pub is_axiom: bool,
    guard: Option<(u8, Ctor)>,
}

impl Candidate {
    pub fn new(id: RuleId, rule: &Rule) -> Self {
        let is_plain = |premise: &Premise| matches!(premise, Premise::Condition(_)) && !premise.is_fresh();
        let is_axiom = rule.premises.iter().all(is_plain)
            && !rule.plan.is_watched
            && rule.metas.all.len() <= Signature::MAX_SLOTS;
        Candidate { rule: id, is_axiom, guard: rule.guard.map(|(index, head)| (index as u8, head)) }
    }

    /// A quick test of the arguments of a subject without unknowns: it tells the rule for `+` from that for `*`.
    #[inline]
    pub fn may_match(self, terms: &Terms, args: &[Term]) -> bool {
        self.guard.is_none_or(|(index, head)| {
            args.get(usize::from(index)).is_none_or(|&arg| terms.head(arg) == head)
        })
    }
}
