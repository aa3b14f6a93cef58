//! The caller's input and output, as both the interpreters and the JIT see them.
//!
//! Every language is deterministic, so `auto` can go native by starting again.
//! This layer hides the restart, which it calls a *rewind*: it replays the input that has been
//! read so far, and drops the output that has been written already.

use std::io::{self, BufRead, Read, Write};

use super::sink::{LiveOutput, Sink};
use super::system_memory::try_reserve;
use crate::error::Error;
use crate::step::Watcher;

#[derive(Clone, Copy)]
pub(crate) enum Stream {
    Output,
    Log,
}

enum Output<'io> {
    /// Only the run's own thread may write to it.
    Plain(Sink<&'io mut dyn Write>),
    Live(LiveOutput<'io>),
}

pub(crate) struct Streams<'io> {
    reader: &'io mut dyn BufRead,
    /// How many bytes have been copied to the run's buffer, but not yet consumed from
    /// `reader`. If the program ends without reading them, the caller still has them.
    lent: usize,
    pub(super) input_has_ended: bool,
    /// All the input so far, while a rewind is still possible.
    recording: Option<Vec<u8>>,
    /// After a rewind, the recorded input, which is read before any more from `reader`.
    replay: io::Cursor<Vec<u8>>,
    output: Output<'io>,
    log: Sink<&'io mut dyn Write>,
    /// If there is a watcher, it is shown each step, and no trace goes to the log.
    pub watcher: Option<&'io mut Watcher<'io>>,
}

impl<'io> Streams<'io> {
    pub fn new(
        reader: &'io mut dyn BufRead,
        output: &'io mut dyn Write,
        log: &'io mut dyn Write,
    ) -> Self {
        Self::with_output(reader, Output::Plain(Sink::new(output)), log)
    }

    /// Streams whose output another thread may write while native code is busy.
    pub fn live(
        reader: &'io mut dyn BufRead,
        output: &'io mut (dyn Write + Send),
        log: &'io mut dyn Write,
    ) -> Self {
        Self::with_output(reader, Output::Live(LiveOutput::new(output)), log)
    }

    fn with_output(
        reader: &'io mut dyn BufRead,
        output: Output<'io>,
        log: &'io mut dyn Write,
    ) -> Self {
        Self {
            reader,
            lent: 0,
            input_has_ended: false,
            recording: None,
            replay: io::Cursor::default(),
            output,
            log: Sink::new(log),
            watcher: None,
        }
    }

    #[cfg(feature = "native")]
    pub fn live_output(&self) -> Option<LiveOutput<'io>> {
        match &self.output {
            Output::Plain(_) => None,
            Output::Live(output) => Some(output.clone()),
        }
    }

    pub fn write(&mut self, stream: Stream, bytes: &[u8]) -> Result<(), Error> {
        let result = match (stream, &mut self.output) {
            (Stream::Log, _) => self.log.write(bytes),
            (Stream::Output, Output::Plain(sink)) => sink.write(bytes),
            (Stream::Output, Output::Live(output)) => output.lock().write(bytes),
        };
        result.map_err(Error::Output)
    }

    /// Reads some input into `buffer`, and returns the number of bytes. That is 0 at the end of
    /// the input, and from then on.
    pub fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Error> {
        let replayed = self.replay.read(buffer).map_err(Error::Input)?;
        if replayed > 0 || self.input_has_ended {
            return Ok(replayed);
        }
        // The run asks for more only when it has read all that it was lent.
        self.finish(0);
        self.lent = self.peek(buffer).map_err(Error::Input)?;
        self.input_has_ended = self.lent == 0;
        self.record(&buffer[..self.lent]);
        Ok(self.lent)
    }

    /// Copies from the reader without consuming.
    fn peek(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.reader.fill_buf() {
                Ok(mut available) => return available.read(buffer),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
    }

    fn record(&mut self, input: &[u8]) {
        let Some(recording) = &mut self.recording else {
            return;
        };
        match try_reserve(recording, input.len()) {
            Ok(()) => recording.extend_from_slice(input),
            // With no memory to remember the input in, the run stays in the
            // interpreter.
            Err(_) => self.stop_recording(),
        }
    }

    /// Consumes from the reader the bytes that were lent to the run, except for the last
    /// `unread` of them.
    pub fn finish(&mut self, unread: usize) {
        self.reader.consume(self.lent.saturating_sub(unread));
        self.lent = 0;
    }

    #[cfg(any(feature = "native", test))]
    pub fn start_recording(&mut self) {
        self.recording = Some(Vec::new());
    }

    pub fn stop_recording(&mut self) {
        self.recording = None;
    }

    /// Whether all the input so far is remembered.
    pub fn can_rewind(&self) -> bool {
        self.recording.is_some()
    }

    /// Prepares for the same program to run again from its start.
    #[cfg(feature = "native")]
    pub fn rewind(&mut self) {
        self.replay = io::Cursor::new(self.recording.take().unwrap_or_default());
        self.log.rewind();
        match &mut self.output {
            Output::Plain(sink) => sink.rewind(),
            Output::Live(output) => output.lock().rewind(),
        }
    }
}
