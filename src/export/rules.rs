//! A system's rule sheet.

use std::sync::Arc;

use super::sheet::Block;
use super::table::{Align, Table};
use super::{Blank, Format, Sheet};
use crate::layout::{Draft, Figure, Legend, Line, Schema, Selection, Span, Style, fit, prose, spans};
use crate::proof::Forest;
use crate::syntax::{Phrase, Printer, without_article};
use crate::system::{Definition, Judgement, RuleId, System};
use crate::term::Shape;

/// The judgements that have rules to show, with those rules: all, unless some are `picked`. Side judgements come last.
pub(super) fn sections<'a>(system: &'a System, picked: &[RuleId]) -> Vec<(&'a Judgement, Vec<RuleId>)> {
    let is_picked =
        |&id: &RuleId| picked.is_empty() || picked.iter().any(|&it| system.cases(it).contains(&id));
    let shown = system.judgements.iter().enumerate().filter(|(_, form)| form.shown_as.is_none());
    let mut sections: Vec<(&Judgement, Vec<RuleId>)> =
        shown.map(|(index, form)| (form, system.sheet(index).filter(is_picked).collect())).collect();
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
        rules.retain(|&rule| !forest.system.rule(rule).is_assumption());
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

    /// Defines the sorts that `sections` use, and those that their productions do.
    fn grammar(&mut self, system: &System, sections: &[(&Judgement, Vec<RuleId>)]) {
        let schemas = sections.iter().flat_map(|(_, rules)| rules).map(|&rule| Schema::new(system, rule));
        let phrases: Vec<Phrase> =
            schemas.flat_map(|it| [it.premises, it.conditions, vec![it.conclusion]].concat()).collect();
        let used = phrases.iter().flat_map(Phrase::terms).chain(sections.iter().map(|(form, _)| form.form));
        let printer = Printer { unicode: !self.options.ascii, ..system.printer(&system.terms) };
        let row = |definition: Definition| {
            let comma = [Span::new(Style::Symbol, ","), Span::space()];
            let names =
                definition.names.iter().map(|name| vec![Span::new(Style::Meta, &printer.metavariable(name))]);
            let mut body = match definition.shape {
                Shape::Integer => prose("is any integer"),
                Shape::Name(_) if definition.is_string => prose("is any text in quotes"),
                Shape::Name(_) => prose("is any name"),
                _ => Line::new(),
            };
            for form in definition.forms {
                // A line breaks before a bar rather than within a production.
                let sign = if body.is_empty() {
                    vec![Span::new(Style::Prose, "::= ")]
                } else {
                    vec![Span::space(), Span::new(Style::Prose, "| ")]
                };
                body.extend(
                    sign.into_iter()
                        .chain(spans(form).into_iter().map(|span| Span { depth: span.depth + 10, ..span })),
                );
            }
            let noun =
                definition.noun.map(|noun| prose(&without_article(noun).unwrap_or(noun).replace('`', "")));
            vec![Vec::from_iter(names).join(&comma[..]), body, noun.unwrap_or_default()]
        };
        let rows: Vec<Vec<Line>> =
            system.grammar(&Vec::from_iter(used), printer.unicode).into_iter().map(row).collect();
        let columns = [
            (0, Align::Right),
            (self.page.measure(&[Span::space()]), Align::Body),
            (self.page.gap, Align::Left),
        ];
        self.heading("Grammar");
        self.blocks.push(Block::Table(Table::new(&self.page, &columns, &rows)));
    }

    pub(super) fn rules(&mut self, system: &Arc<System>, picked: &[RuleId]) {
        let forest = Forest::new(system.clone());
        let page = self.format.tree_page(&self.options);
        self.heading(&system.name);
        if !system.title.is_empty() {
            self.paragraph(&system.title);
        }
        let mut sections = sections(system, picked);
        if picked.is_empty() {
            let guides = system.only_for_search();
            sections.retain(|(_, rules)| !guides.contains(&system.rule(rules[0]).judgement));
            self.grammar(system, &sections);
        }
        for (form, rules) in sections {
            let mut letters = form.name.chars();
            let title: String =
                letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect();
            if rules.iter().all(|&rule| system.rule(rule).is_equation) {
                self.heading(&format!("Function: {}", form.name));
                let equation = |&rule: &RuleId| {
                    Draft::of_rule(&forest, rule, !self.options.ascii, std::convert::identity)
                        .lines()
                        .flatten()
                        .cloned()
                        .collect()
                };
                self.table(rules.iter().map(|rule| (Line::new(), equation(rule))).collect());
                continue;
            }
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
