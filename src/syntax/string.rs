//! Text in quotation marks: strings, and the fixed names of rules.

use super::Span;

/// The length of the string that `text` starts with. Agrees with `string` in `grammar.pest`.
pub(super) fn length(text: &str) -> Option<usize> {
    let mut rest = text.strip_prefix('"')?.bytes().enumerate();
    loop {
        match rest.next()? {
            (at, b'"') => return Some(at + 2),
            (_, b'\n') => return None,
            (_, b'\\') => drop(rest.next().filter(|(_, escaped)| matches!(escaped, b'"' | b'\\'))?),
            _ => {}
        }
    }
}

/// Where the strings of `text` are.
pub(super) fn all(text: &str) -> Vec<Span> {
    let (mut found, mut at) = (Vec::new(), 0);
    while let Some(start) = text[at..].find('"').map(|offset| at + offset) {
        let Some(length) = length(&text[start..]) else { break };
        at = start + length;
        found.push(start..at);
    }
    found
}

pub(super) fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

/// What a string that is written as `text` holds.
pub(super) fn unquoted(text: &str) -> String {
    let inner = text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(text);
    let mut rest = inner.chars();
    std::iter::from_fn(|| rest.next().and_then(|c| if c == '\\' { rest.next() } else { Some(c) })).collect()
}
