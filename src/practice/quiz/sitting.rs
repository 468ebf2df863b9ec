//! A quiz as it is taken: its questions, the marks so far, and what is kept of it between runs.

use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use clap::ValueEnum;
use serde_json::{Value, json};

use super::{Exercise, Mark, Plan, Setter};
use crate::practice::{CancelToken, Memory, Proof};
use crate::syntax::Source;
use crate::system::{self, RuleId};

pub(crate) struct Entry {
    pub exercise: Exercise,
    pub mark: Option<Mark>,
    /// The derivation so far, as a proof file.
    pub draft: Option<String>,
}

/// One call for questions. With the plan, these are all that it takes to set the same ones again.
struct Round {
    count: usize,
    /// The rules that it is about, if it follows up on mistakes.
    rules: Vec<RuleId>,
    /// The earlier entries that stay.
    kept: Vec<usize>,
}

pub(crate) struct Sitting {
    pub setter: Setter,
    pub entries: Vec<Entry>,
    rounds: Vec<Round>,
    /// When a mock exam ends. Until then, nothing is said about any answer.
    pub deadline: Option<Instant>,
    /// What the student should be told about their record.
    pub notice: Option<String>,
}

impl Entry {
    /// The proof to go on with.
    pub fn proof(&self) -> Proof {
        let (exercise, system) = (&self.exercise, self.exercise.forest.system.clone());
        let draft = self.draft.as_ref().and_then(|text| Proof::read_in(system, &Source::new("", text)).ok());
        let mut forest = exercise.forest.clone();
        let root = draft.and_then(|draft| Some(forest.imported(&draft.forest, *draft.roots().first()?)));
        Proof::new(forest, &[root.unwrap_or(exercise.given)])
    }

    /// Tells it from other questions, in any run.
    fn identity(&self) -> String {
        format!("{}: {}", self.exercise.kind.title(), self.exercise.program.text)
    }
}

impl Sitting {
    /// `count` questions, as a mock exam if there is a time for them.
    pub fn begin(
        setter: Setter,
        count: usize,
        time: Option<Duration>,
        progress: impl FnMut(usize),
    ) -> Result<Sitting> {
        let mut sitting =
            Sitting { setter, entries: Vec::new(), rounds: Vec::new(), deadline: None, notice: None };
        sitting.add(Round { count, rules: Vec::new(), kept: Vec::new() }, progress)?;
        sitting.deadline = time.map(|time| Instant::now() + time);
        Ok(sitting)
    }

    fn add(&mut self, round: Round, progress: impl FnMut(usize)) -> Result<()> {
        let exercises = match &round.rules[..] {
            [] => self.setter.exercises(round.count, progress)?,
            rules => self.setter.more_on(rules.to_vec(), round.count)?,
        };
        let kept = std::mem::take(&mut self.entries)
            .into_iter()
            .enumerate()
            .filter(|(index, _)| round.kept.contains(index));
        let new = exercises.into_iter().map(|exercise| Entry { exercise, mark: None, draft: None });
        self.entries = kept.map(|(_, entry)| entry).chain(new).collect();
        self.rounds.push(round);
        Ok(())
    }

    /// New questions, on `rules` if there are any, in place of those that are not answered yet.
    pub fn new_round(&mut self, rules: Vec<RuleId>) -> Result<()> {
        let usual = self.setter.plan.level.usual_count();
        let count = if rules.is_empty() { usual } else { (rules.len() + 1).clamp(3.min(usual), usual) };
        let kept = (0..self.entries.len()).filter(|&index| self.entries[index].mark.is_some()).collect();
        self.add(Round { count, rules, kept }, |_| ())?;
        self.keep();
        Ok(())
    }

    pub fn marks(&self) -> impl Iterator<Item = &Mark> {
        self.entries.iter().filter_map(|entry| entry.mark.as_ref())
    }

    /// The rules missed in the latest round, each once.
    pub fn missed(&self) -> Vec<RuleId> {
        let latest = &self.entries[self.rounds.last().map_or(0, |round| round.kept.len())..];
        let mut missed =
            Vec::from_iter(latest.iter().flat_map(|entry| &entry.mark).flat_map(|mark| mark.missed.clone()));
        missed.sort_unstable();
        missed.dedup();
        missed
    }

    /// The first question from `from` on that has no mark, going round.
    pub fn unanswered(&self, from: usize) -> Option<usize> {
        let count = self.entries.len();
        (from..from + count).map(|index| index % count).find(|&index| self.entries[index].mark.is_none())
    }

    pub fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    pub fn answer(&mut self, index: usize, mark: Mark) {
        let (system, results) = (self.setter.system().clone(), mark.clone());
        (self.entries[index].mark, self.entries[index].draft) = (Some(mark), None);
        self.update(|memory| memory.record(&system, &results.right, &results.missed));
    }

    /// Ends a mock exam. A derivation that was begun is marked as it stands.
    pub fn hand_in(&mut self) {
        self.deadline = None;
        while let Some(index) = self.unanswered(0) {
            let entry = &self.entries[index];
            let mark = match entry.draft {
                Some(_) => {
                    let mut proof = entry.proof();
                    let review = proof.check();
                    entry.exercise.mark_derivation(&mut proof, &review, 0)
                }
                None if entry.exercise.case().is_some_and(|case| case.attempt.get().at > 0) => {
                    entry.exercise.skipped()
                }
                // Running out of time says nothing about a rule.
                None => Mark::of(false, "You did not answer this one."),
            };
            self.answer(index, mark);
        }
    }

    /// Writes down how far it has got, unless nothing has been done yet.
    pub fn keep(&mut self) -> bool {
        let is_begun = self.entries.iter().any(|entry| entry.mark.is_some() || entry.draft.is_some());
        is_begun && self.update(|_| ()) && self.unanswered(0).is_some()
    }

