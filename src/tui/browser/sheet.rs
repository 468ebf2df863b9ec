//! The rule sheet.

use std::sync::Arc;

use ratatui::Frame;
use ratatui::layout::{Margin, Rect};
use ratatui::text::{Line, Span};

use super::query::Query;
use crate::proof::Forest;
use crate::syntax::printable;
use crate::system::{RuleId, System};
use crate::tui::page::Page;
use crate::tui::renderer::Renderer;
use crate::tui::{Theme, pane, rule};

const GAP: usize = 5;

pub(super) struct Sheet {
    forest: Forest,
    pub page: Page,
    /// Only rules that match are listed.
    filter: Option<Query>,
    /// The rule to mark and scroll to.
    wanted: Option<RuleId>,
    /// The lines, and the width that they are for.
    laid_out: Option<(usize, Vec<Line<'static>>)>,
}

/// Sets rules side by side with their bars level. Each is its lines, and the index of its bar.
fn band(rules: &[(Vec<Line<'static>>, usize)]) -> Vec<Line<'static>> {
    let bar = rules.iter().map(|(_, bar)| *bar).max().unwrap_or(0);
    let (mut rows, mut left): (Vec<Line>, _) = (Vec::new(), 0);
    for (lines, own) in rules {
        rows.resize(rows.len().max(bar - own + lines.len()), Line::default());
        for (row, line) in rows[bar - own..].iter_mut().zip(lines) {
            row.push_span(" ".repeat(left - row.width()));
            row.extend(line.iter().cloned());
        }
        left += width_of(lines) + GAP;
    }
    rows.push(Line::default());
    rows
}

fn width_of(lines: &[Line]) -> usize {
    lines.iter().map(Line::width).max().unwrap_or(0)
}

impl Sheet {
    pub fn new(system: Arc<System>) -> Self {
        Sheet {
            forest: Forest::new(system),
            page: Page::default(),
            filter: None,
            wanted: None,
            laid_out: None,
        }
    }

    pub fn turn_to(&mut self, rule: RuleId) {
        (self.filter, self.wanted, self.laid_out) = (None, Some(rule), None);
    }

    pub fn search(&mut self, text: &str) {
        self.filter = (!text.trim().is_empty()).then(|| Query::new(&self.forest.system, text));
        (self.wanted, self.laid_out, self.page.top) = (None, None, 0);
    }

    pub fn is_filtered(&self) -> bool {
        self.filter.is_some()
    }

    fn lay_out(&mut self, width: usize, theme: &Theme) -> Vec<Line<'static>> {
        let (system, renderer) = (&self.forest.system, Renderer::new(&self.forest, theme));
        let mut lines = pane::prose(&system.title, theme.muted, width);
        lines.push(Line::default());
        let mut count = 0;
        for (index, judgement) in system.judgements.iter().enumerate() {
            let (mut row, mut used, mut is_headed) = (Vec::new(), 0, false);
            for id in system.sheet(index) {
                let mut schema = rule::schema(renderer, id, width);
                if self
                    .filter
                    .as_ref()
                    .is_some_and(|query| !schema.iter().any(|line| query.is_in(&line.to_string())))
                {
                    continue;
                }
                if !std::mem::replace(&mut is_headed, true) {
                    let mut heading = Line::from(Span::styled(
                        format!("{}   ", printable(&judgement.name)),
                        theme.accent.bold(),
                    ));
                    heading.extend(renderer.term(judgement.form, width));
                    lines.extend([heading, Line::default()]);
                }
                if used + width_of(&schema) > width && !row.is_empty() {
                    lines.extend(band(&std::mem::take(&mut row)));
                    used = 0;
                }
                let is_bar = |line: &Line| {
                    line.spans.last().is_some_and(|span| {
                        span.style == theme.accent && span.content.trim() == &*system.rule(id).name
                    })
                };
                let bar = schema.iter().position(is_bar).unwrap_or(0);
                if self.wanted == Some(id) {
                    schema[bar].spans.last_mut().into_iter().for_each(|name| name.style = theme.cursor);
                    self.page.top = lines.len().saturating_sub(4);
                }
                (used, count) = (used + width_of(&schema) + GAP, count + 1);
                row.push((schema, bar));
            }
            lines.extend(is_headed.then(|| band(&row)).into_iter().flatten());
        }
        lines.extend((count == 0).then(|| Line::from("No rule matches")));
        lines
    }

    pub fn draw(&mut self, frame: &mut Frame, area: Rect, theme: &Theme) {
        let area = area.inner(Margin::new(1, 0));
        let width = usize::from(area.width);
        let lines = match self.laid_out.take() {
            Some((old, lines)) if old == width => lines,
            _ => self.lay_out(width, theme),
        };
        self.page.draw(frame, area, &lines, theme);
        self.laid_out = Some((width, lines));
    }
}
