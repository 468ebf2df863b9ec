//! The ASCII and Unicode spellings that every language shares, and what a word is.

use super::Span;

/// An ASCII symbol, how it is drawn, and what else is read as it.
pub(super) const SYMBOLS: &[(&str, &str, &[&str])] = &[
    ("|-", "⊢", &["├"]),
    ("-|", "⊣", &[]),
    ("->", "→", &["-->", "⟶", "-→", "−→"]),
    ("-->", "⟶", &["→"]),
    ("-->*", "⟶*", &["→*"]),
    ("->*", "→*", &["-->*", "⟶*", "→∗"]),
    ("=>", "⇒", &["⟹"]),
    ("=>*", "⇒*", &["⟹*", "⇒∗"]),
    ("=>>", "⇓", &[]),
    ("|->", "↦", &["⟼"]),
    ("~>", "⇝", &["↝"]),
    (">=", "≥", &["⩾"]),
    ("<=", "≤", &["⩽"]),
    ("!=", "≠", &[]),
    ("(+)", "⊕", &[]),
    ("||", "‖", &["∥"]),
    ("#", "#", &["♯"]),
    ("\\", "λ", &["𝜆"]),
    ("mu", "μ", &["µ"]),
    ("-", "-", &["−"]),
    ("*", "*", &["×", "∗", "·"]),
    (":=", ":=", &["≔"]),
    ("::", "::", &["∷"]),
];

/// `<` and `>` where they are brackets.
pub(super) const ANGLES: [(&str, &[&str]); 2] = [("<", &["⟨", "〈"]), (">", &["⟩", "〉"])];

/// Agrees with `name_char` in `grammar.pest`.
pub(crate) fn is_name_char(c: char) -> bool {
    c.is_alphanumeric()
        || matches!(c, '_' | '\'' | '′')
        || !c.is_ascii() && unicode_normalization::char::is_combining_mark(c)
}

pub(super) fn is_name_start(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

/// Whether a literal must not run into a following name. `λ` may: `λx` is two tokens.
pub(super) fn ends_in_word(literal: &str) -> bool {
    let lone_symbol = literal.chars().count() == 1 && !literal.is_ascii();
    literal == "?" || !lone_symbol && literal.ends_with(|c: char| c.is_alphanumeric() || c == '_')
}

/// Where the words of `text` are.
pub(crate) fn words(text: &str) -> impl Iterator<Item = Span> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let start = at + text[at..].find(is_name_start)?;
        let rest = &text[start..];
        let len = match rest.chars().next() {
            Some(binder @ ('λ' | 'μ')) => binder.len_utf8(),
            _ => rest.find(|c| !is_name_char(c)).unwrap_or(rest.len()),
        };
        at = start + len;
        Some(start..at)
    })
}

/// `e1'` as `e₁′`. A suffix with no subscript form keeps its underscore.
pub(super) fn typeset_suffix(suffix: &str) -> String {
    let subscript = |c: char| match c {
        '0'..='9' => char::from_u32('₀' as u32 + c as u32 - '0' as u32).unwrap_or(c),
        '\'' => '′',
        _ => c,
    };
    suffix.chars().map(subscript).collect()
}
