//! Editing by hand, hints, quizzes and marking. Nothing here knows the screen.

mod cancel;
pub(crate) mod case;
mod editor;

pub(crate) mod grade;

mod memory;
pub(crate) mod quiz;

pub(crate) mod atomic_file;
mod store;

pub(crate) use cancel::CancelToken;
pub(crate) use editor::{Editor, Hint, Mode, Refusal, Spot, Template, Way, pickable};
pub(crate) use memory::Memory;
pub(crate) use store::{SaveError, Store};

/// A proof whose side conditions are put to search.
pub(crate) type Proof = crate::proof::Proof<crate::search::Search>;
pub(crate) type Report<'a> = crate::proof::Report<'a, crate::search::Search>;
