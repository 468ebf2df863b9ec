//! The screen that asks for a judgement to derive by hand.

use std::path::PathBuf;
use std::sync::Arc;

use crossterm::event::{Event, KeyCode};
use ratatui::Frame;
use ratatui::layout::Margin;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::parts;
use crate::practice::{Editor, Mode, Proof, Store};
use crate::syntax::{Diagnostic, Printer, Source};
use crate::system::System;
use crate::tui::build::Build;
use crate::tui::prompt::{Prompt, Reply};
use crate::tui::{Screen, Theme, Transition, keys, pane, source};

const MODES: [(Mode, &str); 3] = [
    (Mode::Guided, "choosing a rule writes its premises"),
    (Mode::Practice, "you write the premises, and each step is checked"),
    (Mode::Exam, "no verdict or hint until you hand in"),
];

pub(super) struct Judgement {
    system: Arc<System>,
    /// Where the proof is to be kept.
    path: Option<PathBuf>,
    prompt: Prompt,
    /// An index into `MODES`.
    mode: usize,
    /// Why the text was no judgement at the last Enter.
    error: Option<anyhow::Error>,
}

impl Judgement {
    pub fn new(system: Arc<System>, path: Option<PathBuf>) -> Self {
        Judgement { system, path, prompt: Prompt::new("Judgement:", ""), mode: 0, error: None }
    }

    fn begin(&self, text: &str) -> Result<Build, Diagnostic> {
        let proof = Proof::open_goal(self.system.clone(), &Source::new("<judgement>", text))?;
        let build = Build::new(Editor::new(proof, MODES[self.mode].0), Store::new(self.path.clone(), None));
        Ok(if self.path.is_some() { build.saved() } else { build })
    }

    /// The system's forms of judgement, as they are typed.
    fn forms(&self, theme: &Theme) -> Vec<Line<'static>> {
        let printer = Printer { unicode: false, ..self.system.printer(&self.system.terms) };
        let forms = self.system.judgements.iter().filter(|form| !form.side && form.shown_as.is_none());
        let forms: Vec<_> = forms.map(|form| (printer.text(form.form), &form.name)).collect();
        let widest = forms.iter().map(|(text, _)| text.width()).max().unwrap_or(0);
        let line = |(text, name): &(String, &String)| {
            let gap = " ".repeat(widest - text.width());
            Line::from(vec![
                Span::styled(format!("  {text}{gap}   "), theme.accent),
                Span::raw(name.to_string()),
            ])
        };
        forms.iter().map(line).collect()
    }
}

impl Screen for Judgement {
    fn takes_text(&self) -> bool {
        true
    }

    fn draw(&mut self, frame: &mut Frame, theme: &Theme) {
        let keys = [("Tab", "mode"), ("Ctrl-U", "clear"), ("Enter", "begin"), ("Esc", "back")];
        let title = format!("Derive by hand in {}", self.system.name);
        let area = parts::surround(frame, &title, &keys, theme).inner(Margin::new(1, 0));
        let width = usize::from(area.width);
        self.prompt.draw(frame, area, theme);
        let (mode, about) = MODES[self.mode];
        let mode =
            [Span::styled("Mode:      ", theme.accent.bold()), Span::styled(mode.word(), theme.strong)];
        let mut lines =
            vec![Line::from_iter(mode.into_iter().chain([format!(": {about}").into()])), Line::default()];
        if let Some(error) = &self.error {
            lines.extend(source::error(error, width, theme));
            lines.extend(lines.last().is_some_and(|line| line.width() > 0).then(Line::default));
        }
        let advice = "Write one of these with your own terms. What the derivation is to find out may be an \
                      unknown, such as ?T or ?v. An empty context may be left out.";
        lines.extend(pane::prose(advice, Style::new(), width));
        lines.push(Line::default());
        lines.extend(self.forms(theme));
        pane::lines(frame, pane::below(area, 1), lines, theme);
    }

    fn handle(&mut self, event: &Event) -> Transition {
        if keys::plain(event) == Some(KeyCode::Tab) {
            self.mode = (self.mode + 1) % MODES.len();
        }
        match self.prompt.handle(event) {
            Reply::Pending => {}
            Reply::Cancelled => return Transition::Pop,
            Reply::Done(text) => match self.begin(&text) {
                Ok(build) => return Transition::Replace(Box::new(build)),
                Err(error) => self.error = Some(error.into()),
            },
        }
        Transition::Stay
    }
}
