//! One picture, with the blocks below one another.
//!
//! A viewer's fonts are unknown, so each line is given the length that the layout allowed it.

use std::fmt::Write as _;
use std::io::Write;

use anyhow::Result;

use super::Sheet;
use super::html::{class, escape};
use super::script::{self, Level};
use super::sheet::Block;
use crate::layout::{Figure, Page, Span, Style};

/// In hundredths of an em, as all lengths here are.
const MARGIN: usize = 150;
const BETWEEN_BLOCKS: usize = 130;
const BASELINE: usize = 92;
const PIXELS_PER_EM: usize = 16;
const STYLE: &str = "text{font:100px 'Latin Modern Roman','Times New Roman',Times,serif;white-space:pre}\
    .keyword{font-family:'Latin Modern Sans',Arial,Helvetica,sans-serif}.name{font-style:italic}\
    .rule{font-size:88px;font-variant:small-caps}.fault,.open{fill:#b00020}.heading{font-weight:bold;font-size:120px}\
    .code{font-family:'Latin Modern Mono','Courier New',monospace}.blank{fill:none;stroke:#999;stroke-width:4}line{stroke:#000;stroke-width:5}";

struct Canvas<'a> {
    page: &'a Page,
    elements: String,
    width: usize,
}

impl Canvas<'_> {
    fn stroke(&mut self, (x1, x2): (usize, usize), y: usize) {
        let _ = writeln!(self.elements, r#"<line x1="{x1}" y1="{y}" x2="{x2}" y2="{y}"/>"#);
    }

    /// Draws `line` with its top left corner at `x` and `top`.
    fn line(&mut self, line: &[Span], mut x: usize, top: usize) {
        let y = top + BASELINE;
        for words in line.chunk_by(|a, b| a.style != Style::Blank && b.style != Style::Blank) {
            // Viewers differ on spaces at the ends of a text.
            let is_space = |span: &&Span| span.style == Style::Space;
            let (indent, rest) = words.split_at(words.iter().take_while(is_space).count());
            let inked = &rest[..rest.len() - rest.iter().rev().take_while(is_space).count()];
            let (left, length) = (x + self.page.measure(indent), self.page.measure(inked));
            match inked {
                [] => {}
                [Span { style: Style::Blank, .. }] => {
                    let _ = writeln!(
                        self.elements,
                        r#"<rect class="blank" x="{left}" y="{top}" width="{length}" height="120"/>"#
                    );
                }
                _ => {
                    let spans: String = inked.iter().map(tspan).collect();
                    let _ = writeln!(
                        self.elements,
                        r#"<text x="{left}" y="{y}" textLength="{length}" lengthAdjust="spacingAndGlyphs">{spans}</text>"#
                    );
                }
            }
            x += self.page.measure(words);
        }
        self.width = self.width.max(x);
    }

    /// Draws lines of one `class` downwards from `top`, and says where they end.
    fn verbatim(&mut self, class: &str, lines: &[String], mut top: usize) -> usize {
        for line in lines {
            let y = top + BASELINE;
            let _ = writeln!(self.elements, r#"<text class="{class}" y="{y}">{}</text>"#, escape(line));
            self.width = self.width.max(line.chars().count() * 70);
            top += self.page.line_height;
        }
        top
    }

    /// Draws figures side by side, and says where they end.
    fn figures(&mut self, figures: &[Figure], mut left: usize, top: usize) -> usize {
        let page = self.page;
        let bottom = top + figures.iter().map(|figure| figure.size(page).1).max().unwrap_or(0);
        for figure in figures {
            let (width, height) = figure.size(page);
            for (node, (shape, (x, y))) in figure.nodes.iter().zip(figure.place(page)) {
                let (x, top) = (left + x, bottom - height + y + shape.text_top);
                for (index, line) in node.text.iter().enumerate() {
                    self.line(line, x + shape.text.0, top + index * page.line_height);
                }
                if let Some(label) = &node.label {
                    let y = top - page.bar_height / 2;
                    self.stroke((x + shape.bar.0, x + shape.bar.1), y);
                    self.line(
                        label,
                        x + shape.bar.1 + page.label_gap,
                        y.saturating_sub(page.line_height / 2),
                    );
                }
            }
            left += width + 2 * page.gap;
        }
        bottom
    }
}

fn tspan(span: &Span) -> String {
    let run = |(level, run): (Level, String)| match (level, class(span)) {
        (Level::Base, "") => escape(&run),
        (Level::Base, class) => format!(r#"<tspan class="{class}">{}</tspan>"#, escape(&run)),
        (level, _) => {
            let shift = if level == Level::Lower { "-20" } else { "35" };
            format!(r#"<tspan baseline-shift="{shift}" font-size="70">{}</tspan>"#, escape(&run))
        }
    };
    script::of(span).into_iter().map(run).collect()
}

pub(super) fn write(sheet: &Sheet, out: &mut dyn Write) -> Result<()> {
    let page = &sheet.page;
    let (mut canvas, mut top) = (Canvas { page, elements: String::new(), width: 0 }, 0);
    for block in &sheet.blocks {
        top += if top > 0 { BETWEEN_BLOCKS } else { page.bar_height };
        let mut lines = Vec::new();
        match block {
            Block::Heading(text) => top = canvas.verbatim("heading", std::slice::from_ref(text), top),
            Block::Code(code) => top = canvas.verbatim("code", code, top),
            Block::Paragraph(text) => lines.extend(text.iter().map(|line| (&[][..], 0, line))),
            Block::Table(rows) => {
                let indent = sheet.head_width(rows) + page.label_gap;
                lines
                    .extend(rows.iter().flat_map(|row| row.lines()).map(|(head, line)| (head, indent, line)));
            }
            Block::Tree(part) => {
                let left = if part.name.is_some() { page.name_width } else { 0 };
                top = canvas.figures(std::slice::from_ref(&part.figure), left, top);
                if let Some((_, name)) = &part.name {
                    canvas.line(
                        &[name.clone(), Span::space(), Span::new(Style::Symbol, "=")],
                        0,
                        top - page.line_height,
                    );
                }
            }
            Block::Rules(figures) => top = canvas.figures(figures, 0, top),
            Block::PageBreak => {}
        }
        for (head, indent, line) in lines {
            canvas.line(head, indent.saturating_sub(page.label_gap + page.measure(head)), top);
            canvas.line(line, indent, top);
            top += page.line_height;
        }
    }
    let (width, height) = (canvas.width + 2 * MARGIN, top + 2 * MARGIN);
    let pixels = |length: usize| (length * PIXELS_PER_EM).div_ceil(100);
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{}" height="{}" viewBox="0 0 {width} {height}">"#,
        pixels(width),
        pixels(height)
    )?;
    writeln!(out, r##"<style>{STYLE}</style><rect width="100%" height="100%" fill="#fff"/>"##)?;
    Ok(writeln!(out, "<g transform=\"translate({MARGIN} {MARGIN})\">\n{}</g></svg>", canvas.elements)?)
}
