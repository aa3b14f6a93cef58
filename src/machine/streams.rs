//! The caller's input and output, as both the interpreters and the JIT see them.
//!
//! Every language is deterministic, so `auto` goes native by starting again: this layer replays the input
//! read so far, and drops the output that has been written already.

use std::io::{self, BufRead, Write};

use crate::error::Error;

#[derive(Clone, Copy)]
pub(crate) enum Stream {
    Output,
    Log,
}

struct Sink<'io> {
    writer: &'io mut dyn Write,
    /// The bytes that the current run has produced.
    produced: u64,
    /// The bytes that any run has passed on.
    written: u64,
}

pub(crate) struct Streams<'io> {
    reader: &'io mut dyn BufRead,
    /// Handed out, but not yet consumed from the reader: the program may end without reading them.
    lent: usize,
    ended: bool,
    recording: Option<Vec<u8>>,
    replay: io::Cursor<Vec<u8>>,
    sinks: [Sink<'io>; 2],
}

impl<'io> Streams<'io> {
    pub fn new(
        reader: &'io mut dyn BufRead,
        output: &'io mut dyn Write,
        log: &'io mut dyn Write,
    ) -> Self {
        let sinks = [output, log].map(|writer| Sink {
            writer,
            produced: 0,
            written: 0,
        });
        Self {
            reader,
            lent: 0,
            ended: false,
            recording: None,
            replay: io::Cursor::default(),
            sinks,
        }
    }

    pub fn write(&mut self, stream: Stream, bytes: &[u8]) -> Result<(), Error> {
        let sink = &mut self.sinks[stream as usize];
        let repeated = (sink.written - sink.produced).min(bytes.len() as u64);
        sink.produced += bytes.len() as u64;
        sink.written = sink.written.max(sink.produced);
        sink.writer
            .write_all(&bytes[repeated as usize..])
            .and_then(|()| sink.writer.flush())
            .map_err(Error::Output)
    }

    /// Fills the start of `buffer`. It returns 0 at the end of the input, and from then on.
    pub fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Error> {
        let replayed = io::Read::read(&mut self.replay, buffer).map_err(Error::Input)?;
        if replayed > 0 || self.ended {
            return Ok(replayed);
        }
        self.reader.consume(std::mem::take(&mut self.lent));
        self.lent = loop {
            match self.reader.fill_buf() {
                Ok(mut available) => {
                    break io::Read::read(&mut available, buffer).map_err(Error::Input)?;
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(Error::Input(error)),
            }
        };
        self.ended = self.lent == 0;
        // With no memory left to remember the input in, the run just stays in the interpreter.
        self.recording = self.recording.take().and_then(|mut recording| {
            recording.try_reserve(self.lent).ok()?;
            recording.extend_from_slice(&buffer[..self.lent]);
            Some(recording)
        });
        Ok(self.lent)
    }

    /// Whether all the input so far is remembered.
    pub fn can_rewind(&self) -> bool {
        self.recording.is_some()
    }

    pub fn stop_recording(&mut self) {
        self.recording = None;
    }

    /// Ends the run, leaving in the reader the last `unread` bytes that it was given.
    pub fn finish(&mut self, unread: usize) {
        self.reader
            .consume(std::mem::take(&mut self.lent).saturating_sub(unread));
    }
}

impl Streams<'_> {
    #[cfg(any(feature = "native", test))]
    pub fn start_recording(&mut self) {
        self.recording = Some(Vec::new());
    }

    /// Prepares for the same program to run again from its start.
    #[cfg(feature = "native")]
    pub fn rewind(&mut self) {
        self.replay = io::Cursor::new(self.recording.take().unwrap_or_default());
        self.sinks.iter_mut().for_each(|sink| sink.produced = 0);
    }
}
