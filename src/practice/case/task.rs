//! What a case asks of a student, in the order of its written proof.

use super::choice::Choice;
use crate::proof::Forest;
use crate::syntax::Phrase;
use crate::theory::theorem::{Argument, Branch, Case, Goal, Passage, Said, Split, Theorem};

/// A place in the written proof of a case.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Point {
    pub passage: usize,
    pub fragment: usize,
}

pub(crate) enum Work {
    Choose(Choice),
    Derive(Box<Goal>),
}

pub(crate) struct Task {
    /// From here on, the written proof would give the answer away.
    pub point: Point,
    pub work: Work,
}

pub(super) fn tasks(theorem: &Theorem, case: &Case) -> Vec<Task> {
    let passages = theorem.passages(case);
    let mut tasks = Vec::new();
    for (passage, Passage { said, .. }) in passages.iter().enumerate() {
        if let Said::Goal(_, goal) = said
            && goal.failure.is_none()
        {
            let (point, goal) = (Point { passage, fragment: 0 }, Box::new((*goal).clone()));
            tasks.push(Task { point, work: Work::Derive(goal) });
        }
    }
    let (forest, (next, path)) = (case.forest.clone(), Default::default());
    let mut walk = Walk { theorem, case, forest, passages, next, path, tasks };
    walk.argument(&case.argument);
    walk.tasks.sort_by_key(|task| task.point);
    walk.tasks
}

struct Walk<'a> {
    theorem: &'a Theorem,
    case: &'a Case,
    forest: Forest,
    passages: Vec<Passage<'a>>,
    /// Where the sentence of the last choice ends.
    next: Point,
    path: Vec<(&'a Split, &'a Branch)>,
    tasks: Vec<Task>,
}

impl<'a> Walk<'a> {
    /// Where `sentence` is said next.
    fn find(&mut self, sentence: &Phrase) -> Option<Point> {
        let place = |(passage, it): (usize, &Passage)| {
            let Said::Text(text) = &it.said else { return None };
            let starts = (0..text.0.len()).filter(|&at| text.0[at..].starts_with(&sentence.0));
            starts.map(|fragment| Point { passage, fragment }).find(|&point| point >= self.next)
        };
        let point = self.passages.iter().enumerate().find_map(place)?;
        self.next = Point { fragment: point.fragment + sentence.0.len(), ..point };
        Some(point)
    }

    /// Recursion follows the splits, whose depth is bounded.
    fn argument(&mut self, argument: &'a Argument) {
        let Argument::Split(split, branches) = argument else { return };
        if let Some(choice) = Choice::at(&mut self.forest, split, branches, &self.path)
            && let Some(point) = self.find(&self.theorem.introduction(self.case, split, branches))
        {
            self.tasks.push(Task { point, work: Work::Choose(choice) });
        }
        for branch in branches {
            self.path.push((split, branch));
            self.argument(&branch.then);
            self.path.pop();
        }
    }
}
