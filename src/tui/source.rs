//! The program's text, with one subterm marked.

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::{Theme, pane};
use crate::syntax::{self, Diagnostic, Source};

/// At most `height` lines that show `span`. They start at `start` if that leaves it in view.
pub(super) fn lines(
    source: &Source,
    start: usize,
    span: Option<syntax::Span>,
    style: Style,
    (width, height): (usize, usize),
) -> Vec<Line<'static>> {
    let (text, span) = (&*source.text, span.unwrap_or(start..start));
    let (first, last) = (source.boundary(span.start), source.boundary(span.end.max(span.start)));
    // Only this much is looked at, however long the program or its lines are.
    let reach = 4 * width * height;
    let near = source.boundary(first.saturating_sub(reach));
    let from = source.boundary(start).clamp(near, first);
    let from = text[near..from].rfind('\n').map_or(near, |at| near + at + 1);
    let (mut rows, mut marked, mut at) = (Vec::new(), 0..0, from);
    for line in text[from..source.boundary(first + reach)].trim_end().split('\n') {
        let end = at + line.len();
        let indented = at + line.len() - line.trim_start().len();
        let (left, right) = (first.clamp(indented, end), last.clamp(indented, end));
        let piece = |range: syntax::Span, style| Span::styled(text[range].replace('\t', "  "), style);
        let pieces =
            vec![piece(at..left, Style::new()), piece(left..right, style), piece(right..end, Style::new())];
        for row in pane::wrap(Line::from(pieces), width, (indented - at).min(width / 4) + 2) {
            if row.iter().any(|piece| piece.style == style && !piece.content.is_empty()) {
                marked = if marked.is_empty() { rows.len() } else { marked.start }..rows.len() + 1;
            }
            rows.push(row);
        }
        at = end + 1;
    }
    let top = (marked.end + height / 3).saturating_sub(height).min(marked.start);
    let top = top.min(rows.len().saturating_sub(height));
    rows.into_iter().skip(top).take(height).collect()
}

/// An error; and if it has a place, the source there with the fault underlined, and the advice.
pub(super) fn error(error: &anyhow::Error, width: usize, theme: &Theme) -> Vec<Line<'static>> {
    let Some(diagnostic) = error.downcast_ref::<Diagnostic>() else {
        return pane::prose(&format!("{error:#}"), theme.bad, width);
    };
    let mut lines = pane::prose(&format!("{}: {}", diagnostic.place(), diagnostic.message), theme.bad, width);
    // An error at the end of the text has nothing of its own to underline.
    let (source, span) = (&diagnostic.source, diagnostic.span.clone());
    let before = source.text[..source.boundary(span.start)].trim_end().len();
    let is_blank = source.text.get(span.clone()).is_none_or(|text| text.trim().is_empty());
    let span = if is_blank { before.saturating_sub(1)..before } else { span };
    lines.push(Line::default());
    lines.extend(self::lines(source, 0, Some(span), theme.bad.underlined(), (width, 9)));
    lines.push(Line::default());
    lines.extend(
        diagnostic.help.iter().flat_map(|help| pane::prose(&format!("help: {help}"), theme.accent, width)),
    );
    lines
}
