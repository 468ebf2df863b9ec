//! Writing a derivation, a trace, a graph or a rule sheet out. Nothing here knows the terminal.
//!
//! What is to be read becomes the blocks of a [`Sheet`], fitted to the format's page, and one file for
//! each format writes those blocks.

mod assumptions;
mod calculation;
mod data;
mod dot;
mod equivalence;
mod format;
mod graph;
mod html;
mod json;
mod latex;
mod limit;
mod network;
mod outline;
mod paper;
mod pdf;
mod png;
mod reviewed;
mod rules;
mod script;
mod sheet;
mod subject;
mod summary;
mod svg;
mod table;
mod tex;
mod text;
mod theorem;
mod trace;
mod typst;

use std::io::Write;

use anyhow::Result;

pub(crate) use crate::layout::{Blank, Marks};

use crate::proof::write_roots;
use crate::theory::Comparison;
pub(crate) use format::{Format, Options, Paper};
pub(crate) use limit::{TooLarge, limited};
pub(crate) use reviewed::write_proof;
pub(crate) use sheet::Sheet;
pub(crate) use subject::Subject;

/// Writes nothing if `subject` is [`TooLarge`] for `format`.
pub(crate) fn write(
    mut subject: Subject,
    format: Format,
    options: &Options,
    out: &mut dyn Write,
) -> Result<()> {
    if let Subject::Run(run) = &mut subject {
        match format {
            Format::Summary | Format::Json => {}
            Format::Proof => run.check_up_to(usize::MAX),
            _ => run.check_up_to(sheet::MOST_AS_TEXT),
        }
    }
    match (format, &mut subject) {
        (Format::Summary, _) => return summary::write(&subject, out),
        (Format::Json, _) => return json::write(subject, out),
        (Format::Proof, Subject::Run(run)) => {
            // A step that could not be taken follows those that could, with its open goals.
            let failed = run.root.filter(|_| run.trace.is_some());
            return write_roots(
                &run.forest,
                &[run.roots(), failed.as_slice()].concat(),
                options.file.as_deref(),
                out,
            );
        }
        (Format::Proof, Subject::Tree { forest, root, .. }) => {
            return write_roots(forest, &[*root], options.file.as_deref(), out);
        }
        (Format::Proof, Subject::Comparison(Comparison { difference: Some(difference), .. })) => {
            // The steps of a proof file must chain, so it holds one run.
            let run = &difference.runs[difference.side];
            return write_roots(&run.forest, run.roots(), options.file.as_deref(), out);
        }
        _ => {}
    }
    let mut sheet = Sheet::new(format, options)?;
    add(&mut sheet, &mut subject)?;
    if options.solution && !options.blank.is_empty() {
        sheet.page_break();
        sheet.heading("Solution");
        sheet.options.blank.clear();
        sheet.options.depth = options.depth.filter(|_| !options.blank.contains(&Blank::Subtrees));
        add(&mut sheet, &mut subject)?;
    }
    sheet.write(out)
}

fn add(sheet: &mut Sheet, subject: &mut Subject) -> Result<()> {
    match subject {
        Subject::Run(run) => {
            sheet.run(run)?;
            if run.status.exit_code() == 0 {
                sheet.assumptions(&run.forest, run.roots());
            }
            Ok(())
        }
        Subject::Tree { forest, root, marks, names } => {
            sheet.subtree(forest, *root, marks, names)?;
            if marks.is_empty() {
                sheet.assumptions(forest, &[*root]);
            }
            Ok(())
        }
        Subject::Graph(run, graph) => sheet.graph(run, graph),
        Subject::Calculation(calculation) => {
            sheet.calculation(calculation);
            Ok(())
        }
        Subject::Comparison(comparison) => sheet.comparison(comparison),
        Subject::Theorem(theorem, picked) => sheet.theorem(theorem, picked),
        Subject::Rules(system, picked) => {
            sheet.rules(system, picked);
            Ok(())
        }
    }
}

impl Sheet {
    pub fn write(&self, out: &mut dyn Write) -> Result<()> {
        match self.format {
            Format::Outline => text::write(self, outline::draw, out),
            Format::Latex | Format::Bussproofs | Format::Mathpartir => latex::write(self, out),
            Format::Typst => typst::write(self, out),
            Format::Pdf => pdf::write(self, out),
            Format::Png => png::write(self, out),
            Format::Svg => svg::write(self, out),
            Format::Html => html::write(self, out),
            Format::Dot => dot::write(self, out),
            _ => text::write(self, text::draw, out),
        }
    }
}
