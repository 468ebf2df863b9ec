//! The screen on which a case is done by hand. Each goal opens the usual editor.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crossterm::event::{Event, KeyCode};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Margin, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::Text;
use crate::practice::case::{Attempt, Kept, Tree, Verdict, Work};
use crate::practice::{CancelToken, Editor, Mode};
use crate::syntax::{Phrase, Printer, printable};
use crate::theory::theorem::Claim;
use crate::tui::build::{Build, Question};
use crate::tui::help::{Help, Section};
use crate::tui::keys::{self, Key};
use crate::tui::page::Page;
use crate::tui::picker::Picker;
use crate::tui::prompt::Reply;
use crate::tui::renderer::Renderer;
use crate::tui::{Screen, Theme, Transition, pane, rule};

const HELP: Section = (
    "A case by hand",
    &[
        ("Enter r", "list the answers, or open the editor on the goal"),
        ("t", "a hint: where to look; again, the answer; again, take it"),
        ("↑↓", "scroll the proof so far"),
        ("q", "leave; the choices and derivations that are done stay"),
    ],
);
const PICKER_ROWS: usize = 7;

/// What the last key has to say. The next key clears it.
enum Notice {
    Right(String),
    Needless(Phrase),
    Wrong(Phrase),
    Hint(u8, Phrase),
}

/// What the editor has made of a goal.
#[derive(Default)]
struct Report {
    derivation: Option<Tree>,
    is_handed_in: bool,
    hints_used: usize,
}

pub(in crate::tui) struct ByHand {
    attempt: Attempt,
    kept: Kept,
    mode: Mode,
    /// When a mock exam ends.
    deadline: Option<Instant>,
    picker: Option<Picker>,
    editor: Option<(Build, Arc<Mutex<Report>>)>,
    notice: Option<Notice>,
    page: Page,
    /// The proof so far, with the task and the screen that it is laid out for.
    laid_out: Option<((usize, Rect), Vec<Line<'static>>)>,
    is_unicode: bool,
}

impl ByHand {
    pub fn open(kept: Kept, mode: Mode, deadline: Option<Instant>) -> Transition {
        let (attempt, (picker, editor, notice, page, laid_out, is_unicode)) =
            (kept.get(), Default::default());
        let screen =
            ByHand { attempt, kept, mode, deadline, picker, editor, notice, page, laid_out, is_unicode };
        Transition::Push(Box::new(screen))
    }

    fn title(&self) -> String {
        format!("Case {} of {}", self.attempt.case().name, self.attempt.theorem.claim.name())
    }

    fn begin_task(&mut self) {
        if let Some(choice) = self.attempt.choice() {
            let printer = Printer { unicode: self.is_unicode, ..self.attempt.case().forest.printer() };
            let items =
                choice.answers.iter().map(|answer| (answer.name.clone(), printer.phrase(&answer.about)));
            let label = if choice.answers[0].rule.is_some() { "Rule" } else { "Typing" };
            self.picker = Some(Picker::new(label, items.collect()));
        } else if let Some(editor) = self.attempt.editor(self.mode) {
            let report = Arc::<Mutex<Report>>::default();
            let theirs = report.clone();
            let on_change = Box::new(move |editor: &mut Editor| {
                let derivation = Attempt::derivation(editor).filter(|_| editor.mode() != Mode::Exam);
                if let Ok(mut report) = theirs.lock() {
                    *report = Report {
                        derivation,
                        is_handed_in: editor.is_handed_in(),
                        hints_used: editor.hints_used,
                    };
                }
            });
            let question = Question { title: self.title(), on_change, deadline: self.deadline };
            self.editor = Some((Build::question(editor, question), report));
        }
    }

    /// Closes the editor if the checker has passed its derivation, or if it has ended by `transition`.
    fn follow_editor(&mut self, transition: Transition) -> Transition {
        let Some(Ok(mut report)) = self.editor.as_ref().map(|(_, report)| report.lock()) else {
            return transition;
        };
        if report.derivation.is_none() && !matches!(transition, Transition::Pop) {
            return transition;
        }
        let Report { derivation, is_handed_in, hints_used } = std::mem::take(&mut *report);
        drop(report);
        (self.editor, self.attempt.hints_used) = (None, self.attempt.hints_used + hints_used);
        if derivation.is_some() || is_handed_in {
            self.notice = Some(match derivation {
                Some(_) => Notice::Right("The checker passes your derivation.".into()),
                None => Notice::Wrong(Phrase::new("What you handed in does not derive that goal.")),
            });
            self.attempt.hand_in(derivation);
        }
        Transition::Stay
    }

