//! Typst, with the few functions that it needs written at the top.

use std::io::Write;

use anyhow::Result;

use super::script::{self, Level};
use super::sheet::Block;
use super::table::Column;
use super::{Paper, Sheet};
use crate::layout::{Figure, Line, Page, Span, Style, prose};

const MACROS: &str = include_str!("assets/macros.typ");
/// Fonts that come with Typst. Every line is as tall as the next, whatever is on it.
const SETTINGS: &str = "#set text(font: (\"New Computer Modern\", \"New Computer Modern Math\"), \
                        top-edge: 0.8em, bottom-edge: -0.3em)\n#set par(leading: 0.2em, justify: false)";

fn escape(out: &mut String, text: &str) {
    for c in text.chars() {
        // After a call, some characters would continue it.
        if "\\#$*_`<>@[]~/-+=.\"'".contains(c) || "(;".contains(c) && out.ends_with([']', ')']) {
            out.push('\\');
        }
        out.push(c);
    }
}

fn string(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}

fn call(out: &mut String, function: &str, text: &str) {
    *out += &format!("#{function}[");
    escape(out, text);
    out.push(']');
}

fn span(out: &mut String, span: &Span) {
    for (level, run) in script::of(span) {
        match (level, span.style) {
            (Level::Lower, _) => call(out, "low", &run),
            (Level::Upper, _) => call(out, "high", &run),
            (_, Style::Keyword) => *out += &format!("#kw({})", string(&run)),
            (_, Style::Meta | Style::Abbreviation)
                if !run.starts_with(|c| matches!(c, 'Α'..='Ω' | '𝒟' | '′')) =>
            {
                call(out, "id", &run);
            }
            (_, Style::Name) => call(out, "id", &run),
            (_, Style::Rule) => call(out, "rule", &run),
            (_, Style::Fault) => call(out, "fault", &run.replace('✗', "×")),
            (_, Style::Blank) => *out += &format!("#blank({}em)", run.len() as f32 / 2.0),
            (_, Style::Symbol) => escape(out, &run.replace('-', "−").replace('*', "∗")),
            _ => escape(out, &run),
        }
    }
}

fn markup(line: &[Span], space: char) -> String {
    let mut out = String::new();
    for spans in line.chunk_by(|a, b| a.marked == b.marked) {
        out += if spans[0].marked { "#redex[" } else { "" };
        for one in spans {
            if one.style == Style::Space { out.push(space) } else { span(&mut out, one) }
        }
        out += if spans[0].marked { "]" } else { "" };
    }
    out
}

/// Lines that stay as they were broken. An empty one keeps its height.
fn content(lines: &[Line]) -> String {
    let line = |line: &Line| if line.is_empty() { "~".into() } else { markup(line, '~') };
    format!("[{}]", lines.iter().map(line).collect::<Vec<_>>().join(" \\ "))
}

fn em(length: usize) -> f32 {
    length as f32 / 100.0
}

/// Each text and bar at the place that the layout gave it, in ems.
fn figure(figure: &Figure, page: &Page) -> String {
    let (width, height) = figure.size(page);
    let mut out = format!("derivation({}, {},\n", em(width), em(height));
    for (node, (shape, (x, y))) in figure.nodes.iter().zip(figure.place(page)) {
        let across = |(start, end): (usize, usize)| format!("{}, {}", em(x + start), em(x + end));
        let bar = |label: &Line| format!("bar: ({}), by: [{}], ", across(shape.bar), markup(label, '~'));
        let (bar, top) = (node.label.as_ref().map(bar).unwrap_or_default(), em(y + shape.text_top));
        out += &format!("  step({}, {top}, {bar}{}),\n", across(shape.text), content(&node.text));
    }
    out + ")"
}

fn block(sheet: &Sheet, block: &Block) -> String {
    let figure = |one: &Figure| figure(one, &sheet.page);
    let shown = |body: String| {
        if sheet.options.no_fit { format!("#shown({body})") } else { format!("#shown(fit({body}))") }
    };
    match block {
        Block::Heading(text) => format!("#heading(level: 2)[{}]", markup(&prose(text), ' ')),
        Block::Paragraph(lines) => lines.iter().map(|line| markup(line, ' ')).collect::<Vec<_>>().join(" "),
        Block::Code(lines) => format!("#raw(block: true, {})", string(&lines.join("\n"))),
        Block::Tree(part) => shown(match &part.name {
            Some((_, name)) => {
                format!("named([{}], {})", markup(std::slice::from_ref(name), '~'), figure(&part.figure))
            }
            None => figure(&part.figure),
        }),
        Block::Rules(figures) => {
            let figures: Vec<String> = figures.iter().map(figure).collect();
            shown(format!(
                "grid(columns: {}, gutter: 3em, align: bottom, {})",
                figures.len(),
                figures.join(", ")
            ))
        }
        Block::Table(table) => {
            let cell = |(column, cell): (&Column, &[Span])| {
                let side = if column.is_right { "right" } else { "left" };
                format!("cell({}em, {}em, {side}, [{}])", em(column.gap), em(column.width), markup(cell, '~'))
            };
            let line = |cells: Vec<&[Span]>| {
                format!("#row({})", Vec::from_iter(table.columns.iter().zip(cells).map(cell)).join(", "))
            };
            let mut rows: Vec<String> =
                table.rows.iter().map(|row| Vec::from_iter(row.lines().map(line)).join("\n")).collect();
            if table.has_headings {
                rows.insert(1, format!("#ruled({}em)", em(table.width())));
            }
            rows.join("\n")
        }
        Block::Graph(_) => String::new(),
        Block::PageBreak => "#pagebreak(weak: true)".into(),
    }
}

pub(super) fn write(sheet: &Sheet, out: &mut dyn Write) -> Result<()> {
    if sheet.options.standalone {
        let paper = if sheet.options.paper == Paper::Letter { "us-letter" } else { "a4" };
        writeln!(out, "#set page(paper: \"{paper}\", margin: 2cm, numbering: \"1\")\n#set text(size: 10pt)")?;
    }
    // The brackets keep names and settings from the document around a fragment.
    writeln!(out, "#[\n{SETTINGS}\n\n{MACROS}")?;
    for (index, one) in sheet.blocks.iter().enumerate() {
        let text = block(sheet, one);
        if sheet.leads_on(index) {
            writeln!(out, "#block(sticky: true, below: 0.4em)[{text}]\n")?;
        } else {
            writeln!(out, "{text}\n")?;
        }
    }
    Ok(writeln!(out, "]")?)
}
