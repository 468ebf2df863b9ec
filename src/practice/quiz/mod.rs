//! Exercises made from a system's rules, and the marking of their answers.

mod answer;
mod plant;
mod setter;

use clap::ValueEnum;

use crate::generate::Program;
use crate::proof::{Forest, NodeId};
use crate::syntax::Phrase;
use crate::term::Term;
pub(crate) use answer::{Blank, Mark};
#[cfg(test)]
pub(super) use plant::{carried_slip, paths};
pub(crate) use setter::{Plan, Setter};

/// One of each kind.
pub(crate) const USUAL_COUNT: usize = 6;

/// A seed for when the user gives none, short enough to note down.
pub(crate) fn fresh_seed() -> u64 {
    std::time::UNIX_EPOCH.elapsed().map_or(0, |time| (time.as_micros() % 100_000) as u64)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Kind {
    /// Derive the type, or show where it fails
    Type,
    /// Derive the value
    Value,
    /// Predict the next step and name its rules
    Step,
    /// Find the faulty node
    Fault,
    /// Fill the gaps
    Gaps,
    /// Give all outcomes of a concurrent program
    Outcomes,
    /// Derive a judgement of any form
    Derive,
}

impl Kind {
    const ON_PROGRAMS: [Kind; 6] =
        [Kind::Type, Kind::Value, Kind::Step, Kind::Fault, Kind::Gaps, Kind::Outcomes];
    const ON_GOALS: [Kind; 3] = [Kind::Derive, Kind::Fault, Kind::Gaps];

    pub fn title(self) -> &'static str {
        match self {
            Kind::Type => "Derive the type",
            Kind::Value => "Derive the value",
            Kind::Step => "Predict the next step",
            Kind::Fault => "Find the faulty node",
            Kind::Gaps => "Fill the gaps",
            Kind::Outcomes => "Give all outcomes",
            Kind::Derive => "Derive the judgement",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Level {
    /// About 5 nodes
    #[value(name = "1", alias = "easy")]
    Easy,
    /// About 9 nodes
    #[value(name = "2", alias = "medium")]
    Medium,
    /// About 15 nodes, and no feedback before the answer is handed in
    #[value(name = "3", alias = "hard")]
    Hard,
}

impl Level {
    pub fn number(self) -> usize {
        self as usize + 1
    }

    fn size(self) -> usize {
        [5, 9, 15][self as usize]
    }
}

/// What an answer is compared with, beside the solution.
#[derive(Clone, Debug)]
pub(crate) enum Key {
    Derivation,
    /// The path in the solution to where typing fails, the subterms that count as that place, and why.
    IllTyped {
        path: Vec<usize>,
        blamed: Vec<Term>,
        reason: Phrase,
    },
    /// The solution has every step that can be taken.
    Step,
    /// The path to the faulty node, and what is wrong with it.
    Fault {
        path: Vec<usize>,
        reason: String,
    },
    /// The last step of a run to each outcome. The solution is one whole run.
    Outcomes(Vec<NodeId>),
}

#[derive(Clone)]
pub(crate) struct Exercise {
    pub kind: Kind,
    pub program: Program,
    pub forest: Forest,
    /// What the student is given: an open goal, or a tree with gaps or a fault.
    pub given: NodeId,
    pub solution: Vec<NodeId>,
    pub key: Key,
    /// The student is not told whether the program has a type.
    pub may_be_ill_typed: bool,
}

impl Exercise {
    /// What to do, in words that suit both the screen and paper.
    pub fn task(&self) -> &'static str {
        match self.kind {
            Kind::Type if self.may_be_ill_typed => {
                "Derive the type of this program, or show where its typing fails."
            }
            Kind::Type => "Derive the type of this program.",
            Kind::Value => "Derive the result of this program in big steps.",
            Kind::Step if self.is_labelled() => {
                "Give a next small step with its label, and the rules that derive it."
            }
            Kind::Step => "Give the next small step, and the rules that derive it.",
            Kind::Fault => "Exactly one node of this derivation does not follow by its rule. Find it.",
            Kind::Gaps => "Complete this derivation.",
            Kind::Outcomes => "Give every configuration in which this program can end.",
            Kind::Derive if self.forest.terms.has_unknown(self.goal()) => {
                "Derive this judgement, and work out its result."
            }
            Kind::Derive => "Derive this judgement.",
        }
    }

    pub fn goal(&self) -> Term {
        self.forest.judgement(self.given)
    }

    /// Whether it asks for a step that has a label.
    fn is_labelled(&self) -> bool {
        self.kind == Kind::Step && !self.forest.label_slots(self.goal()).is_empty()
    }

    /// What the exercise is about: a judgement, or a configuration.
    pub fn statement(&self) -> Phrase {
        match self.kind {
            // The step may depend on more than its configuration, as on definitions.
            Kind::Step if self.is_labelled() => Phrase::default().term(self.goal()),
            Kind::Step | Kind::Outcomes => self.forest.inputs(self.goal()),
            _ => Phrase::default().term(self.goal()),
        }
    }

    /// The trees that show the answer, and the node to point at in them.
    pub fn revealed(&self) -> (Vec<NodeId>, Option<NodeId>) {
        match &self.key {
            Key::Fault { path, .. } => (vec![self.given], self.forest.at(self.given, path)),
            Key::IllTyped { path, .. } => (self.solution.clone(), self.forest.at(self.solution[0], path)),
            _ => (self.solution.clone(), None),
        }
    }

    /// What the solution's derivation does not say by itself.
    pub fn explanation(&self) -> Option<Phrase> {
        match &self.key {
            Key::Derivation => None,
            Key::IllTyped { reason, .. } => Some(Phrase::new("It has no type: ").then(reason.clone())),
            Key::Step => (self.solution.len() > 1)
                .then(|| Phrase::new("More than one step is possible, and any will do.")),
            Key::Fault { path, reason } => {
                let node = self.forest.at(self.given, path)?;
                Some(
                    Phrase::new("The faulty node is ")
                        .quoted(self.forest.judgement(node))
                        .text(format!(": {reason}")),
                )
            }
            Key::Outcomes(ends) => {
                let add = |phrase: Phrase, (index, &end): (usize, &NodeId)| {
                    phrase
                        .text(if index == 0 { " `" } else { ", `" })
                        .then(self.forest.outputs(end))
                        .text("`")
                };
                Some(
                    ends.iter()
                        .enumerate()
                        .fold(Phrase::new(format!("There are {} outcomes:", ends.len())), add),
                )
            }
        }
    }
}
