//! The arena of derivation nodes. Nodes never change, and may be shared: a tree of 10^17 nodes can
//! be a small graph, and undoing an edit is going back to an earlier root.

use std::sync::Arc;

use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::{Fragment, Phrase, Printer};
use crate::system::{Judgement, RuleId, System};
use crate::term::{Term, Terms};

/// A node's premises always have smaller ids than the node.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, PartialOrd, Ord)]
pub(crate) struct NodeId(u32);

impl NodeId {
    /// Its place among the nodes of its forest.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a node claims to follow by. Only the checker says whether it does.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum By {
    Rule(RuleId),
    /// Search got furthest with this rule, and failed here or above. Later premises are missing.
    Partial(RuleId),
    /// Search found that no rule fits, or the line could not be read.
    Failed,
    /// A goal that is yet to be derived.
    Open,
    /// A small step that is stated with no derivation. A review finds one, or refutes it.
    Stated,
    /// A name that is no rule of the judgement, made by [`Forest::misnamed`].
    Misnamed(u16),
}

#[derive(Clone, Copy)]
struct Node {
    judgement: Term,
    /// Where its premises begin. They end where those of the next node begin.
    premises: u32,
    /// The size of the unfolded tree, up to [`LARGE`], and the bit [`HAS_UNKNOWN`].
    size: u32,
    by: By,
}

const HAS_UNKNOWN: u32 = 1 << 31;
const LARGE: u32 = HAS_UNKNOWN - 1;

#[derive(Clone)]
pub(crate) struct Forest {
    pub system: Arc<System>,
    pub terms: Terms,
    nodes: Vec<Node>,
    premises: Vec<NodeId>,
    wrong_names: Vec<Arc<str>>,
    /// One bit for each node whose whole tree the checker has passed.
    checked: Vec<u64>,
}

impl Forest {
    pub fn new(system: Arc<System>) -> Self {
        let terms = system.terms.clone();
        Forest {
            system,
            terms,
            nodes: Vec::new(),
            premises: Vec::new(),
            wrong_names: Vec::new(),
            checked: Vec::new(),
        }
    }

    /// The same nodes, none of them checked yet, in a `system` whose terms and rules have the same ids.
    pub(super) fn under(&self, system: System) -> Forest {
        Forest { system: system.into(), checked: Vec::new(), ..self.clone() }
    }

    #[inline(always)]
    pub fn add(&mut self, judgement: Term, by: By, premises: &[NodeId]) -> NodeId {
        let mut size = u32::from(matches!(by, By::Rule(_) | By::Misnamed(_)));
        let mut unknown = if self.terms.has_unknown(judgement) { HAS_UNKNOWN } else { 0 };
        for &premise in premises {
            let theirs = self.node(premise).size;
            size = (size + (theirs & LARGE)).min(LARGE);
            unknown |= theirs & HAS_UNKNOWN;
            self.premises.push(premise);
        }
        self.nodes.push(Node {
            judgement,
            premises: (self.premises.len() - premises.len()) as u32,
            size: size | unknown,
            by,
        });
        NodeId(self.nodes.len() as u32 - 1)
    }

    /// A node with the premises of `node`, but another judgement or rule.
    pub fn restated(&mut self, node: NodeId, judgement: Term, by: By) -> NodeId {
        let premises = self.premises(node).to_vec();
        self.add(judgement, by, &premises)
    }

    /// Keeps a name that is no rule's, so that it can be shown and saved as it was written.
    pub fn misnamed(&mut self, name: &str) -> By {
        let known = self.wrong_names.iter().position(|other| **other == *name);
        let index = known.unwrap_or(self.wrong_names.len()).min(usize::from(u16::MAX));
        if index == self.wrong_names.len() {
            self.wrong_names.push(name.into());
        }
        By::Misnamed(index as u16)
    }

