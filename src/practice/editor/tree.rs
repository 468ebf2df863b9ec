//! Making the nodes and items of an edited proof, with names and comments carried over.

use rustc_hash::FxHashMap;

use super::Spot;
use crate::practice::Proof;
use crate::proof::Item;
use crate::proof::{By, Forest, NodeId};
use crate::syntax::{Diagnostic, Printer, Reader, Source};
use crate::term::{Fit, Term};

/// No longer judgement is passed through text.
const MAX_TYPED: usize = 1 << 16;

/// `judgement` with a new unknown for each output.
pub(super) fn asking(forest: &mut Forest, judgement: Term) -> Term {
    let mut args = forest.terms.args(judgement).to_vec();
    for slot in forest.form(judgement).outputs.clone() {
        args[slot] = forest.terms.unknown(forest.terms.info(judgement).slots[slot], None);
    }
    forest.terms.node(forest.terms.head(judgement), &args)
}

impl Proof {
    /// Reads a judgement that may use the proof's names and unknowns. It unsolves them all.
    /// A name has the sort that it has in the judgements `near` it.
    pub(super) fn typed(&mut self, source: &Source, near: &[Term]) -> Result<Term, Diagnostic> {
        self.forest.terms.undo(self.unsolved);
        let (system, terms, scope) = (self.forest.system.clone(), &mut self.forest.terms, &mut self.scope);
        let parsed =
            Reader { syntax: &system.syntax, terms, scope }.judgement_near(source, source.whole(), near)?;
        self.unsolved = self.forest.terms.mark();
        Ok(parsed.term)
    }

    /// `judgement` as it would be typed, with the file's names.
    pub(super) fn printed(&self, judgement: Term) -> String {
        let names = self.term_names();
        let names = |term: Term| names.get(&term).map(|name| format!("${name}"));
        Printer { limit: MAX_TYPED, names: Some(&names), ..self.forest.printer() }.text(judgement)
    }

    pub(super) fn open(&mut self, judgement: Term) -> NodeId {
        self.forest.add(judgement, By::Open, &[])
    }

    /// A node to take the place of `old`.
    pub(super) fn rewritten(&mut self, old: NodeId, judgement: Term, by: By, premises: &[NodeId]) -> NodeId {
        let new = self.forest.add(judgement, by, premises);
        self.inherit(old, new);
        // The side conditions that were written out are those of the old step.
        if let Some(note) = self.notes.get_mut(&new).filter(|note| !note.claims.is_empty())
            && (judgement, by) != (self.forest.judgement(old), self.forest.by(old))
        {
            std::sync::Arc::make_mut(note).claims.clear();
        }
        new
    }

    pub(super) fn with_premises(&mut self, old: NodeId, premises: &[NodeId]) -> NodeId {
        self.rewritten(old, self.forest.judgement(old), self.forest.by(old), premises)
    }

    fn mapped(&self, copies: &FxHashMap<NodeId, NodeId>) -> Vec<Item> {
        let mut items = self.items.clone();
        items
            .iter_mut()
            .filter_map(Item::node_mut)
            .for_each(|node| *node = *copies.get(node).unwrap_or(node));
        items
    }

    /// The items, with the unknowns that are solved now written out.
    pub(super) fn filled_items(&mut self) -> Vec<Item> {
        let copies = self.filled_in();
        self.mapped(&copies)
    }

    /// The items with just those unknowns written out that make `a` equal to `b`, if some do.
    pub(super) fn refined(&mut self, a: Term, b: Term) -> Option<Vec<Item>> {
        self.forest.terms.undo(self.unsolved);
        let items = (self.forest.terms.unify(a, b) == Fit::Yes).then(|| self.filled_items());
        self.forest.terms.undo(self.unsolved);
        items
    }

    /// Where the root number `root` is among the items.
    pub(super) fn item_of(&self, root: usize) -> usize {
        let roots = self.items.iter().enumerate().filter(|(_, item)| matches!(item, Item::Root(_)));
        roots.map(|(index, _)| index).nth(root).unwrap_or(0)
    }

    /// The items with `new` at `spot`. Within a named derivation, all its uses change.
    pub(super) fn placing(&mut self, spot: &Spot, mut new: NodeId) -> Vec<Item> {
        let mut olds = vec![self.roots()[spot.root]];
        for &index in &spot.path {
            olds.extend(olds.last().map(|&node| self.forest.premises(node)[index]));
        }
        let named = self.items.iter().filter(|item| matches!(item, Item::Derivation { .. }));
        let named: rustc_hash::FxHashSet<NodeId> = named.filter_map(Item::node).collect();
        for (depth, &old) in olds.iter().enumerate().rev() {
            if named.contains(&old) {
                return self.substituting(old, new);
            }
            let Some(below) = depth.checked_sub(1) else { break };
            let mut premises = self.forest.premises(olds[below]).to_vec();
            premises[spot.path[below]] = new;
            new = self.with_premises(olds[below], &premises);
        }
        let mut items = self.items.clone();
        items[self.item_of(spot.root)] = Item::Root(new);
        items
    }

    fn substituting(&mut self, old: NodeId, new: NodeId) -> Vec<Item> {
        let mut copies = FxHashMap::from_iter([(old, new)]);
        for node in self.forest.distinct(&self.tops()).into_iter().filter(|&node| node > old) {
            let before = self.forest.premises(node);
            let premises: Vec<NodeId> = before.iter().map(|id| *copies.get(id).unwrap_or(id)).collect();
            if premises != before {
                copies.insert(node, self.with_premises(node, &premises));
            }
        }
        self.mapped(&copies)
    }
}
