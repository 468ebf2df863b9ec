//! What each key does while no dialog is open.

use crossterm::event::{Event, KeyCode};

use super::dialog::Dialog;
use super::entry::Purpose;
use super::{Build, Notice, by_hand};
use crate::practice::{Editor, Mode, Spot};

use crate::tui::help::{Help, Section};
use crate::tui::{Transition, keys, pane, tree};

const BUILDING: Section = (
    "Building",
    &[
        ("r", "apply a rule: type its name, then Enter"),
        ("A", "close this goal by an assumption"),
        ("Enter", "change this judgement, or write a term for an unknown"),
        ("i", "type one more premise of this step"),
        ("d", "delete this step and all above it"),
        ("x", "remove this premise, or this step of a sequence"),
        ("< >", "move this premise left or right"),
        ("n p", "next and previous open or faulty goal"),
        ("s c", "start the next small step: to derive it; only to state it"),
        ("N", "give a term a name, to type as $name"),
        ("[ ]", "previous and next step of a sequence"),
        ("u Ctrl-R", "undo; redo"),
    ],
);

const TYPING: Section = (
    "Typing a judgement",
    &[
        ("Tab", "next part; empty is the conclusion's, and ? leaves it open"),
        (", ...", "extend the context or the store"),
        ("Alt-a", "take the part with that letter; so does a click"),
        ("Alt-A", "give the letters to the parts of that part"),
        ("Alt-. Alt-,", "take the whole term; go back out to the conclusion"),
        ("Alt-1", "take the result of that premise"),
        ("a b", "at a redex: go into the part with that letter"),
        ("↑↓", "a copy of the part to edit, and what you typed before"),
    ],
);

const HELP: Section = (
    "Help and files",
    &[
        ("t", "a hint: where to look; again, the rule; again, do it"),
        ("f F", "finish this goal; finish every trivial goal"),
        ("m", "switch between guided and practice"),
        ("H", "hand in, and review each mistake beside a right answer"),
        ("b", "derive this judgement afresh, apart from this proof"),
        ("Ctrl-S S", "save, which also happens at each change; save as"),
        ("e", "export"),
        ("q", "leave"),
    ],
);

impl Build {
    pub(super) fn act(&mut self, event: &Event) -> Transition {
        if self.naming.handle(event) {
            return Transition::Stay;
        }
        if self.tree.handle(self.editor.forest(), event) {
            self.editor.spot.path = self.tree.cursor.path();
            return Transition::Stay;
        }
        self.tree.refresh();
        let is_exam = self.editor.mode() == Mode::Exam;
        match (keys::plain(event), keys::control(event)) {
            (Some(KeyCode::Char('q')), _) => return self.leave(),
            (Some(KeyCode::Char('?')), _) => return Help::open(&[BUILDING, TYPING, HELP, tree::HELP]),
            (Some(KeyCode::Char('b')), _) if is_exam => self.say("There is no help in an exam."),
            (Some(KeyCode::Char('b')), _) => {
                let forest = self.editor.forest();
                return Transition::Push(by_hand(forest, forest.judgement(self.editor.node())));
            }
            (Some(KeyCode::Char(key @ ('n' | 'p'))), _) => {
                match self.editor.seek(key == 'n', |node| self.editor.needs_work(node)) {
                    Some(spot) => self.editor.spot = spot,
                    None if self.editor.review.roots.len() > 1 => self.turn(key == 'n'),
                    None => self.say("No goal is open."),
                }
            }
            (Some(KeyCode::Char(key @ ('[' | ']'))), _) => self.turn(key == ']'),
            (Some(KeyCode::Char('e')), _) => self.dialog = Some(self.export_dialog()),
            (Some(KeyCode::Char('S')), _) => self.dialog = Some(self.save_as_dialog(false)),
            (_, Some('s')) => self.save(false),
            (Some(KeyCode::Char('m')), _) => self.switch_mode(),
            (Some(KeyCode::Enter), _) if self.editor.is_handed_in() && self.question.is_some() => {
                return Transition::Pop;
            }
            _ if self.editor.is_handed_in() => self.say("This was handed in, so it cannot be changed."),
            (_, Some('r')) if !self.editor.redo() => self.say("There is nothing to redo."),
            (Some(key), _) => self.edit(key),
            _ => {}
        }
        Transition::Stay
    }

