//! Partial credit for a sequence of small steps. Each step is worth the same.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::credit::{Credit, Marker};

use crate::proof::{By, NodeId, Standing};
use crate::search::Limit;
use crate::term::Term;

/// The points of one step, which the nodes of its derivation share.
pub(super) const STEP: usize = 120;
/// How many configurations are looked at for the way to the end.
const MAX_STATES: usize = 20_000;
/// A wrong result with more than this many constructs out of place is another program, and no slip.
const MAX_SLIP: usize = 8;

/// Where a sequence has to end.
#[derive(Clone, Copy)]
struct Target {
    configuration: Term,
    /// The goal leaves the result open, so the run has to go on while it can.
    is_open: bool,
}

impl Marker<'_> {
    /// The configuration that the step `judgement` starts from.
    fn start(&mut self, judgement: Term) -> Term {
        let forest = &mut self.proof.forest;
        let mut args = forest.terms.args(judgement).to_vec();
        forest.form(judgement).outputs.iter().for_each(|&slot| args[slot] = Term::ABSENT);
        forest.terms.node(forest.terms.head(judgement), &args)
    }

    fn steps(&mut self, configuration: Term) -> Option<Vec<NodeId>> {
        self.proof.search.restart_count();
        let is_known = !self.proof.forest.terms.has_unknown(configuration);
        is_known.then(|| self.proof.search.steps_from(&mut self.proof.forest, configuration).ok()).flatten()
    }

    fn successors(&mut self, configuration: Term) -> Vec<Term> {
        self.steps(configuration).into_iter().flatten().map(|step| self.proof.forest.after(step)).collect()
    }

    /// The fewest steps from `from` to the target or, where a slip has put that out of reach, to any end.
    /// `seen` gets the configurations on the way.
    fn distance(&mut self, from: Term, target: Target, seen: &mut FxHashSet<Term>) -> Option<usize> {
        let (mut queue, mut nearest_end) = (VecDeque::from([(from, 0)]), None);
        seen.insert(self.key(from));
        while let Some((at, count)) = queue.pop_front().filter(|_| seen.len() < MAX_STATES) {
            let is_reached = self.proof.is_same(at, target.configuration);
            if is_reached && !target.is_open {
                return Some(count);
            }
            let Some(steps) = self.steps(at) else { continue };
            if steps.is_empty() && is_reached {
                return Some(count);
            }
            nearest_end = nearest_end.or(steps.is_empty().then_some(count));
            for step in steps {
                let next = self.proof.forest.after(step);
                queue.extend(seen.insert(self.key(next)).then_some((next, count + 1)));
            }
        }
        nearest_end
    }

    /// Whether `wrong` differs from `right` only in a few small parts.
    fn is_slip(&self, right: Term, wrong: Term) -> bool {
        let (terms, mut pairs, mut cost) = (&self.proof.forest.terms, vec![(right, wrong)], 0);
        let known = FxHashSet::from_iter(terms.subterms(&[right], |_| true));
        while let Some((a, b)) = pairs.pop().filter(|_| cost <= MAX_SLIP) {
            if terms.head(a) == terms.head(b) && !terms.args(a).is_empty() {
                pairs.extend(
                    terms.args(a).iter().copied().zip(terms.args(b).iter().copied()).filter(|(a, b)| a != b),
                );
            } else if a != b {
                cost +=
                    1 + terms.subterms(&[b], |_| true).iter().filter(|part| !known.contains(part)).count();
            }
        }
        cost <= MAX_SLIP
    }

    /// The points for the step `root`, on its own.
    fn step_points(&mut self, root: NodeId) -> Result<usize, Limit> {
        if self.is_sound(root) {
            return Ok(STEP);
        }
        let Some(model) = self.model_for(root) else { return Ok(0) };
        let size = self.proof.forest.size(model);
        if self.review.standing(root) == Standing::Open {
            // Its result is one thing to get right, beside each node of its derivation.
            let (written, right) = (self.judgement(root), self.judgement(model));
            let is_right = self.proof.forest.terms.is_ground(written) && self.proof.is_same(written, right);
            return Ok(if is_right { STEP / (size + 1) } else { 0 });
        }
        let outer = std::mem::take(&mut self.credit);
        let own = self.overlay(root, model);
        self.credit = outer;
        let own = own?;
        self.credit.charged.extend(own.charged.iter());
        self.credit.missed.extend(&own.missed);
        Ok(STEP * own.points() / own.steps.max(1))
    }

    /// The credit for the roots as the steps of the many-step `goal`. `None` if they are about something else.
    pub fn sequence(&mut self, goal: Term) -> Result<Option<Credit>, Limit> {
        let (forest, mut roots) = (&mut self.proof.forest, self.review.roots.clone());
        let Some(whole) = forest.as_step(goal) else { return Ok(None) };
        roots.retain(|&root| forest.terms.head(forest.judgement(root)) == forest.terms.head(whole));
        let whole_step = forest.add(whole, By::Open, &[]);
        let target = Target { configuration: forest.after(whole_step), is_open: forest.has_open_end(goal) };
        let (mut at, mut on_track) = (self.start(whole), FxHashSet::default());
        let Some(&first) = roots.first() else { return Ok(None) };
        let total = self.distance(at, target, &mut on_track).ok_or(Limit::Steps(MAX_STATES as u64))?;
        let begins = self.start(self.judgement(first));
        if !self.proof.fits(begins, at)
            && (self.proof.unread.is_empty() || !on_track.contains(&self.key(begins)))
        {
            return Ok(None);
        }
        self.credit = Credit { steps: STEP * total.max(1), unit: STEP, ..Credit::default() };
        let (mut visited, mut meant) = (FxHashSet::from_iter([self.key(at)]), Vec::new());
        let mut unread = self.stray_lines();
        for (index, &root) in roots.iter().enumerate() {
            let (from, mut next) = (self.start(self.judgement(root)), self.proof.forest.after(root));
            let left = |marker: &mut Self, at: Term| marker.distance(at, target, &mut FxHashSet::default());
            let skipped =
                |marker: &mut Self, a: Term, b: Term| Some(left(marker, a)?.saturating_sub(left(marker, b)?));
            let (mut gap, mut earned_in_gap) = (0, 0);
            if !self.proof.fits(from, at) {
                if visited.contains(&self.key(from)) {
                    self.credit.charged.push(root);
                    continue;
                }
                gap = skipped(self, at, from).unwrap_or(0).max(1);
                // One line of a chain that cannot be read takes the steps on both its sides with it.
                if unread > 0 && gap <= 2 {
                    (earned_in_gap, gap, unread) = (gap - 1, 1, unread - 1);
                }
                on_track.extend(
                    (on_track.contains(&self.key(at)) && self.is_slip(at, from)).then(|| self.key(from)),
                );
            }
            let (mut points, right) = (self.step_points(root)?, self.successors(from));
            let is_among = |marker: &mut Self, all: &[Term], one: Term| {
                all.iter().any(|&it| marker.proof.is_same(it, one))
            };
            let (mut counts, mut lost) = (on_track.contains(&self.key(from)), 0);
            let is_step = is_among(self, &right, next);
            let meant_next: Vec<Term> =
                std::mem::take(&mut meant).into_iter().flat_map(|it| self.successors(it)).collect();
            if !is_step && self.proof.forest.by(root) == By::Stated && is_among(self, &meant_next, next) {
                // Only the line before was copied wrongly, and that has been paid for.
                (points, counts) = (self.points_if_right(root), true);
                on_track.insert(self.key(next));
            } else if !is_step {
                let following = roots.get(index + 1).map(|&after| self.start(self.judgement(after)));
                match following.filter(|&following| is_among(self, &right, following)) {
                    Some(following) => next = following,
                    None if on_track.contains(&self.key(next)) => {
                        lost = skipped(self, from, next).unwrap_or(0).saturating_sub(1)
                    }
                    None => {}
                }
                meant.clone_from(&right);
            }
            if counts && right.iter().any(|&it| self.proof.is_same(it, next) || self.is_slip(it, next)) {
                on_track.insert(self.key(next));
            }
            let cost = (STEP * gap).max(STEP - points) + STEP * lost;
            self.credit.lost += cost;
            self.credit.charged.extend((cost > 0).then_some(root));
            if cost > 0 && self.proof.forest.by(root) == By::Stated {
                let step = self.steps(from).and_then(|steps| steps.first().copied());
                self.credit
                    .missed
                    .extend(step.and_then(|step| self.proof.forest.rule(self.proof.forest.redex(step).0)));
            }
            let is_new = visited.insert(self.key(next));
            self.credit.earned += STEP * earned_in_gap + if counts && is_new { points } else { 0 };
            at = next;
        }
        self.credit.lost +=
            STEP * (self.distance(at, target, &mut FxHashSet::default()).unwrap_or(0) + unread);
        let is_right = self.review.passes() && self.proof.is_same(at, target.configuration);
        match (self.credit.lost, is_right) {
            (0, true) => self.credit.earned = self.credit.steps,
            (0, false) => self.credit.lost = STEP,
            _ => {}
        }
        Ok(Some(self.credit.clone()))
    }

    /// What the stated step `root` earns if its result is taken to be right.
    fn points_if_right(&mut self, root: NodeId) -> usize {
        let model = self.needs_derivations.then(|| self.model_for(root));
        model.map_or(STEP, |model| model.map_or(0, |model| STEP / (self.proof.forest.size(model) + 1)))
    }
}
