//! Proof files, editing by hand, hints, quizzes and marking. Nothing here knows the screen.

mod brake;
mod editor;
mod feedback;
mod file;
mod finding;
pub(crate) mod grade;
mod proof;
pub(crate) mod quiz;
mod report;
mod review;
pub(crate) mod sink;
mod store;
mod subterm;

pub(crate) use brake::Brake;
pub(crate) use editor::{Editor, Hint, Mode, Refusal, Spot};
pub(crate) use file::{write_roots, write_run};
pub(crate) use finding::{Finding, Mistake};
pub(crate) use proof::Proof;
pub(crate) use report::Report;
pub(crate) use review::{Review, Standing, Unknowns};
pub(crate) use store::{Store, Trouble};
