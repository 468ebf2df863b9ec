//! The splits that the three proofs share: by the last rule of a derivation, by form, and by a test.

use super::argument::{Argument, Split};
use super::prover::{Outcome, Prover, stem_and_suffix};
use super::state::{Constraint, State};
use crate::syntax::{Fragment, Phrase};
use crate::system::{Fact, Relation, RuleId};
use crate::term::{Kind, Term};
use crate::theory::generate::replaced;

pub(super) type Ways = Vec<(Option<RuleId>, State)>;
pub(super) type Argue<'a, 'b> = &'b mut dyn FnMut(&mut Prover<'a>, &State) -> Argument;

/// `phrase` with its one comparison turned round, or else with "not" before it.
fn negated(phrase: &Phrase) -> Phrase {
    const OPPOSITES: [[&str; 2]; 6] =
        [["<", ">="], [">", "<="], ["=", "!="], ["≤", ">"], ["≥", "<"], ["≠", "="]];
    let opposite = |word: &str| {
        OPPOSITES.iter().find_map(|pair| Some(pair[1 - pair.iter().position(|it| *it == word)?]))
    };
    let signs = |fragment: &Fragment| match fragment {
        Fragment::Math(text) => text
            .split(' ')
            .filter(|word| opposite(word).is_some() || ["and", "or", "not"].contains(word))
            .count(),
        _ => 0,
    };
    let turned = phrase.0.iter().map(|fragment| match fragment {
        Fragment::Math(text) => {
            Fragment::Math(Vec::from_iter(text.split(' ').map(|it| opposite(it).unwrap_or(it))).join(" "))
        }
        other => other.clone(),
    });
    match Phrase(turned.collect()) {
        turned if turned != *phrase && phrase.0.iter().map(signs).sum::<usize>() == 1 => turned,
        _ => {
            Phrase([&[Fragment::Math("not (".into())], &phrase.0[..], &[Fragment::Math(")".into())]].concat())
        }
    }
}

pub(super) fn related(a: Term, sign: &str, b: Term) -> Phrase {
    Phrase(vec![Fragment::Term(a), Fragment::Math(sign.into()), Fragment::Term(b)])
}

impl<'a> Prover<'a> {
    /// The subject of `judgement`.
    pub fn subject(&self, judgement: Term) -> Term {
        let form = self.setting.system.judgement_of(self.terms.head(judgement));
        self.terms.arg(judgement, form.map_or(0, |form| self.setting.form(form).subject))
    }

    pub fn is_form(&self, judgement: Term, form: usize) -> bool {
        self.terms.head(judgement) == self.setting.form(form).ctor
    }

    /// `judgement` with `part` in `slot`.
    pub fn with_part(&mut self, judgement: Term, slot: usize, part: Term) -> Term {
        replaced(&mut self.terms, judgement, &[slot], part)
    }

    /// A judgement of the form `index` with a new constant in each place.
    pub fn any_judgement(&mut self, index: usize) -> Term {
        let form = self.setting.form(index);
        let metas = Vec::from_iter(
            self.terms.args(form.form).iter().filter_map(|&it| self.terms.as_meta(it).cloned()),
        );
        let args = Vec::from_iter(metas.into_iter().map(|meta| self.constant(&meta.name, meta.sort, None)));
        self.terms.node(form.ctor, &args)
    }

    /// A typing of any term. With `is_closed`, its context declares no variable.
    pub fn any_typing(&mut self, is_closed: bool) -> Term {
        let typing = self.any_judgement(self.setting.typing);
        let Some(slot) = self.setting.context_slot().filter(|_| is_closed) else { return typing };
        let (context, sort) = (self.terms.arg(typing, slot), self.terms.info(typing).slots[slot]);
        match self.terms.signature().list(sort).filter(|_| self.setting.declares_variables(sort)[1]) {
            Some(list) => {
                let empty = self.terms.node(list.empty, &[]);
                self.with_part(typing, slot, empty)
            }
            None => {
                self.closed_context = Some(context);
                typing
            }
        }
    }

    /// Whether, at a glance, the rule `id` may be about `subject`.
    pub fn may_conclude(&self, id: RuleId, subject: Term) -> bool {
        let own = self.subject(self.setting.system.rule(id).conclusion);
        match (self.terms.kind(own), self.terms.as_schematic(subject)) {
            (Kind::Node, Some(constant)) => self.terms.info(own).may_be_of(constant.sort),
            (Kind::Node, None) if self.terms.kind(subject) == Kind::Node => {
                self.terms.head(own) == self.terms.head(subject)
            }
            _ => true,
        }
    }

