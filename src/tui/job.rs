//! Work that is done off the UI's thread, so that it can be watched and stopped.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use ratatui::Frame;
use ratatui::layout::{Constraint, Rect};
use ratatui::text::{Line, Text};

use super::{Theme, pane};
use crate::search::Watch;

/// How often a screen looks at a job.
pub(super) const PACE: Duration = Duration::from_millis(40);
const STACK: usize = 16 << 20;

pub(super) struct Job<T> {
    pub watch: Arc<Watch>,
    result: Receiver<Result<T>>,
    started: Instant,
}

impl<T: Send + 'static> Job<T> {
    pub fn start(work: impl FnOnce(Arc<Watch>) -> Result<T> + Send + 'static) -> Self {
        let ((sender, result), watch) = (mpsc::channel(), Arc::<Watch>::default());
        let theirs = watch.clone();
        // If no thread can be had, the sender is dropped, which `finished` reports.
        let _ = std::thread::Builder::new().stack_size(STACK).spawn(move || sender.send(work(theirs)));
        Job { watch, result, started: Instant::now() }
    }

    /// Waits for a job that has only just begun, so that quick work shows no progress screen.
    pub fn finished(&self) -> Option<Result<T>> {
        match self.result.recv_timeout(PACE.saturating_sub(self.started.elapsed())) {
            Ok(result) => Some(result),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => Some(Err(anyhow!(
                "derivo failed while working on this: that is a fault in derivo, not in your input"
            ))),
        }
    }

    pub fn draw(&self, frame: &mut Frame, area: Rect, theme: &Theme) {
        let spinner: Vec<char> = theme.glyph("⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏", "|/-\\").chars().collect();
        let elapsed = self.started.elapsed();
        let spinner = spinner[(elapsed.as_millis() / 80) as usize % spinner.len()];
        let count = pane::grouped(self.watch.progress());
        let text = Text::from(vec![
            Line::styled(format!("{spinner} Working"), theme.accent.bold()),
            Line::from(format!("{count} done in {} s", elapsed.as_secs())),
            Line::styled("Esc stops it", theme.muted),
        ]);
        frame.render_widget(text.centered(), area.centered_vertically(Constraint::Length(3)));
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.watch.cancel();
    }
}
