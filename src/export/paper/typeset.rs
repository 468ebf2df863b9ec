//! The glyphs of a span, chosen as the LaTeX export has TeX choose them.

use ttf_parser::GlyphId;

use super::{Font, Point};
use crate::export::script::{self, Level};
use crate::layout::{Page, Span, Style};

const SCRIPT_SIZE: f32 = 0.7;
const RULE_SIZE: f32 = 0.85;
const SMALL_CAPITAL_SIZE: f32 = 0.8;
/// Small capitals are made from capitals, which need more room between them at that size.
const SMALL_CAPITAL_SPACING: f32 = 3.0;
/// Of the code point that stands for a character that no font has.
const CODE_POINT_SIZE: f32 = 0.5;
/// What a slanted letter leans out of its box.
const ITALIC_CORRECTION: f32 = 6.0;

#[derive(Clone, Copy, Debug)]
pub(in crate::export) struct Glyph {
    pub font: Font,
    pub id: GlyphId,
    /// What it stands for, in text that is copied.
    pub letter: char,
    /// Its origin, on the baseline.
    pub at: Point,
    /// In ems.
    pub size: f32,
}

/// Glyphs from an origin, and where the next would go.
#[derive(Default)]
pub(super) struct Run {
    pub glyphs: Vec<Glyph>,
    pub width: f32,
}

/// `c`, if it is in `range`, as the letter at the same place in the alphabet that starts at `first`.
fn restyled(c: char, range: std::ops::RangeInclusive<char>, first: char) -> Option<char> {
    range.contains(&c).then(|| char::from_u32(first as u32 + c as u32 - *range.start() as u32))?
}

fn sans(c: char) -> Option<char> {
    restyled(c, 'A'..='Z', '𝖠').or(restyled(c, 'a'..='z', '𝖺')).or(restyled(c, '0'..='9', '𝟢'))
}

fn slanted(c: char) -> Option<char> {
    // Unicode has the slanted `h` apart from its alphabet.
    (c == 'h').then_some('ℎ').or(restyled(c, 'A'..='Z', '𝐴')).or(restyled(c, 'a'..='z', '𝑎')).or(restyled(
        c,
        'α'..='ω',
        '𝛼',
    ))
}

fn sign(c: char) -> Option<char> {
    match c {
        '-' => Some('−'),
        '*' => Some('∗'),
        '\'' => Some('′'),
        '~' => Some('∼'),
        _ => restyled(c, 'α'..='ω', '𝛼'),
    }
}

impl Run {
    /// Adds `drawn` for `letter`, from `font` or else from any font that has it.
    fn push(&mut self, letter: char, drawn: char, font: Font, size: f32, y: f32) {
        let glyph = |font: Font| Some((font, font.face().glyph_index(drawn)?));
        match [font, Font::Math, Font::Mono, Font::Italic].into_iter().find_map(glyph) {
            Some((font, id)) => {
                self.glyphs.push(Glyph { font, id, letter, at: (self.width, y), size });
                self.width += size * font.advance(id);
            }
            None => {
                self.extend(&format!("[U+{:04X}]", u32::from(letter)), Font::Math, size * CODE_POINT_SIZE, y)
            }
        }
    }

    pub fn extend(&mut self, text: &str, font: Font, size: f32, y: f32) {
        text.chars().for_each(|c| self.push(c, c, font, size, y));
    }

    fn letters(&mut self, text: &str, style: Style, size: f32, y: f32) {
        let is_word = text.chars().filter(|c| c.is_alphabetic()).count() > 1;
        for c in text.chars() {
            let (drawn, font, scale) = match style {
                Style::Keyword => (sans(c), Font::Math, 1.0),
                Style::Rule if c.is_ascii_lowercase() || c.is_lowercase() && c < 'ɐ' && c != 'ß' => {
                    (c.to_uppercase().next(), Font::Math, RULE_SIZE * SMALL_CAPITAL_SIZE)
                }
                Style::Rule => (None, Font::Math, RULE_SIZE),
                Style::Prose => ((c == '\'').then_some('’'), Font::Math, 1.0),
                Style::Name if c.is_alphanumeric() => (None, Font::Italic, 1.0),
                Style::Meta | Style::Abbreviation if is_word && c.is_alphabetic() => {
                    (None, Font::Italic, 1.0)
                }
                Style::Meta | Style::Abbreviation => (slanted(c).or(sign(c)), Font::Math, 1.0),
                _ => (sign(c), Font::Math, 1.0),
            };
            self.push(c, drawn.unwrap_or(c), font, size * scale, y);
            self.width += if style == Style::Rule { SMALL_CAPITAL_SPACING } else { 0.0 };
        }
    }

    pub fn of(span: &Span) -> Run {
        let mut run = Run::default();
        for (level, text) in script::of(span) {
            match level {
                Level::Base => run.letters(&text, span.style, 1.0, 0.0),
                Level::Lower => run.letters(&text, span.style, SCRIPT_SIZE, 15.0),
                Level::Upper => run.letters(&text, span.style, SCRIPT_SIZE, -36.0),
            }
        }
        if matches!(span.style, Style::Name | Style::Meta | Style::Abbreviation) {
            run.width += ITALIC_CORRECTION;
        }
        run
    }
}

pub(in crate::export) fn width(span: &Span) -> usize {
    match span.style {
        Style::Blank => span.text.len() * Page::COLUMN,
        Style::Space => span.text.len() * 33,
        _ => Run::of(span).width.ceil() as usize,
    }
}
