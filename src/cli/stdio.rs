//! The standard streams, unbuffered, and patient when another process has made them non-blocking.

use std::io::{self, Read, Write};
use std::os::fd::AsFd;

use rustix::event::{PollFd, PollFlags, poll};
use rustix::io::Errno;

use crate::Error;

pub(super) struct Stdio<F>(pub F);

impl<F: AsFd> Stdio<F> {
    fn patiently(
        &self,
        event: PollFlags,
        mut attempt: impl FnMut(&F) -> Result<usize, Errno>,
    ) -> io::Result<usize> {
        loop {
            match attempt(&self.0) {
                Err(Errno::AGAIN) => _ = poll(&mut [PollFd::new(&self.0, event)], None),
                Err(Errno::INTR) => {}
                result => return Ok(result?),
            }
        }
    }
}

impl<F: AsFd> Read for Stdio<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.patiently(PollFlags::IN, |stream| {
            rustix::io::read(stream, &mut *buffer)
        })
    }
}

impl<F: AsFd> Write for Stdio<F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.patiently(PollFlags::OUT, |stream| rustix::io::write(stream, bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub(super) fn print(bytes: &[u8]) -> anyhow::Result<()> {
    Ok(Stdio(io::stdout())
        .write_all(bytes)
        .map_err(Error::Output)?)
}

/// Writes to standard error. If that fails there is nowhere to say so.
pub(super) fn say(text: &str) {
    _ = Stdio(io::stderr()).write_all(text.as_bytes());
}
