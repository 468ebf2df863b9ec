//! The checker: whether one judgement follows from others by a rule.

use super::{By, Forest, NodeId};
use crate::system::{Choices, Matcher, Mismatch, Premise, Rule, RuleId, Truth};
use crate::term::{Fit, Kind, Term};

/// Decides the side conditions that are themselves judgements. Search does this for the checker.
pub(crate) trait Decide {
    /// Every derivable judgement with the inputs of `goal`, or `None` if that cannot be told.
    fn answers(&mut self, forest: &mut Forest, judgement: usize, goal: Term) -> Option<Vec<Term>>;
}

/// Why a step is wrong. `slot` counts the parts of a judgement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    /// The rule concludes another form of judgement.
    OtherJudgement,
    Conclusion {
        slot: usize,
        mismatch: Mismatch,
    },
    PremiseCount {
        expected: usize,
        found: usize,
    },
    /// The premise `index` of the step should fit `pattern`. With no `part`, it has another form.
    Premise {
        index: usize,
        pattern: Term,
        part: Option<(usize, Mismatch)>,
    },
    /// The side condition at `index` of [`Rule::premises`] fails, perhaps by giving another result.
    Condition {
        index: usize,
        mismatch: Option<Mismatch>,
    },
    /// Something that the rule computes, such as a substitution, is not what the step has.
    Computed {
        expected: Term,
        found: Term,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Correct,
    /// Nothing is wrong so far, but a side condition or a substitution waits for an unknown.
    Waiting,
    Faulty(Fault),
}

#[derive(Clone, Debug)]
pub(crate) struct Checked {
    pub verdict: Verdict,
    /// The case of the rule that fitted, or came nearest.
    pub rule: RuleId,
    /// What its metavariables stood for, by slot.
    pub bindings: Vec<Term>,
    /// The premises that [`Checker::apply`] wrote.
    pub premises: Vec<Term>,
}

pub(crate) struct Checker<'a> {
    pub forest: &'a mut Forest,
    pub decide: &'a mut dyn Decide,
}

/// Bounds the ways to match one rule that are tried, as each record field and each name is one.
const MAX_WAYS: usize = 100_000;
const MAX_NAMES: usize = 6;

/// One way of matching one case of a rule.
struct Trial<'a> {
    rule: &'a Rule,
    bindings: Vec<Term>,
    choices: &'a mut Choices,
    later: Vec<(Term, Term)>,
    names: &'a [Term],
    written: Vec<Term>,
    /// How much has fitted, to tell the nearest miss.
    progress: usize,
}

