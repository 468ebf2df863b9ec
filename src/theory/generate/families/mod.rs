//! Choosing an instance of a system's families of exercises that suits a request.

mod instance;
mod requirements;
mod warnings;

use std::ops::RangeInclusive;
use std::sync::Arc;

use anyhow::Result;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Program, Request, Sampling, first_case, rules_used};
use crate::search::{Random, Run};
use crate::system::{Demand, Family, RuleId, Status, System, ViewName};
use requirements::Judge;
pub(super) use requirements::ending;
pub(crate) use warnings::family_warnings;

/// How many instances of one `program` line are drawn for a request, and how many of them may be refused.
const DRAWS: usize = 16;
const REFUSALS: usize = 4;
/// The sizes of a line are guessed from this many instances.
const SIZES_KNOWN: usize = 3;
/// A line is taken to use no other rules once this many instances in a row have shown none.
const RULES_KNOWN: usize = 10;

/// How near to a request an instance has to be.
#[derive(Clone, Copy)]
pub(super) enum Fit {
    Close,
    Loose,
    /// Of any size that can still be set.
    Any,
}

impl Fit {
    fn sizes(self, size: usize) -> RangeInclusive<usize> {
        match self {
            Fit::Close => size - size / 5..=size + 1 + size / 5,
            Fit::Loose => size * 4 / 7..=size * 3 / 2 + 1,
            Fit::Any => 0..=4 * size,
        }
    }
}

/// What the instances of one `program` line have been like in one view.
#[derive(Default)]
struct Record {
    drawn: usize,
    /// The least and the greatest size, if any could be used.
    sizes: Option<(usize, usize)>,
    rules: FxHashSet<RuleId>,
    /// How many had been drawn when the last of `rules` was first seen.
    last_new_rule: usize,
}

impl Record {
    fn may_give(&self, sizes: &RangeInclusive<usize>, rules: &[RuleId]) -> bool {
        let has_size = match self.sizes {
            // The fewer were drawn, the further the next may be from them.
            Some((least, most)) if self.drawn >= SIZES_KNOWN => {
                least - least / self.drawn <= *sizes.end() && most + most / self.drawn >= *sizes.start()
            }
            Some(_) => true,
            None => self.drawn < 2 * SIZES_KNOWN,
        };
        let has_rule = rules.is_empty() || rules.iter().any(|rule| self.rules.contains(rule));
        has_size && (has_rule || self.drawn < self.last_new_rule + RULES_KNOWN)
    }
}

pub(super) struct Families {
    families: Vec<Family>,
    judge: Judge,
    /// By the family, its `program` line and the view.
    records: FxHashMap<(usize, usize, String), Record>,
    /// The family and the `program` line of each instance that has been given.
    given: Vec<(usize, usize)>,
}

/// Whether a question can be set on `run`: it has a result, or else fails as the family means it to.
fn is_usable(family: &Family, view: ViewName, run: &Run) -> bool {
    let is_meant = |status| run.status == status && family.demands(&Demand::Ends(status));
    match view {
        ViewName::Type => run.status == Status::Ok || is_meant(Status::IllTyped),
        ViewName::Trace if run.status == Status::Stuck => {
            is_meant(Status::Stuck) || family.demands(&Demand::Deadlocks)
        }
        _ => matches!(run.status, Status::Ok | Status::Raised),
    }
}

impl Families {
    pub fn new(system: &Arc<System>) -> Result<Families> {
        let (records, given) = Default::default();
        Ok(Families { families: system.families()?, judge: Judge::new(system.clone()), records, given })
    }

    /// The `program` lines of the families that `is_wanted`, weighted. A file counts twice as much as the one
    /// before it, so that a variant is asked about its own matter. What has been given counts much less.
    fn weighted(&self, is_wanted: impl Fn(&Family) -> bool) -> Vec<(usize, (usize, usize))> {
        let wanted: Vec<_> =
            self.families.iter().enumerate().filter(|(_, family)| is_wanted(family)).collect();
        let mut layers: Vec<usize> = wanted.iter().map(|(_, family)| family.layer).collect();
        layers.dedup();
        let mut lines = Vec::new();
        for &(index, family) in &wanted {
            let later = layers.iter().filter(|&&layer| layer > family.layer).count();
            let peers = wanted.iter().filter(|(_, other)| other.layer == family.layer).count();
            let given = |line: Option<usize>| {
                1 + self
                    .given
                    .iter()
                    .filter(|it| it.0 == index && line.is_none_or(|line| line == it.1))
                    .count()
            };
            let weight = (1 << 20 >> later.min(8)) / peers / given(None).pow(2);
            lines.extend(
                (0..family.programs.len()).map(|line| (1 + weight / given(Some(line)).pow(2), (index, line))),
            );
        }
        lines
    }

    /// An instance that suits `request` and that `accept` takes, with the run of its view.
    pub fn instance(
        &mut self,
        request: Request,
        (fit, is_ill_typed): (Fit, bool),
        random: &mut Random,
        accept: &mut impl FnMut(&Program, &mut Run) -> bool,
    ) -> Option<(Program, Run)> {
        let (system, view, sizes) = (self.judge.system.clone(), request.view, fit.sizes(request.size));
        let rules: Vec<RuleId> = request.rules.iter().map(|&rule| first_case(&system, rule)).collect();
        let mut lines = self.weighted(|family| {
            // A program with no type may still be worth running.
            let has_no_type = family.demands(&Demand::Ends(Status::IllTyped));
            family.lesson(view).is_some() && (view != ViewName::Type || has_no_type == is_ill_typed)
        });
        while let Some((index, line)) = random.draw(&mut lines) {
            let (family, record) =
                (&self.families[index], self.records.entry((index, line, view.to_string())).or_default());
            let mut refusals = 0;
            for _ in 0..DRAWS {
                if refusals == REFUSALS || !record.may_give(&sizes, &rules) {
                    break;
                }
                record.drawn += 1;
                let Some(program) = instance::draw(family, line, view, random) else { continue };
                let Some(mut run) = program.run(&system, view).filter(|run| is_usable(family, view, run))
                else {
                    continue;
                };
                // A failed typing stops early, so its size says little of how much there is to read.
                let nodes = if is_ill_typed {
                    crate::theory::generate::program::constructs(&run)
                } else {
                    crate::theory::generate::program::nodes(&run)
                };
                let (least, most) = record.sizes.unwrap_or((nodes, nodes));
                record.sizes = Some((least.min(nodes), most.max(nodes)));
                let used = rules_used(&run.forest, run.roots());
                let has_rule = rules.is_empty() || rules.iter().any(|rule| used.contains(rule));
                if !used.is_subset(&record.rules) {
                    record.rules.extend(used);
                    record.last_new_rule = record.drawn;
                }
                if !has_rule || !sizes.contains(&nodes) {
                    continue;
                }
                if self.judge.check(family, &program).is_ok() && accept(&program, &mut run) {
                    self.given.push((index, line));
                    return Some((program, run));
                }
                refusals += 1;
            }
        }
        None
    }
}
