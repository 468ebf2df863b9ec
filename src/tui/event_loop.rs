//! Events to the top screen, and its frames to the terminal.
//!
//! A screen takes each event on another thread. If that lasts, its last frame stays up with a spinner,
//! Esc stops the work, and other keys wait their turn.

use std::collections::VecDeque;
use std::io;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use crossterm::clipboard::CopyToClipboard;
use crossterm::event::{Event, KeyCode, KeyEventKind, MouseEventKind};
use crossterm::execute;
use ratatui::buffer::Buffer;

use super::job::{self, Job};
use super::screen::Stack;
use super::terminal::{self, Message, Terminal};
use super::{Screen, Theme, Transition, keys};

/// Shorter work shows no spinner.
const PATIENCE: Duration = Duration::from_millis(150);
/// Once the program is to end, work that does not stop within this time is left behind.
const LAST_CALL: Duration = Duration::from_secs(2);
const FAILED: &str = "the terminal failed";

struct Console<'a> {
    terminal: Terminal,
    theme: &'a Theme,
    messages: Receiver<Message>,
    /// What came while a screen was at work.
    backlog: VecDeque<Message>,
    last_frame: Buffer,
    is_stale: bool,
}

/// Returns the signal that ended it, if one did.
pub(super) fn event_loop(stack: &mut Stack, theme: &Theme) -> Result<Option<i32>> {
    let (terminal, messages) = terminal::open().context(FAILED)?;
    let (backlog, last_frame) = Default::default();
    let mut console = Console { terminal, theme, messages, backlog, last_frame, is_stale: true };
    let mut ticked = Instant::now();
    while let Some(screen) = stack.0.last_mut() {
        console.draw(&mut **screen).context(FAILED)?;
        let event = match console.next(screen.pace().map(|pace| pace.saturating_sub(ticked.elapsed()))) {
            Err(RecvTimeoutError::Disconnected) => return Ok(None),
            Err(RecvTimeoutError::Timeout) => {
                ticked = Instant::now();
                None
            }
            Ok(Message::End(signal)) => return Ok(Some(signal)),
            Ok(Message::Suspend) => {
                (console.terminal, console.is_stale) = (terminal::suspend().context(FAILED)?, true);
                continue;
            }
            Ok(Message::Input(event)) => match event.context(FAILED)? {
                Event::Resize(..) => {
                    console.resize().context(FAILED)?;
                    continue;
                }
                event if is_deliberate(&event) => Some(event),
                _ => continue,
            },
        };
        let Some(transition) = console.lend(stack, event)? else { return Ok(console.ending()) };
        console.is_stale |= !matches!(transition, Transition::Unchanged);
        if let Some(text) = stack.follow(transition) {
            execute!(io::stdout(), CopyToClipboard::to_clipboard_from(text)).context(FAILED)?;
        }
    }
    Ok(None)
}

impl Console<'_> {
    fn draw(&mut self, screen: &mut dyn Screen) -> io::Result<()> {
        if std::mem::take(&mut self.is_stale) {
            self.last_frame.clone_from(self.terminal.draw(|frame| screen.draw(frame, self.theme))?.buffer);
        }
        Ok(())
    }

    /// Even back at its old size, the terminal may have lost what was on it.
    fn resize(&mut self) -> io::Result<()> {
        self.is_stale = true;
        self.terminal.resize(self.terminal.size()?.into())
    }

    fn next(&mut self, patience: Option<Duration>) -> Result<Message, RecvTimeoutError> {
        match (self.backlog.pop_front(), patience) {
            (Some(message), _) => Ok(message),
            (None, Some(patience)) => self.messages.recv_timeout(patience),
            (None, None) => Ok(self.messages.recv()?),
        }
    }

    /// The signal that waits to end the program.
    fn ending(&self) -> Option<i32> {
        self.backlog.iter().find_map(|it| if let Message::End(signal) = it { Some(*signal) } else { None })
    }

    /// Has the top screen take `event`, or else tick. `None` if the program is to end without that screen.
    fn lend(&mut self, stack: &mut Stack, event: Option<Event>) -> Result<Option<Transition>> {
        let Some(mut screen) = stack.0.pop() else { return Ok(None) };
        let job = Job::start(move |brake| {
            screen.heed(brake);
            let transition = match event {
                Some(event) => screen.handle(&event),
                None => screen.tick(),
            };
            // A job's brake is pulled once the job is over.
            screen.heed(Default::default());
            Ok((screen, transition))
        });
        let Some((screen, transition)) = self.wait(&job)? else { return Ok(None) };
        stack.0.push(screen);
        Ok(Some(transition))
    }

    fn wait<T: Send + 'static>(&mut self, job: &Job<T>) -> Result<Option<T>> {
        let mut finished = job.finished_within(PATIENCE);
        // An Esc from before the spinner was meant for what comes after the work.
        self.backlog.extend(self.messages.try_iter());
        while finished.is_none() {
            if self.ending().is_some() {
                job.stop();
                return job.finished_within(LAST_CALL).transpose();
            }
            self.draw_spinner(job).context(FAILED)?;
            finished = job.finished_within(job::PACE);
            for message in self.messages.try_iter() {
                if matches!(&message, Message::Input(Ok(event)) if keys::plain(event) == Some(KeyCode::Esc)) {
                    job.stop();
                    // What was typed ahead counted on the work being done.
                    self.backlog
                        .retain(|it| !matches!(it, Message::Input(Ok(event)) if is_deliberate(event)));
                } else {
                    self.backlog.push_back(message);
                }
            }
        }
        finished.transpose()
    }

    fn draw_spinner<T: Send + 'static>(&mut self, job: &Job<T>) -> io::Result<()> {
        self.is_stale = true;
        let drawn = self.terminal.draw(|frame| {
            if frame.area() == self.last_frame.area {
                frame.buffer_mut().clone_from(&self.last_frame);
            }
            job.draw_below(frame, self.theme);
        });
        drawn.map(drop)
    }
}

fn is_deliberate(event: &Event) -> bool {
    use MouseEventKind::{Drag, Moved, Up};
    match event {
        Event::Key(key) => key.kind != KeyEventKind::Release,
        Event::Mouse(mouse) => !matches!(mouse.kind, Moved | Drag(_) | Up(_)),
        other => matches!(other, Event::Paste(_)),
    }
}
