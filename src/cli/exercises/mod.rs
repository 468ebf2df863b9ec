//! `quiz`, `grade` and `test`.

mod counterexamples;
mod handout;
mod marks;
mod progress;

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use clap::{Args, Subcommand};

use super::arguments::{Format, Options};
use super::{input, output};
use crate::export::{self, Sheet};
use crate::theory::generate::theorems;

use crate::practice::quiz::{self, Kind, Level, Plan, Setter, Sitting};
use crate::practice::{CancelToken, Memory};
use crate::syntax::printable;

use crate::tui;
use progress::Progress;

#[derive(Subcommand, Debug)]
pub(super) enum Command {
    /// Practise on generated exercises, or write them to a folder or a PDF with -o
    Quiz(Quiz),
    /// Mark proof files against a goal, with partial credit
    Grade(marks::Grade),
    /// Search for counterexamples to a system's theorems
    ///
    /// They are progress, preservation, determinism, and agreement of big with small steps.
    Test {
        /// How many programs to try
        #[arg(long, value_name = "N", default_value_t = 3000, value_parser = clap::value_parser!(u32).range(1..))]
        count: u32,
    },
}

#[derive(Args, Debug)]
pub(super) struct Quiz {
    /// How hard the exercises are [default: 1, or 4 with --exam]
    #[arg(long)]
    level: Option<Level>,
    /// How many questions [default: 6, or 3 at level 4]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=10_000))]
    count: Option<u16>,
    /// A mock exam: against the clock, and reviewed at the end
    #[arg(long)]
    exam: bool,
    /// The time for the mock exam [default: 30 for each question of level 4]
    #[arg(long, value_name = "N", requires = "exam", value_parser = minutes)]
    minutes: Option<Duration>,
    /// Go on with the quiz or the mock exam that was left unfinished
    #[arg(long, conflicts_with_all = ["level", "count", "exam", "kind", "rule", "size"])]
    resume: bool,
    /// The kinds of exercise, with commas between [default: all that the system allows]
    #[arg(long, value_delimiter = ',')]
    kind: Vec<Kind>,
    /// Make each exercise use one of these rules, with commas between
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    rule: Vec<String>,
    /// The number of nodes to aim for, in place of the level's
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(2..=60))]
    size: Option<u8>,
    /// In written exercises too, make some of the programs to type ill-typed
    #[arg(long)]
    ill_typed: bool,
}

fn minutes(text: &str) -> Result<Duration, &'static str> {
    let minutes = text.parse::<f64>().ok().filter(|minutes| *minutes > 0.0 && *minutes <= 6000.0);
    minutes
        .map(|minutes| Duration::from_secs_f64(60.0 * minutes))
        .ok_or("give a number of minutes, above 0 and up to 6000")
}

pub(super) fn run(command: &Command, options: &Options) -> Result<u8> {
    match command {
        Command::Quiz(arguments) => quiz(arguments, options),
        Command::Grade(arguments) => marks::run(arguments, options),
        Command::Test { count } => test(*count as usize, options),
    }
}

fn test(count: usize, options: &Options) -> Result<u8> {
    let format = output::format(options);
    let is_data = matches!(format, Format::Summary | Format::Json);
    let sheet = (!is_data).then(|| Sheet::new(format, &output::settings(options))).transpose()?;
    let (system, mut progress) = (input::system(None, options)?, Progress::new("programs tried", count));
    output::warn(&system, options);
    let mut report =
        theorems::test(system, options.seed.unwrap_or(0), count, move |done| progress.show(done))?;
    output::emit_as(format, options, |out| match sheet {
        Some(mut sheet) => report.add_to(&mut sheet).and_then(|()| sheet.write(out)),
        None if format == Format::Json => report.write_json(out),
        None => report.write_summary(out),
    })?;
    Ok(u8::from(report.found_counterexample()))
}

