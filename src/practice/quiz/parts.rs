//! A whole exam question: one program, in parts that build on each other.

use super::setter::NODES;
use super::{Exercise, Kind, Setter, ending};
use crate::system::{Status, ViewName};
use crate::theory::generate::{Program, Request, Sampling, nodes, view_named};

impl Setter {
    /// Its parts, of which there are at least two.
    pub(super) fn whole_question(&mut self) -> Option<Vec<Exercise>> {
        let system = self.system().clone();
        // A program with threads has no big steps, so it comes up only by its type.
        let views = if self.generator.random.chance(70) {
            [ViewName::Eval, ViewName::Type, ViewName::Trace]
        } else {
            ViewName::STANDARD
        };
        views.into_iter().filter(|&view| view_named(&system, view).is_some()).find_map(|view| {
            let (rules, size, seen) = (self.rules_for(view)?, self.size(), &self.seen);
            let fits = if self.plan.size.is_some() { size / 2..=size * 3 / 2 } else { NODES };
            let is_typed_briefly = |program: &Program| {
                program.run(&system, ViewName::Type).is_none_or(|run| nodes(&run) <= *fits.end())
            };
            let (program, _) =
                self.generator.program(Request { view, size, rules: &rules }, |program, run| {
                    !seen.contains(program) && fits.contains(&nodes(run)) && is_typed_briefly(program)
                })?;
            self.seen.insert(program.clone());
            let mut parts = self.parts(&program, *fits.end());
            parts.iter_mut().enumerate().for_each(|(index, part)| part.part = Some(index));
            // The lesson would give the later parts away.
            parts.iter_mut().rev().skip(1).for_each(|part| part.program.lesson = None);
            parts.last_mut()?.program.lesson = program.lesson;
            (parts.len() > 1).then_some(parts)
        })
    }

    /// Type it, take a step, run it, and say what a variant changes: those that suit `program`.
    fn parts(&mut self, program: &Program, most: usize) -> Vec<Exercise> {
        let system = self.system().clone();
        let derived = |setter: &Setter, kind: Kind, view: ViewName| {
            let run =
                program.run(&system, view).filter(|run| matches!(run.status, Status::Ok | Status::Raised))?;
            let root =
                run.root.filter(|&root| run.forest.size(root) <= most && !run.forest.has_unknown(root))?;
            Some(Exercise { may_be_ill_typed: false, ..setter.derive_root(kind, program.clone(), run, root) })
        };
        let (typing, outcomes) = (derived(self, Kind::Type, ViewName::Type), self.outcomes_of(program));
        let step = program.run(&system, ViewName::Trace).and_then(|run| {
            let first = *run.roots().first().filter(|&&step| run.forest.size(step) <= most)?;
            self.predict(run, first)
        });
        let variant = outcomes.is_none().then(|| self.variant_of(program)).flatten();
        let running = outcomes
            .or_else(|| derived(self, Kind::Value, ViewName::Eval))
            .or_else(|| ending::result(&system, program));
        [typing, step, running, variant].into_iter().flatten().collect()
    }
}
