//! The words below the tree: feedback on the node under the cursor, hints, and what to do next.

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::dialog::Dialog;
use super::entry::Purpose;
use super::{Build, Notice};
use crate::practice::{Mode, SaveError};
use crate::proof::{Finding, Mistake, Standing};
use crate::syntax::Phrase;
use crate::term::Term;
use crate::tui::prompt::Prompt;
use crate::tui::renderer::Renderer;
use crate::tui::{Theme, pane};

/// No one sentence or judgement takes more lines than this.
const MAX_LINES: usize = 3;

struct Page<'a> {
    renderer: Renderer<'a>,
    width: usize,
    lines: Vec<Line<'static>>,
}

impl Page<'_> {
    fn words(&mut self, text: &str, style: Style) {
        self.lines.extend(pane::prose(text, style, self.width));
    }

    fn labelled(&mut self, label: &str, style: Style, phrase: &Phrase) {
        let mut line = Line::from(Span::styled(format!("{label} "), style));
        line.extend(self.renderer.line(phrase, self.width * MAX_LINES * 7 / 8));
        self.lines.extend(pane::wrap(line, self.width, 2));
    }

    /// A judgement with a part of it underlined.
    fn judgement(&mut self, judgement: Term, part: &[usize]) {
        let renderer = self.renderer.marking((!part.is_empty()).then_some(part));
        self.lines.extend(renderer.wrapped(&Phrase::default().term(judgement), self.width, MAX_LINES - 1));
    }

    fn finding(&mut self, finding: &Finding) {
        let (forest, theme) = (self.renderer.forest, self.renderer.theme);
        self.labelled(theme.glyph("✗", "X"), theme.bad, &finding.message);
        finding.help.iter().for_each(|help| self.labelled(" ", theme.muted, help));
        let at = |node| finding.premise.map_or(Some(node), |index| forest.premises(node).get(index).copied());
        if let Some(node) = finding.node.and_then(at).filter(|_| !finding.subterm.is_empty()) {
            self.judgement(forest.judgement(node), &finding.subterm);
        }
    }
}

/// The keys that mend a mistake.
fn remedy(mistake: Mistake) -> &'static str {
    match mistake {
        Mistake::MissingPremise => "i adds a premise.",
        Mistake::SurplusPremise => "Go up to that premise, and x removes it.",
        Mistake::PremiseOrder => "Go up to a premise, and < or > moves it.",
        Mistake::UnknownRule | Mistake::RuleDoesNotFit | Mistake::NotAssumed => "r chooses another rule.",
        Mistake::BrokenSequence => "Enter changes this step, and x removes it.",
        _ => "Enter changes the judgement under the cursor, r its rule, and u undoes.",
    }
}

impl Build {
    pub(super) fn prompt(&self) -> Option<&Prompt> {
        match self.dialog.as_ref()? {
            Dialog::Export(prompt) | Dialog::SaveAs { prompt, .. } => Some(prompt),
            _ => None,
        }
    }

    pub(super) fn heading(&self) -> String {
        let (forest, node) = (self.editor.forest(), self.editor.node());
        let heading = match (&self.dialog, &self.notice) {
            (Some(Dialog::Entry(entry)), _) => match entry.purpose {
                Purpose::Premise(_) => {
                    let name = crate::syntax::printable(forest.rule_name(node).unwrap_or_default());
                    return format!("Premise {} of {name}", forest.premises(node).len() + 1);
                }
                Purpose::Judgement if self.editor.lacks_term(node) => "Result",
                Purpose::Judgement => "Judgement",
                Purpose::Name => "Name a term",
            },
            (Some(Dialog::Way { .. }), _) => "The rule fits in several ways: choose one",
            (Some(Dialog::Rule { .. }), _) => "Rules of this judgement",
            (Some(Dialog::HandIn), _) => "Hand in",
            (
                Some(
                    Dialog::Leave
                    | Dialog::Rescued(_)
                    | Dialog::Overwrite { .. }
                    | Dialog::SaveAs { .. }
                    | Dialog::Export(_),
                ),
                _,
            ) => "File",
            (_, Some(Notice::Hint(_))) => "Hint",
            _ if self.editor.review.standing(self.editor.node()) == Standing::Open => "Goal",
            _ => "Step",
        };
        heading.into()
    }

