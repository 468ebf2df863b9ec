//! The strips of a sheet's blocks.

use super::{Font, Ink, Strip};
use crate::export::Sheet;
use crate::export::sheet::Block;
use crate::export::table::Table;
use crate::layout::{Figure, Line, Page, Span, Style, plain, prose};

const HEADING_SIZE: f32 = 1.2;
const CODE_SIZE: f32 = 0.85;
const AROUND_TREES: f32 = 170.0;
const BETWEEN_BLOCKS: f32 = 70.0;
/// A page ends within a row of a table only if that has more lines.
const UNBROKEN_LINES: usize = 10;

/// Figures side by side from `left`, with their conclusions level.
fn figures(figures: &[Figure], mut left: usize, page: &Page) -> Strip {
    // The name of an axiom reaches above its bar.
    let overshoot = (page.line_height - page.bar_height) / 2;
    let bottom = overshoot + figures.iter().map(|figure| figure.size(page).1).max().unwrap_or(0);
    let mut strip = Strip { height: bottom as f32, is_centred: true, ..Strip::default() };
    let point = |x: usize, y: usize| (x as f32, y as f32);
    for figure in figures {
        let (width, height) = figure.size(page);
        for (node, (shape, (x, y))) in figure.nodes.iter().zip(figure.place(page)) {
            let (x, top) = (left + x, bottom - height + y + shape.text_top);
            if let Some(label) = &node.label {
                let y = top - page.bar_height / 2;
                strip.rule(point(x + shape.bar.0, y), point(x + shape.bar.1, y), Ink::Black);
                strip.line(label, point(x + shape.bar.1 + page.label_gap, y - page.line_height / 2));
            }
            for (index, line) in node.text.iter().enumerate() {
                strip.line(line, point(x + shape.text.0, top + index * page.line_height));
            }
        }
        strip.width = strip.width.max((left + width) as f32);
        left += width + 2 * page.gap;
    }
    strip
}

fn table(table: &Table, page: &Page) -> Vec<Strip> {
    let (mut strips, width) = (Vec::new(), table.width() as f32);
    for (index, row) in table.rows.iter().enumerate() {
        let (lines, is_heading) = (Vec::from_iter(row.lines()), table.has_headings && index == 0);
        for (at, cells) in lines.iter().enumerate() {
            let mut strip = Strip { width, height: page.line_height as f32, ..Strip::default() };
            for (column, cell) in table.columns.iter().zip(cells) {
                strip.line(cell, (column.start(page.measure(cell)) as f32, 0.0));
            }
            let is_last = at + 1 == lines.len();
            strip.keeps_with_next = is_heading || !is_last && lines.len() < UNBROKEN_LINES;
            strip.space_above = if at == 0 { 15.0 } else { 0.0 };
            if is_heading && is_last {
                strip.height += 15.0;
                strip.rule((0.0, strip.height - 5.0), (width, strip.height - 5.0), Ink::Black);
            }
            strips.push(strip);
        }
    }
    strips
}

fn block(block: &Block, page: &Page) -> Vec<Strip> {
    let line = |line: &Line| {
        let mut strip = Strip { height: page.line_height as f32, ..Strip::default() };
        strip.line(line, (0.0, 0.0));
        strip
    };
    match block {
        Block::Heading(text) => {
            // Bold letters of that size are nearly half as wide again.
            let lines = page.wrap(&prose(text), page.width / 3 * 2, 0).into_iter();
            lines
                .map(|line| Strip {
                    keeps_with_next: true,
                    ..Strip::plain(&plain(&line), Font::Bold, HEADING_SIZE)
                })
                .collect()
        }
        Block::Paragraph(lines) => lines.iter().map(line).collect(),
        Block::Code(lines) => lines.iter().map(|line| Strip::plain(line, Font::Mono, CODE_SIZE)).collect(),
        Block::Tree(part) => {
            let name = part
                .name
                .iter()
                .flat_map(|(_, name)| [name.clone(), Span::space(), Span::new(Style::Symbol, "=")]);
            let name: Line = name.collect();
            let left = if name.is_empty() { 0 } else { page.measure(&name) + 2 * Page::COLUMN };
            let mut strip = figures(std::slice::from_ref(&part.figure), left, page);
            strip.line(&name, (0.0, strip.height - page.line_height as f32));
            vec![strip]
        }
        Block::Rules(all) => vec![figures(all, 0, page)],
        Block::Table(rows) => table(rows, page),
        Block::Graph(strips) => strips.clone(),
        Block::PageBreak => vec![Strip { starts_page: true, ..Strip::default() }],
    }
}

pub(in crate::export) fn strips(sheet: &Sheet) -> Vec<Strip> {
    let is_figure = |block: &Block| matches!(block, Block::Tree(_) | Block::Rules(_) | Block::Graph(_));
    let mut all: Vec<Strip> = Vec::new();
    for (index, one) in sheet.blocks.iter().enumerate() {
        let mut strips = block(one, &sheet.page);
        let space_above = match (index.checked_sub(1).map(|before| &sheet.blocks[before]), one) {
            (_, Block::Heading(_)) => AROUND_TREES,
            (Some(Block::Paragraph(_)), Block::Table(_)) => 15.0,
            (Some(before), _) if is_figure(before) => AROUND_TREES,
            _ => BETWEEN_BLOCKS,
        };
        strips.first_mut().into_iter().for_each(|first| first.space_above = space_above);
        strips.last_mut().into_iter().for_each(|last| last.keeps_with_next |= sheet.leads_on(index));
        all.extend(strips);
    }
    all
}
