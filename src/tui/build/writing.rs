//! What is asked after a rule is chosen: which way it is meant, its premises, and the results on the way down.

use super::dialog::Dialog;
use super::entry::{Entry, Purpose};
use super::{Build, Notice};
use crate::practice::{Mode, Refusal};
use crate::proof::{By, Finding, Mistake};
use crate::syntax::{Phrase, Printer};
use crate::system::RuleId;
use crate::tui::picker::Picker;

impl Build {
    pub(super) fn open_entry(&mut self, purpose: Purpose) {
        // The names on the screen are those that can be typed.
        self.follow_editor();
        self.dialog = Some(Dialog::Entry(Entry::new(purpose, &mut self.editor, &self.naming.names).into()));
    }

    pub(super) fn choose(&mut self, rule: Result<RuleId, Refusal>) {
        let ways = rule.as_ref().map_or(Vec::new(), |&rule| self.editor.ways_to_apply(rule));
        if let (Ok(rule), [_, _, ..]) = (&rule, &ways[..]) {
            let printer = Printer { unicode: self.is_unicode, limit: 300, ..self.editor.forest().printer() };
            let items = ways
                .iter()
                .enumerate()
                .map(|(index, way)| ((index + 1).to_string(), printer.phrase(&way.phrase())));
            self.dialog =
                Some(Dialog::Way { picker: Picker::new("Way", items.collect()), rule: *rule, ways });
        } else if self.attempt(|editor| editor.apply(rule?)) {
            let left = self.editor.premises_left(self.editor.node()).map(|(_, most)| most);
            self.ask_premises(if self.editor.mode() == Mode::Guided { Some(0) } else { left });
        }
    }

    fn ask_premises(&mut self, left: Option<usize>) {
        match left {
            Some(0) => self.go_on(true),
            _ => self.open_entry(Purpose::Premise(left)),
        }
    }

    /// Moves to what is next, which may be the node under the cursor if `may_stay`, and asks for what that lacks.
    pub(super) fn go_on(&mut self, may_stay: bool) {
        let before = self.editor.spot.clone();
        self.editor.advance_from(may_stay);
        let node = self.editor.node();
        let is_due = (may_stay || self.editor.spot != before) && !self.editor.is_seen_faulty(node);
        if self.editor.mode() == Mode::Guided || self.editor.forest().by(node) == By::Open || !is_due {
            return;
        }
        match self.editor.premises_left(node) {
            Some((1.., most)) => self.open_entry(Purpose::Premise(Some(most))),
            _ if self.editor.lacks_term(node) => self.open_entry(Purpose::Judgement),
            _ => {}
        }
    }

    /// Enter was pressed. What cannot be used stays, to be mended.
    pub(super) fn submit(&mut self, mut entry: Box<Entry>) {
        let is_blank = entry.is_blank();
        let is_done = match (entry.purpose, &entry.reading) {
            (Purpose::Name, _) => {
                let (texts, names) = (entry.texts(), &self.naming.names);
                let subject = self.editor.typeable(self.editor.forest().subject(self.editor.node()));
                let term = if texts[1].is_empty() { &subject } else { texts[1] };
                let defined = self.editor.define(texts[0], term, &|word| names.meaning(word));
                is_blank || self.attempt(|_| defined)
            }
            _ if is_blank => true,
            (_, Err((_, words))) => {
                let finding = Finding::new(None, Mistake::Syntax, Phrase::new(words[0].clone()));
                let help = words[1..].iter().cloned().map(Phrase::new).collect();
                self.notice = Some(Notice::Refused(Finding { help, ..finding }.into()));
                false
            }
            (Purpose::Premise(_), &Ok(term)) => {
                self.attempt(|editor| editor.add_premise(&editor.typeable(term)))
            }
            (Purpose::Judgement, &Ok(term)) => self.attempt(|editor| editor.restate(&editor.typeable(term))),
        };
        if !is_done {
            entry.show_error();
            self.dialog = Some(Dialog::Entry(entry));
            return;
        }
        entry.remember(&mut self.history);
        let node = self.editor.node();
        match entry.purpose {
            Purpose::Premise(left) if !is_blank => self.ask_premises(left.map(|left| left.saturating_sub(1))),
            Purpose::Premise(_) => {
                self.go_on(self.editor.premises_left(node).is_none_or(|(least, _)| least == 0))
            }
            Purpose::Judgement if self.editor.forest().by(node) != By::Open && !is_blank => self.go_on(false),
            _ => {}
        }
    }
}
