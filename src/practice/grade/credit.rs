//! Partial credit: a submission is laid over the model solution, step by step from the root.
//! `docs/exercises.md` gives the scheme.

use rustc_hash::FxHashMap;

use crate::generate::opened;
use crate::practice::Proof;
use crate::proof::{By, NodeId, Verdict};
use crate::proof::{Review, Standing};
use crate::search::Found;
use crate::search::Limit;
use crate::system::RuleId;
use crate::term::{Fit, Term};

/// How many steps with something wrong at or above them are looked at. Naming subderivations can
/// make a short file unfold to any number.
const MAX_VISITS: u64 = 200_000;
/// Up to this many premises are put right in every combination; more, only all together.
const MAX_REPAIRED: usize = 5;

#[derive(Clone, Debug, Default)]
pub(crate) struct Credit {
    /// The steps of the model solution.
    pub steps: usize,
    /// Steps that are right and that the goal needs.
    earned: usize,
    /// Slips, and steps of the model that are not there.
    lost: usize,
    /// The nodes that cost something, each after its premises.
    pub charged: Vec<NodeId>,
    /// The rules that the model uses where something was lost.
    pub missed: Vec<RuleId>,
}

impl Credit {
    pub fn points(&self) -> usize {
        self.earned.min(self.steps.saturating_sub(self.lost))
    }

    /// Rounded down, so that only a complete and correct derivation gets 100. The first `given` points count for nothing.
    pub fn score(&self, given: usize) -> usize {
        let [points, steps] = [self.points(), self.steps].map(|count| count.saturating_sub(given) as u64);
        (100 * points / steps.max(1)) as usize
    }
}

/// A step of the submission, and the derivation that is called for in its place.
#[derive(Clone, Copy)]
struct Task {
    node: NodeId,
    model: NodeId,
}

pub(super) struct Marker<'a> {
    proof: &'a mut Proof,
    review: &'a Review,
    /// Whether a node and all above it are correct.
    is_sound: FxHashMap<NodeId, bool>,
    credit: Credit,
}

impl<'a> Marker<'a> {
    pub fn new(proof: &'a mut Proof, review: &'a Review) -> Self {
        let mut is_sound = FxHashMap::default();
        for node in proof.forest.distinct(&review.roots) {
            let premises = proof.forest.premises(node).iter().all(|premise| is_sound[premise]);
            let is_known = !proof.forest.terms.has_unknown(proof.forest.judgement(node));
            is_sound.insert(node, premises && is_known && review.standing(node) == Standing::Correct);
        }
        Marker { proof, review, is_sound, credit: Credit::default() }
    }

    /// The credit for the root that does best, or `None` if none is about `goal`. `model` derives it.
    pub fn best(&mut self, goal: Term, model: NodeId) -> Result<Option<Credit>, Limit> {
        let (mut best, mut visits): (Option<Credit>, u64) = (None, 0);
        for &root in &self.review.roots {
            let written = self.judgement(root);
            if !self.same_inputs(written, goal) {
                continue;
            }
            let steps = self.proof.forest.size(model);
            self.credit = Credit { steps, ..Credit::default() };
            if self.is_sound[&root] && self.unifies(written, goal) {
                return Ok(Some(Credit { earned: steps, ..self.credit.clone() }));
            }
            let mut tasks = vec![Task { node: root, model }];
            while let Some(task) = tasks.pop() {
                visits += 1;
                if visits > MAX_VISITS {
                    return Err(Limit::Steps(MAX_VISITS));
                }
                tasks.extend(self.visit(task)?);
            }
            if self.credit.lost == 0 {
                self.charge(Task { node: root, model }, 1);
            }
            self.credit.charged.reverse();
            if best.as_ref().is_none_or(|best| best.points() < self.credit.points()) {
                best = Some(self.credit.clone());
            }
        }
        Ok(best)
    }

    fn judgement(&self, node: NodeId) -> Term {
        self.proof.forest.judgement(node)
    }

    fn unifies(&mut self, a: Term, b: Term) -> bool {
        let terms = &mut self.proof.forest.terms;
        let mark = terms.mark();
        let fit = terms.unify(a, b);
        terms.undo(mark);
        fit == Fit::Yes
    }

