//! An interpreted program's buffered input and output. The *log* is its second output, for
//! traces and dumps, which the command sends to standard error.

use super::clock::{self, Instant};
use super::{Stop, Stream, Streams, TICK};
use crate::error::Error;
use crate::step::Glimpse;

const OUTPUT_SIZE: usize = 1 << 16;
const INPUT_SIZE: usize = 1 << 13;

pub(crate) struct Console<'run, 'io> {
    streams: &'run mut Streams<'io>,
    line_buffered: bool,
    output: Vec<u8>,
    /// The most that `output` may hold without a flush.
    output_room: usize,
    output_limit: u64,
    bytes_flushed: u64,
    bytes_logged: u64,
    last_flush: Instant,
    input: Vec<u8>,
    next_input: usize,
}

impl<'run, 'io> Console<'run, 'io> {
    pub fn new(streams: &'run mut Streams<'io>, line_buffered: bool) -> Self {
        Self {
            streams,
            line_buffered,
            output: Vec::new(),
            output_room: OUTPUT_SIZE - 1,
            output_limit: u64::MAX,
            bytes_flushed: 0,
            bytes_logged: 0,
            last_flush: Instant::now(),
            input: Vec::new(),
            next_input: 0,
        }
    }

    /// Makes it an error to print more than `bytes` in all.
    pub(super) fn limit_output(&mut self, bytes: u64) {
        self.output_limit = bytes;
        self.keep_room_within_limit();
    }

    /// Only a flush checks the limit on output. So near the limit the buffer's room shrinks,
    /// and the first byte too many causes a flush.
    fn keep_room_within_limit(&mut self) {
        let allowed = self.output_limit - self.bytes_flushed;
        self.output_room = allowed.min(self.output_room as u64) as usize;
    }

    pub(super) fn streams(&mut self) -> &mut Streams<'io> {
        self.streams
    }

    /// How many bytes the program has printed, flushed or not.
    pub(super) fn printed(&self) -> u64 {
        self.bytes_flushed + self.output.len() as u64
    }

    /// How many bytes have been written to the log.
    pub(super) fn logged(&self) -> u64 {
        self.bytes_logged
    }

    pub fn put(&mut self, bytes: &[u8]) -> Result<(), Stop> {
        if bytes.len() >= OUTPUT_SIZE {
            self.flush()?;
            return self.write(bytes);
        }
        self.output.extend_from_slice(bytes);
        self.flush_if_due(self.line_buffered && bytes.contains(&b'\n'))
    }

    #[inline]
    pub fn put_byte(&mut self, byte: u8) -> Result<(), Stop> {
        self.output.push(byte);
        self.flush_if_due(self.line_buffered && byte == b'\n')
    }

    #[inline]
    pub fn put_character(&mut self, character: char) -> Result<(), Stop> {
        if character.is_ascii() {
            self.put_byte(character as u8)
        } else {
            self.put(character.encode_utf8(&mut [0; 4]).as_bytes())
        }
    }

    pub fn put_integer(&mut self, number: i64) -> Result<(), Stop> {
        self.put(itoa::Buffer::new().format(number).as_bytes())
    }

    #[inline]
    fn flush_if_due(&mut self, line_ended: bool) -> Result<(), Stop> {
        if line_ended || self.output.len() > self.output_room {
            self.flush()
        } else {
            Ok(())
        }
    }

    pub fn flush(&mut self) -> Result<(), Stop> {
        if self.output.is_empty() {
            return Ok(());
        }
        let mut output = std::mem::take(&mut self.output);
        let written = self.write(&output);
        output.clear();
        self.output = output;
        written
    }

    /// Flushes if output may have waited for as long as a [`TICK`].
    pub(super) fn flush_if_stale(&mut self) -> Result<(), Stop> {
        if !self.output.is_empty() && (clock::IS_STOPPED || self.last_flush.elapsed() >= TICK) {
            self.flush()?;
        }
        Ok(())
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Stop> {
        let allowed = self.output_limit - self.bytes_flushed;
        let count = allowed.min(bytes.len() as u64) as usize;
        self.streams.write(Stream::Output, &bytes[..count])?;
        self.bytes_flushed += count as u64;
        self.last_flush = Instant::now();
        self.keep_room_within_limit();
        if count < bytes.len() {
            return Err(Error::OutputLimit(self.output_limit).into());
        }
        Ok(())
    }

    /// Writes to the log, after the output so far: the two often share a terminal.
    pub fn log(&mut self, text: &str) -> Result<(), Stop> {
        self.flush()?;
        self.bytes_logged += text.len() as u64;
        Ok(self.streams.write(Stream::Log, text.as_bytes())?)
    }

    /// Shows a step to the watcher, after the output that belongs to it.
    pub(super) fn show(&mut self, glimpse: &Glimpse) -> Result<(), Stop> {
        self.flush()?;
        let watcher = self.streams.watcher.as_mut();
        if watcher.is_some_and(|watcher| watcher(glimpse).is_break()) {
            return Err(Error::Cancelled.into());
        }
        Ok(())
    }

    /// The next byte of input, or `None` at the end of the input.
    pub fn get_byte(&mut self) -> Result<Option<u8>, Stop> {
        if self.unread() == 0 {
            // The read may block, so a prompt has to show first.
            if !self.streams.input_has_ended {
                self.flush()?;
            }
            self.input.resize(INPUT_SIZE, 0);
            let count = self.streams.read(&mut self.input)?;
            self.input.truncate(count);
            self.next_input = 0;
        }
        let byte = self.input.get(self.next_input).copied();
        self.next_input += usize::from(byte.is_some());
        Ok(byte)
    }

    /// The input that can be had without a read.
    #[cfg(feature = "native")]
    pub fn waiting_input(&self) -> &[u8] {
        &self.input[self.next_input..]
    }

    /// Takes the first `count` bytes of [`Self::waiting_input`].
    #[cfg(feature = "native")]
    pub fn consume_input(&mut self, count: usize) {
        self.next_input += count;
    }

    /// How many bytes of input are waiting in the buffer.
    pub fn unread(&self) -> usize {
        self.input.len() - self.next_input
    }
}
