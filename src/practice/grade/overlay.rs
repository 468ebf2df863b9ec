//! Laying a submission over the model solution, step by step from the root.

use rustc_hash::FxHashMap;

use super::credit::{Credit, Marker};
use crate::proof::{By, Mistake, NodeId, Standing, Verdict};
use crate::search::Limit;
use crate::term::{Ctor, Term};

/// How many steps with something wrong at or above them are looked at. Naming subderivations can
/// make a short file unfold to any number.
const MAX_VISITS: u64 = 200_000;
/// Up to this many premises are put right in every combination; more, only all together.
const MAX_REPAIRED: usize = 5;

/// A step of the submission, and the derivation that is called for in its place.
#[derive(Clone, Copy)]
struct Task {
    node: NodeId,
    model: NodeId,
}

impl Marker<'_> {
    /// The credit for `root`, which is not a right derivation of what `model` derives.
    pub(super) fn overlay(&mut self, root: NodeId, model: NodeId) -> Result<Credit, Limit> {
        self.credit = Credit { steps: self.proof.forest.size(model), unit: 1, ..Credit::default() };
        let mut tasks = vec![Task { node: root, model }];
        while let Some(task) = tasks.pop() {
            self.visits += 1;
            if self.visits > MAX_VISITS {
                return Err(Limit::Steps(MAX_VISITS));
            }
            tasks.extend(self.visit(task));
        }
        if self.credit.lost == 0 {
            self.charge(Task { node: root, model }, 1);
        }
        self.credit.charged.reverse();
        Ok(std::mem::take(&mut self.credit))
    }

    fn same_subject(&mut self, a: Term, b: Term) -> bool {
        self.same_parts(a, b, &[self.proof.forest.form(a).subject])
    }

    fn charge(&mut self, task: Task, steps: usize) {
        self.credit.lost = self.credit.lost.saturating_add(steps);
        self.credit.charged.push(task.node);
        let [named, called_for] = [task.node, task.model].map(|node| self.proof.forest.rule_name(node));
        self.credit.unnamed.extend(self.proof.forest.rule(task.model).filter(|_| named != called_for));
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

    /// For each premise of the model, the premise of the submission that stands for it.
    fn pair(&mut self, model: NodeId, own: &[NodeId], wanted: &[NodeId]) -> Vec<Option<usize>> {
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
        // One that opens a binder under another name, or has another fresh name, is known by the rule.
        let forms: Vec<Ctor> =
            wanted.iter().map(|&it| self.proof.forest.terms.head(self.judgement(it))).collect();
        for index in (0..wanted.len()).filter(|_| own.len() <= MAX_REPAIRED.max(wanted.len())) {
            if let Some(rule) = self.proof.forest.rule(model).filter(|_| pairs[index].is_none()) {
                let places = (index..own.len()).chain(0..index.min(own.len()));
                pairs[index] = places
                    .filter(|&at| !pairs.contains(&Some(at)))
                    .find(|&at| self.fits_at(rule, self.judgement(model), &forms, index, own[at]));
            }
        }
        // A line that was copied wrongly is known by what stands above it.
        for (index, (&node, &model)) in own.iter().zip(wanted).enumerate() {
            let premises = self.premises(node);
            let is_free = pairs[index].is_none() && !pairs.contains(&Some(index));
            let is_unread = self.has_finding(node, Mistake::Syntax);
            if is_free
                && (is_unread || !premises.is_empty() && self.follows(node, self.judgement(model), &premises))
            {
                pairs[index] = Some(index);
            }
        }
        pairs
    }

    fn has_finding(&self, node: NodeId, kind: Mistake) -> bool {
        let is_faulty = self.review.standing(node) == Standing::Faulty;
        is_faulty
            && self.review.findings.iter().any(|finding| finding.node == Some(node) && finding.kind == kind)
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
            let is_paid_for = premise.is_some_and(|premise| !self.is_sound(premise));
            if is_paid_for
                && self.same_inputs(premises[index], right)
                && !self.proof.is_same(premises[index], right)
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
    fn visit(&mut self, mut task: Task) -> Vec<Task> {
        let (node, written) = (task.node, self.judgement(task.node));
        let (mut conclusion, called_for) = (written, self.proof.forest.size(task.model));
        let standing = self.review.standing(node);
        if !self.same_inputs(written, self.judgement(task.model)) {
            // The step below has paid for this. Either the one line is wrong, or all that is above follows it.
            let (right, premises) = (self.judgement(task.model), self.premises(node));
            if standing != Standing::Correct && self.follows(node, right, &premises) {
                conclusion = right;
            } else if let Some(tasks) = self.with_miscopied_context(task) {
                return tasks;
            } else {
                task.model = self.model_for(node).unwrap_or(task.model);
            }
        }
        let size = self.proof.forest.size(task.model);
        if self.is_sound(node) {
            let asked = self.judgement(task.model);
            let is_as_asked = self.proof.is_same(written, asked);
            self.earn(called_for.min(if is_as_asked {
                size
            } else {
                size.min(self.proof.forest.size(node))
            }));
            return Vec::new();
        }
        if standing == Standing::Open {
            self.charge(task, size);
            return Vec::new();
        }
        self.follow_route(&mut task);
        let [own, wanted] = [node, task.model].map(|node| self.proof.forest.premises(node).to_vec());
        let pairs = self.pair(task.model, &own, &wanted);
        let is_written_out = !self.proof.forest.terms.has_unknown(conclusion);
        // What an open goal or a slip elsewhere leaves unknown is paid for there.
        let waits =
            self.review.is_solved && standing != Standing::Faulty && self.proof.forest.has_unknown(node);
        if standing == Standing::Correct && is_written_out || waits {
            return self.follow_through(task, &own, &wanted, &pairs);
        }
        let is_own_fault =
            [Mistake::Syntax, Mistake::NotCarriedOut].iter().any(|&kind| self.has_finding(node, kind))
                || self.proof.notes.get(&node).is_some_and(|note| !note.claims.is_empty())
                    && self.proof.checker().verdict(node) == Verdict::Correct;
        if is_written_out && !is_own_fault && self.is_excused(node, conclusion, &wanted, &pairs) {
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
        tasks
    }

    /// Marks a step that is right once the wrong context or store that it took over is put right, wherever it has that.
    fn with_miscopied_context(&mut self, task: Task) -> Option<Vec<Task>> {
        let (written, right) = (self.judgement(task.node), self.judgement(task.model));
        (!self.is_sound(task.node) && self.same_subject(written, right)).then_some(())?;
        let forest = &mut self.proof.forest;
        let (inputs, terms) = (forest.form(written).inputs.clone(), &forest.terms);
        let mended: FxHashMap<Term, Term> =
            inputs.iter().map(|&slot| (terms.arg(written, slot), terms.arg(right, slot))).collect();
        let [own, wanted] = [task.node, task.model].map(|node| forest.premises(node).to_vec());
        let mut mend = |node: NodeId| {
            let judgement = forest.judgement(node);
            let args = Vec::from_iter(
                forest.terms.args(judgement).iter().map(|arg| *mended.get(arg).unwrap_or(arg)),
            );
            forest.terms.node(forest.terms.head(judgement), &args)
        };
        let (conclusion, premises) = (mend(task.node), Vec::from_iter(own.iter().map(|&node| mend(node))));
        (own.len() == wanted.len() && self.follows(task.node, conclusion, &premises)).then_some(())?;
        self.earn(1);
        Some(own.into_iter().zip(wanted).map(|(node, model)| Task { node, model }).collect())
    }

    /// Where the step takes another valid route than the model, lays it over a model of that route.
    fn follow_route(&mut self, task: &mut Task) {
        let forest = &self.proof.forest;
        if forest.rule_name(task.node) == forest.rule_name(task.model) {
            return;
        }
        let Some(other) = self.rule_meant(task.node).and_then(|rule| self.model_by_rule(task.node, rule))
        else {
            return;
        };
        // A wrong name on the model's own step is one slip, even if the rule of that name could be made to apply.
        let [own, wanted, others] =
            [task.node, task.model, other].map(|it| self.proof.forest.premises(it).to_vec());
        let [before, after] = [(task.model, &wanted), (other, &others)]
            .map(|(model, wanted)| self.pair(model, &own, wanted).iter().flatten().count());
        let [old, new] = [task.model, other].map(|model| self.proof.forest.size(model));
        if (after > before || after == others.len() && before < wanted.len())
            && self.same_inputs(self.judgement(other), self.judgement(task.model))
        {
            self.earn(old.saturating_sub(new));
            task.model = other;
        }
    }

    /// The rule of a correct step calls for its premises, whether or not the model has them.
    fn follow_through(
        &mut self,
        task: Task,
        own: &[NodeId],
        wanted: &[NodeId],
        pairs: &[Option<usize>],
    ) -> Vec<Task> {
        let (mut tasks, mut is_progress) = (Vec::new(), true);
        let size = self.proof.forest.size(task.model);
        for (at, &node) in own.iter().enumerate() {
            let written = self.judgement(node);
            let paired = pairs.iter().position(|&pair| pair == Some(at)).map(|index| wanted[index]);
            let model = match paired.filter(|&model| self.same_inputs(written, self.judgement(model))) {
                Some(model) => Some(model),
                None => self.model_for(node).or(paired),
            };
            match model {
                Some(model) => {
                    is_progress &= self.proof.forest.size(model) < size;
                    tasks.push(Task { node, model });
                }
                None if self.is_sound(node) => {}
                // An open goal that search cannot size is taken to be all that was left to do.
                None if self.review.standing(node) == Standing::Open => {
                    is_progress = false;
                    self.charge(Task { node, ..task }, size.div_ceil(own.len()));
                }
                // Nothing derives it, so the mistake is here or above.
                None => self.charge(Task { node, ..task }, 1),
            }
        }
        self.earn(usize::from(is_progress));
        tasks
    }
}
