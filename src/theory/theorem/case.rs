//! One case of a proof by induction.

use super::prover::Prover;
use super::{Argument, Lemma, state};
use crate::proof::Forest;
use crate::system::RuleId;
use crate::theory::generate::theorems::Counterexample;

pub(crate) struct Case {
    /// That of its rule, or for determinism those of its two.
    pub name: String,
    /// The rules of that name.
    pub rules: Vec<RuleId>,
    /// It has the terms of the argument, but for those of its goals, and no node.
    pub forest: Forest,
    /// A split of the kind [`Split::Start`], unless the method cannot handle the rule at all.
    pub argument: Argument,
    /// A program that goes wrong where it is open. [`Theorem::test`] looks for one.
    pub counterexample: Option<Counterexample>,
    pub(super) open: Vec<state::State>,
}

impl Case {
    pub(super) fn new(prover: Prover, name: String, rules: Vec<RuleId>, argument: Argument) -> Case {
        let mut forest = Forest::new(prover.setting.system.clone());
        forest.terms = prover.terms;
        Case { name, rules, forest, argument, counterexample: None, open: prover.open }
    }

    pub fn is_closed(&self) -> bool {
        self.argument.is_closed()
    }

    pub fn uses(&self, lemma: Lemma) -> bool {
        self.argument.goals().any(|goal| !goal.uses(lemma.name()).is_empty())
    }
}
