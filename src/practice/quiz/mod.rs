//! Exercises made from a system's rules, and the marking of their answers.

mod answer;
mod binding;
mod case;
mod ending;
mod equivalent;
mod parts;
mod plant;
mod setter;
mod sitting;
mod variant;
mod written;

use clap::ValueEnum;

use super::case::Kept;
use crate::proof::{By, Forest, NodeId};
use crate::syntax::Phrase;
use crate::term::Term;
use crate::theory::generate::Program;
pub(crate) use answer::{Blank, Mark};
#[cfg(test)]
pub(super) use plant::{carried_slip, paths};
pub(crate) use setter::{Plan, Setter};

pub(crate) use sitting::{Entry, Sitting};
pub(crate) use written::Written;

/// The time that a mock exam of `count` questions allows.
pub(crate) fn exam_time(level: Level, count: usize) -> std::time::Duration {
    std::time::Duration::from_secs(60 * [3, 5, 10, 30][level as usize] * count as u64)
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
    /// Say what a program ends in, by small steps
    Result,
    /// Say how a variant of the rules changes a program's result
    Variant,
    /// Give a term's free variables
    Free,
    /// Carry out a substitution
    Substitute,
    /// Say whether two programs are equivalent, or give a store on which they differ
    Equivalent,
    /// Prove one case of progress or of preservation
    Case,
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
            Kind::Result => "Run the program",
            Kind::Variant => "Change the rules",
            Kind::Free => "Give the free variables",
            Kind::Substitute => "Substitute",
            Kind::Equivalent => "Compare two programs",
            Kind::Case => "Prove a case",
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
    /// A whole exam question of 20 to 50 nodes, in parts
    #[value(name = "4")]
    Whole,
}

impl Level {
    pub fn number(self) -> usize {
        self as usize + 1
    }

    fn size(self) -> usize {
        [5, 9, 15, 35][self as usize]
    }

    /// One question of each kind, or as many whole questions as an exam has.
    pub fn usual_count(self) -> usize {
        if self == Level::Whole { 3 } else { Kind::ON_PROGRAMS.len() }
    }
}

/// What an answer is compared with, beside the solution.
#[derive(Clone)]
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
    Written(Written),
    Case(SetCase),
}

/// A case of a theorem, set as an exercise.
#[derive(Clone)]
pub(crate) struct SetCase {
    pub task: String,
    /// The case's name, and the theorem.
    pub statement: Vec<Phrase>,
    pub attempt: Kept,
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
    /// Its place among the parts of a whole question.
    pub part: Option<usize>,
}

/// What each of `exercises` is called, such as `2` or `3b`, and how many questions they make.
pub(crate) fn numbers<'a>(exercises: impl IntoIterator<Item = &'a Exercise>) -> (Vec<String>, usize) {
    let mut count = 0;
    let number = |exercise: &Exercise| {
        count += usize::from(exercise.part.is_none_or(|part| part == 0) || count == 0);
        format!("{count}{}", String::from_iter(exercise.part.and_then(|part| ('a'..='z').nth(part))))
    };
    (exercises.into_iter().map(number).collect(), count)
}

impl Written {
    /// `program` tells it from other exercises, and `solution` has any derivations to show with the answer.
    pub fn exercise(
        self,
        kind: Kind,
        program: Program,
        mut forest: Forest,
        solution: Vec<NodeId>,
    ) -> Exercise {
        let (given, key) = (forest.add(Term::ABSENT, By::Open, &[]), Key::Written(self));
        Exercise { kind, program, forest, given, solution, key, may_be_ill_typed: false, part: None }
    }
}

impl Exercise {
    /// What to do, in words that suit both the screen and paper.
    pub fn task(&self) -> &str {
        match self.kind {
            Kind::Case => self.case().map_or("", |case| &case.task),
            _ if self.written().is_some() => self.written().map_or("", |written| &written.task),
            Kind::Step if self.part.is_some() && !self.is_labelled() => {
                "Give its first small step, and the rules that derive it."
            }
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
            _ => "Derive this judgement.",
        }
    }

    pub fn written(&self) -> Option<&Written> {
        if let Key::Written(written) = &self.key { Some(written) } else { None }
    }

    pub fn case(&self) -> Option<&SetCase> {
        if let Key::Case(case) = &self.key { Some(case) } else { None }
    }

    /// Whether its solution is a run in small steps.
    pub fn has_trace(&self) -> bool {
        self.kind == Kind::Outcomes || self.written().is_some_and(|written| written.is_trace)
    }

    /// What its family of exercises teaches.
    pub fn lesson(&self) -> Option<&str> {
        self.program.lesson.as_ref().map(|lesson| lesson.text.as_str())
    }

    pub fn goal(&self) -> Term {
        self.forest.judgement(self.given)
    }

    /// Whether it asks for a step that has a label.
    fn is_labelled(&self) -> bool {
        self.kind == Kind::Step && !self.forest.label_slots(self.goal()).is_empty()
    }

    /// What the exercise is about, a line each: as a rule, one judgement or one configuration.
    pub fn statement(&self) -> Vec<Phrase> {
        match (self.written(), self.kind) {
            (Some(written), _) => written.statement.clone(),
            (_, Kind::Case) => self.case().map(|case| case.statement.clone()).unwrap_or_default(),
            // A labelled step may depend on more than its configuration, as on definitions.
            (_, Kind::Step | Kind::Outcomes) if !self.is_labelled() => vec![self.forest.inputs(self.goal())],
            _ => vec![Phrase::default().term(self.goal())],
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
            Key::Derivation | Key::Case(_) => None,
            Key::Written(written) => Some(written.answer.clone()),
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
