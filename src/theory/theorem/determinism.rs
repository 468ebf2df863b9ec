//! Determinism, by induction on the derivation of one step. Each pair of rules whose left sides unify is a case.
//!
//! A case is closed if its two rules exclude each other, or if they give one result. Most exclusions need the
//! lemma that values take no step, which is proved first, as a case of its own.

use super::argument::{Argument, Split};
use super::goal::Wanted;
use super::inversion::{Ways, related};
use super::prover::{Outcome, Prover};
use super::state::{Constraint, State};
use crate::syntax::Phrase;
use crate::system::{Fact, Relation, RuleId};
use crate::term::{Ctor, Sort, Term};

impl Prover<'_> {
    /// Two steps from one configuration.
    pub fn determinism_statement(&mut self) -> Vec<Term> {
        let first = self.any_judgement(self.setting.step);
        let other = self.setting.form(self.setting.step).outputs.iter().fold(first, |step, &slot| {
            let about = self.described(self.terms.arg(first, slot));
            let output = self.constant(&format!("{}'", about.name), about.sort, None);
            self.with_part(step, slot, output)
        });
        vec![first, other]
    }

    /// The ways in which the rules `first` and `second` can both apply.
    pub fn overlaps(&mut self, first: RuleId, second: RuleId) -> Outcome<Ways> {
        let system = self.setting.system.clone();
        if !self.may_conclude(second, self.subject(system.rule(first).conclusion)) {
            return Ok(Ways::new());
        }
        let mut state = State::default();
        let tracked = [self.suppose(&mut state, first)?, self.suppose(&mut state, second)?];
        state.tracked = tracked.into();
        for &slot in &self.setting.form(self.setting.step).inputs {
            let [a, b] = tracked.map(|step| self.terms.arg(step, slot));
            state.pending.push(Constraint::Equal(a, b));
        }
        // A result is determined up to the choice of fresh names.
        let fresh = Vec::from_iter(
            state.facts.iter().filter(|it| it.0.relation == Relation::Fresh).map(|it| it.0.parts[0]),
        );
        let (ours, theirs) = fresh.split_at(if first == second { fresh.len() / 2 } else { 0 });
        state.pending.extend(ours.iter().zip(theirs).map(|(&a, &b)| Constraint::Equal(a, b)));
        let mut states = self.unifiers(state)?;
        states.iter_mut().for_each(State::forget_repeats);
        Ok(states.into_iter().map(|state| (Some(second), state)).collect())
    }

    /// Whether `term` is of `sort`, if only because each form of its own sort is.
    fn is_within(&self, term: Term, sort: Sort) -> bool {
        let is_of = |(ctor, slots): &(Ctor, Vec<Sort>)| {
            let (signature, info) = (self.terms.signature(), self.terms.signature().ctor(*ctor));
            let covers = |needs: &[Sort]| {
                needs.iter().zip(slots).all(|(&outer, &inner)| signature.includes(outer, inner))
            };
            info.sorts & sort.bit() != 0
                || info.subsorts.iter().any(|(sorts, needs)| sorts & sort.bit() != 0 && covers(needs))
        };
        self.terms.is_of(term, sort)
            || self.terms.as_schematic(term).is_some_and(|it| self.forms(it.sort).iter().all(is_of))
    }

    /// A premise of `state` that makes a term of one of these `finals` step.
    fn final_that_steps(&self, state: &State, finals: &[Sort]) -> Option<Phrase> {
        state.known.iter().map(|known| known.judgement).find_map(|step| {
            (self.is_form(step, self.setting.step) && self.terms.segment_of(step).is_none()).then_some(())?;
            let &sort = finals.iter().find(|&&sort| self.is_within(self.subject(step), sort))?;
            let noun = &self.terms.signature().sort(sort).noun;
            Some(
                Phrase::default().quoted(self.subject(step)).text(format!(" is {noun}, so it takes no step")),
            )
        })
    }

    /// That no term of a final sort steps: a rule that would step one needs a step of a smaller one.
    pub fn finals_take_no_step(&mut self) -> Argument {
        let (system, finals, step) = (self.setting.system.clone(), &self.setting.finals, self.setting.step);
        let mut way = |(id, sort): (RuleId, Sort)| {
            let (mut state, subject) = (State::default(), self.subject(system.rule(id).conclusion));
            if self.terms.as_meta(subject).is_none() && !self.terms.info(subject).may_be_of(sort) {
                return Ok(Ways::new());
            }
            state.tracked = vec![self.suppose(&mut state, id)?];
            state.pending.push(Constraint::Member(self.subject(state.tracked[0]), sort));
            Ok(self.solve(state)?.into_iter().map(|state| (Some(id), state)).collect())
        };
        let pairs = system.sheet(step).flat_map(|id| finals.iter().map(move |&sort| (id, sort)));
        let ways = pairs.map(&mut way).collect::<Outcome<Vec<Ways>>>().map(|ways| ways.concat());
        self.split(&State::default(), Split::Start, ways, &mut |prover, state| match prover
            .final_that_steps(state, finals)
        {
            Some(reason) => Argument::Immediate(Phrase::new("by the induction hypothesis ").then(reason)),
            None => prover.blocked(state, "a value takes a step".into()),
        })
    }

    /// `finals` are the sorts that are known to take no step.
    pub fn determinism(&mut self, ways: Outcome<Ways>, finals: &[Sort]) -> Argument {
        self.split(&State::default(), Split::Start, ways, &mut |prover, state| prover.agrees(state, finals))
    }

    fn agrees(&mut self, state: &State, finals: &[Sort]) -> Argument {
        if let Some(reason) = self.final_that_steps(state, finals) {
            return Argument::Immediate(reason.text(", and the two rules cannot both apply"));
        } else if !self.is_consistent(state) {
            return Argument::Immediate(Phrase::new(
                "these cannot all hold, so the two rules cannot both apply",
            ));
        }
        if let Some((split, equations)) = self.same_results(state) {
            let mut next = state.before_split(&self.terms);
            next.pending.extend(equations);
            let mut ways = self.solve_each(vec![next]);
            ways.iter_mut().flatten().for_each(|(_, state)| state.forget_repeats());
            // Where unification has dropped an equation that it could not decide, nothing is learnt.
            if !ways.as_ref().is_ok_and(|ways| ways.iter().any(|(_, way)| way.replaced.is_empty())) {
                return self.split(state, split, ways, &mut |prover, state| prover.agrees(state, finals));
            }
        }
        let (first, second) = (state.tracked[0], state.tracked[1]);
        if self.terms.equivalent(first, second) {
            return Argument::Goal(self.derive(state, Wanted::Exactly(first)));
        }
        self.open.push(state.clone());
        let differs = |&slot: &usize| self.terms.arg(first, slot) != self.terms.arg(second, slot);
        let slot = (0..self.terms.args(first).len()).find(differs).unwrap_or(0);
        let left = Phrase::new("`")
            .then(related(self.terms.arg(first, slot), " = ", self.terms.arg(second, slot)))
            .text("`");
        let other = state.known.iter().find(|known| !self.is_form(known.judgement, self.setting.step));
        Argument::Obstacle(
            left,
            match other {
                Some(known) => {
                    Phrase::new("nothing says that ").quoted(known.judgement).text(" has one result")
                }
                None => Phrase::new("both rules may apply, and nothing makes their results equal"),
            },
        )
    }

    /// Two premises with the same inputs, whose results must then be equal.
    fn same_results(&self, state: &State) -> Option<(Split, Vec<Constraint>)> {
        let (system, terms) = (&self.setting.system, &self.terms);
        let of_judgements = |(a, b): (Term, Term)| {
            let index = system.judgement_of(terms.head(a)).filter(|_| terms.head(a) == terms.head(b))?;
            let (form, pair) =
                (self.setting.form(index), |&slot: &usize| (terms.arg(a, slot), terms.arg(b, slot)));
            let split = match index == self.setting.step {
                true => Split::Determinism([a, b]),
                false => form.is_function().then(|| Split::Function(Phrase::default().term(a)))?,
            };
            let equations = form.outputs.iter().map(pair).map(|(a, b)| Constraint::Equal(a, b)).collect();
            form.inputs.iter().map(pair).all(|(a, b)| a == b).then_some((split, equations))
        };
        let of_facts = |(a, b): (&Fact, &Fact)| {
            let ((&ours, inputs), (&theirs, others)) = (a.parts.split_last()?, b.parts.split_last()?);
            let has_same_key = a.relation == Relation::Lookup
                && terms.info(ours).has_key
                && terms.head(ours) == terms.head(theirs)
                && terms.arg(ours, 0) == terms.arg(theirs, 0);
            let is_same =
                a.relation == b.relation && inputs == others && (a.relation.is_function() || has_same_key);
            is_same.then(|| (Split::Function(a.phrase.clone()), vec![Constraint::Equal(ours, theirs)]))
        };
        let judgements = Vec::from_iter(state.known.iter().map(|known| known.judgement));
        let facts = Vec::from_iter(state.facts.iter().map(|(fact, _)| fact));
        pairs(&judgements).find_map(of_judgements).or_else(|| pairs(&facts).find_map(of_facts))
    }
}

/// Each item with each later one.
pub(super) fn pairs<T: Copy>(items: &[T]) -> impl Iterator<Item = (T, T)> {
    items.iter().enumerate().flat_map(|(at, &a)| items[at + 1..].iter().map(move |&b| (a, b)))
}
