//! Making a derivation readable: short names for what is long, and a place for each part.
//! Nothing here knows the terminal.
//!
//! [`usages`] and [`abbreviate`] choose a derivation's [`names`], and a [`legend`] writes with them.
//! A tree goes [`draft`] (what each node says), [`fit`] (lines, rows and named parts for a [`Page`]),
//! then [`figure`] (where each goes). The terminal and paper differ only in their page.

mod abbreviate;
mod cells;
mod columns;
mod draft;
mod extent;
mod figure;
mod fit;
pub(crate) mod layered;
mod legend;
mod names;
mod page;
mod parts;
mod schema;
mod text;
mod usages;
mod wrap;

pub(crate) use cells::draw;
pub(crate) use columns::{Column, Columns};
pub(crate) use draft::{Blank, Draft, Drafter, Marks, Selection};
pub(crate) use extent::Extents;
pub(crate) use figure::{Figure, Node, Shape, corners};
pub(crate) use fit::fit;
pub(crate) use legend::Legend;
pub(crate) use names::Names;
pub(crate) use page::Page;
pub(crate) use parts::Part;
pub(crate) use schema::Schema;
pub(crate) use text::{Line, Span, Style, assumed, bracketed, is_assumed, plain, prose, spans};
