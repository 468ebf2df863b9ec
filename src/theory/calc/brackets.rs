//! Finding `{e/x}`, `[e/x]` and `[x |-> e]` in a text, before any of it is read as a term.

use rustc_hash::FxHashMap;

use crate::syntax::{Piece, Span, SubstitutionStyle, Syntax, is_name_char, words};

const MAPS: [&str; 3] = ["|->", "↦", ":="];

/// The brackets of a substitution.
pub(super) struct Bracket {
    pub span: Span,
    /// Each name with its value.
    pub pairs: Vec<[Span; 2]>,
    pub style: SubstitutionStyle,
    /// Where the brackets around it close, and how many there are.
    pub end: usize,
    pub depth: usize,
}

/// Each opening bracket with the one that closes it, and the other way round.
pub(super) struct Partners(FxHashMap<usize, usize>);

impl Partners {
    pub fn new(text: &str) -> Partners {
        let (mut partners, mut open, mut is_quoted) = (FxHashMap::default(), Vec::new(), false);
        for (at, byte) in text.bytes().enumerate() {
            match byte {
                b'"' if !text[..at].ends_with('\\') => is_quoted = !is_quoted,
                b'(' | b'[' | b'{' if !is_quoted => open.push(at),
                b')' | b']' | b'}' if !is_quoted => {
                    partners.extend(open.pop().into_iter().flat_map(|start| [(start, at), (at, start)]))
                }
                _ => {}
            }
        }
        Partners(partners)
    }

    pub fn of(&self, at: usize) -> Option<usize> {
        self.0.get(&at).copied()
    }

    /// The places in `span` that no bracket within it encloses.
    pub fn outside<'a>(&'a self, text: &'a str, span: Span) -> impl Iterator<Item = usize> + 'a {
        let next = |&at: &usize| Some(self.of(at).unwrap_or(at).max(at) + 1);
        let places = std::iter::successors(Some(span.start), next).take_while(move |&at| at < span.end);
        places.filter(|&at| text.is_char_boundary(at))
    }
}

pub(super) fn trimmed(text: &str, span: Span) -> Span {
    let start = span.end - text[span.clone()].trim_start().len();
    start..start + text[span].trim().len()
}

struct Scanner<'a> {
    syntax: &'a Syntax,
    text: &'a str,
    partners: &'a Partners,
}

/// The substitutions of `text`, in reading order. Where spaces leave a doubt, what `is_term` is none.
pub(super) fn find(
    syntax: &Syntax,
    text: &str,
    whole: Span,
    partners: &Partners,
    mut is_term: impl FnMut(Span) -> bool,
) -> Vec<Bracket> {
    let scanner = Scanner { syntax, text, partners };
    let (mut found, mut ends): (Vec<Bracket>, Vec<usize>) = Default::default();
    let mut prefixes = rustc_hash::FxHashSet::default();
    for (at, close) in whole.clone().filter_map(|at| Some((at, partners.of(at)?))) {
        if close < at {
            ends.pop();
            continue;
        }
        let (end, depth) = (ends.last().copied().unwrap_or(whole.end), ends.len());
        ends.push(close);
        let is_square = text[at..].starts_with('[');
        let content = (close < end && !text[at..].starts_with('(')).then(|| scanner.pairs(at + 1..close));
        let Some((pairs, maps)) = content.flatten() else { continue };
        let (before, after) = (text[whole.start..at].trim_end(), text[close + 1..end].trim_start());
        let is_chained = prefixes.contains(&(whole.start + before.len()));
        let (follows, precedes) = (!is_chained && scanner.ends_term(before), scanner.starts_term(after));
        let is_prefix = match (whole.start + before.len() == at, end - after.len() == close + 1) {
            (true, _) if follows => false,
            (_, true) if precedes => true,
            _ if precedes && (before.is_empty() || is_chained) => true,
            _ if follows
                && close + 1 == whole.end
                && found.is_empty()
                && whole.len() == text.trim().len() =>
            {
                false
            }
            _ if !precedes && !follows || is_term(at..close + 1) => continue,
            _ => precedes,
        };
        prefixes.extend(is_prefix.then_some(close + 1));
        let style = SubstitutionStyle { is_prefix, is_square, maps };
        found.push(Bracket { span: at..close + 1, pairs, style, end, depth });
    }
    found
}

