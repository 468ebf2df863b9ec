//! The arguments that several commands share.

use std::path::PathBuf;

use clap::{Args, ColorChoice};

pub(super) use crate::export::Format;
use crate::export::{Blank, Paper};

#[derive(Args, Debug, Default)]
pub(super) struct Program {
    /// The program's file, or `-` for standard input
    pub file: Option<PathBuf>,
    /// The program itself
    #[arg(
        short = 'e',
        long = "expression",
        value_name = "TEXT",
        conflicts_with = "file",
        allow_hyphen_values = true
    )]
    pub text: Option<String>,
}

#[derive(Args, Clone, Debug, Default)]
pub(in crate::cli) struct Given {
    /// Let these metavariables stand for any term of their sort, as in 'G, e1, T'
    #[arg(long = "for", value_name = "NAMES")]
    pub schematic: Vec<String>,
    /// A judgement or a side condition that may be used without proof; may be repeated
    #[arg(long = "assume", value_name = "JUDGEMENT", allow_hyphen_values = true)]
    pub assumed: Vec<String>,
}

#[derive(Args, Debug)]
#[command(next_help_heading = "Shared options")]
pub(super) struct Options {
    /// A system with its variants, such as `l1+cbn`, or a rule file [default: from the file's extension]
    #[arg(short, long, global = true)]
    pub system: Option<String>,
    /// The initial store, such as 'l1 = 3, l2 = 0'
    #[arg(long, global = true)]
    pub store: Option<String>,
    /// What the program reads, such as '3, 4'
    #[arg(long, global = true, allow_hyphen_values = true)]
    pub input: Option<String>,
    /// The typing context, such as 'x : int'
    #[arg(long, global = true)]
    pub context: Option<String>,
    /// How to write the result [default: tree, or from the extension given to -o]
    #[arg(short, long, global = true)]
    pub format: Option<Format>,
    /// Write to this file
    #[arg(short, long, global = true, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Use plain ASCII characters
    #[arg(long, global = true)]
    pub ascii: bool,
    /// The width to fit, in columns [default: the terminal's]
    #[arg(long, global = true, value_name = "N")]
    pub width: Option<usize>,
    /// With LaTeX and Typst, write a whole document rather than a fragment
    #[arg(long, global = true)]
    pub standalone: bool,
    /// Show only this many levels above the root of a tree
    #[arg(long, global = true, value_name = "N")]
    pub depth: Option<usize>,
    /// Name nothing, break no line and cut no tree, however wide it gets
    #[arg(long, global = true)]
    pub no_fit: bool,
    /// Write a trace without the derivation of each step
    #[arg(long, global = true)]
    pub steps_only: bool,
    /// Leave the side conditions out of trees
    #[arg(long, global = true)]
    pub no_conditions: bool,
    /// Show how the functions in side conditions get their results
    #[arg(long, global = true, conflicts_with = "no_conditions")]
    pub working: bool,
    /// The pages of a PDF or of a whole document [default: PAPERSIZE, or a4]
    #[arg(long, global = true, value_name = "SIZE", ignore_case = true)]
    pub paper: Option<Paper>,
    /// Make a worksheet, leaving these blank; subtrees are those at --depth [default depth: 1]
    #[arg(long, global = true, value_name = "WHAT", value_delimiter = ',')]
    pub blank: Vec<Blank>,
    /// Follow a worksheet with its solution
    #[arg(long, global = true)]
    pub solution: bool,
    /// When to use colour; NO_COLOR turns it off too
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    pub color: ColorChoice,
    /// The budget [default: 10,000,000 rule applications, 10,000 steps, 1,000,000 configurations]
    #[arg(long, global = true, value_name = "N")]
    pub limit: Option<u64>,
    /// Make random choices, such as among possible steps, from this seed
    #[arg(long, global = true, value_name = "N")]
    pub seed: Option<u64>,
}
