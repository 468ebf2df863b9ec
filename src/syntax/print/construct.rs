//! Printing one construct: its parts, and whether it needs parentheses where it stands.

use crate::syntax::notation::{ATOMIC, Assoc, Meaning, Part, Piece, Production, TIGHTEST};
use crate::syntax::sugar::Written;
use crate::syntax::symbols::ANGLES;
use crate::term::{Kind, Shape, Sort, Term};

use super::{Next, Place, Printer, Role, Task, literal_role};

impl<'a> Printer<'a> {
    fn precedence(&self, written: &Written) -> Option<(u8, Assoc)> {
        let (signature, production) = (self.terms.signature(), written.production);
        let is_operator = |(slot, &sort): (usize, &Sort)| {
            let operator = self.terms.follow(written.slots[slot].0);
            if signature.root(sort) == production.sort
                || !matches!(signature.sort(signature.root(sort)).shape, Shape::Tree)
            {
                return None;
            }
            match self.notation.production(self.terms.head(operator)) {
                Some(own) => own.precedence.filter(|_| own.slots.is_empty()),
                None => self.notation.loosest(signature.root(sort)),
            }
        };
        let inherits = production.precedence.is_none() && production.sort != Sort::NONE;
        if inherits {
            production.slots.iter().enumerate().find_map(is_operator)
        } else {
            production.precedence
        }
    }

    pub(super) fn construct(&self, term: Term, mut place: Place<'a>, tasks: &mut Vec<Task<'a>>) {
        let (terms, signature) = (self.terms, self.terms.signature());
        let Some(written) = self.notation.written(terms, term, place.sort) else { return };
        let production = written.production;
        let present = |group: usize| {
            let parts = production.parts.iter().filter(|part| part.optional == Some(group));
            parts
                .into_iter()
                .any(|part| matches!(part.piece, Piece::Slot(slot) if written.slots[slot].0 != Term::ABSENT))
        };
        let parts: smallvec::SmallVec<[&Part; 12]> =
            production.parts.iter().filter(|part| part.optional.is_none_or(present)).collect();
        let precedence = self.precedence(&written);
        let outside = place;
        let wrap = self.needs_parentheses(production, &parts, precedence, place);
        if wrap {
            self.bracket(production.sort, 0, outside, tasks);
            (place.next, place.follows_term) = (Next::Nothing, false);
        }
        let is_tail = production.is_tail(signature);
        for (index, part) in parts.iter().enumerate() {
            if part.space_before && index > 0 {
                tasks.push(Task::Token(Role::Space, "", place));
            }
            let slot = match &part.piece {
                Piece::Slot(slot) => *slot,
                Piece::Angle(side) => {
                    let text = if self.unicode { ANGLES[*side].1[0] } else { ANGLES[*side].0 };
                    tasks.push(Task::Token(Role::Symbol, text, place));
                    continue;
                }
                piece if piece.is_nothing() => continue,
                Piece::Literal(spellings) => {
                    let near = [index.wrapping_sub(1), index + 1].map(|at| parts.get(at).copied());
                    let text = self.literal(&spellings[0], near);
                    tasks.push(Task::Token(literal_role(text), text, place));
                    continue;
                }
            };
            let (arg, ref path) = written.slots[slot];
            let (own, last) = (production.is_own(signature, part), index + 1 == parts.len());
            let mut inner = path.iter().fold(place, |at, &index| self.inside(at, index));
            (inner.depth, inner.below) = (place.depth + 1, inner.below.min(place.below + 1));
            inner.sort = signature.root(production.slots[slot]);
            let is_bracket = |index: usize, text: &str| matches!(parts.get(index).map(|part| &part.piece), Some(Piece::Literal(all)) if all[0] == text);
            let is_enclosed = index > 0 && is_bracket(index - 1, "[") && is_bracket(index + 1, "]");
            // A judgement may begin with its turnstile, but `| S |- t : T` would look cut off.
            let is_missed = index == 0 && is_bracket(1, "|") && terms.kind(terms.follow(arg)) == Kind::Empty;
            inner.top = production.sort == Sort::NONE && !is_missed || is_enclosed;
            inner.level = production.slot_level(slot, last && own, precedence);
            inner.argument = index == 1 && production.is_juxtaposition(signature);
            inner.follows_term = match index.checked_sub(1) {
                Some(before) => {
                    matches!(parts[before].piece, Piece::Slot(before) if self.notation.operator_slot(signature, production) != Some(before))
                }
                None => place.follows_term,
            };
            // In `E + e`, the `e` is an operand of `+` just as in `e1 + e2`.
            if let Some((level, assoc)) = precedence.filter(|_| !own && parts.len() == 3 && index != 1)
                && self.has_operator(production.slots[slot], &parts[1].piece)
            {
                inner.level =
                    inner.level.max(level + u8::from(assoc != if last { Assoc::Right } else { Assoc::Left }));
            }
            inner.parenthesise = last && production.unwraps == Some(terms.head(terms.follow(arg)));
            inner.next = match (parts.get(index + 1), precedence) {
                (Some(next), Some((level, assoc))) if index == 0 && is_tail => {
                    inner.level = level + u8::from(assoc != Assoc::Left);
                    Next::Operator(level, &next.piece)
                }
                (Some(next), _) if production.sort != Sort::NONE => Next::Literal(&next.piece),
                (None, _) if own || matches!(place.next, Next::Literal(_)) => place.next,
                _ => Next::Nothing,
            };
            tasks.push(Task::Term(arg, inner));
        }
        if wrap {
            self.bracket(production.sort, 1, outside, tasks);
        }
    }

