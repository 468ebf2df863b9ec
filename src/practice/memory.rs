//! What a student has got right and wrong, by system and rule, in a file in their state folder.

use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::{Store, atomic_file};
use crate::system::{RuleId, System, ViewName};
use crate::theory::generate::rules_in_play;

const FILE: &str = "practice.json";
const FORMAT: u64 = 1;
/// A rule is weak from this on. One miss stays above it until two right answers have followed.
const WEAK: u64 = 20;
/// A rule that has not been seen for so many days is as due as one that never was.
const DUE_DAYS: u64 = 14;
/// Of a thousand questions, how many lean towards weak rules, and how many towards those that are due.
const SHARES: [u64; 2] = [600, 300];

#[derive(Clone, Copy, Default)]
struct Results {
    right: u64,
    missed: u64,
    /// From 0 to 100: the share of misses, with recent answers counting most.
    weakness: u64,
    /// When it was last answered, in seconds since 1970.
    seen: u64,
}

#[derive(Default)]
pub(crate) struct Memory {
    systems: BTreeMap<String, BTreeMap<String, Results>>,
    /// The quiz that was left unfinished.
    pub unfinished: Option<Value>,
    /// What the student should be told about the file.
    pub notice: Option<String>,
    /// The file has something that saving would destroy.
    is_locked: bool,
}

fn path() -> PathBuf {
    Store::rescue_folder().join(FILE)
}

fn now() -> u64 {
    std::time::UNIX_EPOCH.elapsed().map_or(0, |time| time.as_secs())
}

