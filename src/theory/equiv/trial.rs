//! Running both programs from one initial store after another, until they differ.

use std::collections::VecDeque;

use anyhow::Result;
use rustc_hash::FxHashSet;

use super::behaviour::Behaviour;
use super::difference::Evidence;
use super::labels::{self, Sequences};
use super::outcome::Likeness;
use super::pair::{Pair, Setting};
use super::starts::{Domain, Start, tuples};
use super::{Difference, SIDES};
use crate::search::{Budget, Limit, Random, Run};
use crate::syntax::Phrase;
use crate::system::{Status, ViewName};
use crate::theory::generate::small_budget;

/// Every start gets this many configurations first, so that a long run hides no difference in a short one.
const FIRST_BUDGET: u64 = 250;
const LAST_BUDGET: u64 = 256_000;
/// Work is measured by the memory that runs fill. One that has filled this much gets no larger budget.
const RUN_WORK: usize = 6 << 20;
const ALL_WORK: usize = 160 << 20;
/// After so many starts have used up the whole budget, the others are left as they are.
const MAX_EXHAUSTED: usize = 2;
/// How many ways to give the places types are tried.
const MAX_TYPINGS: usize = 600;
const MAX_INPUT: usize = 4;
const MAX_SHRINKS: usize = 400;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Doubt {
    /// The run on this side stopped.
    Budget(usize, Option<Limit>),
    Functions,
    Labels,
    /// It may be the values that were picked that make a program stuck.
    Values,
}

enum Verdict {
    Same,
    Unsure(Doubt),
    Different(usize, Evidence),
}

struct Trial {
    verdict: Verdict,
    behaviours: [Behaviour; 2],
    work: usize,
}

pub(super) struct Findings {
    pub tried: usize,
    pub undecided: Vec<(Start, Doubt)>,
    pub difference: Option<Difference>,
    pub is_always_stuck: bool,
}

impl Findings {
    pub fn doubts(&self, doubt: Doubt) -> bool {
        self.difference.is_none() && self.undecided.iter().any(|it| it.1 == doubt)
    }
}

impl Doubt {
    /// Whether a larger budget might settle it.
    fn is_budget(self) -> bool {
        matches!(self, Doubt::Budget(_, Some(Limit::Configurations(_) | Limit::Applications(_))))
    }

    pub fn phrase(self) -> Phrase {
        match self {
            Doubt::Budget(side, Some(limit)) => {
                Phrase::new(format!("the {} program gave no answer: ", SIDES[side])).then(match limit {
                    // These quote a term of the run's own.
                    Limit::Loop(_) | Limit::Refused(_) => Limit::Undecided.phrase(),
                    limit => limit.phrase(),
                })
            }
            Doubt::Budget(side, None) => {
                Phrase::new(format!("search cannot list all that the {} program may do", SIDES[side]))
            }
            Doubt::Functions => Phrase::new(
                "the results differ only within functions or unevaluated parts, which may still behave alike",
            ),
            Doubt::Labels => Phrase::new(
                "the steps differ at most in labels that may be silent, or there are too many sequences to compare",
            ),
            Doubt::Values => Phrase::new("a program gets stuck, and no values were found that suit both"),
        }
    }
}

/// The search over one pair's starts.
struct CounterexampleSearch<'a> {
    pair: &'a mut Pair,
    effort: Effort,
    /// Both programs have a type, or failing that run, with the values that are tried.
    is_suited: bool,
    tried: FxHashSet<Setting>,
    work: usize,
}

impl Pair {
    pub fn search(&mut self, effort: Effort) -> Result<Findings> {
        let (mut domains, is_suited) = self.suitable_domains();
        self.add_spare_places(&mut domains);
        let starts = self.starts(&domains, effort.stores, &mut Random(effort.seed));
        CounterexampleSearch { pair: self, effort, is_suited, tried: FxHashSet::default(), work: 0 }
            .over(starts)
    }

