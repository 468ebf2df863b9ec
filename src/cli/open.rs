//! `derivo [FILE]`: the UI, or without a terminal, what it would open on.

use anyhow::Result;

use super::arguments::{Options, Program};
use super::{derive, input, output, proofs};
use crate::search::Run;
use crate::syntax::Source;
use crate::system::{View, ViewName};
use crate::tui::{self, Browser, Document, Opener, Screen, Start};

pub(super) fn run(program: &Program, options: &Options) -> Result<u8> {
    let file = program.file.as_deref();
    let proof = file.filter(|file| file.extension().is_some_and(|it| it.eq_ignore_ascii_case("proof")));
    if options.format.is_some() || options.output.is_some() || !tui::is_interactive() {
        return match proof {
            Some(file) => proofs::run(
                &proofs::Command::Export { file: file.into(), given: Default::default() },
                options,
            ),
            None => print(program, options),
        };
    }
    let (theme, budgets) = (output::theme(options), input::budgets(options));
    let setting = input::with_options(Source::new("", ""), options);
    let opener = Opener { system: options.system.clone(), setting, budgets: budgets.clone(), theme };
    if let Some(offer) = file.and_then(|file| opener.offer(file)) {
        return tui::run(offer, theme).map(|()| 0);
    }
    let screen: Box<dyn Screen> = if file.is_none() && program.text.is_none() {
        Box::new(Start::new(opener))
    } else if let Some(file) = proof {
        tui::build::open(input::read(file)?, Some(file.into()), options.system.as_deref())?
    } else {
        let (problem, system) = input::load(program, options)?;
        Box::new(Browser::new(Document::new(problem, system, program.file.clone(), budgets), theme))
    };
    tui::run(screen, theme).map(|()| 0)
}

/// Prints the first of the system's views.
fn print(program: &Program, options: &Options) -> Result<u8> {
    let (problem, system) = input::load(program, options)?;
    let usual = ViewName::STANDARD.into_iter().find_map(|name| system.views_named(name).next());
    let run = match usual.or(system.views.first()).map(View::name) {
        Some(name) => Run::view(system.clone(), name, &problem, input::budgets(options).for_view(name))?,
        None => Run::prove(system, &problem.program, input::budget(options))?,
    };
    derive::finish(run, options)
}
