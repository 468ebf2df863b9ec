//! Finding out whether the terminal is light. The tests play the terminal's part.
#![cfg(unix)]

use crate::common::pty::{self, Pty};

const QUESTION: &str = "\x1b]11;?";
const WHITE: &str = "\x1b]11;rgb:ffff/ffff/ffff\x07";
/// The colours of the keys in the last line.
const BLUE: u8 = 4;
const CYAN: u8 = 6;

fn was_asked(pty: &Pty) -> bool {
    String::from_utf8_lossy(&pty.raw).contains(QUESTION)
}

#[track_caller]
fn keys_are(pty: &mut Pty, colour: u8) {
    pty.until("the colour of the keys", |pty| {
        pty.styled(|cell| cell.fgcolor() == vt100::Color::Idx(colour)).contains("Enter")
    });
}

#[test]
fn an_answer_among_the_keys_sets_the_colours_and_is_not_typed() {
    for (answer, colour) in [
        (WHITE, BLUE),
        ("\x1b]11;rgb:FD/F6/E3\x1b\\", BLUE),
        ("\x1b]11;rgba:eeee/eeee/eeee/ffff\x1b\\", BLUE),
        ("\x1b]11;rgb:0000/2b2b/3636\x07", CYAN),
        ("\x1b]11;rgb://\x07", CYAN),
    ] {
        let mut pty = Pty::open(&[]);
        assert!(was_asked(pty.wait("Find a sample")));
        pty.send(&format!("fac{answer}tor")).wait(": factor");
        keys_are(&mut pty, colour);
    }
}

#[test]
fn an_answer_may_come_in_pieces() {
    let mut pty = Pty::open(&[]);
    pty.wait("Find a sample").send("fac\x1b]11;rgb:ff").wait(": fac");
    keys_are(pty.send("ff/ffff/ffff\x07tor").wait(": factor"), BLUE);
}

#[test]
fn with_no_answer_keys_that_begin_like_one_still_count() {
    let mut pty = Pty::open(&[]);
    pty.wait("Find a sample").send("\x1b]12").wait(": 12").send("\x1b").wait_gone(": 12");
    keys_are(&mut pty, CYAN);
    assert_eq!(pty.send("\x1b").exit_code(), 0);
}

#[test]
fn the_environment_outranks_the_terminal() {
    for (theme, colours, colour) in [("dark", "0;15", CYAN), ("light", "15;0", BLUE), ("", "0;15", BLUE)] {
        let mut command = pty::command(&[]);
        command.env("DERIVO_THEME", theme);
        command.env("COLORFGBG", colours);
        let mut pty = Pty::spawn(command, 80, 24);
        keys_are(&mut pty, colour);
        assert!(!was_asked(&pty));
    }
}
