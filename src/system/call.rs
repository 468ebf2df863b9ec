//! Finding the calls in the text of a rule: `fv(e)`, `G(x)`, `s[x |-> v]`, `C1 ∪ C2`, `E[e]` and `gen(G, T)`.

use super::System;
use super::condition::{Contexts, Schemes};
use crate::syntax::{Piece, Production, Span, is_name_char, words};
use crate::term::{Shape, Sort};

pub(super) const UNIONS: [&str; 2] = ["∪", "\\/"];
pub(super) const DIFFERENCES: [&str; 2] = ["∖", "\\"];

#[derive(Clone, Debug)]
pub(super) enum Callee {
    /// The judgement with this index.
    Function(usize),
    Lookup,
    Update,
    Union,
    Difference,
    Plug(Contexts),
    Generalise,
}

#[derive(Clone, Debug)]
pub(super) struct Call {
    pub callee: Callee,
    pub span: Span,
    pub arguments: Vec<Span>,
    /// That of its result.
    pub sort: Sort,
}

struct Scanner<'a> {
    system: &'a System,
    text: &'a str,
    /// The functions whose first word the text has: each judgement's index, and its production.
    functions: Vec<(usize, &'a Production)>,
}

/// The call in `text` that is to be worked out first, which has none within it. It starts at `from` or later.
pub(super) fn innermost(system: &System, text: &str, from: usize) -> Option<Call> {
    let scanner = Scanner::new(system, text);
    let starts = || {
        text.char_indices().rev().map(|(at, _)| at).filter(|&at| at >= from && !text[at..].starts_with(' '))
    };
    let is_start = |&at: &usize| !text[..at].ends_with(is_name_char) || !text[at..].starts_with(is_name_char);
    let may_apply = !scanner.functions.is_empty() || text.contains(['(', '[']);
    let applied_at = |at| scanner.function(at).or_else(|| scanner.built_in(at));
    let applied = may_apply.then(|| starts().filter(is_start).find_map(applied_at)).flatten();
    if !UNIONS.iter().chain(&DIFFERENCES).any(|sign| text.contains(sign)) {
        return applied;
    }
    // Operators go from the left, and after the calls that are their operands.
    let within = applied.as_ref().map_or(from..text.len(), |call| call.span.start + 1..call.span.end);
    let operation =
        starts().rev().filter(is_start).filter(|at| within.contains(at)).find_map(|at| scanner.operation(at));
    operation.filter(|call| call.span.end <= within.end).or(applied)
}

/// The call that `text` begins with, if `text` is an equation that defines it.
pub(super) fn defined(system: &System, text: &str) -> Option<Call> {
    Scanner::new(system, text).function(0).filter(|call| text[call.span.end..].trim_start().starts_with('='))
}

impl<'a> Scanner<'a> {
    fn new(system: &'a System, text: &'a str) -> Self {
        let notation = &system.syntax.notation;
        let function = |(index, form): (usize, &super::Judgement)| {
            let production = form.is_function().then(|| notation.production(form.ctor))??;
            let [first, .., sign, result] = &production.parts[..] else { return None };
            let Piece::Literal(spellings) = &first.piece else { return None };
            let is_call = spellings.iter().any(|it| text.contains(it) || text.contains(notation.drawn(it)))
                && sign.piece == Piece::Literal(vec!["=".into()])
                && form.outputs.len() == 1
                && result.piece == Piece::Slot(form.outputs[0]);
            is_call.then_some((index, production))
        };
        Scanner {
            system,
            text,
            functions: system.judgements.iter().enumerate().filter_map(function).collect(),
        }
    }

    fn after_spaces(&self, at: usize) -> usize {
        self.text.len() - self.text[at..].trim_start().len()
    }

    /// Where one of `signs` ends, if it is next.
    fn after(&self, at: usize, signs: &[&str]) -> Option<usize> {
        let at = self.after_spaces(at);
        let is_whole = |sign: &&&str| {
            self.text[at..]
                .strip_prefix(**sign)
                .is_some_and(|rest| !sign.ends_with(is_name_char) || !rest.starts_with(is_name_char))
        };
        signs.iter().find(is_whole).map(|sign| at + sign.len())
    }

    /// The first of `signs` that is outside brackets.
    fn until(&self, from: usize, signs: &[&str]) -> Option<usize> {
        let mut depth = 0usize;
        for (at, c) in self.text[from..].char_indices().map(|(at, c)| (from + at, c)) {
            if depth == 0 && c != ' ' && self.after(at, signs).is_some() {
                return Some(at);
            }
            depth = match c {
                '(' | '[' | '{' => depth + 1,
                ')' | ']' | '}' => depth.checked_sub(1)?,
                _ => depth,
            };
        }
        None
    }

