//! A trace as the table that the screen shows, and then the derivation of each step.

use anyhow::Result;

use super::network::Edge;
use super::sheet::{Block, EXCERPT};
use super::table::{Align, Table};
use super::{Blank, Format, Marks, Sheet};
use crate::layout::{Columns, Drafter, Legend, Line, Names, Page, Span, Style, prose};
use crate::proof::{By, Forest, NodeId};
use crate::search::Trace;
use crate::syntax::Phrase;
use crate::term::Term;

/// Of a longer chain of rules, only the ends are named.
const MOST_RULES: usize = 6;
/// The room that a worksheet leaves for a configuration.
pub(super) const BLANK_LENGTH: usize = 40;

/// The nodes from the root of a step to its redex.
pub(super) fn chain(forest: &Forest, step: NodeId) -> Vec<NodeId> {
    let head = |node: NodeId| forest.terms.head(forest.judgement(node));
    // A step may hand over to another judgement, as a command's does to an expression's.
    let mut chain = vec![step];
    for index in forest.path_to(step, forest.redex(step).0).unwrap_or_default() {
        chain.push(forest.premises(chain[chain.len() - 1])[index]);
    }
    while let Some(&inner) =
        forest.premises(chain[chain.len() - 1]).iter().find(|&&it| head(it) == head(step))
    {
        chain.push(inner);
    }
    chain
}

/// The names of the rules on the [`chain`] of `step`.
pub(super) fn rules_of(drafter: &Drafter, step: NodeId, ascii: bool) -> Line {
    let mut chain = chain(drafter.forest, step);
    let is_cut = chain.len() > MOST_RULES;
    if is_cut {
        chain.drain(2..chain.len() - 2);
    }
    let mut names: Vec<Span> = chain.into_iter().filter_map(|node| drafter.rule(node)).collect();
    if is_cut {
        names.insert(names.len() / 2, Span::new(Style::Symbol, if ascii { "..." } else { "…" }));
    }
    let comma = || [Span::new(Style::Symbol, ","), Span { depth: 1, ..Span::space() }];
    names.into_iter().flat_map(|name| comma().into_iter().chain([name])).skip(2).collect()
}

/// The label of `step`, which is empty if it has none.
pub(super) fn label_of(drafter: &Drafter, step: NodeId) -> Line {
    drafter.forest.label(step).map(|label| drafter.line(&label)).unwrap_or_default()
}

impl Sheet {
    /// An arrow with `label` on it.
    pub(super) fn arrow(&self, label: Line) -> Line {
        let sign =
            |ascii, drawn| vec![Span::new(Style::Symbol, if self.options.ascii { ascii } else { drawn })];
        if label.is_empty() {
            sign("->", "→")
        } else {
            [sign("--", "—"), label, sign("-->", "→")].concat()
        }
    }

    /// `line` followed by `rules` in brackets, which go on a line of their own before `line` is broken.
    pub(super) fn by_rules(mut line: Line, rules: Line) -> Line {
        if rules.is_empty() {
            return line;
        }
        line.iter_mut().for_each(|span| span.depth += 2);
        let bracket = |text| vec![Span::new(Style::Symbol, text)];
        [line, vec![Span::space(); 3], bracket("["), rules, bracket("]")].concat()
    }

    pub fn trace(&mut self, forest: &mut Forest, trace: &Trace, names: &Names) -> Result<()> {
        if self.format == Format::Dot {
            return self.path(forest, trace, names);
        }
        let (steps, most) = (&trace.steps, self.most());
        let mut selections = Vec::new();
        let mut left = most.checked_sub(steps.len());
        // A step's derivation would give the result of the step before it away.
        let steps_only = self.options.steps_only || self.options.blank.contains(&Blank::Results);
        for &step in steps.iter().filter(|_| !steps_only) {
            let Some(room) = left else { break };
            let selection = self.select(forest, step, room + 1);
            left = (room + 1).checked_sub(selection.count()).filter(|_| selection.overflow.is_none());
            selections.push(selection);
        }
        let is_excerpt = left.is_none();
        if is_excerpt {
            self.overflow(
                self.most(),
                "steps and nodes",
                "try `--steps-only`, `--depth N`, or fewer steps with `--limit N`",
            )?;
            selections.clear();
        }
        let skipped = if steps.len() > most { EXCERPT..steps.len() - 1 } else { 0..0 };
        let numbers = (0..=steps.len()).filter(|&row| row == 0 || !skipped.contains(&(row - 1)));
        let rows: Vec<(usize, Term)> = numbers.map(|row| (row, trace.configuration(forest, row))).collect();
        let mut drafter = self.drafter(forest, Some(names));
        let mut lines = self.rows(&drafter, trace, &rows);
        let after_table = self.blocks.len();
        for (index, (&step, selection)) in steps.iter().zip(&selections).enumerate() {
            if drafter.forest.by(step) != By::Stated {
                self.cite(drafter.forest, selection);
                self.paragraph(&format!("Step {}:", index + 1));
                lines.push(self.draft(&drafter.draft(selection, &Marks::default())));
            }
        }
        // The names are explained beside the table, which is read first.
        let derivations = self.blocks.split_off(after_table);
        self.footnotes(&drafter, lines.iter(), !skipped.is_empty())?;
        self.blocks.extend(derivations);
        if !skipped.is_empty() {
            self.paragraph(&format!(
                "This trace has {} steps, too many to print: the first {EXCERPT} and the last are shown. \
                 `derivo FILE` browses them all.",
                steps.len()
            ));
        } else if is_excerpt {
            self.paragraph(
                "The derivations of these steps are too large to print: `--depth N` shows their roots.",
            );
        }
        Ok(())
    }

