//! Writing terms with a derivation's names, and saying what those names stand for.

use rustc_hash::FxHashSet;

use super::abbreviate::carried_stem;
use super::names::Names;
use super::text::{Line, Span, Style, spans};
use super::usages::subject_slot;
use crate::proof::Forest;
use crate::syntax::{Braces, Fragment, Phrase, Printer, Token};
use crate::term::{Kind, Order, Term};

/// By default a term is cut off after this many bytes, which a term with its parts named never has.
const LIMIT: usize = 20_000;
/// Where stores are spelt out, those of up to this many characters are.
const SPELT_OUT: u32 = 66;

#[derive(Clone, Copy)]
pub(crate) struct Legend<'a> {
    pub forest: &'a Forest,
    /// Without them, everything is written out.
    pub names: Option<&'a Names>,
    pub unicode: bool,
    /// Where a store is shown once and is the point, only a long one goes by its name.
    pub spells_out_stores: bool,
    /// Even what a judgement is about goes by its name.
    pub names_subject: bool,
    /// As in [`Printer`].
    pub mark: Option<&'a [usize]>,
    pub limit: usize,
    pub depth: u32,
}

impl<'a> Legend<'a> {
    pub fn new(forest: &'a Forest, names: Option<&'a Names>, unicode: bool) -> Self {
        Legend {
            forest,
            names,
            unicode,
            spells_out_stores: false,
            names_subject: false,
            mark: None,
            limit: LIMIT,
            depth: u32::MAX,
        }
    }

    fn printer(&self) -> Printer<'a> {
        let Legend { unicode, mark, limit, depth, .. } = *self;
        Printer { unicode, mark, limit, depth, ..self.forest.printer() }
    }

    /// The short name of `term`, if it has one.
    pub fn name(&self, term: Term) -> Option<String> {
        let (names, terms) = (self.names?, &self.forest.terms);
        let name = names.get(term)?;
        let is_spelt_out =
            self.spells_out_stores && terms.kind(term) == Kind::Entry && name.full_length <= SPELT_OUT;
        (!is_spelt_out).then(|| names.spelling(name, &self.printer()))
    }

    /// A whole term is written out, and so is what a judgement is about. Their parts go by their names.
    pub fn tokens(&self, phrase: &Phrase) -> Vec<Token> {
        let terms = &self.forest.terms;
        let subject = |term| Some(terms.follow(terms.arg(term, subject_slot(self.forest, term)?)));
        let subjects: Vec<Term> = phrase
            .terms()
            .filter_map(subject)
            .filter(|&it| !self.names_subject && !self.is_known(it))
            .collect();
        let names = |term| if subjects.contains(&term) { None } else { self.name(term) };
        Printer { names: Some(&names), ..self.printer() }.phrase_tokens(phrase)
    }

    /// Whether a reader knows `term` better by its name: a context, a closure, a type that the program names.
    fn is_known(&self, term: Term) -> bool {
        carried_stem(self.forest, term).is_some() || self.forest.terms.nickname(term).is_some()
    }

    /// A side condition or a sentence, as it reads best with names.
    pub fn rephrased(&self, phrase: &Phrase) -> Phrase {
        let Legend { forest, .. } = *self;
        let is_math = phrase.0.iter().all(|fragment| !matches!(fragment, Fragment::Text(_)));
        let is_named =
            |term| (is_math && phrase.0.len() > 1 || self.is_known(term)) && self.name(term).is_some();
        // Among other notation, a list with no braces of its own would run into what is around it.
        let is_bare = |term| {
            let notation = forest.system.syntax.notation.lists.get(&forest.terms.info(term).sort);
            let is_item = forest.terms.kind(term) == Kind::Entry && !forest.terms.has_meta(term);
            is_item && notation.is_some_and(|notation| notation.braces == Braces::Never)
        };
        let is_operand = |at: usize| matches!(phrase.0[..at].last(), Some(Fragment::Math(sign)) if sign.ends_with(" in ") || sign.ends_with("gen("));
        let is_applied =
            |at: usize| matches!(phrase.0.get(at + 1), Some(Fragment::Math(sign)) if sign.starts_with('('));
        let fragments = phrase.0.iter().enumerate().flat_map(|(at, fragment)| match *fragment {
            // The printer writes a whole term out, but an operand may be a name.
            Fragment::Term(term) if is_named(term) => vec![Fragment::Operand(term)],
            Fragment::Term(term) | Fragment::Operand(term)
                if is_bare(term) && (is_operand(at) || is_applied(at) && !is_named(term)) =>
            {
                vec![Fragment::Math("{".into()), fragment.clone(), Fragment::Math("}".into())]
            }
            _ => vec![fragment.clone()],
        });
        Phrase(fragments.collect())
    }

    pub fn line(&self, phrase: &Phrase) -> Line {
        spans(self.tokens(&self.rephrased(phrase)))
    }

    /// The terms that `line` calls by their names.
    pub fn mentioned(&self, line: &[Span]) -> impl Iterator<Item = Term> {
        let names = line.iter().filter(|span| span.style == Style::Abbreviation);
        names.filter_map(|span| self.names?.meaning(&span.text))
    }

    /// The name of `term`, and what it stands for.
    pub fn entry(&self, term: Term) -> (Span, Line) {
        // A store is not the extension of an earlier one, as a context is.
        let is_store = self.forest.terms.list_info(term).is_some_and(|list| list.order == Order::Map);
        let meaning = Legend { mark: None, spells_out_stores: self.spells_out_stores || is_store, ..*self }
            .tokens(&Phrase::default().term(term));
        (Span::new(Style::Abbreviation, &self.name(term).unwrap_or_default()), spans(meaning))
    }

    /// The entries for `terms` and for the names that those mention, in the order of a legend; and whether
    /// that is all of them, as there are at most `most`.
    pub fn entries(&self, terms: impl IntoIterator<Item = Term>, most: usize) -> (Vec<(Span, Line)>, bool) {
        let mut seen = FxHashSet::default();
        let mut wanted: Vec<Term> = terms.into_iter().filter(|&term| seen.insert(term)).collect();
        let mut entries = Vec::new();
        while let Some(&term) = wanted.get(entries.len()).filter(|_| entries.len() < most) {
            let entry = self.entry(term);
            wanted.extend(self.mentioned(&entry.1).filter(|&term| seen.insert(term)));
            entries.push((term, entry));
        }
        let is_whole = entries.len() == wanted.len();
        self.names.into_iter().for_each(|names| names.sort(&mut entries, |&(term, _)| term));
        (entries.into_iter().map(|(_, entry)| entry).collect(), is_whole)
    }
}
