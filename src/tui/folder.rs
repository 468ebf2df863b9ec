//! What is in a folder.

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::syntax::{Source, printable};

pub(super) const PROOF: &str = "proof";
pub(super) const RULES: &str = "rules";
/// More than a preview shows.
const BEGINNING: u64 = 8 << 10;

/// Each in the order of their names.
#[derive(Default)]
pub(super) struct Contents {
    pub folders: Vec<PathBuf>,
    pub files: Vec<PathBuf>,
}

/// The empty path is the current folder. What is hidden is left out, and so is a pipe or a device,
/// which may never be done being read.
pub(super) fn list(folder: &Path) -> Result<Contents> {
    let entries = std::fs::read_dir(Path::new(".").join(folder));
    let entries =
        entries.with_context(|| format!("cannot read {}", Path::new(".").join(folder).display()))?;
    let names = entries.flatten().map(|entry| entry.file_name());
    let mut paths: Vec<_> = names
        .filter(|name| !name.as_encoded_bytes().starts_with(b"."))
        .map(|name| folder.join(name))
        .collect();
    paths.sort();
    let (folders, mut files): (_, Vec<_>) = paths.into_iter().partition(|path| path.is_dir());
    files.retain(|path| path.is_file());
    Ok(Contents { folders, files })
}

/// The last part of `path`, safe to draw.
pub(super) fn name(path: &Path) -> String {
    printable(&path.file_name().unwrap_or_default().to_string_lossy().replace('\n', " "))
}

/// In lower case.
pub(super) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The first lines of a file.
pub(super) fn beginning(path: &Path) -> Option<Source> {
    let mut bytes = Vec::new();
    let file = path.is_file().then(|| std::fs::File::open(path))?.ok()?;
    file.take(BEGINNING).read_to_end(&mut bytes).ok()?;
    // Half a character at the end would make it all look like another encoding.
    if let Err(error) = std::str::from_utf8(&bytes)
        && error.error_len().is_none()
    {
        bytes.truncate(error.valid_up_to());
    }
    Some(Source::decode(&printable(&path.display().to_string()), &bytes))
}
