//! One case of a theorem, done by hand. The student makes the choice at each split, and derives each goal.

mod choice;
mod task;
#[cfg(test)]
mod tests;

use std::sync::{Arc, Mutex, PoisonError};

use super::{Editor, Mode, Proof};
use crate::proof::{By, Forest, NodeId};
use crate::syntax::Phrase;
use crate::theory::theorem::{Case, Lemma, Theorem};
pub(crate) use choice::{Choice, Verdict};
pub(crate) use task::{Point, Task, Work};

/// A derivation, in its own forest.
pub(crate) type Tree = Arc<(Forest, NodeId)>;

/// How a task has gone.
#[derive(Clone, Default)]
pub(crate) struct Record {
    /// The right answers that were given.
    pub found: Vec<usize>,
    /// A wrong answer was given, or a derivation was handed in that does not pass.
    pub is_missed: bool,
    /// The student's own, which the checker has passed.
    pub derivation: Option<Tree>,
    /// The stage of the last hint for a choice.
    stage: u8,
}

#[derive(Clone)]
pub(crate) struct Attempt {
    pub theorem: Arc<Theorem>,
    index: usize,
    pub tasks: Arc<[Task]>,
    /// One for each task.
    pub records: Vec<Record>,
    /// How many tasks are behind it.
    pub at: usize,
    pub hints_used: usize,
}

/// An attempt that outlives the screen on which it is made.
#[derive(Clone)]
pub(crate) struct Kept(Arc<Mutex<Attempt>>);

impl Kept {
    pub fn new(attempt: Attempt) -> Kept {
        Kept(Arc::new(Mutex::new(attempt)))
    }

    pub fn get(&self) -> Attempt {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn set(&self, attempt: &Attempt) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone_from(attempt);
    }
}

impl Attempt {
    /// At the case `index` of `theorem`.
    pub fn new(theorem: Arc<Theorem>, index: usize) -> Attempt {
        let tasks: Arc<[Task]> = task::tasks(&theorem, &theorem.cases[index]).into();
        let records = vec![Record::default(); tasks.len()];
        Attempt { theorem, index, tasks, records, at: 0, hints_used: 0 }
    }

    pub fn case(&self) -> &Case {
        &self.theorem.cases[self.index]
    }

    pub fn task(&self) -> Option<&Task> {
        self.tasks.get(self.at)
    }

    pub fn choice(&self) -> Option<&Choice> {
        if let Work::Choose(choice) = &self.task()?.work { Some(choice) } else { None }
    }

    pub fn is_over(&self) -> bool {
        self.task().is_none()
    }

    /// Whether the case is closed, and the student has derived each of its goals.
    pub fn is_done(&self) -> bool {
        let is_met = |(task, record): (&Task, &Record)| {
            matches!(task.work, Work::Choose(_)) || record.derivation.is_some()
        };
        self.is_over() && self.case().is_closed() && self.tasks.iter().zip(&self.records).all(is_met)
    }

    /// The names of the lemmas on which the student's derivations rest.
    pub fn lemmas_used(&self) -> Vec<&'static str> {
        let trees = self.records.iter().filter_map(|record| record.derivation.as_deref());
        let is_used = |name: &&str| {
            trees.clone().any(|(forest, root)| {
                let mut rules = forest.distinct(&[*root]).into_iter().filter_map(|node| forest.rule(node));
                rules.any(|id| forest.system.rule(id).is_assumed && *forest.system.rule(id).name == **name)
            })
        };
        Lemma::ALL.map(Lemma::name).into_iter().filter(is_used).collect()
    }

    /// How many tasks were done with no mistake.
    pub fn right(&self) -> usize {
        self.records[..self.at].iter().filter(|record| !record.is_missed).count()
    }

    /// Gives one of the answers of the current choice, and goes on once no right one is left.
    pub fn choose(&mut self, answer: usize) -> Option<Verdict> {
        let choice = self.choice()?;
        let (verdict, count) = (choice.answers.get(answer)?.verdict.clone(), choice.right().count());
        let record = &mut self.records[self.at];
        match verdict {
            Verdict::Right if record.found.contains(&answer) => {
                return Some(Verdict::Needless(Phrase::new("You have that one. There is another.")));
            }
            Verdict::Right => {
                record.found.push(answer);
                record.stage = 0;
                self.at += usize::from(record.found.len() == count);
            }
            Verdict::Needless(_) => {}
            Verdict::Wrong(_) => record.is_missed = true,
        }
        Some(verdict)
    }

    /// As in the editor: stage 1 says where to look, 2 what to choose, and 3 has chosen it.
    pub fn hint(&mut self) -> Option<(u8, Phrase)> {
        let (choice, record) = (self.choice()?, &self.records[self.at]);
        let (index, stage) = (choice.right().find(|it| !record.found.contains(it))?, record.stage + 1);
        let answer = &choice.answers[index];
        let name = match answer.about.terms().next().filter(|_| answer.rule.is_none()) {
            Some(typing) => Phrase::default().quoted(typing),
            None => Phrase::new(&answer.name),
        };
        let text = match stage {
            1 => choice.hint.clone(),
            2 => Phrase::new("Choose ").then(name).text("."),
            _ => Phrase::new("Chose ").then(name).text("."),
        };
        (self.records[self.at].stage, self.hints_used) = (stage, self.hints_used + 1);
        if stage == 3 {
            self.choose(index);
        }
        Some((stage, text))
    }

    /// An editor on the current goal. Its assumptions, hypothesis and lemmas are rules there.
    pub fn editor(&self, mode: Mode) -> Option<Editor> {
        let Work::Derive(goal) = &self.task()?.work else { return None };
        let mut forest = Forest::new(goal.forest.system.clone());
        let root = forest.add(goal.judgement, By::Open, &[]);
        let mut editor = Editor::new(Proof::new(forest, &[root]), mode);
        editor.is_single = true;
        Some(editor)
    }

    /// What `editor` has, if the checker passes it as a derivation of the editor's goal.
    pub fn derivation(editor: &Editor) -> Option<Tree> {
        let (forest, root, goal) = (editor.forest(), *editor.review.roots.first()?, editor.goal?);
        let is_kept = |slot: usize| {
            let [ours, wanted] = [forest.judgement(root), goal].map(|it| forest.terms.arg(it, slot));
            forest.system.terms.has_unknown(wanted) || forest.terms.follow(ours) == wanted
        };
        let is_goal = forest.terms.head(forest.judgement(root)) == forest.terms.head(goal)
            && (0..forest.terms.args(goal).len()).all(is_kept);
        (editor.review.passes() && is_goal).then(|| Arc::new((forest.clone(), root)))
    }

    /// Goes past the current goal, which is missed unless it has a `derivation`.
    pub fn hand_in(&mut self, derivation: Option<Tree>) {
        if let Some(record) = self.records.get_mut(self.at) {
            (record.is_missed, record.derivation) = (derivation.is_none(), derivation);
            self.at += 1;
        }
    }
}
