//! A text that is about to be parsed, and what it is to be.

use super::{Diagnostic, Source, Span};
use crate::term::Sort;

/// The text that the parser sees, and the way back from it to the source.
pub(super) struct Input<'a> {
    pub source: &'a Source,
    pub start: usize,
    pub text: std::borrow::Cow<'a, str>,
    /// Where a metavariable's mark was put in.
    pub marks: Vec<usize>,
    /// It is part of a rule, where every word is a metavariable.
    pub is_pattern: bool,
}

const MARK_BYTES: usize = 3;

impl<'a> Input<'a> {
    pub fn unmarked(source: &'a Source, span: Span) -> Self {
        Input {
            source,
            start: span.start,
            text: source.text[span].into(),
            marks: Vec::new(),
            is_pattern: false,
        }
    }

    pub fn span(&self, span: Span) -> Span {
        let place = |at: usize| self.start + at - MARK_BYTES * self.marks.partition_point(|&mark| mark < at);
        place(span.start)..place(span.end)
    }

    pub fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.source.error(self.span(span), message)
    }
}

/// What the whole input is to be.
#[derive(Clone, Copy)]
pub(super) enum Whole {
    Term(Sort),
    /// The judgement form with this index.
    Judgement(usize),
}