    /// Says whether the record was written.
    fn update(&mut self, change: impl FnOnce(&mut Memory)) -> bool {
        // It is read anew each time, as another terminal may have a quiz open too.
        let mut memory = Memory::open();
        change(&mut memory);
        memory.unfinished = self.unanswered(0).map(|_| self.to_json());
        let is_saved = memory.save();
        self.notice = memory.notice.or(self.notice.take());
        is_saved
    }

    fn to_json(&self) -> Value {
        let (system, plan) = (self.setter.system(), &self.setter.plan);
        let names =
            |rules: &[RuleId]| Vec::from_iter(rules.iter().map(|&rule| system.rule(rule).name.to_string()));
        let word = |value: Option<clap::builder::PossibleValue>| value.map(|it| it.get_name().to_owned());
        let entry = |entry: &Entry| {
            let mark = entry.mark.as_ref().map(
                |mark| json!({"score": mark.score, "remark": mark.remark, "missed": names(&mark.missed)}),
            );
            json!({"question": entry.identity(), "mark": mark, "draft": entry.draft})
        };
        json!({
            "system": Memory::name_of(system),
            "level": word(plan.level.to_possible_value()),
            "seed": plan.seed,
            "kinds": Vec::from_iter(plan.kinds.iter().map(|kind| word(kind.to_possible_value()))),
            "rules": names(&plan.rules),
            "size": plan.size,
            "leaning": Vec::from_iter(plan.leaning.iter().map(|&(rule, weight)| json!([*system.rule(rule).name, weight]))),
            "rounds": Vec::from_iter(self.rounds.iter().map(|round| json!({"count": round.count, "rules": names(&round.rules), "kept": round.kept}))),
            "seconds": self.time_left().map(|time| time.as_secs()),
            "entries": Vec::from_iter(self.entries.iter().map(entry)),
        })
    }

    /// What the start screen says of the quiz that `saved` has.
    pub fn describe(saved: &Value) -> Option<String> {
        let entries = saved["entries"].as_array()?;
        let answered = entries.iter().filter(|entry| !entry["mark"].is_null()).count();
        let time =
            saved["seconds"].as_u64().map(|seconds| format!(", {} minutes left", seconds.div_ceil(60)));
        let (system, level) = (saved["system"].as_str()?, saved["level"].as_str()?);
        Some(format!(
            "{system}, level {level}: {answered} of {} answered{}",
            entries.len(),
            time.unwrap_or_default()
        ))
    }

    /// The quiz that was left unfinished.
    pub fn resume(cancel_token: CancelToken) -> Result<Sitting> {
        let memory = Memory::open();
        let saved = memory
            .unfinished
            .with_context(|| memory.notice.unwrap_or_else(|| "there is no unfinished quiz".into()))?;
        let unreadable = "the record of the unfinished quiz cannot be read";
        let system = system::load(saved["system"].as_str().context(unreadable)?, None)?;
        let items = |value: &Value| value.as_array().cloned().unwrap_or_default();
        let number = |value: &Value| value.as_u64().and_then(|number| usize::try_from(number).ok());
        let rule = |name: &Value| {
            (0..system.judgements.len()).find_map(|form| system.find_rule(form, name.as_str()?))
        };
        let rules = |names: &Value| Vec::from_iter(items(names).iter().filter_map(rule));
        let plan = Plan {
            level: saved["level"]
                .as_str()
                .and_then(|word| ValueEnum::from_str(word, false).ok())
                .context(unreadable)?,
            seed: saved["seed"].as_u64().context(unreadable)?,
            kinds: items(&saved["kinds"])
                .iter()
                .filter_map(|word| ValueEnum::from_str(word.as_str()?, false).ok())
                .collect(),
            rules: rules(&saved["rules"]),
            size: number(&saved["size"]).map(|size| size.clamp(2, 60)),
            ill_typed: true,
            leaning: items(&saved["leaning"])
                .iter()
                .filter_map(|pair| Some((rule(&pair[0])?, number(&pair[1])?)))
                .collect(),
        };
        let mut setter = Setter::new(system.clone(), plan)?;
        setter.cancel_token = cancel_token;
        let mut sitting =
            Sitting { setter, entries: Vec::new(), rounds: Vec::new(), deadline: None, notice: None };
        for round in items(&saved["rounds"]) {
            let (count, kept) = (
                number(&round["count"]).context(unreadable)?,
                items(&round["kept"]).iter().filter_map(number).collect(),
            );
            sitting.add(Round { count: count.min(10_000), rules: rules(&round["rules"]), kept }, |_| ())?;
        }
        sitting.rounds.last_mut().context(unreadable)?.kept.truncate(sitting.entries.len());
        for (entry, saved) in sitting.entries.iter_mut().zip(items(&saved["entries"])) {
            let mark = &saved["mark"];
            let is_same = saved["question"] == entry.identity();
            if !is_same {
                sitting.notice = Some(
                    "The rules or derivo have changed, so some questions have. Your marks are kept.".into(),
                );
            }
            entry.draft = saved["draft"].as_str().filter(|_| is_same).map(String::from);
            entry.mark = number(&mark["score"]).map(|score| Mark {
                score: score.min(100),
                remark: mark["remark"]
                    .as_str()
                    .filter(|_| is_same)
                    .unwrap_or("This mark was for another question.")
                    .into(),
                missed: rules(&mark["missed"]),
                right: Vec::new(),
            });
        }
        sitting.deadline = saved["seconds"]
            .as_u64()
            .and_then(|seconds| Instant::now().checked_add(Duration::from_secs(seconds)));
        Ok(sitting)
    }
}
