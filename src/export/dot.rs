//! Graphviz: a tree with its root at the bottom, or a graph of configurations.

use std::io::Write;

use anyhow::Result;

use super::Sheet;
use super::network::{Edge, Network};
use super::sheet::Block;
use crate::layout::{Figure, Part, Span, Style, is_assumed, plain};
use crate::system::Status;

/// Lines set flush left. Each is a string of its own, as Graphviz limits the length of one.
fn label(lines: impl IntoIterator<Item = String>) -> String {
    let escape = |text: &[char]| {
        String::from_iter(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
    };
    let quoted = |line: String| {
        let pieces: Vec<String> = Vec::from_iter(line.chars()).chunks(1000).map(escape).collect();
        format!("\"{}\\l\"", pieces.join("\" + \""))
    };
    lines.into_iter().map(quoted).collect::<Vec<_>>().join(" + ")
}

fn wrapped(sheet: &Sheet, line: &[Span]) -> Vec<String> {
    sheet.page.wrap(line, sheet.page.width, 2).iter().map(|line| plain(line)).collect()
}

/// A box for each inference, with its rule and side conditions over its conclusion. A shared
/// subderivation is one box with several edges.
fn tree(
    sheet: &Sheet,
    block: usize,
    figure: &Figure,
    part: Option<usize>,
    out: &mut dyn Write,
) -> Result<()> {
    let name = |id: usize| match part.filter(|_| id + 1 == figure.nodes.len()) {
        Some(number) => format!("part{number}"),
        None => format!("n{block}_{id}"),
    };
    let is_assumption = |id: usize| figure.nodes[id].text.last().is_some_and(|line| is_assumed(line));
    let is_box = |id: usize| {
        figure.nodes[id].label.is_some() || !figure.nodes[id].rows.is_empty() || is_assumption(id)
    };
    let shared = |id: usize| figure.nodes[id].cited(&figure.nodes);
    for (id, node) in figure.nodes.iter().enumerate().filter(|&(id, _)| is_box(id) && shared(id).is_none()) {
        let mut lines: Vec<String> = node.label.iter().map(|label| format!("[{}]", plain(label))).collect();
        for premise in node.premises() {
            match shared(premise) {
                Some(number) => writeln!(out, "  {} -> part{number};", name(id))?,
                None if is_box(premise) => writeln!(out, "  {} -> {};", name(id), name(premise))?,
                None => lines.extend(wrapped(sheet, &figure.nodes[premise].text.concat())),
            }
        }
        lines.extend(wrapped(sheet, &node.text.concat()));
        let look =
            match node.label.iter().flatten().map(|span| span.style).rfind(|&style| style != Style::Space) {
                Some(Style::Fault) => ", color=red, penwidth=2",
                Some(Style::Open) => ", style=dashed",
                _ if is_assumption(id) => ", shape=plaintext",
                _ => "",
            };
        writeln!(out, "  {} [label={}{look}];", name(id), label(lines))?;
    }
    Ok(())
}

pub(super) fn write(sheet: &Sheet, out: &mut dyn Write) -> Result<()> {
    let Network { states, edges } = &sheet.network;
    writeln!(out, "digraph derivo {{\n  node [shape=box];")?;
    if states.is_empty() {
        writeln!(out, "  rankdir=BT; ordering=out; edge [dir=back];")?;
    }
    for (index, (line, status)) in states.iter().enumerate() {
        let look = match status {
            Some(Status::Ok | Status::Raised) => ", peripheries=2",
            Some(Status::Limit) => ", style=dashed",
            Some(_) => ", color=red, penwidth=2, xlabel=stuck",
            None => "",
        };
        writeln!(out, "  s{index} [label={}{look}];", label(wrapped(sheet, line)))?;
    }
    for edge @ Edge { from, to, .. } in edges {
        writeln!(out, "  s{from} -> s{to} [label={}];", label([format!(" {}", plain(&edge.caption()))]))?;
    }
    let mut caption = Vec::new();
    for (index, block) in sheet.blocks.iter().enumerate() {
        match block {
            Block::Heading(text) => caption.push(text.clone()),
            Block::Paragraph(lines) => caption.extend(lines.iter().map(|line| plain(line))),
            Block::Code(lines) => caption.extend(lines.iter().cloned()),
            Block::Table(table) => {
                let cells = |line: Vec<&[Span]>| line.into_iter().map(plain).collect::<Vec<_>>().join(" ");
                caption.extend(table.rows.iter().flat_map(|row| row.lines()).map(cells));
            }
            Block::Tree(Part { name, figure }) => {
                tree(sheet, index, figure, name.as_ref().map(|name| name.0), out)?
            }
            Block::Rules(figures) => {
                for (column, figure) in figures.iter().enumerate() {
                    tree(sheet, index + column * sheet.blocks.len(), figure, None, out)?;
                }
            }
            Block::Graph(_) | Block::PageBreak => {}
        }
    }
    if !caption.is_empty() {
        writeln!(out, "  label={}; labelloc=b; labeljust=l;", label(caption))?;
    }
    Ok(writeln!(out, "}}")?)
}
