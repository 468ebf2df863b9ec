//! What `equiv` found, with the two runs side by side.

use std::io::Write;

use anyhow::Result;
use serde_json::{Value, json};

use super::data::{Facts, array};
use super::sheet::{Block, EXCERPT};
use super::table::{Align, Table};
use super::trace::label_of;
use super::{Format, Sheet};
use crate::layout::{Line, Names, Page, Span, Style, prose};
use crate::search::{Run, Trace};
use crate::syntax::Phrase;
use crate::system::Status;
use crate::theory::equiv::{Comparison, Difference, SIDES};

/// Of more outcomes than this, only the first are listed in prose.
const MOST_OUTCOMES: usize = 6;

pub(super) fn facts(comparison: &Comparison) -> Facts {
    let printer = comparison.forest.printer();
    let mut facts = vec![("status", comparison.status().into()), ("stores", comparison.stores.to_string())];
    facts.extend(comparison.doubt.iter().map(|_| ("undecided", comparison.undecided.to_string())));
    if let Some(Difference { setting, outcomes, .. }) = &comparison.difference {
        facts.extend(setting.store.map(|store| ("store", printer.text(store))));
        let bound = |&(name, value)| format!("{} = {}", printer.text(name), printer.text(value));
        let variables = Vec::from_iter(setting.variables.iter().map(bound));
        facts.extend((!variables.is_empty()).then(|| ("variables", variables.join(", "))));
        facts.extend(setting.input.iter().map(|input| ("input", format!("[{input}]"))));
        for (side, outcomes) in SIDES.into_iter().zip(outcomes) {
            facts.extend(outcomes.iter().map(|outcome| (side, printer.phrase(outcome).replace('`', ""))));
        }
    }
    facts
}

pub(super) fn write_json(comparison: &mut Comparison, out: &mut dyn Write) -> Result<()> {
    let printer = comparison.forest.printer();
    let sentences = Vec::from_iter(comparison.verdict().iter().map(|it| printer.phrase(it)));
    write!(out, ",\"verdict\":{}", json!(sentences.join(" ")))?;
    let Some(Difference { outcomes, runs, .. }) = &comparison.difference else { return Ok(()) };
    let side = |side: usize| {
        let (run, own) = (&runs[side], runs[side].forest.printer());
        let step = |&step| {
            let rule = run.forest.rule_name(run.forest.redex(step).0);
            json!({"to": own.phrase(&run.forest.target(step)), "rule": rule})
        };
        json!({
            "program": printer.text(comparison.programs[side]),
            "outcomes": Vec::from_iter(outcomes[side].iter().map(|it| printer.phrase(it).replace('`', ""))),
            "status": run.status.word(),
            "trace": run.trace.as_ref().map(|trace| Value::from_iter(trace.steps.iter().map(step))),
        })
    };
    array("runs", (0..2).map(side), out)
}

impl Sheet {
    pub(super) fn comparison(&mut self, comparison: &mut Comparison) -> Result<()> {
        for sentence in comparison.verdict() {
            self.phrase(&comparison.forest, &sentence);
        }
        let Some(Difference { outcomes, runs, .. }) = &mut comparison.difference else { return Ok(()) };
        if outcomes.iter().any(|all| all.len() > 1) {
            for (side, all) in SIDES.into_iter().zip(&*outcomes) {
                let add = |phrase: Phrase, (at, it): (usize, &Phrase)| {
                    phrase.text(if at == 0 { "" } else { "; or " }).then(it.clone())
                };
                let listed =
                    all.iter().take(MOST_OUTCOMES).enumerate().fold(Phrase::new(format!("The {side} ")), add);
                let more = all.len().checked_sub(MOST_OUTCOMES).filter(|&more| more > 0);
                self.phrase(
                    &comparison.forest,
                    &listed.text(
                        more.map_or(".".into(), |more| format!("; or has one of {more} other outcomes.")),
                    ),
                );
            }
        }
        if self.format != Format::Dot && runs.iter().all(|run| run.trace.is_some()) {
            self.paragraph("A run of each:");
            return self.side_by_side(runs);
        }
        for (side, run) in SIDES.into_iter().zip(runs) {
            self.paragraph(&format!("The {side}:"));
            // The tree of a stuck step would stand among the configurations.
            run.root = run.root.filter(|_| run.trace.is_none());
            self.run(run)?;
        }
        Ok(())
    }

