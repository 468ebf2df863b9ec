//! One page that needs no other file. A click folds a subtree, and names link to what they stand for.

use std::io::Write;

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::script::{self, Level};
use super::sheet::Block;
use super::svg::escape;
use super::table::{Row, Table};
use super::{Sheet, svg};
use crate::layout::{Figure, Line, Span, Style};

const CSS: &str = include_str!("assets/page.css");
const SCRIPT: &str = include_str!("assets/page.js");

fn class(span: &Span) -> &'static str {
    match span.style {
        Style::Keyword => "keyword",
        Style::Meta | Style::Abbreviation if span.text.starts_with(|c| matches!(c, 'Α'..='Ω' | '𝒟')) => {
            ""
        }
        Style::Name | Style::Meta | Style::Abbreviation => "name",
        Style::Rule => "rule",
        Style::Fault => "fault",
        Style::Open => "open",
        _ => "",
    }
}

/// The name that a row of a legend defines.
fn defined(row: &Row) -> Option<&Span> {
    row.0.first()?.first()?.first().filter(|span| span.style == Style::Abbreviation)
}

struct Writer<'a> {
    sheet: &'a Sheet,
    /// The blocks that define each name. Each tree has a legend of its own, which follows it, but for a trace's.
    legends: FxHashMap<&'a str, Vec<usize>>,
    block: usize,
}