    fn same_parts(&mut self, a: Term, b: Term, slots: &[usize]) -> bool {
        self.proof.forest.terms.head(a) == self.proof.forest.terms.head(b)
            && slots.iter().all(|&slot| {
                let terms = &self.proof.forest.terms;
                self.unifies(terms.arg(a, slot), terms.arg(b, slot))
            })
    }

    fn same_inputs(&mut self, a: Term, b: Term) -> bool {
        self.same_parts(a, b, &self.proof.forest.form(a).inputs.clone())
    }

    fn same_subject(&mut self, a: Term, b: Term) -> bool {
        self.same_parts(a, b, &[self.proof.forest.form(a).subject])
    }

    fn charge(&mut self, task: Task, steps: usize) {
        self.credit.lost = self.credit.lost.saturating_add(steps);
        self.credit.charged.push(task.node);
        self.credit.missed.extend(self.proof.forest.rule(task.model));
    }

    fn earn(&mut self, steps: usize) {
        self.credit.earned = self.credit.earned.saturating_add(steps);
    }

    /// Whether `conclusion` follows from `premises` by the rule that `node` names.
    fn follows(&mut self, node: NodeId, conclusion: Term, premises: &[Term]) -> bool {
        let By::Rule(rule) = self.proof.forest.by(node) else { return false };
        let mark = self.proof.forest.terms.mark();
        let verdict = self.proof.checker().step(conclusion, rule, premises).verdict;
        self.proof.forest.terms.undo(mark);
        verdict == Verdict::Correct
    }

    /// A derivation for the inputs of `judgement`: with its result if there is one, or else with the right result.
    fn model_for(&mut self, judgement: Term) -> Result<Option<NodeId>, Limit> {
        let Proof { forest, search, .. } = &mut *self.proof;

        if forest
            .form(judgement)
            .inputs
            .iter()
            .any(|&slot| forest.terms.has_unknown(forest.terms.arg(judgement, slot)))
        {
            return Ok(None);
        }

        for goal in [judgement, opened(forest, judgement)] {
            let mark = forest.terms.mark();
            let found = search.find(forest, goal);
            forest.terms.undo(mark);
            match found {
                Ok(Found::Refuted | Found::Undecided(_)) | Err(Limit::Undecided) => {}
                // A slip can make a program run for ever.
                Err(Limit::Loop(_)) => break,
                found => return found.map(Found::node),
            }
        }
        Ok(None)
    }

    /// For each premise of the model, the premise of the submission that stands for it.
    fn pair(&mut self, own: &[NodeId], wanted: &[NodeId]) -> Vec<Option<usize>> {
        let mut pairs = vec![None; wanted.len()];
        for is_alike in [Self::same_inputs, Self::same_subject] {
            for (index, &model) in wanted.iter().enumerate() {
                if pairs[index].is_none() {
                    // Its own place is tried first, as two premises may be about equal terms.
                    let places = (index..own.len()).chain(0..index.min(own.len()));
                    pairs[index] = places
                        .filter(|&at| !pairs.contains(&Some(at)))
                        .find(|&at| is_alike(self, self.judgement(own[at]), self.judgement(model)));
                }
            }
        }
        // A line that was copied wrongly is known by what stands above it.
        for (index, (&node, &model)) in own.iter().zip(wanted).enumerate() {
            let premises = self.premises(node);
            let is_free = pairs[index].is_none() && !pairs.contains(&Some(index));
            if is_free && !premises.is_empty() && self.follows(node, self.judgement(model), &premises) {
                pairs[index] = Some(index);
            }
        }
        pairs
    }

    fn premises(&self, node: NodeId) -> Vec<Term> {
        self.proof.forest.premises(node).iter().map(|&premise| self.judgement(premise)).collect()
    }

