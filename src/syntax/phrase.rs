//! Sentences with terms in them. They become text only when shown, in ASCII or in Unicode.

use crate::term::Term;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Fragment {
    /// Words.
    Text(String),
    /// Notation in ASCII, such as the `!=` of a side condition.
    Math(String),
    Term(Term),
    /// A term within notation: in parentheses or braces unless it is atomic.
    Operand(Term),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Phrase(pub Vec<Fragment>);

impl Phrase {
    pub fn new(text: impl Into<String>) -> Self {
        Phrase::default().text(text)
    }

    pub fn text(mut self, text: impl Into<String>) -> Self {
        self.0.push(Fragment::Text(text.into()));
        self
    }

    pub fn term(mut self, term: Term) -> Self {
        self.0.push(Fragment::Term(term));
        self
    }

    /// `term` between backquotes, as in a sentence.
    pub fn quoted(self, term: Term) -> Self {
        self.text("`").term(term).text("`")
    }

    pub fn then(mut self, other: Phrase) -> Self {
        self.0.extend(other.0);
        self
    }

    /// As the start of a sentence.
    pub fn capitalised(mut self) -> Self {
        if let Some(Fragment::Text(text)) = self.0.first_mut() {
            let mut chars = text.chars();
            *text = chars.next().into_iter().flat_map(char::to_uppercase).chain(chars).collect();
        }
        self
    }

    pub fn terms(&self) -> impl Iterator<Item = Term> {
        self.0.iter().filter_map(|fragment| match fragment {
            Fragment::Term(term) | Fragment::Operand(term) => Some(*term),
            _ => None,
        })
    }

    /// The same phrase with `change` applied to each term.
    pub fn map(mut self, mut change: impl FnMut(Term) -> Term) -> Self {
        for fragment in &mut self.0 {
            if let Fragment::Term(term) | Fragment::Operand(term) = fragment {
                *term = change(*term);
            }
        }
        self
    }
}

/// A sort's noun without its "a" or "an", if it has one.
pub(crate) fn without_article(noun: &str) -> Option<&str> {
    noun.strip_prefix("a ").or(noun.strip_prefix("an "))
}
