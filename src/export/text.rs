//! `-f tree`: inference trees in text, and the blocks that `-f outline` has in common with it.

use std::io::Write;

use anyhow::Result;

use super::sheet::Block;
use super::{Options, Sheet};
use crate::layout::{self, Figure, Line, Span, Style, prose};

/// Draws figures side by side, as lines.
type Draw = fn(&Sheet, &[Figure]) -> Vec<Line>;

pub(super) fn draw(sheet: &Sheet, figures: &[Figure]) -> Vec<Line> {
    layout::draw(&sheet.page, figures, sheet.options.ascii)
}

/// The colours of the UI, from the terminal's own palette.
fn color(style: Style, is_light: bool) -> Option<&'static str> {
    let [on_dark, on_light] = match style {
        Style::Keyword => ["1", "1"],
        Style::Rule => ["36", "34"],
        Style::Abbreviation => ["95", "35"],
        Style::Fault => ["1;91", "1;31"],
        Style::Open => ["1;95", "1;35"],
        _ => return None,
    };
    Some(if is_light { on_light } else { on_dark })
}

fn paint(line: &[Span], options: &Options) -> String {
    let piece = |span: &Span| {
        let codes =
            Vec::from_iter(color(span.style, options.is_light).into_iter().chain(span.marked.then_some("4")));
        match options.color && !codes.is_empty() {
            true => format!("\x1b[{}m{}\x1b[0m", codes.join(";"), span.text),
            false => span.text.clone(),
        }
    };
    line.iter().map(piece).collect()
}

fn lines(sheet: &Sheet, block: &Block, draw: Draw) -> Vec<Line> {
    let page = &sheet.page;
    match block {
        Block::Heading(text) => {
            let mut lines = page.wrap(&prose(text), page.width, 0);
            let width = lines.iter().map(|line| page.measure(line)).max().unwrap_or(0);
            let stroke = if sheet.options.ascii { "=" } else { "═" };
            lines.push(vec![Span::new(Style::Symbol, &stroke.repeat(width))]);
            lines
        }
        Block::Paragraph(lines) => lines.clone(),
        Block::Code(lines) => lines.iter().map(|line| vec![Span::new(Style::Prose, line)]).collect(),
        Block::Tree(part) => {
            let name = part.name.iter().map(|(_, name)| vec![name.clone(), Span::new(Style::Symbol, ":")]);
            name.chain(draw(sheet, std::slice::from_ref(&part.figure))).collect()
        }
        Block::Rules(figures) => draw(sheet, figures),
        Block::Table(table) => {
            let line = |cells: Vec<&[Span]>| {
                let mut line = Line::new();
                for (column, cell) in table.columns.iter().zip(cells) {
                    line.push(Span::spaces(
                        column.start(page.measure(cell)).saturating_sub(page.measure(&line)),
                    ));
                    line.extend_from_slice(cell);
                }
                line
            };
            table.rows.iter().flat_map(|row| row.lines()).map(line).collect()
        }
        Block::Graph(_) | Block::PageBreak => Vec::new(),
    }
}

impl Sheet {
    /// Its blocks as `-f tree` has them, for a screen to draw.
    pub fn lines(&self) -> Vec<Line> {
        self.blocks.iter().flat_map(|block| lines(self, block, draw)).collect()
    }
}

pub(super) fn write(sheet: &Sheet, draw: Draw, out: &mut dyn Write) -> Result<()> {
    let mut previous: Option<&Block> = None;
    for block in &sheet.blocks {
        // A table follows the words that lead to it.
        if previous.is_some() && !matches!((previous, block), (Some(Block::Paragraph(_)), Block::Table(_))) {
            writeln!(out)?;
        }
        for line in lines(sheet, block, draw) {
            writeln!(out, "{}", paint(&line, &sheet.options).trim_end())?;
        }
        previous = Some(block);
    }
    Ok(())
}
