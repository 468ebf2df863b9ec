//! One language's notation, with the grammar and the parser that are made from it.

use super::chart::Choosing;
use super::descent::{Event, Refusal};
use super::expression::{self, Purpose, Reads};
use super::grammar::{self, Grammar};
use super::input::Input;
use super::notation::Notation;
use super::parser::{Parser, Task};
use crate::term::{Signature, Sort, Term, Terms};

/// All that is needed to read and print one language.
pub(crate) struct Syntax {
    pub notation: Notation,
    pub(super) grammar: Grammar,
    pub(super) parser: Parser,
}

/// Why a language has no grammar.
pub(crate) enum GrammarError {
    /// The two productions with these indices are written alike.
    Ambiguous(usize, usize),
    /// A term of this sort could begin with itself, or repeat, without reading anything.
    Circular(Option<Sort>),
}

impl Syntax {
    pub fn new(signature: &Signature, notation: Notation) -> Result<Syntax, GrammarError> {
        let mut grammar = grammar::generate(signature, &notation, expression::shared_rules())
            .map_err(|(a, b)| GrammarError::Ambiguous(a, b))?;
        expression::annotate(&mut grammar.rules).map_err(|index| {
            GrammarError::Circular(match grammar.rules[index].purpose {
                Purpose::Head(sort)
                | Purpose::Item(sort)
                | Purpose::Term(sort, _)
                | Purpose::Tail(sort, _)
                | Purpose::TailFrom(sort, _) => Some(sort),
                _ => None,
            })
        })?;
        Ok(Syntax { notation, grammar, parser: Parser::default() })
    }

    pub(super) fn task<'a>(&'a self, start: Purpose, text: &'a str) -> Task<'a> {
        Task { grammar: &self.grammar, start, text }
    }

    /// Parses with the first alternatives that match.
    pub(super) fn parse_in_order(
        &self,
        signature: &Signature,
        start: Purpose,
        input: &Input,
    ) -> Option<Vec<Event>> {
        self.parser.parse(
            self.task(start, &input.text),
            signature,
            input.marks.is_empty() && !input.is_pattern,
        )
    }

    /// Parses with the first alternatives that match, and failing that with any.
    pub(super) fn parse(
        &self,
        signature: &Signature,
        start: Purpose,
        input: &Input,
    ) -> Result<Vec<Event>, Refusal> {
        self.parse_in_order(signature, start, input)
            .map_or_else(|| self.parse_again(signature, start, &input.text), Ok)
    }

    /// Parses a text that the first alternatives may not read.
    pub(super) fn parse_again(
        &self,
        signature: &Signature,
        start: Purpose,
        text: &str,
    ) -> Result<Vec<Event>, Refusal> {
        let (at, expected) = match self.parser.explain(self.task(start, text)) {
            Err(Refusal::Unexpected(at, expected)) => (at, expected),
            result => return result,
        };
        // A compiled language's productions are in an order that suits pest. Only an `end` can go to the wrong form.
        let is_contested =
            self.grammar.contested.iter().any(|&literal| expected.contains(&Reads::Literal(literal)));
        let may_help = is_contested || !self.parser.is_compiled(&self.grammar, signature);
        match may_help.then(|| self.task(start, text).by_chart(Choosing::All)) {
            Some(Err(Refusal::Unexpected(other, _))) if other <= at => Err(Refusal::Unexpected(at, expected)),
            other => other.unwrap_or(Err(Refusal::Unexpected(at, expected))),
        }
    }

    /// Every way to write the sign or word that is printed as `sign`.
    pub fn spellings(&self, sign: &str) -> impl Iterator<Item = &String> {
        self.grammar.literals.iter().filter(move |all| all[0] == sign).flatten()
    }

    /// The schematic constant that is written `word`, in ASCII or as the screen shows it.
    pub fn schematic(&self, terms: &Terms, word: &str) -> Option<Term> {
        let printer = super::Printer { unicode: true, ..super::Printer::new(&self.notation, terms) };
        let mut all = terms.schematics().rev();
        all.find(|(it, _)| *it.name == *word || !word.is_ascii() && printer.metavariable(&it.name) == word)
            .map(|(_, term)| term)
    }

    pub fn is_keyword(&self, word: &str) -> bool {
        self.grammar.keywords.iter().any(|keyword| keyword == word)
    }

    /// In how many ways `text` can be read, if pest and descent agree on all of them.
    #[cfg(test)]
    pub fn agreed_readings(&self, signature: &Signature, text: &str) -> Option<usize> {
        self.parser.agreed_readings(&self.grammar, signature, text)
    }

    /// This language's section of `grammar.pest`.
    #[cfg(test)]
    pub fn section(&self, signature: &Signature, name: &str) -> String {
        super::section::write::section(&self.grammar, signature, name)
    }
}
