//! One picture, in which each glyph is a shape, so that it needs none of the reader's fonts.
//! The same text lies unseen over the shapes, to be searched and copied.

use std::collections::BTreeSet;
use std::fmt::Write as _;
use std::io::Write;

use anyhow::Result;

use super::Sheet;
use super::paper::{self, Glyph, Ink, Mark, Segment, Strip};

const PIXELS_PER_EM: f32 = 16.0;

/// For HTML and for XML.
pub(super) fn escape(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;");
    text.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

/// To a thousandth of an em.
fn short(length: f32) -> f32 {
    (length * 10.0).round() / 10.0
}

fn path(segments: &[Segment]) -> String {
    let point = |(x, y): (f32, f32)| format!("{} {}", short(x), short(y));
    let segment = |segment: &Segment| match *segment {
        Segment::Move(to) => format!("M{}", point(to)),
        Segment::Line(to) => format!("L{}", point(to)),
        Segment::Curve(points) => format!("C{}", points.map(point).join(" ")),
        Segment::Close => "Z".into(),
    };
    segments.iter().map(segment).collect()
}

fn glyph(&Glyph { font, id, at: (x, y), size, .. }: &Glyph) -> String {
    let (x, y) = (short(x), short(y));
    let place = match size {
        1.0 => format!(r#"x="{x}" y="{y}""#),
        _ => format!(r#"transform="translate({x} {y}) scale({size:.2})""#),
    };
    format!(r##"<use xlink:href="#g{}-{}" {place}/>"##, font as u8, id.0)
}

fn mark(mark: &Mark, ink: Ink) -> String {
    let [red, green, blue] = ink.rgb();
    // Black is the colour of the text around it, as a web page may be dark.
    let colour =
        if ink == Ink::Black { "currentColor".into() } else { format!("#{red:02x}{green:02x}{blue:02x}") };
    match mark {
        Mark::Text(glyphs, [(x, y), (end, _)]) => {
            let text = escape(&String::from_iter(glyphs.iter().map(|glyph| glyph.letter)));
            let shapes: String = glyphs.iter().filter(|it| it.letter != ' ').map(glyph).collect();
            let (x, y, length) = (short(*x), short(*y), short(end - x));
            format!(
                r#"<g fill="{colour}">{shapes}</g><text x="{x}" y="{y}" textLength="{length}" fill-opacity="0">{text}</text>"#
            )
        }
        Mark::Stroke(segments, width) => {
            format!(r#"<path d="{}" fill="none" stroke="{colour}" stroke-width="{width}"/>"#, path(segments))
        }
        Mark::Fill(segments) => format!(r#"<path d="{}" fill="{colour}"/>"#, path(segments)),
    }
}

/// An `svg` element, on white unless it is to stand in a web page.
pub(super) fn element(strips: &[Strip], is_alone: bool) -> String {
    let ((width, height), corners) = paper::stacked(strips);
    let pixels = |length: f32| (length * PIXELS_PER_EM / 100.0).ceil();
    let mut out = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{}" height="{}" viewBox="0 0 {} {}" font-size="100">"#,
        pixels(width),
        pixels(height),
        short(width),
        short(height)
    );
    out += if is_alone {
        "<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n<defs>\n"
    } else {
        "\n<defs>\n"
    };
    let texts = strips.iter().flat_map(|strip| &strip.marks).filter_map(|(mark, _)| match mark {
        Mark::Text(glyphs, _) => Some(glyphs),
        _ => None,
    });
    for (font, id) in
        BTreeSet::from_iter(texts.flatten().filter(|it| it.letter != ' ').map(|it| (it.font, it.id)))
    {
        let _ = writeln!(out, r#"<path id="g{}-{}" d="{}"/>"#, font as u8, id.0, path(&font.outline(id)));
    }
    out += "</defs>\n";
    for (strip, (x, y)) in strips.iter().zip(corners) {
        let marks: String = strip.marks.iter().map(|(one, ink)| mark(one, *ink) + "\n").collect();
        let _ = writeln!(out, "<g transform=\"translate({} {})\">\n{marks}</g>", short(x), short(y));
    }
    out + "</svg>"
}

pub(super) fn write(sheet: &Sheet, out: &mut dyn Write) -> Result<()> {
    Ok(writeln!(out, "{}", element(&paper::strips(sheet), true))?)
}
