//! `derivo [FILE]`: the UI, or without a terminal, what it would open on.

use anyhow::Result;
use clap::ColorChoice;

use super::arguments::{Options, Program};
use crate::tui::Theme;

pub(super) fn run(program: &Program, options: &Options) -> Result<u8> {
    super::derive::view("type", program, options)
}

pub(super) fn theme(options: &Options) -> Theme {
    let color = match options.color {
        ColorChoice::Auto => std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()),
        choice => choice == ColorChoice::Always,
    };
    Theme::new(color, options.ascii)
}
