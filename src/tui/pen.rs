//! Terms and phrases as styled lines that fit.

use std::cell::RefCell;

use ratatui::text::{Line, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Theme, elide, pane};
use crate::layout::Names;
use crate::proof::Forest;
use crate::syntax::{Phrase, Printer, Token, printable};
use crate::term::Term;

/// The printer's limit counts bytes and tokens. This many are enough to fill one column.
const BYTES_PER_COLUMN: usize = 5;
/// Elision tries to keep up to this many levels of a term.
const LEVELS: u32 = 12;
/// Elision starts from a text this many times too long, as if there were at least `SHORT` columns.
const DRAFT: usize = 3;
const SHORT: usize = 30;

/// The short names given to the contexts, stores and closures of one forest.
#[derive(Default)]
pub(super) struct Legend {
    names: Names,
    meanings: RefCell<FxHashMap<String, Term>>,
}

impl Legend {
    /// The named terms that `lines` mention, each once.
    pub fn mentioned<'a>(&self, lines: impl IntoIterator<Item = &'a Line<'static>>) -> Vec<Term> {
        let (meanings, mut terms) = (self.meanings.borrow(), Vec::new());
        for term in
            lines.into_iter().flat_map(|line| &line.spans).filter_map(|span| meanings.get(&*span.content))
        {
            if !terms.contains(term) {
                terms.push(*term);
            }
        }
        terms
    }
}

#[derive(Clone, Copy)]
pub(super) struct Pen<'a> {
    pub forest: &'a Forest,
    pub theme: &'a Theme,
    /// Without one, everything is written out.
    pub legend: Option<&'a Legend>,
    /// The path to a subterm to mark, in each term that is printed.
    pub mark: Option<&'a [usize]>,
}

impl<'a> Pen<'a> {
    pub fn new(forest: &'a Forest, theme: &'a Theme) -> Self {
        Pen { forest, theme, legend: None, mark: None }
    }

    /// The short name of `term`, if it has one.
    pub fn name(&self, term: Term) -> Option<String> {
        let legend = self.legend?;
        let name = legend.names.of(self.forest, term, self.theme.unicode)?;
        legend.meanings.borrow_mut().insert(name.clone(), term);
        Some(name)
    }

    fn print(&self, phrase: &Phrase, width: usize, depth: u32) -> Vec<Token> {
        let names = |term| self.name(term);
        let (unicode, limit) = (self.theme.unicode, BYTES_PER_COLUMN * (width + 1));
        Printer { unicode, limit, depth, mark: self.mark, names: Some(&names), ..self.forest.printer() }
            .phrase_tokens(phrase)
    }

    /// `phrase` in at most `width` columns. Subterms give way, so that its shape remains.
    pub fn line(&self, phrase: &Phrase, width: usize) -> Line<'static> {
        let is_judgement = |term| self.forest.system.judgement_of(self.forest.terms.head(term)).is_some();
        self.fit(phrase, width, DRAFT, if phrase.terms().any(is_judgement) { 2 } else { 1 })
    }

    /// `term` with the ends of its parts left out. Of threads, it is the beginnings that tell what is next.
    pub fn beginnings(&self, term: Term, width: usize) -> Line<'static> {
        self.fit(&Phrase::default().term(term), width, 3 * DRAFT, u32::MAX)
    }

    /// Elides a draft that is at most `times` too long, however large the term is.
    fn fit(&self, phrase: &Phrase, width: usize, times: usize, kept: u32) -> Line<'static> {
        let most = times * width.max(SHORT);
        let draft =
            |depth| Some(self.print(phrase, most, depth)).filter(|tokens| elide::width(tokens) <= most);
        let mut tokens = draft(most as u32)
            .or_else(|| (1..=LEVELS).map_while(draft).last())
            .unwrap_or_else(|| self.print(phrase, width, 0));

        elide::elide(&mut tokens, width, kept, self.theme.ellipsis());
        let span = |token: Token| {
            let style = if token.marked { self.theme.marked } else { self.theme.role(token.role) };
            let is_safe = token.text.bytes().all(|byte| matches!(byte, b' '..=b'~'));
            Span::styled(if is_safe { token.text } else { printable(&token.text) }, style)
        };
        pane::cut(tokens.into_iter().map(span).collect(), width, self.theme)
    }

    pub fn term(&self, term: Term, width: usize) -> Line<'static> {
        self.line(&Phrase::default().term(term), width)
    }

    /// `phrase` on at most `height` lines.
    pub fn wrapped(&self, phrase: &Phrase, width: usize, height: usize) -> Vec<Line<'static>> {
        // Breaking at spaces wastes the end of each line.
        let room = width + height.saturating_sub(1) * (width * 7 / 8).saturating_sub(2);
        let mut lines = pane::wrap(self.line(phrase, room), width, 2);
        if lines.len() > height {
            lines.truncate(height);
            lines.last_mut().into_iter().for_each(|last| last.push_span(self.theme.ellipsis()));
        }
        lines
    }

    /// `term` with the subterm at `path` marked. What is far around that gives way, so it stays in view.
    pub fn around(&self, term: Term, path: &[usize], width: usize, height: usize) -> Vec<Line<'static>> {
        let room = width + height.saturating_sub(1) * width * 3 / 4;
        let part = |kept: usize| {
            let (outer, inner) = path.split_at(path.len() - kept);
            let dots = |text: String| if outer.is_empty() { String::new() } else { text };
            let phrase = Phrase::new(dots(format!("{} ", self.theme.ellipsis())));
            let phrase = phrase.term(self.forest.terms.at(term, outer).unwrap_or(term));
            (Pen { mark: Some(inner), ..*self }, phrase.text(dots(format!(" {}", self.theme.ellipsis()))))
        };
        let most = path.len().min(room / 2);
        let mut choices =
            std::iter::successors(Some(most), |&kept| (kept > 0).then_some(kept * 2 / 3)).map(part);
        let fitting = choices.find(|(pen, phrase)| elide::width(&pen.print(phrase, room, 0)) <= room);
        let (pen, phrase) = fitting.unwrap_or_else(|| part(0));
        pen.wrapped(&phrase, width, height)
    }

    /// `Γ₁ = x : int` for each of `terms`, then for the names that those lines mention.
    pub fn definitions(&self, mut terms: Vec<Term>, width: usize, height: usize) -> Vec<Line<'static>> {
        let (mut lines, mut next, mut seen) = (Vec::new(), 0, FxHashSet::default());
        terms.retain(|&term| seen.insert(term));
        while let Some((&term, legend)) = terms.get(next).zip(self.legend).filter(|_| lines.len() < height) {
            next += 1;
            let mut line = Line::from(Span::styled(self.name(term).unwrap_or_default(), self.theme.notice));
            line.push_span(" = ");
            let rows = if height - lines.len() > terms.len() - next + 2 { 2 } else { 1 };
            line.extend(self.term(term, (width + (rows - 1) * width * 3 / 4).saturating_sub(line.width())));
            for inner in legend.mentioned([&line]) {
                if !terms.contains(&inner) {
                    terms.push(inner);
                }
            }
            lines.extend(pane::wrap(line, width, 2).into_iter().take(rows));
        }
        lines
    }
}
