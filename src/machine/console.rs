//! An interpreted program's buffered input and output.

use super::{Stop, Stream, Streams, interrupt};

const OUTPUT_SIZE: usize = 1 << 16;
const INPUT_SIZE: usize = 1 << 13;

pub(crate) struct Console<'run, 'io> {
    streams: &'run mut Streams<'io>,
    line_buffered: bool,
    output: Vec<u8>,
    input: Vec<u8>,
    next_input: usize,
}

impl<'run, 'io> Console<'run, 'io> {
    pub fn new(streams: &'run mut Streams<'io>, line_buffered: bool) -> Self {
        Self {
            streams,
            line_buffered,
            output: Vec::new(),
            input: Vec::new(),
            next_input: 0,
        }
    }

    pub(super) fn streams(&mut self) -> &mut Streams<'io> {
        self.streams
    }

    pub fn put(&mut self, bytes: &[u8]) -> Result<(), Stop> {
        if bytes.len() >= OUTPUT_SIZE {
            self.flush()?;
            return Ok(self.streams.write(Stream::Output, bytes)?);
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
        if line_ended || self.output.len() >= OUTPUT_SIZE {
            self.flush()
        } else {
            Ok(())
        }
    }

    pub fn flush(&mut self) -> Result<(), Stop> {
        if self.output.is_empty() {
            return Ok(());
        }
        let written = self.streams.write(Stream::Output, &self.output);
        self.output.clear();
        Ok(written?)
    }

    /// Writes to the log, after the output so far: the two often share a terminal.
    pub fn log(&mut self, text: &str) -> Result<(), Stop> {
        self.flush()?;
        Ok(self.streams.write(Stream::Log, text.as_bytes())?)
    }

    /// The next byte of input, unless it has ended.
    pub fn get_byte(&mut self) -> Result<Option<u8>, Stop> {
        if self.unread() == 0 {
            // The read may block, so a prompt has to show first.
            self.flush()?;
            self.input.resize(INPUT_SIZE, 0);
            let count = interrupt::allow_during(|| self.streams.read(&mut self.input))?;
            self.input.truncate(count);
            self.next_input = 0;
        }
        let byte = self.input.get(self.next_input).copied();
        self.next_input += usize::from(byte.is_some());
        Ok(byte)
    }

    /// How many bytes of input are waiting in the buffer.
    pub fn unread(&self) -> usize {
        self.input.len() - self.next_input
    }
}
