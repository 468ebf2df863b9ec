//! What is on paper: glyphs and lines, each at its place.

use super::path::{Point, Segment};
use super::typeset::{Run, width};
use super::{Font, Glyph};
use crate::layout::{Span, Style};

/// Below the top of a line of text.
const BASELINE: f32 = 90.0;
/// The width of a bar, and of any other line.
pub(super) const HAIRLINE: f32 = 4.0;
/// Around a picture.
const MARGIN: f32 = 150.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::export) enum Ink {
    Black,
    Grey,
    Red,
}

impl Ink {
    pub const ALL: [Ink; 3] = [Ink::Black, Ink::Grey, Ink::Red];

    pub fn rgb(self) -> [u8; 3] {
        [[0, 0, 0], [0x80; 3], [0xb0, 0, 0x20]][self as usize]
    }
}

#[derive(Clone, Debug)]
pub(in crate::export) enum Mark {
    /// Glyphs on one line, from the start to the end of their baseline.
    Text(Vec<Glyph>, [Point; 2]),
    Stroke(Vec<Segment>, f32),
    Fill(Vec<Segment>),
}

/// A piece of a sheet that no page ends within, such as a line or a tree. Its origin is its top left corner.
#[derive(Clone, Debug, Default)]
pub(in crate::export) struct Strip {
    pub marks: Vec<(Mark, Ink)>,
    pub width: f32,
    pub height: f32,
    pub space_above: f32,
    pub is_centred: bool,
    pub keeps_with_next: bool,
    pub starts_page: bool,
}

impl Strip {
    pub(super) fn rule(&mut self, from: Point, to: Point, ink: Ink) {
        self.marks.push((Mark::Stroke(vec![Segment::Move(from), Segment::Line(to)], HAIRLINE), ink));
    }

    pub(super) fn frame(&mut self, (left, top): Point, (right, bottom): Point, ink: Ink) {
        let corners = [(right, top), (right, bottom), (left, bottom)].map(Segment::Line);
        let path = [&[Segment::Move((left, top))], &corners[..], &[Segment::Close]].concat();
        self.marks.push((Mark::Stroke(path, HAIRLINE), ink));
    }

    /// Adds `run` to the text before it, if it goes on from there.
    fn put(&mut self, run: Run, (x, top): Point, ink: Ink) {
        let (start, end) = ((x, top + BASELINE), (x + run.width, top + BASELINE));
        let glyphs =
            run.glyphs.into_iter().map(|it| Glyph { at: (start.0 + it.at.0, start.1 + it.at.1), ..it });
        match self.marks.last_mut() {
            Some((Mark::Text(before, [_, last]), same))
                if *same == ink && last.1 == end.1 && (last.0 - x).abs() < 1.5 =>
            {
                before.extend(glyphs);
                *last = end;
            }
            _ => self.marks.push((Mark::Text(glyphs.collect(), [start, end]), ink)),
        }
    }

    /// Sets `line` with its top left corner at `x` and `top`. What is marked is underlined.
    pub(super) fn line(&mut self, line: &[Span], (mut x, top): Point) {
        let mut underlined: Vec<(f32, f32)> = Vec::new();
        for (index, span) in line.iter().enumerate() {
            let end = x + width(span) as f32;
            match span.style {
                Style::Blank => {
                    self.frame((x + HAIRLINE, top + 5.0), (end - HAIRLINE, top + 120.0), Ink::Grey)
                }
                Style::Space if line[..index].iter().all(|span| span.style == Style::Space) => {}
                Style::Fault | Style::Open => self.put(Run::of(span), (x, top), Ink::Red),
                _ => self.put(Run::of(span), (x, top), Ink::Black),
            }
            match underlined.last_mut().filter(|last| last.1 == x) {
                Some(last) if span.marked => last.1 = end,
                _ => underlined.extend(span.marked.then_some((x, end))),
            }
            x = end;
        }
        for (start, end) in underlined {
            self.rule((start, top + 120.0), (end, top + 120.0), Ink::Black);
        }
        self.width = self.width.max(x);
    }

    /// One line of `text` in `font`.
    pub fn plain(text: &str, font: Font, size: f32) -> Strip {
        let mut run = Run::default();
        run.extend(text, font, size, 0.0);
        let mut strip = Strip { width: run.width, height: 130.0 * size.max(1.0), ..Strip::default() };
        strip.put(run, (0.0, BASELINE * (size - 1.0).max(0.0)), Ink::Black);
        strip
    }
}

/// The size of one picture of `strips`, and the corner of each in it.
pub(in crate::export) fn stacked(strips: &[Strip]) -> (Point, Vec<Point>) {
    let width = strips.iter().map(|strip| strip.width).fold(0.0, f32::max);
    let mut bottom = MARGIN - strips.first().map_or(0.0, |first| first.space_above);
    let corner = |strip: &Strip| {
        bottom += strip.space_above + strip.height;
        (MARGIN + if strip.is_centred { (width - strip.width) / 2.0 } else { 0.0 }, bottom - strip.height)
    };
    let corners = strips.iter().map(corner).collect();
    ((width + 2.0 * MARGIN, bottom + MARGIN), corners)
}
