//! What a derivation is conditional on, for a summary and for the sentence under a tree.

use super::Sheet;
use super::data::Facts;
use crate::proof::{Forest, NodeId};
use crate::search::Search;
use crate::syntax::Phrase;

pub(super) fn facts(forest: &Forest, roots: &[NodeId]) -> Facts {
    if forest.system.assumptions.is_none() || !forest.is_finished(roots) {
        return Facts::new();
    }
    let needed = forest.needed::<Search>(roots);
    let conditional = (!needed.is_empty()).then(|| ("conditional", "yes".into()));
    let assumed = needed.iter().map(|(_, phrase)| ("assumes", forest.printer().phrase(phrase)));
    conditional.into_iter().chain(assumed).collect()
}

impl Sheet {
    /// Says which names in the derivations are schematic, and which assumptions they rest on.
    pub(super) fn assumptions(&mut self, forest: &Forest, roots: &[NodeId]) {
        if forest.system.assumptions.is_none() || !forest.is_finished(roots) {
            return;
        }
        let judgements = Vec::from_iter(forest.distinct(roots).iter().map(|&node| forest.judgement(node)));
        let mut constants = forest.terms.schematics_in(&judgements);
        constants.sort_unstable();
        let (all, needed) = (Forest::constants_phrase(&constants), forest.needed::<Search>(roots));
        match (constants.is_empty(), needed.is_empty()) {
            (true, true) => {}
            (false, true) => self.phrase(forest, &all.text(", with no assumption.")),
            (true, false) => self.paragraph("Conditional on:"),
            (false, false) => self.phrase(forest, &all.text(", conditional on:")),
        }
        if !needed.is_empty() {
            let legend = crate::layout::Legend::new(forest, None, !self.options.ascii);
            let row = |(at, (_, phrase)): (usize, &(usize, Phrase))| {
                (crate::layout::prose(&format!("{}.", at + 1)), legend.line(phrase))
            };
            self.table(needed.iter().enumerate().map(row).collect());
        }
    }
}
