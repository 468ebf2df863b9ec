//! Progress, by induction on the typing derivation. Each typing rule is a case.
//!
//! A branch is closed once its term is a value or has a step. Until then, the step rules that come near say
//! what must be known next. For `if e1 then e2 else e3`, E-If asks whether `e1` steps, which the induction
//! hypothesis answers. Where `e1` is a value instead, E-IfTrue asks for its form, which its type gives.

use super::argument::{Argument, Split};
use super::goal::Wanted;
use super::inversion::{Ways, related};
use super::prover::{Outcome, Prover, stem_and_suffix};
use super::state::{Constraint, State};
use crate::syntax::{Fragment, Phrase};
use crate::system::{Fact, Relation, RuleId, Statement};
use crate::term::{Shape, Sort, Term};

/// The places in [`State::tracked`].
pub(super) const TYPING: usize = 0;
const STEP: usize = 1;

/// What keeps a step rule from applying. The earlier kinds are seen to first.
enum Need {
    Nothing(Box<State>),
    /// The induction hypothesis for this one of the known typings, and whether that is all that is needed.
    Hypothesis(usize, bool),
    CanonicalForms(usize),
    Form(Term),
    Test(Fact),
    Obstacle(String),
}

impl Need {
    fn rank(&self) -> (u8, usize) {
        match *self {
            Need::Nothing(_) => (0, 0),
            Need::Hypothesis(index, is_all) => (2 - u8::from(is_all), index),
            Need::CanonicalForms(index) => (3, index),
            Need::Form(_) => (4, 0),
            Need::Test(_) => (5, 0),
            Need::Obstacle(_) => (6, 0),
        }
    }
}

