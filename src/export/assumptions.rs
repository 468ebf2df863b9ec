//! What a derivation is conditional on, for a summary and for the sentence under a tree.

use super::Sheet;
use super::summary::Facts;
use crate::proof::{Forest, NodeId};
use crate::search::Search;
use crate::syntax::Phrase;

pub(super) fn facts(forest: &Forest, roots: &[NodeId]) -> Facts {
    let needed = forest.needed::<Search>(roots, &[]);
    let conditional = (!needed.is_empty()).then(|| ("conditional", "yes".into()));
    let assumed = needed.iter().map(|(_, phrase)| ("assumes", forest.printer().phrase(phrase)));
    conditional.into_iter().chain(assumed).collect()
}

impl Sheet {
    /// Says which names in the derivations are schematic, and which assumptions they rest on.
    pub(super) fn assumptions(&mut self, forest: &Forest, roots: &[NodeId]) {
        if forest.system.assumptions.is_none() {
            return;
        }
        let judgements = Vec::from_iter(forest.distinct(roots).iter().map(|&node| forest.judgement(node)));
        let mut constants = forest.terms.schematics_in(&judgements);
        constants.sort_unstable();
        if let Some((&first, others)) = constants.split_first() {
            let start = Phrase::new("For any ").term(first);
            let all = others.iter().fold(start, |all, &constant| all.text(", ").term(constant));
            self.phrase(forest, &all.text("."));
        }
        let needed = forest.needed::<Search>(roots, &[]);
        if !needed.is_empty() {
            self.paragraph("This is conditional on:");
            let legend = crate::layout::Legend::new(forest, None, !self.options.ascii);
            let row = |(at, (_, phrase)): (usize, &(usize, Phrase))| {
                (crate::layout::prose(&format!("{}.", at + 1)), legend.line(phrase))
            };
            self.table(needed.iter().enumerate().map(row).collect());
        }
    }
}
