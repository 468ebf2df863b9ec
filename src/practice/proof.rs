//! A proof in memory: its derivations, with the names and comments that its file gave them.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Review;
use crate::proof::{By, Checker, Forest, NodeId};
use crate::search::{Budget, Run, Search, Trace};
use crate::syntax::{Diagnostic, Occurrences, Parsed, Reader, Scope, Source, Span};
use crate::system::{Status, System};
use crate::term::{Mark, Term};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Comment {
    pub text: Arc<str>,
    /// It is on the line of what comes before it.
    pub trailing: bool,
}

/// What a file has at its top level.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Item {
    Format,
    System,
    Comment(Comment),
    /// `def $name = TERM;`, with a meaning for each sort that the text can be read as.
    Term {
        name: Arc<str>,
        text: Arc<str>,
        meanings: Vec<Term>,
    },
    Derivation {
        name: Arc<str>,
        node: NodeId,
    },
    Root(NodeId),
}

impl Item {
    pub fn node(&self) -> Option<NodeId> {
        match *self {
            Item::Derivation { node, .. } | Item::Root(node) => Some(node),
            _ => None,
        }
    }

    pub fn node_mut(&mut self) -> Option<&mut NodeId> {
        match self {
            Item::Derivation { node, .. } | Item::Root(node) => Some(node),
            _ => None,
        }
    }
}

/// How a node was written. An edited node inherits this from the one that it replaces.
#[derive(Clone, Debug)]
pub(super) struct Note {
    /// The judgement as it was read. Its text is saved unchanged for as long as the node has it.
    pub parsed: Parsed,
    pub text: Span,
    pub rule: Span,
    /// The comments within `text`.
    pub inner: Vec<Span>,
    /// The comments among the premises, each with the number of premises before it.
    pub comments: Vec<(usize, Comment)>,
}

pub(super) type Notes = FxHashMap<NodeId, Arc<Note>>;

/// Its nodes keep their unknowns as written: [`Proof::review`] solves them anew each time.
pub(crate) struct Proof {
    pub forest: Forest,
    pub search: Search,
    pub source: Source,
    pub(super) scope: Scope,
    pub(super) declared: Option<Span>,
    pub(super) items: Vec<Item>,
    pub(super) notes: Notes,
    /// The moment at which no unknown is solved.
    pub(super) unsolved: Mark,
    /// Nodes without unknowns that the checker has passed.
    pub(super) correct: FxHashSet<NodeId>,
}

impl Proof {
    pub fn new(mut forest: Forest, roots: &[NodeId]) -> Proof {
        let roots: Vec<NodeId> = roots.iter().map(|&root| forest.resolved(root)).collect();
        let mut proof = Proof {
            unsolved: forest.terms.mark(),
            forest,
            search: Search::default(),
            source: Source::new("<proof>", ""),
            scope: Scope::default(),
            declared: None,
            items: roots.into_iter().map(Item::Root).collect(),
            notes: Notes::default(),
            correct: FxHashSet::default(),
        };
        proof.name_written_unknowns();
        proof
    }

    /// A proof of the judgement in `source` that is not begun yet.
    pub fn open_goal(system: Arc<System>, source: &Source) -> Result<Proof, Diagnostic> {
        let mut proof = Proof::new(Forest::new(system), &[]);
        let goal = proof.judgement(source)?;
        let root = proof.forest.add(goal, By::Open, &[]);
        Ok(Proof::new(proof.forest, &[root]))
    }

    pub fn roots(&self) -> Vec<NodeId> {
        self.items.iter().filter(|item| matches!(item, Item::Root(_))).filter_map(Item::node).collect()
    }

    /// The roots, and the named derivations whether or not they are used.
    pub(super) fn tops(&self) -> Vec<NodeId> {
        self.items.iter().filter_map(Item::node).collect()
    }

