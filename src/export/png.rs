//! The picture that SVG gives, in pixels.

use std::io::Write;

use ab_glyph_rasterizer::{Rasterizer, point};
use anyhow::Result;
use rustc_hash::FxHashMap;

use super::paper::{self, Ink, Mark, Point, Segment};
use super::{Sheet, TooLarge};

/// 216 dots to the inch at 10 points, and less for a large picture.
const PIXELS_PER_EM: [f32; 3] = [30.0, 22.0, 16.0];
/// Viewers refuse a picture with more pixels on a side, or in all.
const LONGEST_SIDE: f32 = 32_000.0;
const MOST_PIXELS: f32 = 100e6;
/// The palette has this many shades of each ink, from white.
const SHADES: usize = 64;
/// A curve is drawn as this many straight lines.
const CHORDS: usize = 16;

/// Each subpath of `segments` as the corners of straight lines.
fn flattened(segments: &[Segment]) -> Vec<Vec<Point>> {
    let mut paths: Vec<Vec<Point>> = Vec::new();
    for segment in segments {
        match (*segment, paths.last_mut()) {
            (Segment::Move(to), _) => paths.push(vec![to]),
            (Segment::Line(to), Some(path)) => path.push(to),
            (Segment::Close, Some(path)) => path.push(path[0]),
            (Segment::Curve([b, c, d]), Some(path)) => {
                let a = path[path.len() - 1];
                let at = |t: f32| {
                    let weights =
                        [(1.0 - t).powi(3), 3.0 * t * (1.0 - t).powi(2), 3.0 * t * t * (1.0 - t), t.powi(3)];
                    [a, b, c, d]
                        .iter()
                        .zip(weights)
                        .fold((0.0, 0.0), |sum, (p, w)| (sum.0 + p.0 * w, sum.1 + p.1 * w))
                };
                path.extend((1..=CHORDS).map(|chord| at(chord as f32 / CHORDS as f32)));
            }
            _ => {}
        }
    }
    paths
}

/// The rectangle that a line of `width` covers.
fn widened(a: Point, b: Point, width: f32) -> Vec<Point> {
    let share = width / 2.0 / (b.0 - a.0).hypot(b.1 - a.1).max(f32::EPSILON);
    let (x, y) = ((a.1 - b.1) * share, (b.0 - a.0) * share);
    vec![(a.0 + x, a.1 + y), (b.0 + x, b.1 + y), (b.0 - x, b.1 - y), (a.0 - x, a.1 - y)]
}

struct Canvas {
    /// Indices into the palette.
    pixels: Vec<u8>,
    width: usize,
    scale: f32,
    rasterizer: Rasterizer,
}

impl Canvas {
    /// Fills `polygons`, which are drawn `size` times as large from `origin`.
    fn fill(&mut self, polygons: &[Vec<Point>], origin: Point, size: f32, ink: Ink) {
        let scale = self.scale;
        let placed = |&(x, y): &Point| ((origin.0 + x * size) * scale, (origin.1 + y * size) * scale);
        let corners = || polygons.iter().flatten().map(placed);
        let Some(least) = corners().reduce(|a, b| (a.0.min(b.0), a.1.min(b.1))) else { return };
        let most = corners().fold(least, |a, b| (a.0.max(b.0), a.1.max(b.1)));
        let (left, top) = (least.0.floor() - 1.0, least.1.floor() - 1.0);
        self.rasterizer.reset((most.0 - left) as usize + 3, (most.1 - top) as usize + 3);
        for polygon in polygons {
            let points = || polygon.iter().map(placed).map(|(x, y)| point(x - left, y - top));
            points().zip(points().cycle().skip(1)).for_each(|(from, to)| self.rasterizer.draw_line(from, to));
        }
        self.rasterizer.for_each_pixel_2d(|x, y, coverage| {
            let shade = (coverage.min(1.0) * (SHADES - 1) as f32).round() as usize;
            let (x, y) = (left as usize + x as usize, top as usize + y as usize);
            if let Some(pixel) =
                self.pixels.get_mut(y * self.width + x).filter(|_| shade > 0 && x < self.width)
            {
                *pixel =
                    (ink as usize * SHADES + (usize::from(*pixel) % SHADES + shade).min(SHADES - 1)) as u8;
            }
        });
    }
}

fn palette() -> Vec<u8> {
    let shade = |ink: Ink, shade: usize| {
        ink.rgb().map(|full| 255 - (usize::from(255 - full) * shade / (SHADES - 1)) as u8)
    };
    Ink::ALL.into_iter().flat_map(|ink| (0..SHADES).flat_map(move |at| shade(ink, at))).collect()
}

pub(super) fn write(sheet: &Sheet, out: &mut dyn Write) -> Result<()> {
    let strips = paper::strips(sheet);
    let ((across, down), corners) = paper::stacked(&strips);
    let fits = |scale: &f32| {
        across.max(down) * scale <= LONGEST_SIDE && across * down * scale * scale <= MOST_PIXELS
    };
    let Some(scale) = PIXELS_PER_EM.into_iter().map(|pixels| pixels / 100.0).find(fits) else {
        return Err(TooLarge(
            "too large for one picture: try `-f pdf`, which has pages, or `--depth N`".into(),
        )
        .into());
    };
    let [width, height] = [across, down].map(|length| (length * scale).ceil() as usize);
    let mut canvas =
        Canvas { pixels: vec![0; width * height], width, scale, rasterizer: Rasterizer::new(0, 0) };
    let mut outlines = FxHashMap::default();
    for (strip, corner) in strips.iter().zip(corners) {
        for (mark, ink) in &strip.marks {
            match mark {
                Mark::Text(glyphs, _) => glyphs.iter().for_each(|glyph| {
                    let outline = outlines
                        .entry((glyph.font, glyph.id))
                        .or_insert_with(|| flattened(&glyph.font.outline(glyph.id)));
                    canvas.fill(outline, (corner.0 + glyph.at.0, corner.1 + glyph.at.1), glyph.size, *ink);
                }),
                Mark::Stroke(segments, width) => {
                    for line in flattened(segments).iter().flat_map(|path| path.windows(2)) {
                        canvas.fill(&[widened(line[0], line[1], width.max(1.2 / scale))], corner, 1.0, *ink);
                    }
                }
                Mark::Fill(segments) => canvas.fill(&flattened(segments), corner, 1.0, *ink),
            }
        }
    }
    let mut encoder = png::Encoder::new(out, width as u32, height as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(palette());
    // An em is 10 points, so that a word processor shows the picture at the size of its own text.
    let per_metre = (scale * 100.0 / 10.0 * 72.0 / 0.0254) as u32;
    encoder.set_pixel_dims(Some(png::PixelDimensions {
        xppu: per_metre,
        yppu: per_metre,
        unit: png::Unit::Meter,
    }));
    let mut bytes = encoder.write_header().map_err(std::io::Error::from)?;
    Ok(bytes.write_image_data(&canvas.pixels).and_then(|()| bytes.finish()).map_err(std::io::Error::from)?)
}
