//! The proof files that arguments name. A Windows shell leaves `*` and `?` to the program.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use glob::{MatchOptions, Pattern};

use super::output;
use crate::syntax::printable;

/// As a shell does, this leaves out hidden files, such as those that macOS puts in an archive.
const AS_A_SHELL: MatchOptions = MatchOptions {
    case_sensitive: cfg!(not(windows)),
    require_literal_separator: true,
    require_literal_leading_dot: true,
};

/// The files in `folder` and in those within it, by name. Links to folders are not followed, as they may loop.
fn within(folder: &Path) -> Result<Vec<PathBuf>> {
    let (mut files, mut folders) = (Vec::new(), vec![folder.to_owned()]);
    while let Some(folder) = folders.pop() {
        let entries = std::fs::read_dir(&folder).and_then(Iterator::collect::<Result<Vec<_>, _>>);
        for entry in entries.with_context(|| format!("cannot read {}", folder.display()))? {
            if !entry.file_name().as_encoded_bytes().starts_with(b".") {
                if entry.file_type()?.is_dir() { &mut folders } else { &mut files }.push(entry.path());
            }
        }
    }
    files.sort();
    Ok(files)
}

fn proofs_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let is_proof = |file: &PathBuf| file.extension().is_some_and(|it| it.eq_ignore_ascii_case("proof"));
    let (proofs, others): (Vec<_>, Vec<_>) = within(folder)?.into_iter().partition(is_proof);
    // One of them may be a student's work under the wrong name.
    if let Some(first) = others.first() {
        let more = if others.len() > 1 { format!(" and {} more", others.len() - 1) } else { String::new() };
        output::say(&printable(&format!(
            "note: only `.proof` files are taken from a folder, so not {}{more}",
            first.display()
        )));
    }
    Ok(proofs)
}

fn matching(argument: &Path) -> Result<Vec<PathBuf>> {
    let Some(text) = argument.to_str().filter(|text| text.contains(['*', '?']) && !argument.exists()) else {
        return Ok(vec![argument.into()]);
    };
    let escaped = |c: char| if matches!(c, '*' | '?') { c.into() } else { Pattern::escape(&c.to_string()) };
    let found = glob::glob_with(&String::from_iter(text.chars().map(escaped)), AS_A_SHELL);
    let found: Vec<PathBuf> =
        found.with_context(|| format!("`{text}` is not a pattern"))?.collect::<Result<_, _>>()?;
    if found.is_empty() {
        bail!("no file matches `{text}`");
    }
    Ok(found)
}

/// Each of `arguments` that is a file, and the proof files in each that is a folder or a pattern.
pub(super) fn expand(arguments: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for argument in arguments {
        for path in matching(argument)? {
            let proofs = if path.is_dir() { proofs_in(&path)? } else { Vec::new() };
            // A folder with no proof stays, to be reported like a file that cannot be read.
            files.extend(if proofs.is_empty() { vec![path] } else { proofs });
        }
    }
    Ok(files)
}
