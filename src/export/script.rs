//! Subscripts and superscripts, which arrive as Unicode characters and which fonts often lack.

use unicode_normalization::UnicodeNormalization;

use crate::layout::{Span, Style};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Level {
    Base,
    Lower,
    Upper,
}

/// Splits `text` into runs on one level, in ordinary characters: `Γ₁₂` is `Γ` and a lowered `12`.
fn runs(text: &str) -> Vec<(Level, String)> {
    let mut runs: Vec<(Level, String)> = Vec::new();
    for c in text.nfc() {
        let level = match c {
            '₀'..='ₜ' | 'ᵢ'..='ᵥ' | 'ⱼ' => Level::Lower,
            '⁰'..='ⁿ' | '¹' | '²' | '³' => Level::Upper,
            _ => Level::Base,
        };
        let c = if level == Level::Base { c } else { c.nfkc().next().unwrap_or(c) };
        match runs.last_mut() {
            Some((last, run)) if *last == level => run.push(c),
            _ => runs.push((level, c.into())),
        }
    }
    runs
}

/// A metavariable's `_suffix` is a subscript too, before any primes.
fn metavariable_runs(text: &str) -> Vec<(Level, String)> {
    let Some((stem, suffix)) =
        text.split_once('_').filter(|(stem, suffix)| !stem.is_empty() && !suffix.is_empty())
    else {
        return runs(text);
    };
    let index = suffix.trim_end_matches('′');
    let mut all = runs(stem);
    all.push((Level::Lower, index.nfkc().collect()));
    all.extend(runs(&suffix[index.len()..]));
    all
}

pub(super) fn of(span: &Span) -> Vec<(Level, String)> {
    let is_arrow = |c: char| matches!(c, '←'..='⇿' | '⟵'..='⟿');
    let index = span.text.trim_start_matches(is_arrow);
    let arrow = &span.text[..span.text.len() - index.len()];
    match span.style {
        Style::Meta | Style::Abbreviation => metavariable_runs(&span.text),
        // Letters that tell one arrow from another, as in `→Y`.
        Style::Symbol if !arrow.is_empty() && index.starts_with(char::is_alphabetic) => {
            vec![(Level::Base, arrow.into()), (Level::Lower, index.into())]
        }
        _ => runs(&span.text),
    }
}
