//! `quiz`, `grade` and `test`.

use anyhow::Result;
use clap::Subcommand;

use super::arguments::Options;

#[derive(Subcommand, Debug)]
pub(super) enum Command {}

pub(super) fn run(command: &Command, _options: &Options) -> Result<u8> {
    match *command {}
}
