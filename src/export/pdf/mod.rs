//! Pages of A4 or Letter, at 10 points with margins of 2 cm.

mod fonts;

use std::io::Write;

use anyhow::Result;
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref, Str, TextStr};

use super::paper::{self, Font, Glyph, Mark, Point, Segment, Strip};
use super::{Sheet, TooLarge};
use fonts::{Fonts, deflated};

/// In points, as is the size of a hundredth of an em.
const MARGIN: f32 = 56.7;
const UNIT: f32 = 0.1;
/// The room for a page's number, in hundredths of an em.
const FOOTER: f32 = 240.0;
/// What is too large for a page is scaled down, but 4 points is the least that can be read.
const LEAST_SCALE: f32 = 0.4;

/// A strip with its corner on the page, and its scale.
type Placed<'a> = (&'a Strip, Point, f32);

/// Fills pages that have `room` inside their margins.
fn paginate(strips: &[Strip], room: Point) -> Result<Vec<Vec<Placed<'_>>>> {
    let scale = |strip: &Strip| (room.0 / strip.width).min(room.1 / strip.height).min(1.0);
    if strips.iter().any(|strip| scale(strip) < LEAST_SCALE) {
        let advice =
            "leave out `--no-fit` and `--width`, limit `--depth`, or try `-f svg`, which has no page";
        return Err(TooLarge(format!("on a page this would be too small to read: {advice}")).into());
    }
    let (mut pages, mut used) = (vec![Vec::new()], 0.0);
    for group in strips.chunk_by(|strip, _| strip.keeps_with_next) {
        let height: f32 = group.iter().map(|strip| strip.space_above + strip.height * scale(strip)).sum();
        for (index, strip) in group.iter().enumerate() {
            let own = strip.height * scale(strip);
            let needed = if index == 0 && height <= room.1 { height } else { strip.space_above + own };
            if used > 0.0 && (strip.starts_page || used + needed > room.1) {
                pages.push(Vec::new());
                used = 0.0;
            }
            let top = if used > 0.0 { used + strip.space_above } else { 0.0 };
            let left = if strip.is_centred { (room.0 - strip.width * scale(strip)) / 2.0 } else { 0.0 };
            pages.last_mut().into_iter().for_each(|page| page.push((strip, (left, top), scale(strip))));
            used = top + own;
        }
    }
    Ok(pages)
}

fn path(content: &mut Content, segments: &[Segment]) {
    for segment in segments {
        match *segment {
            Segment::Move((x, y)) => content.move_to(x, y),
            Segment::Line((x, y)) => content.line_to(x, y),
            Segment::Curve([a, b, c]) => content.cubic_to(a.0, a.1, b.0, b.1, c.0, c.1),
            Segment::Close => content.close_path(),
        };
    }
}

fn text(content: &mut Content, glyphs: &[Glyph], fonts: &mut Fonts) {
    // A reader would take each change of size, as in small capitals, for the start of a word.
    let is_mixed =
        |word: &[Glyph]| word.windows(2).any(|two| two[0].size != two[1].size && two[0].at.1 == two[1].at.1);
    content.begin_text();
    if is_mixed(glyphs) {
        for word in glyphs.chunk_by(|a, b| (a.letter == ' ') == (b.letter == ' ')) {
            let letters = String::from_iter(word.iter().map(|glyph| glyph.letter));
            content
                .begin_marked_content_with_properties(Name(b"Span"))
                .properties()
                .actual_text(TextStr(&letters));
            show(content, word, fonts);
            content.end_marked_content();
        }
    } else {
        show(content, glyphs, fonts);
    }
    content.end_text();
}

fn show(content: &mut Content, glyphs: &[Glyph], fonts: &mut Fonts) {
    let codes: Vec<(&Glyph, (usize, u16))> = glyphs.iter().map(|glyph| (glyph, fonts.code(glyph))).collect();
    for run in
        codes.chunk_by(|(a, first), (b, second)| (first.0, a.size, a.at.1) == (second.0, b.size, b.at.1))
    {
        let (&Glyph { size, at: (mut x, y), .. }, (font, _)) = run[0];
        content.set_font(Name(Fonts::key(font).as_bytes()), 100.0 * size);
        content.set_text_matrix([1.0, 0.0, 0.0, -1.0, x, y]);
        let mut shown = content.show_positioned();
        let mut items = shown.items();
        for (glyph, (_, code)) in run {
            let shift = ((x - glyph.at.0) * 10.0 / size).round();
            if shift != 0.0 {
                items.adjust(shift);
            }
            items.show(Str(&code.to_be_bytes()));
            x += (glyph.font.advance(glyph.id) - shift / 10.0) * size;
        }
    }
}

fn draw(content: &mut Content, (strip, (left, top), scale): Placed, page_height: f32, fonts: &mut Fonts) {
    content.save_state();
    content.transform([
        UNIT * scale,
        0.0,
        0.0,
        -UNIT * scale,
        MARGIN + UNIT * left,
        page_height - MARGIN - UNIT * top,
    ]);
    for (mark, ink) in &strip.marks {
        let [red, green, blue] = ink.rgb().map(|channel| f32::from(channel) / 255.0);
        content.set_fill_rgb(red, green, blue).set_stroke_rgb(red, green, blue);
        match mark {
            Mark::Text(glyphs, _) => text(content, glyphs, fonts),
            Mark::Stroke(segments, width) => {
                path(content.set_line_width(*width), segments);
                content.stroke();
            }
            Mark::Fill(segments) => {
                path(content, segments);
                content.fill_nonzero();
            }
        }
    }
    content.restore_state();
}

pub(super) fn write(sheet: &Sheet, out: &mut dyn Write) -> Result<()> {
    let (width, height) = sheet.options.paper.points();
    let room = ((width - 2.0 * MARGIN) / UNIT, (height - 2.0 * MARGIN) / UNIT - FOOTER);
    let strips = paper::strips(sheet);
    let pages = paginate(&strips, room)?;
    let (mut pdf, mut next, mut fonts) = (Pdf::new(), Ref::new(1), Fonts::default());
    let (tree, font_names, mut kids) = (next.bump(), next.bump(), Vec::new());
    for (index, placed) in pages.iter().enumerate() {
        let (mut content, number) = (Content::new(), Strip::plain(&(index + 1).to_string(), Font::Math, 1.0));
        let footer = (&number, ((room.0 - number.width) / 2.0, room.1 + FOOTER - number.height), 1.0);
        for placed in placed.iter().copied().chain((pages.len() > 1).then_some(footer)) {
            draw(&mut content, placed, height, &mut fonts);
        }
        let (id, contents) = (next.bump(), next.bump());
        pdf.stream(contents, &deflated(&content.finish())?).filter(Filter::FlateDecode);
        let mut page = pdf.page(id);
        page.parent(tree).media_box(Rect::new(0.0, 0.0, width, height)).contents(contents);
        page.resources().pair(Name(b"Font"), font_names);
        page.finish();
        kids.push(id);
    }
    fonts.embed(&mut pdf, &mut next, font_names)?;
    pdf.pages(tree).count(kids.len() as i32).kids(kids);
    pdf.catalog(next.bump()).pages(tree);
    pdf.document_info(next.bump()).title(TextStr(sheet.title())).producer(TextStr("derivo"));
    Ok(out.write_all(&pdf.finish())?)
}
