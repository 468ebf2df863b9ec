//! The terms of a derivation in the order in which they arise, and how each is used.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::proof::{Forest, NodeId};
use crate::term::{Kind, Term};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Usage {
    /// How many terms have it as a part, other than as the part that a step rewrites.
    pub parents: u32,
    /// How many judgements have it as a part, other than as what they are about.
    pub judgements: u32,
    /// A list that occurs by itself, and not only as the start of a longer one.
    pub is_whole: bool,
    /// An item of a list with keys, such as `x : int`.
    pub is_item: bool,
}

#[derive(Default)]
pub(super) struct Usages {
    /// Each compound term, after its parts.
    pub terms: Vec<(Term, Usage)>,
    index: FxHashMap<Term, u32>,
    /// The variables, labels and locations.
    pub words: FxHashSet<Term>,
    /// Each term and part of it that lie on the way to a redex, or to what the redex became.
    pub rewritten: FxHashSet<(Term, Term)>,
    stack: Vec<(Term, bool)>,
}

/// The part of a judgement that it is about, which is written out even if it has a name. In a relation
/// between two terms of one sort, such as `T <: T'`, neither is more the subject than the other.
pub(super) fn subject_slot(forest: &Forest, judgement: Term) -> Option<usize> {
    let form = &forest.system.judgements[forest.system.judgement_of(forest.terms.head(judgement))?];
    let root = |slot: usize| forest.terms.signature().root(forest.terms.info(judgement).slots[slot]);
    let is_peer = |&slot: &usize| slot != form.subject && root(slot) == root(form.subject);
    (!form.inputs.is_empty() && !form.inputs.iter().any(is_peer)).then_some(form.subject)
}

impl Usages {
    pub fn position(&self, term: Term) -> Option<usize> {
        self.index.get(&term).map(|&at| at as usize)
    }

    fn usage(&mut self, term: Term) -> Option<&mut Usage> {
        self.position(term).map(|at| &mut self.terms[at].1)
    }

    /// Takes in the inputs of a judgement.
    pub fn inputs(&mut self, forest: &Forest, judgement: Term, are_counted: bool) {
        self.parts(forest, judgement, &forest.form(judgement).inputs, are_counted);
    }

    /// Takes in derivations as they are worked out: a node's inputs, its premises, then its outputs.
    pub fn derivations(&mut self, forest: &Forest, roots: &[NodeId]) {
        let mut is_seen = vec![false; roots.iter().map(|root| root.index() + 1).max().unwrap_or(0)];
        let mut stack = Vec::new();
        for &root in roots {
            let form = forest.system.judgement_of(forest.terms.head(forest.judgement(root)));
            // Each configuration ends one step and starts the next, which makes it no more worth a name.
            let is_step = form.is_some_and(|form| forest.system.is_step(form));
            stack.push((root, false));
            while let Some((node, is_done)) = stack.pop() {
                let judgement = forest.judgement(node);
                if is_done {
                    self.parts(forest, judgement, &forest.form(judgement).outputs, !is_step);
                } else if !std::mem::replace(&mut is_seen[node.index()], true) {
                    self.inputs(forest, judgement, !is_step);
                    stack.push((node, true));
                    stack.extend(forest.premises(node).iter().rev().map(|&premise| (premise, false)));
                }
            }
            if let Some(after) = forest.reduct(root).filter(|_| is_step) {
                self.step(forest, forest.subject(root), after);
            }
        }
    }

    /// Notes the way to the one place where two terms that were taken in differ.
    pub fn step(&mut self, forest: &Forest, mut before: Term, mut after: Term) {
        let terms = &forest.terms;
        while terms.head(before) == terms.head(after) {
            let pairs = terms.args(before).iter().copied().zip(terms.args(after).iter().copied());
            let mut different = pairs.filter(|(old, new)| old != new);
            let (Some((old, new)), None) = (different.next(), different.next()) else { return };
            for (whole, part) in [(before, old), (after, new)] {
                if self.rewritten.insert((whole, part))
                    && let Some(usage) = self.usage(part)
                {
                    usage.parents = usage.parents.saturating_sub(1);
                }
            }
            (before, after) = (old, new);
        }
    }

    fn parts(&mut self, forest: &Forest, judgement: Term, slots: &[usize], are_counted: bool) {
        let subject = subject_slot(forest, judgement);
        for &slot in slots {
            let term = forest.terms.follow(forest.terms.arg(judgement, slot));
            self.term(forest, term);
            if let Some(usage) = self.usage(term) {
                usage.is_whole = true;
                usage.judgements += u32::from(are_counted && subject != Some(slot));
            }
        }
    }

    fn term(&mut self, forest: &Forest, root: Term) {
        let terms = &forest.terms;
        self.stack.push((root, false));
        while let Some((term, is_ready)) = self.stack.pop() {
            let args = terms.args(term).iter().map(|&arg| terms.follow(arg));
            if is_ready {
                let list = terms.list_info(term);
                for (slot, arg) in args.enumerate() {
                    let Some(usage) = self.usage(arg) else { continue };
                    usage.parents += 1;
                    usage.is_whole |= list.is_none() || slot == 1;
                    usage.is_item |= slot == 1 && list.is_some_and(|list| list.keyed);
                }
                self.index.insert(term, self.terms.len() as u32);
                self.terms.push((term, Usage::default()));
            } else if terms.kind(term) == Kind::Name {
                self.words.insert(term);
            } else if args.len() > 0 && !self.index.contains_key(&term) {
                self.stack.push((term, true));
                self.stack.extend(args.rev().map(|arg| (arg, false)));
            }
        }
    }
}
