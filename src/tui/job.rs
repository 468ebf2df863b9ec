//! Work that is done off the UI's thread, so that it can be watched and stopped.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use ratatui::Frame;
use ratatui::layout::{Constraint, Rect};
use ratatui::text::{Line, Text};

use super::{Theme, pane};
use crate::practice::CancelToken;

/// How often a screen looks at a job.
pub(super) const PACE: Duration = Duration::from_millis(40);
const STACK: usize = 16 << 20;

pub(super) struct Job<T> {
    cancel_token: CancelToken,
    result: Receiver<Result<T>>,
    started: Instant,
}

impl<T: Send + 'static> Job<T> {
    pub fn start(work: impl FnOnce(CancelToken) -> Result<T> + Send + 'static) -> Self {
        let ((sender, result), cancel_token) = (mpsc::channel(), CancelToken::default());
        let theirs = cancel_token.clone();
        // If no thread can be had, the sender is dropped, which `finished` reports.
        let _ = std::thread::Builder::new().stack_size(STACK).spawn(move || sender.send(work(theirs)));
        Job { cancel_token, result, started: Instant::now() }
    }

    /// Waits for a job that has only just begun, so that quick work shows no progress screen.
    pub fn finished(&self) -> Option<Result<T>> {
        self.finished_within(PACE.saturating_sub(self.started.elapsed()))
    }

    pub fn finished_within(&self, patience: Duration) -> Option<Result<T>> {
        match self.result.recv_timeout(patience) {
            Ok(result) => Some(result),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => Some(Err(anyhow!(
                "derivo failed while working on this: that is a fault in derivo, not in your input"
            ))),
        }
    }

    fn spinner(&self, theme: &Theme) -> String {
        let spinner: Vec<char> = theme.glyph("⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏", "|/-\\").chars().collect();
        format!("{} Working", spinner[(self.started.elapsed().as_millis() / 80) as usize % spinner.len()])
    }

    /// In the middle of `area`.
    pub fn draw(&self, frame: &mut Frame, area: Rect, theme: &Theme) {
        let count = pane::grouped(self.cancel_token.watch.progress());
        let text = Text::from(vec![
            Line::styled(self.spinner(theme), theme.accent.bold()),
            Line::from(format!("{count} done in {} s", self.started.elapsed().as_secs())),
            Line::styled("Esc stops it", theme.muted),
        ]);
        frame.render_widget(text.centered(), area.centered_vertically(Constraint::Length(3)));
    }

    /// Over the last row of the frame.
    pub fn draw_below(&self, frame: &mut Frame, theme: &Theme) {
        pane::message(frame, frame.area(), &format!("{}: Esc stops it", self.spinner(theme)), theme);
    }
}

impl<T> Job<T> {
    pub fn stop(&self) {
        self.cancel_token.cancel();
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.stop();
    }
}
