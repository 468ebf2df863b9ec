//! The fonts of a PDF: only the glyphs that it uses, each with the letter that it stands for.

use std::hash::BuildHasher;
use std::io::Write;

use anyhow::Result;
use flate2::Compression;
use flate2::write::ZlibEncoder;
use pdf_writer::types::{CidFontType, FontFlags, SystemInfo, UnicodeCmap};
use pdf_writer::{Filter, Name, Pdf, Rect, Ref, Str};
use rustc_hash::{FxBuildHasher, FxHashMap};
use subsetter::GlyphRemapper;
use ttf_parser::GlyphId;

use crate::export::paper::{Font, Glyph};

const IDENTITY: SystemInfo =
    SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };

pub(super) fn deflated(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes)?;
    Ok(encoder.finish()?)
}

struct Subset {
    font: Font,
    codes: GlyphRemapper,
    letters: FxHashMap<u16, char>,
}

/// In a subset a glyph stands for one letter, so a capital that is also a small capital is in two.
#[derive(Default)]
pub(super) struct Fonts(Vec<Subset>);

impl Fonts {
    pub fn key(subset: usize) -> String {
        format!("F{subset}")
    }

    /// The subset that has `glyph`, and its code there.
    pub fn code(&mut self, glyph: &Glyph) -> (usize, u16) {
        let has_room = |subset: &Subset| {
            subset.font == glyph.font && subset.letters.get(&glyph.id.0).is_none_or(|&it| it == glyph.letter)
        };
        let at = self.0.iter().position(has_room).unwrap_or_else(|| {
            self.0.push(Subset {
                font: glyph.font,
                codes: GlyphRemapper::new(),
                letters: FxHashMap::default(),
            });
            self.0.len() - 1
        });
        self.0[at].letters.insert(glyph.id.0, glyph.letter);
        (at, self.0[at].codes.remap(glyph.id.0))
    }

    /// Writes the subsets, and at `names` the dictionary of their keys.
    pub fn embed(&self, pdf: &mut Pdf, next: &mut Ref, names: Ref) -> Result<()> {
        let ids: Vec<Ref> = self.0.iter().map(|subset| subset.embed(pdf, next)).collect::<Result<_>>()?;
        let mut dictionary = pdf.indirect(names).dict();
        for (index, id) in ids.into_iter().enumerate() {
            dictionary.pair(Name(Fonts::key(index).as_bytes()), id);
        }
        Ok(())
    }
}

impl Subset {
    fn embed(&self, pdf: &mut Pdf, next: &mut Ref) -> Result<Ref> {
        let [id, descendant, descriptor, letters, file] = [(); 5].map(|()| next.bump());
        let (font, face, glyphs) = (self.font, self.font.face(), Vec::from_iter(self.codes.remapped_gids()));
        // Six capitals tell this subset from others, when documents are merged.
        let hash = FxBuildHasher.hash_one((&glyphs, id.get())).to_le_bytes();
        let name = format!(
            "{}+{}",
            String::from_iter(hash[..6].iter().map(|byte| char::from(b'A' + byte % 26))),
            font.name()
        );
        let (name, is_cff) = (Name(name.as_bytes()), face.tables().cff.is_some());
        pdf.type0_font(id)
            .base_font(name)
            .encoding_predefined(Name(b"Identity-H"))
            .descendant_font(descendant)
            .to_unicode(letters);

        let mut cid = pdf.cid_font(descendant);
        cid.subtype(if is_cff { CidFontType::Type0 } else { CidFontType::Type2 });
        cid.base_font(name).system_info(IDENTITY).font_descriptor(descriptor);
        cid.widths().consecutive(0, glyphs.iter().map(|&glyph| 10.0 * font.advance(GlyphId(glyph))));
        if !is_cff {
            cid.cid_to_gid_map_predefined(Name(b"Identity"));
        }
        drop(cid);

        let (length, edges) = (|units: i16| 10.0 * font.length(units), face.global_bounding_box());
        let mut about = pdf.font_descriptor(descriptor);
        about.name(name).flags(FontFlags::SYMBOLIC).italic_angle(face.italic_angle()).stem_v(70.0);
        about.bbox(Rect::new(
            length(edges.x_min),
            length(edges.y_min),
            length(edges.x_max),
            length(edges.y_max),
        ));
        // Those of text, as a reader's selection is that tall. A mathematical font has far taller signs.
        about.ascent(750.0).descent(-250.0).cap_height(683.0);
        if is_cff {
            about.font_file3(file)
        } else {
            about.font_file2(file)
        };
        drop(about);

        let mut cmap = UnicodeCmap::new(Name(b"Custom"), IDENTITY);
        for (code, glyph) in glyphs.iter().enumerate() {
            self.letters.get(glyph).into_iter().for_each(|&letter| cmap.pair(code as u16, letter));
        }
        pdf.cmap(letters, &cmap.finish());

        let data = deflated(&subsetter::subset(font.data(), 0, &self.codes)?)?;
        let mut stream = pdf.stream(file, &data);
        stream.filter(Filter::FlateDecode);
        if is_cff {
            stream.pair(Name(b"Subtype"), Name(b"OpenType"));
        }
        Ok(id)
    }
}