fn quiz(arguments: &Quiz, options: &Options) -> Result<u8> {
    let is_played = options.output.is_none() && options.format.is_none() && tui::is_interactive();
    let play = |sitting: Sitting| tui::run(tui::quiz::play(sitting), output::theme(options)).map(|()| 0);
    if arguments.resume {
        ensure!(
            is_played,
            "`--resume` goes on with a quiz on the screen, so it needs a terminal, and no `-f` or `-o`"
        );
        return play(Sitting::resume(CancelToken::default())?);
    }
    let system = input::system(None, options)?;
    output::warn_of_families(&system, options);
    let level = arguments.level.unwrap_or(if arguments.exam { Level::Whole } else { Level::Easy });
    let count = arguments.count.map_or(level.usual_count(), usize::from);
    let time = arguments.exam.then(|| arguments.minutes.unwrap_or(quiz::exam_time(level, count)));
    let memory = if is_played && options.seed.is_none() { Memory::open() } else { Memory::default() };
    let plan = Plan {
        kinds: arguments.kind.clone(),
        rules: input::rules(&system, &arguments.rule)?,
        size: arguments.size.map(usize::from),
        ill_typed: is_played || arguments.ill_typed,
        leaning: if arguments.rule.is_empty() { memory.leaning(&system) } else { Vec::new() },
        ..Plan::new(level, options.seed)
    };
    // Whatever becomes of the quiz, this stays on the terminal.
    memory.notice.iter().for_each(|notice| output::say(&printable(notice)));
    let (mut setter, mut progress) = (Setter::new(system, plan)?, Progress::new("exercises made", count));
    if is_played {
        let mut sitting = Sitting::begin(setter, count, time, move |done| progress.show(done))?;
        sitting.notice = memory.notice;
        return play(sitting);
    }

    let mut exercises = setter.exercises(count, move |done| progress.show(done))?;
    let made = quiz::numbers(&exercises).1;
    ensure!(
        made == count,
        "only {made} different exercises could be made: ask for fewer, or for a higher `--level`"
    );
    let title = handout::Title { about: format!("on {}", setter.description()), time };
    let is_folder = |path: &&PathBuf| !Format::of_path(path).is_some_and(Format::is_binary);
    let Some(folder) = options.output.as_ref().filter(is_folder) else {
        let mut sheet = Sheet::new(output::format(options), &output::settings(options))?;
        handout::sheet(&mut exercises, &title, false, &mut sheet)?;
        if options.solution {
            sheet.page_break();
            handout::sheet(&mut exercises, &title, true, &mut sheet)?;
        }
        return output::emit_as(output::format(options), options, |out| sheet.write(out)).map(|()| 0);
    };
    let settings = export::Options { standalone: true, color: false, ..output::settings(options) };
    // A header names a rule file relative to the proof file's folder, which must be there to be resolved.
    let solutions = folder.join(handout::SOLUTIONS);
    let is_new = !solutions.exists();
    std::fs::create_dir_all(&solutions).with_context(|| format!("cannot write {}", solutions.display()))?;
    let format = options.format.unwrap_or(Format::Html);
    let written =
        handout::files(&mut exercises, &title, folder, format, &settings).and_then(|files| write_new(&files));
    if written.is_err() && is_new {
        let _ = std::fs::remove_dir(&solutions);
    }
    written?;
    output::say(&printable(&format!("wrote {count} exercises {} to {}", title.about, folder.display())));
    Ok(0)
}

/// Writes `files`, unless that would change one that is there: it may be somebody's work.
fn write_new(files: &[(PathBuf, Vec<u8>)]) -> Result<()> {
    let differs =
        |path: &Path, text: &[u8]| !path.is_file() || std::fs::read(path).is_ok_and(|old| old != text);
    if let Some((path, _)) = files.iter().find(|(path, text)| path.exists() && differs(path, text)) {
        bail!("{} is there already, so nothing was written: name another folder", path.display());
    }
    files.iter().try_for_each(|(path, text)| {
        std::fs::write(path, text).with_context(|| format!("cannot write {}", path.display()))
    })
}
