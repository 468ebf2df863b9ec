//! What the editor says of a program while it is typed.

use anyhow::Result;
use ratatui::style::Style;
use ratatui::text::Line;

use super::tabs::{self, Kind};
use crate::practice::CancelToken;
use crate::search::{Budget, Run};
use crate::syntax::{Diagnostic, Phrase, Printer};

use crate::system::ViewName;
use crate::tui::{Document, Theme, pane};

/// Enough for any program that is typed by hand, and soon spent by one that never ends.
const APPLICATIONS: u64 = 100_000;
const STEPS: u64 = 1_000;
/// A term is cut to about this many characters.
const TERM: usize = 120;

/// A line and a column in characters, both from 0.
pub(super) type Place = (usize, usize);

pub(super) struct Verdict {
    pub is_fault: bool,
    /// The text that is at fault.
    pub range: Option<std::ops::Range<Place>>,
    headline: String,
    help: Vec<String>,
}

impl Verdict {
    /// Runs the first view of the system on `text`: its typing, if it has one.
    pub fn of(mut document: Document, text: &str, cancel_token: CancelToken, is_unicode: bool) -> Verdict {
        let run = document.edit(text).and_then(|()| run(&document, cancel_token));
        let outcome = run.and_then(|run| outcome(&run, is_unicode));
        let error = match outcome {
            Ok(headline) => return Verdict { is_fault: false, range: None, headline, help: Vec::new() },
            Err(error) => error,
        };
        let Some(Diagnostic { source, span, message, help, .. }) = error.downcast_ref() else {
            return Verdict { is_fault: true, range: None, headline: format!("{error:#}"), help: Vec::new() };
        };
        let (line, column) = source.position(span.start);
        let is_here = *source == document.problem.program;
        let file = if is_here { String::new() } else { format!("{}:", source.name) };
        // An error at the end of the text has nothing of its own to underline.
        let before = source.text[..source.boundary(span.start)].trim_end().len();
        let is_blank = source.text.get(span.clone()).is_none_or(|text| text.trim().is_empty());
        let ends = if is_blank { [before.saturating_sub(1), before] } else { [span.start, span.end] };
        let [start, end] =
            ends.map(|offset| source.position(offset)).map(|(line, column)| (line - 1, column - 1));
        let headline = format!("{file}{line}:{column}: {message}");
        Verdict { is_fault: true, range: is_here.then_some(start..end), headline, help: help.clone() }
    }

    pub fn lines(&self, width: usize, theme: &Theme) -> Vec<Line<'static>> {
        let (sign, style) = if self.is_fault {
            (theme.glyph("✗", "X"), theme.bad)
        } else {
            (theme.glyph("✓", "+"), theme.good)
        };
        let mut lines = pane::prose(&format!("{sign} {}", self.headline), style, width);
        lines.extend(self.help.iter().flat_map(|help| pane::prose(help, Style::new(), width)));
        lines
    }
}

fn run(document: &Document, cancel_token: CancelToken) -> Result<Run> {
    let budget =
        Budget { applications: APPLICATIONS, steps: STEPS, watch: cancel_token.watch, ..Budget::default() };
    match tabs::of(&document.system).first().map(|tab| &tab.kind) {
        Some(Kind::View(name)) => {
            Run::view(document.system.clone(), ViewName::new(name), &document.problem, budget)
        }
        _ => Run::prove(document.system.clone(), &document.problem.program, budget),
    }
}

/// The result in words, or the failure at its place.
fn outcome(run: &Run, is_unicode: bool) -> Result<String> {
    let printer = Printer { limit: TERM, unicode: is_unicode, ..run.forest.printer() };
    if !run.status.is_verdict() {
        return Ok("The syntax is right. To learn more, run it".into());
    }
    if run.status.exit_code() == 0 {
        let title = run.view.map_or("Derivable", |view| &run.forest.system.views[view].title);
        let result = run.result.map(|term| format!(": {}", printer.phrase(&Phrase::default().term(term))));
        return Ok(format!("{title}{}", result.unwrap_or_default()));
    }
    let (places, why) = (&run.parsed.occurrences, run.explanation.as_ref());
    let span = why.and_then(|why| why.span.clone()).unwrap_or_else(|| places.span(places.root));
    let headline = why.map(|why| format!(": {}", printer.phrase(&why.headline))).unwrap_or_default();
    let help = why.iter().flat_map(|why| &why.details).map(|detail| printer.phrase(detail)).collect();
    Err(Diagnostic { help, ..run.source.error(span, format!("{}{headline}", run.status.word())) }.into())
}
