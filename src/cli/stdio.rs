//! The standard streams, unbuffered. They wait as usual even if another process
//! has made them non-blocking.

use std::io::{self, Read, Write};
use std::os::fd::AsFd;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;
use shogimodan::Error;

use super::watchdog::Deferral;

/// How long [`say_last`] waits for room.
const LAST_WAIT: Timespec = Timespec {
    tv_sec: 0,
    tv_nsec: 10_000_000,
};

pub(super) struct Stdio<F>(pub F);

impl<F: AsFd> Stdio<F> {
    fn retry(
        &self,
        readiness: PollFlags,
        mut attempt: impl FnMut(&F) -> Result<usize, Errno>,
    ) -> io::Result<usize> {
        loop {
            match attempt(&self.0) {
                Err(Errno::AGAIN) => _ = poll(&mut [PollFd::new(&self.0, readiness)], None),
                Err(Errno::INTR) => {}
                result => return Ok(result?),
            }
        }
    }
}

impl<F: AsFd> Read for Stdio<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.retry(PollFlags::IN, |stream| {
            rustix::io::read(stream, &mut *buffer)
        })
    }
}

impl<F: AsFd> Write for Stdio<F> {
    /// Writes everything, so that an interrupt does not cut a character in two.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let _deferral = Deferral::begin();
        let mut rest = bytes;
        while !rest.is_empty() {
            match self.retry(PollFlags::OUT, |stream| rustix::io::write(stream, rest))? {
                0 => return Err(io::ErrorKind::WriteZero.into()),
                count => rest = &rest[count..],
            }
        }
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

/// [`say`], for the thread that is ending the process. It does not wait for a
/// reader that has stopped.
pub(super) fn say_last(text: &str) {
    let stderr = io::stderr();
    if poll(
        &mut [PollFd::new(&stderr, PollFlags::OUT)],
        Some(&LAST_WAIT),
    ) == Ok(1)
    {
        _ = rustix::io::write(&stderr, text.as_bytes());
    }
}
