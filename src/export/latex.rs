//! LaTeX for ebproof, bussproofs and mathpartir.

use std::fmt::Write as _;
use std::io::Write;

use anyhow::Result;

use super::sheet::Block;
use super::table::{Column, Row, Table};
use super::{Format, Paper, Sheet, TooLarge, tex};
use crate::layout::{Figure, Line, Span, prose};

const MACROS: &str = include_str!("assets/macros.tex");
/// bussproofs has a command for each number of premises, up to five.
const BUSSPROOFS: [&str; 5] = ["Unary", "Binary", "Trinary", "Quaternary", "Quinary"];

/// TeX has no length over 16,384 points. This leaves room for a larger font than 10 points.
const LONGEST: usize = 120_000;

/// Joins the rows of an array. The braces keep `\\` from taking a `[` or a `*` as its argument.
fn rows(command: &str, rows: &[String]) -> String {
    match rows {
        [only] => only.clone(),
        _ => format!("\\{command}{{{}}}", rows.join(" \\\\{}\n  ")),
    }
}

fn lines(lines: &[Line]) -> String {
    rows("dvLines", &lines.iter().map(|line| tex::math(line)).collect::<Vec<_>>())
}

/// A subtree as a formula, or as the package's commands.
enum Code {
    Formula(String),
    Inference(String),
}

struct Writer {
    format: Format,
    /// Trees that are set in boxes beforehand, as the packages cannot all be nested.
    saved: String,
    boxes: usize,
}

impl Writer {
    /// A whole tree, in text mode.
    fn whole(&self, code: Code) -> String {
        match (code, self.format) {
            (Code::Formula(formula), _) | (Code::Inference(formula), Format::Mathpartir) => {
                format!("${formula}$")
            }
            (Code::Inference(commands), Format::Bussproofs) => format!("%\n{commands}\\DisplayProof"),
            (Code::Inference(commands), _) => {
                format!("%\n\\begin{{prooftree}}\n{commands}\\end{{prooftree}}")
            }
        }
    }

    fn formula(&mut self, code: Code) -> String {
        if let Code::Formula(formula) = code {
            return formula;
        }
        self.boxes += 1;
        let _ = writeln!(self.saved, "\\dvSave{{{}}}{{{}}}%", self.boxes, self.whole(code));
        format!("\\dvUse{{{}}}", self.boxes)
    }

    fn inference(&self, premises: Vec<Code>, label: &str, conclusion: &str) -> String {
        let count = premises.len();
        let premises = premises.into_iter().map(|code| match (code, self.format) {
            (Code::Inference(commands), _) => commands,
            (Code::Formula(formula), Format::Mathpartir) => format!("{{{formula}}}"),
            (Code::Formula(formula), Format::Bussproofs) => format!("\\AxiomC{{${formula}$}}\n"),
            (Code::Formula(formula), _) => format!("\\hypo{{{formula}}}\n"),
        });
        let separator = if self.format == Format::Mathpartir { " \\\\\n" } else { "" };
        let above = premises.reduce(|all, next| all + separator + &next);
        match self.format {
            Format::Mathpartir => {
                let above = above.unwrap_or_else(|| " ".into());
                format!("\\inferrule*[right={{$~{label}$}}]{{{above}}}\n{{{{{conclusion}}}}}")
            }
            Format::Bussproofs => {
                let arity = BUSSPROOFS[count.max(1) - 1];
                above.unwrap_or_else(|| "\\AxiomC{}\n".into())
                    + &format!("\\RightLabel{{${label}$}}\\{arity}InfC{{${conclusion}$}}\n")
            }
            _ => above.unwrap_or_default() + &format!("\\infer{{{count}}}[{{${label}$}}]{{{conclusion}}}\n"),
        }
    }

    fn figure(&mut self, figure: &Figure) -> Code {
        let mut stack: Vec<Code> = Vec::new();
        for node in &figure.nodes {
            let mut above = stack.split_off(stack.len() - node.premises().count());
            let conclusion = lines(&node.text);
            let is_crowded = self.format == Format::Bussproofs && above.len() > BUSSPROOFS.len();
            if node.rows.len() > 1 || node.label.is_none() || is_crowded {
                let mut codes = above.into_iter();
                let mut stacked = Vec::new();
                for row in &node.rows {
                    let is_tall = row.iter().any(|&id| figure.nodes[id].text.len() > 1);
                    let row: Vec<String> =
                        codes.by_ref().take(row.len()).map(|code| self.formula(code)).collect();
                    let row = row.join("\\hspace{1.5em}");
                    stacked.push(if is_tall && !stacked.is_empty() {
                        format!("\\dvApart{{{row}}}")
                    } else {
                        row
                    });
                }
                stacked.extend(node.label.is_none().then(|| conclusion.clone()));
                above = vec![Code::Formula(rows("dvStack", &stacked))];
            }
            match &node.label {
                Some(label) => {
                    stack.push(Code::Inference(self.inference(above, &tex::math(label), &conclusion)))
                }
                None => stack.extend(above),
            }
        }
        stack.pop().unwrap_or(Code::Formula(String::new()))
    }
}

