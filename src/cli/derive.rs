//! `type`, `eval`, `trace` and `prove`.

use std::path::Path;

use anyhow::Result;

use super::arguments::{Given, Options, Program};
use super::{elsewhere, input, output};
use crate::export::Subject;
use crate::practice::Proof;
use crate::search::Run;
use crate::syntax::Source;
use crate::system::ViewName;
use crate::theory::generate::small_budget;

pub(super) fn view(name: ViewName, program: &Program, options: &Options) -> Result<u8> {
    let (problem, system) = input::load(program, options)?;
    let is_readable = |system| Run::prepare(system, name, &problem, small_budget()).is_ok();
    let run = Run::view(system.clone(), name, &problem, input::budgets(options).for_view(name));
    let mut run = run.map_err(|error| elsewhere::advising(error, &system, is_readable))?;
    if run.status.exit_code() == 1 {
        elsewhere::note_free_keywords(&mut run, is_readable);
    }
    finish(run, options)
}

pub(super) fn prove(judgement: &str, given: &Given, options: &Options) -> Result<u8> {
    let system = given.texts().apply(input::system(None, options)?)?;
    output::warn_of_contradiction(&system);
    let source =
        if judgement == "-" { input::read(Path::new("-"))? } else { Source::new("<judgement>", judgement) };
    let is_readable = |system| Proof::open_goal(system, &source).is_ok();
    let run = Run::prove(system.clone(), &source, input::budget(options));
    finish(run.map_err(|error| elsewhere::advising(error, &system, is_readable))?, options)
}

pub(super) fn finish(mut run: Run, options: &Options) -> Result<u8> {
    let written = output::write(Subject::Run(&mut run), options);
    output::explain(&run, options);
    let code = run.status.exit_code();
    // The process is about to end, and freeing millions of nodes takes a while.
    std::mem::forget(run);
    written.map(|()| code)
}
