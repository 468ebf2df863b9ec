//! Runs the real binary in a pseudo-terminal.

use std::io::{Read, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

pub const UP: &str = "\x1b[A";
pub const DOWN: &str = "\x1b[B";
pub const RIGHT: &str = "\x1b[C";
pub const LEFT: &str = "\x1b[D";
pub const ENTER: &str = "\r";
/// Escape in a form that cannot be taken for the start of the next key.
pub const ESC: &str = "\x1b[27u";

const DEADLINE: Duration = Duration::from_secs(60);

pub struct Pty {
    pub master: Box<dyn MasterPty + Send>,
    pub child: Box<dyn Child + Send + Sync>,
    pub parser: vt100::Parser,
    /// All that the program has written.
    pub raw: Vec<u8>,
    writer: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
}

/// The binary with `args`, in the repository's root.
pub fn command(args: &[&str]) -> CommandBuilder {
    let mut command = CommandBuilder::new(env!("CARGO_BIN_EXE_derivo"));
    command.args(args);
    command.cwd(env!("CARGO_MANIFEST_DIR"));
    command.env("TERM", "xterm-256color");
    // Each run starts with no practice record and no rescued work, and leaves none in the real home.
    let state = tempfile::Builder::new().prefix("state").tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    command.env("XDG_STATE_HOME", state.path());
    ["NO_COLOR", "COLORFGBG", "DERIVO_THEME"].iter().for_each(|name| command.env_remove(name));
    command
}

impl Pty {
    /// `derivo ARGS` on 80 columns and 24 rows.
    pub fn open(args: &[&str]) -> Pty {
        Pty::spawn(command(args), 80, 24)
    }

    pub fn spawn(command: CommandBuilder, cols: u16, rows: u16) -> Pty {
        let pair = native_pty_system().openpty(PtySize { rows, cols, ..PtySize::default() }).unwrap();
        let child = pair.slave.spawn_command(command).unwrap();
        let (mut reader, writer) =
            (pair.master.try_clone_reader().unwrap(), pair.master.take_writer().unwrap());
        let (sender, output) = mpsc::channel();
        std::thread::spawn(move || {
            let mut buffer = [0; 1 << 14];
            while let Ok(count @ 1..) = reader.read(&mut buffer) {
                let _ = sender.send(buffer[..count].to_vec());
            }
        });
        Pty {
            master: pair.master,
            child,
            parser: vt100::Parser::new(rows.try_into().unwrap(), cols.try_into().unwrap(), 0),
            raw: Vec::new(),
            writer,
            output,
        }
    }

    /// Types `keys`. Wait for the first frame before typing.
    pub fn send(&mut self, keys: &str) -> &mut Pty {
        self.writer.write_all(keys.as_bytes()).unwrap();
        self.writer.flush().unwrap();
        self
    }

    /// Clicks on the first place where `text` is.
    #[track_caller]
    pub fn click(&mut self, text: &str) -> &mut Pty {
        let screen = self.wait(text).text();
        let (row, line) = screen.lines().enumerate().find(|(_, line)| line.contains(text)).unwrap();
        let column = unicode_width::UnicodeWidthStr::width(&line[..line.find(text).unwrap()]);
        self.send(&format!("\x1b[<0;{0};{1}M\x1b[<0;{0};{1}m", column + 1, row + 1))
    }

    pub fn resize(&mut self, cols: u16, rows: u16) -> &mut Pty {
        self.parser.screen_mut().set_size(rows.try_into().unwrap(), cols.try_into().unwrap());
        self.master.resize(PtySize { rows, cols, ..PtySize::default() }).unwrap();
        self
    }

    /// The screen, a line for each row.
    pub fn text(&self) -> String {
        let screen = self.parser.screen();
        screen.rows(0, screen.size().1.get()).collect::<Vec<_>>().join("\n")
    }

    /// The text of the cells that pass `test`, such as `vt100::Cell::inverse`, a line for each row that has any.
    pub fn styled(&self, test: impl Fn(&vt100::Cell) -> bool) -> String {
        let (screen, (rows, cols)) = (self.parser.screen(), self.parser.screen().size());
        let row = |row| -> String {
            let cells = (0..cols.get()).filter_map(|col| screen.cell(row, col)).filter(|cell| test(cell));
            cells.map(|cell| cell.contents()).collect()
        };
        (0..rows.get()).map(row).filter(|text| !text.is_empty()).collect::<Vec<_>>().join("\n")
    }

    /// Takes in more output, and says whether there may be more still.
    #[track_caller]
    fn read(&mut self, deadline: Instant, what: &str) -> bool {
        match self.output.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
            Ok(bytes) if Instant::now() < deadline => {
                self.parser.process(&bytes);
                self.raw.extend(bytes);
                true
            }
            Err(RecvTimeoutError::Disconnected) => false,
            _ => panic!("waited in vain for {what}:\n{}", self.text()),
        }
    }

    #[track_caller]
    pub fn until(&mut self, what: &str, test: impl Fn(&Pty) -> bool) -> &mut Pty {
        let deadline = Instant::now() + DEADLINE;
        while !test(self) {
            assert!(self.read(deadline, what), "it ended before {what}:\n{}", self.text());
        }
        self
    }

    #[track_caller]
    pub fn wait(&mut self, text: &str) -> &mut Pty {
        self.until(&format!("`{text}`"), |pty| pty.text().contains(text))
    }

    #[track_caller]
    pub fn wait_gone(&mut self, text: &str) -> &mut Pty {
        self.until(&format!("`{text}` to go"), |pty| !pty.text().contains(text))
    }

    /// Waits until what is drawn in reverse, as the cursor is, contains `text`.
    #[track_caller]
    pub fn wait_cursor(&mut self, text: &str) -> &mut Pty {
        self.until(&format!("the cursor on `{text}`"), |pty| pty.styled(vt100::Cell::inverse).contains(text))
    }

    /// Waits for the program to end, and gives its exit code.
    #[track_caller]
    pub fn exit_code(&mut self) -> u32 {
        let deadline = Instant::now() + DEADLINE;
        while self.read(deadline, "the end") {}
        self.child.wait().unwrap().exit_code()
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        if matches!(self.child.try_wait(), Ok(None)) {
            let _ = self.child.kill();
        }
    }
}
