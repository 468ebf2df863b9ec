//! The limit on how much is written.

use std::io::Write;

use anyhow::Result;

use crate::proof::bounded;

const MAX_BYTES: usize = 1 << 30;

/// The output would be past a limit. This says which, and what to do instead.
#[derive(Debug)]
pub(crate) struct TooLarge(pub String);

impl std::fmt::Display for TooLarge {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for TooLarge {}

/// Gives `out` what `contents` writes, up to the limit.
pub(crate) fn limited(
    out: &mut dyn Write,
    contents: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    let excess = || TooLarge("the output is longer than the limit of 1 GB: try `-f summary`".into()).into();
    bounded(out, MAX_BYTES, excess, contents)
}
