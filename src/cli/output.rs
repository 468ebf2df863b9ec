//! Results to standard output or a file, and diagnostics to standard error.

use std::fs;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::Arc;

use anstream::AutoStream;
use anyhow::{Result, bail};
use clap::ColorChoice;

use super::arguments::{Format, Options};
use crate::export::{self, Paper, Subject, TooLarge};
use crate::practice::atomic_file;
use crate::search::Run;
use crate::syntax::{Diagnostic, Phrase, Printer, printable};
use crate::system::{self, System};
use crate::tui::Theme;

const UNUSABLE_INPUT: u8 = 2;
const LIMIT_REACHED: u8 = 3;

/// A term in a message is cut to about this many characters.
const MESSAGE_TERM: usize = 160;

pub(super) fn uses_color(options: &Options, stream: &impl IsTerminal) -> bool {
    match options.color {
        ColorChoice::Auto => {
            let variable = |name: &str| std::env::var_os(name).unwrap_or_default();
            stream.is_terminal() && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb"
        }
        choice => choice == ColorChoice::Always,
    }
}

/// Only the UI asks the terminal: here, reading its answer would swallow what was typed for the shell.
fn is_light() -> bool {
    crate::tui::is_declared_light().unwrap_or(false)
}

pub(super) fn theme(options: &Options) -> Theme {
    Theme::new(uses_color(options, &io::stdout()), is_light(), options.ascii)
}

/// A line on standard error. If that is closed, there is nobody to tell.
pub(super) fn say(text: &str) {
    let _ = writeln!(AutoStream::always(io::stderr()), "{text}");
}

pub(super) fn diagnose(diagnostic: &Diagnostic, options: &Options) {
    say(&diagnostic.render(uses_color(options, &io::stderr())));
}

fn warn_of(warnings: &[Diagnostic], options: &Options) {
    for warning in warnings {
        diagnose(
            &Diagnostic { message: format!("warning: {}", warning.message), ..warning.clone() },
            options,
        );
    }
}

/// What is most likely a slip in a rule file, for its author.
pub(super) fn warn(system: &Arc<System>, options: &Options) {
    warn_of(&system.warnings(), options);
    warn_of_families(system, options);
}

/// The families of a rule file that a quiz cannot use.
pub(super) fn warn_of_families(system: &Arc<System>, options: &Options) {
    warn_of(&crate::theory::generate::family_warnings(system), options);
}

/// The declarations that have no effect, which whoever uses the system must know of.
pub(super) fn warn_unhonoured(system: &System, options: &Options) {
    warn_of(&system.unhonoured, options);
}

/// From comparisons that cannot all hold, every comparison follows.
pub(super) fn warn_of_contradiction(system: &System) {
    if system
        .assumptions
        .as_ref()
        .is_some_and(|all| !system.facts(all.facts.clone()).is_satisfiable(&system.terms))
    {
        say("warning: the assumptions contradict each other, so what rests on them holds of no terms");
    }
}

/// Says what went wrong, and gives the exit code for it.
pub(super) fn complain(error: &anyhow::Error, options: &Options) -> u8 {
    let diagnostic = error.downcast_ref::<Diagnostic>();
    match diagnostic {
        Some(diagnostic) => diagnose(diagnostic, options),
        None => say(&format!("error: {}", printable(&format!("{error:#}")))),
    }
    let is_limit = error.is::<TooLarge>() || diagnostic.is_some_and(|diagnostic| diagnostic.is_limit);
    if is_limit { LIMIT_REACHED } else { UNUSABLE_INPUT }
}

/// Refuses a file of `-o` that is somebody's work, as when `-o *.proof` lacks its own name.
fn check_target(path: &Path, format: Format) -> Result<()> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    Format::for_file(path, Some(format))?;
    let work = match &*extension {
        _ if !fs::metadata(path).is_ok_and(|about| about.is_file() && about.len() > 0) => return Ok(()),
        "proof" if format != Format::Proof => "a proof",
        "rules" => "a rule file",
        other if system::system_of_extension(other).is_some() => "a program",
        _ => return Ok(()),
    };
    bail!("`-o` would replace {}, which is {work}: name another file", path.display())
}

