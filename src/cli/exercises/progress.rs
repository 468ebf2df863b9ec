//! A count on standard error, once a run has gone on for a while: in place on a terminal, and otherwise
//! a line now and then.

use std::io::{IsTerminal, Write};
use std::time::{Duration, Instant};

pub(super) struct Progress {
    noun: &'static str,
    total: usize,
    next: Instant,
    is_drawn: bool,
}

impl Progress {
    pub fn new(noun: &'static str, total: usize) -> Self {
        let patience = if std::io::stderr().is_terminal() { 500 } else { 2000 };
        Progress { noun, total, next: Instant::now() + Duration::from_millis(patience), is_drawn: false }
    }

    pub fn show(&mut self, done: usize) {
        if Instant::now() < self.next {
            return;
        }
        let text = format!("{done} of {} {}", self.total, self.noun);
        self.is_drawn = std::io::stderr().is_terminal();
        let (text, pause) = if self.is_drawn { (format!("\r{text}"), 100) } else { (text + "\n", 2000) };
        let _ = std::io::stderr().write_all(text.as_bytes());
        self.next = Instant::now() + Duration::from_millis(pause);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.is_drawn {
            let width = format!("{0} of {0} {1}", self.total, self.noun).len();
            let _ = write!(std::io::stderr(), "\r{:width$}\r", "");
        }
    }
}