impl Prover<'_> {
    /// A typing of a closed term, and a step of that term.
    pub fn progress_statement(&mut self) -> Vec<Term> {
        let (typing, step) = (self.any_typing(true), self.any_judgement(self.setting.step));
        vec![typing, self.with_part(step, self.setting.form(self.setting.step).subject, self.subject(typing))]
    }

    pub fn progress(&mut self, rules: &[RuleId]) -> Argument {
        let ways = rules.iter().map(|&id| self.typed_by(id)).collect::<Outcome<Vec<Ways>>>();
        self.split(&State::default(), Split::Start, ways.map(|ways| ways.concat()), &mut Self::progresses)
    }

    fn typed_by(&mut self, id: RuleId) -> Outcome<Ways> {
        let mut state = State::default();
        let conclusion = self.suppose(&mut state, id)?;
        state.tracked = self.progress_statement();
        // The result of the step is yet to be found, so it leaves its name to a result that is supposed.
        for &slot in &self.setting.form(self.setting.step).outputs {
            let about = self.described(self.terms.arg(state.tracked[STEP], slot));
            let result = self.constant(&format!("{}'", about.name), about.sort, None);
            state.tracked[STEP] = self.with_part(state.tracked[STEP], slot, result);
        }
        state.pending.push(Constraint::Equal(conclusion, state.tracked[TYPING]));
        let mut states = self.solve(state)?;
        let form = self.setting.form(self.setting.typing);
        for state in &mut states {
            let typing = state.tracked[TYPING];
            self.closed_context =
                self.closed_context.and(self.setting.context_slot()).map(|slot| self.terms.arg(typing, slot));
            for known in &mut state.known {
                let is_same = |&slot: &usize| {
                    slot == form.subject
                        || self.terms.arg(known.judgement, slot) == self.terms.arg(typing, slot)
                };
                known.is_inductive = self.is_form(known.judgement, self.setting.typing)
                    && form.inputs.iter().all(is_same)
                    && self.terms.as_schematic(self.subject(known.judgement)).is_some();
            }
        }
        states.retain(|state| self.is_consistent(state));
        Ok(states.into_iter().map(|state| (Some(id), state)).collect())
    }

    fn final_sort(&self, term: Term) -> Option<Sort> {
        self.setting.finals.iter().copied().find(|&sort| self.terms.is_of(term, sort))
    }

    fn progresses(&mut self, state: &State) -> Argument {
        let subject = self.subject(state.tracked[TYPING]);
        if let Some(sort) = self.final_sort(subject) {
            let noun = &self.terms.signature().sort(sort).noun;
            return Argument::Immediate(Phrase::default().quoted(subject).text(format!(" is {noun}")));
        }
        let mut needs = self.needs(state);
        needs.sort_by_key(Need::rank);
        let ready = Vec::from_iter(needs.extract_if(.., |need| matches!(need, Need::Nothing(_))));
        let defined = ready
            .iter()
            .filter_map(|need| if let Need::Nothing(state) = need { Some(&**state) } else { None });
        for own in defined {
            let own = self.named(own.clone(), state);
            let goal = self.derive(&own, Wanted::AnyResult(own.tracked[STEP]));
            if goal.failure.is_none() {
                return Argument::Goal(goal);
            }
        }
        let goal = self.derive(state, Wanted::AnyResult(state.tracked[STEP]));
        match needs.into_iter().next() {
            _ if goal.failure.is_none() => Argument::Goal(goal),
            Some(Need::Hypothesis(index, _)) => {
                let ways = self.by_hypothesis(state, index);
                self.split(state, Split::Progress(state.known[index].judgement), ways, &mut Self::progresses)
            }
            Some(Need::CanonicalForms(index)) => {
                let ways = self.inversions(state, index);
                self.split(
                    state,
                    Split::CanonicalForms(state.known[index].judgement),
                    ways,
                    &mut Self::progresses,
                )
            }
            Some(Need::Form(constant)) => self.split_by_form(state, constant, &mut Self::progresses),
            Some(Need::Test(fact)) => self.split_by_test(state, fact, &mut Self::progresses),
            Some(Need::Obstacle(obstacle)) => self.blocked(state, obstacle),
            _ if self.setting.finals.is_empty() => {
                self.blocked(state, "no subset of the grammar says which terms are values".into())
            }
            _ => {
                self.open.push(state.clone());
                Argument::Goal(goal)
            }
        }
    }

    /// What each step rule that may apply still needs, and what would make the term a value.
    fn needs(&mut self, state: &State) -> Vec<Need> {
        let (system, before, step) =
            (self.setting.system.clone(), state.before_split(&self.terms), state.tracked[STEP]);
        let mut needs = Vec::new();
        for id in system.sheet(self.setting.step) {
            // The outputs of the tracked step are free, so they only take the rule's.
            match self.concluded_by(&before, step, id) {
                Ok(ways) => needs.extend(ways.into_iter().filter_map(|way| self.need(&before, way))),
                Err(obstacle) => needs.push(Need::Obstacle(obstacle)),
            }
        }
        for &sort in &self.setting.finals {
            let mut value = before.clone();
            value.pending.push(Constraint::Member(self.subject(step), sort));
            let ways = self.solve(value).unwrap_or_default();
            needs.extend(ways.iter().filter_map(|way| self.need_of_constants(&before, way)));
        }
        needs
    }

    /// The constants of the term and of its store, as against those that only stand for the step's result.
    fn given_constants(&self, state: &State) -> Vec<Term> {
        let inputs = self.setting.form(self.setting.step).inputs.iter();
        self.terms
            .schematics_in(&Vec::from_iter(inputs.map(|&slot| self.terms.arg(state.tracked[STEP], slot))))
    }

    /// What to find out about the constants that `way` needs to be something more particular.
    fn need_of_constants(&mut self, before: &State, way: &State) -> Option<Need> {
        let mut needs = Vec::new();
        for constant in self.given_constants(before).into_iter().filter(|it| way.replaced.contains(it)) {
            let typing = before.known.iter().position(|known| {
                !known.is_inverted
                    && self.is_form(known.judgement, self.setting.typing)
                    && self.subject(known.judgement) == constant
            });
            let (about, is_final) = (self.described(constant), self.final_sort(constant).is_some());
            let signature = self.terms.signature();
            let is_atom = matches!(signature.sort(about.sort).shape, Shape::Integer | Shape::Name(_));
            let now = way.watched.iter().find(|[old, _]| *old == constant).map(|&[_, now]| now);
            let is_known = |now: &Term| {
                self.terms.schematics_in(&[*now]).iter().all(|it| before.watched.contains(&[*it; 2]))
            };
            let is_equation =
                |now: &Term| is_known(now) && (is_atom || self.terms.as_schematic(*now).is_some());
            let is_whole = self.forms(about.sort).iter().any(|form| form.1.contains(&about.sort))
                && signature.root(about.sort) == about.sort;
            needs.push(match (typing, now.filter(is_equation)) {
                (Some(index), _) if before.known[index].is_inductive && !is_final => {
                    Need::Hypothesis(index, false)
                }
                _ if about.segment.is_some() => continue,
                (Some(index), _) if is_final && !is_atom => Need::CanonicalForms(index),
                (_, Some(now)) => {
                    let phrase = related(constant, " != ", now);
                    Need::Test(Fact { relation: Relation::Unequal, parts: vec![constant, now], phrase })
                }
                _ if signature.list(about.sort).is_some() => Need::Obstacle(super::STORE_INVARIANT.into()),
                // Nothing is known of a term that has no hypothesis, so its forms would never end.
                _ if is_atom || is_whole => return None,
                _ => Need::Form(constant),
            });
        }
        needs.into_iter().min_by_key(Need::rank)
    }

    /// What the step rule that has led to `way` needs. `None` if nothing can make it apply.
    fn need(&mut self, before: &State, mut way: State) -> Option<Need> {
        let is_changed = self.given_constants(before).iter().any(|it| way.replaced.contains(it));
        let mut hypothesis = None;
        for premise in
            way.known.iter().filter(|it| it.is_new && self.is_form(it.judgement, self.setting.step))
        {
            let is_about = |at: &usize| {
                way.known.get(*at).is_some_and(|it| {
                    !it.is_new && self.subject(it.judgement) == self.subject(premise.judgement)
                })
            };
            let mut known = (0..way.known.len()).filter(is_about);
            if !known.clone().any(|at| self.is_form(way.known[at].judgement, self.setting.step)) {
                hypothesis = Some(known.find(|&at| way.known[at].is_inductive)?);
            }
        }
        if is_changed {
            return self.need_of_constants(before, &way);
        } else if let Some(index) = hypothesis {
            return self
                .final_sort(self.subject(before.known[index].judgement))
                .is_none()
                .then_some(Need::Hypothesis(index, true));
        }
        // What the rule works out exists, so it may be assumed. What it tests must follow from what is known.
        let (mut state, mut seen) = (before.clone(), self.terms.schematics_in(&before.terms()));
        for (fact, _) in way.facts.drain(..).filter(|(_, is_new)| *is_new) {
            let (facts, last) = (self.setting.system.facts(state.plain_facts()), *fact.parts.last()?);
            let is_seen = |parts: &[Term]| self.terms.schematics_in(parts).iter().all(|it| seen.contains(it));
            let is_new = self.terms.as_schematic(last).is_some() && !is_seen(&[last]);
            let is_defined = is_new && is_seen(&fact.parts[..fact.parts.len() - 1]);
            let test = match &fact.relation {
                Relation::Defines(formula) if is_defined => {
                    let phrase = Phrase::new("`").then(fact.phrase.clone()).text("` divides by no zero");
                    Some((Statement::is_defined(formula, &fact.parts[..fact.parts.len() - 1]), phrase))
                }
                Relation::Update | Relation::Fresh | Relation::Combine(_) if is_defined => None,
                Relation::Lookup | Relation::HasKey(_) if !facts.all.contains(&fact) => {
                    return Some(Need::Obstacle(super::STORE_INVARIANT.into()));
                }
                _ if !is_seen(&fact.parts) || fact.parts.iter().any(|&it| self.terms.has_meta(it)) => {
                    continue;
                }
                Relation::Defines(formula) => {
                    Some((Statement::defines(formula, &fact.parts), fact.phrase.clone()))
                }
                Relation::Holds(formula, _) => {
                    Some((Statement::holds(formula, &fact.parts), fact.phrase.clone()))
                }
                Relation::Unequal if !facts.are_apart(&mut self.terms, fact.parts[0], last) => {
                    return Some(Need::Test(fact));
                }
                Relation::NotOf(sort) if facts.may_be_of(&self.terms, last, *sort) => {
                    return Some(Need::Test(fact));
                }
                _ => continue,
            };
            if let Some((statement, phrase)) =
                test.filter(|(statement, _)| !facts.entail(&self.terms, statement.clone()))
            {
                let test = Fact {
                    relation: Relation::Holds(statement.formula, true),
                    parts: statement.parts,
                    phrase,
                };
                // A test on what the rule has worked out is split in a branch that knows it.
                return (state.facts.len() == before.facts.len()).then_some(Need::Test(test));
            }
            if is_defined {
                seen.push(last);
                state.facts.push((fact, true));
            }
        }
        Some(Need::Nothing(state.into()))
    }

    /// The subject of the typing `index` is of a final sort, or else it steps. Of a segment, either all are values,
    /// or there is a first that is not.
    fn by_hypothesis(&mut self, state: &State, index: usize) -> Outcome<Ways> {
        let mut state = state.before_split(&self.terms);
        state.known[index].is_inductive = false;
        let (mut subject, finals) = (self.subject(state.known[index].judgement), &self.setting.finals);
        let (mut states, mut others) = (Vec::new(), &finals[..]);
        let of_sort = |state: &State, term: Term, sort: Sort| State {
            pending: [&state.pending[..], &[Constraint::Member(term, sort)]].concat(),
            ..state.clone()
        };
        if let Some(segment) = self.terms.segment_of(subject) {
            let (&value, rest) = finals.split_first().ok_or("the system does not say what its values are")?;
            states.push(of_sort(&state, subject, value));
            let pieces = [Some(self.new_segment()), None, Some(self.new_segment())];
            let copies = self.divide(&mut state, segment, &pieces);
            state.pending.push(Constraint::Member(copies[0][&subject], value));
            (subject, others) = (copies[1][&subject], rest);
        }
        states.extend(others.iter().map(|&sort| of_sort(&state, subject, sort)));
        let (form, about) = (self.setting.form(self.setting.step), self.described(subject));
        let mut step = self.with_part(state.tracked[STEP], form.subject, subject);
        for &slot in &form.outputs {
            let own = self.described(self.terms.arg(step, slot));
            let name = match slot == self.setting.result {
                true => format!("{}'", about.name),
                false => format!("{}{}'", stem_and_suffix(&own.name).0, stem_and_suffix(&about.name).1),
            };
            let output = self.constant(&name, own.sort, None);
            step = self.with_part(step, slot, output);
        }
        state.know(step);
        for &sort in finals {
            let name = self.terms.signature().sort(sort).names.first().cloned().unwrap_or_default();
            let phrase = Phrase(vec![Fragment::Term(subject), Fragment::Math(format!(" is not {name}"))]);
            state.facts.push((Fact { relation: Relation::NotOf(sort), parts: vec![subject], phrase }, false));
        }
        states.insert(0, state);
        self.solve_each(states)
    }
}