    fn edit(&mut self, key: KeyCode) {
        match key {
            KeyCode::Char('r') => self.dialog = Some(self.rule_dialog()),
            KeyCode::Char('A') => self.choose(self.editor.assumption()),
            KeyCode::Enter => self.open_entry(Purpose::Judgement),
            KeyCode::Char('N') => self.open_entry(Purpose::Name),
            KeyCode::Char('i') if self.editor.forest().rule_name(self.editor.node()).is_none() => {
                self.say("Choose a rule first, with r.");
            }
            KeyCode::Char('i') => self.open_entry(Purpose::Premise(Some(1))),
            KeyCode::Char('d') | KeyCode::Delete => _ = self.attempt(Editor::delete),
            KeyCode::Char('x') => _ = self.attempt(Editor::remove),
            KeyCode::Char('<') => _ = self.attempt(|editor| editor.shift(-1)),
            KeyCode::Char('>') => _ = self.attempt(|editor| editor.shift(1)),
            KeyCode::Char('s') => _ = self.attempt(Editor::next_step),
            KeyCode::Char('c')
                if self.attempt(Editor::state_step) && self.editor.lacks_term(self.editor.node()) =>
            {
                self.open_entry(Purpose::Judgement);
            }
            KeyCode::Char('f') => _ = self.attempt(Editor::finish),
            KeyCode::Char('F') => match self.editor.finish_trivial() {
                Ok(count) => self.say(format!("Closed {}.", pane::counted(count, "trivial goal"))),
                Err(refusal) => self.notice = Some(Notice::Refused(refusal)),
            },
            KeyCode::Char('t') => {
                self.notice = Some(self.editor.hint().map_or_else(Notice::Refused, Notice::Hint))
            }
            KeyCode::Char('u') if !self.editor.undo() => self.say("There is nothing to undo."),
            KeyCode::Char('H') => self.dialog = Some(Dialog::HandIn),
            _ => {}
        }
    }

    /// Goes to the next or the previous root.
    fn turn(&mut self, forward: bool) {
        let (root, last) = (self.editor.spot.root, self.editor.review.roots.len() - 1);
        let root = if forward { last.min(root + 1) } else { root.saturating_sub(1) };
        self.editor.spot = Spot { root, path: Vec::new() };
    }

    fn switch_mode(&mut self) {
        match self.editor.mode() {
            _ if self.question.is_some() => self.say("The quiz sets the level of help."),
            Mode::Exam => self.say("An exam ends when you hand it in, with H."),
            _ if self.editor.is_handed_in() => {
                self.answer = None;
                self.editor.set_handed_in(false);
            }
            Mode::Guided => self.editor.set_mode(Mode::Practice),
            Mode::Practice => self.editor.set_mode(Mode::Guided),
        }
    }

    pub(super) fn hand_in(&mut self) {
        self.editor.set_handed_in(true);
        if let Some(question) = &mut self.question {
            (question.on_change)(&mut self.editor);
        }

        self.editor.spot = Spot::default();
        if !self.editor.needs_work(self.editor.node()) {
            self.editor.spot =
                self.editor.seek(true, |node| self.editor.needs_work(node)).unwrap_or_default();
        }
    }

    fn leave(&mut self) -> Transition {
        if self.store.trouble.is_some() {
            self.store.keep(&mut self.editor);
        }
        // In a mock exam, one goes from question to question, and the work stays.
        let is_pending = self.question.is_some()
            && self.deadline().is_none()
            && !self.editor.is_handed_in()
            && self.editor.revision > 0;
        if self.store.trouble.is_none() && !is_pending {
            return Transition::Pop;
        }
        self.dialog = Some(Dialog::Leave);
        Transition::Stay
    }
}