    pub(super) fn messages(&mut self, theme: &Theme, width: usize) -> Vec<Line<'static>> {
        let node = self.editor.node();
        let dead_end = self.editor.warning(node);
        let (editor, forest) = (&self.editor, self.editor.forest());
        let mut page = Page { renderer: self.naming.renderer(forest, theme), width, lines: Vec::new() };
        if let Some(text) = self.trouble() {
            page.words(&text, theme.bad);
        }
        match &self.notice {
            Some(Notice::Plain(text)) => page.words(text, theme.strong),
            Some(Notice::Refused(finding)) => page.finding(finding),
            Some(Notice::Hint(hint)) => {
                page.labelled(&format!("Hint {} of 3:", hint.stage), theme.accent, &hint.text);
                if hint.stage < 3 {
                    page.judgement(forest.judgement(node), &hint.subterm);
                    page.words(
                        if hint.stage == 1 { "t again says what to do." } else { "t again does it." },
                        theme.muted,
                    );
                }
            }
            None => {}
        }
        if let Some(dialog) = &self.dialog {
            page.words(&self.question_in(dialog), Style::new());
            return page.lines;
        }
        match &self.notice {
            Some(Notice::Refused(finding)) if finding.node.is_some() => return page.lines,
            Some(Notice::Hint(hint)) if hint.stage < 3 => return page.lines,
            _ => {}
        }
        let standing = editor.review.standing(node);
        if standing == Standing::Faulty && editor.mode() != Mode::Exam {
            editor.faults(node).for_each(|finding| page.finding(finding));
            match editor.faults(node).next() {
                Some(fault) if !self.editor.is_handed_in() => page.words(remedy(fault.kind), theme.muted),
                _ if matches!(self.answer, Some((_, None))) => {
                    page.words(
                        "There is no right answer to show: search finds no derivation of this goal.",
                        theme.muted,
                    );
                }
                _ => {}
            }
            return page.lines;
        }
        if let Some(reason) = dead_end {
            page.labelled("! Dead end: this goal has no derivation:", theme.bad, &reason);
            if !editor.spot.path.is_empty() && !self.editor.is_handed_in() {
                page.words(
                    "The step below it is legal, but leads nowhere. u undoes, and t gives a hint.",
                    theme.muted,
                );
            }
        } else if editor.review.passes() && editor.mode() != Mode::Exam {
            page.words(&self.success(theme), theme.good);
        } else {
            page.words(self.guidance(standing), theme.muted);
        }
        page.lines
    }

    fn success(&self, theme: &Theme) -> String {
        let (sign, steps) = (theme.glyph("✓", "ok"), pane::counted(self.editor.review.roots.len(), "step"));
        match self.editor.ending() {
            _ if self.editor.target.is_some() && !self.editor.is_complete => {
                format!("{sign} This much is correct, but the goal is not reached. s starts the next step.")
            }
            None if self.editor.target.is_some() => {
                format!("{sign} The sequence is complete: it reaches the goal in {steps}.")
            }
            Some(noun) => format!("{sign} The sequence is complete: it reaches {noun} in {steps}."),
            None if self.editor.is_sequence() && self.editor.is_handed_in() => {
                format!("{sign} Each step is correct.")
            }
            None if self.editor.is_sequence() => {
                format!("{sign} This much is correct. s starts the next step.")
            }
            None if !self.editor.forest().system.assumed().is_empty() => {
                format!("{sign} The derivation is complete and correct, given what is assumed.")
            }
            None => format!("{sign} The derivation is complete and correct."),
        }
    }

    fn guidance(&self, standing: Standing) -> &'static str {
        let (editor, is_exam) = (&self.editor, self.editor.mode() == Mode::Exam);
        match standing {
            Standing::Open if self.editor.is_handed_in() => "This goal was left open.",
            Standing::Open if editor.is_sequence() && editor.spot.path.is_empty() => {
                "r chooses a rule for this step. c states it with no derivation."
            }
            Standing::Open if editor.assumption().is_ok() => {
                "r chooses a rule for this goal, and A closes it by an assumption."
            }
            Standing::Open => "r chooses a rule for this goal.",
            _ if editor.lacks_premise(editor.node()) => "This step needs more premises: i adds one.",
            _ if editor.lacks_term(editor.node()) && self.editor.is_handed_in() => {
                "An unknown was left in this judgement."
            }
            _ if editor.lacks_term(editor.node()) => {
                "Press Enter, and write a term in place of each unknown."
            }
            _ if is_exam => "Nothing is judged until you hand in, with H.",
            Standing::Waiting => "This step waits until its unknowns are known.",
            _ => "This step is correct. n goes to what is left.",
        }
    }

    fn trouble(&self) -> Option<String> {
        let why = match self.store.trouble.as_ref()? {
            SaveError::Unnamed if self.store.rescue.is_some() => return None,
            SaveError::Unnamed => "This proof has no file yet".into(),
            SaveError::Changed => {
                format!("{} has changed on disk, and is left as it is", self.store.path.as_ref()?.display())
            }
            SaveError::Failed(why) => why.clone(),
        };
        let kept = self
            .store
            .rescue
            .as_ref()
            .map_or("only in memory".into(), |path| format!("in {}", path.display()));
        let advice = if self.dialog.is_none() { " Ctrl-S saves it." } else { "" };
        Some(format!("{why}. Your work is {kept}.{advice}"))
    }

    fn question_in(&self, dialog: &Dialog) -> String {
        match dialog {
            Dialog::Overwrite { path, .. } => format!("{} holds other work. Overwrite it?", path.display()),
            Dialog::HandIn => match self.editor.review.count(Standing::Open) {
                0 => "Hand this in?".into(),
                open => format!("Hand this in, with {}?", pane::counted(open, "open goal")),
            },
            Dialog::Leave if self.question.is_some() => "This answer is not handed in yet.".into(),
            Dialog::Leave => "This proof is not saved in a file of its own. Save it before you leave?".into(),
            Dialog::Export(_) => {
                "The extension picks the format: .tex, .typ, .svg, .html, .txt, .json or .proof.".into()
            }
            Dialog::Rescued(path) => {
                format!("Newer work on this file was never saved, and is in {}. Open it?", path.display())
            }
            _ => String::new(),
        }
    }
}
