//! A list that narrows as the user types.

use crossterm::event::{Event, KeyCode};
use nucleo_matcher::pattern::{AtomKind, CaseMatching, Normalization, Pattern};
use nucleo_matcher::{Matcher, Utf32Str};
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::prompt::{Prompt, Reply};
use super::{Theme, keys, pane};

#[derive(Clone, Copy)]
enum Row {
    /// An index into the matches.
    Match(usize),
    Heading(&'static str),
}

pub(super) struct Picker {
    pub prompt: Prompt,
    /// Each a name and a description.
    items: Vec<(String, String)>,
    /// Each with the item that it stands before, until something is typed.
    headings: Vec<(usize, &'static str)>,
    /// The items that match, best first.
    matches: Vec<usize>,
    at: usize,
    /// Where the list was drawn, and its first row.
    drawn: (Rect, usize),
}

impl Picker {
    pub fn new(label: impl Into<String>, items: Vec<(String, String)>) -> Self {
        let matches = (0..items.len()).collect();
        Picker {
            prompt: Prompt::new(label, ""),
            items,
            headings: Vec::new(),
            matches,
            at: 0,
            drawn: Default::default(),
        }
    }

    /// Takes other items, and keeps what was typed.
    pub fn refill(&mut self, items: Vec<(String, String)>, headings: Vec<(usize, &'static str)>) {
        (self.items, self.headings) = (items, headings);
        self.narrow();
    }

    fn rows(&self) -> Vec<Row> {
        let mut rows: Vec<Row> = (0..self.matches.len()).map(Row::Match).collect();
        for &(item, heading) in self.headings.iter().rev().filter(|_| self.prompt.text().trim().is_empty()) {
            rows.insert(item, Row::Heading(heading));
        }
        rows
    }

    /// The index of the item under the cursor.
    pub fn selected(&self) -> Option<usize> {
        self.matches.get(self.at).copied()
    }

    pub fn select(&mut self, item: usize) {
        self.at = self.matches.iter().position(|&other| other == item).unwrap_or(self.at);
    }

    pub fn name(&self, item: usize) -> &str {
        &self.items[item].0
    }

    /// Forgets what was typed.
    pub fn clear(&mut self) {
        self.prompt = Prompt::new(self.prompt.label.clone(), "");
        self.narrow();
    }

    /// A name typed in full comes first, then one typed without its prefix, as `tl` is of `T-Tl`, then names that
    /// match loosely, then descriptions.
    fn narrow(&mut self) {
        let query = self.prompt.text().trim();
        let pattern = |kind| Pattern::new(query, CaseMatching::Ignore, Normalization::Smart, kind);
        let (loose, strict) = (pattern(AtomKind::Fuzzy), pattern(AtomKind::Substring));
        let (mut matcher, mut buffer) = (Matcher::default(), Vec::new());
        let mut score =
            |pattern: &Pattern, text: &str| pattern.score(Utf32Str::new(text, &mut buffer), &mut matcher);
        let mut ranked = Vec::new();
        for (index, (name, about)) in self.items.iter().enumerate() {
            let is_stem = name
                .split_once('-')
                .is_some_and(|(_, stem)| !stem.is_empty() && stem.eq_ignore_ascii_case(query));
            let rank = (name == query, name.eq_ignore_ascii_case(query), is_stem, score(&loose, name));
            if rank.3.is_some() || score(&strict, about).is_some() {
                ranked.push((std::cmp::Reverse(rank), if query.is_empty() { 0 } else { name.len() }, index));
            }
        }
        ranked.sort_unstable();
        (self.matches, self.at) = (ranked.into_iter().map(|(.., index)| index).collect(), 0);
    }

    /// Enter gives the selected item, or `None` if nothing matches what was typed.
    pub fn handle(&mut self, event: &Event) -> Reply<Option<usize>> {
        let (area, top) = self.drawn;
        if let Some(point) = keys::click(event).filter(|&point| area.contains(point)) {
            return match self.rows().get(top + usize::from(point.y - area.y)) {
                Some(&Row::Match(index)) => Reply::Done(Some(self.matches[index])),
                _ => Reply::Pending,
            };
        }
        let is_typed = matches!(keys::plain(event), Some(KeyCode::Char(_) | KeyCode::Home | KeyCode::End));
        if let Some(at) = keys::moved(event, self.at, self.matches.len()).filter(|_| !is_typed) {
            self.at = at;
            return Reply::Pending;
        }
        let before = self.prompt.text().to_owned();
        match self.prompt.handle(event) {
            Reply::Done(_) => return Reply::Done(self.selected()),
            Reply::Cancelled => return Reply::Cancelled,
            Reply::Pending if before != self.prompt.text() => self.narrow(),
            Reply::Pending => {}
        }
        Reply::Pending
    }

    /// The prompt on the first row of `area`, and the list below it.
    pub fn draw(&mut self, frame: &mut Frame, area: Rect, theme: &Theme) {
        self.prompt.draw(frame, area, theme);
        let list = pane::below(area, 1);
        let rows = self.rows();
        let at = rows.iter().position(|row| matches!(row, Row::Match(index) if *index == self.at));
        let top = pane::top(at.unwrap_or(0), rows.len(), usize::from(list.height));
        self.drawn = (list, top);
        let names = self
            .items
            .iter()
            .map(|(name, _)| name.width())
            .max()
            .unwrap_or(0)
            .min(usize::from(area.width) / 2);
        for (&shown, row) in rows.iter().skip(top).zip(list.rows()) {
            let index = match shown {
                Row::Match(index) => index,
                Row::Heading(heading) => {
                    pane::lines(frame, row, vec![Line::styled(heading, theme.strong)], theme);
                    continue;
                }
            };
            let (name, about) = &self.items[self.matches[index]];
            let pointer = if index == self.at { theme.glyph("▸", ">") } else { " " };
            let name = format!("{pointer} {name}{}  ", " ".repeat(names.saturating_sub(name.width())));
            let line = Line::from(vec![Span::styled(name, theme.accent), Span::raw(about.clone())]);
            pane::lines(frame, row, vec![line], theme);
            if index == self.at {
                frame.buffer_mut().set_style(row, theme.cursor);
            }
        }
        if self.matches.is_empty() {
            pane::lines(frame, list, vec![Line::styled("  nothing matches", theme.muted)], theme);
        }
    }
}
