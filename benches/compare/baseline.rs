//! The earlier build of derivo that this one is measured against.

use std::path::Path;
use std::process::Command;

use anyhow::Result;

use crate::contender::{output, text};

pub const COMMIT: &str = "6106129";

/// The path in `DERIVO_BASELINE`, or else that of a release build of [`COMMIT`], which is made once.
pub fn binary() -> Result<String> {
    if let Ok(path) = std::env::var("DERIVO_BASELINE") {
        return Ok(path);
    }
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("baseline-{COMMIT}"));
    let binary = folder.join("target/release/derivo");
    if !binary.exists() {
        eprintln!("Building commit {COMMIT} in {}", folder.display());
        std::fs::create_dir_all(&folder)?;
        extract(COMMIT, &folder)?;
        let build = ["build", "--release", "--locked", "--target-dir", "target"];
        output(Command::new(env!("CARGO")).args(build).current_dir(&folder))?;
    }
    Ok(text(&binary))
}

/// Writes the files of `commit` into `folder`.
pub fn extract(commit: &str, folder: &Path) -> Result<()> {
    let archive = text(&folder.join("source.tar"));
    output(Command::new("git").args(["-C", env!("CARGO_MANIFEST_DIR"), "archive", "-o", &archive, commit]))?;
    output(Command::new("tar").args(["-xf", &archive]).current_dir(folder))?;
    Ok(())
}
