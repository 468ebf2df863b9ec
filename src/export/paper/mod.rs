//! Setting a sheet in the fonts that the binary holds, for PDF, PNG and SVG.
//!
//! [`typeset`] turns a span into glyphs, and so measures text for every format on paper. [`blocks`] and
//! [`network`] place those glyphs and lines on [`Strip`]s. Lengths are in hundredths of an em, and `y` goes down.

mod blocks;
mod drawing;
mod font;
mod network;
mod path;
mod typeset;

pub(super) use blocks::strips;
pub(super) use drawing::{Ink, Mark, Strip, stacked};
pub(super) use font::Font;
pub(super) use network::draw as draw_network;
pub(super) use path::{Point, Segment};
pub(super) use typeset::{Glyph, width};
