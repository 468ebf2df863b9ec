//! Looks at the next character or word, which spare pest from trying each alternative in turn.
//!
//! A guard never changes what is read: it refuses only what the expression after it would refuse.

use super::expression::{Expr, Operation};
use super::notation::{Notation, Piece};

use crate::term::{Signature, Sort};

/// Requires the next character to be one of `firsts`. One that is not ASCII stands for all such.
pub(super) fn next_is(mut firsts: Vec<char>) -> Expr {
    let beyond_ascii = firsts.iter().any(|c| !c.is_ascii());
    firsts.retain(char::is_ascii);
    firsts.sort_unstable();
    firsts.dedup();
    let runs = firsts.chunk_by(|&a, &b| a as u32 + 1 == b as u32).map(|run| (run[0], run[run.len() - 1]));
    let runs = runs.chain(beyond_ascii.then_some(('\u{80}', char::MAX)));
    Expr::choice(runs.map(|(from, to)| Operation::Range(from, to).into())).ahead(true)
}

/// Reads any of `words`, unless a `name_char` follows.
pub(super) fn any_word(mut words: Vec<&str>, name_char: Expr) -> Expr {
    // With the longest first, one look at what follows serves for all.
    words.sort_by_key(|word| std::cmp::Reverse(word.len()));
    let firsts = next_is(words.iter().filter_map(|word| word.chars().next()).collect());
    Expr::sequence([firsts, Expr::choice(words.into_iter().map(Expr::text)), name_char.ahead(false)])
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
