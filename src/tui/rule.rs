//! A rule as on the rule sheet, and what its metavariables stand for.

use ratatui::text::{Line, Span};

use super::pen::Pen;
use crate::layout::Schema;
use crate::system::RuleId;
use crate::term::Term;

const GAP: &str = "   ";

/// Puts `items` side by side, on as few lines as `width` allows.
fn flow(items: impl IntoIterator<Item = Line<'static>>, width: usize) -> Vec<Line<'static>> {
    let mut rows: Vec<Line> = Vec::new();
    for item in items {
        match rows.last_mut().filter(|row| row.width() + GAP.len() + item.width() <= width) {
            Some(row) => row.extend([Span::raw(GAP)].into_iter().chain(item)),
            None => rows.push(item),
        }
    }
    rows
}

/// Premises and side conditions over a bar, the name beside it, and the conclusion below.
pub(super) fn schema(pen: Pen, rule: RuleId, width: usize) -> Vec<Line<'static>> {
    let (pen, system) = (Pen { legend: None, mark: None, ..pen }, &pen.forest.system);
    let schema = Schema::new(system, rule);
    let name = Span::styled(format!(" {}", system.rule(rule).name), pen.theme.accent);
    let above = schema.premises.iter().chain(&schema.conditions);
    let room = width.saturating_sub(name.width());
    let mut lines = flow(above.flat_map(|phrase| pen.wrapped(phrase, width, 3)), room);
    let bar_at = lines.len();
    lines.extend(pen.wrapped(&schema.conclusion, width, 3));
    let bar = lines.iter().map(Line::width).max().unwrap_or(0).min(room);
    for line in &mut lines {
        line.spans.insert(0, Span::raw(" ".repeat(bar.saturating_sub(line.width()) / 2)));
    }
    lines.insert(bar_at, Line::from(vec![Span::raw(pen.theme.bar(bar)), name]));
    lines
}

/// `e₁ = x + 1` for each metavariable of an instance.
pub(super) fn bindings(pen: Pen, bindings: &[(Term, Term)], width: usize) -> Vec<Line<'static>> {
    let binding = |&(meta, term): &(Term, Term)| {
        let name = pen.term(meta, width).to_string();
        let mut line =
            Line::from(vec![Span::styled(name, pen.theme.accent), Span::styled(" = ", pen.theme.muted)]);
        match pen.name(term) {
            Some(name) => line.push_span(Span::styled(name, pen.theme.notice)),
            None => line.extend(pen.term(term, width.saturating_sub(line.width()))),
        }
        line
    };
    flow(bindings.iter().map(binding), width)
}
