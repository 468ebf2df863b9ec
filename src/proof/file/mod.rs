//! The proof file format, which `docs/proof-files.md` describes.

mod abbreviate;
mod bounded;
mod chain;
mod definition;
mod given;
mod header;
mod place;
mod read;
mod recover;
mod tokens;
mod write;

use super::document::Given;
pub(crate) use abbreviate::can_be_named;
pub(crate) use bounded::bounded;
pub(crate) use write::write_roots;

/// The option of systems whose proof files follow CoPL's checker.
pub(crate) const PLAIN: &str = "plain-proofs";