    /// Whether a step is right once what is paid for above it is put right: a premise that is missing,
    /// or that has the wrong result.
    fn is_excused(
        &mut self,
        node: NodeId,
        conclusion: Term,
        wanted: &[NodeId],
        pairs: &[Option<usize>],
    ) -> bool {
        let own = self.proof.forest.premises(node).to_vec();
        if own.len() > wanted.len() || !pairs.iter().flatten().is_sorted() {
            return false;
        }
        let (mut premises, mut repairs) = (Vec::new(), Vec::new());
        for (index, (&model, pair)) in wanted.iter().zip(pairs).enumerate() {
            let (right, premise) = (self.judgement(model), pair.map(|at| own[at]));
            premises.push(premise.map_or(right, |premise| self.judgement(premise)));
            let is_paid_for = premise.is_some_and(|premise| !self.is_sound[&premise]);
            if is_paid_for
                && self.same_inputs(premises[index], right)
                && !self.unifies(premises[index], right)
            {
                repairs.push((index, right));
            }
        }
        let ways = if repairs.len() > MAX_REPAIRED { 1 } else { 1 << repairs.len() };
        (0..ways).any(|kept: u64| {
            let mut premises = premises.clone();
            for (bit, &(index, right)) in repairs.iter().enumerate() {
                if kept >> bit.min(MAX_REPAIRED) & 1 == 0 {
                    premises[index] = right;
                }
            }
            self.follows(node, conclusion, &premises)
        })
    }

    /// Marks one step, and gives the tasks above it.
    fn visit(&mut self, mut task: Task) -> Result<Vec<Task>, Limit> {
        let (node, written) = (task.node, self.judgement(task.node));
        let (mut conclusion, called_for) = (written, self.proof.forest.size(task.model));
        let is_correct = self.review.standing(node) == Standing::Correct;
        if !self.same_inputs(written, self.judgement(task.model)) {
            // The step below has paid for this. Either the one line is wrong, or all that is above follows it.
            let (right, premises) = (self.judgement(task.model), self.premises(node));
            if !is_correct && self.follows(node, right, &premises) {
                conclusion = right;
            } else {
                task.model = self.model_for(written)?.unwrap_or(task.model);
            }
        }
        let size = self.proof.forest.size(task.model);
        if self.is_sound[&node] {
            let is_as_asked = self.unifies(written, self.judgement(task.model));
            self.earn(called_for.min(if is_as_asked {
                size
            } else {
                size.min(self.proof.forest.size(node))
            }));
            return Ok(Vec::new());
        }
        if self.review.standing(node) == Standing::Open {
            self.charge(task, size);
            return Ok(Vec::new());
        }
        let [own, wanted] = [node, task.model].map(|node| self.proof.forest.premises(node).to_vec());
        let pairs = self.pair(&own, &wanted);
        let is_written_out = !self.proof.forest.terms.has_unknown(conclusion);
        if is_correct && is_written_out {
            return self.follow_through(task, &own, &wanted, &pairs);
        }
        if is_written_out && self.is_excused(node, conclusion, &wanted, &pairs) {
            self.earn(1);
        } else {
            self.charge(task, 1);
        }
        let mut tasks = Vec::new();
        for (&model, pair) in wanted.iter().zip(pairs) {
            match pair {
                Some(at) => tasks.push(Task { node: own[at], model }),
                None => self.charge(Task { node, model }, self.proof.forest.size(model)),
            }
        }
        Ok(tasks)
    }

    /// The rule of a correct step calls for its premises, whether or not the model has them.
    fn follow_through(
        &mut self,
        task: Task,
        own: &[NodeId],
        wanted: &[NodeId],
        pairs: &[Option<usize>],
    ) -> Result<Vec<Task>, Limit> {
        let (mut tasks, mut is_progress) = (Vec::new(), true);
        for (at, &node) in own.iter().enumerate() {
            let written = self.judgement(node);
            let paired = pairs.iter().position(|&pair| pair == Some(at)).map(|index| wanted[index]);
            let model = match paired.filter(|&model| self.same_inputs(written, self.judgement(model))) {
                Some(model) => Some(model),
                None => self.model_for(written)?.or(paired),
            };
            match model {
                Some(model) => {
                    is_progress &= self.proof.forest.size(model) < self.proof.forest.size(task.model);
                    tasks.push(Task { node, model });
                }
                None if self.is_sound[&node] => {}
                // Nothing derives it, so the mistake is here or above.
                None => self.charge(Task { node, ..task }, 1),
            }
        }
        self.earn(usize::from(is_progress));
        Ok(tasks)
    }
}
