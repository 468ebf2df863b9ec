//! Text that is being typed. The prompts and the program editor share it, and so have the same keys.

use crossterm::event::{Event, KeyCode, KeyModifiers};
use ratatui_textarea::{CursorMove, TextArea};

use super::keys;
use crate::syntax::{Source, printable};

/// How many edits can be undone.
const HISTORY: usize = 10_000;

pub(super) struct Field {
    pub area: Box<TextArea<'static>>,
    is_one_line: bool,
}

impl Field {
    /// With the cursor at its end.
    pub fn line(text: &str) -> Self {
        let mut field = Field { is_one_line: true, ..Field::lines(&one_line(text)) };
        field.area.move_cursor(CursorMove::End);
        field
    }

    pub fn lines(text: &str) -> Self {
        let mut area = Box::new(TextArea::from(text.split('\n')));
        area.set_max_histories(HISTORY);
        area.set_tab_length(2);
        Field { area, is_one_line: false }
    }

    /// Says whether the text changed.
    pub fn handle(&mut self, event: &Event) -> bool {
        use KeyCode::{Char, Delete, Down, Enter, PageDown, PageUp, Tab, Up};
        const CONTROL: KeyModifiers = KeyModifiers::CONTROL;
        if let Event::Paste(text) = event {
            return self.insert(text);
        }
        if let Some(Char(c)) = keys::plain(event) {
            return self.insert(&c.to_string());
        }
        let Event::Key(key) = event else { return !self.is_one_line && self.area.input(event.clone()) };
        match (key.code, key.modifiers - KeyModifiers::SHIFT) {
            (Char('u'), CONTROL) => self.clear_line(),
            // Most terminals send the same for Ctrl-_, Ctrl-/ and Ctrl-7.
            (Char('_' | '/' | '7'), CONTROL) | (Char('u'), KeyModifiers::ALT) => self.area.undo(),
            (Delete, CONTROL) => self.area.delete_next_word(),
            // Ctrl-J is a line feed, as in text that is pasted into a terminal with no paste mode.
            (Enter, _) | (Char('j' | 'm'), CONTROL) => self.insert("\n"),
            (Tab | Up | Down | PageUp | PageDown, _) if self.is_one_line => false,
            _ => self.area.input(event.clone()),
        }
    }

    /// No control character gets in.
    fn insert(&mut self, text: &str) -> bool {
        match self.is_one_line {
            true => self.area.insert_str(one_line(text)),
            false => self.area.insert_str(&*Source::new("", text).text),
        }
    }

    fn clear_line(&mut self) -> bool {
        self.area.cancel_selection();
        self.area.move_cursor(CursorMove::Head);
        // On an empty line, that would take the line's end.
        !self.area.lines()[self.area.cursor().0].is_empty() && self.area.delete_line_by_end()
    }
}

fn one_line(text: &str) -> String {
    printable(&text.replace(['\n', '\r', '\t'], " "))
}
