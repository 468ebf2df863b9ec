//! The proof file format, which `docs/proof-files.md` describes.

mod abbreviate;
mod header;
mod read;
mod tokens;
mod write;

pub(super) use abbreviate::can_be_named;
pub(crate) use write::{write_roots, write_run};

/// The option of systems whose proof files follow CoPL's checker.
pub(super) const PLAIN: &str = "plain-proofs";