    fn word(&self, at: usize) -> Option<Span> {
        words(&self.text[at..]).next().filter(|word| word.start == 0).map(|word| at..at + word.end)
    }

    fn metavariable(&self, at: usize) -> Option<(Span, Sort)> {
        let word = self.word(at)?;
        Some((word.clone(), self.system.terms.signature().sort_of_metavariable(&self.text[word])?))
    }

    /// A word, or all up to the bracket that closes the next.
    fn operand(&self, at: usize) -> Option<Span> {
        let at = self.after_spaces(at);
        let group =
            |(open, close): (&str, &str)| Some(at..self.until(self.after(at, &[open])?, &[close])? + 1);
        self.word(at).or_else(|| [("(", ")"), ("{", "}")].into_iter().find_map(group))
    }

    fn function(&self, start: usize) -> Option<Call> {
        let (system, notation) = (self.system, &self.system.syntax.notation);
        let call = |&(index, production): &(usize, &Production)| {
            let (form, parts) = (&system.judgements[index], &production.parts[..production.parts.len() - 2]);
            let signs = |index: usize| match &parts.get(index)?.piece {
                Piece::Literal(all) => {
                    Some(Vec::from_iter(all.iter().flat_map(|it| [it.as_str(), notation.drawn(it)])))
                }
                Piece::Angle(side) => Some([["<", "⟨"], [">", "⟩"]][*side].to_vec()),
                Piece::Slot(_) => None,
            };
            let (mut at, mut arguments) = (start, Vec::new());
            for index in 0..parts.len() {
                if let Some(own) = signs(index) {
                    at = self.after(at, &own)?;
                    continue;
                }
                let argument = signs(index + 1)
                    .map_or_else(|| self.operand(at), |next| Some(at..self.until(at, &next)?))?;
                at = argument.end;
                arguments.push(argument);
            }
            Some(Call {
                callee: Callee::Function(index),
                span: start..at,
                arguments,
                sort: production.slots[form.outputs[0]],
            })
        };
        self.functions.iter().find_map(call)
    }

    fn built_in(&self, start: usize) -> Option<Call> {
        let (signature, word) = (self.system.terms.signature(), self.word(start)?);
        let (open, close) =
            [("(", ")"), ("[", "]")].into_iter().find(|it| self.text[word.end..].starts_with(it.0))?;
        let inner = word.end + 1..self.until(word.end + 1, &[close])?;
        let span = start..inner.end + 1;
        let halves = |signs: &[&str]| {
            let at = self.until(inner.start, signs).filter(|&at| at < inner.end)?;
            Some([inner.start..at, self.after(at, signs)?..inner.end])
        };
        let Some((_, sort)) = self.metavariable(start) else {
            let sort = Schemes::of(self.system).filter(|_| &self.text[word] == "gen")?.sort;
            return Some(Call { callee: Callee::Generalise, span, arguments: halves(&[","])?.into(), sort });
        };
        let (callee, arguments, sort) = match (signature.list(sort), open) {
            (Some(list), "(") => {
                let pair = signature.ctors_of(list.item).find(|item| item.has_key && item.slots.len() == 2);
                (Callee::Lookup, vec![word, inner], pair.map_or(list.item, |item| item.slots[1]))
            }
            (Some(_), _) => (Callee::Update, [vec![word], halves(&["|->", "↦"])?.into()].concat(), sort),
            (None, "[") if matches!(signature.sort(sort).shape, Shape::Subset(_)) => {
                (Callee::Plug(Contexts::of(self.system, sort)?), vec![word, inner], signature.root(sort))
            }
            _ => return None,
        };
        Some(Call { callee, span, arguments, sort })
    }

    /// One operator between two lists, of which one at least is a metavariable.
    fn operation(&self, start: usize) -> Option<Call> {
        let left = self.operand(start)?;
        let mut operators = [(Callee::Union, UNIONS), (Callee::Difference, DIFFERENCES)].into_iter();
        let (callee, at) =
            operators.find_map(|(callee, signs)| Some((callee, self.after(left.end, &signs)?)))?;
        let right = self.operand(at)?;
        let is_list = |&(_, sort): &(Span, Sort)| self.system.terms.signature().list(sort).is_some();
        let is_operand = |side: &Span| {
            self.text[side.clone()].starts_with('{')
                || self.metavariable(side.start).is_some_and(|it| is_list(&it))
        };
        (is_operand(&left) && is_operand(&right)).then_some(())?;
        let (_, sort) = [left.start, right.start].into_iter().find_map(|at| self.metavariable(at))?;
        Some(Call { callee, span: start..right.end, arguments: vec![left, right], sort })
    }
}
