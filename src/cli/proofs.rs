//! `build`, `check` and `export`: the commands on proof files.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::{ColorChoice, Subcommand};
use serde_json::{Value, json};

use super::arguments::{Format, Options};
use super::{LIMIT_REACHED, UNUSABLE_INPUT, input, output};
use crate::practice::{Proof, Report, Review};
use crate::syntax::{Diagnostic, Source, printable};

const JSON_VERSION: u32 = 1;

#[derive(Subcommand, Debug)]
pub(super) enum Command {
    /// Check proof files, and report every faulty node and open goal
    Check {
        /// Proof files, or `-` for standard input
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        /// Also demand this conclusion; its unknowns may stand for anything
        #[arg(long, value_name = "JUDGEMENT", allow_hyphen_values = true)]
        goal: Option<String>,
    },
    /// Write a proof file in another format
    Export {
        /// A proof file, or `-` for standard input
        file: PathBuf,
    },
}

pub(super) fn run(command: &Command, options: &Options) -> Result<u8> {
    match command {
        Command::Check { files, goal } => check(files, goal.as_deref(), options),
        Command::Export { file } => export(file, options),
    }
}

fn reviewed(path: &Path, goal: Option<&str>, options: &Options) -> Result<(Proof, Review)> {
    let mut proof = Proof::read(&input::read(path)?, options.system.as_deref(), path.parent())?;
    proof.search.budget = input::budget("check", options);
    let mut review = proof.check();
    if let Some(goal) = goal {
        let goal = proof.judgement(&Source::new("<goal>", goal))?;
        proof.demand(&mut review, goal);
    }
    Ok((proof, review))
}

fn diagnose(report: &Report, options: &Options) {
    let color = match options.color {
        ColorChoice::Auto => {
            std::io::stderr().is_terminal()
                && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        }
        choice => choice == ColorChoice::Always,
    };
    report.diagnostics(color).iter().for_each(|text| output::say(&format!("{text}\n")));
}

/// A file that cannot be used does not keep the others from being checked.
fn check(files: &[PathBuf], goal: Option<&str>, options: &Options) -> Result<u8> {
    let by_extension = options.output.as_ref().is_some_and(|path| path.extension() == Some("json".as_ref()));
    let is_json = match options.format {
        None => by_extension,
        Some(Format::Json) => true,
        Some(Format::Summary | Format::Tree) => false,
        Some(_) => bail!("`check` writes text or `-f json`: `derivo export` writes the other formats"),
    };
    let (mut code, mut lines, mut objects) = (0, String::new(), Vec::new());
    for path in files {
        match reviewed(path, goal, options) {
            Ok((proof, review)) => {
                let report = Report::new(&proof, &review);
                if is_json {
                    objects.push(report.json());
                } else {
                    diagnose(&report, options);
                    lines += &format!("{}: {}\n", printable(&proof.source.name), report.summary());
                }
                code = code.max(u8::from(!review.passes()));
            }
            Err(error) => {
                let diagnostic = error.downcast_ref::<Diagnostic>();
                match diagnostic {
                    Some(diagnostic) => output::diagnose(diagnostic, options),
                    None => output::say(&format!("error: {}", printable(&format!("{error:#}")))),
                }
                objects.push(unreadable(path, &error));
                if files.len() > 1 {
                    lines += &format!("{}: unreadable\n", printable(&path.display().to_string()));
                }
                let is_limit = diagnostic.is_some_and(|diagnostic| diagnostic.is_limit);
                code = code.max(if is_limit { LIMIT_REACHED } else { UNUSABLE_INPUT });
            }
        }
    }
    if is_json {
        lines = format!("{:#}\n", json!({"version": JSON_VERSION, "passed": code == 0, "files": objects}));
    }
    output::emit(options, |out| Ok(out.write_all(lines.as_bytes())?))?;
    Ok(code)
}

fn unreadable(path: &Path, error: &anyhow::Error) -> Value {
    let problem = match error.downcast_ref::<Diagnostic>() {
        Some(Diagnostic { source, span, message, help, .. }) => {
            let (line, column) = source.position(span.start);
            json!({"kind": "syntax", "file": *source.name, "line": line, "column": column, "message": message, "help": help})
        }
        None => json!({"kind": "unreadable", "message": format!("{error:#}")}),
    };
    json!({"file": path.display().to_string(), "status": "unreadable", "problems": [problem]})
}

/// A proof that does not pass is written too, but says so.
fn export(path: &Path, options: &Options) -> Result<u8> {
    let (proof, review) = reviewed(path, None, options)?;
    diagnose(&Report::new(&proof, &review), options);
    output::write_run(&mut proof.into_run(), options)?;
    Ok(u8::from(!review.passes()))
}
