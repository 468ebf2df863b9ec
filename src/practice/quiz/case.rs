//! Questions that set one case of progress or of preservation.

use std::sync::Arc;

use super::setter::CasePool;
use super::{Exercise, Key, Kind, Mark, SetCase, Setter};
use crate::practice::case::{Attempt, Kept, Work};
use crate::proof::By;
use crate::syntax::Phrase;
use crate::term::Term;
use crate::theory::generate::{Program, Sampling, first_case};
use crate::theory::theorem::{Claim, Theorem};

fn program(attempt: &Attempt) -> Program {
    Program::new(format!("Case {} of {}", attempt.case().name, attempt.theorem.claim.name()), None)
}

impl Setter {
    fn pool(&self) -> CasePool {
        let (mut pool, mut reason) = (Vec::new(), "it has no closed case that ends in a derivation".into());
        for claim in [Claim::Preservation, Claim::Progress] {
            let proved = Theorem::prove(self.system().clone(), claim, |_| Ok(self.cancel_token.check()?));
            let Ok(theorem) = proved.map(Arc::new).map_err(|error| reason = error.to_string()) else {
                continue;
            };
            let closed = (0..theorem.cases.len()).filter(|&at| theorem.cases[at].is_closed());
            let mut cases = Vec::from_iter(closed.map(|at| Attempt::new(theorem.clone(), at)));
            cases.retain(|case| case.tasks.iter().any(|task| matches!(task.work, Work::Derive(_))));
            pool.extend((!cases.is_empty()).then_some(cases));
        }
        if pool.is_empty() { Err(reason) } else { Ok(pool) }
    }

    /// Why no case could be set.
    pub(super) fn why_no_case(&self) -> &str {
        match &self.cases {
            Some(Err(reason)) => reason,
            _ if self.plan.rules.is_empty() => "each of its cases has been set",
            _ => "none of those rules has a closed case that ends in a derivation",
        }
    }

    pub(super) fn case(&mut self) -> Option<Exercise> {
        if self.cases.is_none() {
            // What was stopped is not kept, as it lacks cases.
            self.cases = Some(self.pool()).filter(|_| self.cancel_token.check().is_ok());
        }
        let (system, size) = (self.system().clone(), self.size());
        let is_wanted = |case: &&Attempt| {
            let is_own = |&rule| case.case().rules.contains(&first_case(&system, rule));
            (self.plan.rules.is_empty() || self.plan.rules.iter().any(is_own))
                && !self.seen.contains(&program(case))
        };
        let pool = self.cases.as_ref()?.as_ref().ok()?;
        let mut left = Vec::from_iter(pool.iter().map(|all| Vec::from_iter(all.iter().filter(is_wanted))));
        left.retain(|cases| !cases.is_empty());
        self.generator.random.shuffle(&mut left);
        let mut cases = left.pop()?;
        self.generator.random.shuffle(&mut cases);
        // A level's size is the most choices and goals, while a case that short is left.
        let attempt = cases.into_iter().min_by_key(|case| case.tasks.len().max(size))?.clone();
        let (theorem, program) = (&attempt.theorem, program(&attempt));
        let (mut forest, [statement, _]) = theorem.statement();
        let (claim, name) = (theorem.claim.name(), &attempt.case().name);
        let on = if theorem.claim == Claim::Progress { "typing" } else { "step" };
        let mut task =
            format!("Prove the case for {name} of {claim}, by induction on the derivation of the {on}.");
        for test in theorem.lemmas.iter().filter(|test| attempt.case().uses(test.lemma)) {
            task += &format!(" You may use the {} lemma.", test.lemma.name());
        }
        let statement =
            vec![Phrase::new(format!("{}.", program.text)), Phrase::new("Theorem. ").then(statement)];
        let key = Key::Case(SetCase { task, statement, attempt: Kept::new(attempt) });
        let (given, kind) = (forest.add(Term::ABSENT, By::Open, &[]), Kind::Case);
        Some(Exercise {
            kind,
            program,
            forest,
            given,
            solution: Vec::new(),
            key,
            may_be_ill_typed: false,
            part: None,
        })
    }
}

impl Mark {
    /// Each choice and each goal counts the same. A choice counts if no wrong answer came first.
    pub fn of_case(attempt: &Attempt) -> Mark {
        let (right, count, hints) = (attempt.right(), attempt.tasks.len(), attempt.hints_used);
        let help = if hints == 0 { String::new() } else { format!(" Hints used: {hints}.") };
        let remark = format!("You had {right} of its {count} choices and derivations right.{help}");
        let (mut mark, rule) = (Mark::of(false, remark), attempt.case().rules.first().copied());
        mark.score = 100 * right / count.max(1);
        if right == count && hints == 0 { &mut mark.right } else { &mut mark.missed }.extend(rule);
        mark
    }
}
