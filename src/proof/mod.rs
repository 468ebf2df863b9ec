//! Derivations, and the checker that is their only judge. Nothing here searches or draws.
//!
//! Derived, hand-built and loaded trees are all nodes of a [`Forest`].

mod check;
mod forest;
mod instance;
mod locate;

pub(crate) use check::{Checked, Checker, Decide, Fault, Verdict};
pub(crate) use forest::{By, Forest, NodeId};
pub(crate) use instance::Instance;
