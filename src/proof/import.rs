//! Copying terms and derivations from one forest to another of the same system.

use rustc_hash::FxHashMap;

use super::{Forest, NodeId};
use crate::term::{Kind, Term, Terms};

/// A term of `from` as a term of `to`, which is in the same language.
pub(crate) fn imported(from: &Terms, to: &mut Terms, root: Term) -> Term {
    let (mut copies, mut stack): (FxHashMap<Term, Term>, _) = (FxHashMap::default(), vec![from.follow(root)]);
    while let Some(&term) = stack.last() {
        let args = from.args(term).iter().map(|&arg| from.follow(arg));
        let depth = stack.len();
        stack.extend(args.clone().filter(|arg| !copies.contains_key(arg)));
        if stack.len() > depth {
            continue;
        }
        stack.pop();
        if copies.contains_key(&term) {
            continue;
        }
        let copy = match from.kind(term) {
            Kind::Absent => term,
            Kind::Integer => to.integer(from.integer_value(term).unwrap_or_default()),
            Kind::Name => to.name(from.head(term), from.name_text(term).unwrap_or("")),
            Kind::Unknown => to.unknown(from.unknown_sort(term), None),
            _ => to.make(from.head(term), &args.map(|arg| copies[&arg]).collect::<Vec<_>>()),
        };
        copies.insert(term, copy);
    }
    copies[&from.follow(root)]
}

impl Forest {
    /// A copy of the derivation `root` of `from`, whose rules are all the system's.
    pub fn imported(&mut self, from: &Forest, root: NodeId) -> NodeId {
        let mut copies: FxHashMap<NodeId, NodeId> = FxHashMap::default();
        for node in from.distinct(&[root]) {
            let judgement = imported(&from.terms, &mut self.terms, from.judgement(node));
            let premises: Vec<NodeId> = from.premises(node).iter().map(|premise| copies[premise]).collect();
            copies.insert(node, self.add(judgement, from.by(node), &premises));
        }
        copies[&root]
    }
}
