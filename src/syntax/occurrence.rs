//! Where the parts of a term stand in its source. Equal subterms share an id, so spans cannot hang
//! on terms: they form a tree of the same shape.

use std::collections::VecDeque;
use std::sync::Arc;

use super::Span;
use crate::term::{Term, Terms};

#[derive(Clone, Copy, Debug)]
struct Occurrence {
    term: Term,
    start: u32,
    end: u32,
    /// Where its children begin. They end where those of the next occurrence begin.
    children: u32,
}

/// Occurrences are numbered from the leaves up.
#[derive(Clone, Debug, Default)]
struct Tree {
    nodes: Vec<Occurrence>,
    children: Vec<u32>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Occurrences {
    /// The copies of one text share it.
    tree: Arc<Tree>,
    /// How many bytes later this copy stands than the tree says.
    distance: usize,
    pub root: u32,
}

impl Occurrences {
    /// With room for what a short `text` has.
    pub(super) fn for_text(text: &str) -> Self {
        let room = text.len().min(4096) / 2;
        let tree = Tree { nodes: Vec::with_capacity(room), children: Vec::with_capacity(room) };
        Occurrences { tree: tree.into(), distance: 0, root: 0 }
    }

    pub(super) fn add(&mut self, term: Term, span: Span, children: &[u32]) -> u32 {
        let (start, end) = ((span.start - self.distance) as u32, (span.end - self.distance) as u32);
        let tree = Arc::make_mut(&mut self.tree);
        tree.nodes.push(Occurrence { term, start, end, children: tree.children.len() as u32 });
        tree.children.extend_from_slice(children);
        tree.nodes.len() as u32 - 1
    }

    /// Makes the tree at `root` that of `term`, which a substitution made of its term. Says whether it could.
    pub(super) fn substituted(&mut self, terms: &Terms, root: u32, term: Term) -> bool {
        let alike = |all: &Self, at: u32, term: Term| terms.head(all.term(at)) == terms.head(term);
        let mut stack = vec![(root, term)];
        if !alike(self, root, term) {
            return false;
        }
        while let Some((at, term)) = stack.pop() {
            if self.term(at) != term {
                if alike(self, at, term) {
                    stack.extend(self.children(at).iter().copied().zip(terms.args(term).iter().copied()));
                }
                Arc::make_mut(&mut self.tree).nodes[at as usize].term = term;
            }
        }
        true
    }

    /// The same tree for a copy of its text that stands `distance` bytes later.
    pub fn moved(&self, distance: usize) -> Self {
        Occurrences { distance: self.distance + distance, ..self.clone() }
    }

    pub fn term(&self, occurrence: u32) -> Term {
        self.tree.nodes[occurrence as usize].term
    }

    pub fn span(&self, occurrence: u32) -> Span {
        let node = self.tree.nodes[occurrence as usize];
        self.distance + node.start as usize..self.distance + node.end as usize
    }

    pub fn children(&self, occurrence: u32) -> &[u32] {
        let end = self
            .tree
            .nodes
            .get(occurrence as usize + 1)
            .map_or(self.tree.children.len(), |next| next.children as usize);
        &self.tree.children[self.tree.nodes[occurrence as usize].children as usize..end]
    }

    /// The occurrence that `path` leads to from `from`, if the source has it.
    pub fn at(&self, from: u32, path: &[usize]) -> Option<u32> {
        path.iter().try_fold(from, |at, &index| self.children(at).get(index).copied())
    }

    /// The occurrence of `term` nearest to the top of `within`, leftmost first.
    pub fn find(&self, within: u32, term: Term) -> Option<u32> {
        let mut queue = VecDeque::from([within]);
        // Sugar may use an occurrence twice, so the walk is bounded.
        for _ in 0..self.tree.nodes.len() * 2 {
            let at = queue.pop_front()?;
            if self.term(at) == term {
                return Some(at);
            }
            queue.extend(self.children(at));
        }
        None
    }

    /// Whether the children of `occurrence` are the arguments of its term, in order.
    pub fn is_faithful(&self, terms: &Terms, occurrence: u32) -> bool {
        let children = self.children(occurrence).iter().map(|&child| self.term(child));
        children.eq(terms.args(self.term(occurrence)).iter().copied())
    }

    /// Makes this the tree of `term`, which has the same shape as the term that was read.
    pub(super) fn retarget(&mut self, terms: &Terms, term: Term) {
        let mut stack = vec![(self.root, term)];
        while let Some((at, term)) = stack.pop() {
            if self.term(at) != term {
                Arc::make_mut(&mut self.tree).nodes[at as usize].term = term;
                stack.extend(self.children(at).iter().copied().zip(terms.args(term).iter().copied()));
            }
        }
    }
}
