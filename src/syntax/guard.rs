//! Looks at the next character or word, which spare pest from trying each alternative in turn.
//!
//! A guard never changes what is read: it refuses only what the expression after it would refuse.

use super::notation::{Notation, Piece, Production};
use super::string::quoted as quote;
use crate::term::{Signature, Sort, SortSet};

/// Requires the next character to be one of `firsts`. One that is not ASCII stands for all such.
pub(super) fn next_is(mut firsts: Vec<char>) -> String {
    let beyond_ascii = firsts.iter().any(|c| !c.is_ascii());
    firsts.retain(char::is_ascii);
    firsts.sort_unstable();
    firsts.dedup();
    let runs = firsts.chunk_by(|&a, &b| a as u32 + 1 == b as u32).map(|run| (run[0], run[run.len() - 1]));
    let runs = runs.chain(beyond_ascii.then_some(('\u{80}', char::MAX)));
    let ranges: Vec<String> =
        runs.map(|(from, to)| format!("'{}'..'{}'", escaped(from), escaped(to))).collect();
    format!("&({}) ~ ", ranges.join(" | "))
}

/// pest wants two digits at least.
fn escaped(c: char) -> String {
    if c.is_control() { format!("\\u{{{:02x}}}", u32::from(c)) } else { c.escape_default().to_string() }
}

/// Reads any of `words`, whole.
pub(super) fn any_word(mut words: Vec<&str>) -> String {
    // With the longest first, one look at what follows serves for all.
    words.sort_by_key(|word| std::cmp::Reverse(word.len()));
    let firsts = next_is(words.iter().filter_map(|word| word.chars().next()).collect());
    format!("{firsts}({}) ~ !name_char", words.into_iter().map(quote).collect::<Vec<_>>().join(" | "))
}

/// The sorts that have a term with no text.
pub(super) fn empty_sorts(signature: &Signature, notation: &Notation) -> SortSet {
    let mut empty = notation.lists.keys().fold(0, |set, list| set | list.bit());
    loop {
        let is_empty = |production: &&Production| {
            production.parts.iter().all(|part| match part.piece {
                Piece::Slot(slot) if empty & signature.root(production.slots[slot]).bit() != 0 => true,
                _ => part.optional.is_some() || part.piece.is_nothing(),
            })
        };
        let more = notation.productions.iter().filter(is_empty).fold(empty, |set, it| set | it.sort.bit());
        if std::mem::replace(&mut empty, more) == more {
            return empty;
        }
    }
}

/// The literals that a term of `sort` may start with. `None` if it may start with a list, which may be empty.
pub(super) fn first_literals<'a>(
    signature: &Signature,
    notation: &'a Notation,
    sort: Sort,
) -> Option<Vec<&'a Piece>> {
    let (mut sorts, mut done, mut literals) = (vec![sort], 0, Vec::new());
    while let Some(&sort) = sorts.get(done) {
        if signature.list(sort).is_some() {
            return None;
        }
        for production in notation.productions.iter().filter(|production| production.sort == sort) {
            let required = production.parts.iter().position(|part| part.optional.is_none())?;
            for part in &production.parts[..=required] {
                match part.piece {
                    Piece::Slot(slot) if sorts.contains(&signature.root(production.slots[slot])) => {}
                    Piece::Slot(slot) => sorts.push(signature.root(production.slots[slot])),
                    _ => literals.push(&part.piece),
                }
            }
        }
        done += 1;
    }
    Some(literals)
}