    fn choose(&mut self, answer: usize) {
        let at = self.attempt.at;
        self.notice = self.attempt.choose(answer).map(|verdict| match verdict {
            Verdict::Right if self.attempt.at == at => Notice::Right("Right, and there is another.".into()),
            Verdict::Right => Notice::Right("Right.".into()),
            Verdict::Needless(why) => Notice::Needless(why),
            Verdict::Wrong(why) => Notice::Wrong(why),
        });
    }

    fn act(&mut self, event: &Event) -> Transition {
        if let Some((editor, _)) = &mut self.editor {
            let transition = editor.handle(event);
            return self.follow_editor(transition);
        }
        self.notice = None;
        if let Some(mut picker) = self.picker.take() {
            match picker.handle(event) {
                Reply::Done(Some(answer)) => self.choose(answer),
                Reply::Cancelled => {}
                _ => self.picker = Some(picker),
            }
            return Transition::Stay;
        }
        match keys::plain(event) {
            Some(KeyCode::Char('q')) => return Transition::Pop,
            Some(KeyCode::Char('?')) => return Help::open(&[HELP]),
            Some(KeyCode::Enter) if self.attempt.is_over() => return Transition::Pop,
            Some(KeyCode::Enter | KeyCode::Char('r')) => self.begin_task(),
            Some(KeyCode::Char('t')) if self.mode == Mode::Exam => {
                self.notice = Some(Notice::Needless(Phrase::new("There is no help in an exam.")))
            }
            Some(KeyCode::Char('t')) if self.attempt.choice().is_some() => {
                self.notice = self.attempt.hint().map(|(stage, text)| Notice::Hint(stage, text))
            }
            Some(KeyCode::Char('t')) => {
                self.begin_task();
                if self.editor.is_some() {
                    return self.act(event);
                }
            }
            _ => _ = self.page.handle(event),
        }
        Transition::Stay
    }

    /// The heading of the lower pane, and what it says.
    fn messages(&self, width: usize, theme: &Theme) -> (&'static str, Vec<Line<'static>>) {
        let (mut text, attempt, case) = (Text::new(width, theme), &self.attempt, self.attempt.case());
        let [tick, cross] = [theme.glyph("✓", "ok"), theme.glyph("✗", "X")];
        match &self.notice {
            Some(Notice::Right(words)) => text.words(&format!("{tick} {words}"), theme.good),
            Some(Notice::Needless(why)) => {
                text.sentences(Span::styled("~ ", theme.notice), &case.forest, why)
            }
            Some(Notice::Wrong(why)) => {
                text.sentences(Span::styled(format!("{cross} "), theme.bad), &case.forest, why)
            }
            Some(Notice::Hint(stage, hint)) => {
                text.sentences(Span::styled(format!("Hint {stage} of 3: "), theme.accent), &case.forest, hint)
            }
            None => {}
        }
        let heading = match attempt.task().map(|task| &task.work) {
            Some(Work::Choose(choice)) => {
                text.sentences(Span::default(), &case.forest, &choice.question);
                let found = attempt.records[attempt.at].found.iter().map(|&at| &*choice.answers[at].name);
                if let found @ [_, ..] = &Vec::from_iter(found)[..] {
                    text.words(&format!("So far: {}.", found.join(", ")), theme.muted);
                }
                choice.title
            }
            Some(Work::Derive(goal)) => {
                let start =
                    if attempt.theorem.claim == Claim::Progress { "Find a step: derive " } else { "Derive " };
                let forest = crate::proof::Forest::new(goal.forest.system.clone());
                text.sentences(
                    Span::default(),
                    &forest,
                    &Phrase::new(start).quoted(goal.judgement).text("."),
                );
                "Goal"
            }
            None if !case.is_closed() => {
                text.words("This case is open, so it cannot be finished.", theme.bad);
                "Result"
            }
            None if attempt.is_done() => {
                let lemmas = attempt.lemmas_used();
                let given = if lemmas.is_empty() {
                    String::new()
                } else {
                    format!(", given these lemmas: {}", lemmas.join(", "))
                };
                text.words(&format!("{tick} You have closed this case{given}."), theme.good);
                "Result"
            }
            None => {
                text.words(
                    "Not every goal was derived. The proof above has a right derivation for each.",
                    Style::new(),
                );
                "Result"
            }
        };
        (heading, text.lines)
    }

    fn draw_proof(&mut self, frame: &mut Frame, area: Rect, theme: &Theme) {
        let key = (self.attempt.at, area);
        if self.laid_out.as_ref().is_none_or(|(known, _)| *known != key) {
            let lines = |is_brief: bool| {
                let mut text = Text::new(usize::from(area.width), theme);
                text.statement(&self.attempt.theorem);
                text.gap();
                text.attempt(&self.attempt, is_brief);
                if self.attempt.is_over() {
                    text.counterexample(self.attempt.case());
                }
                text.lines
            };
            let fits = |all: &Vec<Line>| self.attempt.is_over() || all.len() <= usize::from(area.height);
            self.laid_out = Some((key, Some(lines(false)).filter(fits).unwrap_or_else(|| lines(true))));
            self.page.top = usize::MAX;
        }
        self.laid_out.iter().for_each(|(_, lines)| self.page.draw(frame, area, lines, theme));
    }