    /// Adds the table of the configurations `rows`, each with its number, and gives its cells.
    fn rows(&mut self, drafter: &Drafter, trace: &Trace, rows: &[(usize, Term)]) -> Vec<Line> {
        let (forest, legend, is_blank) = (&*drafter.forest, drafter.legend(), drafter.hides(Blank::Results));
        let subject = forest.form(trace.start).subject;
        let mut columns = Columns::default();
        let step_to = |row: usize| row.checked_sub(1).map(|last| trace.steps[last]);
        // The columns of a worksheet would tell which locations are made.
        rows[..if is_blank { 1 } else { rows.len() }]
            .iter()
            .for_each(|row| columns.take_in(&legend, row.1, step_to(row.0)));
        let characters = self.page.width / if self.format.is_text() { 1 } else { Page::COLUMN };
        let columns = columns.within(characters / 3);
        let term = |legend: Legend, term: Term| legend.line(&Phrase::default().term(term));
        let headings = [prose("#"), legend.noun(trace.start, subject)].into_iter();
        let mut cells: Vec<Vec<Line>> = vec![
            headings
                .chain(columns.iter().map(|column| column.heading.clone()))
                .chain([prose("rule")])
                .collect(),
        ];
        for &(row, configuration) in rows {
            let redex = trace.steps.get(row).filter(|_| !is_blank).map(|&next| forest.redex_path(next));
            let program = forest.terminal(configuration).unwrap_or(forest.terms.arg(configuration, subject));
            let state =
                columns.iter().map(|column| match column.content(&legend, configuration, step_to(row)) {
                    _ if is_blank && row > 0 => vec![Span::blank(column.width.max(4))],
                    None | Some(Term::ABSENT) => Line::new(),
                    Some(content) => {
                        legend.within(content, column.width).unwrap_or_else(|| term(legend, content))
                    }
                });
            let program = match is_blank && row > 0 {
                true => vec![Span::blank(BLANK_LENGTH.min(characters / 2))],
                false => term(Legend { mark: redex.as_deref(), ..legend }, program),
            };
            let rule = step_to(row).and_then(|step| drafter.rule(forest.redex(step).0));
            cells.push(
                [prose(&row.to_string()), program]
                    .into_iter()
                    .chain(state)
                    .chain([Line::from_iter(rule)])
                    .collect(),
            );
        }
        let gap = self.page.gap * 2 / 3;
        let state =
            columns.iter().map(|column| (gap, if column.key.is_some() { Align::Right } else { Align::Left }));
        let aligns: Vec<_> = [(0, Align::Right), (gap, Align::Body)]
            .into_iter()
            .chain(state)
            .chain([(gap, Align::Left)])
            .collect();
        self.blocks
            .push(Block::Table(Table { has_headings: true, ..Table::new(&self.page, &aligns, &cells) }));
        cells.concat()
    }

    /// The trace as a graph with one path.
    fn path(&mut self, forest: &mut Forest, trace: &Trace, names: &Names) -> Result<()> {
        if trace.steps.len() > self.most() {
            self.overflow(self.most(), "steps", "take fewer with `--limit N`")?;
        }
        let ascii = self.options.ascii;
        let phrases = std::iter::once(forest.configuration(trace.start));
        let phrases: Vec<_> = phrases.chain(trace.steps.iter().map(|&step| forest.target(step))).collect();
        let mut drafter = self.drafter(forest, Some(names));
        drafter.spells_out_stores = true;
        let mut lines: Vec<Line> = phrases.iter().map(|phrase| drafter.line(phrase)).collect();
        if drafter.hides(Blank::Results) {
            lines[1..].fill(vec![Span::blank(BLANK_LENGTH)]);
        }
        let first = self.network.states.len();
        self.network.states.extend(lines.iter().map(|line| (line.clone(), None)));
        let edge = |(index, &step)| Edge {
            from: first + index,
            to: first + index + 1,
            label: label_of(&drafter, step),
            rules: rules_of(&drafter, step, ascii),
        };
        self.network.edges.extend(trace.steps.iter().enumerate().map(edge));
        lines.extend(trace.steps.iter().map(|&step| label_of(&drafter, step)));
        self.footnotes(&drafter, lines.iter(), false)
    }
}
