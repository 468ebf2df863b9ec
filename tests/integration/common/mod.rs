//! Runs the real binary.

pub mod pty;
pub mod svg;
pub mod usage;
pub mod workspace;

use std::io::Write;
use std::process::{Command, Stdio};

#[derive(Debug)]
pub struct Output {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    /// The values of `key` in a summary.
    pub fn all(&self, key: &str) -> Vec<&str> {
        self.stdout.lines().filter_map(|line| line.strip_prefix(key)?.strip_prefix(": ")).collect()
    }

    #[track_caller]
    pub fn get(&self, key: &str) -> &str {
        self.all(key).first().unwrap_or_else(|| panic!("no `{key}` in {self:?}"))
    }
}

pub fn command() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_derivo"));
    command.current_dir(env!("CARGO_MANIFEST_DIR"));
    for name in ["NO_COLOR", "COLUMNS", "COLORFGBG", "DERIVO_THEME"] {
        command.env_remove(name);
    }
    command
}

pub fn derivo(args: &[&str]) -> Output {
    derivo_with_input(args, b"")
}

pub fn derivo_with_input(args: &[&str], input: &[u8]) -> Output {
    let mut child = command()
        .args(args)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.to_vec());
    let writer = std::thread::spawn(move || stdin.write_all(&input));
    let output = child.wait_with_output().unwrap();
    let _ = writer.join();
    let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
    Output {
        code: output.status.code().unwrap_or(-1),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    }
}

/// `derivo COMMAND -s SYSTEM -f summary -e PROGRAM`.
pub fn summary(command: &str, system: &str, program: &str) -> Output {
    derivo(&[command, "-s", system, "-f", "summary", "-e", program])
}
