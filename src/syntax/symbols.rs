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
    ("*", "*", &["×", "∗", "·", "⋆"]),
    (":=", ":=", &["≔"]),
    ("::", "::", &["∷"]),
    ("|=", "|=", &["⊨"]),
    ("[[", "[[", &["⟦"]),
    ("]]", "]]", &["⟧"]),
    ("/\\", "/\\", &["∧"]),
    ("\\/", "\\/", &["∨"]),
    ("not", "not", &["¬"]),
    ("and", "and", &["∧"]),
    ("or", "or", &["∨"]),
    ("forall", "forall", &["∀"]),
    ("exists", "exists", &["∃"]),
];

/// How a symbol that is declared in Unicode is written in ASCII.
pub(crate) fn ascii_twin(symbol: &str) -> Option<&'static str> {
    let drawn = SYMBOLS.iter().find(|(_, drawn, _)| *drawn == symbol);
    drawn.or_else(|| SYMBOLS.iter().find(|(.., others)| others.contains(&symbol))).map(|it| it.0)
}

const GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho \
                     sigma sigma tau upsilon phi chi psi omega";

/// A metavariable without Greek letters and subscripts: `Γ₁′` is `Gamma1'`.
pub(super) fn spelt_out(name: &str) -> String {
    let greek = |c: char, first: char| GREEK.split(' ').nth(c as usize - first as usize).unwrap_or("?");
    let spelt = |c: char| match c {
        'α'..='ω' => greek(c, 'α').into(),
        'Α'..='Ω' => greek(c, 'Α')[..1].to_uppercase() + &greek(c, 'Α')[1..],
        '₀'..='₉' => (c as u32 - '₀' as u32).to_string(),
        '′' => "'".into(),
        _ => c.to_string(),
    };
    name.chars().map(spelt).collect()
}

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
            Some('Λ') if rest['Λ'.len_utf8()..].starts_with(char::is_alphabetic) => 'Λ'.len_utf8(),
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
