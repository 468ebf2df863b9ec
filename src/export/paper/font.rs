//! The fonts, which `build.rs` provides.

use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId, OutlineBuilder};

use super::{Point, Segment};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(in crate::export) enum Font {
    /// Upright, slanted and sans-serif letters, and the signs.
    Math,
    Italic,
    Bold,
    Mono,
}

macro_rules! font_file {
    ($name:literal) => {
        ($name, include_bytes!(concat!(env!("OUT_DIR"), "/", $name)))
    };
}

static FILES: [(&str, &[u8]); 4] = [
    font_file!("NewCMMath-Regular"),
    font_file!("NewCM10-Italic"),
    font_file!("NewCM10-Bold"),
    font_file!("DejaVuSansMono"),
];

static FACES: LazyLock<[Face; 4]> =
    LazyLock::new(|| FILES.map(|(_, data)| Face::parse(data, 0).expect("build.rs has parsed it")));

impl Font {
    pub fn name(self) -> &'static str {
        FILES[self as usize].0
    }

    pub fn data(self) -> &'static [u8] {
        FILES[self as usize].1
    }

    pub fn face(self) -> &'static Face<'static> {
        &FACES[self as usize]
    }

    /// A length in the font's own units, in hundredths of an em.
    pub fn length(self, units: impl Into<f32>) -> f32 {
        units.into() * 100.0 / f32::from(self.face().units_per_em())
    }

    pub fn advance(self, id: GlyphId) -> f32 {
        self.length(self.face().glyph_hor_advance(id).unwrap_or(0))
    }

    /// From the glyph's origin.
    pub fn outline(self, id: GlyphId) -> Vec<Segment> {
        let mut outline = Outline { font: self, segments: Vec::new(), at: (0.0, 0.0) };
        self.face().outline_glyph(id, &mut outline);
        outline.segments
    }
}

struct Outline {
    font: Font,
    segments: Vec<Segment>,
    /// In the font's units.
    at: Point,
}

impl Outline {
    fn point(&mut self, x: f32, y: f32) -> Point {
        self.at = (x, y);
        (self.font.length(x), -self.font.length(y))
    }
}

impl OutlineBuilder for Outline {
    fn move_to(&mut self, x: f32, y: f32) {
        let point = self.point(x, y);
        self.segments.push(Segment::Move(point));
    }

    fn line_to(&mut self, x: f32, y: f32) {
        let point = self.point(x, y);
        self.segments.push(Segment::Line(point));
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        let towards = |end: f32, control: f32| (end + 2.0 * control) / 3.0;
        self.curve_to(towards(self.at.0, x1), towards(self.at.1, y1), towards(x, x1), towards(y, y1), x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        let points = [self.point(x1, y1), self.point(x2, y2), self.point(x, y)];
        self.segments.push(Segment::Curve(points));
    }

    fn close(&mut self) {
        self.segments.push(Segment::Close);
    }
}