    #[inline]
    fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize]
    }

    #[inline]
    pub fn judgement(&self, id: NodeId) -> Term {
        self.node(id).judgement
    }

    /// The form of the judgement `term`.
    pub fn form(&self, term: Term) -> &Judgement {
        &self.system.judgements[self.system.judgement_of(self.terms.head(term)).unwrap_or(0)]
    }

    /// Whether nothing is unknown in the inputs of `judgement`.
    pub fn has_known_inputs(&self, judgement: Term) -> bool {
        self.form(judgement).inputs.iter().all(|&slot| self.terms.is_ground(self.terms.arg(judgement, slot)))
    }

    /// The term that a node is about.
    pub fn subject(&self, id: NodeId) -> Term {
        let judgement = self.judgement(id);
        self.terms.follow(self.terms.arg(judgement, self.form(judgement).subject))
    }

    /// The outputs of a node as one configuration: `e`, or `<e, s>`.
    pub fn outputs(&self, id: NodeId) -> Phrase {
        let judgement = self.judgement(id);
        self.parts(judgement, &self.form(judgement).outputs)
    }

    /// The inputs of a judgement as one configuration.
    pub fn inputs(&self, judgement: Term) -> Phrase {
        match self.terminal(judgement) {
            Some(result) => Phrase::default().term(result),
            None => self.parts(judgement, &self.form(judgement).inputs),
        }
    }

    pub(super) fn parts(&self, judgement: Term, slots: &[usize]) -> Phrase {
        let mut parts = Vec::new();
        for &slot in slots {
            let term = self.terms.arg(judgement, slot);
            parts.push(Fragment::Math(if parts.is_empty() { "<" } else { ", " }.into()));
            parts.push(if self.terms.list_info(term).is_some() {
                Fragment::Operand(term)
            } else {
                Fragment::Term(term)
            });
        }
        parts.push(Fragment::Math(">".into()));
        Phrase(if slots.len() > 1 { parts } else { parts.drain(1..parts.len().max(2) - 1).collect() })
    }

    pub fn by(&self, id: NodeId) -> By {
        self.node(id).by
    }

    pub fn rule(&self, id: NodeId) -> Option<RuleId> {
        match self.by(id) {
            By::Rule(rule) | By::Partial(rule) => Some(rule),
            _ => None,
        }
    }

    /// The name beside a node's bar, if it has one.
    pub fn rule_name(&self, id: NodeId) -> Option<&str> {
        match self.by(id) {
            By::Misnamed(index) => Some(&self.wrong_names[usize::from(index)]),
            _ => self.rule(id).map(|rule| &*self.system.rule(rule).name),
        }
    }

    #[inline]
    pub fn premises(&self, id: NodeId) -> &[NodeId] {
        let end =
            self.nodes.get(id.0 as usize + 1).map_or(self.premises.len(), |next| next.premises as usize);
        &self.premises[self.node(id).premises as usize..end]
    }

    /// The nodes from the index `first` up to and including `last`.
    pub fn nodes_between(&self, first: usize, last: NodeId) -> impl Iterator<Item = NodeId> + use<> {
        (first as u32..=last.0).map(NodeId)
    }

    /// The node that the premise indices of `path` lead to.
    pub fn at(&self, root: NodeId, path: &[usize]) -> Option<NodeId> {
        path.iter().try_fold(root, |node, &index| self.premises(node).get(index).copied())
    }

    /// Prints this forest's terms whole, in ASCII.
    /// One term for judgements that differ only in bound names or in the order of a set.
    pub fn representative(&mut self, judgement: Term) -> Term {
        let terms = &mut self.terms;
        let mut args = terms.args(judgement).to_vec();
        for arg in &mut args {
            *arg = if terms.is_ground(*arg) { terms.canonical(*arg) } else { *arg };
        }
        terms.node(terms.head(judgement), &args)
    }

    pub fn printer(&self) -> Printer<'_> {
        self.system.printer(&self.terms)
    }

    pub fn bytes(&self) -> usize {
        self.terms.bytes() + self.nodes.len() * size_of::<Node>() + self.premises.len() * size_of::<NodeId>()
    }

    /// The rule applications in the unfolded tree, counted up to about two thousand million.
    pub fn size(&self, id: NodeId) -> usize {
        (self.node(id).size & LARGE) as usize
    }

    /// The rule applications in the unfolded trees of all `roots`.
    pub fn exact_size(&self, roots: &[NodeId]) -> BigUint {
        let is_large = |id: NodeId| self.size(id) == LARGE as usize;
        let mut sizes: FxHashMap<NodeId, BigUint> = FxHashMap::default();
        let total = |sizes: &FxHashMap<NodeId, BigUint>, ids: &[NodeId]| -> BigUint {
            let small: u64 = ids.iter().filter(|&&id| !is_large(id)).map(|&id| self.size(id) as u64).sum();
            ids.iter().filter_map(|id| sizes.get(id)).sum::<BigUint>() + small
        };
        for id in self.distinct_where(roots, is_large) {
            let own = u32::from(matches!(self.by(id), By::Rule(_) | By::Misnamed(_)));
            sizes.insert(id, total(&sizes, self.premises(id)) + own);
        }
        total(&sizes, roots)
    }

    /// The distinct nodes under `roots`, each after its premises.
    pub fn distinct(&self, roots: &[NodeId]) -> Vec<NodeId> {
        self.distinct_where(roots, |_| true)
    }

    fn distinct_where(&self, roots: &[NodeId], enter: impl Fn(NodeId) -> bool) -> Vec<NodeId> {
        let (mut stack, mut seen) = (roots.to_vec(), FxHashSet::default());
        while let Some(id) = stack.pop() {
            if enter(id) && seen.insert(id) {
                stack.extend(self.premises(id));
            }
        }
        let mut all: Vec<NodeId> = seen.into_iter().collect();
        all.sort_unstable();
        all
    }

    /// Up to `count` distinct nodes, breadth first from `roots`.
    pub fn nearest(&self, roots: &[NodeId], count: usize) -> Vec<NodeId> {
        let mut seen = FxHashSet::default();
        let mut all: Vec<NodeId> =
            roots.iter().copied().filter(|&root| seen.insert(root)).take(count).collect();
        let mut next = 0;
        while let Some(&node) = all.get(next).filter(|_| all.len() < count) {
            all.extend(self.premises(node).iter().filter(|&&premise| seen.insert(premise)));
            next += 1;
        }
        all
    }

    pub(super) fn is_checked(&self, id: NodeId) -> bool {
        self.checked.get(id.index() / 64).is_some_and(|bits| bits >> (id.0 % 64) & 1 != 0)
    }

    pub(super) fn note_checked(&mut self, id: NodeId) {
        self.checked.resize(self.checked.len().max(id.index() / 64 + 1), 0);
        self.checked[id.index() / 64] |= 1 << (id.0 % 64);
    }

    /// Whether an unknown, solved or not, is written anywhere in the tree.
    pub fn has_unknown(&self, id: NodeId) -> bool {
        self.node(id).size & HAS_UNKNOWN != 0
    }

    /// The unsolved unknowns of a tree, those nearest the root first.
    pub fn unknowns(&self, root: NodeId) -> Vec<Term> {
        let nodes = self.distinct_where(&[root], |id| self.has_unknown(id));
        self.terms.unknowns_in(&nodes.iter().rev().map(|&id| self.judgement(id)).collect::<Vec<_>>())
    }

    /// The same tree with each solved unknown replaced by its solution.
    pub fn resolved(&mut self, root: NodeId) -> NodeId {
        if !self.has_unknown(root) {
            return root;
        }
        let mut copies: FxHashMap<NodeId, NodeId> = FxHashMap::default();
        for id in self.distinct_where(&[root], |id| self.has_unknown(id)) {
            let premises: Vec<NodeId> =
                self.premises(id).iter().map(|id| *copies.get(id).unwrap_or(id)).collect();
            let judgement = self.terms.resolve(self.judgement(id));
            copies.insert(id, self.add(judgement, self.by(id), &premises));
        }
        copies.get(&root).copied().unwrap_or(root)
    }

    /// The tree `root` with `subtree` at the end of `path`. With `by`, each node below it is changed too.
    pub fn replaced(
        &mut self,
        root: NodeId,
        path: &[usize],
        subtree: NodeId,
        by: impl Fn(By) -> By,
    ) -> NodeId {
        let mut below = vec![root];
        for &index in path {
            below.extend(below.last().map(|&node| self.premises(node)[index]));
        }
        path.iter().zip(below).rev().fold(subtree, |subtree, (&index, node)| {
            let mut premises = self.premises(node).to_vec();
            premises[index] = subtree;
            self.add(self.judgement(node), by(self.by(node)), &premises)
        })
    }

    /// A path of premise indices from `root` to `target`.
    pub fn path_to(&self, root: NodeId, target: NodeId) -> Option<Vec<usize>> {
        let (mut stack, mut seen) = (vec![(root, 0)], FxHashSet::default());
        while let Some((node, next)) = stack.pop() {
            if node == target {
                return Some(stack.iter().map(|&(_, next)| next - 1).collect());
            }
            if let Some(&premise) = self.premises(node).get(next) {
                stack.push((node, next + 1));
                stack.extend((premise >= target && seen.insert(premise)).then_some((premise, 0)));
            }
        }
        None
    }
}
