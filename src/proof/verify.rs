//! Checking whole derivations, with the derivations behind their side conditions.

use rustc_hash::FxHashSet;

use super::{By, Checker, NodeId, Verdict};

/// Up to this many distinct nodes, all that search finds is checked at once.
const MAX_CHECKED: usize = 100_000;
/// Of a larger derivation, so many nodes near the root are. The others are checked when they are shown or written.
const NEAR_ROOT: usize = 2_000;
/// Bounds a chain of side conditions whose derivations are made anew each time that they are asked for.
const MAX_UNDERWAY: usize = 5_000_000;

impl Checker<'_> {
    /// A node under `roots` that is not a correct application of a rule, with what the checker says of it.
    pub fn first_fault(&mut self, roots: &[NodeId]) -> Option<(NodeId, Verdict)> {
        let mut stack: Vec<(NodeId, bool)> = roots.iter().rev().map(|&root| (root, false)).collect();
        let (mut underway, mut passed) = (FxHashSet::default(), FxHashSet::default());
        // The node of the tree itself whose side conditions are being checked, and its place on the stack.
        let mut owner: Option<(NodeId, usize)> = None;
        while let Some((node, is_done)) = stack.pop() {
            owner = owner.filter(|&(_, base)| stack.len() >= base);
            if is_done {
                underway.remove(&node);
                // What holds of a node with an unknown may not hold once that is solved.
                if self.forest.has_unknown(node) {
                    _ = passed.insert(node)
                } else {
                    self.forest.note_checked(node)
                }
                continue;
            }
            if self.forest.is_checked(node) || passed.contains(&node) {
                continue;
            }
            // A side condition must not rest on itself.
            let is_founded = underway.insert(node) && underway.len() < MAX_UNDERWAY;
            let mark = self.forest.terms.mark();
            let is_claimed = is_founded && matches!(self.forest.by(node), By::Rule(_));
            let judged = is_claimed.then(|| self.own_step(node)).flatten();
            self.forest.terms.undo(mark);
            let (verdict, relied_on) = judged
                .map_or((Verdict::Waiting, Vec::new()), |(checked, relied_on)| (checked.verdict, relied_on));
            if verdict != Verdict::Correct {
                return Some(owner.map_or((node, verdict), |(owner, _)| (owner, Verdict::Waiting)));
            }
            stack.push((node, true));
            stack.extend(self.forest.premises(node).iter().rev().map(|&premise| (premise, false)));
            owner = owner.or((!relied_on.is_empty()).then_some((node, stack.len())));
            stack.extend(relied_on.into_iter().map(|answer| (answer, false)));
        }
        None
    }

    /// As [`Checker::first_fault`], but of a very large derivation only the nodes near the roots.
    pub fn spot_fault(&mut self, roots: &[NodeId]) -> Option<(NodeId, Verdict)> {
        let is_small = roots.iter().map(|&root| self.forest.size(root)).sum::<usize>() <= MAX_CHECKED;
        let nearest = if is_small { Vec::new() } else { self.forest.nearest(roots, MAX_CHECKED + 1) };
        if nearest.len() <= MAX_CHECKED {
            return self.first_fault(roots);
        }
        self.fault_near(roots, NEAR_ROOT)
    }

    /// As [`Checker::first_fault`], but only among the `most` nodes that are nearest to the roots.
    pub fn fault_near(&mut self, roots: &[NodeId], most: usize) -> Option<(NodeId, Verdict)> {
        let roots: Vec<NodeId> =
            roots.iter().copied().filter(|&root| !self.forest.is_checked(root)).collect();
        let mut verdicts =
            self.forest.nearest(&roots, most).into_iter().map(|node| (node, self.verdict(node)));
        verdicts.find(|&(_, verdict)| verdict != Verdict::Correct)
    }

    /// What is said of one node against its own premises. It solves no unknown.
    pub fn verdict(&mut self, node: NodeId) -> Verdict {
        let mark = self.forest.terms.mark();
        let checked = self.node(node).filter(|_| matches!(self.forest.by(node), By::Rule(_)));
        self.forest.terms.undo(mark);
        checked.map_or(Verdict::Waiting, |checked| checked.verdict)
    }
}
