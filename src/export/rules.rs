//! A system's rule sheet.

use std::sync::Arc;

use super::sheet::Block;
use super::{Blank, Format, Sheet};
use crate::layout::{Draft, Figure, Legend, Selection, fit, prose};
use crate::proof::Forest;
use crate::syntax::Phrase;
use crate::system::{Judgement, RuleId, System};

/// The judgements that have rules to show, with those rules. Side judgements come last.
pub(super) fn sections(system: &System) -> Vec<(&Judgement, Vec<RuleId>)> {
    let shown = system.judgements.iter().enumerate().filter(|(_, form)| form.shown_as.is_none());
    let mut sections: Vec<(&Judgement, Vec<RuleId>)> =
        shown.map(|(index, form)| (form, system.sheet(index).collect())).collect();
    sections.retain(|(_, rules)| !rules.is_empty());
    sections.sort_by_key(|(form, _)| form.side);
    sections
}

impl Sheet {
    /// Keeps the rules that `selection` uses, if the format links to them.
    pub(super) fn cite(&mut self, forest: &Forest, selection: &Selection) {
        if self.format != Format::Html || self.options.blank.contains(&Blank::Rules) {
            return;
        }
        let mut rules: Vec<RuleId> = selection.nodes().filter_map(|node| forest.rule(node)).collect();
        rules.sort_unstable();
        for rule in rules {
            let name = &*forest.system.rule(rule).name;
            if self.schemas.iter().all(|(known, _)| known != name) {
                let cases = forest.system.cases(rule).iter().map(|&case| self.schema(forest, case)).collect();
                self.schemas.push((name.into(), cases));
            }
        }
    }

    fn schema(&self, forest: &Forest, rule: RuleId) -> Figure {
        let draft = Draft::of_rule(forest, rule, !self.options.ascii, std::convert::identity);
        let parts = fit(&draft, &self.format.tree_page(&self.options), self.options.ascii, &mut 0);
        parts.into_iter().next().map(|part| part.figure).unwrap_or_default()
    }

    pub(super) fn rules(&mut self, system: &Arc<System>) {
        let forest = Forest::new(system.clone());
        let page = self.format.tree_page(&self.options);
        self.heading(&system.name);
        if !system.title.is_empty() {
            self.paragraph(&system.title);
        }
        for (form, rules) in sections(system) {
            let mut letters = form.name.chars();
            let title: String =
                letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect();
            self.heading(&if form.side { format!("Side condition: {}", form.name) } else { title });
            let legend = Legend::new(&forest, None, !self.options.ascii);
            self.text(&[prose("Judgement: "), legend.line(&Phrase::default().term(form.form))].concat());
            let (mut row, mut used) = (Vec::new(), 0);
            for rule in rules {
                let figure = self.schema(&forest, rule);
                let width = figure.size(&page).0;
                if !row.is_empty() && (self.options.no_fit || used + width > self.page.width) {
                    self.blocks.push(Block::Rules(std::mem::take(&mut row)));
                    used = 0;
                }
                used += width + 2 * page.gap;
                row.push(figure);
            }
            self.blocks.push(Block::Rules(row));
        }
    }
}
