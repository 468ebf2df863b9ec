//! `def $name = ...;` for a term or a derivation, and the use of a derivation's name.

use std::sync::Arc;

use super::read::{MAX_ENDS, Outcome, Parser, Stretch};
use super::tokens::Kind;
use crate::proof::{Decide, Item, NodeId};
use crate::syntax::is_name_char;

impl<D: Decide + Default> Parser<'_, D> {
    pub(super) fn definition(&mut self) -> Outcome<()> {
        let (named, source) = (self.at + 1, self.source);
        let name: Arc<str> = self.text(named)[1..].into();
        if self.derivations.contains_key(&name) {
            return Err(self.error(named, format!("`${name}` already names a derivation")));
        }
        self.at += 2;
        self.skip_to(self.solid(self.at));
        let Stretch { end, semicolons } = self.stretch();
        let ends_line = |&index: &usize| {
            let next = &self.tokens[self.solid(index + 1)];
            next.kind == Kind::End || source.text[self.tokens[index].span.end..next.span.start].contains('\n')
        };
        let (last_first, inline): (Vec<usize>, Vec<usize>) = semicolons.iter().copied().partition(ends_line);
        let whole = self.text_before(end).0;
        let is_concluded = matches!(self.tokens[end].kind, Kind::By | Kind::Question);
        let is_derivation = semicolons.is_empty() && is_concluded
            || is_concluded
                && last_first.is_empty()
                && self.reader().judgement_if_any(source, whole.clone()).is_ok();
        let ends = last_first.iter().rev().take(MAX_ENDS).chain(inline.iter().rev().take(MAX_ENDS));
        let mut error = None;
        for &semicolon in ends.filter(|_| !is_derivation) {
            let (span, after) = self.text_before(semicolon);
            match self.reader().define(&name, source, span.clone()) {
                Ok(meanings) => {
                    self.proof.items.push(Item::Term { name, text: source.text[span].into(), meanings });
                    self.at = after;
                    self.skip_to(semicolon + 1);
                    return Ok(());
                }
                Err(wrong) => error = Some(wrong),
            }
        }
        let is_goal = self.tokens[self.stretch().end].kind == Kind::Question;
        if !(is_derivation
            || is_goal
            || is_concluded && self.reader().judgement_if_any(source, whole).is_ok())
        {
            return Err(error.unwrap_or_else(|| self.error(named, "this definition does not end with a `;`")));
        }
        if self.proof.scope.abbreviations.contains_key(&*name) {
            return Err(self.error(named, format!("`${name}` already names a term")));
        }
        self.naming = Some(name);
        self.derivation()
    }

    /// The derivation that the next token names, if it is such a name.
    pub(super) fn named(&self) -> Outcome<Option<NodeId>> {
        let name = self.text(self.at).strip_prefix('$').filter(|name| name.chars().all(is_name_char));
        let Some(name) = name else { return Ok(None) };
        let next = self.tokens[self.solid(self.at + 1)].kind;
        let stands_alone = matches!(next, Kind::Semicolon | Kind::Close | Kind::End);
        match self.derivations.get(name) {
            None if stands_alone && !self.proof.scope.abbreviations.contains_key(name) => {
                let names: Vec<String> = self.derivations.keys().map(|name| format!("${name}")).collect();
                let error = self.error(self.at, format!("no derivation above is called `${name}`"));
                Err(error.suggesting(self.text(self.at), names.iter().map(String::as_str)))
            }
            found => Ok(found.copied()),
        }
    }
}
