//! Making a derivation readable: short names for what is long, and a place for each part.
//! Nothing here knows the terminal.
//!
//! Take the typing of `1 + 2 < 4`. On a wide page it is one tree. On a page of 30 columns the premises
//! of the root do not fit side by side, so the wider one becomes a part of its own:
//!
//! ```text
//!        ---------- T-Int
//!   D1   |- 4 : int
//! ------------------- T-Op<
//! |- 1 + 2 < 4 : bool
//!
//! D1:
//!     D2           D3
//! |- 1 : int   |- 2 : int
//! ----------------------- T-Op+
//!     |- 1 + 2 : int
//! ```
//!
//! `D2` and `D3` follow in the same way. Four stages lead there:
//!
//! 1. [`usages`] counts how each term is used, and [`abbreviate`] gives [`names`] to long ones, such as
//!    a large context. A [`legend`] writes terms with those names. Here nothing is long enough.
//! 2. [`draft`] writes what each of the five nodes says, with no regard to width.
//! 3. [`fit`] chooses line breaks, rows and parts, at the least cost that fits the [`Page`].
//! 4. [`figure`] gives each node of a part its position, and [`cells`] draws it in characters.
//!
//! The terminal and paper differ only in their page, which says how wide a piece of text is.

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
