//! Preservation, by induction on the derivation of the step. Each step rule is a case.
//!
//! For `(fn x:T1 => e) v -> {v/x}e`, inverting the typing of the left side gives typings of the function and
//! of `v`. Those do not yet give the typing of the right side, so that of the function is inverted too. Then
//! the substitution lemma closes the case.

use super::argument::{Argument, Split};
use super::goal::Wanted;
use super::inversion::Ways;
use super::prover::{Outcome, Prover};
use super::state::{Known, State};
use crate::system::{Fact, Relation, RuleId};
use crate::term::{Kind, Term};

/// The places in [`State::tracked`].
pub(super) const STEP: usize = 0;
pub(super) const BEFORE: usize = 1;
const AFTER: usize = 2;

/// A constant is split by its forms only if it has no more than these.
const FEW_FORMS: usize = 6;

impl Prover<'_> {
    /// The step, and the typings of its two sides.
    pub fn preservation_of(&mut self, step: Term) -> Vec<Term> {
        let setting = self.setting;
        let slots = &setting.system.terms.signature().ctor(setting.form(setting.typing).ctor).slots;
        let has_locations =
            setting.context_slot().is_some_and(|slot| !setting.declares_variables(slots[slot])[1]);
        let (typing, slot) = (
            self.any_typing(!has_locations && !setting.steps_under_binders()),
            setting.form(setting.typing).subject,
        );
        let [before, after] = [self.subject(step), self.terms.arg(step, setting.result)]
            .map(|side| self.with_part(typing, slot, side));
        vec![step, before, after]
    }

    pub fn preservation(&mut self, rules: &[RuleId]) -> Argument {
        let ways = rules.iter().map(|&id| self.steps_by(id)).collect::<Outcome<Vec<Ways>>>();
        let ways = ways.map(|ways| ways.concat());
        self.split(&State::default(), Split::Start, ways, &mut |prover, state| {
            let root =
                state.known.iter().position(|known| known.judgement == state.tracked[BEFORE]).unwrap_or(0);
            let ways = prover.inversions(state, root);
            prover.split(state, Split::Inversion(state.tracked[BEFORE]), ways, &mut Self::preserves)
        })
    }

    fn steps_by(&mut self, id: RuleId) -> Outcome<Ways> {
        let mut state = State::default();
        let step = self.suppose(&mut state, id)?;
        state.tracked = self.preservation_of(step);
        state.known.push(Known {
            judgement: state.tracked[BEFORE],
            is_inverted: false,
            is_inductive: false,
            is_new: false,
        });

        Ok(self.solve(state)?.into_iter().map(|state| (Some(id), state)).collect())
    }

    /// For each premise that steps, the typing of its left side, the step, and the typing of its right side.
    fn hypotheses(&mut self, state: &State) -> Vec<[Term; 3]> {
        let (setting, mut all) = (self.setting, Vec::new());
        let of = |form: usize| {
            Vec::from_iter(state.known.iter().map(|it| it.judgement).filter(|&it| self.is_form(it, form)))
        };
        let (steps, typings) = (of(setting.step), of(setting.typing));
        // The theorem is about the empty context only, or about every context.
        let context = |typing: Term| {
            setting.context_slot().map(|slot| self.terms.kind(self.terms.arg(typing, slot)) == Kind::Empty)
        };
        let is_covered =
            |&typing: &Term| context(state.tracked[BEFORE]) != Some(true) || context(typing) == Some(true);
        for typing in Vec::from_iter(typings.into_iter().filter(is_covered)) {
            for &step in &steps {
                if self.subject(step) == self.subject(typing) {
                    let result = self.terms.arg(step, setting.result);
                    all.push([
                        typing,
                        step,
                        self.with_part(typing, setting.form(setting.typing).subject, result),
                    ]);
                }
            }
        }
        all
    }

    fn preserves(&mut self, state: &State) -> Argument {
        let hypotheses = self.hypotheses(state);
        let goal = self.derive(state, Wanted::Typing(state.tracked[AFTER], &hypotheses));
        if goal.failure.is_none() {
            return Argument::Goal(goal);
        }
        let needed = self.terms.schematics_in(&[self.subject(state.tracked[AFTER])]);
        let is_candidate = |known: &Known| {
            !known.is_inverted
                && self.is_form(known.judgement, self.setting.typing)
                && self.terms.segment_of(known.judgement).is_none()
        };
        let mut typings = Vec::from_iter((0..state.known.len()).filter(|&at| is_candidate(&state.known[at])));
        // Those about a part of the result come first. The others can only show that the case is impossible.
        typings.sort_by_key(|&at| {
            let subject = self.subject(state.known[at].judgement);
            (
                !self.terms.schematics_in(&[subject]).iter().any(|it| needed.contains(it)),
                self.terms.as_schematic(subject).is_some(),
            )
        });
        for at in typings {
            let judgement = state.known[at].judgement;
            let sort = self.terms.as_schematic(self.subject(judgement)).map(|it| it.sort);
            if sort.is_none_or(|sort| self.forms(sort).len() <= 2) {
                let ways = self.inversions(state, at);
                if sort.is_none() || ways.as_ref().is_ok_and(|ways| ways.len() <= 1) {
                    return self.split(state, Split::Inversion(judgement), ways, &mut Self::preserves);
                }
            }
        }
        let typed =
            self.terms.schematics_in(&Vec::from_iter(state.known.iter().map(|known| known.judgement)));
        let untyped = Vec::from_iter(needed.into_iter().filter(|it| !typed.contains(it)));
        let is_simple = |&constant: &Term| {
            let (about, forms) = (self.described(constant), self.forms(self.described(constant).sort));
            let is_subset = self.terms.signature().root(about.sort) != about.sort;
            about.segment.is_none()
                && is_subset
                && forms.len() <= FEW_FORMS
                && forms.iter().all(|form| form.1.is_empty())
        };
        if let Some(constant) = untyped.iter().copied().find(is_simple) {
            return self.split_by_form(state, constant, &mut Self::preserves);
        }
        let is_stored = |(fact, _): &(Fact, bool)| {
            matches!(fact.relation, Relation::Lookup | Relation::Update)
                && self.terms.schematics_in(&fact.parts[1..2]).iter().any(|it| untyped.contains(it))
        };
        let extends_store = self.terms.args(state.tracked[STEP]).iter().any(|&part| {
            self.terms.list_info(part).is_some()
                && self.terms.schematics_in(&[part]).iter().any(|it| untyped.contains(it))
        });
        if extends_store || state.facts.iter().any(is_stored) {
            return self.blocked(state, super::STORE_INVARIANT.into());
        }
        let has_lemma =
            |ctor| self.setting.variable_rule().is_some_and(|it| it.substitutions.contains(&ctor));
        let parts = self.terms.subterms(&[state.tracked[AFTER]], |_| true);
        if parts.iter().any(|&it| self.terms.is_stuck_substitution(it) && !has_lemma(self.terms.head(it))) {
            return self.blocked(state, "this needs a lemma on substitution other than that of one term for a variable with a plain type".into());
        }
        self.open.push(state.clone());
        Argument::Goal(goal)
    }
}
