//! The command line: arguments and files in, text and an exit code out.

mod arguments;
mod calc;
mod commands;
mod derive;
mod elsewhere;
mod equiv;
mod exercises;
mod files;
mod graph;
mod help;
mod input;
mod open;
mod output;
mod proofs;
mod rules;
mod theorem;

use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser};

use crate::system::ViewName;
use commands::{Arguments, Command};

/// Runs the program on the process's arguments.
pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    ExitCode::from(run(&arguments).unwrap_or_else(|error| output::complain(&error, &arguments.options)))
}

fn run(arguments: &Arguments) -> Result<u8> {
    let options = &arguments.options;
    match &arguments.command {
        Some(Command::Type(program)) => derive::view(ViewName::Type, program, options),
        Some(Command::Eval(program)) => derive::view(ViewName::Eval, program, options),
        Some(Command::Trace(program)) => derive::view(ViewName::Trace, program, options),
        Some(Command::Prove { judgement, given }) => derive::prove(judgement, given, options),
        Some(Command::Graph(command)) => graph::run(command, options),
        Some(Command::Calc(command)) => calc::run(command, options),
        Some(Command::Equiv(command)) => equiv::run(command, options),
        Some(Command::Theorem(command)) => theorem::run(command, options),
        Some(Command::Proofs(command)) => proofs::run(command, options),
        Some(Command::Rules(command)) => rules::run(command, options, Arguments::command),
        Some(Command::Exercises(command)) => exercises::run(command, options),
        None => open::run(&arguments.program, options),
    }
}
