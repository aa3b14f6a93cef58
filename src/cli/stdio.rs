//! The standard streams, unbuffered.

use std::io::{self, Read, Write};

use shogimodan::Error;

use super::system::{Reader, Writer};
use super::watchdog::Deferral;

/// Wraps `io::stdin()`, `io::stdout()` or `io::stderr()`, to read or write it as `system/`
/// does.
pub(super) struct Stdio<F>(pub F);

impl<F: Reader> Read for Stdio<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read_some(buffer)
    }
}

impl<F: Writer> Write for Stdio<F> {
    /// Writes everything, so that an interrupt does not cut a character in two.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let _deferral = Deferral::for_output();
        self.0.write_fully(bytes)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub(super) fn print(bytes: &[u8]) -> anyhow::Result<()> {
    let written = Stdio(io::stdout()).write_all(bytes);
    Ok(written.map_err(Error::Output)?)
}

/// Writes to standard error. If that fails there is nowhere to say so.
pub(super) fn say(text: &str) {
    _ = Stdio(io::stderr()).write_all(text.as_bytes());
}
