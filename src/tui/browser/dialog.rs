//! What takes the keys for a while: a prompt, a picker or the editor.

use std::path::PathBuf;

use crossterm::event::{Event, KeyCode};
use ratatui::Frame;
use ratatui::layout::Rect;

use super::editor::Editor;
use crate::tui::export::{Export, Order};
use crate::tui::picker::Picker;
use crate::tui::prompt::{Prompt, Reply};
use crate::tui::save::SaveAs;
use crate::tui::{Theme, keys, pane};

/// What a typed or picked name is for.
#[derive(Clone, Copy)]
pub(super) enum Purpose {
    Search,
    Jump,
    Switch,
    Compare,
}

pub(super) enum Dialog {
    Ask(Purpose, Prompt),
    /// With the title of its box.
    Pick(Purpose, &'static str, Picker),
    Edit(Box<Editor>),
    Save(SaveAs),
    Export(Box<Export>),
}

pub(super) enum Answer {
    Text(Purpose, String),
    /// The program, and whether to save it.
    Program(String, bool),
    Save(PathBuf),
    Export(Order),
}

impl Dialog {
    pub fn handle(&mut self, event: &Event) -> Reply<Answer> {
        match self {
            Dialog::Ask(purpose, prompt) => prompt.handle(event).map(|text| Answer::Text(*purpose, text)),
            Dialog::Pick(purpose, _, picker) => {
                let reply = picker.handle(event);
                reply.map(|item| {
                    Answer::Text(
                        *purpose,
                        item.map_or(picker.prompt.text(), |item| picker.name(item)).trim().into(),
                    )
                })
            }
            Dialog::Export(export) => export.handle(event).map(Answer::Export),
            Dialog::Save(save) => save.handle(event).map(Answer::Save),
            Dialog::Edit(editor) => {
                let saves = keys::control(event) == Some('s');
                if saves || keys::plain(event) == Some(KeyCode::Esc) {
                    return Reply::Done(Answer::Program(editor.text(), saves));
                }
                editor.handle(event);
                Reply::Pending
            }
        }
    }

    pub fn draw(&mut self, frame: &mut Frame, body: Rect, foot: Rect, theme: &Theme) {
        match self {
            Dialog::Ask(_, prompt) => prompt.draw(frame, foot, theme),
            Dialog::Export(export) => export.draw(frame, body, foot, theme),
            Dialog::Save(save) => save.draw(frame, foot, theme),
            Dialog::Pick(_, title, picker) => {
                let area =
                    pane::popup(frame, body, (body.width.saturating_sub(4).min(100), 18), title, theme);
                picker.draw(frame, area, theme);
                keys::draw(frame, foot, &[("↑↓", "select"), ("Enter", "choose"), ("Esc", "cancel")], theme);
            }
            Dialog::Edit(editor) => {
                editor.draw(frame, body, theme);
                let keys = [
                    ("Ctrl-_", "undo"),
                    ("Ctrl-R", "redo"),
                    ("Ctrl-U", "clear line"),
                    ("Ctrl-S", "save and run"),
                    ("Esc", "run it"),
                ];
                keys::draw(frame, foot, &keys, theme);
            }
        }
    }
}
