//! What `,` and `.` do in the interpreters and the quick tier. `runtime-c/brainfuck.c`
//! does the same for LLVM's code.

use super::dialect::Dialect;
use crate::lang::EndOfInput;
use crate::machine::{Host, Stop};
use crate::reason::reason;
use crate::source::Offset;

/// The input and output of one run.
pub(super) struct Io<'program> {
    dialect: Dialect,
    /// Under `--bang`, what is left of the input that follows a `!` in the source.
    embedded_input: Option<&'program [u8]>,
}

impl<'program> Io<'program> {
    pub fn new(dialect: Dialect, embedded_input: Option<&'program [u8]>) -> Self {
        Self {
            dialect,
            embedded_input,
        }
    }

    /// What `,` stores, or `None` if it leaves the cell as it is.
    #[inline]
    pub fn read(&mut self, site: Offset, host: &mut Host) -> Result<Option<i64>, Stop> {
        if self.dialect.is_strict {
            return Ok(Some(self.read_character(site, host)? as i64));
        }
        Ok(match (self.read_byte(host)?, self.dialect.end_of_input) {
            (Some(byte), _) => Some(byte.into()),
            (None, EndOfInput::Unchanged) => None,
            (None, EndOfInput::Zero) => Some(0),
            (None, EndOfInput::MinusOne) => Some(-1),
        })
    }

    #[inline]
    pub fn write(&self, cell: i64, site: Offset, host: &mut Host) -> Result<(), Stop> {
        if self.dialect.is_strict && u8::try_from(cell).is_err() {
            return Err(host.fault(site, reason!(NotAByte, cell)));
        }
        host.console.put_byte(cell as u8)
    }

    /// The input that is already in memory, and so can be taken without waiting.
    #[cfg(feature = "native")]
    pub fn waiting_input<'a>(&'a self, host: &'a Host) -> &'a [u8] {
        self.embedded_input
            .unwrap_or_else(|| host.console.waiting_input())
    }

    /// Takes the first `count` bytes of [`Self::waiting_input`].
    #[cfg(feature = "native")]
    pub fn consume_input(&mut self, count: usize, host: &mut Host) {
        match &mut self.embedded_input {
            Some(rest) => *rest = &rest[count..],
            None => host.console.consume_input(count),
        }
    }

    #[inline]
    fn read_byte(&mut self, host: &mut Host) -> Result<Option<u8>, Stop> {
        match &mut self.embedded_input {
            Some(rest) => Ok(rest.split_off_first().copied()),
            None => host.console.get_byte(),
        }
    }

    fn read_character(&mut self, site: Offset, host: &mut Host) -> Result<char, Stop> {
        let Some(lead) = self.read_byte(host)? else {
            return Err(host.fault(site, reason!(InputEnded)));
        };
        // In UTF-8, the number of leading one bits in a character's first byte is the
        // character's length in bytes.
        let length = match lead.leading_ones() {
            ones @ 2..=4 => ones as usize,
            _ => 1,
        };
        let mut bytes = [lead, 0, 0, 0];
        for byte in &mut bytes[1..length] {
            match self.read_byte(host)? {
                Some(continuation @ 0x80..0xC0) => *byte = continuation,
                _ => break,
            }
        }
        let text = str::from_utf8(&bytes[..length]).unwrap_or_default();
        text.chars()
            .next()
            .ok_or_else(|| host.fault(site, reason!(InputNotUtf8)))
    }
}
