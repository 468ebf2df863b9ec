//! What an answer that is marked must do beyond being right: carry its substitutions out, and say its results.

use super::{Decide, Finding, Mistake, Proof, Review, Standing};
use crate::syntax::Phrase;
use crate::term::Term;

impl<D: Decide + Default> Proof<D> {
    /// Takes a first root that could not be read for `goal`.
    pub fn assume_goal(&mut self, goal: Term) {
        let root = self
            .roots()
            .first()
            .copied()
            .filter(|root| self.notes.get(root).is_some_and(|note| note.unread.is_some()));
        if let Some(written) =
            root.map(|root| self.forest.judgement(root)).filter(|&written| self.fits(written, goal))
        {
            for slot in self.forest.form(goal).inputs.clone() {
                let terms = &mut self.forest.terms;
                terms.unify(terms.arg(written, slot), terms.arg(goal, slot));
            }
            self.unsolved = self.forest.terms.mark();
        }
    }

    /// Reading does a substitution, so one that is only written down would pass for a root's result.
    pub fn require_results(&self, review: &mut Review) {
        for root in review.roots.clone() {
            let Some(note) = self.notes.get(&root).filter(|note| note.unread.is_none()) else { continue };
            let (places, outputs) = (&note.parsed.occurrences, &self.forest.form(note.parsed.term).outputs);
            let results =
                outputs.iter().filter_map(|&slot| Some(places.span(places.at(places.root, &[slot])?)));
            let mut written = results.flat_map(|result| {
                self.scope
                    .substitutions
                    .iter()
                    .filter(move |span| result.start < span.end && span.start < result.end)
            });
            if let Some(span) = written.next().filter(|_| review.standing(root) == Standing::Correct) {
                let message = format!(
                    "the substitution in `{}` is only written down: carry it out",
                    &self.source.text[span.clone()]
                );
                review.add(Finding::new(Some(root), Mistake::NotCarriedOut, Phrase::new(message)));
            }
        }
    }

    /// How many steps have a result that the file leaves to unification.
    pub fn unwritten_results(&self, review: &Review) -> usize {
        let is_unwritten = |node: &&super::NodeId| {
            let written =
                self.notes.get(*node).filter(|note| note.unread.is_none()).map(|note| note.parsed.term);
            written.is_some_and(|term| self.forest.terms.has_unknown(term))
                && review.standing(**node) != Standing::Open
        };
        self.forest.distinct(&review.roots).iter().filter(is_unwritten).count()
    }
}
