//! `derivo [FILE]`: the UI, or without a terminal, what it would open on.

use anyhow::Result;

use super::arguments::{Options, Program};

pub(super) fn run(program: &Program, options: &Options) -> Result<u8> {
    super::derive::view("type", program, options)
}
