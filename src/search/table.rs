//! The answers that a search remembers.
//!
//! Sibling rules share premises (`if true` and `if false` both evaluate the guard), so plain
//! backtracking would be exponential. Each answer is therefore remembered: in a table, or, for a
//! part of the subject, which only its parent asks about, just until the parent is done.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHashMap;

use crate::proof::NodeId;
use crate::term::{Age, ByAge, Ctor, Term, Terms};

/// A judgement form and its inputs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Key {
    inputs: [Term; 3],
    judgement: u32,
}

impl Key {
    /// `slots` are the inputs among `args`. A search for every step has answers of its own.
    #[inline(always)]
    pub fn new(terms: &mut Terms, judgement: usize, every_step: bool, slots: &[usize], args: &[Term]) -> Key {
        let inputs = match *slots {
            [a] => [args[a], Term::ABSENT, Term::ABSENT],
            [a, b] => [args[a], args[b], Term::ABSENT],
            [a, b, c] => [args[a], args[b], args[c]],
            _ => [sequence(terms, slots, args), Term::ABSENT, Term::ABSENT],
        };
        Key { inputs, judgement: judgement as u32 | u32::from(every_step) << 16 }
    }
}

fn sequence(terms: &mut Terms, slots: &[usize], args: &[Term]) -> Term {
    terms.node(
        Ctor::SEQUENCE,
        &slots.iter().map(|&slot| args[slot]).collect::<smallvec::SmallVec<[Term; 8]>>(),
    )
}

impl Hash for Key {
    #[inline]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.inputs.iter().for_each(|input| input.hash(hasher));
        self.judgement.hash(hasher);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Outcome {
    None,
    One(NodeId),
    /// An index into [`Table::lists`].
    Many(u32),
    /// While explaining: the partial derivation.
    Failed(NodeId),
    /// The frame at this depth is working on it.
    Underway(u32),
}

#[derive(Default)]
pub(super) struct Table {
    lasting: ByAge<FxHashMap<Key, Outcome>>,
    entries: usize,
    /// The answers that the goals under way have had for parts of their subjects.
    pub recent: Vec<(Key, Outcome)>,
    pub lists: Vec<Vec<NodeId>>,
}

impl Table {
    /// What is known of `key`, which is `otherwise` from now on if nothing was.
    #[inline]
    pub fn entry(&mut self, key: Key, otherwise: Outcome) -> &mut Outcome {
        self.lasting.part(Age::of(&key.inputs)).entry(key).or_insert_with(|| {
            self.entries += 1;
            otherwise
        })
    }

    pub fn remove(&mut self, key: Key) {
        self.entries -= usize::from(self.lasting.part(Age::of(&key.inputs)).remove(&key).is_some());
    }

    pub fn forget(&mut self, is_void: impl Fn(Outcome) -> bool) {
        self.entries = 0;
        for part in self.lasting.parts() {
            part.retain(|_, outcome| !is_void(*outcome));
            self.entries += part.len();
        }
    }

    pub fn answers(&self, outcome: Outcome) -> Vec<NodeId> {
        match outcome {
            Outcome::One(node) => vec![node],
            Outcome::Many(list) => self.lists[list as usize].clone(),
            _ => Vec::new(),
        }
    }

    /// Roughly the memory in use: a hash table is about two thirds full, and a list has a few answers.
    pub fn bytes(&self) -> usize {
        (self.entries * 3 / 2 + self.recent.len() + self.lists.len() * 2) * size_of::<(Key, Outcome)>()
    }
}
