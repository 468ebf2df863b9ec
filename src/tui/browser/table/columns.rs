//! Drawing the columns of a trace beside its terms.

use ratatui::text::{Line, Span};

use crate::layout::{Column, plain};
use crate::proof::NodeId;
use crate::term::Term;
use crate::tui::pane;
use crate::tui::renderer::Renderer;

/// Numbers line up at the right, and stores at the left.
fn aligned(column: &Column, line: Line<'static>) -> Line<'static> {
    let (left, right) = if column.key.is_some() { (Line::default(), line) } else { (line, Line::default()) };
    pane::justified(left, right, column.width)
}

pub(super) fn heading(column: &Column, renderer: Renderer) -> Line<'static> {
    let heading = Span::styled(plain(&column.heading), renderer.theme.muted);
    aligned(column, pane::cut(heading.into(), column.width, renderer.theme))
}

/// What `configuration` has in `column` after `step`, marked if `before` has something else.
pub(super) fn cell(
    column: &Column,
    renderer: Renderer,
    configuration: Term,
    step: Option<NodeId>,
    before: Term,
) -> Line<'static> {
    let Some(term) = column.content(&renderer.legend, configuration, step) else {
        return aligned(column, Line::default());
    };
    let written = renderer.legend.within(term, column.width);
    let mut line = written.map_or_else(|| renderer.term(term, column.width), |line| renderer.styled(&line));
    if !column.is_label && column.content(&renderer.legend, before, None) != Some(term) {
        line.spans.iter_mut().for_each(|span| span.style = renderer.theme.marked);
    }
    aligned(column, line)
}
