//! Writing a run out, one file for each format. Nothing here knows the terminal.

pub(crate) mod json;
pub(crate) mod summary;