impl Scanner<'_> {
    fn ends_term(&self, text: &str) -> bool {
        let word = &text[text.trim_end_matches(is_name_char).len()..];
        text.ends_with([')', ']', '}']) || !word.is_empty() && !self.is_construct(word)
    }

    fn starts_term(&self, text: &str) -> bool {
        let starts = |c: char| is_name_char(c) || "([{\\!#¬∀∃".contains(c);
        let word = &text[..text.len() - text.trim_start_matches(is_name_char).len()];
        text.starts_with(starts)
            && !text.starts_with("!=")
            && (!self.syntax.is_keyword(word) || self.leads(word, |_| true))
    }

    /// Whether `word` is a keyword that is no term by itself.
    fn is_construct(&self, word: &str) -> bool {
        self.syntax.is_keyword(word) && !self.leads(word, |parts| parts == 1)
    }

    /// Whether some production, with a number of parts that `fits`, starts with `word`. An operator does not count.
    fn leads(&self, word: &str, fits: impl Fn(usize) -> bool) -> bool {
        self.syntax.notation.productions.iter().any(|production| {
            let first = production.parts.first().map(|part| &part.piece);
            matches!(first, Some(Piece::Literal(all)) if all.iter().any(|it| it == word))
                && fits(production.parts.len())
                && (production.parts.len() > 1 || production.precedence.is_none())
        })
    }

    fn name(&self, span: Span) -> Option<Span> {
        let span = trimmed(self.text, span);
        let word = self.text[span.clone()].trim_start_matches('\'');
        (words(word).next() == Some(0..word.len()) && !self.syntax.is_keyword(word)).then_some(span)
    }

    fn items(&self, span: Span) -> Vec<Span> {
        let commas =
            self.partners.outside(self.text, span.clone()).filter(|&at| self.text[at..].starts_with(','));
        let mut start = span.start;
        commas.chain([span.end]).map(|end| std::mem::replace(&mut start, end + 1)..end).collect()
    }

    /// What is before the last `/` of `span`, and what is after it.
    fn halves(&self, span: Span) -> Option<[Span; 2]> {
        let places = self.partners.outside(self.text, span.clone());
        let at = places.filter(|&at| self.text[at..].starts_with('/')).last()?;
        Some([span.start..at, at + 1..span.end])
    }

    /// The names and values between two brackets, and whether each name comes first.
    fn pairs(&self, span: Span) -> Option<(Vec<[Span; 2]>, bool)> {
        let mapped = |item: Span| {
            let sign = |at: usize| Some((at, MAPS.iter().find(|sign| self.text[at..].starts_with(**sign))?));
            let (at, sign) = self.partners.outside(self.text, item.clone()).find_map(sign)?;
            // Between braces, `:=` is more likely a block of statements.
            (*sign != ":=" || self.text[..span.start].ends_with('[')).then_some(())?;
            Some([self.name(item.start..at)?, at + sign.len()..item.end])
        };
        let slashed =
            |item: Span| self.halves(item).and_then(|[value, name]| Some([self.name(name)?, value]));
        let listed = || {
            let [values, names] = self.halves(span.clone())?.map(|half| self.items(half));
            (values.len() == names.len()).then_some(())?;
            names.into_iter().zip(values).map(|(name, value)| Some([self.name(name)?, value])).collect()
        };
        let items = self.items(span.clone());
        match items.iter().cloned().map(mapped).collect() {
            Some(pairs) => Some((pairs, true)),
            None => Some((items.into_iter().map(slashed).collect::<Option<_>>().or_else(listed)?, false)),
        }
    }
}
