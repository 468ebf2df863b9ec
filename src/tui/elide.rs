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
enum Sacrifice {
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
            let sacrifice = match saved {
                _ if depth < kept => Sacrifice::Tail,
                ..WORTHWHILE => Sacrifice::Small,
                _ if 3 * width > room + excess => Sacrifice::Large,
                _ if saved >= excess => Sacrifice::Enough,
                _ => Sacrifice::Modest,
            };
            let size = if matches!(sacrifice, Sacrifice::Enough | Sacrifice::Large) {
                saved
            } else {
                usize::MAX - saved
            };
            (marked == 0 || marked < all).then_some(((marked > 0, sacrifice, size), depth, range, width))
        };
        let best = subterms(tokens).into_iter().filter_map(rank).min_by_key(|it| it.0);
        let Some(((marked, sacrifice, _), depth, mut range, whole)) = best else { return };
        if sacrifice == Sacrifice::Tail {
            let most = whole.saturating_sub(excess).max(whole / 2).saturating_sub(ellipsis.width());
            let is_break = |&end: &usize| {
                tokens[end - 1].role == Role::Space
                    && tokens[end - 2].role != Role::Ellipsis
                    && width(&tokens[range.start..end]) <= most
            };
            range.start = (range.start + 2..range.end).rfind(is_break).unwrap_or(range.start);
        }
        tokens.splice(range, [Token { role: Role::Ellipsis, text: ellipsis.into(), marked, depth }]);
    }
}
