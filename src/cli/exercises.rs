//! `quiz`, `grade` and `test`.

use std::io::{IsTerminal, Write};
use std::time::{Duration, Instant};

use anyhow::Result;
use clap::Subcommand;

use super::arguments::Options;
use super::{input, output};
use crate::generate::theorems;

#[derive(Subcommand, Debug)]
pub(super) enum Command {
    /// Search for counterexamples to progress, preservation, determinism and agreement of big with small steps
    Test {
        /// How many programs to try
        #[arg(long, value_name = "N", default_value_t = 3000, value_parser = clap::value_parser!(u32).range(1..))]
        count: u32,
    },
}

pub(super) fn run(command: &Command, options: &Options) -> Result<u8> {
    match command {
        Command::Test { count } => test(*count as usize, options),
    }
}

fn test(count: usize, options: &Options) -> Result<u8> {
    let system = input::system(None, options)?;
    let report = theorems::test(system.clone(), options.seed.unwrap_or(0), count, |_| ())?;
    println!("{}", report.programs);
    for o in &report.outcomes {
        println!(
            "{} {:?} {} {} {:?}",
            o.property.name(),
            o.untested,
            o.passed,
            o.undecided,
            o.counterexample.as_ref().map(|c| (&c.program, &c.reason))
        );
    }
    println!("{:?}", report.unexercised.iter().map(|&r| &system.rule(r).name).collect::<Vec<_>>());
    Ok(u8::from(report.outcomes.iter().any(|outcome| outcome.counterexample.is_some())))
}
