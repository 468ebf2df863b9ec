//! Derivations, proof files, and the checker that is their only judge. Nothing here searches or draws.
//!
//! Derived, hand-built and loaded trees are all nodes of a [`Forest`]. `check` judges one step, `verify` a
//! whole tree, and `review` a proof with its unknowns and its sequence of steps.

mod answer;
mod assumed;
mod check;
mod claim;
mod decide;
mod document;
mod fault;
mod feedback;
mod file;
mod finding;
mod forest;
mod global;
mod import;
mod instance;
mod locate;
mod names;
mod report;
mod review;
mod sequence;
mod side;
mod stated;
pub(crate) mod subterm;
mod unknowns;
mod verify;

pub(crate) use check::Checker;
pub(crate) use decide::{Decide, Effort};
pub(crate) use document::{Comment, Item, Proof};
pub(crate) use fault::{Checked, Fault, Verdict, describe_capture, describe_flaw};
pub(crate) use file::{bounded, write_roots};
pub(crate) use finding::{Finding, Mistake};
pub(crate) use forest::{By, Forest, NodeId};
pub(crate) use import::imported;
pub(crate) use instance::Instance;
pub(crate) use report::Report;
pub(crate) use review::{Review, Standing, Unknowns};
pub(crate) use unknowns::name_unknowns;
