//! Input text, places in it, and errors about them.

use std::fmt;
use std::io::Read;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use anyhow::Context;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

/// A range of bytes in a [`Source`].
pub(crate) type Span = Range<usize>;

/// A named text: a file, standard input, or an argument.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Source {
    pub name: Arc<str>,
    pub text: Arc<str>,
}

impl Source {
    /// The largest file that is read.
    pub const MAX_BYTES: usize = 64 << 20;

    /// Takes `text` with one kind of line end, space, letter and accent, and with no control character.
    pub fn new(name: &str, text: &str) -> Self {
        // Greek letters, which rule files often have, need no mending either.
        let is_plain = |c: char| matches!(c, ' '..='~' | '\n' | '\t' | 'Α'..='ω');
        // With no early exit, the compiler tests many bytes at once.
        let is_plain_ascii = |bytes: &[u8]| bytes.iter().fold(true, |all, &byte| all & is_plain(byte.into()));
        if is_plain_ascii(text.as_bytes()) || text.chars().all(is_plain) {
            return Source { name: name.into(), text: text.into() };
        }
        let text = text.replace("\r\n", "\n");
        let text = if unicode_normalization::is_nfc(&text) { text } else { text.nfc().collect() };
        let mut letters = String::with_capacity(text.len());
        for c in text.chars() {
            if is_styled(c) { letters.extend(c.nfkc()) } else { letters.push(c) }
        }
        let plain = letters.chars().filter_map(|c| match c {
            '\u{feff}' | '\u{200b}' | '\u{2060}' | '\u{ad}' => None,
            '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => Some('\n'),
            '\t' => Some('\t'),
            '‘' | '’' => Some('\''),
            '“' | '”' => Some('"'),
            '–' | '‐' | '‑' => Some('-'),
            '∶' => Some(':'),
            '⊦' => Some('⊢'),
            _ if c.is_whitespace() => Some(' '),
            _ => Some(visible(c)),
        });
        Source { name: name.into(), text: plain.collect::<String>().into() }
    }

    /// Reads a file, however it was saved.
    pub fn read(path: &Path) -> anyhow::Result<Self> {
        let name = path.display().to_string();
        let file = std::fs::File::open(path).with_context(|| format!("cannot read {}", printable(&name)))?;
        Source::from_reader(&name, file)
    }

    pub fn from_reader(name: &str, reader: impl Read) -> anyhow::Result<Self> {
        let mut bytes = Vec::new();
        let read = reader.take(Self::MAX_BYTES as u64 + 1).read_to_end(&mut bytes);
        read.with_context(|| format!("cannot read {}", printable(name)))?;
        if bytes.len() > Self::MAX_BYTES {
            let error = Source::new(name, "").error(0..0, "this file is larger than the limit of 64 MB");
            return Err(Diagnostic { is_limit: true, ..error }.into());
        }
        Ok(Source::decode(name, &bytes))
    }

    /// Reads `bytes` as UTF-8, UTF-16 or, failing those, Windows-1252.
    pub fn decode(name: &str, bytes: &[u8]) -> Self {
        let zeros = |parity: usize| bytes.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
        let has_zeros = bytes.contains(&0);
        let encoding = match Encoding::for_bom(bytes) {
            Some((encoding, _)) => encoding,
            None if has_zeros && zeros(1) * 4 > bytes.len() => UTF_16LE,
            None if has_zeros && zeros(0) * 4 > bytes.len() => UTF_16BE,
            None => match std::str::from_utf8(bytes) {
                Ok(text) => return Source::new(name, text),
                Err(_) => WINDOWS_1252,
            },
        };
        Source::new(name, &encoding.decode(bytes).0)
    }

    /// The line and column of a byte, both from 1.
    pub fn position(&self, offset: usize) -> (usize, usize) {
        let before = &self.text[..self.boundary(offset)];
        let line = before.rsplit('\n').next().unwrap_or("");
        (before.bytes().filter(|&byte| byte == b'\n').count() + 1, line.chars().count() + 1)
    }

