//! Looking for a store on which two programs differ. Finding none proves nothing.
//!
//! [`pair`] reads the programs and finds what they depend on, and [`starts`] picks values for that.
//! [`behaviour`] runs a program in every way; [`outcome`] and [`labels`] compare what two have done.

mod behaviour;
mod difference;
mod labels;
mod outcome;
mod pair;
mod starts;
mod trial;

use std::sync::Arc;

use anyhow::Result;

use crate::proof::Forest;
use crate::search::Problem;
use crate::syntax::Phrase;
use crate::system::System;
use crate::term::Term;
pub(crate) use difference::{Difference, SIDES};
use pair::Pair;
pub(crate) use trial::Effort;
use trial::{Doubt, Findings};

/// How many arguments a function is given, one after another.
const MAX_ARGUMENTS: usize = 3;

pub(crate) struct Comparison {
    pub system: Arc<System>,
    /// It has the terms of the programs and of the phrases. Each run has a forest of its own.
    pub forest: Forest,
    pub programs: [Term; 2],
    /// How many stores were tried, and on how many of them nothing could be told.
    pub stores: usize,
    pub undecided: usize,
    /// Why nothing could be told on the smallest of those.
    pub doubt: Option<Phrase>,
    pub difference: Option<Difference>,
    pub notes: Vec<Phrase>,
    /// The locations and free variables that were given values.
    pub varied: Vec<Term>,
}

impl Comparison {
    /// The store and the input of the first problem are fixed for both. Other locations vary.
    pub fn of(system: Arc<System>, problems: [Problem; 2], effort: Effort) -> Result<Comparison> {
        let mut pair = Pair::read(system, problems)?;
        let findings = pair.search(effort)?;
        let mut applied = pair.applied().filter(|_| findings.doubts(Doubt::Functions));
        for _ in 0..MAX_ARGUMENTS {
            let Some(Ok(mut next)) = applied.take().map(|problems| Pair::read(pair.system.clone(), problems))
            else {
                break;
            };
            let Ok(further) = next.search(effort) else { break };
            if further.difference.is_some() {
                next.notes
                    .push(Phrase::new("both programs give a function, so each was applied to an argument"));
                return Ok(Comparison::new(
                    next,
                    Findings { tried: findings.tried + further.tried, ..further },
                ));
            }
            applied = next.applied().filter(|_| further.doubts(Doubt::Functions));
        }
        Ok(Comparison::new(pair, findings))
    }

    fn new(
        mut pair: Pair,
        Findings { tried, undecided, difference, is_always_stuck }: Findings,
    ) -> Comparison {
        let doubt = undecided.first().filter(|_| difference.is_none());
        let doubt = doubt.map(|(start, doubt)| pair.setting(start).phrase(&pair.forest).then(doubt.phrase()));
        if is_always_stuck && difference.is_none() {
            pair.notes.push(Phrase::new("both programs always got stuck, so no result was compared"));
        }
        let varied = pair.places.iter().filter_map(|place| place.variable.or(place.key)).collect();
        let Pair { system, forest, programs, notes, .. } = pair;
        Comparison {
            system,
            forest,
            programs,
            stores: tried,
            undecided: undecided.len(),
            doubt,
            difference,
            notes,
            varied,
        }
    }

    /// As a summary has it.
    pub fn status(&self) -> &'static str {
        match self.exit_code() {
            0 => "ok",
            1 => "different",
            _ => "undecided",
        }
    }

    pub fn exit_code(&self) -> u8 {
        match self.difference {
            Some(_) => 1,
            None if self.undecided > 0 => 3,
            None => 0,
        }
    }

    /// What was found, a sentence or two each.
    pub fn verdict(&self) -> Vec<Phrase> {
        let stores = format!("{} store{}", self.stores, if self.stores == 1 { "" } else { "s" });
        if let Some(difference) = &self.difference {
            let head = difference.setting.phrase(&self.forest);
            let tried = if self.stores > 1 && !head.0.is_empty() {
                format!(" That is the smallest that was found in {stores}.")
            } else {
                String::new()
            };
            let head = head.text("the programs differ.").text(tried);
            return vec![head.capitalised(), difference.reason.clone()];
        }
        match &self.doubt {
            None => {
                let only = if self.varied.is_empty() && self.stores == 1 {
                    ", as there was no location to vary"
                } else {
                    ""
                };
                vec![Phrase::new(format!(
                    "No difference was found in {stores}{only}. This is a test, and not a proof."
                ))]
            }
            Some(doubt) => vec![
                Phrase::new(format!(
                    "Undecided: no difference was found in {stores}, but {} gave no answer.",
                    self.undecided
                )),
                doubt.clone().capitalised().text("."),
            ],
        }
    }
}
