//! Paths to the part of a term that a message is about.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use crate::system::Mismatch;
use crate::term::{Kind, Term, Terms};

/// The path to the topmost occurrence of `target`.
pub(crate) fn path_to(terms: &Terms, within: Term, target: Term) -> Option<Vec<usize>> {
    let (mut visits, mut queue, mut seen) = (vec![(within, 0, 0)], VecDeque::from([0]), FxHashSet::default());
    while let Some(at) = queue.pop_front() {
        if visits[at].0 == target {
            let back = std::iter::successors(Some(at), |&at| Some(visits[at].1)).take_while(|&at| at != 0);
            let back: Vec<usize> = back.map(|at| visits[at].2).collect();
            return Some(back.into_iter().rev().collect());
        }
        for (index, &arg) in terms.args(visits[at].0).iter().enumerate().filter(|(_, arg)| seen.insert(**arg))
        {
            queue.push_back(visits.len());
            visits.push((arg, at, index));
        }
    }
    None
}

/// The path to the smallest part of `found` that holds all its differences from `expected`.
pub(crate) fn parting(terms: &Terms, mut expected: Term, mut found: Term) -> Vec<usize> {
    let mut path = Vec::new();
    while terms.head(expected) == terms.head(found) {
        let pairs = terms.args(expected).iter().zip(terms.args(found)).enumerate();
        let is_open = |term: Term| matches!(terms.kind(term), Kind::Unknown | Kind::Meta);
        let mut differing = pairs.filter(|(_, (a, b))| a != b && !is_open(**a) && !is_open(**b));
        let (Some((index, (&a, &b))), None) = (differing.next(), differing.next()) else { break };
        path.push(index);
        (expected, found) = (a, b);
    }
    path
}

/// The path to where the match of `pattern` against `term` broke. It recurses on the pattern alone.
pub(crate) fn breaking_point(
    terms: &Terms,
    pattern: Term,
    term: Term,
    mismatch: &Mismatch,
) -> Option<Vec<usize>> {
    if pattern == mismatch.pattern && term == mismatch.found {
        return Some(Vec::new());
    }
    let pairs = terms.args(pattern).iter().zip(terms.args(term)).enumerate();
    pairs.filter(|_| terms.head(pattern) == terms.head(term)).find_map(|(index, (&pattern, &term))| {
        Some([vec![index], breaking_point(terms, pattern, term, mismatch)?].concat())
    })
}
