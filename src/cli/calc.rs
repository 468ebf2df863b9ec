//! `calc`.

use std::path::Path;

use anyhow::Result;
use clap::Args;

use super::arguments::Options;
use super::{derive, input, output};
use crate::export::Subject;
use crate::syntax::Source;
use crate::theory::calc::{Calculation, Worked};

#[derive(Args, Debug)]
pub(super) struct Command {
    /// `fv(e)`, `{e/x}e'`, `rename x to y in e`, a call of one of the system's functions, or `-` for standard input
    #[arg(allow_hyphen_values = true)]
    expression: String,
    /// Compare the result with this, up to bound names
    #[arg(long, value_name = "TERM", allow_hyphen_values = true)]
    equals: Option<String>,
}

pub(super) fn run(command: &Command, options: &Options) -> Result<u8> {
    let system = input::system(None, options)?;
    let source = match &*command.expression {
        "-" => input::read(Path::new("-"))?,
        text => Source::new("<expression>", text),
    };
    let worked = Calculation::work_out(system, &source, input::budget(options));
    let mut calculation = match worked.map_err(|error| input::naming_the_default(error, options))? {
        Worked::Out(calculation) => calculation,
        Worked::Failed(run) => return derive::finish(*run, options),
    };
    if let Some(text) = &command.equals {
        calculation.compare(&Source::new("<equals>", text))?;
    }
    output::write(Subject::Calculation(&calculation), options)?;
    calculation.notes.iter().for_each(|note| output::say(&format!("note: {note}")));
    Ok(u8::from(matches!(calculation.compared, Some((_, false)))))
}