    /// The ways in which the rule `id` concludes `judgement`, which `state` tracks or knows.
    pub fn concluded_by(&mut self, state: &State, judgement: Term, id: RuleId) -> Outcome<Vec<State>> {
        if !self.may_conclude(id, self.subject(judgement)) {
            return Ok(Vec::new());
        }
        let mut state = state.clone();
        let conclusion = self.suppose(&mut state, id);
        // What the method cannot handle in a rule does not matter where the rule is about other terms.
        let [subject, own] = [judgement, self.setting.system.rule(id).conclusion].map(|it| self.subject(it));
        if conclusion.is_err()
            && self.setting.system.facts(Vec::new()).are_apart(&mut self.terms, subject, own)
        {
            return Ok(Vec::new());
        }
        let conclusion = conclusion?;
        state.pending.push(Constraint::Equal(judgement, conclusion));
        state.pending.push(Constraint::Equal(self.subject(judgement), self.subject(conclusion)));
        self.solve(state)
    }

    /// The ways in which the typing `state.known[index]` can have been derived.
    pub fn inversions(&mut self, state: &State, index: usize) -> Outcome<Ways> {
        let system = self.setting.system.clone();
        if let Some(id) = self.setting.undirected_rule() {
            let name = &system.rule(id).name;
            return Err(format!(
                "typing is not directed by syntax: {name} can conclude a typing of any term, as with subtyping"
            ));
        }
        let (mut state, mut ways) = (state.before_split(&self.terms), Ways::new());
        state.known[index].is_inverted = true;
        for id in system.sheet(self.setting.typing) {
            let states = self.concluded_by(&state, state.known[index].judgement, id)?;
            ways.extend(states.into_iter().map(|state| (Some(id), state)));
        }
        Ok(ways)
    }

    pub fn split(
        &mut self,
        state: &State,
        split: Split,
        ways: Outcome<Ways>,
        argue: Argue<'a, '_>,
    ) -> Argument {
        match ways {
            Ok(ways) => Argument::Split(split, self.branches(state, ways, argue)),
            Err(obstacle) => self.blocked(state, obstacle),
        }
    }

    pub fn solve_each(&mut self, states: Vec<State>) -> Outcome<Ways> {
        let solved = states.into_iter().map(|state| self.solve(state)).collect::<Outcome<Vec<_>>>()?;
        Ok(solved.into_iter().flatten().map(|state| (None, state)).collect())
    }

    pub fn split_by_form(&mut self, state: &State, constant: Term, argue: Argue<'a, '_>) -> Argument {
        let about = self.described(constant);
        let forms = self.forms(about.sort);
        let way = |form| {
            let (mut state, value) = (
                state.before_split(&self.terms),
                self.any_of_form(&form, stem_and_suffix(&about.name).1, None)?,
            );
            state.replace(&mut self.terms, constant, value);
            Ok(state)
        };
        let states = forms.into_iter().map(way).collect::<Outcome<Vec<State>>>();
        let ways = states.and_then(|states| self.solve_each(states));
        self.split(state, Split::Forms(constant), ways, argue)
    }

    /// Splits by whether `fact` holds. It is an equation, an inequality, a comparison or `e is not v`.
    pub fn split_by_test(&mut self, state: &State, fact: Fact, argue: Argue<'a, '_>) -> Argument {
        let [mut holds, mut fails] = [(); 2].map(|()| state.before_split(&self.terms));
        let (parts, phrase) = (fact.parts.clone(), fact.phrase.clone());
        match fact.relation {
            Relation::Unequal => fails.pending.push(Constraint::Equal(parts[0], parts[1])),
            Relation::NotOf(sort) => fails.pending.push(Constraint::Member(parts[0], sort)),
            Relation::Holds(ref formula, truth) => {
                let relation = Relation::Holds(formula.clone(), !truth);
                fails.facts.push((Fact { relation, parts, phrase: negated(&phrase) }, true));
            }
            _ => {}
        }
        holds.facts.push((fact, true));
        let ways = self.solve_each(vec![holds, fails]);
        self.split(state, Split::Test(phrase), ways, argue)
    }
}