/// Fails if `-o` names the file `input`.
pub(super) fn spare(input: &Path, options: &Options) -> Result<()> {
    let output = options.output.as_ref().and_then(|path| path.canonicalize().ok());
    if output.is_some() && input.is_file() && input.canonicalize().ok() == output {
        bail!("`-o` would replace {}, which is being read: name another file", input.display());
    }
    Ok(())
}

/// As [`emit_as`], for text that is no derivation.
pub(super) fn emit(options: &Options, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    emit_as(Format::Tree, options, write)
}

/// Calls `write` on the file of `-o`, which is replaced only if all goes well, or on standard output.
/// A reader that stops early, as `head` does, is no error.
pub(super) fn emit_as(
    format: Format,
    options: &Options,
    write: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    options.output.iter().try_for_each(|path| check_target(path, format))?;
    if format.is_binary() && options.output.is_none() && io::stdout().is_terminal() {
        bail!("a terminal cannot show this: name a file, as with `-o tree.{}`", format.extension());
    }
    if matches!(format, Format::Proof | Format::Json | Format::Summary) && !options.blank.is_empty() {
        say(&format!("warning: the format `{}` has no blanks, so this shows the answers", format.name()));
    }
    let written = match &options.output {
        Some(path) => atomic_file::write(path, |out| export::limited(out, write)),
        // On an old Windows console, this turns the codes for colours into calls.
        None => export::limited(&mut AutoStream::always(io::stdout().lock()), write),
    };
    let is_closed = |error: &io::Error| error.kind() == io::ErrorKind::BrokenPipe;
    written.or_else(|error| if error.downcast_ref().is_some_and(is_closed) { Ok(()) } else { Err(error) })
}

/// The format that `-f` names, or else the extension given to `-o`.
pub(super) fn format(options: &Options) -> Format {
    options.format.or_else(|| Format::of_path(options.output.as_ref()?)).unwrap_or(Format::Tree)
}

/// The width of the terminal that standard output goes to, or that `COLUMNS` gives.
fn columns() -> Option<usize> {
    let terminal = io::stdout().is_terminal().then(crossterm::terminal::size).and_then(Result::ok);
    let terminal = terminal.map(|(columns, _)| usize::from(columns)).filter(|&columns| columns > 0);
    terminal.or_else(|| std::env::var("COLUMNS").ok()?.parse().ok())
}

pub(super) fn settings(options: &Options) -> export::Options {
    let is_shown = options.output.is_none();
    export::Options {
        ascii: options.ascii,
        color: options.color == ColorChoice::Always || is_shown && uses_color(options, &io::stdout()),
        is_light: is_light(),
        standalone: options.standalone,
        no_fit: options.no_fit,
        steps_only: options.steps_only,
        no_conditions: options.no_conditions,
        working: options.working,
        paper: options.paper.unwrap_or_else(Paper::usual),
        width: options.width.or_else(|| columns().filter(|_| is_shown && format(options).is_text())),
        depth: options.depth,
        blank: options.blank.clone(),
        solution: options.solution,
        file: options.output.clone(),
    }
}

pub(super) fn write(subject: Subject, options: &Options) -> Result<()> {
    let format = format(options);
    emit_as(format, options, |out| export::write(subject, format, &settings(options), out))
}

/// Says on standard error what was assumed, and why a run failed or stopped.
pub(super) fn explain(run: &Run, options: &Options) {
    let printer = Printer { limit: MESSAGE_TERM, ..run.forest.printer() };
    let text = |phrase: &Phrase| printer.phrase(phrase);
    run.notes.iter().for_each(|note| say(&format!("note: {}", text(note))));
    if let Some(explanation) = &run.explanation {
        let span = explanation
            .span
            .clone()
            .unwrap_or_else(|| run.parsed.occurrences.span(run.parsed.occurrences.root));
        let message = format!("{}: {}", run.status.word(), text(&explanation.headline));
        let help = explanation.details.iter().map(text).collect();
        diagnose(&Diagnostic { help, ..run.source.error(span, message) }, options);
    }
    if let Some(why) = run.why_stopped() {
        say(&format!("{}: {}", printable(&run.source.name), text(&why)));
    }
}