    /// What kind of value each place gets. `!l + 0` and `!l` would differ if `l` could hold `true`.
    fn suitable_domains(&mut self) -> (Vec<Domain>, bool) {
        let (all, integers) = (self.domains(), [0, 1].map(|it| self.forest.terms.small_integer(it)));
        let choices = tuples(&Vec::from_iter(all.iter().map(Vec::len)), MAX_TYPINGS);
        let chosen =
            |choice: &[usize]| Vec::from_iter(choice.iter().zip(&all).map(|(&at, all)| all[at].clone()));
        let problems = |pair: &mut Pair, domains: &[Domain], index: usize| {
            let values = pair
                .options(domains, &integers)
                .into_iter()
                .map(|all| all[index.min(all.len() - 1)])
                .collect();
            let setting = pair.setting(&Start { values, input: Vec::new() });
            pair.problems(&setting)
        };
        let is_typed = |pair: &mut Pair, domains: &[Domain]| {
            problems(pair, domains, 0).iter().all(|problem| {
                let budget = Budget { applications: 100_000, ..small_budget() };
                Run::view(pair.system.clone(), ViewName::Type, problem, budget)
                    .is_ok_and(|run| run.status == Status::Ok)
            })
        };
        let runs = |pair: &mut Pair, domains: &[Domain]| {
            (0..2).any(|index| {
                let mut both = problems(pair, domains, index).into_iter();
                both.all(|problem| pair.behaviour(&problem, FIRST_BUDGET).is_ok_and(|it| !it.is_only_stuck()))
            })
        };
        if self.places.is_empty() {
            return (Vec::new(), true);
        }
        let mut first_typed = None;
        for domains in choices.iter().map(|choice| chosen(choice)) {
            if is_typed(self, &domains) {
                if runs(self, &domains) {
                    return (domains, true);
                }
                first_typed = first_typed.or(Some(domains));
            }
        }
        let found = first_typed
            .or_else(|| choices.iter().map(|choice| chosen(choice)).find(|domains| runs(self, domains)));
        found.map_or_else(|| (chosen(&choices[0]), false), |domains| (domains, true))
    }

    fn verdict(&mut self, behaviours: &[Behaviour; 2], setting: &Setting) -> Verdict {
        let is_cut = |side: &usize| !behaviours[*side].is_complete;
        let mut doubt = (0..2).find(is_cut).map(|side| Doubt::Budget(side, behaviours[side].run.limit));
        if let [Some(first), Some(second)] = behaviours.each_ref().map(|it| it.edges.as_ref()) {
            match labels::compare([first, second]) {
                Sequences::Only(side, labels) => return Verdict::Different(side, Evidence::Labels(labels)),
                Sequences::Unsure => doubt = doubt.or(Some(Doubt::Labels)),
                Sequences::Same => {}
            }
        }
        // What one has been seen to do counts even if it was cut short, but not what it has not.
        for side in (0..2).filter(|side| !is_cut(&(1 - side))) {
            let others = &behaviours[1 - side].outcomes;
            let exact = FxHashSet::from_iter(others.iter().map(|it| it.0));
            for (index, &(outcome, _)) in
                behaviours[side].outcomes.iter().enumerate().filter(|(_, it)| !exact.contains(&it.0))
            {
                match others.iter().map(|other| self.likeness(outcome, other.0, setting)).min() {
                    Some(Likeness::Same) => {}
                    Some(Likeness::Unsure) => doubt = doubt.or(Some(Doubt::Functions)),
                    _ => return Verdict::Different(side, Evidence::Outcome(index)),
                }
            }
        }
        doubt.map_or(Verdict::Same, Verdict::Unsure)
    }
}

