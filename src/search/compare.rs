//! Where two runs of one program, under two variants, part. Their terms live in different forests,
//! so they are compared as text.

use rustc_hash::FxHashSet;

use super::Run;
use crate::proof::NodeId;
use crate::syntax::{Phrase, Printer};

/// Terms that agree for this many bytes count as equal.
const COMPARED_BYTES: usize = 20_000;

fn text(run: &Run, phrase: &Phrase) -> String {
    Printer { limit: COMPARED_BYTES, ..run.forest.printer() }.phrase(phrase)
}

/// The index of the first step after which two traces differ, or which only one of them takes.
pub(crate) fn divergence(left: &Run, right: &Run) -> Option<usize> {
    let (a, b) = (left.roots(), right.roots());
    let differs = |(&a, &b): (&NodeId, &NodeId)| {
        text(left, &left.forest.outputs(a)) != text(right, &right.forest.outputs(b))
    };
    a.iter().zip(b).position(differs).or((a.len() != b.len()).then_some(a.len().min(b.len())))
}

/// The path to the first node, in the order of evaluation, at which two derivations differ in
/// their premises' subjects or in what they conclude.
pub(crate) fn divergence_node(left: &Run, right: &Run) -> Option<Vec<usize>> {
    let subject = |run: &Run, node: NodeId| text(run, &Phrase::default().term(run.forest.subject(node)));
    let (mut stack, mut agreed) = (vec![(left.root?, right.root?, 0)], FxHashSet::default());
    while let Some(&(a, b, next)) = stack.last() {
        let path = || stack[..stack.len() - 1].iter().map(|&(_, _, next)| next - 1).collect();
        match (left.forest.premises(a).get(next), right.forest.premises(b).get(next)) {
            (Some(&a), Some(&b)) if subject(left, a) == subject(right, b) => {
                let last = stack.len() - 1;
                stack[last].2 += 1;
                stack.extend(agreed.insert((a, b)).then_some((a, b, 0)));
            }
            // A closure and a function differ from the start, without the program behaving differently.
            (None, None) if is_opaque(left, a) || is_opaque(right, b) => _ = stack.pop(),
            (None, None) if text(left, &left.forest.outputs(a)) == text(right, &right.forest.outputs(b)) => {
                _ = stack.pop()
            }
            _ => return Some(path()),
        }
    }
    None
}

fn is_opaque(run: &Run, node: NodeId) -> bool {
    let (terms, notation) = (&run.forest.terms, &run.forest.system.syntax.notation);
    run.forest
        .outputs(node)
        .terms()
        .any(|term| notation.production(terms.head(term)).is_some_and(|production| production.runtime))
}
