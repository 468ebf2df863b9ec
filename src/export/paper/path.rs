//! The paths that outline a glyph or draw a line.

pub(in crate::export) type Point = (f32, f32);

#[derive(Clone, Copy, Debug)]
pub(in crate::export) enum Segment {
    Move(Point),
    Line(Point),
    Curve([Point; 3]),
    Close,
}
