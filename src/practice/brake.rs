//! How another thread stops long work: a search by its watch, and all else by asking.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::search::Watch;

#[derive(Clone, Debug, Default)]
pub(crate) struct Brake {
    pub watch: Arc<Watch>,
    is_pulled: Arc<AtomicBool>,
}

impl Brake {
    pub fn pull(&self) {
        // First, so that whoever sees a search end early can tell why.
        self.is_pulled.store(true, Ordering::SeqCst);
        self.watch.cancel();
    }

    /// Fails once the brake is pulled.
    pub fn check(&self) -> io::Result<()> {
        if self.is_pulled.load(Ordering::SeqCst) {
            Err(io::Error::other("stopped at your request"))
        } else {
            Ok(())
        }
    }

    /// `out`, until the brake is pulled.
    pub fn on<'a>(&'a self, out: &'a mut dyn Write) -> impl Write + 'a {
        Braked { brake: self, out }
    }
}

struct Braked<'a> {
    brake: &'a Brake,
    out: &'a mut dyn Write,
}

impl Write for Braked<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.brake.check()?;
        self.out.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
