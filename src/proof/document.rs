//! A proof in memory: its derivations, with the names and comments that its file gave them.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::proof::Decide;
use crate::proof::{By, Checker, Forest, NodeId};

use crate::syntax::{Diagnostic, Parsed, Reader, Scope, Source, Span};
use crate::system::System;
use crate::term::{Mark, Term};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Comment {
    pub text: Arc<str>,
    /// It is on the line of what comes before it.
    pub trailing: bool,
}

/// What a file has at its top level.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Item {
    Format(u8),
    System,
    /// A `for` or an `assume` line, as it was written.
    Given(Arc<str>),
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
    pub fn is_header(&self) -> bool {
        matches!(self, Item::Format(_) | Item::System | Item::Given(_))
    }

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

/// Who has said what the system of a proof takes for granted.
#[derive(Clone, Debug, Default)]
pub(crate) struct Given {
    /// The number of each assumption that the file makes and its reader does not, with its line.
    pub own: Vec<(usize, Span)>,
    /// The same for the schematic constants.
    pub own_constants: Vec<Term>,
    /// The numbers of the reader's assumptions.
    pub granted: Vec<usize>,
    /// The file has `assume` lines that were ignored, since only the reader's count.
    pub is_overruled: bool,
    /// The lines that say what only the reader has said, or `None` if the file's lines were ignored.
    pub(super) additions: Option<Vec<Item>>,
}

/// How a node was written. An edited node inherits this from the one that it replaces.
#[derive(Clone, Debug)]
pub struct Note {
    /// The judgement as it was read. Its text is saved unchanged for as long as the node has it.
    pub parsed: Parsed,
    pub text: Span,
    pub rule: Span,
    /// The comments within `text`.
    pub inner: Vec<Span>,
    /// The comments among the premises, each with the number of premises before it.
    pub comments: Vec<(usize, Comment)>,
    /// The side conditions that are written among the premises.
    pub claims: Vec<Span>,
    /// Its place in [`Proof::unread`], if its judgement could not be read.
    pub unread: Option<usize>,
}

impl Note {
    pub fn new(parsed: Parsed, text: Span, rule: Span) -> Note {
        let (inner, comments, claims, unread) = Default::default();
        Note { parsed, text, rule, inner, comments, claims, unread }
    }
}

pub type Notes = FxHashMap<NodeId, Arc<Note>>;

/// Its nodes keep their unknowns as written: [`Proof::review`] solves them anew each time.
pub(crate) struct Proof<D> {
    pub forest: Forest,
    /// What finds the derivations of its side conditions.
    pub search: D,
    pub source: Source,
    pub scope: Scope,
    pub declared: Option<Span>,
    pub given: Given,
    pub items: Vec<Item>,
    pub notes: Notes,
    /// What could not be read. Only [`Proof::read_leniently`] leaves any.
    pub unread: Vec<Diagnostic>,
    /// The moment at which no unknown is solved.
    pub unsolved: Mark,
    /// Nodes without unknowns that the checker has passed.
    pub correct: FxHashSet<NodeId>,
}

impl<D: Decide + Default> Proof<D> {
    pub fn new(mut forest: Forest, roots: &[NodeId]) -> Self {
        let roots: Vec<NodeId> = roots.iter().map(|&root| forest.resolved(root)).collect();
        let mut proof = Proof {
            unsolved: forest.terms.mark(),
            forest,
            search: D::default(),
            source: Source::new("<proof>", ""),
            scope: Scope::default(),
            declared: None,
            given: Given::default(),
            items: roots.into_iter().map(Item::Root).collect(),
            notes: Notes::default(),
            unread: Vec::new(),
            correct: FxHashSet::default(),
        };
        proof.name_written_unknowns();
        proof
    }

    /// A proof of the judgement in `source` that is not begun yet.
    pub fn open_goal(system: Arc<System>, source: &Source) -> Result<Self, Diagnostic> {
        let mut proof = Self::new(Forest::new(system), &[]);
        let goal = proof.judgement(source)?;
        let root = proof.forest.add(goal, By::Open, &[]);
        Ok(Proof::new(proof.forest, &[root]))
    }

    pub fn roots(&self) -> Vec<NodeId> {
        self.items.iter().filter(|item| matches!(item, Item::Root(_))).filter_map(Item::node).collect()
    }

    /// The roots, and the named derivations whether or not they are used.
    pub fn tops(&self) -> Vec<NodeId> {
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
    pub fn term_names(&self) -> FxHashMap<Term, &str> {
        let all = self.scope.abbreviations.iter();
        let all = all.flat_map(|(name, meanings)| meanings.iter().map(move |&term| (term, name.as_str())));
        all.filter(|&(term, _)| super::file::can_be_named(&self.forest, term)).collect()
    }

    /// Makes `new` the heir of `old`'s text and comments.
    pub fn inherit(&mut self, old: NodeId, new: NodeId) -> NodeId {
        self.notes.extend(self.notes.get(&old).cloned().map(|note| (new, note)));
        new
    }

    /// A copy of each node with an unknown, in which the solved ones are filled in.
    pub fn filled_in(&mut self) -> FxHashMap<NodeId, NodeId> {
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
    pub fn with_unknowns(&self) -> Vec<NodeId> {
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
    pub fn name_written_unknowns(&mut self) {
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
    pub fn name_unknowns(&mut self, within: &[Term]) -> Vec<Term> {
        let unknowns = self.forest.terms.unknowns_in(within);
        if unknowns.iter().any(|&unknown| !self.forest.terms.is_named(unknown)) {
            let all: Vec<Term> = self.scope.unknowns.values().chain(&unknowns).copied().collect();
            super::name_unknowns(&mut self.forest, &all);
        }
        unknowns
    }
}
