//! The ways in which dialects of Brainfuck differ: the width of a cell, the ends of the
//! tape, and what happens at the end of the input.

use std::fmt::{self, Display};
use std::num::NonZeroU64;

use crate::lang::{CellBits, EndOfInput, LoadOptions};
use crate::reason::{Reason, reason};

/// One of the two directions along the tape.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Left,
    Right,
}

impl Side {
    /// Where a move of `distance` cells leads.
    pub fn of(distance: i32) -> Self {
        if distance < 0 {
            Self::Left
        } else {
            Self::Right
        }
    }

    /// Whether `position` lies further to this side than `limit`.
    pub fn is_beyond(self, position: i64, limit: i64) -> bool {
        match self {
            Self::Left => position < limit,
            Self::Right => position > limit,
        }
    }
}

impl Display for Side {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Left => "left",
            Self::Right => "right",
        })
    }
}

/// A larger `--tape-size` is treated as this one. No machine has the memory to tell the
/// difference, and the tape's size in bytes then fits an `i64`.
const LONGEST_TAPE: u64 = 1 << 56;

#[derive(Clone, Copy, Debug)]
pub(super) struct Dialect {
    pub cell_bits: u32,
    pub end_of_input: EndOfInput,
    /// Whether `--strict` is given: cells do not wrap, the tape has a left end, and
    /// input is in characters.
    pub is_strict: bool,
    /// The number of cells, if the tape has both ends.
    pub tape_size: Option<NonZeroU64>,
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
            tape_size: options.tape_size,
        }
    }

    #[cfg(feature = "native")]
    pub fn cell_bytes(self) -> i32 {
        self.cell_bits as i32 / 8
    }

    /// Truncates `value` to the width of a cell, and reads the result as signed. With 8
    /// bits, 255 becomes -1.
    pub fn wrap(self, value: i64) -> i64 {
        let unused_bits = 64 - self.cell_bits;
        (value << unused_bits) >> unused_bits
    }

    /// The number of the outermost cell on that side, unless the tape grows
    /// that way without end. The program starts at cell 0.
    pub fn end(self, side: Side) -> Option<i64> {
        match (side, self.tape_size) {
            (Side::Left, None) => self.is_strict.then_some(0),
            (Side::Left, Some(_)) => Some(0),
            (Side::Right, size) => size.map(|size| size.get().min(LONGEST_TAPE) as i64 - 1),
        }
    }

    /// Whether the tape's memory grows on that side. A tape with a left end starts
    /// there, and so never grows left. A tape with a right end does grow right, because
    /// it is allocated only as it is used.
    pub fn grows(self, side: Side) -> bool {
        side == Side::Right || self.end(side).is_none()
    }

    /// Whether the cell with this number lies beyond that end of the tape.
    pub fn is_off_tape(self, number: i64, side: Side) -> bool {
        self.end(side)
            .is_some_and(|end| side.is_beyond(number, end))
    }

    /// The end of the tape that the cell with this number lies beyond, if any.
    pub fn passed_end(self, number: i64) -> Option<Side> {
        let mut sides = [Side::Left, Side::Right].into_iter();
        sides.find(|&side| self.is_off_tape(number, side))
    }

    /// The error for using a cell beyond that end of the tape.
    pub fn off_tape(self, side: Side) -> Reason {
        match (side, self.tape_size) {
            (_, None) => reason!(LeftOfStart),
            (Side::Left, Some(_)) => reason!(LeftOfTape),
            (Side::Right, Some(size)) => reason!(RightOfTape, size),
        }
    }
}
