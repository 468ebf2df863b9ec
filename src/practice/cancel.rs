//! Lets one thread stop long work on another.
//!
//! A search polls the token's [`Watch`]. Other work calls [`CancelToken::check`] now and then, or writes
//! through [`CancelToken::guard`].

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::search::Watch;

#[derive(Clone, Debug, Default)]
pub(crate) struct CancelToken {
    pub watch: Arc<Watch>,
    is_cancelled: Arc<AtomicBool>,
}

impl CancelToken {
    pub fn cancel(&self) {
        // First, so that whoever sees a search end early can tell why.
        self.is_cancelled.store(true, Ordering::SeqCst);
        self.watch.cancel();
    }

    /// Fails once the work is cancelled.
    pub fn check(&self) -> io::Result<()> {
        if self.is_cancelled.load(Ordering::SeqCst) {
            Err(io::Error::other("stopped at your request"))
        } else {
            Ok(())
        }
    }

    /// Wraps `out`, so that writing fails once the work is cancelled.
    pub fn guard<'a>(&'a self, out: &'a mut dyn Write) -> impl Write + 'a {
        Guarded { cancel_token: self, out }
    }
}

struct Guarded<'a> {
    cancel_token: &'a CancelToken,
    out: &'a mut dyn Write,
}

impl Write for Guarded<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.cancel_token.check()?;
        self.out.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