    fn side_by_side(&mut self, runs: &mut [Run; 2]) -> Result<()> {
        let (mut columns, mut legends) = (Vec::new(), Vec::new());
        let lengths = runs.each_ref().map(|run| run.roots().len());
        let is_shown =
            |row: &usize| *row <= EXCERPT / 2 || lengths.iter().any(|&last| (*row..*row + 3).contains(&last));
        let numbers = Vec::from_iter((0..=lengths[0].max(lengths[1])).filter(is_shown));
        for (side, run) in SIDES.into_iter().zip(runs) {
            let (names, before) = (Names::of_run(run), self.blocks.len());
            let cells = self.cells(run, &names, &numbers);
            let mut drafter = self.drafter(&mut run.forest, Some(&names));
            drafter.spells_out_stores = true;
            self.footnotes(&drafter, cells.iter(), true)?;
            // Each run has names of its own.
            if self.blocks.len() > before {
                self.blocks[before] = Block::Paragraph(vec![prose(&format!("where, in the {side},"))]);
            }
            legends.append(&mut self.blocks.split_off(before));
            columns.push(cells);
        }
        let mut rows = vec![vec![prose("#"), prose(SIDES[0]), prose(SIDES[1])]];
        for (at, &number) in numbers.iter().enumerate() {
            if at > 0 && numbers[at - 1] + 1 < number {
                rows.push(vec![
                    vec![Span::new(Style::Symbol, if self.options.ascii { "..." } else { "…" })];
                    3
                ]);
            }
            rows.push(vec![prose(&number.to_string()), columns[0][at].clone(), columns[1][at].clone()]);
        }
        // Each of the two wide columns is given all the room that is left, so the page is made that narrow.
        let gap = self.page.gap;
        let fixed = rows.iter().map(|row| self.page.measure(&row[0])).max().unwrap_or(0) + 2 * gap;
        let page = Page { width: fixed + self.page.width.saturating_sub(fixed) / 2, ..self.page };
        let table = Table::new(&page, &[(0, Align::Right), (gap, Align::Body), (gap, Align::Body)], &rows);
        self.blocks.push(Block::Table(Table { has_headings: true, ..table }));
        self.blocks.append(&mut legends);
        Ok(())
    }

    /// The configuration after each of these `numbers` of steps, with the rule that led there.
    fn cells(&self, run: &mut Run, names: &Names, numbers: &[usize]) -> Vec<Line> {
        let Some(trace @ Trace { steps, .. }) = &run.trace else { return Vec::new() };
        let ending = match (run.cycle, run.status) {
            (Some((first, _)), _) => Some(format!("as in row {first}")),
            (_, Status::Stuck) => Some("stuck".into()),
            _ => None,
        };
        let cell = |&number: &usize| {
            if number > steps.len() {
                return Line::new();
            }
            let configuration = trace.configuration(&mut run.forest, number);
            let phrase = run.forest.configuration(configuration);
            let mut drafter = self.drafter(&mut run.forest, Some(names));
            drafter.spells_out_stores = true;
            let step = number.checked_sub(1).map(|last| steps[last]);
            let label = step.map(|step| label_of(&drafter, step)).filter(|label| !label.is_empty());
            let arrow =
                label.map(|label| [self.arrow(label), vec![Span::space()]].concat()).unwrap_or_default();
            let mut notes = Vec::from_iter(
                step.and_then(|step| drafter.rule(drafter.forest.redex(step).0)).map(|it| vec![it]),
            );
            notes.extend(ending.iter().filter(|_| number == steps.len()).map(|ending| prose(ending)));
            let notes = notes.join(&[Span::new(Style::Symbol, ";"), Span::space()][..]);
            Sheet::by_rules([arrow, drafter.line(&phrase)].concat(), notes)
        };
        numbers.iter().map(cell).collect()
    }
}
