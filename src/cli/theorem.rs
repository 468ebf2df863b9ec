//! `theorem`.

use anyhow::Result;
use clap::Args;

use super::arguments::Options;
use super::{input, output};
use crate::export::Subject;
use crate::theory::theorem::{Claim, Theorem};

#[derive(Args, Debug)]
pub(super) struct Command {
    #[arg(value_name = "THEOREM")]
    claim: Claim,
    /// Write out only the cases of these rules, with commas between
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    rule: Vec<String>,
}

pub(super) fn run(command: &Command, options: &Options) -> Result<u8> {
    let system = input::system(None, options)?;
    let picked = input::rules(&system, &command.rule)?;
    let mut theorem = Theorem::prove(system, command.claim, |_| Ok(()))?;
    theorem.test(options.seed.unwrap_or(0), |_| Ok(()))?;
    output::write(Subject::Theorem(&theorem, &picked), options)?;
    Ok(u8::from(!theorem.is_closed()))
}
