//! Printing what is not one term: a sentence with terms in it, and a production.

use super::{Printer, Role, Token, literal_role};
use crate::syntax::notation::Piece;
use crate::syntax::symbols::ANGLES;
use crate::syntax::symbols::ends_in_word;
use crate::syntax::{Form, Fragment, Phrase};
use crate::term::Kind;

impl Printer<'_> {
    pub fn phrase(&self, phrase: &Phrase) -> String {
        self.phrase_tokens(phrase).into_iter().map(|token| token.text).collect()
    }

    pub fn phrase_tokens(&self, phrase: &Phrase) -> Vec<Token> {
        let mut tokens = Vec::new();
        let mut emit =
            |role, text: &str, marked, depth| tokens.push(Token { role, text: text.into(), marked, depth });
        for (index, fragment) in phrase.0.iter().enumerate() {
            let is_quoted = matches!(phrase.0[..index].last(), Some(Fragment::Text(text)) if text.ends_with('`'))
                && matches!(phrase.0.get(index + 1), Some(Fragment::Text(text)) if text.starts_with('`'));
            let is_enclosed = matches!(phrase.0[..index].last(), Some(Fragment::Math(text)) if text.ends_with(['{', '[', '<']));
            match fragment {
                // An empty list may be printed as nothing, which a sentence cannot quote.
                Fragment::Term(term)
                    if is_quoted && self.terms.kind(*term) == Kind::Empty && self.text(*term).is_empty() =>
                {
                    emit(Role::Text, if self.unicode { "∅" } else { "{}" }, false, 0);
                }
                Fragment::Operand(term)
                    if self.terms.kind(*term) == Kind::Empty
                        && self.text(*term).is_empty()
                        && !is_enclosed =>
                {
                    emit(Role::Symbol, if self.unicode { "∅" } else { "{}" }, false, 0);
                }
                Fragment::Text(text) => emit(Role::Text, text, false, 0),
                Fragment::Term(term) => self.write(*term, false, &mut emit),
                Fragment::Operand(term) => self.write(*term, true, &mut emit),
                Fragment::Math(text) => {
                    for (index, word) in self.math(text).split(' ').enumerate() {
                        if index > 0 {
                            emit(Role::Space, " ", false, 0);
                        }
                        if !word.is_empty() {
                            emit(literal_role(word), word, false, 0);
                        }
                    }
                }
            }
        }
        tokens
    }

    /// A production as a grammar shows it. An optional part is in `[` and `]?`, unless it is only a word.
    pub fn form_tokens(&self, form: &Form) -> Vec<Token> {
        let mut tokens = Vec::new();
        let token = |role, text: &str| Token { role, text: text.into(), marked: false, depth: 0 };
        let mut emit = |role, text: &str| {
            // `¬b` is `not b` in ASCII.
            let is_word = |last: &Token| last.role == Role::Keyword && ends_in_word(&last.text);
            if tokens.last().is_some_and(is_word) && text.starts_with(char::is_alphanumeric) {
                tokens.push(token(Role::Space, " "));
            }
            tokens.push(token(role, text));
        };
        let mut end = 0;
        for parts in form.parts.chunk_by(|a, b| a.optional == b.optional) {
            let start = end;
            end += parts.len();
            let is_optional = parts[0].optional.is_some();
            if is_optional && parts.iter().all(|part| !matches!(part.piece, Piece::Slot(_))) {
                continue;
            }
            for (index, part) in parts.iter().enumerate() {
                part.space_before.then(|| emit(Role::Space, " "));
                (is_optional && index == 0).then(|| emit(Role::Symbol, "["));
                match &part.piece {
                    Piece::Slot(slot) => emit(Role::Meta, &self.metavariable(&form.names[*slot])),
                    Piece::Angle(side) => emit(Role::Symbol, &self.math(ANGLES[*side].0)),
                    Piece::Literal(all) if all[0] == "..." => emit(Role::Symbol, self.ellipsis()),
                    Piece::Literal(all) if matches!(&*all[0], "|" | "") => {
                        emit(Role::Symbol, &format!("\"{}\"", all[0]))
                    }
                    Piece::Literal(all) => {
                        let near =
                            [(start + index).wrapping_sub(1), start + index + 1].map(|at| form.parts.get(at));
                        let text = match self.literal(&all[0], near) {
                            text if self.unicode => text,
                            "⟨" => "<",
                            "⟩" => ">",
                            "∅" => "{}",
                            "ε" => "\"\"",
                            text => text,
                        };
                        emit(literal_role(text), text)
                    }
                }
            }
            is_optional.then(|| emit(Role::Symbol, "]?"));
        }
        tokens
    }

    fn math(&self, text: &str) -> String {
        if let Some((_, drawn)) = ANGLES.iter().find(|(angle, _)| self.unicode && *angle == text) {
            return drawn[0].into();
        }
        let symbols = [(" not in ", " ∉ "), ("free in", "free\u{0}in"), (" in ", " ∈ "), ("\u{0}", " ")];
        let symbols = symbols.into_iter().chain([
            ("!=", "≠"),
            ("<=", "≤"),
            (">=", "≥"),
            ("|->", "↦"),
            ("|= ", "⊨ "),
            (" => ", " ⇒ "),
        ]);
        let twin = |c: char| self.shown(c.encode_utf8(&mut [0; 4])).to_owned();
        let text = if self.unicode { text.to_owned() } else { text.chars().map(twin).collect() };
        symbols.fold(text, |text, (ascii, drawn)| match self.unicode {
            true => text.replace(ascii, drawn),
            false if drawn.is_ascii() => text,
            false => text.replace(drawn, ascii),
        })
    }
}
