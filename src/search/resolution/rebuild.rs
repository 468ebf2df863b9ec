//! The derivation of an answer that has unknowns, with a copy of each premise's for each use.

use std::ops::Range;

use super::{Derivation, Resolution};
use crate::proof::NodeId;
use crate::term::{Fit, Term};

/// Copies are not shared, so they can be exponentially many.
const MAX_COPIES: usize = 1_000_000;

impl Resolution<'_> {
    /// `None` if it is too large.
    pub(super) fn rebuild(&mut self, answer: usize) -> Option<NodeId> {
        let mark = self.forest.terms.mark();
        let root = self.copy(answer).map(|root| self.forest.resolved(root));
        self.forest.terms.undo(mark);
        root
    }

    fn copy(&mut self, answer: usize) -> Option<NodeId> {
        // Breadth first, each with the judgement that it must conclude and the places of its premises.
        let mut uses: Vec<(usize, Option<Term>, Range<usize>)> = vec![(answer, None, 0..0)];
        let mut next = 0;
        while let Some(&(answer, wanted, _)) = uses.get(next) {
            if let Derivation::Open { judgements, ref premises, .. } = self.answers[answer].derivation {
                let premises = premises.clone();
                let judgements = self.renamed(judgements, false);
                let judgements = self.forest.terms.args(judgements).to_vec();
                let clashes = wanted.is_some_and(|wanted| {
                    matches!(self.forest.terms.unify(wanted, judgements[0]), Fit::No(..))
                });
                if clashes || uses.len() > MAX_COPIES {
                    return None;
                }
                uses[next] = (answer, Some(judgements[0]), uses.len()..uses.len() + premises.len());
                uses.extend(
                    premises
                        .into_iter()
                        .zip(&judgements[1..])
                        .map(|(answer, &wanted)| (answer, Some(wanted), 0..0)),
                );
            }
            next += 1;
        }
        let mut nodes: Vec<Option<NodeId>> = vec![None; uses.len()];
        for (index, (answer, conclusion, premises)) in uses.into_iter().enumerate().rev() {
            nodes[index] = Some(match self.answers[answer].derivation {
                Derivation::Known(node) => node,
                Derivation::Open { rule, .. } => {
                    let premises: Vec<NodeId> = nodes[premises].iter().flatten().copied().collect();
                    self.node(rule, conclusion?, &premises)
                }
            });
        }
        nodes[0]
    }
}
