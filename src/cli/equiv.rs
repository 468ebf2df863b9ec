//! `equiv`.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, bail};
use clap::{Arg, ArgAction, ArgMatches, Args, FromArgMatches, value_parser};

use super::arguments::{Options, Program};
use super::{elsewhere, input, output};
use crate::export::Subject;
use crate::search::{Problem, Run};
use crate::syntax::Source;
use crate::system::{self, System, ViewName};
use crate::theory::equiv::{Comparison, Effort};
use crate::theory::generate::small_budget;
use crate::tui;

/// The programs in the order in which they were given, which clap's derived parser does not keep.
#[derive(Debug)]
pub(super) struct Command(Vec<Program>);

impl Args for Command {
    fn augment_args(command: clap::Command) -> clap::Command {
        let file = Arg::new("file").value_name("FILE").value_parser(value_parser!(PathBuf));
        let text =
            Arg::new("text").short('e').long("expression").value_name("TEXT").allow_hyphen_values(true);
        command
            .arg(file.action(ArgAction::Append).help("A program's file, or `-` for standard input"))
            .arg(text.action(ArgAction::Append).help("A program itself. There are two in all"))
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Command {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let places = |id: &str| matches.indices_of(id).into_iter().flatten();
        let files = matches.get_many::<PathBuf>("file").into_iter().flatten().cloned();
        let texts = matches.get_many::<String>("text").into_iter().flatten().cloned();
        let mut all =
            Vec::from_iter(places("file").zip(files.map(|it| Program { file: Some(it), text: None })));
        all.extend(places("text").zip(texts.map(|it| Program { file: None, text: Some(it) })));
        all.sort_by_key(|&(place, _)| place);
        Ok(Command(all.into_iter().map(|(_, program)| program).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|command| *self = command)
    }
}

pub(super) fn run(Command(programs): &Command, options: &Options) -> Result<u8> {
    let [first, second] = &programs[..] else {
        bail!("`equiv` compares two programs, not {}: give each as a file or as `-e TEXT`", programs.len())
    };
    if programs.iter().all(|program| program.file.as_ref().is_some_and(|file| file.as_os_str() == "-")) {
        bail!("only one of the programs can come from standard input");
    }
    let mut loaded = [input::load(first, options)?, input::load(second, options)?];
    for ((problem, _), name) in loaded.iter_mut().zip(["<first>", "<second>"]) {
        if &*problem.program.name == "<expression>" {
            problem.program = Source { name: name.into(), ..problem.program.clone() };
        }
    }
    // A program that names no system takes that of the other.
    let is_placed = |side: usize| {
        let has_extension = programs[side]
            .file
            .as_ref()
            .and_then(|file| system::system_of_extension(file.extension()?.to_str()?));
        has_extension.is_some() || loaded[side].0.declared_system().is_some()
    };
    let [a, b] = [&loaded[0].1, &loaded[1].1];
    if is_placed(0) && is_placed(1) && a.name != b.name {
        bail!(
            "the first program is in `{}` and the second in `{}`: `-s` names one system for both",
            a.name,
            b.name
        );
    }
    let system = if is_placed(0) { a } else { b }.clone();
    let problems: [Problem; 2] = loaded.map(|(problem, _)| problem);
    let effort =
        Effort { configurations: options.limit, seed: options.seed.unwrap_or(0), ..Effort::default() };
    let is_readable = |system: Arc<System>| {
        problems.iter().all(|it| Run::prepare(system.clone(), ViewName::Trace, it, small_budget()).is_ok())
    };
    let compared = Comparison::of(system.clone(), problems.clone(), effort);
    let mut comparison = compared.map_err(|error| elsewhere::advising(error, &system, is_readable))?;
    let (code, printer) = (comparison.exit_code(), comparison.forest.printer());
    comparison.notes.iter().for_each(|note| output::say(&format!("note: {}", printer.phrase(note))));
    if code == 1 && options.format.is_none() && options.output.is_none() && tui::is_interactive() {
        let theme = output::theme(options);
        return tui::run(tui::side_by_side(comparison, &theme), theme).map(|()| code);
    }
    output::write(Subject::Comparison(&mut comparison), options).map(|()| code)
}
