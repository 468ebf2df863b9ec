//! An initial store on which two programs differ, with a run of each that shows it.

use super::behaviour::{Behaviour, returns};
use super::labels::Label;
use super::outcome::Ending;
use super::pair::Setting;
use crate::search::{Limit, Run, Trace};
use crate::syntax::Phrase;
use crate::system::Status;
use crate::term::Terms;

pub(crate) const SIDES: [&str; 2] = ["first", "second"];

pub(crate) struct Difference {
    pub setting: Setting,
    /// What one does and the other does not.
    pub reason: Phrase,
    /// All that each was seen to do, as words after "it".
    pub outcomes: [Vec<Phrase>; 2],
    pub runs: [Run; 2],
    /// Whose run the other program cannot match.
    pub side: usize,
}

impl Behaviour {
    /// The run to the outcome `index`.
    fn run_to(mut self, index: usize) -> Run {
        let Some(&(outcome, state)) = self.outcomes.get(index).filter(|_| !self.graph.states.is_empty())
        else {
            return self.run;
        };
        if outcome.ending != Ending::Loops {
            let trace = self.graph.schedule(&mut self.run, state);
            self.run.search.restart_count();
            self.run.follow(trace, None);
            return self.run;
        }
        let mut route = Vec::new();
        returns(&self.graph, |path, target| {
            if target == state && route.is_empty() {
                route = path.iter().map(|&(state, _)| state).chain([state]).collect();
            }
        });
        let cycle = (route.iter().position(|&it| it == state).unwrap_or(0), route.len().saturating_sub(1));
        let is_forced = route.iter().all(|&state| self.graph.successors(state).len() == 1);
        let trace = self.graph.along(&mut self.run, route.into_iter().skip(1));
        let run = &mut self.run;
        (run.trace, run.cycle, run.status, run.limit) =
            (Some(trace), Some(cycle), Status::Limit, Some(Limit::Cycle { cycle, is_forced }));
        self.run
    }
}

impl Difference {
    /// `evidence` is what only the program on `side` does.
    pub(super) fn new(
        terms: &Terms,
        setting: Setting,
        behaviours: [Behaviour; 2],
        side: usize,
        evidence: Evidence,
    ) -> Self {
        let outcomes =
            behaviours.each_ref().map(|it| Vec::from_iter(it.outcomes.iter().map(|it| it.0.phrase(terms))));
        let (this, other) = (SIDES[side], SIDES[1 - side]);
        let is_single = behaviours.iter().all(|it| it.is_complete && it.outcomes.len() == 1);
        let reason = match &evidence {
            Evidence::Outcome(_) if is_single => Phrase::new("The first ")
                .then(outcomes[0][0].clone())
                .text(". The second ")
                .then(outcomes[1][0].clone())
                .text("."),
            Evidence::Outcome(index) => Phrase::new(format!("One run of the {this} "))
                .then(outcomes[side][*index].clone())
                .text(format!(". No run of the {other} does.")),
            Evidence::Labels(labels) => {
                let add =
                    |phrase: Phrase, (at, &label)| phrase.text(if at == 0 { "" } else { ", " }).term(label);
                let shown = labels
                    .iter()
                    .flatten()
                    .enumerate()
                    .fold(Phrase::new(format!("The {this} can show the labels `")), add);
                shown.text(format!("`. The {other} cannot."))
            }
        };
        let mut at = 0..;
        let runs = behaviours.map(|mut behaviour| {
            let is_own = at.next() == Some(side);
            match (&evidence, &behaviour.edges) {
                (Evidence::Labels(labels), Some(edges)) => {
                    let steps = edges.path(&labels[..labels.len() - usize::from(!is_own)]);
                    behaviour.run.trace = Some(Trace { start: behaviour.graph.states[0], steps });
                    (behaviour.run.status, behaviour.run.limit) = (Status::Ok, None);
                    behaviour.run
                }
                (&Evidence::Outcome(index), _) if is_own => behaviour.run_to(index),
                _ => behaviour.run_to(0),
            }
        });
        Difference { setting, reason, outcomes, runs, side }
    }
}

/// What only the program on one side does.
pub(super) enum Evidence {
    Outcome(usize),
    Labels(Vec<Label>),
}
