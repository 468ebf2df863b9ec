//! The checker: whether one judgement follows from others by a rule.
//!
//! Take this step, beside the rule that it names:
//!
//! ```text
//! |- 1 : int    |- true : bool           G |- e1 : int    G |- e2 : int
//! ---------------------------- T-Op+     ------------------------------ T-Op+
//! |- 1 + true : int                      G |- e1 + e2 : int
//! ```
//!
//! 1. The rule's conclusion is matched against the step's. That binds `e1` to `1`, `e2` to `true`, and
//!    `G` to the empty context.
//! 2. Each premise is matched in turn, under those bindings. The first matches. The second has `bool`
//!    where the rule has `int`, so the step is faulty, and [`Fault::Premise`] says where.
//! 3. Had both matched, the side conditions would be decided (`side.rs`), and the bindings checked for
//!    the capture of a variable. The verdict would be correct, or waiting if a condition needs the value
//!    of an unknown.
//!
//! Whether `|- 1 : int` itself holds is a question about another step: `review.rs` goes over a whole proof.
//!
//! A rule may match in several ways, as when it picks a field of a record. Each way is a [`Trial`], and a
//! step is correct if any trial is. Otherwise the fault is that of the trial which got furthest.

use super::{Checked, Decide, Effort, Fault, Forest, NodeId, Verdict};
use crate::system::{Choices, Matcher, Mismatch, Premise, Purpose, Renaming, Rule, RuleId, Truth};
use crate::term::Term;

pub(crate) struct Checker<'a> {
    pub forest: &'a mut Forest,
    pub decide: &'a mut dyn Decide,
}

/// Bounds the ways to match one rule that are tried, as each record field and each name is one.
const MAX_WAYS: usize = 100_000;

/// What all the ways of matching one step have in common.
pub(super) struct Attempt {
    purpose: Purpose,
    /// The names under which a binder may be opened, besides its own.
    names: Vec<Term>,
    pub effort: Effort,
    /// A side condition was left open because search was not sure that it had all its answers.
    pub lacks_answers: bool,
    /// How many more of the ways that fit are not wanted.
    passed_over: usize,
}

/// One way of matching one case of a rule.
pub(super) struct Trial<'a> {
    pub rule: &'a Rule,
    pub attempt: &'a mut Attempt,
    bindings: Vec<Term>,
    pub choices: &'a mut Choices,
    pub later: Vec<(Term, Term)>,
    written: Vec<Term>,
    /// The derivations of side conditions that it has used, which are yet to be checked.
    pub relied_on: Vec<NodeId>,
    /// How much has fitted, to tell the nearest miss.
    pub progress: usize,
}

impl Trial<'_> {
    pub fn matcher<'m>(&'m mut self, forest: &'m mut Forest) -> Matcher<'m> {
        let (metas, names, purpose) = (&self.rule.metas, &self.attempt.names[..], self.attempt.purpose);
        let (bindings, choices, later) = (&mut self.bindings[..], &mut *self.choices, &mut self.later);
        Matcher { terms: &mut forest.terms, metas, bindings, choices, later, names, purpose }
    }

    /// Matches the inputs of a judgement, then its outputs.
    pub fn matches(
        &mut self,
        forest: &mut Forest,
        form: usize,
        pattern: Term,
        term: Term,
    ) -> Result<(), (usize, Mismatch)> {
        let system = forest.system.clone();
        let form = &system.judgements[form];
        let others = form.inputs.iter().filter(|&&slot| slot != form.subject).chain(&form.outputs);
        for &slot in std::iter::once(&form.subject).chain(others) {
            let (pattern, term) = (forest.terms.arg(pattern, slot), forest.terms.arg(term, slot));
            self.matcher(forest).matches(pattern, term).map_err(|mismatch| (slot, mismatch))?;
            self.progress += 1;
        }
        Ok(())
    }
}

