//! Figures as lines of text, for a terminal's page.

use super::{Figure, Line, Page, Span, Style};

/// Draws `figures` side by side. The bar of a step that is not proved is dotted.
pub(crate) fn draw(page: &Page, figures: &[Figure], ascii: bool) -> Vec<Line> {
    let height = figures.iter().map(|figure| figure.size(page).1).max().unwrap_or(0);
    let mut rows: Vec<Vec<(usize, Line)>> = vec![Vec::new(); height];
    let mut left = 0;
    for figure in figures {
        let (width, own_height) = figure.size(page);
        for (node, (shape, (x, y))) in figure.nodes.iter().zip(figure.place(page)) {
            let (x, top) = (left + x, height - own_height + y + shape.text_top);
            for (index, line) in node.text.iter().enumerate() {
                rows[top + index].push((x + shape.text.0, line.clone()));
            }
            if let Some(label) = &node.label {
                let is_unproved = label.iter().any(|span| matches!(span.style, Style::Fault | Style::Open));
                let stroke = [["─", "┄"], ["-", "."]][usize::from(ascii)][usize::from(is_unproved)];
                let bar = Span::new(Style::Symbol, &stroke.repeat(shape.bar.1 - shape.bar.0));
                rows[top - 1].push((x + shape.bar.0, [&[bar, Span::space()], &label[..]].concat()));
            }
        }
        left += width + 2 * page.gap;
    }
    let join = |mut pieces: Vec<(usize, Line)>| {
        pieces.sort_by_key(|&(x, _)| x);
        let (mut row, mut used) = (Line::new(), 0);
        for (x, line) in pieces {
            row.push(Span::spaces(x.saturating_sub(used)));
            used = x + page.measure(&line);
            row.extend(line);
        }
        row
    };
    rows.into_iter().map(join).collect()
}
