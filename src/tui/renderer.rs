//! Terms and phrases as styled lines that fit.

use std::cell::RefCell;

use ratatui::text::{Line, Span};

use super::{Theme, elide, pane};
use crate::layout::{self, Legend, Page, spans};
use crate::proof::Forest;
use crate::syntax::{Phrase, Role, Token};
use crate::term::Term;

/// The printer's limit counts bytes and tokens. This many are enough to fill one column.
const BYTES_PER_COLUMN: usize = 5;
/// Elision tries to keep up to this many levels of a term.
const LEVELS: u32 = 12;
/// Elision starts from a text this many times too long, as if there were at least `SHORT` columns.
const DRAFT: usize = 3;
const SHORT: usize = 30;

#[derive(Clone, Copy)]
pub(super) struct Renderer<'a> {
    pub forest: &'a Forest,
    pub theme: &'a Theme,
    pub legend: Legend<'a>,
    /// Where to note the named terms that are drawn.
    pub drawn: Option<&'a RefCell<Vec<Term>>>,
}

/// Breaks a term where a reader would, at its outermost construct.
pub(super) fn broken(line: &[layout::Span], width: usize) -> Vec<layout::Line> {
    Page::terminal(width).wrap(line, width, 2)
}

impl<'a> Renderer<'a> {
    /// A renderer that abbreviates nothing.
    pub fn new(forest: &'a Forest, theme: &'a Theme) -> Self {
        Renderer { forest, theme, legend: Legend::new(forest, None, theme.unicode), drawn: None }
    }

    /// A renderer that marks the subterm at `path` in each term.
    pub fn marking(self, path: Option<&'a [usize]>) -> Self {
        Renderer { legend: Legend { mark: path, ..self.legend }, ..self }
    }

    pub fn spelling_out_stores(self) -> Self {
        Renderer { legend: Legend { spells_out_stores: true, ..self.legend }, ..self }
    }

    /// Notes that the names in `line` are on the screen.
    pub fn note(&self, line: &[layout::Span]) {
        self.drawn.into_iter().for_each(|drawn| drawn.borrow_mut().extend(self.legend.mentioned(line)));
    }

    pub fn styled(&self, line: &[layout::Span]) -> Line<'static> {
        self.note(line);
        line.iter().map(|span| Span::styled(span.text.clone(), self.theme.of(span))).collect()
    }

    fn print(&self, phrase: &Phrase, width: usize, depth: u32) -> Vec<Token> {
        let limit = BYTES_PER_COLUMN * (width + 1);
        Legend { limit, depth, ..self.legend }.tokens(&self.legend.rephrased(phrase))
    }

    /// All of `phrase`, if it takes at most `room` columns.
    pub fn full(&self, phrase: &Phrase, room: usize) -> Option<layout::Line> {
        let tokens = self.print(phrase, room, u32::MAX);
        let is_cut = tokens.last().is_some_and(|last| last.role == Role::Ellipsis && last.depth == 0);
        (elide::width(&tokens) <= room && !is_cut).then(|| spans(tokens))
    }

    /// `phrase` in about `width` columns. Subterms give way, so that its shape remains.
    fn shortened(&self, phrase: &Phrase, width: usize) -> layout::Line {
        let is_judgement = |term| self.forest.system.judgement_of(self.forest.terms.head(term)).is_some();
        self.elided(phrase, width, DRAFT, if phrase.terms().any(is_judgement) { 2 } else { 1 })
    }

    /// Elides a draft that is at most `times` too long, however large the term is.
    fn elided(&self, phrase: &Phrase, width: usize, times: usize, kept: u32) -> layout::Line {
        let most = times * width.max(SHORT);
        let draft =
            |depth| Some(self.print(phrase, most, depth)).filter(|tokens| elide::width(tokens) <= most);
        let mut tokens = draft(most as u32)
            .or_else(|| (1..=LEVELS).map_while(draft).last())
            .unwrap_or_else(|| self.print(phrase, width, 0));
        elide::elide(&mut tokens, width, kept, self.theme.ellipsis());
        spans(tokens)
    }

    /// `phrase` on at most `height` lines, elided only if breaking it is not enough.
    pub fn block(&self, phrase: &Phrase, width: usize, height: usize) -> Vec<layout::Line> {
        let (width, height) = (width.max(1), height.max(1));
        let mut room = width * height;
        loop {
            let mut lines = broken(&self.shortened(phrase, room), width);
            if lines.len() <= height {
                return lines;
            } else if room <= width {
                lines.truncate(height);
                lines[height - 1].push(layout::Span::new(layout::Style::Symbol, self.theme.ellipsis()));
                return lines;
            }
            room = width.max(room * 3 / 4);
        }
    }

    /// As [`Renderer::block`], ready to draw.
    pub fn lines(&self, phrase: &Phrase, width: usize, height: usize) -> Vec<Line<'static>> {
        self.block(phrase, width, height).iter().map(|line| self.styled(line)).collect()
    }

    /// `phrase` in at most `width` columns.
    pub fn line(&self, phrase: &Phrase, width: usize) -> Line<'static> {
        pane::cut(self.styled(&self.shortened(phrase, width)), width, self.theme)
    }

    pub fn term(&self, term: Term, width: usize) -> Line<'static> {
        self.line(&Phrase::default().term(term), width)
    }

    /// `term` with the ends of its parts left out. Of threads, it is the beginnings that tell what is next.
    pub fn beginnings(&self, term: Term, width: usize) -> Line<'static> {
        let line = self.elided(&Phrase::default().term(term), width, 3 * DRAFT, u32::MAX);
        pane::cut(self.styled(&line), width, self.theme)
    }

    /// A sentence on at most `height` lines, each as full as it can be.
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
            (self.marking(Some(inner)), phrase.text(dots(format!(" {}", self.theme.ellipsis()))))
        };
        let most = path.len().min(room / 2);
        let mut choices =
            std::iter::successors(Some(most), |&kept| (kept > 0).then_some(kept * 2 / 3)).map(part);
        let fitting =
            choices.find(|(renderer, phrase)| elide::width(&renderer.print(phrase, room, 0)) <= room);
        let (renderer, phrase) = fitting.unwrap_or_else(|| part(0));
        renderer.lines(&phrase, width, height)
    }
}
