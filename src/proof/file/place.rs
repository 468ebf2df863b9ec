//! Settling which names are locations, from each root upwards.
//!
//! A premise goes by its conclusion, and a step by the one before it. A named derivation is read before
//! the place where it is used, so this waits until the whole file is read.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::proof::document::Note;
use crate::proof::{Decide, Item, NodeId, Proof};
use crate::syntax::{Diagnostic, Parsed, Reader};
use crate::term::Term;

/// Each node as it was read, with a judgement that it has somewhere, and its copy for that.
type Copies = FxHashMap<(NodeId, Term), NodeId>;

impl<D: Decide + Default> Proof<D> {
    pub(super) fn place_names(&mut self) -> Result<(), Diagnostic> {
        if self.forest.system.syntax.notation.aliases.is_empty() {
            return Ok(());
        }
        let (mut items, mut copies) = (std::mem::take(&mut self.items), Copies::default());
        let (mut firsts, mut before) = (FxHashMap::default(), None::<Term>);
        for item in &mut items {
            let Item::Root(root) = item else { continue };
            let own = self.forest.terms.head(self.forest.judgement(*root));
            let near = before.filter(|&before| self.is_step(before) && self.forest.terms.head(before) == own);
            *root = self.placed(*root, near, &mut copies, &mut firsts)?;
            before = Some(self.forest.judgement(*root));
        }
        // One that no root uses stands alone, unless a later one uses it.
        for item in items.iter_mut().rev() {
            let Item::Derivation { node, .. } = item else { continue };
            *node = match firsts.get(node) {
                Some(&first) => first,
                None => self.placed(*node, None, &mut copies, &mut firsts)?,
            };
        }
        self.notes.retain(|node, _| !firsts.contains_key(node));
        self.items = items;
        Ok(())
    }

    fn placed(
        &mut self,
        top: NodeId,
        near: Option<Term>,
        copies: &mut Copies,
        firsts: &mut FxHashMap<NodeId, NodeId>,
    ) -> Result<NodeId, Diagnostic> {
        let mut stack = vec![(top, self.reading(top, near)?, Vec::new())];
        while let Some((node, parsed, premises)) = stack.pop() {
            let known = copies.get(&(node, parsed.term)).copied();
            if let Some(&next) = self.forest.premises(node).get(premises.len()).filter(|_| known.is_none()) {
                let reading = self.reading(next, Some(parsed.term))?;
                stack.extend([(node, parsed, premises), (next, reading, Vec::new())]);
                continue;
            }
            let copy = known.unwrap_or_else(|| {
                let copy = self.forest.add(parsed.term, self.forest.by(node), &premises);
                copies.insert((node, parsed.term), copy);
                let note = Note { parsed, ..Note::clone(&self.notes[&node]) };
                self.notes.insert(copy, Arc::new(note));
                copy
            });
            firsts.entry(node).or_insert(copy);
            match stack.last_mut() {
                Some((_, _, premises)) => premises.push(copy),
                None => return Ok(copy),
            }
        }
        Ok(top)
    }

    fn reading(&mut self, node: NodeId, near: Option<Term>) -> Result<Parsed, Diagnostic> {
        let (system, parsed) = (self.forest.system.clone(), self.notes[&node].parsed.clone());
        if self.notes[&node].unread.is_some() {
            return Ok(parsed);
        }
        let mut reader =
            Reader { syntax: &system.syntax, terms: &mut self.forest.terms, scope: &mut self.scope };
        reader.placed(&self.source, parsed.clone(), near.as_slice()).or_else(|error| {
            self.unread.push(error);
            Ok(parsed)
        })
    }
}