    /// The opening (0) or closing (1) parenthesis of `sort`, or what it has in their place.
    fn bracket(&self, sort: Sort, side: usize, place: Place<'a>, tasks: &mut Vec<Task<'a>>) {
        let parts = self.notation.brackets.get(&sort).map(|&index| &self.notation.productions[index].parts);
        let text = match parts.map(|parts| &parts[2 * side].piece) {
            Some(Piece::Literal(spellings)) if self.unicode => &spellings[0],
            Some(Piece::Literal(spellings)) => self.shown(&spellings[0]),
            _ => ["(", ")"][side],
        };
        let is_spaced = parts.is_some_and(|parts| parts[1].space_before);
        let space =
            |wanted: usize| (is_spaced && side == wanted).then_some(Task::Token(Role::Space, "", place));
        tasks.extend(
            space(1).into_iter().chain([Task::Token(literal_role(text), text, place)]).chain(space(0)),
        );
    }

    /// Whether a term of `sort` is always one token.
    fn is_atomic(&self, sort: Sort) -> bool {
        let signature = self.terms.signature();
        let mut own = self.notation.productions.iter().filter(|p| p.sort == signature.root(sort));
        signature.list(sort).is_none() && own.all(|p| p.slots.is_empty() && p.parts.len() == 1)
    }

    fn needs_parentheses(
        &self,
        production: &Production,
        parts: &[&Part],
        precedence: Option<(u8, Assoc)>,
        place: Place,
    ) -> bool {
        let signature = self.terms.signature();
        let Some(last) =
            parts.last().filter(|_| !production.slots.is_empty() && production.sort != Sort::NONE)
        else {
            return false;
        };
        let level = precedence.map_or(0, |(level, _)| level);
        let is_infix = precedence.is_some() && parts.len() > 2 && matches!(parts[0].piece, Piece::Slot(_));
        let goes_on = |slot: usize| matches!(place.next, Next::Operator(_, next) | Next::Literal(next) if self.has_operator(production.slots[slot], next));
        let by_level = match last.piece {
            Piece::Slot(slot) if !production.is_own(signature, last) && goes_on(slot) => true,
            _ if production.is_tail(signature) => level < place.level,
            Piece::Slot(_) if is_infix && level < place.level && production.is_own(signature, last) => true,
            Piece::Slot(slot) if production.is_own(signature, last) => {
                let reach = production.slot_level(slot, true, precedence);
                level < place.level && (level == 0 || place.argument || place.level >= TIGHTEST)
                    || matches!(place.next, Next::Operator(next, _) if next >= reach)
// As in `pred (succ n)`.
|| place.level == reach && production.slot_levels.iter().any(|&(_, level)| level == reach) && parts.len() == 2 && level < reach
            }
            Piece::Slot(_) if matches!(precedence, Some((_, Assoc::None))) => level < place.level,
            Piece::Slot(slot) => {
                let is_operand = place.argument || matches!(place.next, Next::Operator(..));
                (is_operand || place.level == ATOMIC) && !self.is_atomic(production.slots[slot])
            }
            _ => place.argument && production.runtime,
        };
        let swallows = matches!(place.next, Next::Literal(next) | Next::Operator(_, next) if self.continues_with(production, parts, next));
        (place.parenthesise || by_level || swallows) && self.has_parentheses(production.sort)
    }

    /// Whether a term of `sort` can go on with `piece`.
    fn has_operator(&self, sort: Sort, piece: &Piece) -> bool {
        let signature = self.terms.signature();
        let is_operator = |p: &Production| {
            p.sort == signature.root(sort) && p.is_tail(signature) && p.parts[1].piece == *piece
        };
        matches!(piece, Piece::Literal(_)) && self.notation.productions.iter().any(is_operator)
    }

    pub(super) fn has_parentheses(&self, sort: Sort) -> bool {
        let groups =
            |p: &Production| p.sort == sort && matches!(p.meaning, Meaning::Same) && p.parts.len() > 1;
        self.notation.productions.iter().any(groups)
    }

    /// Whether some form goes on with `next` where `parts` end, as `if` does with a dangling `else`.
    fn continues_with(&self, production: &Production, parts: &[&Part], next: &Piece) -> bool {
        if !matches!(next, Piece::Literal(_)) {
            return false;
        }
        let omitted = production.parts.iter().rev().take_while(|part| part.optional.is_some());
        let root = |of: &Production, slot: usize| self.terms.signature().root(of.slots[slot]);
        let alike = |a: &Part, b: &Part, other: &Production| match (&a.piece, &b.piece) {
            (&Piece::Slot(a), &Piece::Slot(b)) => root(production, a) == root(other, b),
            (a, b) => a == b,
        };
        let longer = |other: &Production| {
            other.sort == production.sort
                && other.parts.get(parts.len()).is_some_and(|part| part.piece == *next)
                && parts.iter().zip(&other.parts).all(|(a, b)| alike(a, b, other))
        };
        let mut omitted = omitted.filter(|part| !parts.iter().any(|shown| std::ptr::eq(*shown, *part)));
        omitted.any(|part| part.piece == *next) || self.notation.productions.iter().any(longer)
    }
}
