//! Where the panes of the view go, and the marks in its list.

use ratatui::Frame;
use ratatui::layout::{Margin, Rect};
use ratatui::style::{Modifier, Style};
use ratatui::text::{Line, Span};

use super::proved::Proved;
use super::{State, Text, Theorems};
use crate::syntax::printable;
use crate::theory::theorem::{Case, Claim};
use crate::tui::keys::{self, Key};
use crate::tui::{Theme, pane, source};

/// The columns of the list beside a name: its mark, and room for a word.
const MARGINS: usize = 12;

/// An error's message and advice, and of the source between them only the line at fault.
fn brief(error: Vec<Line<'static>>) -> Vec<Line<'static>> {
    let is_blank = |line: &Line| line.width() == 0;
    let source =
        error.iter().position(is_blank).unwrap_or(0)..error.iter().rposition(is_blank).map_or(0, |at| at + 1);
    let is_marked =
        |line: &Line| line.iter().any(|span| span.style.add_modifier.contains(Modifier::UNDERLINED));
    let kept = error.into_iter().enumerate().filter(|(at, line)| !source.contains(at) || is_marked(line));
    kept.map(|(_, line)| line).collect()
}

impl Theorems {
    pub(super) fn draw_panes(&mut self, frame: &mut Frame, theme: &Theme) {
        let [head, mut body, foot] = pane::frame_rows(frame.area());
        self.draw_tabs(frame, head, theme);
        let (whole, width) = (body, usize::from(body.width).saturating_sub(2));
        if let Some(error) = &self.broken {
            let mut lines = brief(source::error(error, width, theme));
            lines.truncate(usize::from(body.height / 2));
            lines.extend(pane::prose(
                "Below are the cases of the rules as they were before.",
                theme.notice,
                width,
            ));
            let [above, rest] = pane::split(body, lines.len());
            pane::lines(frame, above.inner(Margin::new(1, 0)), lines, theme);
            body = rest;
        }
        let inside = pane::below(body, 1).inner(Margin::new(1, 0));
        let mut keys: Vec<Key> = match &self.tabs[self.current].state {
            State::Ready(_) => self.draw_theorem(frame, body, theme),
            State::Working(job) => {
                job.draw(frame, body, theme);
                vec![("Esc", "stop")]
            }
            State::Failed(error) => {
                pane::lines(frame, inside, source::error(error, width, theme), theme);
                Vec::new()
            }
            State::Stopped | State::Waiting => {
                pane::lines(
                    frame,
                    inside,
                    pane::prose("Stopped at your request.", theme.notice, width),
                    theme,
                );
                vec![("R", "run again")]
            }
        };
        keys.extend([("1 2 3", "theorem"), ("?", "help"), ("q", "quit")]);
        match (&mut self.export, &self.message) {
            (Some(export), _) => export.draw(frame, whole, foot, theme),
            (_, Some(message)) => pane::message(frame, frame.area(), message, theme),
            _ => keys::draw(frame, foot, &keys, theme),
        }
    }

    fn draw_tabs(&mut self, frame: &mut Frame, area: Rect, theme: &Theme) {
        let mut line = Line::default();
        for (index, (tab, claim)) in self.tabs.iter_mut().zip(Claim::ALL).enumerate() {
            let (first, rest) = claim.name().split_at(1);
            let style = if index == self.current { theme.accent.bold().reversed() } else { Style::new() };
            let name = Span::styled(format!(" {} {}{rest} ", index + 1, first.to_uppercase()), style);
            tab.area = Rect { x: area.x + line.width() as u16, width: name.width() as u16, ..area };
            line.push_span(name);
        }
        let system = &self.document.system;
        let name = system.name.rsplit(std::path::is_separator).next().filter(|_| !system.paths.is_empty());
        let name = Line::from(format!(" {} ", printable(name.unwrap_or(&system.name))));
        pane::lines(frame, area, vec![pane::justified(line, name, usize::from(area.width))], theme);
    }

    fn draw_theorem(&mut self, frame: &mut Frame, area: Rect, theme: &Theme) -> Vec<Key> {
        let Some(proved @ Proved { theorem, .. }) = self.proved() else { return Vec::new() };
        let mut text = Text::new(usize::from(area.width).saturating_sub(2), theme);
        if !self.hides_list {
            text.statement(theorem);
            text.words(&theorem.verdict(), if theorem.is_closed() { theme.good } else { theme.bad });
            let changed = Vec::from_iter(
                self.cases().iter().filter(|case| proved.change(case).is_some()).map(|case| &*case.name),
            );
            if !changed.is_empty() {
                text.words(&format!("New or changed: {}.", changed.join("; ")), theme.notice);
            }
        }
        let [above, mut area] = pane::split(area, text.lines.len().min(usize::from(area.height / 3)));
        pane::lines(frame, above.inner(Margin::new(1, 0)), text.lines, theme);
        self.drawn.0 = Rect::default();
        if !self.hides_list {
            let longest = self.cases().iter().map(|case| case.name.chars().count()).max().unwrap_or(0);
            let width = (longest.max(6) + MARGINS).min(usize::from(area.width / 3));
            let [list, rest] = pane::beside(frame, area, width as u16, theme);
            self.draw_list(frame, list, theme);
            area = rest;
        }
        let has_more = self.draw_proof(frame, area, theme);
        let mut keys = vec![("↑↓", if self.hides_list { "scroll" } else { "case" })];
        keys.extend(self.case().map(|_| ("b", "by hand")));
        keys.extend(has_more.then_some(("Space", "more")));
        keys.extend(self.cases().iter().any(|case| !case.is_closed()).then_some(("n", "next open")));
        keys.extend([("Enter", if self.hides_list { "list" } else { "wide" }), ("e", "export")]);
        keys
    }

    fn marks(&self, proved: &Proved, case: &Case, theme: &Theme) -> (Span<'static>, Option<Span<'static>>) {
        let word = match proved.change(case) {
            _ if self.is_done(proved.identity(case)) => Some(Span::styled("by hand", theme.good)),
            Some(change) => Some(Span::styled(change, theme.notice.bold())),
            None => (!case.is_closed()).then(|| Span::styled("open", theme.bad)),
        };
        match case.is_closed() {
            true => (Span::styled(theme.glyph("✓", "+"), theme.good), word),
            false => (Span::styled(theme.glyph("✗", "X"), theme.bad), word),
        }
    }

    fn draw_list(&mut self, frame: &mut Frame, area: Rect, theme: &Theme) {
        let Some(proved) = self.proved() else { return };
        let area = pane::titled(frame, area, Line::styled("Cases", theme.strong), theme);
        let (width, here, count) = (usize::from(area.width), self.row(), self.cases().len() + 1);
        let top = pane::top(here, count, usize::from(area.height));
        for (row, place) in (top..count).zip(area.rows()) {
            let line = row.checked_sub(1).map_or(Line::from("  Overview"), |at| {
                let (mark, word) = self.marks(proved, &self.cases()[at], theme);
                let (name, word) =
                    (Span::raw(format!(" {}", printable(&self.cases()[at].name))), Line::from_iter(word));
                let room = width.saturating_sub(word.width() + usize::from(word.width() > 0));
                pane::justified(pane::cut(Line::from(vec![mark, name]), room, theme), word, width)
            });
            pane::lines(frame, place, vec![line], theme);
            if row == here {
                frame.buffer_mut().set_style(place, theme.cursor);
            }
        }
        (self.drawn.0, self.drawn.1) = (area, top);
    }

    /// Says whether more of the proof is below the pane.
    fn draw_proof(&mut self, frame: &mut Frame, area: Rect, theme: &Theme) -> bool {
        let Some(proved) = self.proved() else { return false };
        let (theorem, width) = (&proved.theorem, area.width.saturating_sub(2));
        let title = self.case().map_or("Overview".into(), |case| {
            let kind = if case.rules.is_empty() { "Lemma:" } else { "Case" };
            printable(&format!("{kind} {} ({})", case.name, if case.is_closed() { "closed" } else { "open" }))
        });
        let area = pane::titled(frame, area, Line::styled(title, theme.strong), theme);
        if self.laid_out.as_ref().is_none_or(|(known, _)| *known != width) {
            let mut text = Text::new(usize::from(width), theme);
            match self.case() {
                Some(case) => {
                    text.counterexample(case);
                    text.case(theorem, case);
                }
                None => text.preamble(theorem),
            }
            self.laid_out = Some((width, text.lines));
        }
        let lines = self.laid_out.as_ref().map_or(&[][..], |(_, lines)| lines);
        self.page.draw(frame, area, lines, theme);
        self.drawn.2 = area;
        self.page.top + usize::from(area.height) < lines.len()
    }
}