impl Memory {
    pub fn open() -> Memory {
        let path = path();
        let locked = |why: String| Memory {
            notice: Some(format!("Results are not being kept: {} {why}.", path.display())),
            is_locked: true,
            ..Memory::default()
        };
        let bytes = match std::fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Memory::default(),
            Err(error) => return locked(format!("cannot be read ({error})")),
            Ok(bytes) => bytes,
        };
        let value: Value =
            serde_json::from_str(&crate::syntax::Source::decode("", &bytes).text).unwrap_or_default();
        if value["format"].as_u64().is_some_and(|format| format > FORMAT) {
            return locked("is from a newer derivo".into());
        }
        Memory::from_json(&value).unwrap_or_else(|| match set_aside(&path) {
            Ok(aside) => Memory {
                notice: Some(format!(
                    "Your practice record was damaged, so a new one begins. The old one is now {}.",
                    aside.display()
                )),
                ..Memory::default()
            },
            Err(error) => locked(format!("is damaged, and cannot be set aside ({error})")),
        })
    }

    fn from_json(value: &Value) -> Option<Memory> {
        (value["format"] == FORMAT).then_some(())?;
        let results = |(rule, value): (&String, &Value)| {
            let [right, missed, weakness, seen] =
                ["right", "missed", "weakness", "seen"].map(|key| value[key].as_u64());
            Some((
                rule.clone(),
                Results { right: right?, missed: missed?, weakness: weakness?.min(100), seen: seen? },
            ))
        };
        let system = |(name, rules): (&String, &Value)| {
            Some((name.clone(), rules.as_object()?.iter().map(results).collect::<Option<_>>()?))
        };
        let systems = value["systems"].as_object()?.iter().map(system).collect::<Option<_>>()?;
        Some(Memory {
            systems,
            unfinished: Some(value["unfinished"].clone()).filter(Value::is_object),
            ..Memory::default()
        })
    }

    /// Says whether it was written. If not, the notice says why.
    pub fn save(&mut self) -> bool {
        if self.is_locked {
            return false;
        }
        let results = |(rule, it): (&String, &Results)| {
            (
                rule.clone(),
                json!({"right": it.right, "missed": it.missed, "weakness": it.weakness, "seen": it.seen}),
            )
        };
        let systems = Value::from_iter(
            self.systems
                .iter()
                .map(|(name, rules)| (name.clone(), Value::from_iter(rules.iter().map(results)))),
        );
        let text =
            format!("{:#}\n", json!({"format": FORMAT, "systems": systems, "unfinished": self.unfinished}));
        let saved = std::fs::create_dir_all(Store::rescue_folder())
            .map_err(Into::into)
            .and_then(|()| atomic_file::save(&path(), &text));
        saved
            .inspect_err(|error| self.notice = Some(format!("Results are not being kept: {error:#}.")))
            .is_ok()
    }

    /// A name under which `system` loads from any folder.
    pub fn name_of(system: &System) -> String {
        let absolute = |part: &str| {
            let path =
                std::path::absolute(part).ok().filter(|path| !system.paths.is_empty() && path.is_file());
            path.map(|path| path.display().to_string())
        };
        let parts = || {
            Vec::from_iter(system.name.split('+').map(|part| absolute(part).unwrap_or_else(|| part.into())))
                .join("+")
        };
        absolute(&system.name).unwrap_or_else(parts)
    }

    pub fn record(&mut self, system: &System, right: &[RuleId], missed: &[RuleId]) {
        for (&rule, is_missed) in
            right.iter().map(|rule| (rule, false)).chain(missed.iter().map(|rule| (rule, true)))
        {
            let rules = self.systems.entry(Memory::name_of(system)).or_default();
            let results = rules.entry(system.rule(rule).name.to_string()).or_default();
            let count = if is_missed { &mut results.missed } else { &mut results.right };
            *count = count.saturating_add(1);
            (results.weakness, results.seen) = (results.weakness * 3 / 5 + 40 * u64::from(is_missed), now());
        }
    }

    /// The system that was practised last among those with weak rules, and those rules, the weakest first.
    pub fn weakest(&self) -> Option<(&str, Vec<&str>)> {
        let has_weak =
            |(_, rules): &(&String, &BTreeMap<String, Results>)| rules.values().any(|it| it.weakness >= WEAK);
        let (name, rules) = self
            .systems
            .iter()
            .filter(has_weak)
            .max_by_key(|(_, rules)| rules.values().map(|it| it.seen).max())?;
        let mut weak = Vec::from_iter(rules.iter().filter(|(_, it)| it.weakness >= WEAK));
        weak.sort_by_key(|(_, it)| std::cmp::Reverse((it.weakness, it.missed)));
        Some((name, weak.into_iter().map(|(rule, _)| rule.as_str()).collect()))
    }

    /// Rules to practise, each with the questions in a thousand that should use it. None, for a system that is new.
    pub fn leaning(&self, system: &System) -> Vec<(RuleId, usize)> {
        let Some(known) = self.systems.get(&Memory::name_of(system)) else { return Vec::new() };
        let mut rules = rules_in_play(system, &ViewName::STANDARD);
        if rules.is_empty() {
            rules = (0..system.judgements.len()).flat_map(|form| system.sheet(form)).collect();
        }
        let needs = |&rule: &RuleId| {
            let results = known.get(&*system.rule(rule).name).copied().unwrap_or_default();
            let days = now().saturating_sub(results.seen) / (24 * 60 * 60);
            (rule, [if results.weakness >= WEAK { results.weakness } else { 0 }, days.min(DUE_DAYS)])
        };
        let needs = Vec::from_iter(rules.iter().map(needs));
        let totals = [0, 1].map(|kind| needs.iter().map(|it| it.1[kind]).sum::<u64>().max(1));
        let weight = |need: [u64; 2]| {
            (0..2).map(|kind| need[kind] * SHARES[kind] / totals[kind]).sum::<u64>() as usize
        };
        needs.into_iter().map(|(rule, need)| (rule, weight(need))).filter(|it| it.1 > 0).collect()
    }
}

/// Gives a damaged file a name that is not in use.
fn set_aside(path: &Path) -> std::io::Result<PathBuf> {
    let mut names = (1..).map(|number| path.with_extension(format!("damaged-{number}.json")));
    let aside = names.find(|name| name.symlink_metadata().is_err()).ok_or(ErrorKind::AlreadyExists)?;
    std::fs::rename(path, &aside).map(|()| aside)
}
