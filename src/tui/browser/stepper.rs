//! A trace, one step at a time, with the other steps that could have been taken.

use crossterm::event::{Event, KeyCode};
use ratatui::text::{Line, Span};

use super::step;
use crate::proof::{Forest, NodeId};
use crate::search::{Run, Trace};
use crate::syntax;
use crate::term::Term;
use crate::tui::pen::Pen;
use crate::tui::{Theme, keys, pane};

/// A redex is traced back to the source through at most this many steps.
const TRACEABLE: usize = 200;
const PAGE: usize = 10;

pub(super) struct Stepper {
    /// How many steps have been taken. The next is on show, unless this is the end.
    pub at: usize,
    pub is_playing: bool,
    /// The steps that are possible here, and which of them is on show and which the trace takes.
    options: Vec<NodeId>,
    shown: usize,
    taken: usize,
    /// The configuration here.
    here: Term,
}

pub(super) enum Move {
    To(usize),
    /// Another of the possible steps is on show.
    Preview,
    /// The run must go on from this trace instead.
    Branch(Trace),
}

/// Search may derive one step twice, as two nodes.
fn is_same(forest: &Forest, a: NodeId, b: NodeId) -> bool {
    let essence = |step| (forest.terms.args(forest.judgement(step)), forest.rule(step), forest.redex(step).1);
    a == b || essence(a) == essence(b)
}

impl Stepper {
    pub fn new(run: &mut Run, at: usize) -> Option<Stepper> {
        run.search.restart_count();
        let trace = run.trace.as_ref()?;
        let at = at.min(trace.steps.len());
        let (here, step) = (trace.configuration(&mut run.forest, at), trace.steps.get(at).copied());
        let mut options = match step {
            Some(_) if run.forest.form(here).many => {
                run.search.steps_from(&mut run.forest, here).unwrap_or_default()
            }
            _ => Vec::new(),
        };
        let taken = step.and_then(|step| options.iter().position(|&other| is_same(&run.forest, step, other)));
        match (step, taken) {
            (Some(step), Some(taken)) => options[taken] = step,
            _ => options = step.into_iter().collect(),
        }
        let taken = taken.unwrap_or(0);
        Some(Stepper { at, is_playing: false, options, shown: taken, taken, here })
    }

    /// The step on show.
    pub fn step(&self) -> Option<NodeId> {
        self.options.get(self.shown).copied()
    }

    pub fn has_choice(&self) -> bool {
        self.options.len() > 1
    }

    /// Where the redex came from in the program.
    pub fn span(&self, run: &Run) -> Option<syntax::Span> {
        let (forest, places, trace) = (&run.forest, &run.parsed.occurrences, run.trace.as_ref()?);
        let path = step::redex(forest, self.step().filter(|_| self.at <= TRACEABLE)?);
        let first =
            places.find(places.root, forest.terms.arg(trace.start, forest.form(trace.start).subject))?;
        Some(places.span(places.at(first, &forest.origin(&trace.steps[..self.at], path))?))
    }

    pub fn forward(&self, run: &Run) -> Move {
        match (&run.trace, self.step()) {
            (Some(trace), Some(step)) if self.shown != self.taken => {
                Move::Branch(Trace { start: trace.start, steps: [&trace.steps[..self.at], &[step]].concat() })
            }
            _ => Move::To(self.at + 1),
        }
    }

    pub fn handle(&mut self, run: &Run, event: &Event) -> Option<Move> {
        Some(match keys::motion(event)? {
            KeyCode::Char('n') => self.forward(run),
            KeyCode::Char('p') => Move::To(self.at.saturating_sub(1)),
            KeyCode::PageDown => Move::To(self.at + PAGE),
            KeyCode::PageUp => Move::To(self.at.saturating_sub(PAGE)),
            KeyCode::Home => Move::To(0),
            KeyCode::End => Move::To(usize::MAX),
            KeyCode::Char(key @ ('c' | 'C')) if self.has_choice() => {
                let count = self.options.len();
                self.shown = (self.shown + if key == 'c' { 1 } else { count - 1 }) % count;
                Move::Preview
            }
            _ => return None,
        })
    }

    pub fn title(&self, run: &Run, theme: &Theme) -> Line<'static> {
        let total = run.roots().len();
        let title = match self.step() {
            Some(_) => format!("Step {} of {}", pane::grouped(self.at + 1), pane::grouped(total)),
            None => format!("After {}", pane::counted(total, "step")),
        };
        let mut line = Line::from(Span::styled(title, theme.strong));
        if self.has_choice() {
            let choice = format!("  {} steps are possible: c shows the next, n takes it", self.options.len());
            line.push_span(Span::styled(choice, theme.notice));
        }
        line.extend(self.is_playing.then(|| Span::styled("  playing", theme.good)));
        line
    }

    /// The term before and after the step, each on at most `rows` lines, after `history` earlier terms.
    pub fn lines(
        &self,
        run: &mut Run,
        width: usize,
        rows: usize,
        history: usize,
        theme: &Theme,
    ) -> Vec<Line<'static>> {
        let after = self.step().map_or(self.here, |step| Trace::after(&mut run.forest, step));
        let (forest, mut lines) = (&run.forest, Vec::new());
        let (pen, room) = (Pen::new(forest, theme), width.saturating_sub(3));
        let led = |lead: &'static str, text: Vec<Line<'static>>| {
            text.into_iter().enumerate().map(move |(row, mut line)| {
                line.spans.insert(0, Span::styled(if row == 0 { lead } else { "   " }, theme.accent));
                line
            })
        };
        for &earlier in &run.roots()[self.at.saturating_sub(history)..self.at] {
            let name = Line::from(forest.rule_name(forest.redex(earlier).0).unwrap_or("").to_owned());
            let text = pen.around(
                forest.subject(earlier),
                &step::redex(forest, earlier),
                room.saturating_sub(name.width() + 2),
                1,
            );
            let text = Line::from(format!("   {}", text[0]));
            lines.push(pane::justified(text, name, width).style(theme.muted));
        }
        let term = |configuration| forest.terms.arg(configuration, forest.form(configuration).subject);
        if let Some(step) = self.step() {
            let path = step::redex(forest, step);
            lines.extend(led("   ", pen.around(term(self.here), &path, room, rows)));
            let first = pane::top(self.shown, self.options.len(), rows + 2);
            for (index, &option) in self.options.iter().enumerate().skip(first).take(rows + 2) {
                let mut line =
                    Line::from(if index == self.shown { theme.glyph(" ↓ ", " v ") } else { "   " });
                if self.has_choice() {
                    let redex = forest.terms.at(forest.subject(option), &step::redex(forest, option));
                    line.push_span(Span::styled(
                        format!("{}.", index + 1),
                        if index == self.shown { theme.cursor } else { theme.muted },
                    ));
                    line.push_span(" ");
                    line.extend(redex.into_iter().flat_map(|redex| pen.term(redex, room / 2)));
                    line.push_span("  ");
                }
                line.extend(step::rules(forest, option, theme));
                lines.push(line);
            }
            lines.extend(led("   ", pen.around(term(after), &path, room, rows)));
        } else {
            lines.extend(led(
                "   ",
                pen.wrapped(&syntax::Phrase::default().term(term(after)), room, 2 * rows),
            ));
        }
        for (before, after) in step::state(forest, self.here).into_iter().zip(step::state(forest, after)) {
            let mut line =
                Line::from(Span::styled(format!("   {} ", step::noun(forest, after)), theme.muted));
            line.extend(step::store(pen, before, after, width.saturating_sub(line.width())));
            lines.push(line);
        }
        lines
    }
}
