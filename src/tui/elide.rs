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

/// Takes the smallest subterm that makes the rest fit, or else the largest, and so on. Subterms
/// above the depth `kept` go last. What is marked goes later still, and never as a whole.
pub(super) fn elide(tokens: &mut Vec<Token>, room: usize, kept: u32, ellipsis: &str) {
    while let Some(excess) = width(tokens).checked_sub(room).filter(|&excess| excess > 0) {
        let marks = |range: Range<usize>| tokens[range].iter().filter(|token| token.marked).count();
        let all = marks(0..tokens.len());
        let cost = |(depth, range, width): (u32, Range<usize>, usize)| {
            let (saved, marked) = (width.checked_sub(ellipsis.width() + 1)? + 1, marks(range.clone()));
            let size = if saved >= excess { (false, saved) } else { (true, usize::MAX - saved) };
            (marked == 0 || marked < all).then_some(((marked > 0, depth < kept, size), depth, range))
        };
        let Some((rank, depth, range)) = subterms(tokens).into_iter().filter_map(cost).min_by_key(|it| it.0)
        else {
            return;
        };
        tokens.splice(range, [Token { role: Role::Ellipsis, text: ellipsis.into(), marked: rank.0, depth }]);
    }
}
