//! Writing a derivation, a trace, a graph or a rule sheet out. Nothing here knows the terminal.
//!
//! What is to be read becomes the blocks of a [`Sheet`], fitted to the format's page, and one file for
//! each format writes those blocks.

mod assumptions;
mod calculation;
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
mod summary;
mod svg;
mod table;
mod tex;
mod text;
mod theorem;
mod trace;
mod typst;

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;

use crate::layout::Names;
pub(crate) use crate::layout::{Blank, Marks};

use crate::proof::{Forest, NodeId, write_roots};
use crate::search::{Graph, Run};
use crate::system::{RuleId, System};
use crate::theory::{Calculation, Comparison, Theorem};
pub(crate) use format::{Format, Paper};
pub(crate) use limit::{TooLarge, limited};
pub(crate) use reviewed::write_proof;
pub(crate) use sheet::Sheet;

#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    /// Only `tree`, `outline` and `dot` use this.
    pub ascii: bool,
    pub color: bool,
    /// The colours are for a light background.
    pub is_light: bool,
    /// A whole LaTeX or Typst document, rather than a fragment.
    pub standalone: bool,
    /// Name nothing, break nothing and cut nothing.
    pub no_fit: bool,
    /// A trace without each step's derivation.
    pub steps_only: bool,
    /// Trees without their side conditions.
    pub no_conditions: bool,
    pub working: bool,
    pub paper: Paper,
    /// In columns. On paper a column is half an em.
    pub width: Option<usize>,
    /// How many levels above the root are shown.
    pub depth: Option<usize>,
    pub blank: Vec<Blank>,
    /// Follow a worksheet with its solution.
    pub solution: bool,
    /// Where the output goes, as a proof file names a rule file relative to itself.
    pub file: Option<PathBuf>,
}

pub(crate) enum Subject<'a> {
    /// Its tree or its trace.
    Run(&'a mut Run),
    Tree {
        forest: &'a mut Forest,
        root: NodeId,
        marks: &'a Marks,
        /// Those of the whole derivation, of which this may be a part.
        names: &'a Names,
    },
    Graph(&'a mut Run, &'a Graph),
    Calculation(&'a Calculation),
    Comparison(&'a mut Comparison),
    /// The cases of the rules that are picked, or with none, all.
    Theorem(&'a Theorem, &'a [RuleId]),
    /// Those that are picked, or with none, the whole sheet.
    Rules(&'a Arc<System>, &'a [RuleId]),
}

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
