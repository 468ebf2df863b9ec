//! A derivation's names on the screen: which of them a frame shows, and what they stand for.

use std::cell::RefCell;

use crossterm::event::{Event, KeyCode};
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use rustc_hash::FxHashSet;

use super::page::Page;
use super::renderer::{Renderer, broken};
use super::{Theme, keys, pane};
use crate::layout::{self, Legend, Names};
use crate::proof::Forest;
use crate::term::Term;

/// The page of names has at most this many.
const MOST_LISTED: usize = 300;
/// An entry is seldom narrower than this.
const ENTRY_WIDTH: usize = 20;
const LEAD: &str = "where ";

#[derive(Default)]
pub(super) struct Naming {
    pub names: Names,
    pub is_off: bool,
    /// The named terms in this frame, those that matter most first.
    drawn: RefCell<Vec<Term>>,
    /// All of them with their meanings, in place of everything else.
    page: Option<Page>,
}

fn definition(
    renderer: Renderer,
    (name, meaning): &(layout::Span, layout::Line),
    width: usize,
) -> Vec<Line<'static>> {
    let indent = Line::from(&*name.text).width() + 3;
    let line = |(row, line): (usize, &layout::Line)| {
        let head = match row {
            0 => vec![Span::styled(name.text.clone(), renderer.theme.notice), Span::raw(" = ")],
            _ => vec![Span::raw(" ".repeat(indent))],
        };
        head.into_iter().chain(Renderer { drawn: None, ..renderer }.styled(line)).collect()
    };
    broken(meaning, width.saturating_sub(indent).max(1)).iter().enumerate().map(line).collect()
}

impl Naming {
    pub fn new(names: Names) -> Self {
        Naming { names, ..Naming::default() }
    }

    pub fn renderer<'a>(&'a self, forest: &'a Forest, theme: &'a Theme) -> Renderer<'a> {
        let legend = Legend::new(forest, Some(&self.names).filter(|_| !self.is_off), theme.unicode);
        Renderer { forest, theme, legend, drawn: Some(&self.drawn) }
    }

    pub fn is_paging(&self) -> bool {
        self.page.is_some()
    }

    /// Says whether the event was for the names.
    pub fn handle(&mut self, event: &Event) -> bool {
        match (&mut self.page, keys::plain(event)) {
            (Some(page), key) => {
                let closes = !page.handle(event) && key.is_some();
                self.page.take_if(|_| closes);
            }
            (None, Some(KeyCode::Char('='))) => self.page = Some(Page::default()),
            (None, Some(KeyCode::Char('a'))) => self.is_off = !self.is_off,
            _ => return false,
        }
        true
    }

    /// Starts a frame. If the page of names is open, this draws it and says so.
    pub fn begin(&mut self, frame: &mut Frame, area: Rect, forest: &Forest, theme: &Theme) -> bool {
        if self.page.is_none() {
            self.drawn.get_mut().clear();
            return false;
        }
        let area = pane::titled(frame, area, Line::styled("Names", theme.strong), theme);
        let mut lines = self.listing(forest, usize::from(area.width), theme);
        lines.extend(lines.is_empty().then(|| Line::from("Nothing on the screen has a short name.")));
        self.page.iter_mut().for_each(|page| page.draw(frame, area, &lines, theme));
        true
    }

    /// Every name drawn so far with its meaning in full, and the names that those mention.
    pub fn listing(&self, forest: &Forest, width: usize, theme: &Theme) -> Vec<Line<'static>> {
        let renderer = self.renderer(forest, theme);
        let (entries, _) = renderer.legend.entries(self.drawn.borrow().iter().copied(), MOST_LISTED);
        entries.iter().flat_map(|entry| definition(renderer, entry, width)).collect()
    }

    /// The rows to keep for a legend, out of those of `area`.
    pub fn rows(&self, area: Rect) -> usize {
        let wanted = (self.names.count() * 2 * ENTRY_WIDTH).div_ceil(usize::from(area.width).max(1));
        if self.is_off { 0 } else { wanted.min((usize::from(area.height) + 2) / 6) }
    }

    /// Draws the legend from the top of `area`, and says how many rows that took.
    pub fn draw_legend(&self, frame: &mut Frame, area: Rect, forest: &Forest, theme: &Theme) -> usize {
        let lines = self.legend(forest, usize::from(area.width), usize::from(area.height), theme);
        let count = lines.len();
        pane::lines(frame, area, lines, theme);
        count
    }

    /// The meanings of as many of the names drawn so far as fit, none of them cut short.
    pub fn legend(&self, forest: &Forest, width: usize, height: usize, theme: &Theme) -> Vec<Line<'static>> {
        let (renderer, room) = (self.renderer(forest, theme), width.saturating_sub(LEAD.len()));
        let (mut wanted, mut seen) = (self.drawn.borrow().clone(), FxHashSet::default());
        wanted.retain(|&term| seen.insert(term));
        let (mut entries, mut next) = (Vec::new(), 0);
        let mut spare = room * height;
        while let Some(&term) = wanted.get(next).filter(|_| spare >= ENTRY_WIDTH / 2 && next < 8 * height) {
            next += 1;
            let entry = renderer.legend.entry(term);
            let lines = definition(renderer, &entry, room);
            let area = if lines.len() > 1 { lines.len() * room } else { lines[0].width() };
            if let Some(left) = spare.checked_sub(area) {
                wanted.extend(renderer.legend.mentioned(&entry.1).filter(|&term| seen.insert(term)));
                entries.push((term, lines));
                spare = left;
            }
        }
        loop {
            let mut sorted: Vec<_> = entries.iter().collect();
            self.names.sort(&mut sorted, |entry| entry.0);
            let missing = wanted.len() - entries.len();
            let more = (missing > 0)
                .then(|| vec![Line::from(Span::styled(format!("+{missing}: press ="), theme.muted))]);
            let mut lines = pane::flow(sorted.into_iter().map(|entry| entry.1.clone()).chain(more), room);
            if lines.len() <= height || entries.pop().is_none() {
                lines.truncate(height);
                for (row, line) in lines.iter_mut().enumerate() {
                    line.spans.insert(
                        0,
                        Span::styled(
                            if row == 0 { LEAD.into() } else { " ".repeat(LEAD.len()) },
                            theme.muted,
                        ),
                    );
                }
                return lines;
            }
        }
    }
}
