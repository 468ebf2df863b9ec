//! Writing a file whole or not at all, so that a failure loses nothing.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use atomic_write_file::AtomicWriteFile;

/// A longer chain of links is taken for a loop.
const MAX_LINKS: usize = 40;

/// So many bytes are held back before a file is made for them.
const MOST_HELD: usize = 64 << 20;

/// A file that is made as late as can be. Where it must have a name while it is written, which is
/// anywhere but on Linux, a program that is interrupted would leave it behind.
struct DeferredFile {
    path: PathBuf,
    held: Vec<u8>,
    file: Option<AtomicWriteFile>,
}

impl DeferredFile {
    /// The file, with all that was held back written to it.
    fn opened(&mut self) -> io::Result<AtomicWriteFile> {
        let mut file = self.file.take().map_or_else(|| AtomicWriteFile::open(&self.path), Ok)?;
        file.write_all(&self.held)?;
        self.held.clear();
        Ok(file)
    }
}

impl Write for DeferredFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.held.len() > MOST_HELD {
            self.file = Some(self.opened()?);
        }
        self.held.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Replaces the file at `path` with what `contents` writes, whole or not at all. A link is followed, a
/// device or a pipe is written to, and a read-only file is refused: renaming would replace any of them.
pub(crate) fn write(path: &Path, contents: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    match fs::metadata(path) {
        Ok(about) if !about.is_file() => contents(&mut fs::File::create(path).with_context(|| cannot(path))?),
        Ok(about) if about.permissions().readonly() => Err(anyhow!("it is read-only").context(cannot(path))),
        _ => {
            let mut file = DeferredFile {
                path: target(path).with_context(|| cannot(path))?,
                held: Vec::new(),
                file: None,
            };
            contents(&mut file)?;
            file.opened().and_then(AtomicWriteFile::commit).with_context(|| cannot(path))
        }
    }
}

/// As [`write()`], for the only copy of somebody's work, which a device or a pipe would not keep.
pub(crate) fn save(path: &Path, text: &str) -> Result<()> {
    if fs::metadata(path).is_ok_and(|about| !about.is_file()) {
        return Err(anyhow!("it is not a plain file").context(cannot(path)));
    }
    write(path, |out| out.write_all(text.as_bytes()).with_context(|| cannot(path)))
}

fn cannot(path: &Path) -> String {
    format!("cannot write {}", path.display())
}

/// Where the links from `path` end. Unlike `canonicalize`, this needs no file to be there yet.
fn target(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(next) = fs::read_link(&path) else { return Ok(path) };
        path.pop();
        path.push(next);
    }
    Err(io::Error::other("its links go round in a loop"))
}
