//! Deriving the judgement that ends a branch, from what the branch knows.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::argument::Goal;
use super::lemma;
use super::prover::Prover;
use super::state::State;
use crate::proof::{Checker, Forest};
use crate::search::{Budget, Derived, Search};
use crate::syntax::Phrase;
use crate::system::{Assumed, Assumptions, Fact};
use crate::term::{Kind, Term, Terms};

/// The rule name of the induction hypothesis.
pub(super) const HYPOTHESIS: &str = "IH";
/// A case's derivation has a few nodes. A thorough search gets a tenth of this.
const APPLICATIONS: u64 = 300_000;

/// Takes terms to an arena that has only their constants, so that each name means one of them.
struct Transfer<'a> {
    from: &'a Terms,
    to: Terms,
    constants: FxHashMap<Term, Term>,
}

impl Transfer<'_> {
    /// Recursion follows terms that are made of a few rules' patterns, whose depth is bounded.
    fn term(&mut self, term: Term) -> Term {
        let from = self.from;
        if let Some(schematic) = from.as_schematic(term) {
            return *self.constants.entry(term).or_insert_with(|| self.to.schematic(schematic.clone()));
        }
        match from.kind(term) {
            // Both arenas grew from the system's, which has these.
            Kind::Meta | Kind::Absent => term,
            Kind::Name | Kind::Integer => self.to.import(from, term),
            _ => {
                let args = self.all(from.args(term));
                self.to.node(from.head(term), &args)
            }
        }
    }

    fn all(&mut self, terms: &[Term]) -> Vec<Term> {
        terms.iter().map(|&term| self.term(term)).collect()
    }
}

/// What is to be derived.
pub(super) enum Wanted<'a> {
    /// This judgement.
    Exactly(Term),
    /// One with its inputs.
    AnyResult(Term),
    /// This typing, with the lemmas, and with an induction hypothesis from each typing and step to a typing.
    Typing(Term, &'a [[Term; 3]]),
}

impl Prover<'_> {
    pub fn derive(&self, state: &State, wanted: Wanted) -> Box<Goal> {
        let (setting, to) = (self.setting, self.setting.system.terms.clone());
        let transfer = &mut Transfer { from: &self.terms, to, constants: FxHashMap::default() };
        let (Wanted::Exactly(judgement) | Wanted::AnyResult(judgement) | Wanted::Typing(judgement, _)) =
            wanted;
        let mut known = Vec::new();
        for it in
            state.known.iter().filter(|it| !matches!(wanted, Wanted::Exactly(_)) || it.judgement != judgement)
        {
            known.extend(Some(transfer.term(it.judgement)).filter(|new| !known.contains(new)));
        }
        let mut rules = Vec::from_iter(known.iter().copied().map(Assumed::leaf));
        let fact = |fact: &Fact| {
            let (parts, phrase) =
                (transfer.all(&fact.parts), fact.phrase.clone().map(|term| transfer.term(term)));
            Fact { relation: fact.relation.clone(), parts, phrase }
        };
        let facts = [state.plain_facts(), self.conventions(state)].concat().iter().map(fact).collect();
        let judgement = match wanted {
            Wanted::AnyResult(step) => {
                let (form, info) = (setting.form(setting.step), self.terms.info(step));
                let part = |(slot, &arg): (usize, &Term)| match form.outputs.contains(&slot) {
                    true => {
                        let name =
                            self.terms.as_meta(self.terms.arg(form.form, slot)).map(|meta| meta.name.clone());
                        transfer.to.unknown(info.slots[slot], name)
                    }
                    false => transfer.term(arg),
                };
                let args = Vec::from_iter(self.terms.args(step).iter().enumerate().map(part));
                transfer.to.node(form.ctor, &args)
            }
            _ => transfer.term(judgement),
        };
        if let Wanted::Typing(_, hypotheses) = wanted {
            for [typing, step, conclusion] in hypotheses {
                let (premises, leaf) =
                    (transfer.all(&[*typing, *step]), Assumed::leaf(transfer.term(*conclusion)));
                rules.push(Assumed { name: HYPOTHESIS.into(), premises, ..leaf });
            }
            rules.extend(lemma::rules(setting, &mut transfer.to, &known));
        }
        let terms = std::mem::replace(&mut transfer.to, Terms::new(self.terms.signature().clone()));
        let mut forest = Forest::new(Arc::new(setting.system.assuming(terms, Assumptions { rules, facts })));
        let mut search = Search::new(Budget { applications: APPLICATIONS, ..Budget::default() });
        let (root, failure) = match search.derive(&mut forest, judgement) {
            Ok(Derived::Proof(root)) => {
                let fault = Checker { forest: &mut forest, decide: &mut search }.first_fault(&[root]);
                (Some(root), fault.map(|_| Phrase::new("the checker does not pass what search found")))
            }
            Ok(Derived::Failure(root, why) | Derived::Undecided(root, why)) => {
                (Some(root), Some(why.headline))
            }
            Err(limit) => (None, Some(limit.phrase())),
        };
        Box::new(Goal { forest, judgement, root, failure })
    }
}