fn table(table: &Table) -> String {
    let em = |length: usize| length as f32 / 100.0;
    let cell = |(column, cell): (&Column, &[Span])| {
        let side = if column.is_right { 'r' } else { 'l' };
        format!("\\dvCell{{{}em}}{{{}em}}{{{side}}}{{{}}}", em(column.gap), em(column.width), tex::math(cell))
    };
    let line = |cells: Vec<&[Span]>| {
        format!("\\dvCells{{{}}}", String::from_iter(table.columns.iter().zip(cells).map(cell)))
    };
    let row = |row: &Row| {
        let lines: Vec<String> = row.lines().map(line).collect();
        // A page ends between rows, unless one is very long.
        lines.join(if lines.len() < 10 { "\\nopagebreak\n" } else { "\n" })
    };
    let mut rows: Vec<String> = table.rows.iter().map(row).collect();
    if table.has_headings {
        rows.insert(1, format!("\\dvRuled{{{}em}}", em(table.width())));
    }
    rows.join("\n")
}

/// Refuses what TeX would stop at with "Dimension too large".
fn check_size(sheet: &Sheet) -> Result<()> {
    let size =
        |figure: &Figure| Some(figure.size(&sheet.page)).map_or(0, |(width, height)| width.max(height));
    let length = |block: &Block| match block {
        Block::Tree(part) => size(&part.figure),
        Block::Rules(figures) => figures.iter().map(size).sum(),
        Block::Table(table) => table.width(),
        _ => 0,
    };
    if sheet.blocks.iter().any(|block| length(block) > LONGEST) {
        let advice = "leave out `--no-fit` and `--width`, limit `--depth`, or try `-f svg`";
        return Err(
            TooLarge(format!("too large for TeX, which cannot measure over 5 metres: {advice}")).into()
        );
    }
    Ok(())
}

fn block(sheet: &Sheet, block: &Block) -> String {
    let mut writer = Writer { format: sheet.format, saved: String::new(), boxes: 0 };
    let shown = |saved: &str, body: String| {
        let fit = if sheet.options.no_fit { "mbox" } else { "dvFit" };
        format!("{saved}\\dvShow{{\\{fit}{{{body}}}}}")
    };
    match block {
        Block::Heading(text) => format!("\\dvHeading{{{}}}", tex::sentence(&prose(text))),
        Block::Paragraph(lines) => {
            let lines: Vec<String> = lines.iter().map(|line| tex::sentence(line)).collect();
            format!("\\par\\smallskip\\noindent {}\\par", lines.join("\n"))
        }
        Block::Code(lines) => {
            let line =
                |line: &String| format!("\\dvCells{{\\texttt{{{}}}}}", tex::text(line).replace(' ', "~"));
            lines.iter().map(line).collect::<Vec<_>>().join("\n")
        }
        Block::Tree(part) => {
            let code = writer.figure(&part.figure);
            let body = match &part.name {
                Some((_, name)) => {
                    let name = tex::math(std::slice::from_ref(name));
                    format!("\\dvPart{{{name}}}{{{}}}", writer.whole(code))
                }
                None => writer.whole(code),
            };
            shown(&writer.saved, body)
        }
        Block::Rules(figures) => {
            let rule = |figure| {
                let code = writer.figure(figure);
                writer.formula(code)
            };
            let body = figures.iter().map(rule).collect::<Vec<_>>().join("\\hspace{3em}");
            shown(&writer.saved, format!("${body}$"))
        }
        Block::Table(rows) => table(rows),
        Block::Graph(_) => String::new(),
        Block::PageBreak => "\\clearpage".into(),
    }
}

pub(super) fn write(sheet: &Sheet, out: &mut dyn Write) -> Result<()> {
    check_size(sheet)?;
    let (package, setup) = match sheet.format {
        Format::Bussproofs => {
            ("bussproofs", r"\def\defaultHypSeparation{\hskip1.2em}\def\ScoreOverhang{1pt}")
        }
        Format::Mathpartir => ("mathpartir", r"\mprset{sep=1.5em}"),
        _ => ("ebproof", r"\ebproofset{label separation=.3em}"),
    };
    let packages = format!("\\usepackage{{amsmath,amssymb,graphicx}}\\usepackage{{{package}}}");
    if sheet.options.standalone {
        let paper = if sheet.options.paper == Paper::Letter { "letter" } else { "a4" };
        writeln!(
            out,
            "\\documentclass[{paper}paper]{{article}}\n\\usepackage[margin=2cm]{{geometry}}\n{packages}"
        )?;
        writeln!(out, "{MACROS}\\begin{{document}}")?;
    } else {
        write!(out, "% The preamble needs: {packages}\n{MACROS}")?;
    }
    writeln!(out, "\\begingroup\\raggedright\\thinmuskip=0mu\\medmuskip=0mu\\thickmuskip=0mu\\relax{setup}")?;
    for (index, one) in sheet.blocks.iter().enumerate() {
        writeln!(out, "{}", block(sheet, one))?;
        if sheet.leads_on(index) {
            writeln!(out, "\\nopagebreak")?;
        }
    }
    writeln!(out, "\\par\\endgroup")?;
    if sheet.options.standalone {
        writeln!(out, "\\end{{document}}")?;
    }
    Ok(())
}
