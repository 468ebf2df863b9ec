//! What search can tell the editor: a derivation to steer by, and goals that have none.

use super::{Editor, Mode, Spot, tree};

use crate::proof::NodeId;
use crate::proof::Standing;
use crate::search::Found;
use crate::search::{Budget, Derived, Search};
use crate::syntax::Phrase;

use crate::term::{Ctor, Fit, Term};

/// How many conclusions below a goal are tried for a plan, besides the root.
const MAX_BELOW: usize = 6;
/// How many nodes of a derivation are remembered as plans.
const MAX_PLANS: usize = 2_000;

/// The user waits for these searches, so they are short.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    /// For what happens unasked, on every edit.
    Little,
    Much,
}

impl Editor {
    pub(super) fn search(&self, effort: Effort) -> Search {
        let applications = if effort == Effort::Little { 10_000 } else { 300_000 };
        Search::new(Budget { applications, watch: self.cancel_token.watch.clone(), ..Budget::default() })
    }

    /// A derivation of `goal`, whose unknowns it leaves as they are. With `settles`, what no rule
    /// determines takes its default.
    pub(super) fn derivation(&mut self, goal: Term, effort: Effort, settles: bool) -> Option<NodeId> {
        if let Some(&known) = self.plans.get(&self.key(goal)) {
            return Some(known);
        }
        let (mark, mut search) = (self.forest().terms.mark(), self.search(effort));
        let forest = &mut self.proof.forest;
        let found = match settles {
            true => match search.derive(forest, goal) {
                Ok(Derived::Proof(root)) => Some(root),
                _ => None,
            },
            false => search.find(forest, goal).ok().and_then(Found::node),
        };
        forest.terms.undo(mark);
        // Search may derive a premise of its own derivation in another way, which leads back to the conclusion.
        for node in self.forest().nearest(&[found?], MAX_PLANS) {
            let (key, size) = (self.key(self.forest().judgement(node)), self.forest().size(node));
            let is_smaller = self.plans.get(&key).is_none_or(|&known| size < self.forest().size(known));
            self.plans.extend((is_smaller && !self.forest().has_unknown(node)).then_some((key, node)));
        }
        self.plans.get(&self.key(self.forest().judgement(found?))).copied().or(found)
    }

    fn key(&self, goal: Term) -> (Ctor, Vec<Term>) {
        (self.forest().terms.head(goal), self.forest().terms.args(goal).to_vec())
    }

    /// Unifies a shown step with one of a plan. Says whether they can be the same.
    pub(super) fn agrees(&mut self, ours: NodeId, plan: NodeId) -> bool {
        let forest = &mut self.proof.forest;
        let mut pairs = vec![(ours, plan)];
        if self.review.standing(ours) != Standing::Open {
            let (a, b) = (forest.premises(ours), forest.premises(plan));
            if forest.rule_name(ours) != forest.rule_name(plan) || a.len() != b.len() {
                return false;
            }
            pairs.extend(a.iter().copied().zip(b.iter().copied()));
        }
        pairs.into_iter().all(|(a, b)| {
            !matches!(forest.terms.unify(forest.judgement(a), forest.judgement(b)), Fit::No(..))
        })
    }

    /// A derivation for the node at `spot`. Where it can, it is part of one for a conclusion further
    /// down, so that what it chooses for an unknown suits the other branches too.
    pub(super) fn plan(&mut self, spot: &Spot, effort: Effort) -> Option<NodeId> {
        let mut ours = vec![self.review.roots[spot.root]];
        for &index in &spot.path {
            ours.extend(ours.last().map(|&node| self.forest().premises(node)[index]));
        }
        let top = spot.path.len();
        let is_known = !self.forest().terms.has_unknown(self.forest().judgement(ours[top]));
        let below = std::iter::once(0).chain(top.saturating_sub(MAX_BELOW).max(1)..top);
        below.filter(|&depth| depth < top && !is_known).chain([top]).find_map(|depth| {
            let effort = if depth == top || depth == 0 { effort } else { Effort::Little };
            let settles = depth == 0 || is_known;
            let goal = self.forest().judgement(ours[depth]);
            let towards = (depth == 0).then(|| self.step_towards_target(goal, effort)).flatten();
            let mut plan = towards.or_else(|| self.derivation(goal, effort, settles))?;
            let mark = self.forest().terms.mark();
            let follows = (depth..=top).all(|depth| {
                let agrees = self.agrees(ours[depth], plan);
                plan = spot
                    .path
                    .get(depth)
                    .filter(|_| agrees)
                    .map_or(plan, |&index| self.forest().premises(plan)[index]);
                agrees
            });
            self.proof.forest.terms.undo(mark);
            follows.then_some(plan)
        })
    }

    /// As [`Editor::dead_end`], for showing unasked.
    pub fn warning(&mut self, node: NodeId) -> Option<Phrase> {
        if self.is_discreet { None } else { self.dead_end(node) }
    }

    /// Why the shown goal `node` has no derivation. It is silent unless that is certain.
    pub fn dead_end(&mut self, node: NodeId) -> Option<Phrase> {
        if self.mode == Mode::Exam || self.review.standing(node) != Standing::Open {
            return None;
        }
        let goal = self.forest().judgement(node);
        let key = self.key(goal);
        if !self.dead_ends.contains_key(&key) {
            let mark = self.forest().terms.mark();
            let reason = self.refutation(goal);
            self.proof.forest.terms.undo(mark);
            self.cancel_token.check().ok()?;
            self.dead_ends.insert(key.clone(), reason);
        }
        self.dead_ends[&key].clone()
    }

    fn refutation(&mut self, goal: Term) -> Option<Phrase> {
        if !self.forest().has_known_inputs(goal)
            || self.search(Effort::Little).find(&mut self.proof.forest, goal) != Ok(Found::Refuted)
        {
            return None;
        }
        let Ok(Derived::Failure(_, explanation)) =
            self.search(Effort::Little).derive(&mut self.proof.forest, goal)
        else {
            return None;
        };
        Some(explanation.headline.map(|term| self.proof.forest.terms.resolve(term)))
    }

    /// A right derivation to set beside the node at `spot`: of its inputs, or of the nearest conclusion
    /// below it that has one.
    pub fn right_answer(&mut self, spot: &Spot) -> Option<NodeId> {
        let top = spot.path.len();
        (top.saturating_sub(MAX_BELOW).max(1)..=top).rev().chain([0]).find_map(|depth| {
            let node = self.shown(&Spot { root: spot.root, path: spot.path[..depth].to_vec() });
            let goal = match spot.root.checked_sub(1).filter(|_| depth == 0 && self.is_sequence()) {
                Some(before) => self.goal_after(self.review.roots[before]),
                None => self.forest().judgement(node),
            };
            let asked = tree::asking(&mut self.proof.forest, goal);
            self.derivation(goal, Effort::Much, true).or_else(|| self.derivation(asked, Effort::Much, true))
        })
    }
}
