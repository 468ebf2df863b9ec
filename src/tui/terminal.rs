//! The promise that the terminal is left as it was found, whatever ends or suspends the program.

use std::io::{self, IsTerminal, Stdout, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;

use anyhow::{Result, bail};
use crossterm::event::{self, Event};
use crossterm::{cursor, execute, style, terminal};
use ratatui::backend::CrosstermBackend;

use super::background::{self, Input, Listener};
use super::held::Held;
use super::screen::Stack;
use super::{Screen, keys};

pub(super) type Terminal = ratatui::Terminal<CrosstermBackend<Stdout>>;

/// What the first worker to panic had to say. It is held back until it can be read.
static FAULT: OnceLock<String> = OnceLock::new();
/// Whether the terminal is in the UI's modes.
static TAKEN: AtomicBool = AtomicBool::new(false);
/// Shells report a death by signal as this plus the signal's number.
const SIGNALLED: i32 = 128;
const SIGINT: i32 = 2;

pub(super) enum Message {
    Input(io::Result<Event>),
    /// Whether the terminal says that its background is light.
    Background(bool),
    /// By Ctrl-Z, or else by a signal.
    Suspend {
        is_key: bool,
    },
    End(i32),
}

/// Whether there is a terminal to draw on and to read keys from.
pub(crate) fn is_interactive() -> bool {
    let has_keys = io::stdin().is_terminal() || terminal::enable_raw_mode().is_ok();
    let _ = terminal::disable_raw_mode();
    io::stdout().is_terminal() && has_keys && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

fn take(asks_background: bool) -> io::Result<Terminal> {
    TAKEN.store(true, Ordering::SeqCst);
    terminal::enable_raw_mode()?;
    // A terminal that does not know the question may print it, so the screen is cleared afterwards.
    let question = style::Print(if asks_background { background::QUESTION } else { "" });
    execute!(
        io::stdout(),
        terminal::EnterAlternateScreen,
        question,
        terminal::Clear(terminal::ClearType::All)
    )?;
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

/// Runs `event_loop`, and gives the terminal back however that ends: by a key, a signal or a panic.
pub(super) fn restoring(
    first: Box<dyn Screen>,
    event_loop: impl FnOnce(&mut Stack) -> Result<Option<i32>>,
) -> Result<()> {
    if !is_interactive() {
        bail!("this needs a terminal, but the input or the output is not one");
    }
    let (report, ui) = (std::panic::take_hook(), thread::current().id());
    std::panic::set_hook(Box::new(move |panic| {
        if thread::current().id() == ui || !TAKEN.load(Ordering::SeqCst) {
            restore();
            report(panic);
        } else {
            FAULT.get_or_init(|| panic.to_string());
        }
    }));
    let mut stack = Stack(vec![first]);
    let ended = event_loop(&mut stack);
    restore();
    let farewells = stack.0.iter_mut().rev().filter_map(|screen| screen.interrupted());
    for farewell in farewells.chain(FAULT.get().cloned()) {
        let _ = writeln!(io::stderr(), "{farewell}");
    }
    match ended? {
        Some(signal) => std::process::exit(SIGNALLED + signal),
        None => Ok(()),
    }
}

/// Takes the terminal, and starts to listen to it and to signals.
pub(super) fn open(asks_background: bool) -> io::Result<(Terminal, Receiver<Message>)> {
    let (sender, messages) = mpsc::channel();
    forward_signals(sender.clone())?;
    let terminal = take(asks_background)?;
    // crossterm listens for resizes only once it has been asked for an event.
    event::poll(std::time::Duration::ZERO)?;
    let (mut listener, mut held) = (Listener::new(asks_background), Held::default());
    thread::spawn(move || while sender.send(next_message(&mut listener, &mut held)).is_ok() {});
    Ok((terminal, messages))
}

fn next_message(listener: &mut Listener, held: &mut Held) -> Message {
    match listener.next() {
        Ok(Input::Answer(is_light)) => Message::Background(is_light),
        Ok(Input::Event(event)) => match keys::control(&event) {
            Some('c') => Message::End(SIGINT),
            Some('z') => Message::Suspend { is_key: true },
            _ => Message::Input(Ok(held.typed(event))),
        },
        Err(error) => Message::Input(Err(error)),
    }
}

/// Hands the terminal to the shell, and takes it again when the program goes on.
pub(super) fn suspend(is_key: bool) -> io::Result<Terminal> {
    restore();
    stop(is_key)?;
    take(false)
}

/// In raw mode Ctrl-Z is only a key, so this does the terminal's part: it stops the whole process group.
/// Otherwise a script that started derivo would wait for it, and the shell for that script.
///
/// One signal stops them all at once. If derivo stopped itself after the script, a quick `fg` could come between
/// the two, and nothing would wake it. That signal is SIGSTOP, because derivo catches SIGTSTP.
#[cfg(unix)]
fn stop(is_key: bool) -> io::Result<()> {
    match is_key {
        true => Ok(rustix::process::kill_current_process_group(rustix::process::Signal::STOP)?),
        false => signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGTSTP),
    }
}

#[cfg(not(unix))]
fn stop(_: bool) -> io::Result<()> {
    Ok(())
}

/// Text goes to the clipboard by an escape sequence, which an old Windows console has none of.
pub(super) fn has_clipboard() -> bool {
    #[cfg(windows)]
    return crossterm::ansi_support::supports_ansi();
    #[cfg(not(windows))]
    true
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
                let _ = sender.send(Message::Suspend { is_key: false });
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

#[cfg(not(unix))]
fn forward_signals(_: Sender<Message>) -> io::Result<()> {
    Ok(())
}
