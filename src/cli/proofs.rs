//! `build`, `check` and `export`: the commands on proof files.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::Subcommand;
use serde_json::{Value, json};

use super::arguments::{Format, Given, Options};
use super::{files, input, output};
use crate::export::write_proof;
use crate::practice::Report;
use crate::practice::{Editor, Mode, Proof, Store};
use crate::proof::Review;
use crate::syntax::{Diagnostic, Source, printable};
use crate::system::Stipulated;
use crate::tui;
use crate::tui::build::Build;

const JSON_VERSION: u32 = 1;

#[derive(Subcommand, Debug)]
pub(super) enum Command {
    /// Derive a judgement by hand, or go on with a proof file
    Build {
        /// A judgement, in which `?T` is an unknown, or a proof file [default: work that was never saved]
        #[arg(value_name = "JUDGEMENT|FILE", allow_hyphen_values = true)]
        what: Option<String>,
        /// Type each premise and result yourself
        #[arg(long)]
        practice: bool,
        /// As --practice, with no verdict or hint until you hand in
        #[arg(long, conflicts_with = "practice")]
        exam: bool,
        #[command(flatten)]
        given: Given,
    },
    /// Check proof files, and report every faulty node and open goal
    Check {
        /// Proof files, folders of them, patterns such as `*.proof`, or `-` for standard input
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        /// Also demand this conclusion; its unknowns may stand for anything
        #[arg(long, value_name = "JUDGEMENT", allow_hyphen_values = true)]
        goal: Option<String>,
        /// Require a derivation for each step of a sequence
        #[arg(long)]
        derivations: bool,
        #[command(flatten)]
        given: Given,
    },
    /// Write a proof file in another format
    Export {
        /// A proof file, or `-` for standard input
        file: PathBuf,
        #[command(flatten)]
        given: Given,
    },
}

pub(super) fn run(command: &Command, options: &Options) -> Result<u8> {
    match command {
        Command::Build { what, practice, exam, given } => {
            let typed = if *exam { Mode::Exam } else { Mode::Practice };
            build(
                what.as_deref(),
                if *exam || *practice { typed } else { Mode::Guided },
                &given.texts(),
                options,
            )
        }
        Command::Check { files, goal, derivations, given } => {
            check(&files::expand(files)?, goal.as_deref(), *derivations, &given.texts(), options)
        }
        Command::Export { file, given } => export(file, &given.texts(), options),
    }
}

fn build(what: Option<&str>, mode: Mode, given: &Stipulated, options: &Options) -> Result<u8> {
    options.output.iter().try_for_each(|path| Format::for_file(path, Some(Format::Proof)).map(drop))?;
    let is_file = |what: &str| what == "-" || what.ends_with(".proof") || Path::new(what).exists();
    let (editor, store, is_new) = match what {
        Some(what) if !is_file(what) => start(what, mode, given, options)?,
        _ => resume(what.map(Path::new), mode, given, options)?,
    };
    if !tui::is_interactive() {
        bail!("`build` needs a terminal: without one, edit the proof file and run `derivo check` on it");
    }
    let screen = Build::new(editor, store);
    tui::run(Box::new(if is_new { screen.saved() } else { screen }), output::theme(options))?;
    Ok(0)
}

fn refuse_to_overwrite(path: &Path) -> anyhow::Error {
    anyhow::anyhow!(
        "{0} holds other work: open it with `derivo build {0}`, or name another file",
        path.display()
    )
}

/// Gives the editor, its store, and whether the file is yet to be written. If the file already has a
/// proof of `judgement`, as after a crash, that is taken up.
fn start(
    judgement: &str,
    mode: Mode,
    given: &Stipulated,
    options: &Options,
) -> Result<(Editor, Store, bool)> {
    let goal = Source::new("<judgement>", judgement);
    let Some(path) = options.output.as_deref().filter(|path| Store::holds_other_work(path, None)) else {
        let editor = Editor::new(Proof::open_goal(given.apply(input::system(None, options)?)?, &goal)?, mode);
        return Ok((editor, Store::new(options.output.clone(), None), options.output.is_some()));
    };
    let source = Source::read(path)?;
    let proof = Proof::read_leniently(&source, None, path.parent(), given).and_then(Proof::if_whole);
    // With assumptions of its own, it proves something else.
    let proof = proof.ok().filter(|it| it.given.own.is_empty() && it.given.own_constants.is_empty());
    let proof = proof.ok_or_else(|| refuse_to_overwrite(path))?;
    let is_same_system =
        options.system.is_none() || input::system(None, options)?.name == proof.forest.system.name;
    let mut editor = Editor::resume(proof, mode).map_err(|_| refuse_to_overwrite(path))?;
    if !is_same_system || !editor.adopt_goal(&goal) {
        return Err(refuse_to_overwrite(path));
    }
    Ok((editor, Store::new(Some(path.into()), Some(source)), false))
}

fn resume(
    file: Option<&Path>,
    mode: Mode,
    given: &Stipulated,
    options: &Options,
) -> Result<(Editor, Store, bool)> {
    let usage = "give a judgement or a proof file, as in `derivo build '|- 1 + 2 : ?T' -o sum.proof`";
    let path = file.map(PathBuf::from).or_else(|| Store::rescued(None)).context(usage)?;
    let source = input::read(&path)?;
    let proof = Proof::read_leniently(&source, options.system.as_deref(), path.parent(), given)?;
    let editor = Editor::resume(proof.if_whole()?, mode)?;
    match options.output.as_deref().filter(|&output| output != path) {
        Some(output) if Store::holds_other_work(output, None) => Err(refuse_to_overwrite(output)),
        Some(output) => Ok((editor, Store::new(Some(output.into()), None), true)),
        None if path == Path::new("-") => Ok((editor, Store::default(), false)),
        None => Ok((editor, Store::reopened(path, source), false)),
    }
}

