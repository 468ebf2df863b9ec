//! Where a small step leads, which is where the next one must start, and what it is labelled with.

use smallvec::SmallVec;

use super::{Forest, NodeId};
use crate::syntax::Phrase;
use crate::term::{CtorInfo, Kind, Sort, Term};

type Slots = SmallVec<[usize; 4]>;

/// The parts of a labelled step.
struct Labelled {
    /// The outputs that are no part of the next configuration.
    labels: Slots,
    /// The inputs whose places the other outputs take. The rest, such as definitions, never change.
    changed: Slots,
}

impl Forest {
    /// `None` unless `step` has a label. This pairs outputs with inputs as [`Forest::after`] does.
    fn labelled(&self, step: Term) -> Option<Labelled> {
        let (form, signature) = (self.form(step), self.terms.signature());
        (form.outputs.len() > 1).then_some(())?;
        let slots = &signature.ctor(form.ctor).slots;
        let root = |sort: Sort| if sort == Sort::NONE { sort } else { signature.root(sort) };
        let is_subject = |sort: Sort| root(sort) == root(slots[form.subject]);
        let keeps_shape = form.outputs.iter().any(|&output| is_subject(slots[output]));
        let (mut labels, mut changed) = (Slots::new(), Slots::new());
        for &output in &form.outputs {
            let is_whole =
                |info: &CtorInfo| is_subject(info.sort) || info.slots.iter().copied().any(is_subject);
            let is_free =
                |&&input: &&usize| root(slots[input]) == root(slots[output]) && !changed.contains(&input);
            if !keeps_shape && signature.ctors_of(slots[output]).any(is_whole) {
                changed = Slots::from_slice(&form.inputs);
            } else if let Some(&input) = form.inputs.iter().find(is_free) {
                changed.push(input);
            } else {
                labels.push(output);
            }
        }
        changed.sort_unstable();
        (!labels.is_empty() && changed.contains(&form.subject)).then_some(Labelled { labels, changed })
    }

    /// The outputs of the step judgement `step` that are its label.
    pub fn label_slots(&self, step: Term) -> Slots {
        self.labelled(step).map(|parts| parts.labels).unwrap_or_default()
    }

    /// The inputs of `step` that are shown as its configuration.
    pub fn shown_slots(&self, step: Term) -> Slots {
        self.labelled(step).map_or_else(|| Slots::from_slice(&self.form(step).inputs), |parts| parts.changed)
    }

    pub fn label(&self, step: NodeId) -> Option<Phrase> {
        let judgement = self.judgement(step);
        Some(self.parts(judgement, &self.labelled(judgement)?.labels))
    }

    /// What is equal for two steps just if their labels are.
    pub fn label_key(&mut self, step: NodeId) -> SmallVec<[Term; 2]> {
        let judgement = self.judgement(step);
        let slots = self.label_slots(judgement);
        slots.into_iter().map(|slot| self.terms.canonical(self.terms.arg(judgement, slot))).collect()
    }

    /// As [`Forest::inputs`], but without what a labelled step never changes.
    pub fn configuration(&self, configuration: Term) -> Phrase {
        match self.terminal(configuration) {
            Some(result) => Phrase::default().term(result),
            None => self.parts(configuration, &self.shown_slots(configuration)),
        }
    }

    /// The outputs of `step` without its label.
    pub fn target(&self, step: NodeId) -> Phrase {
        let judgement = self.judgement(step);
        let (labels, mut outputs) = (self.label_slots(judgement), self.form(judgement).outputs.clone());
        outputs.retain(|slot| !labels.contains(slot));
        self.parts(judgement, &outputs)
    }

    /// The configuration that `step` leads to: each output takes the place of an input of its sort.
    ///
    /// In `<S, s> => K`, the output is a whole configuration, and is taken apart for that. If it has no
    /// subject, it is terminal: it stays where it is, and the subject is left out.
    pub fn after(&mut self, step: NodeId) -> Term {
        let (judgement, terms) = (self.judgement(step), &self.terms);
        let (form, slots, signature) =
            (self.form(judgement), &terms.info(judgement).slots, terms.signature());
        let is_subject =
            |sort: Sort| sort != Sort::NONE && signature.root(sort) == signature.root(slots[form.subject]);
        let may_hold_subject =
            |info: &CtorInfo| is_subject(info.sort) || info.slots.iter().copied().any(is_subject);
        let keeps_shape = form.outputs.iter().any(|&output| is_subject(slots[output]));
        let mut args = SmallVec::<[Term; 6]>::from_slice(terms.args(judgement));
        let mut taken = 0u32;
        let mut place = |args: &mut [Term], term: Term, sort: Sort| {
            let is_free = |&&input: &&usize| {
                sort != Sort::NONE
                    && signature.root(slots[input]) == signature.root(sort)
                    && taken >> input & 1 == 0
            };
            if let Some(&input) = form.inputs.iter().find(is_free) {
                (args[input], taken) = (term, taken | 1 << input);
            }
        };
        for &output in &form.outputs {
            let result = std::mem::replace(&mut args[output], Term::ABSENT);
            let info = terms.info(result);
            if keeps_shape || !signature.ctors_of(slots[output]).any(may_hold_subject) {
                place(&mut args, result, slots[output]);
            } else if is_subject(info.sort) {
                place(&mut args, result, info.sort);
            } else if may_hold_subject(info) {
                terms
                    .args(result)
                    .iter()
                    .zip(&info.slots)
                    .for_each(|(&part, &sort)| place(&mut args, part, sort));
            } else {
                (args[form.subject], args[output]) = (Term::ABSENT, result);
            }
        }
        self.terms.unshared(self.terms.head(judgement), &args)
    }

    /// The small step with the parts of the many-step judgement `goal`.
    pub fn as_step(&mut self, goal: Term) -> Option<Term> {
        let ctor = self.system.step_of(self.terms.head(goal))?.ctor;
        let args = self.terms.args(goal).to_vec();
        Some(self.terms.node(ctor, &args))
    }

    /// Whether the many-step `goal` leaves its result open, so that its run has to go on while it can.
    pub fn has_open_end(&self, goal: Term) -> bool {
        self.form(goal)
            .outputs
            .first()
            .is_some_and(|&slot| self.terms.kind(self.terms.arg(goal, slot)) == Kind::Unknown)
    }

    /// What `configuration` is, if it is terminal.
    pub fn terminal(&self, configuration: Term) -> Option<Term> {
        let (form, args) = (self.form(configuration), self.terms.args(configuration));
        let outputs = form.outputs.iter().filter(|_| args[form.subject] == Term::ABSENT);
        outputs.map(|&slot| args[slot]).find(|&output| output != Term::ABSENT)
    }
}
