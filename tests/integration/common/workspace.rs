//! A folder in which `derivo build` runs.

use std::fs;

use tempfile::TempDir;

use super::derivo;
use super::pty::{self, Pty};

/// A folder to work in, which also takes the rescue files.
pub struct Workspace(pub TempDir);

impl Workspace {
    pub fn new() -> Workspace {
        Workspace(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).display().to_string()
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn build(&self, args: &[&str]) -> Pty {
        let mut command = pty::command(&[&["build"], args].concat());
        command.cwd(self.0.path());
        command.env("XDG_STATE_HOME", self.0.path());
        let mut pty = Pty::spawn(command, 80, 24);
        pty.wait("q quit");
        pty
    }

    #[track_caller]
    pub fn assert_proves(&self, name: &str, goal: &str) {
        let output = derivo(&["check", &self.path(name), "--goal", goal]);
        assert_eq!(output.code, 0, "{}", output.stderr);
    }
}
