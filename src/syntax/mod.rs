//! Text to terms with spans, and terms to text. Nothing here knows a rule.
//!
//! A language's productions are declared once. [`grammar`] turns them into rules, [`parser`] runs those,
//! [`reader`] turns what it read into terms, and [`print`] goes back, adding just the parentheses needed.

mod ambiguity;
mod assemble;
mod chart;
mod descent;
mod diagnose;
mod expression;
mod form;
mod grammar;
mod guard;
mod input;
mod language;
mod notation;
mod occurrence;
mod parser;
mod phrase;
mod print;
mod reader;
mod resolve;
mod scope;
mod section;
mod source;
mod string;
mod sugar;
mod symbols;
mod trie;

pub(crate) use form::{Form, FormError, read_form};
pub(crate) use language::{GrammarError, Syntax};
pub(crate) use notation::{
    ATOMIC, Alias, Assoc, Braces, CallPart, ListNotation, Meaning, Notation, Numerals, Part, Piece,
    Production, SubstitutionStyle,
};
pub(crate) use occurrence::Occurrences;
pub(crate) use parser::{Rule, parse_format};
pub(crate) use phrase::{Fragment, Phrase, without_article};
pub(crate) use print::{Printer, Role, Token};
pub(crate) use reader::Reader;
pub(crate) use scope::{Parsed, Scope};
pub(crate) use source::{Diagnostic, Source, Span, closest, printable};
pub(crate) use symbols::{ascii_twin, is_name_char, words};
