//! Writing only up to a limit.

use std::io::{self, BufWriter, Write};

use anyhow::Result;

/// Gives `out` what `contents` writes, and fails with `excess` once that is more than `most` bytes.
pub(crate) fn bounded(
    out: &mut dyn Write,
    most: usize,
    excess: impl FnOnce() -> anyhow::Error,
    contents: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    let mut out = BufWriter::new(Bounded { out, room: Some(most) });
    let written = contents(&mut out).and_then(|()| Ok(out.flush()?));
    if out.get_ref().room.is_none() { Err(excess()) } else { written }
}

struct Bounded<'a> {
    out: &'a mut dyn Write,
    /// `None` once there was too little.
    room: Option<usize>,
}

impl Write for Bounded<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.room = self.room.and_then(|room| room.checked_sub(bytes.len()));
        self.room.ok_or(io::ErrorKind::FileTooLarge)?;
        self.out.write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