    /// The last character boundary at or before `offset`.
    pub fn boundary(&self, offset: usize) -> usize {
        (0..=offset.min(self.text.len())).rfind(|&at| self.text.is_char_boundary(at)).unwrap_or(0)
    }

    pub fn whole(&self) -> Span {
        0..self.text.len()
    }

    /// `span` without the white space at its ends.
    pub fn trim(&self, span: Span) -> Span {
        let text = &self.text[span.clone()];
        let start = span.start + text.len() - text.trim_start().len();
        start..start + text.trim().len()
    }

    pub fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { source: self.clone(), span, message: message.into(), help: Vec::new(), is_limit: false }
    }
}

/// A ligature, or a letter in italic, bold or sans serif, as slides have them. `ℕ` and `𝒟` are letters of their own.
fn is_styled(c: char) -> bool {
    matches!(c, 'ﬀ'..='ﬆ' | 'ℎ' | '\u{1d400}'..='\u{1d49b}' | '\u{1d5a0}'..='\u{1d7d7}' | '\u{1d7e2}'..='\u{1d7ff}')
}

/// A character that is safe to send to a terminal.
fn visible(c: char) -> char {
    let reorders = matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if c.is_control() || reorders { char::REPLACEMENT_CHARACTER } else { c }
}

/// `text`, such as a file's name, with nothing in it that a terminal would obey.
pub(crate) fn printable(text: &str) -> String {
    text.chars().map(|c| if c == '\n' { c } else { visible(c) }).collect()
}

/// The candidate that `word` is most likely a misspelling of.
pub(crate) fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word: String = word.chars().take(80).flat_map(char::to_lowercase).collect();
    let scored = candidates.into_iter().map(|name| (strsim::osa_distance(&word, &name.to_lowercase()), name));
    let (distance, name) = scored.min_by_key(|&(distance, _)| distance)?;
    (distance <= 1 + word.chars().count() / 4).then_some(name)
}

/// A located error.
#[derive(Clone, Debug)]
pub(crate) struct Diagnostic {
    pub source: Source,
    pub span: Span,
    pub message: String,
    pub help: Vec<String>,
    /// The input is too large or too deep, rather than wrong.
    pub is_limit: bool,
}

impl Diagnostic {
    /// How much of the source is shown around the start of the span.
    const CONTEXT: usize = 400;

    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help.push(help.into());
        self
    }

    /// Suggests the nearest of `candidates` to `word`, if one is near.
    pub fn suggesting<'a>(self, word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        match closest(word, candidates) {
            Some(name) => self.with_help(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    /// `FILE:LINE:COLUMN`.
    pub fn place(&self) -> String {
        let (line, column) = self.source.position(self.span.start);
        format!("{}:{line}:{column}", printable(&self.source.name))
    }

    /// The place and the message, then the source underlined, then the help.
    pub fn render(&self, color: bool) -> String {
        let source = &self.source;
        let (start, end) = (source.boundary(self.span.start), source.boundary(self.span.end));
        let end = end.clamp(start, source.boundary(start + Self::CONTEXT));
        let from = source.text[..start].rfind('\n').map_or(0, |at| at + 1);
        let from = from.max(source.boundary(start.saturating_sub(Self::CONTEXT)));
        let to = source.text[end..].find('\n').map_or(source.text.len(), |at| end + at);
        let to = to.min(source.boundary(end + Self::CONTEXT));
        let snippet = Snippet::source(&source.text[from..to])
            .line_start(source.position(start).0)
            .annotation(AnnotationKind::Primary.span(start - from..end - from));
        let title = format!("{}: {}", self.place(), self.message);
        let group = Level::ERROR.no_name().primary_title(title).element(snippet);
        let unreadable = source.text[from..to].contains(char::REPLACEMENT_CHARACTER);
        let unreadable = unreadable
            .then_some("`\u{fffd}` stands for a control character, such as a terminal's colour code");
        let help = self.help.iter().map(String::as_str).chain(unreadable);
        let group = group.elements(help.map(|help| Level::HELP.message(help)));
        let renderer = if color { Renderer::styled() } else { Renderer::plain() };
        renderer.term_width(100).render(&[group])
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl std::error::Error for Diagnostic {}