impl Trial<'_> {
    fn matcher<'m>(&'m mut self, forest: &'m mut Forest) -> Matcher<'m> {
        let (metas, names) = (&self.rule.metas, self.names);
        let (bindings, choices, later) = (&mut self.bindings[..], &mut *self.choices, &mut self.later);
        Matcher { terms: &mut forest.terms, metas, bindings, choices, later, names }
    }

    /// Matches the inputs of a judgement, then its outputs.
    fn matches(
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
        let plain = self.cases(conclusion, rule, Some(premises), &[]);
        if !matches!(plain.verdict, Verdict::Faulty(_)) || !self.forest.terms.signature().renaming {
            return plain;
        }
        let names = self.new_names(conclusion, premises);
        let renamed = (!names.is_empty()).then(|| self.cases(conclusion, rule, Some(premises), &names));
        renamed.filter(|renamed| !matches!(renamed.verdict, Verdict::Faulty(_))).unwrap_or(plain)
    }

    /// Writes the premises that `rule` needs for `conclusion`, with unknowns for what is not known yet.
    pub fn apply(&mut self, conclusion: Term, rule: RuleId) -> Checked {
        self.cases(conclusion, rule, None, &[])
    }

    /// Judges a node against its own premises. `None` if it names no rule of the system.
    pub fn node(&mut self, node: NodeId) -> Option<Checked> {
        let premises: Vec<Term> =
            self.forest.premises(node).iter().map(|&id| self.forest.judgement(id)).collect();
        Some(self.step(self.forest.judgement(node), self.forest.rule(node)?, &premises))
    }

    /// The first node under `roots` that is not a correct application of a rule.
    pub fn first_fault(&mut self, roots: &[NodeId]) -> Option<NodeId> {
        self.forest.distinct(roots).into_iter().find(|&node| {
            let mark = self.forest.terms.mark();
            let verdict = self.node(node).map(|checked| checked.verdict);
            self.forest.terms.undo(mark);
            !matches!(self.forest.by(node), By::Rule(_)) || verdict != Some(Verdict::Correct)
        })
    }

    /// The keys that the premises' contexts add or change: a binder may have been opened as one.
    fn new_names(&self, conclusion: Term, premises: &[Term]) -> Vec<Term> {
        let terms = &self.forest.terms;
        let items = |judgement: &Term| -> Vec<(Term, Term)> {
            let lists = terms
                .args(*judgement)
                .iter()
                .filter_map(|&arg| Some((arg, terms.list_info(terms.follow(arg))?)));
            let keyed =
                |(arg, list)| terms.items(arg).1.into_iter().map(move |item| (terms.key(&list, item), item));
            lists.flat_map(keyed).collect()
        };
        let (old, mut names) = (items(&conclusion), Vec::new());
        for (key, item) in premises.iter().rev().flat_map(|premise| items(premise).into_iter().rev()) {
            if names.len() < MAX_NAMES
                && terms.kind(key) == Kind::Name
                && !names.contains(&key)
                && !old.contains(&(key, item))
            {
                names.push(key);
            }
        }
        names
    }

    fn cases(
        &mut self,
        conclusion: Term,
        rule: RuleId,
        premises: Option<&[Term]>,
        names: &[Term],
    ) -> Checked {
        let system = self.forest.system.clone();
        let verdict = Verdict::Faulty(Fault::OtherJudgement);
        let mut nearest =
            (0, Checked { verdict, rule, bindings: system.rule(rule).metas.unbound(), premises: Vec::new() });
        let form = system.judgement_of(self.forest.terms.head(conclusion));
        for &case in system.cases(rule).iter().filter(|&&case| Some(system.rule(case).judgement) == form) {
            let (rule, mut choices) = (system.rule(case), Choices::default());
            for _ in 0..MAX_WAYS {
                let (mark, bindings) = (self.forest.terms.mark(), rule.metas.unbound());
                let (later, written) = (Vec::new(), Vec::new());
                let mut trial =
                    Trial { rule, bindings, choices: &mut choices, later, names, written, progress: 1 };
                let verdict = self.judge(&mut trial, conclusion, premises).unwrap_or_else(Verdict::Faulty);
                let mut checked =
                    Checked { verdict, rule: case, bindings: trial.bindings, premises: trial.written };
                for bound in checked.bindings.iter_mut().filter(|bound| **bound != Term::UNBOUND) {
                    *bound = self.forest.terms.resolve(*bound);
                }
                if !matches!(verdict, Verdict::Faulty(_)) {
                    return checked;
                }
                self.forest.terms.undo(mark);
                if trial.progress > nearest.0 {
                    nearest = (trial.progress, checked);
                }
                if !choices.advance(0) {
                    break;
                }
            }
        }
        nearest.1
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
                    Some(Some(&term)) if self.forest.terms.head(term) != self.forest.terms.head(pattern) => {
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
        // A helper is defined by cases, so a later case holds only where no earlier one does.
        if given.is_some() && system.judgements[rule.judgement].side {
            match self.side(trial, rule.judgement, rule.conclusion, true) {
                Truth::Fails(Some(mismatch)) => {
                    let found = trial.matcher(self.forest).show(mismatch.pattern);
                    return Err(Fault::Computed { expected: mismatch.found, found });
                }
                truth => settled &= truth == Truth::Holds,
            }
        }
        Ok(if settled && !is_vague { Verdict::Correct } else { Verdict::Waiting })
    }

    /// Goes over what waits until nothing more can be decided. Says whether all was.
    fn settle(&mut self, trial: &mut Trial, mut waiting: Vec<usize>, inputs: &[Term]) -> Result<bool, Fault> {
        loop {
            let before = (waiting.len(), trial.later.len());
            for (expected, found) in std::mem::take(&mut trial.later) {
                let mut matcher = trial.matcher(self.forest);
                let is_pattern = matcher.terms.has_meta(expected);
                if is_pattern && !matcher.is_bound(expected) {
                    matcher.later.push((expected, found));
                    continue;
                }
                let expected =
                    if is_pattern { matcher.build(expected) } else { matcher.terms.resolve(expected) };
                match matcher.terms.unify(expected, found) {
                    Fit::Yes => {}
                    Fit::Later => matcher.later.push((expected, found)),
                    Fit::No(..) => return Err(Fault::Computed { expected, found }),
                }
            }
            for index in std::mem::take(&mut waiting) {
                if !self.condition(trial, index, inputs)? {
                    waiting.push(index);
                }
            }
            let after = (waiting.len(), trial.later.len());
            if after == (0, 0) || after.0 == before.0 && after.1 >= before.1 {
                return Ok(after == (0, 0));
            }
        }
    }

    /// Whether the side condition at `index` holds already, rather than waits.
    fn condition(&mut self, trial: &mut Trial, index: usize, inputs: &[Term]) -> Result<bool, Fault> {
        let truth = match trial.rule.premises[index] {
            Premise::Condition(ref condition) => trial.matcher(self.forest).decide(&condition.test, inputs),
            Premise::Not { judgement, pattern } => self.side(trial, judgement, pattern, false),
            Premise::Derive { judgement, pattern, repeated: false, .. } => {
                self.side(trial, judgement, pattern, true)
            }
            Premise::Derive { judgement, pattern, .. } => {
                let Some(mut repetition) = trial.matcher(self.forest).repeat(pattern, None) else {
                    return Ok(false);
                };
                let mut truth = Truth::Holds;
                while trial.matcher(self.forest).enter(&repetition) {
                    truth = if truth == Truth::Holds {
                        self.side(trial, judgement, pattern, true)
                    } else {
                        truth
                    };
                    trial.matcher(self.forest).leave(&mut repetition);
                }
                truth
            }
        };
        match truth {
            Truth::Fails(mismatch) => return Err(Fault::Condition { index, mismatch }),
            Truth::Holds => trial.progress += 1,
            Truth::Waits | Truth::TooLarge => {}
        }
        Ok(truth == Truth::Holds)
    }

    fn side(&mut self, trial: &mut Trial, judgement: usize, pattern: Term, wanted: bool) -> Truth {
        let goal = trial.matcher(self.forest).show(pattern);
        let (system, terms) = (self.forest.system.clone(), &self.forest.terms);
        let is_known =
            system.judgements[judgement].inputs.iter().all(|&slot| terms.is_ground(terms.arg(goal, slot)));
        if !is_known || !wanted && terms.has_unknown(goal) {
            return Truth::Waits;
        }
        let Some(answers) = self.decide.answers(self.forest, judgement, goal) else { return Truth::Waits };
        if !wanted {
            let mut matcher = trial.matcher(self.forest);
            return if answers.iter().any(|&answer| matcher.could_match(pattern, answer)) {
                Truth::Fails(None)
            } else {
                Truth::Holds
            };
        }
        match answers.get(trial.choices.choose(answers.len())) {
            Some(&answer) => match trial.matches(self.forest, judgement, pattern, answer) {
                Ok(()) => Truth::Holds,
                Err((_, mismatch)) => Truth::Fails(Some(mismatch)),
            },
            None => Truth::Fails(None),
        }
    }
}
