//! Shortening a printed term by putting an ellipsis in the place of as little as will do.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use crate::syntax::{Role, Token};

pub(super) fn width(tokens: &[Token]) -> usize {
    tokens.iter().map(|token| token.text.width()).sum()
}

/// The subterms of more than one token: each with its depth, its tokens and its width.
fn subterms(tokens: &[Token]) -> Vec<(u32, Range<usize>, usize)> {
    let (mut found, mut open, mut column) = (Vec::new(), Vec::<(usize, usize)>::new(), 0);
    for at in 0..=tokens.len() {
        let depth = tokens.get(at).map_or(0, |token| token.depth as usize);
        while open.len() > depth {
            let depth = open.len() as u32;
            let long = open.pop().filter(|&(start, _)| at - start > 1);
            found.extend(long.map(|(start, left)| (depth, start..at, column - left)));
        }
        open.resize(depth, (at, column));
        column += tokens.get(at).map_or(0, |token| token.text.width());
    }
    found
}

/// An ellipsis that saves fewer columns than this costs the reader more than it saves.
const WORTHWHILE: usize = 9;

/// What gives way, from first to last.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Elision {
    /// The smallest subterm that is enough.
    Enough,
    /// The largest of modest size, so that both sides of a step lose alike.
    Modest,
    Large,
    /// The end of a judgement's longest part.
    Tail,
    Small,
}

/// Subterms above the depth `kept` are the parts of a judgement. What is marked goes after all else,
/// and never as a whole.
pub(super) fn elide(tokens: &mut Vec<Token>, room: usize, kept: u32, ellipsis: &str) {
    while let Some(excess) = width(tokens).checked_sub(room).filter(|&excess| excess > 0) {
        let marks = |range: Range<usize>| tokens[range].iter().filter(|token| token.marked).count();
        let all = marks(0..tokens.len());
        let rank = |(depth, range, width): (u32, Range<usize>, usize)| {
            let (saved, marked) = (width.checked_sub(ellipsis.width() + 1)? + 1, marks(range.clone()));
            let elision = match saved {
                _ if depth < kept => Elision::Tail,
                ..WORTHWHILE => Elision::Small,
                _ if 3 * width > room + excess => Elision::Large,
                _ if saved >= excess => Elision::Enough,
                _ => Elision::Modest,
            };
            let size =
                if matches!(elision, Elision::Enough | Elision::Large) { saved } else { usize::MAX - saved };
            (marked == 0 || marked < all).then_some(((marked > 0, elision, size), depth, range, width))
        };
        let best = subterms(tokens).into_iter().filter_map(rank).min_by_key(|it| it.0);
        let Some(((marked, elision, _), depth, mut range, whole)) = best else { return };
        let mut rest = vec![Token { role: Role::Ellipsis, text: ellipsis.into(), marked, depth }];
        if elision == Elision::Tail {
            let most = whole.saturating_sub(excess).max(whole / 2).saturating_sub(ellipsis.width());
            let (len, closers) = beginning(&tokens[range.clone()], most);
            range.start += len;
            rest.extend(closers.chars().rev().map(|closer| Token {
                role: Role::Symbol,
                text: closer.into(),
                marked,
                depth,
            }));
        }
        tokens.splice(range, rest);
    }
}

/// How many tokens, up to a space, fit in `room` together with the brackets that they leave to be
/// closed; and those brackets, outermost first.
fn beginning(tokens: &[Token], room: usize) -> (usize, String) {
    const BRACKETS: [(&str, char); 5] = [("(", ')'), ("{", '}'), ("[", ']'), ("⟨", '⟩'), ("⦇", '⦈')];
    let (mut best, mut closers, mut used) = ((0, String::new()), String::new(), 0);
    for (at, token) in tokens.iter().enumerate() {
        used += token.text.width();
        if closers.chars().next_back().is_some_and(|closer| token.text.starts_with(closer)) {
            closers.pop();
        }
        closers.extend(
            BRACKETS.iter().find(|(opener, _)| token.text.ends_with(opener)).map(|&(_, closer)| closer),
        );
        let is_break = token.role == Role::Space && at > 0 && tokens[at - 1].role != Role::Ellipsis;
        if is_break && used + closers.width() <= room {
            best = (at + 1, closers.clone());
        }
    }
    best
}