impl CounterexampleSearch<'_> {
    fn trial(&mut self, start: &Start, budget: u64) -> Result<Trial> {
        let setting = self.pair.setting(start);
        let [first, second] =
            self.pair.problems(&setting).map(|problem| self.pair.behaviour(&problem, budget));
        let behaviours = [first?, second?];
        let mut verdict = self.pair.verdict(&behaviours, &setting);
        let has_variables = start.values.iter().any(|&(is_stored, _)| !is_stored);
        if !self.is_suited && has_variables && behaviours.iter().any(Behaviour::is_only_stuck) {
            verdict = Verdict::Unsure(Doubt::Values);
        }
        let work = behaviours.iter().map(Behaviour::work).sum();
        self.work += work;
        self.tried.insert(setting);
        Ok(Trial { verdict, behaviours, work })
    }

    fn first_budget(&self) -> u64 {
        self.effort.configurations.map_or(FIRST_BUDGET, |most| most.min(FIRST_BUDGET))
    }

    /// Tries `start` with ever larger budgets, until one is enough.
    fn thorough_trial(&mut self, start: &Start) -> Result<Trial> {
        let (mut budget, last) = (self.first_budget(), self.effort.configurations.unwrap_or(LAST_BUDGET));
        loop {
            let trial = self.trial(start, budget)?;
            let is_cut = matches!(trial.verdict, Verdict::Unsure(doubt) if doubt.is_budget());
            if !is_cut || budget == last || self.effort.configurations.is_none() && trial.work > RUN_WORK {
                return Ok(trial);
            }
            budget = budget.saturating_mul(4).min(last);
        }
    }

    fn over(mut self, starts: Vec<Start>) -> Result<Findings> {
        let (mut queue, mut undecided, mut is_always_stuck) = (VecDeque::from(starts), Vec::new(), true);
        let reads =
            self.pair.system.views[self.pair.view].input.is_some() && self.pair.problems[0].input.is_none();
        let (inputs, mut found) = (self.pair.integers()[2].clone(), None);
        while let Some(start) = queue
            .pop_front()
            .filter(|_| found.is_none() && self.work < ALL_WORK && undecided.len() < self.effort.patience)
        {
            if self.tried.contains(&self.pair.setting(&start)) {
                continue;
            }
            let trial = self.trial(&start, self.first_budget())?;
            is_always_stuck &= trial.behaviours.iter().all(Behaviour::is_only_stuck);
            // A program that is stuck may be waiting for more to read.
            let waits =
                reads && trial.behaviours.iter().any(Behaviour::is_stuck) && start.input.len() < MAX_INPUT;
            if waits && self.tried.len() + queue.len() < 3 * self.effort.stores {
                queue.extend(
                    inputs
                        .iter()
                        .map(|&next| Start { input: [&start.input[..], &[next]].concat(), ..start.clone() }),
                );
            }
            match trial.verdict {
                Verdict::Same => {}
                Verdict::Unsure(doubt) => undecided.push((start, doubt)),
                Verdict::Different(..) => found = Some((start, trial)),
            }
        }
        let (mut exhausted, mut left, mut put_off) = (0, Vec::new(), 0);
        self.work = 0;
        for (start, doubt) in undecided {
            let is_smaller =
                found.as_ref().is_none_or(|(other, _)| self.pair.size(&start) < self.pair.size(other));
            let may_go_on = doubt.is_budget() && self.effort.configurations != Some(self.first_budget());
            if !may_go_on || !is_smaller || exhausted == MAX_EXHAUSTED {
                left.push((start, doubt));
                continue;
            }
            // A start that never had its whole budget has not been tried.
            if self.work >= ALL_WORK {
                put_off += usize::from(self.tried.remove(&self.pair.setting(&start)));
                continue;
            }
            let trial = self.thorough_trial(&start)?;
            match trial.verdict {
                Verdict::Same => {}
                Verdict::Unsure(doubt) => {
                    exhausted += usize::from(matches!(doubt, Doubt::Budget(..)));
                    left.push((start, doubt));
                }
                Verdict::Different(..) => found = Some((start, trial)),
            }
        }
        if put_off > 0 && found.is_none() {
            self.pair
                .notes
                .push(Phrase::new(format!("{put_off} larger stores were left out, as their runs are long")));
        }
        let difference = found.map(|(start, trial)| self.smallest(start, trial)).transpose()?.flatten();
        Ok(Findings { tried: self.tried.len(), undecided: left, difference, is_always_stuck })
    }

    /// Makes one integer after another smaller, while the programs still differ.
    fn smallest(&mut self, mut start: Start, mut trial: Trial) -> Result<Option<Difference>> {
        let (most, mut candidates) =
            (self.tried.len() + MAX_SHRINKS, VecDeque::from(self.pair.smaller(&start)));
        let budget = trial.behaviours[0].run.search.budget.configurations;
        self.work = 0;
        while let Some(smaller) =
            candidates.pop_front().filter(|_| self.tried.len() < most && self.work < ALL_WORK / 4)
        {
            if !self.tried.contains(&self.pair.setting(&smaller))
                && let next @ Trial { verdict: Verdict::Different(..), .. } = self.trial(&smaller, budget)?
            {
                candidates = self.pair.smaller(&smaller).into();
                (start, trial) = (smaller, next);
            }
        }
        let Verdict::Different(side, evidence) = trial.verdict else { return Ok(None) };
        let setting = self.pair.setting(&start);
        Ok(Some(Difference::new(&self.pair.forest.terms, setting, trial.behaviours, side, evidence)))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// About how many stores to try.
    pub stores: usize,
    /// The configurations of one run. With none, a run goes on while it is cheap.
    pub configurations: Option<u64>,
    /// The search ends once this many stores have given no answer.
    pub patience: usize,
    pub seed: u64,
}

impl Default for Effort {
    fn default() -> Self {
        Effort { stores: 1_000, configurations: None, patience: usize::MAX, seed: 0 }
    }
}
