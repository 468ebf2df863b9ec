//! The commands. Each has its own flags in its own file.

use clap::{Parser, Subcommand};

use super::arguments::{Given, Options, Program};
use super::help;

/// Typing and evaluation derivations as proof trees, in the terminal.
#[derive(Parser, Debug)]
#[command(name = "derivo", version, after_help = help::EXAMPLES, mut_subcommands = help::for_command)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub program: Program,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Subcommand, Debug)]
pub(super) enum Command {
    /// Derive a program's type
    Type(Program),
    /// Derive a program's value in big steps
    Eval(Program),
    /// Run a program in small steps, each with its derivation
    Trace(Program),
    /// Derive any judgement; `?T` and `?v` are unknowns
    Prove {
        /// The judgement, or `-` to read it from standard input
        #[arg(allow_hyphen_values = true)]
        judgement: String,
        #[command(flatten)]
        given: Given,
    },
    #[command(flatten)]
    Graph(super::graph::Command),
    /// Work out free variables, a substitution, a renaming or a function, an equation a line
    Calc(super::calc::Command),
    /// Look for a store on which two programs differ
    Equiv(super::equiv::Command),
    /// Prove progress, preservation or determinism from the rules, case by case
    Theorem(super::theorem::Command),
    #[command(flatten)]
    Proofs(super::proofs::Command),
    #[command(flatten)]
    Rules(super::rules::Command),
    #[command(flatten)]
    Exercises(super::exercises::Command),
}
