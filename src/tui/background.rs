//! Whether the terminal's background is light: as the environment says, or else as the terminal answers.
//!
//! Nothing waits for the answer, as some terminals never give one. It comes among the keys, spelled as
//! keys, so it is picked out of them whenever it comes.

use std::collections::VecDeque;
use std::io;
use std::time::Duration;

use crossterm::event::{self, Event, KeyCode, KeyModifiers};

/// OSC 11.
pub(super) const QUESTION: &str = "\x1b]11;?\x07";
/// An answer is this, a colour such as `rgb:ffff/ffff/dddd`, and one of `ENDS`.
const START: &str = "\x1b]11;";
const ENDS: [&str; 2] = ["\x07", "\x1b\\"];
const LONGEST_COLOUR: usize = "rgba:ffff/ffff/ffff/ffff".len();
/// How long what may be a key, such as Esc, is held back in case it begins the answer.
const KEY_PATIENCE: Duration = Duration::from_millis(50);
/// How long the rest of an answer may take.
const ANSWER_PATIENCE: Duration = Duration::from_secs(2);

/// What `DERIVO_THEME`, or else `COLORFGBG`, says.
pub(crate) fn is_declared_light() -> Option<bool> {
    let variable = |name| std::env::var(name).ok().filter(|value| !value.is_empty());
    variable("DERIVO_THEME").map(|name| name == "light").or_else(|| {
        let background: u8 = variable("COLORFGBG")?.rsplit(';').next()?.parse().ok()?;
        Some(matches!(background, 7 | 15))
    })
}

/// For a colour whose channels have one to four hexadecimal digits each.
fn is_light(colour: &str) -> Option<bool> {
    let mut channels = colour.strip_prefix("rgb:").or(colour.strip_prefix("rgba:"))?.split('/');
    let mut luma = 0.0;
    for weight in [0.299, 0.587, 0.114] {
        let digits = channels.next().filter(|digits| digits.len() <= 4)?;
        let most = (1 << (4 * digits.len())) - 1;
        luma += weight * f64::from(u16::from_str_radix(digits, 16).ok()?) / f64::from(most);
    }
    Some(luma > 0.5)
}

/// What the terminal sent for `event`, if that could be part of an answer.
fn spelling(event: &Event) -> Option<String> {
    let key = event.as_key_press_event()?;
    match (key.code, key.modifiers - KeyModifiers::SHIFT) {
        (KeyCode::Esc, KeyModifiers::NONE) => Some("\x1b".into()),
        (KeyCode::Char('g'), KeyModifiers::CONTROL) => Some("\x07".into()),
        (KeyCode::Char(c), KeyModifiers::ALT) => Some(format!("\x1b{c}")),
        (KeyCode::Char(c), KeyModifiers::NONE) => Some(c.into()),
        _ => None,
    }
}

pub(super) enum Input {
    Event(Event),
    /// Whether the background is light. After an answer that makes no sense, it is taken for dark.
    Answer(bool),
}

/// The terminal's events, less its answer to [`QUESTION`].
pub(super) struct Listener {
    awaits_answer: bool,
    /// Events that were read, and are yet to be looked at.
    unread: VecDeque<Event>,
}

impl Listener {
    pub fn new(awaits_answer: bool) -> Self {
        Listener { awaits_answer, unread: VecDeque::new() }
    }

    pub fn next(&mut self) -> io::Result<Input> {
        if self.unread.is_empty() {
            self.unread.push_back(event::read()?);
        }
        if self.awaits_answer
            && let Some(colour) = self.take_answer()?
        {
            self.awaits_answer = false;
            return Ok(Input::Answer(is_light(&colour) == Some(true)));
        }
        self.unread.pop_front().map_or_else(event::read, Ok).map(Input::Event)
    }

    /// Removes the answer from `unread` if it begins there, reading on for as long as it may.
    fn take_answer(&mut self) -> io::Result<Option<String>> {
        let (mut text, mut count) = (String::new(), 0);
        while let Some(piece) = self.unread.get(count).and_then(spelling) {
            (text, count) = (text + &piece, count + 1);
            let rest = text.strip_prefix(START);
            if let Some(colour) = rest.and_then(|rest| ENDS.iter().find_map(|end| rest.strip_suffix(end))) {
                self.unread.drain(..count);
                return Ok(Some(colour.into()));
            }
            if !rest.map_or(START.starts_with(&text), |rest| rest.len() <= LONGEST_COLOUR + 1) {
                break;
            }
            let patience = if text.len() > "\x1b]".len() { ANSWER_PATIENCE } else { KEY_PATIENCE };
            if count == self.unread.len() && event::poll(patience)? {
                self.unread.push_back(event::read()?);
            }
        }
        Ok(None)
    }
}
