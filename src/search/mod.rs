//! Finding derivations, taking steps, and explaining a failure. Nothing here knows the screen or a file.

mod advice;
mod budget;
mod compare;
mod cycle;
mod derive;
mod doubt;
mod explain;
mod graph;
mod infer;
mod machine;
mod miss;
mod near_miss;
mod problem;
mod resolution;
mod run;
mod setup;
mod table;
mod thorough;
mod trace;

pub(crate) use budget::{Budget, Budgets, Limit, Watch};
pub(crate) use compare::{divergence, divergence_node};
pub(crate) use derive::{Derived, Found};
pub(crate) use explain::Explanation;
pub(crate) use graph::{End, Graph};

pub(crate) use machine::Search;
pub(crate) use problem::Problem;
pub(crate) use run::Run;
pub(crate) use trace::{Random, Trace};
