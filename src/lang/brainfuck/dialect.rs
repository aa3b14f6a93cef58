//! The ways in which Brainfucks differ: the width of a cell, and what `,` and `.` do.

use crate::machine::{Host, Stop};
use crate::options::{CellBits, EndOfInput, LoadOptions};
use crate::source::Offset;

pub(super) const LEFT_OF_START: &str =
    "this uses a cell left of the first, which is an error under --strict";
pub(super) const CELL_OVERFLOW: &str =
    "a cell would pass the limit of 64 bits here, and under --strict it does not wrap";

pub(super) fn not_a_byte(value: impl std::fmt::Display) -> String {
    format!("`.` can write only 0 to 255 under --strict, and the cell holds {value}")
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Dialect {
    pub cell_bits: u32,
    pub end_of_input: EndOfInput,
    /// Kaguya's rules: cells do not wrap, the tape has a left end, and input is in characters.
    pub is_strict: bool,
}

impl Dialect {
    pub fn new(options: &LoadOptions) -> Self {
        let cell_bits = match options.cell_bits {
            _ if options.strict => 64,
            CellBits::Eight => 8,
            CellBits::Sixteen => 16,
            CellBits::ThirtyTwo => 32,
            CellBits::SixtyFour => 64,
        };
        Self {
            cell_bits,
            end_of_input: options.end_of_input,
            is_strict: options.strict,
        }
    }

    /// What a cell holds after being given `value`, read as signed.
    pub fn wrap(self, value: i64) -> i64 {
        value << (64 - self.cell_bits) >> (64 - self.cell_bits)
    }

    /// What `,` stores, if anything.
    pub fn read(self, site: Offset, host: &mut Host) -> Result<Option<i64>, Stop> {
        Ok(match (host.console.get_byte()?, self.end_of_input) {
            (None, _) if self.is_strict => {
                return Err(host.fault(site, "`,` at the end of input is an error under --strict"));
            }
            (Some(lead), _) if self.is_strict => Some(finish_character(lead, site, host)? as i64),
            (Some(byte), _) => Some(byte.into()),
            (None, EndOfInput::Unchanged) => None,
            (None, EndOfInput::Zero) => Some(0),
            (None, EndOfInput::MinusOne) => Some(-1),
        })
    }

    #[inline]
    pub fn write(self, cell: i64, site: Offset, host: &mut Host) -> Result<(), Stop> {
        if self.is_strict && u8::try_from(cell).is_err() {
            return Err(host.fault(site, not_a_byte(cell)));
        }
        host.console.put_byte(cell as u8)
    }
}

fn finish_character(lead: u8, site: Offset, host: &mut Host) -> Result<char, Stop> {
    let mut bytes = vec![lead];
    while bytes.len() < lead.leading_ones() as usize
        && lead < 0xF8
        && let Some(byte @ 0x80..0xC0) = host.console.get_byte()?
    {
        bytes.push(byte);
    }
    let character = str::from_utf8(&bytes)
        .ok()
        .and_then(|text| text.chars().next());
    character.ok_or_else(|| {
        host.fault(
            site,
            "the input is not UTF-8, which `,` reads under --strict",
        )
    })
}
