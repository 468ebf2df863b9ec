//! The screen that asks for a system, and then gives way to what needed one.

use std::sync::Arc;

use crossterm::event::Event;
use ratatui::Frame;
use ratatui::layout::Margin;

use super::parts::{self, Failure, Opened};
use crate::system::System;
use crate::tui::picker::Picker;
use crate::tui::prompt::Reply;
use crate::tui::{Screen, Theme, Transition, languages};

type Then = Box<dyn Fn(Arc<System>) -> Opened + Send>;

pub(super) struct Language {
    question: String,
    picker: Picker,
    then: Then,
    failure: Failure,
}

impl Language {
    pub fn new(question: &str, then: Then) -> Self {
        Language { question: question.into(), picker: languages::picker(), then, failure: Failure::default() }
    }
}

impl Screen for Language {
    fn takes_text(&self) -> bool {
        true
    }

    fn draw(&mut self, frame: &mut Frame, theme: &Theme) {
        let keys = [("↑↓", "select"), ("Enter", "choose"), ("Esc", "back")];
        let body = parts::surround(frame, &self.question, &keys, theme);
        self.picker.draw(frame, body.inner(Margin::new(1, 0)), theme);
        self.failure.draw(frame, body, theme);
    }

    fn handle(&mut self, event: &Event) -> Transition {
        self.failure.clear();
        match self.picker.handle(event) {
            Reply::Pending => Transition::Stay,
            Reply::Cancelled => Transition::Pop,
            Reply::Done(item) => {
                let opened = languages::chosen(&self.picker, item).and_then(&self.then);
                self.failure.or(opened.map(Transition::Replace))
            }
        }
    }
}
