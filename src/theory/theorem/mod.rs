//! Progress, preservation and determinism, proved case by case from a system's rules.
//!
//! A case supposes that a rule was used (`instance`), works out what follows by unification (`unify`), and
//! splits where that leaves a choice (`inversion`). Each branch ends in a derivation over schematic constants,
//! which search finds and the checker judges (`goal`). The checker does not judge the splits: that they miss
//! no possibility rests on `instance` and `unify`.

mod argument;
mod case;
mod claim;
mod convention;
mod determinism;
mod evidence;
mod goal;
mod instance;
mod inversion;
mod lemma;
mod preservation;
mod progress;
mod prose;
mod prover;
mod setting;
mod state;
mod unify;

use std::sync::Arc;

use anyhow::Result;

use crate::system::{RuleId, System};
use crate::theory::generate::theorems::Samples;
pub(crate) use argument::{Argument, Branch, Goal, Split};
pub(crate) use evidence::LemmaTest;

pub(crate) use case::Case;
pub(crate) use claim::Claim;
pub(crate) use lemma::Lemma;
pub(crate) use prose::{Passage, Said};
use prover::Prover;
use setting::Setting;

const STORE_INVARIANT: &str = "this needs an invariant that relates the store to its typing";
/// The name of the case that determinism rests on.
const FINALS: &str = "Values take no step";

pub(crate) struct Theorem {
    pub claim: Claim,
    pub cases: Vec<Case>,
    /// The lemmas that its derivations use. [`Theorem::test`] tests them.
    pub lemmas: Vec<LemmaTest>,
    setting: Setting,
}

impl Theorem {
    /// Fails if the system has no such theorem. `progress` is told how many cases are done, and may stop it.
    pub fn prove(
        system: Arc<System>,
        claim: Claim,
        mut progress: impl FnMut(usize) -> Result<()>,
    ) -> Result<Theorem> {
        let setting = Setting::of(system.clone(), claim)?;
        let groups =
            setting.named_rules(if claim == Claim::Progress { setting.typing } else { setting.step });
        let name = |rules: &[RuleId]| system.rule(rules[0]).name.to_string();
        let (mut cases, mut finals) = (Vec::new(), &[][..]);
        if claim == Claim::Determinism && !setting.finals.is_empty() {
            let mut prover = Prover::new(&setting);
            let argument = prover.finals_take_no_step();
            // Steps may be deterministic without it, so it is a case only if it can be used.
            if argument.is_closed() {
                cases.push(Case::new(prover, FINALS.into(), Vec::new(), argument));
                finals = &setting.finals;
            }
        }
        for (at, rules) in groups.iter().enumerate() {
            progress(cases.len())?;
            let mut prover = Prover::new(&setting);
            let argument = match claim {
                Claim::Progress => prover.progress(rules),
                Claim::Preservation => prover.preservation(rules),
                Claim::Determinism => {
                    for others in &groups[at..] {
                        let all = rules.iter().flat_map(|&a| others.iter().map(move |&b| (a, b)));
                        let ways = all
                            .filter(|(a, b)| rules != others || a <= b)
                            .map(|(a, b)| prover.overlaps(a, b));
                        let ways = ways.collect::<Result<Vec<_>, _>>().map(|ways| ways.concat());
                        if !ways.as_ref().is_ok_and(Vec::is_empty) {
                            let argument = prover.determinism(ways, finals);
                            let both = if rules == others {
                                name(rules)
                            } else {
                                format!("{} and {}", name(rules), name(others))
                            };
                            let done = std::mem::replace(&mut prover, Prover::new(&setting));
                            cases.push(Case::new(done, both, vec![rules[0], others[0]], argument));
                        }
                    }
                    continue;
                }
            };
            cases.push(Case::new(prover, name(rules), rules.clone(), argument));
        }
        let used = Lemma::ALL.into_iter().filter(|&lemma| cases.iter().any(|case| case.uses(lemma)));
        let lemmas = used.map(|lemma| LemmaTest { lemma, passed: 0, failure: None }).collect();
        Ok(Theorem { claim, cases, lemmas, setting })
    }

    pub fn system(&self) -> &Arc<System> {
        &self.setting.system
    }

    /// Tests the lemmas on random terms, and looks for a program that goes wrong in each open case.
    pub fn test(&mut self, seed: u64, mut progress: impl FnMut(usize) -> Result<()>) -> Result<()> {
        if self.lemmas.is_empty() && self.cases.iter().all(Case::is_closed) {
            return Ok(());
        }
        let samples = &mut Samples::new(&self.setting.system, seed)?;
        for test in &mut self.lemmas {
            *test = evidence::test_lemma(&self.setting, samples, test.lemma);
        }
        let open = self.cases.iter().filter(|case| !case.is_closed()).count();
        for (done, case) in self.cases.iter_mut().filter(|case| !case.is_closed()).enumerate() {
            progress(done)?;
            case.counterexample = evidence::counterexample(&self.setting, samples, self.claim, case, open);
        }
        Ok(())
    }

    /// Whether every case is closed, and no lemma has failed its test.
    pub fn is_closed(&self) -> bool {
        self.cases.iter().all(Case::is_closed) && self.lemmas.iter().all(|test| test.failure.is_none())
    }
}
