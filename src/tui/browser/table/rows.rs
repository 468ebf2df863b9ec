//! The text of a trace's rows.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::columns;
use crate::layout::{Column, Columns, plain};
use crate::proof::NodeId;
use crate::search::Run;
use crate::syntax::{Phrase, printable};
use crate::tui::browser::stepper::Stepper;
use crate::tui::browser::{details, step};
use crate::tui::pane;
use crate::tui::renderer::Renderer;

const GAP: usize = Columns::GAP;
/// At a choice, at most this many of the possible steps are listed.
const OPTIONS: usize = 4;
/// A narrower table has no column of rules.
const RULES_FROM: usize = 50;

pub(super) struct Rows<'a> {
    run: &'a Run,
    stepper: &'a Stepper,
    renderer: Renderer<'a>,
    columns: Vec<Column>,
    digits: usize,
    term_width: usize,
    area: Rect,
    divergence: Option<usize>,
}

impl<'a> Rows<'a> {
    pub fn new(
        run: &'a Run,
        stepper: &'a Stepper,
        renderer: Renderer<'a>,
        columns: &Columns,
        rule_width: usize,
        divergence: Option<usize>,
        area: Rect,
    ) -> Self {
        let (width, digits) = (usize::from(area.width), run.roots().len().to_string().len());
        let rule_width = if width < RULES_FROM { 0 } else { GAP + rule_width.min(width / 4) };
        let room = width.saturating_sub(2 + digits + GAP + rule_width);
        let columns = columns.within(room * 2 / 5);
        let term_width = room.saturating_sub(columns.iter().map(|column| column.width + GAP).sum()).max(1);
        Rows { run, stepper, renderer, columns, digits, term_width, area, divergence }
    }

    fn indent(&self) -> usize {
        2 + self.digits + GAP
    }

    /// `line`, which ends in the column of terms, and then the columns after it.
    fn continued(
        &self,
        line: Line<'static>,
        cells: impl Iterator<Item = Line<'static>>,
        rule: Option<Line<'static>>,
    ) -> Line<'static> {
        let mut line = pane::justified(line, Line::default(), self.indent() + self.term_width);
        let rest = cells.chain(rule.filter(|_| usize::from(self.area.width) >= RULES_FROM));
        line.extend(rest.flat_map(|cell| std::iter::once(Span::raw(" ".repeat(GAP))).chain(cell)));
        line
    }

    pub fn headings(&self) -> Line<'static> {
        let muted = |text: String| Line::from(Span::styled(text, self.renderer.theme.muted));
        let start = self.stepper.row(self.run, 0).map(|(start, _)| {
            plain(&self.renderer.legend.noun(start, self.renderer.forest.form(start).subject))
        });
        let line = muted(format!("  {:>2$}  {}", "#", start.unwrap_or_default(), self.digits));
        self.continued(
            line,
            self.columns.iter().map(|column| columns::heading(column, self.renderer)),
            Some(muted("rule".into())),
        )
    }

    /// The lines of `row`, in which what differs from the row `previous` is marked.
    pub fn row(&self, row: usize, previous: usize) -> Vec<Line<'static>> {
        let Rows { run, stepper, renderer: renderer @ Renderer { forest, theme, .. }, .. } = *self;
        let is_current = row == stepper.at + 1;
        let pointer = if is_current { theme.glyph("▸", ">") } else { " " };
        let Some((configuration, step)) = stepper.row(run, row) else {
            let mut line = Line::from(Span::styled(format!("{pointer:<0$}", self.indent()), theme.accent));
            line.extend(details::ending(run, theme));
            return vec![line];
        };
        let term = forest
            .terminal(configuration)
            .unwrap_or(forest.terms.arg(configuration, forest.form(configuration).subject));
        let height = usize::from(self.area.height).saturating_sub(1);
        let most = if is_current || row == stepper.at { height / 2 } else { height / 3 }.max(1);
        let mut lines = match stepper.next(run, row) {
            Some(next) => renderer.around(term, &forest.redex_path(next), self.term_width, most),
            None => renderer.lines(&Phrase::default().term(term), self.term_width, most),
        };
        lines[1..].iter_mut().for_each(|line| line.spans.insert(0, Span::raw(" ".repeat(self.indent()))));
        let number = Span::styled(
            format!("{pointer} {row:>0$}", self.digits),
            if is_current { theme.cursor } else { theme.muted },
        );
        let sign = if self.divergence == Some(row) { theme.glyph("≠ ", "! ") } else { "  " };
        lines[0].spans.splice(0..0, [number, Span::styled(sign, theme.bad)]);
        let before = stepper.row(run, previous).map_or(configuration, |(before, _)| before);
        let rule = step.map(|step| {
            Span::styled(
                printable(step::rule(forest, step)),
                if is_current { theme.cursor } else { theme.accent },
            )
        });
        let cells =
            self.columns.iter().map(|column| columns::cell(column, renderer, configuration, step, before));
        lines[0] = self.continued(std::mem::take(&mut lines[0]), cells, rule.map(Line::from));
        if is_current && stepper.has_choice() {
            lines.splice(0..0, self.options(OPTIONS.min(height.saturating_sub(2 * lines.len())).max(1)));
        }
        lines
    }

    /// The steps that are possible, each as its redex, or its label and target, and its rules.
    fn options(&self, most: usize) -> Vec<Line<'static>> {
        let Rows { stepper, renderer: renderer @ Renderer { forest, theme, .. }, .. } = *self;
        let option = |(index, &option): (usize, &NodeId)| {
            let style = if index == stepper.shown { theme.cursor } else { theme.muted };
            let mut line = Line::from(vec![
                Span::raw(" ".repeat(self.indent() + GAP)),
                Span::styled(format!("{}.", index + 1), style),
                Span::raw(" "),
            ]);
            // Labelled steps often share a redex, and are told apart by where they lead.
            let arrow = step::arrow(renderer, option, usize::from(self.area.width) / 4);
            let redex = match arrow {
                Some(_) => forest.reduct(option),
                None => forest.terms.at(forest.subject(option), &forest.redex_path(option)),
            };
            line.extend(arrow.into_iter().flatten());
            line.extend(
                redex.into_iter().flat_map(|redex| renderer.term(redex, usize::from(self.area.width) / 2)),
            );
            line.push_span("  ");
            line.extend(step::rules(forest, option, theme));
            line
        };
        let first = pane::top(stepper.shown, stepper.options.len(), most);
        stepper.options.iter().enumerate().skip(first).take(most).map(option).collect()
    }
}
