//! Finding derivations, taking steps, and explaining a failure. Nothing here knows the screen or a file.

mod budget;
mod derive;
mod explain;
mod infer;
mod machine;
mod miss;
mod run;
mod setup;
mod trace;

pub(crate) use budget::{Budget, Limit, Watch};
pub(crate) use derive::Derived;
pub(crate) use explain::Explanation;
pub(crate) use infer::name_unknowns;
pub(crate) use machine::Search;
pub(crate) use run::{Problem, Run};
pub(crate) use trace::{Random, Trace};
