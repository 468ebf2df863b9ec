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
use crossterm::event::{Event, KeyCode, KeyEventKind, MouseButton, MouseEventKind};
use crossterm::execute;
use ratatui::buffer::Buffer;

use super::job::{self, Job};
use super::paste::Burst;
use super::screen::Stack;
use super::terminal::{self, Message, Terminal};
use super::{Screen, Theme, Transition, is_declared_light, keys};

/// Shorter work shows no spinner.
const PATIENCE: Duration = Duration::from_millis(150);
/// Once the program is to end, work that does not stop within this time is left behind.
const LAST_CALL: Duration = Duration::from_secs(2);
/// For this long after asking for the background, the program waits for the answer before it ends.
/// Otherwise the shell would get it.
const ANSWER_TIME: Duration = Duration::from_millis(300);
/// The rest of a paste that is being dropped may take this long to arrive.
const PASTE_TIME: Duration = Duration::from_millis(40);
const READER_TIME: Duration = Duration::from_millis(8);
const FAILED: &str = "the terminal failed";

struct Console {
    terminal: Terminal,
    theme: Theme,
    messages: Receiver<Message>,
    /// What came while a screen was at work.
    backlog: VecDeque<Message>,
    last_frame: Buffer,
    is_stale: bool,
    /// When the terminal was asked for its background, until it answers.
    asked: Option<Instant>,
    is_dragging: bool,
}

/// Shows `first`, and whatever it leads to, until the user leaves.
pub(crate) fn run(first: Box<dyn Screen>, theme: Theme) -> Result<()> {
    terminal::restoring(first, |stack| event_loop(stack, theme))
}

/// Returns the signal that ended it, if one did.
fn event_loop(stack: &mut Stack, theme: Theme) -> Result<Option<i32>> {
    // A Windows console spells the answer in another way.
    let asks = cfg!(unix) && theme.color && is_declared_light().is_none();
    let (terminal, messages) = terminal::open(asks).context(FAILED)?;
    let ((backlog, last_frame, is_dragging), asked) = (Default::default(), asks.then(Instant::now));
    let mut console =
        Console { terminal, theme, messages, backlog, last_frame, is_stale: true, asked, is_dragging };
    let ended = console.run(stack);
    console.await_answer();
    ended
}

impl Console {
    fn run(&mut self, stack: &mut Stack) -> Result<Option<i32>> {
        let (mut ticked, mut burst) = (Instant::now(), Burst::None);
        while let Some(screen) = stack.0.last_mut() {
            self.draw(&mut **screen).context(FAILED)?;
            let event = match self.next(screen.pace().map(|pace| pace.saturating_sub(ticked.elapsed()))) {
                Err(RecvTimeoutError::Disconnected) => return Ok(None),
                Err(RecvTimeoutError::Timeout) => {
                    ticked = Instant::now();
                    None
                }
                Ok(Message::End(signal)) => return Ok(Some(signal)),
                Ok(Message::Suspend { is_key }) => {
                    self.await_answer();
                    (self.terminal, self.is_stale) = (terminal::suspend(is_key).context(FAILED)?, true);
                    continue;
                }
                Ok(Message::Background(is_light)) => {
                    self.is_stale |= is_light != self.theme.is_light;
                    self.theme = Theme::new(self.theme.color, is_light, !self.theme.unicode);
                    self.asked = None;
                    continue;
                }
                Ok(Message::Input(event)) => match event.context(FAILED)? {
                    Event::Resize(..) => {
                        self.resize().context(FAILED)?;
                        continue;
                    }
                    event if is_deliberate(&event) && !self.ends_click(&event) => Some(event),
                    _ => continue,
                },
            };
            let (takes_text, was_followed) = (screen.takes_text(), self.has_keys(Duration::ZERO));
            if event.as_ref().is_some_and(|event| burst.drops(event, takes_text)) {
                burst = if self.has_keys(PASTE_TIME) { burst } else { Burst::None };
                continue;
            }
            let Some(transition) = self.lend(stack, event.clone())? else { return Ok(self.ending()) };
            // Keys that were typed ahead may still be on their way, and must not be taken for a paste.
            let may_lag =
                (burst == Burst::Keys || !takes_text) && stack.0.last().is_some_and(|top| top.takes_text());
            let is_followed = self.has_keys(if may_lag { READER_TIME } else { Duration::ZERO });
            burst = event.map_or(burst, |event| burst.after(&event, takes_text, was_followed, is_followed));
            self.is_stale |= !matches!(transition, Transition::Unchanged);
            if let Some(text) = stack.follow(transition) {
                // If the terminal itself has failed, the next frame says so.
                let _ = execute!(io::stdout(), CopyToClipboard::to_clipboard_from(text));
            }
        }
        Ok(None)
    }

