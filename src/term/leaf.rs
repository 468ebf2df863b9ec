//! What the leaves that stand for other terms carry: metavariables, unknowns and schematic constants.

use std::sync::Arc;

use super::{Sort, Term};

/// A metavariable: its place among its rule's bindings, its sort, and how it is written.
#[derive(Clone, Debug)]
pub(crate) struct Meta {
    pub slot: usize,
    pub sort: Sort,
    pub name: Arc<str>,
}

#[derive(Clone, Debug)]
pub(super) struct Unknown {
    pub sort: Sort,
    pub name: Option<Arc<str>>,
    pub value: Option<Term>,
}

/// A stretch of a list with any number of items, perhaps none, such as `lab = v, ...`. It is held as one
/// item, `lab = v`, whose constants belong to the segment: `v` stands for one term in each of its items.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Segment(pub u32);

#[derive(Clone, Debug)]
pub(crate) struct Schematic {
    pub name: Arc<str>,
    pub sort: Sort,
    pub segment: Option<Segment>,
}