impl Checker<'_> {
    /// Judges one step against its own premises. Unless it is faulty, the unknowns that it solves stay solved.
    pub fn step(&mut self, conclusion: Term, rule: RuleId, premises: &[Term]) -> Checked {
        let judged = self.attempts(conclusion, rule, Some(premises), 0);
        self.confirmed(judged)
    }

    /// Writes the premises that `rule` needs for `conclusion`, with unknowns for what is not known yet.
    pub fn apply(&mut self, conclusion: Term, rule: RuleId) -> Checked {
        self.apply_in_way(conclusion, rule, 0)
    }

    /// As [`Checker::apply`], in a later one of the ways in which the rule fits. Past the last it is faulty.
    pub fn apply_in_way(&mut self, conclusion: Term, rule: RuleId, way: usize) -> Checked {
        let judged = self.attempts(conclusion, rule, None, way);
        self.confirmed(judged)
    }

    /// Judges a node against its own premises. `None` if it names no rule of the system.
    pub fn node(&mut self, node: NodeId) -> Option<Checked> {
        let judged = self.own_step(node)?;
        Some(self.confirmed(judged))
    }

    /// As [`Checker::node`], but leaves the derivations of its side conditions for the caller to check.
    pub(super) fn own_step(&mut self, node: NodeId) -> Option<(Checked, Vec<NodeId>)> {
        let premises: smallvec::SmallVec<[Term; 4]> =
            self.forest.premises(node).iter().map(|&id| self.forest.judgement(id)).collect();
        Some(self.attempts(self.forest.judgement(node), self.forest.rule(node)?, Some(&premises), 0))
    }

    fn confirmed(&mut self, (mut checked, relied_on): (Checked, Vec<NodeId>)) -> Checked {
        if checked.verdict == Verdict::Correct && self.first_fault(&relied_on).is_some() {
            checked.verdict = Verdict::Waiting;
        }
        checked
    }

    /// Tries the step as it stands, then with a thorough search for its side conditions, then with its
    /// binders under other names.
    fn attempts(
        &mut self,
        conclusion: Term,
        rule: RuleId,
        premises: Option<&[Term]>,
        way: usize,
    ) -> (Checked, Vec<NodeId>) {
        let purpose = if premises.is_some() { Purpose::Check } else { Purpose::AllAnswers };
        let attempt = &mut Attempt {
            purpose,
            names: Vec::new(),
            effort: Effort::Quick,
            lacks_answers: false,
            passed_over: way,
        };
        let mark = self.forest.terms.mark();
        let mut cases = |checker: &mut Self, names: Vec<Term>| loop {
            attempt.names.clone_from(&names);
            attempt.passed_over = way;
            let judged = checker.cases(conclusion, rule, premises, attempt);
            if judged.0.verdict == Verdict::Correct
                || !attempt.lacks_answers
                || attempt.effort == Effort::Thorough
            {
                return judged;
            }
            checker.forest.terms.undo(mark);
            attempt.effort = Effort::Thorough;
        };
        let plain = cases(self, Vec::new());
        let (Some(premises), Verdict::Faulty(_)) = (premises, plain.0.verdict) else { return plain };
        let names = super::names::for_binders(&mut self.forest.terms, conclusion, premises);
        let renamed = (!names.is_empty()).then(|| cases(self, names));
        renamed.filter(|(checked, _)| !matches!(checked.verdict, Verdict::Faulty(_))).unwrap_or(plain)
    }

    fn cases(
        &mut self,
        conclusion: Term,
        rule: RuleId,
        premises: Option<&[Term]>,
        attempt: &mut Attempt,
    ) -> (Checked, Vec<NodeId>) {
        let (system, terms) = (self.forest.system.clone(), &self.forest.terms);
        let form = system.judgement_of(terms.head(conclusion));
        // With no unknown to solve, a way that waits commits to nothing, and a better one may follow.
        let is_written =
            premises.is_some_and(|all| all.iter().chain([&conclusion]).all(|&term| terms.is_ground(term)));
        let mut nearest: Option<(usize, Checked)> = None;
        let namesakes = system.rule(rule).namesakes.iter().filter(|_| premises.is_some());
        for &case in system
            .cases(rule)
            .iter()
            .chain(namesakes)
            .filter(|&&case| Some(system.rule(case).judgement) == form)
        {
            let (rule, mut choices) = (system.rule(case), Choices::default());
            for way in 1..=MAX_WAYS {
                let (mark, bindings) = (self.forest.terms.mark(), rule.metas.unbound());
                let (later, written, relied_on) = Default::default();
                let mut trial = Trial {
                    rule,
                    attempt,
                    bindings,
                    choices: &mut choices,
                    later,
                    written,
                    relied_on,
                    progress: 1,
                };
                let verdict = self.judge(&mut trial, conclusion, premises).unwrap_or_else(Verdict::Faulty);
                let Trial { mut bindings, written, relied_on, mut progress, .. } = trial;
                for bound in bindings.iter_mut().filter(|bound| **bound != Term::UNBOUND) {
                    *bound = self.forest.terms.resolve(*bound);
                }
                let mut checked = Checked { verdict, rule: case, bindings, premises: written };
                let holds = verdict == Verdict::Correct || verdict == Verdict::Waiting && !is_written;
                if holds && attempt.passed_over > 0 {
                    attempt.passed_over -= 1;
                    checked.verdict = Verdict::Faulty(Fault::OtherJudgement);
                } else if holds {
                    return (checked, relied_on.into_iter().map(|node| self.forest.resolved(node)).collect());
                }
                self.forest.terms.undo(mark);
                let has_more = choices.advance(0);
                if checked.verdict == Verdict::Waiting || has_more && way == MAX_WAYS {
                    (checked.verdict, progress) = (Verdict::Waiting, usize::MAX);
                }
                if nearest.as_ref().is_none_or(|(best, _)| progress > *best) {
                    nearest = Some((progress, checked));
                }
                if !has_more {
                    break;
                }
            }
        }
        let verdict = Verdict::Faulty(Fault::OtherJudgement);
        let other =
            || Checked { verdict, rule, bindings: system.rule(rule).metas.unbound(), premises: Vec::new() };
        (nearest.map_or_else(other, |(_, checked)| checked), Vec::new())
    }

    fn judge(
        &mut self,
        trial: &mut Trial,
        conclusion: Term,
        given: Option<&[Term]>,
    ) -> Result<Verdict, Fault> {
        let (system, rule) = (self.forest.system.clone(), trial.rule);
        let fits = trial.matches(self.forest, rule.judgement, rule.conclusion, conclusion);
        fits.map_err(|(slot, mismatch)| Fault::Conclusion { slot, mismatch })?;
        let inputs = system.judgements[rule.judgement].inputs.iter();
        let inputs: Vec<Term> = inputs.map(|&slot| self.forest.terms.arg(conclusion, slot)).collect();
        let (mut waiting, mut is_vague) = (Vec::new(), false);
        let mut count = 0;
        let nodes = rule.premises.iter().filter(|premise| premise.is_node(&system));
        if let Some(given) = given.filter(|_| !nodes.clone().any(Premise::is_repeated))
            && given.len() != nodes.clone().count()
        {
            return Err(Fault::PremiseCount { expected: nodes.count(), found: given.len() });
        }
        for (index, premise) in rule.premises.iter().enumerate() {
            if given.is_none() {
                trial.matcher(self.forest).rename_apart(index, Renaming::Capturing);
            }
            let (&Premise::Derive { judgement, pattern, repeated, .. }, true) =
                (premise, premise.is_node(&system))
            else {
                // Given premises are matched first, so that a fresh name is the one that they use.
                let early = given.is_none() || rule.metas.sequences != 0 && !premise.is_fresh();
                if !early || !self.condition(trial, index, &inputs)? {
                    waiting.push(index);
                }
                continue;
            };
            let mut repetition = repeated.then(|| trial.matcher(self.forest).repeat(pattern, None)).flatten();
            if repeated && repetition.is_none() {
                is_vague = true;
                break;
            }
            while repetition.as_ref().is_none_or(|repetition| trial.matcher(self.forest).enter(repetition)) {
                match given.map(|given| given.get(count)) {
                    Some(Some(&term))
                        if self.forest.terms.head(term)
                            != system.shown_ctor(&system.judgements[judgement]) =>
                    {
                        return Err(Fault::Premise { index: count, pattern, part: None });
                    }
                    Some(Some(&term)) => {
                        let fits = trial.matches(self.forest, judgement, pattern, term);
                        fits.map_err(|part| Fault::Premise { index: count, pattern, part: Some(part) })?;
                    }
                    Some(None) => {}
                    None => {
                        let premise = trial.matcher(self.forest).build(pattern);
                        trial.written.push(premise);
                    }
                }
                count += 1;
                let Some(repetition) = &mut repetition else { break };
                trial.matcher(self.forest).leave(repetition);
            }
        }
        if let Some(given) = given.filter(|given| given.len() != count && !is_vague) {
            return Err(Fault::PremiseCount { expected: count, found: given.len() });
        }
        let mut settled = self.settle(trial, waiting, &inputs)?;
        if let Some(capture) = trial.matcher(self.forest).capture().filter(|_| given.is_some()) {
            trial.progress += 1;
            return Err(Fault::Capture(capture));
        }
        let resolved = self.forest.terms.resolve(conclusion);
        if let Some(flaw) = self.forest.terms.flaw(resolved) {
            trial.progress += 1;
            return Err(Fault::Malformed(flaw));
        }
        // A helper is defined by cases, so a later case holds only where no earlier one does.
        if given.is_some() && system.judgements[rule.judgement].is_function() {
            let relied_on = trial.relied_on.len();
            match self.side(trial, rule.judgement, rule.conclusion, true) {
                Truth::Fails(Some(mismatch)) => {
                    let found = trial.matcher(self.forest).show(mismatch.pattern);
                    return Err(Fault::Computed { expected: mismatch.found, found });
                }
                truth => settled &= truth == Truth::Holds,
            }
            // That answer only says which case comes first.
            trial.relied_on.truncate(relied_on);
        }
        Ok(if settled && !is_vague { Verdict::Correct } else { Verdict::Waiting })
    }
}