    /// Whether a key is waiting, or comes within `patience`.
    fn has_keys(&mut self, patience: Duration) -> bool {
        self.backlog.extend(self.messages.try_iter());
        if self.backlog.is_empty() && !patience.is_zero() {
            self.backlog.extend(self.messages.recv_timeout(patience));
        }
        self.backlog.iter().any(|message| matches!(message, Message::Input(Ok(event)) if event.is_key()))
    }

    /// A screen hears of a release only after a drag: otherwise it would clear what the click had to say.
    fn ends_click(&mut self, event: &Event) -> bool {
        match event.as_mouse_event().map(|mouse| mouse.kind) {
            Some(MouseEventKind::Up(_)) => return !std::mem::take(&mut self.is_dragging),
            Some(MouseEventKind::Drag(_)) => self.is_dragging = true,
            _ => {}
        }
        false
    }

    /// Before the terminal is handed back.
    fn await_answer(&mut self) {
        let Some(asked) = self.asked else { return };
        while !self.backlog.iter().any(|message| matches!(message, Message::Background(_)))
            && let Some(patience) = ANSWER_TIME.checked_sub(asked.elapsed())
            && let Ok(message) = self.messages.recv_timeout(patience)
        {
            self.backlog.push_back(message);
        }
    }

    fn draw(&mut self, screen: &mut dyn Screen) -> io::Result<()> {
        if std::mem::take(&mut self.is_stale) {
            self.last_frame.clone_from(self.terminal.draw(|frame| screen.draw(frame, &self.theme))?.buffer);
        }
        Ok(())
    }

    /// Even back at its old size, the terminal may have lost what was on it.
    fn resize(&mut self) -> io::Result<()> {
        self.is_stale = true;
        self.terminal.resize(self.terminal.size()?.into())
    }

    fn next(&mut self, patience: Option<Duration>) -> Result<Message, RecvTimeoutError> {
        // Of a run of drags only the last counts, so the picture does not lag behind the pointer.
        self.backlog.extend(self.messages.try_iter());
        while self.backlog.iter().take(2).filter(|message| is_drag(message)).count() == 2 {
            self.backlog.pop_front();
        }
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
        let job = Job::start(move |cancel_token| {
            screen.set_cancel_token(cancel_token);
            let transition = match event {
                Some(event) => screen.handle(&event),
                None => screen.tick(),
            };
            // A job's token is cancelled once the job is over.
            screen.set_cancel_token(Default::default());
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
            job.draw_below(frame, &self.theme);
        });
        drawn.map(drop)
    }
}

fn is_drag(message: &Message) -> bool {
    matches!(message, Message::Input(Ok(Event::Mouse(mouse))) if matches!(mouse.kind, MouseEventKind::Drag(_)))
}

fn is_deliberate(event: &Event) -> bool {
    use MouseEventKind::{Drag, Moved, Up};
    match event {
        Event::Key(key) => key.kind != KeyEventKind::Release,
        Event::Mouse(mouse) => match mouse.kind {
            Drag(button) | Up(button) => button == MouseButton::Left,
            kind => kind != Moved,
        },
        other => matches!(other, Event::Paste(_)),
    }
}