/// Every line of a file that could not be read.
#[derive(Debug)]
struct Unread(Vec<Diagnostic>);

impl std::fmt::Display for Unread {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.iter().try_for_each(|error| writeln!(f, "{error}"))
    }
}

impl std::error::Error for Unread {}

fn each_error(error: anyhow::Error) -> Vec<anyhow::Error> {
    error
        .downcast::<Unread>()
        .map_or_else(|error| vec![error], |all| all.0.into_iter().map(Into::into).collect())
}

fn complain(errors: &[anyhow::Error], options: &Options) -> u8 {
    errors.iter().map(|error| output::complain(error, options)).max().unwrap_or(0)
}

/// Trying each variant takes a while, so that is done only for a file that `is_alone`.
fn reviewed(
    path: &Path,
    goal: Option<&str>,
    is_alone: bool,
    given: &Stipulated,
    options: &Options,
) -> Result<(Proof, Review)> {
    let source = input::read(path)?;
    let mut proof = Proof::read_leniently(&source, options.system.as_deref(), path.parent(), given)?;
    if !proof.unread.is_empty() {
        let is_readable = |system| Proof::read_in(system, &source).is_ok();
        proof.unread.sort_by_key(|error| error.span.start);
        if is_alone {
            proof.unread[0].help.extend(super::elsewhere::advice(
                &proof.forest.system,
                &source.text,
                is_readable,
            ));
        }
        return Err(Unread(proof.unread).into());
    }
    output::warn_unhonoured(&proof.forest.system, options);
    output::warn_of_contradiction(&proof.forest.system);
    proof.search.budget = input::budget(options);
    let mut review = proof.check();
    if let Some(goal) = goal {
        let goal = proof.judgement(&Source::new("<goal>", goal))?;
        proof.demand(&mut review, goal);
        proof.demand_same_constants(&mut review, goal);
    }
    Ok((proof, review))
}

fn diagnose(report: &Report, options: &Options) {
    let color = output::uses_color(options, &std::io::stderr());
    report.diagnostics(color).iter().for_each(|text| output::say(&format!("{text}\n")));
}

/// A file that cannot be used does not keep the others from being checked.
fn check(
    files: &[PathBuf],
    goal: Option<&str>,
    needs_derivations: bool,
    given: &Stipulated,
    options: &Options,
) -> Result<u8> {
    let is_json = match options.format {
        None => output::format(options) == Format::Json,
        Some(Format::Json) => true,
        Some(Format::Summary | Format::Tree) => false,
        Some(_) => bail!("`check` writes text or `-f json`: `derivo export` writes the other formats"),
    };
    let (mut code, mut objects) = (0, Vec::new());
    output::emit(options, |out| {
        // The exit code is for all the files, even if the reader stops early.
        let mut written = Ok(());
        let mut line = |name: &str, verdict: &str| {
            if !is_json && written.is_ok() {
                written = writeln!(out, "{}: {verdict}", printable(name)).and_then(|()| out.flush());
            }
        };
        for path in files {
            match reviewed(path, goal, files.len() == 1, given, options) {
                Ok((proof, mut review)) => {
                    if needs_derivations {
                        proof.require_derivations(&mut review);
                    }
                    proof.account(&mut review);
                    let report = Report::new(&proof, &review);
                    if is_json {
                        objects.push(report.json());
                    } else {
                        diagnose(&report, options);
                        line(&proof.source.name, &report.summary());
                    }
                    code = code.max(u8::from(!review.passes()));
                }
                Err(error) => {
                    let errors = each_error(error);
                    code = code.max(complain(&errors, options));
                    objects.push(unreadable(path, &errors));
                    if files.len() > 1 {
                        line(&path.display().to_string(), "unreadable");
                    }
                }
            }
        }
        if is_json {
            writeln!(out, "{:#}", json!({"version": JSON_VERSION, "passed": code == 0, "files": objects}))?;
        }
        Ok(written?)
    })?;
    Ok(code)
}

fn unreadable(path: &Path, errors: &[anyhow::Error]) -> Value {
    let problem = |error: &anyhow::Error| match error.downcast_ref::<Diagnostic>() {
        Some(Diagnostic { source, span, message, help, .. }) => {
            let (line, column) = source.position(span.start);
            json!({"kind": "syntax", "file": *source.name, "line": line, "column": column, "message": message, "help": help})
        }
        None => json!({"kind": "unreadable", "message": format!("{error:#}")}),
    };
    json!({"file": path.display().to_string(), "status": "unreadable", "problems": Vec::from_iter(errors.iter().map(problem))})
}

/// A proof that does not pass is written too, but says so.
fn export(path: &Path, given: &Stipulated, options: &Options) -> Result<u8> {
    let (mut proof, review) = match reviewed(path, None, true, given, options) {
        Ok(reviewed) => reviewed,
        Err(error) => return Ok(complain(&each_error(error), options)),
    };
    // The output says what it is conditional on, and marks no step for that.
    let mut accounted = review.clone();
    proof.account(&mut accounted);
    diagnose(&Report::new(&proof, &accounted), options);
    let (format, settings) = (output::format(options), output::settings(options));
    if !review.roots.is_empty() {
        output::emit_as(format, options, |out| write_proof(&mut proof, &review, format, &settings, out))?;
    }
    Ok(u8::from(!accounted.passes()))
}
