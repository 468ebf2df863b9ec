//! Editing by hand, hints, quizzes and marking. Nothing here knows the screen.

mod brake;
pub(crate) mod case;
mod editor;

pub(crate) mod grade;

mod memory;
pub(crate) mod quiz;

pub(crate) mod sink;
mod store;

pub(crate) use brake::Brake;
pub(crate) use editor::{Editor, Hint, Mode, Refusal, Spot, Template, Way, pickable};
pub(crate) use memory::Memory;
pub(crate) use store::{Store, Trouble};

/// A proof whose side conditions are put to search.
pub(crate) type Proof = crate::proof::Proof<crate::search::Search>;
pub(crate) type Report<'a> = crate::proof::Report<'a, crate::search::Search>;