    pub fn checker(&mut self) -> Checker<'_> {
        Checker { forest: &mut self.forest, decide: &mut self.search }
    }

    /// Reads a judgement that shares no name with the proof.
    pub fn judgement(&mut self, source: &Source) -> Result<Term, Diagnostic> {
        let system = self.forest.system.clone();
        let (terms, scope) = (&mut self.forest.terms, &mut Scope::default());
        Ok(Reader { syntax: &system.syntax, terms, scope }.judgement(source, source.whole())?.term)
    }

    /// The names that terms have at the end of the file.
    pub(super) fn term_names(&self) -> FxHashMap<Term, &str> {
        let all = self.scope.abbreviations.iter();
        let all = all.flat_map(|(name, meanings)| meanings.iter().map(move |&term| (term, name.as_str())));
        all.filter(|&(term, _)| super::file::can_be_named(&self.forest, term)).collect()
    }

    /// Makes `new` the heir of `old`'s text and comments.
    pub(super) fn inherit(&mut self, old: NodeId, new: NodeId) -> NodeId {
        self.notes.extend(self.notes.get(&old).cloned().map(|note| (new, note)));
        new
    }

    /// A copy of each node with an unknown, in which the solved ones are filled in.
    pub(super) fn filled_in(&mut self) -> FxHashMap<NodeId, NodeId> {
        let mut copies: FxHashMap<NodeId, NodeId> = FxHashMap::default();
        for node in self.with_unknowns() {
            let premises = self.forest.premises(node).iter();
            let premises: Vec<NodeId> = premises.map(|id| *copies.get(id).unwrap_or(id)).collect();
            let judgement = self.forest.terms.resolve(self.forest.judgement(node));
            let copy = self.forest.add(judgement, self.forest.by(node), &premises);
            copies.insert(node, self.inherit(node, copy));
        }
        copies
    }

    /// The nodes whose trees have unknowns, from left to right, each after its premises.
    pub(super) fn with_unknowns(&self) -> Vec<NodeId> {
        let (mut order, mut seen) = (Vec::new(), FxHashSet::default());
        let mut stack: Vec<(NodeId, bool)> = self.tops().into_iter().rev().map(|top| (top, false)).collect();
        while let Some((node, is_done)) = stack.pop() {
            if is_done {
                order.push(node);
            } else if self.forest.has_unknown(node) && seen.insert(node) {
                stack.push((node, true));
                stack.extend(self.forest.premises(node).iter().rev().map(|&premise| (premise, false)));
            }
        }
        order
    }

    /// Gives each unknown of the nodes a name of its own, by which it can be typed and saved.
    pub(super) fn name_written_unknowns(&mut self) {
        let nodes = self.with_unknowns().into_iter().rev();
        let mut judgements: Vec<(NodeId, Term)> = nodes.map(|id| (id, self.forest.judgement(id))).collect();
        judgements.sort_by_key(|&(node, _)| node);
        let judgements: Vec<Term> = judgements.into_iter().map(|(_, term)| term).collect();
        self.scope.unknowns.clear();
        for unknown in self.name_unknowns(&judgements) {
            self.scope.unknowns.entry(self.forest.terms.unknown_name(unknown)).or_insert(unknown);
        }
    }

    /// The unsolved unknowns of `within`. The nameless get names that the proof does not use.
    pub(super) fn name_unknowns(&mut self, within: &[Term]) -> Vec<Term> {
        let unknowns = self.forest.terms.unknowns_in(within);
        if unknowns.iter().any(|&unknown| !self.forest.terms.is_named(unknown)) {
            let all: Vec<Term> = self.scope.unknowns.values().chain(&unknowns).copied().collect();
            crate::search::name_unknowns(&mut self.forest, &all);
        }
        unknowns
    }

    /// The reviewed proof as the views and the exports take it. Several roots become a trace.
    pub fn run(&self, review: &Review) -> Run {
        let (forest, source, roots) = (self.forest.clone(), self.source.clone(), &review.roots);
        let first = roots.first().map(|&root| forest.judgement(root));
        let parsed = roots.first().and_then(|root| self.notes.get(root)).map(|note| note.parsed.clone());
        let parsed =
            parsed.unwrap_or_else(|| Parsed { term: Term::ABSENT, occurrences: Occurrences::default() });
        let status = if review.passes() { Status::Ok } else { Status::Underivable };
        let last = roots.last().map(|&root| forest.judgement(root)).filter(|_| review.passes());
        let result = last.and_then(|last| Some(forest.terms.arg(last, *forest.form(last).outputs.first()?)));
        let trace = first.filter(|_| roots.len() > 1).map(|start| Trace { start, steps: roots.clone() });
        let root = roots.first().copied().filter(|_| trace.is_none());
        Run { status, result, root, trace, ..Run::new(forest, Budget::default(), &source, parsed) }
    }
}
