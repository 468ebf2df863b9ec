//! LaTeX for ebproof, bussproofs and mathpartir.

use std::fmt::Write as _;
use std::io::Write;

use anyhow::Result;

use super::sheet::{Block, Row};
use super::{Format, Sheet, tex};
use crate::layout::{Figure, Line, Span, prose};

const MACROS: &str = include_str!("assets/macros.tex");
/// bussproofs has a command for each number of premises, up to five.
pub(super) const BUSSPROOFS: [&str; 5] = ["Unary", "Binary", "Trinary", "Quaternary", "Quinary"];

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
            if node.rows.len() > 1 || node.label.is_none() {
                let mut codes = above.into_iter();
                let mut stacked = Vec::new();
                let is_tall = node.premises().map(|id| &figure.nodes[id]).any(|premise| {
                    premise.label.is_some() || !premise.rows.is_empty() || premise.text.len() > 1
                });
                for row in &node.rows {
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
            let line = |line: &String| {
                format!("\\dvRow{{0em}}{{}}{{\\texttt{{\\strut {}}}}}", tex::text(line).replace(' ', "~"))
            };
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
        Block::Table(table) => {
            let width = sheet.head_width(table) as f32 / 100.0;
            let row = |(head, line): (&[Span], &Line)| {
                format!("\\dvRow{{{width}em}}{{{}}}{{{}}}", tex::math(head), tex::math(line))
            };
            // A page ends between rows, unless one is very long.
            let lines = |one: &Row| {
                let glue = if one.body.len() < 10 { "\\nopagebreak\n" } else { "\n" };
                one.lines().map(row).collect::<Vec<_>>().join(glue)
            };
            table.iter().map(lines).collect::<Vec<_>>().join("\n")
        }
        Block::PageBreak => "\\clearpage".into(),
    }
}

pub(super) fn write(sheet: &Sheet, out: &mut dyn Write) -> Result<()> {
    let (package, setup) = match sheet.format {
        Format::Bussproofs => {
            ("bussproofs", r"\def\defaultHypSeparation{\hskip1.2em}\def\ScoreOverhang{1pt}")
        }
        Format::Mathpartir => ("mathpartir", r"\mprset{sep=1.5em}"),
        _ => ("ebproof", r"\ebproofset{label separation=.3em}"),
    };
    let packages = format!("\\usepackage{{amsmath,amssymb,graphicx}}\\usepackage{{{package}}}");
    if sheet.options.standalone {
        writeln!(
            out,
            "\\documentclass[a4paper]{{article}}\n\\usepackage[margin=2cm]{{geometry}}\n{packages}"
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
