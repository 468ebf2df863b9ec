//! `grade`: the table of marks, and the folder with each student's tree.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::Args;
use rustc_hash::FxHashSet;

use super::progress::Progress;
use crate::cli::arguments::{Format, Given, Options};
use crate::cli::{files, input, output};
use crate::export::{self, limited, write_proof};
use crate::practice::atomic_file;
use crate::practice::grade::{self, Grader};
use crate::syntax::{Source, printable};

const SUMMARY: &str = "rules.csv";

#[derive(Args, Debug)]
pub(in crate::cli) struct Grade {
    /// The judgement that each file should derive; `?T` stands for whatever is right
    #[arg(long, value_name = "JUDGEMENT", allow_hyphen_values = true)]
    goal: String,
    #[command(flatten)]
    given: Given,
    /// Your own solution, to mark against in place of the one that search finds
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// Require a derivation for each step of a sequence
    #[arg(long)]
    derivations: bool,
    /// Also write there each tree with its mistakes marked, and the rules that the class got wrong
    #[arg(long, value_name = "FOLDER")]
    report: Option<PathBuf>,
    /// The extension of those trees, which picks their format
    #[arg(long, value_name = "EXTENSION", default_value = "html", requires = "report", value_parser = ["html", "pdf", "png", "svg", "tex", "typ", "txt"])]
    report_as: String,
    /// Start the CSV with a byte-order mark, without which Excel garbles accents
    #[arg(long)]
    excel: bool,
    /// The submissions: proof files, folders of them, or patterns such as `*.proof`

    #[arg(required = true)]
    files: Vec<PathBuf>,
}

/// A name for each submission's tree. Files of one name, in a folder for each student, go by their folders too.
fn tree_names(files: &[PathBuf]) -> Vec<String> {
    let name = |path: &Path| path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let is_unique = FxHashSet::from_iter(files.iter().map(|file| name(file))).len() == files.len();
    let mut taken = FxHashSet::default();
    let named = files.iter().map(|file| {
        let folder = file.parent().and_then(Path::file_name).filter(|_| !is_unique);
        let stem = folder.map_or(name(file), |folder| format!("{}-{}", folder.to_string_lossy(), name(file)));
        let mut spellings =
            std::iter::once(stem.clone()).chain((2..).map(|number| format!("{stem}-{number}")));
        spellings.find(|name| taken.insert(name.to_lowercase())).unwrap_or_default()
    });
    named.collect()
}

pub(super) fn run(arguments: &Grade, options: &Options) -> Result<u8> {
    let mark = if arguments.excel { "\u{feff}" } else { "" };
    let format = match output::format(options) {
        Format::Json => Format::Json,
        format if format == Format::Csv || options.format.is_none() => Format::Csv,
        format => bail!("marks cannot be written with `-f {}`: use `-f csv` or `-f json`", format.name()),
    };
    options.output.iter().try_for_each(|path| Format::for_file(path, Some(format)).map(drop))?;
    let (files, report) = (&files::expand(&arguments.files)?, arguments.report.as_deref());
    files.iter().chain(&arguments.model).try_for_each(|file| output::spare(file, options))?;
    let (goal, model) =
        (Source::new("<goal>", &arguments.goal), arguments.model.as_deref().map(input::read).transpose()?);
    let system = arguments.given.texts().apply(input::system(None, options)?)?;
    let mut grader = Grader::new(system, goal, model.as_ref(), input::budget(options))
        .map_err(|error| input::naming_the_default(error, options))?;
    grader.needs_derivations = arguments.derivations;
    if !grader.has_model() {
        output::say(
            "note: search cannot derive this goal, so each file is marked on its own; `--model FILE` gives your solution",
        );
    }
    if let Some(folder) = report {
        std::fs::create_dir_all(folder).with_context(|| format!("cannot write {}", folder.display()))?;
        let real = folder.canonicalize()?;
        if files.iter().any(|file| file.canonicalize().is_ok_and(|file| file.parent() == Some(&real))) {
            bail!("{} holds submissions: give `--report` a folder of its own", folder.display());
        }
    }
    let settings = export::Options { standalone: true, color: false, ..output::settings(options) };
    let (mut progress, mut rows) = (Progress::new("submissions marked", files.len()), Vec::new());
    for (file, name) in files.iter().zip(tree_names(files)) {
        progress.show(rows.len());
        let (row, reviewed) = grader.file(file);
        rows.push(row);
        let path = report.map(|folder| folder.join(format!("{name}.{}", arguments.report_as)));
        if let Some((path, (mut proof, review))) =
            path.zip(reviewed.filter(|(_, review)| !review.roots.is_empty()))
        {
            let format = Format::of_path(&path).unwrap_or(Format::Html);
            let written = atomic_file::write(&path, |out| {
                limited(out, |out| write_proof(&mut proof, &review, format, &settings, out))
            });
            // One tree that is too large must not cost the class its marks.
            written.unwrap_or_else(|error| output::say(&printable(&format!("note: {error:#}"))));
        }
    }
    drop(progress);
    output::emit(options, |out| match format {
        Format::Json => grade::write_json(&rows, out),
        _ => out.write_all(mark.as_bytes()).map_err(Into::into).and_then(|()| grade::write_csv(&rows, out)),
    })?;
    let rules = |out: &mut dyn Write| {
        write!(out, "{mark}")?;
        grade::write_rules(&rows, out)
    };
    report.map_or(Ok(()), |folder| atomic_file::write(&folder.join(SUMMARY), rules)).map(|()| 0)
}
