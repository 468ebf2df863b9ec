//! The event loop, and the promise that the terminal is left as it was found.

use std::io::{self, IsTerminal, Stdout, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::Instant;

use anyhow::{Context, Result, bail};
use crossterm::clipboard::CopyToClipboard;
use crossterm::event::{self, Event, KeyEventKind, MouseEventKind};
use crossterm::{cursor, execute, terminal};
use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;

use super::screen::Stack;
use super::{Screen, Theme, Transition, keys};

/// Whether the terminal is in the UI's modes.
static TAKEN: AtomicBool = AtomicBool::new(false);
/// Shells report a death by signal as this plus the signal's number.
const SIGNALLED: i32 = 128;
const SIGINT: i32 = 2;

enum Message {
    Input(io::Result<Event>),
    Suspend,
    End(i32),
}

/// Whether there is a terminal to draw on and to read keys from.
pub(crate) fn is_interactive() -> bool {
    let has_keys = io::stdin().is_terminal() || terminal::enable_raw_mode().is_ok();
    let _ = terminal::disable_raw_mode();
    io::stdout().is_terminal() && has_keys && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

fn take() -> io::Result<Terminal<CrosstermBackend<Stdout>>> {
    TAKEN.store(true, Ordering::SeqCst);
    terminal::enable_raw_mode()?;
    execute!(io::stdout(), terminal::EnterAlternateScreen, terminal::Clear(terminal::ClearType::All))?;
    // Old consoles have neither, and the keys work without them.
    let _ = execute!(io::stdout(), event::EnableMouseCapture, event::EnableBracketedPaste);
    Terminal::new(CrosstermBackend::new(io::stdout()))
}

fn restore() {
    if TAKEN.swap(false, Ordering::SeqCst) {
        let _ = execute!(io::stdout(), event::DisableMouseCapture, event::DisableBracketedPaste);
        let _ = execute!(io::stdout(), terminal::LeaveAlternateScreen, cursor::Show);
        let _ = terminal::disable_raw_mode();
    }
}

/// Shows `first`, and whatever it leads to, until the user leaves.
pub(crate) fn run(first: Box<dyn Screen>, theme: Theme) -> Result<()> {
    if !is_interactive() {
        bail!("this needs a terminal, but the input or the output is not one");
    }
    let (report, ui) = (std::panic::take_hook(), thread::current().id());
    std::panic::set_hook(Box::new(move |panic| {
        // A worker's panic is reported by the screen that waits for it.
        if thread::current().id() == ui || !TAKEN.load(Ordering::SeqCst) {
            restore();
            report(panic);
        }
    }));
    let mut stack = Stack(vec![first]);
    let ended = event_loop(&mut stack, &theme);
    restore();
    for farewell in stack.0.iter_mut().rev().filter_map(|screen| screen.interrupted()) {
        let _ = writeln!(io::stderr(), "{farewell}");
    }
    match ended.context("the terminal failed")? {
        Some(signal) => std::process::exit(SIGNALLED + signal),
        None => Ok(()),
    }
}

/// Returns the signal that ended it, if one did.
fn event_loop(stack: &mut Stack, theme: &Theme) -> io::Result<Option<i32>> {
    let (sender, messages) = mpsc::channel();
    forward_signals(sender.clone())?;
    let mut terminal = take()?;
    // crossterm listens for resizes only once it has been asked for an event.
    event::poll(std::time::Duration::ZERO)?;
    thread::spawn(move || while sender.send(Message::Input(event::read())).is_ok() {});
    let (mut is_stale, mut ticked) = (true, Instant::now());
    while let Some(screen) = stack.0.last_mut() {
        if is_stale {
            terminal.draw(|frame| screen.draw(frame, theme))?;
        }
        let message = match screen.pace() {
            Some(pace) => messages.recv_timeout(pace.saturating_sub(ticked.elapsed())),
            None => messages.recv().map_err(RecvTimeoutError::from),
        };
        let message = match message {
            Ok(Message::Input(Ok(event))) if keys::control(&event) == Some('c') => Ok(Message::End(SIGINT)),
            Ok(Message::Input(Ok(event))) if keys::control(&event) == Some('z') => Ok(Message::Suspend),
            other => other,
        };
        let transition = match message {
            Err(RecvTimeoutError::Disconnected) => return Ok(None),
            Err(RecvTimeoutError::Timeout) => {
                ticked = Instant::now();
                screen.tick()
            }
            Ok(Message::End(signal)) => return Ok(Some(signal)),
            Ok(Message::Suspend) => {
                restore();
                suspend()?;
                terminal = take()?;
                Transition::Stay
            }
            Ok(Message::Input(event)) => match event? {
                // Even back at its old size, the terminal may have lost what was on it.
                Event::Resize(..) => {
                    terminal.resize(terminal.size()?.into())?;
                    Transition::Stay
                }
                event if is_deliberate(&event) => screen.handle(&event),
                _ => Transition::Unchanged,
            },
        };
        is_stale = !matches!(transition, Transition::Unchanged);
        if let Some(text) = stack.follow(transition) {
            execute!(io::stdout(), CopyToClipboard::to_clipboard_from(text))?;
        }
    }
    Ok(None)
}

fn is_deliberate(event: &Event) -> bool {
    use MouseEventKind::{Drag, Moved, Up};
    match event {
        Event::Key(key) => key.kind != KeyEventKind::Release,
        Event::Mouse(mouse) => !matches!(mouse.kind, Moved | Drag(_) | Up(_)),
        other => matches!(other, Event::Paste(_)),
    }
}

#[cfg(unix)]
fn forward_signals(sender: Sender<Message>) -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGQUIT, SIGTERM, SIGTSTP};
    /// How long the screens have to save their work.
    const GRACE: std::time::Duration = std::time::Duration::from_secs(3);
    let mut signals = signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP])?;
    thread::spawn(move || {
        for signal in &mut signals {
            if signal == SIGTSTP {
                let _ = sender.send(Message::Suspend);
                continue;
            }
            if sender.send(Message::End(signal)).is_ok() {
                thread::sleep(GRACE);
            }
            restore();
            std::process::exit(SIGNALLED + signal);
        }
    });
    Ok(())
}

#[cfg(unix)]
fn suspend() -> io::Result<()> {
    signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGTSTP)
}

#[cfg(not(unix))]
fn forward_signals(_: Sender<Message>) -> io::Result<()> {
    Ok(())
}

#[cfg(not(unix))]
fn suspend() -> io::Result<()> {
    Ok(())
}