impl Writer<'_> {
    fn span(&self, span: &Span) -> String {
        if span.style == Style::Blank {
            return format!(
                r#"<span class="blank" style="width:{}em"></span>"#,
                span.text.len() as f32 / 2.0
            );
        }
        let run = |(level, run): (Level, String)| match (level, class(span)) {
            (Level::Lower, _) => format!("<sub>{}</sub>", escape(&run)),
            (Level::Upper, _) => format!("<sup>{}</sup>", escape(&run)),
            (_, "") => escape(&run),
            (_, class) => format!(r#"<span class="{class}">{}</span>"#, escape(&run)),
        };
        let text: String = script::of(span).into_iter().map(run).collect();
        let link = match span.style {
            Style::Rule => {
                let index = self.sheet.schemas.iter().position(|(name, _)| *name == span.text);
                index.map(|index| format!(r##"class="to-rule" href="#rule-{index}""##))
            }
            Style::Abbreviation => {
                let block = self
                    .legends
                    .get(&*span.text)
                    .and_then(|all| all.iter().find(|&&at| at >= self.block).or(all.last()));
                block.map(|block| format!(r##"class="to-term" href="#name-{block}-{}""##, escape(&span.text)))
            }
            _ => None,
        };
        link.map_or(text.clone(), |link| format!("<a {link}>{text}</a>"))
    }

    fn line(&self, line: &[Span]) -> String {
        let piece = |spans: &[Span]| {
            let text: String = spans.iter().map(|span| self.span(span)).collect();
            if spans[0].marked { format!("<u>{text}</u>") } else { text }
        };
        line.chunk_by(|a, b| a.marked == b.marked).map(piece).collect()
    }

    fn lines(&self, lines: &[Line], separator: &str) -> String {
        lines.iter().map(|line| self.line(line)).collect::<Vec<_>>().join(separator)
    }

    fn figure(&self, figure: &Figure) -> String {
        let mut done: Vec<String> = Vec::new();
        for node in &figure.nodes {
            let mut html = String::from(r#"<div class="node"><div class="above">"#);
            for row in &node.rows {
                let premises: String = row.iter().map(|&id| std::mem::take(&mut done[id])).collect();
                html += &format!(r#"<div class="row">{premises}</div>"#);
            }
            html += "</div>";
            if let Some(label) = &node.label {
                html += if node.rows.is_empty() {
                    r#"<div class="bar"></div>"#
                } else {
                    r#"<button class="bar" aria-label="Premises" aria-expanded="true"></button>"#
                };
                html += &format!(r#"<div class="label">{}</div>"#, self.line(label));
            }
            let mut lines = node.text.clone();
            let link = node.part.and_then(|part| {
                Some(format!(r##"<a href="#part-{part}">{}</a>"##, self.span(&lines.last_mut()?.pop()?)))
            });
            let text = self.lines(&lines, "<br>") + &link.unwrap_or_default();
            done.push(html + &format!(r#"<div class="text">{text}</div></div>"#));
        }
        done.pop().unwrap_or_default()
    }

    fn figures(&self, attributes: &str, caption: &str, figures: &[Figure]) -> String {
        let figures: String = figures.iter().map(|figure| self.figure(figure)).collect();
        format!("<figure{attributes}><div>{caption}{figures}</div></figure>")
    }

    fn table(&self, table: &Table) -> String {
        let row = |(index, row): (usize, &Row)| {
            let id = defined(row).map(|name| format!(r#" id="name-{}-{}""#, self.block, escape(&name.text)));
            let tag = if table.has_headings && index == 0 { "th" } else { "td" };
            let cells = table.columns.iter().zip(&row.0).map(|(column, cell)| {
                let (side, gap) = (if column.is_right { "right" } else { "left" }, column.gap as f32 / 100.0);
                format!(
                    r#"<{tag} style="text-align:{side};padding-left:{gap}em">{}</{tag}>"#,
                    self.lines(cell, "<br>")
                )
            });
            format!("<tr{}>{}</tr>\n", id.unwrap_or_default(), String::from_iter(cells))
        };
        format!("<table>\n{}</table>", table.rows.iter().enumerate().map(row).collect::<String>())
    }

    fn block(&self, block: &Block) -> String {
        match block {
            Block::Heading(text) => format!("<h2>{}</h2>", escape(text)),
            Block::Paragraph(lines) => format!("<p>{}</p>", self.lines(lines, " ")),
            Block::Code(lines) => format!("<pre>{}</pre>", escape(&lines.join("\n"))),
            Block::Tree(part) => {
                let (id, caption) = part.name.as_ref().map_or_else(Default::default, |(number, name)| {
                    (
                        format!(r#" id="part-{number}""#),
                        format!(r#"<span class="part">{} =</span>"#, self.span(name)),
                    )
                });
                self.figures(&id, &caption, std::slice::from_ref(&part.figure))
            }
            Block::Rules(figures) => self.figures("", "", figures),
            Block::Table(table) => self.table(table),
            Block::Graph(strips) => format!("<figure><div>{}</div></figure>", svg::element(strips, false)),
            Block::PageBreak => "<hr>".into(),
        }
    }
}

pub(super) fn write(sheet: &Sheet, out: &mut dyn Write) -> Result<()> {
    let mut writer = Writer { sheet, legends: FxHashMap::default(), block: 0 };
    for (index, block) in sheet.blocks.iter().enumerate() {
        if let Block::Table(table) = block {
            table
                .rows
                .iter()
                .filter_map(defined)
                .for_each(|name| writer.legends.entry(&name.text).or_default().push(index));
        }
    }
    let title = escape(sheet.title());
    writeln!(out, "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">")?;
    writeln!(out, r#"<meta name="viewport" content="width=device-width"><title>{title}</title>"#)?;
    writeln!(out, "<style>\n{CSS}</style></head><body>")?;
    if !sheet.schemas.is_empty() {
        writeln!(
            out,
            r#"<p class="help">Click a judgement to fold it. Point at a name to see what it stands for.</p>"#
        )?;
    }
    for (index, block) in sheet.blocks.iter().enumerate() {
        writer.block = index;
        writeln!(out, "{}", writer.block(block))?;
    }
    if !sheet.schemas.is_empty() {
        writeln!(out, r#"<h2>Rules used</h2><div class="rules">"#)?;
        for (index, (_, cases)) in sheet.schemas.iter().enumerate() {
            let cases: String = cases.chunks(1).map(|case| writer.figures("", "", case)).collect();
            writeln!(out, r#"<div id="rule-{index}">{cases}</div>"#)?;
        }
        writeln!(out, "</div>")?;
    }
    Ok(writeln!(out, "<div id=\"tip\" hidden></div><script>\n{SCRIPT}</script></body></html>")?)
}