    fn draw_picker(&mut self, frame: &mut Frame, area: Rect, theme: &Theme) {
        let (Some(picker), Some(choice)) = (&mut self.picker, self.attempt.choice()) else { return };
        if choice.answers[0].rule.is_none() {
            return picker.draw(frame, area, theme);
        }
        let [left, right] =
            Layout::horizontal([Constraint::Fill(4), Constraint::Fill(5)]).spacing(2).areas(area);
        picker.draw(frame, left, theme);
        if let Some(id) = picker.selected().and_then(|at| choice.answers[at].rule) {
            let schema =
                rule::schema(Renderer::new(&self.attempt.case().forest, theme), id, usize::from(right.width));
            pane::lines(frame, pane::below(right, 1), schema, theme);
        }
    }

    fn keys(&self) -> Vec<Key> {
        let first = match self.attempt.task().map(|task| &task.work) {
            _ if self.picker.is_some() => {
                return vec![("↑↓", "choose"), ("Enter", "answer"), ("Esc", "cancel")];
            }
            Some(Work::Choose(_)) => "choose",
            Some(Work::Derive(_)) => "derive it",
            None => "go on",
        };
        let hint = (self.mode != Mode::Exam && !self.attempt.is_over()).then_some(("t", "hint"));
        [("Enter", first)]
            .into_iter()
            .chain(hint)
            .chain([("↑↓", "scroll"), ("?", "help"), ("q", "leave")])
            .collect()
    }
}

impl Screen for ByHand {
    fn takes_text(&self) -> bool {
        self.picker.is_some() || self.editor.as_ref().is_some_and(|(editor, _)| editor.takes_text())
    }

    fn draw(&mut self, frame: &mut Frame, theme: &Theme) {
        self.is_unicode = theme.unicode;
        if let Some((editor, _)) = &mut self.editor {
            return editor.draw(frame, theme);
        }
        let [head, body, foot] = pane::frame_rows(frame.area());
        let (attempt, dot) =
            (&self.attempt, Span::styled(format!(" {} ", theme.glyph("·", "-")), theme.muted));
        let parts = [
            Some(Span::styled(printable(&self.title()), theme.strong)),
            Some(Span::raw(format!("{} of {} done", attempt.at, attempt.tasks.len()))),
            (!attempt.case().is_closed()).then(|| Span::styled("open: it cannot be finished", theme.bad)),
            self.deadline.map(|deadline| Span::styled(pane::clock(deadline), theme.notice)),
        ];
        let title = Line::from_iter(parts.into_iter().flatten().flat_map(|part| [dot.clone(), part]).skip(1));
        frame.render_widget(title, head.inner(Margin::new(1, 0)));
        let (heading, lines) = self.messages(usize::from(body.width).saturating_sub(2), theme);
        let list =
            self.picker.as_ref().and(attempt.choice()).map_or(0, |it| PICKER_ROWS.min(it.answers.len() + 1));
        let rows = 1 + (lines.len() + list).max(4);
        let [above, below] = pane::split(body, usize::from(body.height).saturating_sub(rows));
        let above = pane::titled(frame, above, Line::styled("Proof", theme.strong), theme);
        self.draw_proof(frame, above, theme);
        let below = pane::titled(frame, below, Line::styled(heading, theme.strong), theme);
        self.draw_picker(frame, pane::below(below, lines.len()), theme);
        pane::lines(frame, below, lines, theme);
        keys::draw(frame, foot, &self.keys(), theme);
    }

    fn handle(&mut self, event: &Event) -> Transition {
        let transition = self.act(event);
        self.kept.set(&self.attempt);
        transition
    }

    fn set_cancel_token(&mut self, cancel_token: CancelToken) {
        self.editor.iter_mut().for_each(|(editor, _)| editor.set_cancel_token(cancel_token.clone()));
    }

    fn pace(&self) -> Option<Duration> {
        self.deadline.map(|_| pane::CLOCK_PACE)
    }

    fn tick(&mut self) -> Transition {
        let is_late = self.deadline.is_some_and(|deadline| deadline <= Instant::now());
        if is_late { Transition::Pop } else { Transition::Stay }
    }

    fn interrupted(&mut self) -> Option<String> {
        self.editor.as_mut()?.0.interrupted()
    }
}
