//! The ways in which Brainfucks differ: the width of a cell, the ends of the
//! tape and the end of the input. Also the errors that follow from them, for
//! every engine to use.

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
}

impl Display for Side {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Left => "left",
            Self::Right => "right",
        })
    }
}

/// No memory holds a longer tape. With this cap, its size in bytes fits an
/// `i64` easily.
const LONGEST_TAPE: u64 = 1 << 56;

#[derive(Clone, Copy, Debug)]
pub(super) struct Dialect {
    pub cell_bits: u32,
    pub end_of_input: EndOfInput,
    /// Kaguya's rules: cells do not wrap, the tape has a left end, and input is
    /// in characters.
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

    /// What a cell holds after being given `value`, read as signed.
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

    /// Whether the tape's memory grows that way. A left end is where it starts, but
    /// a tape with a right end still takes its memory only as it is used.
    pub fn grows(self, side: Side) -> bool {
        side == Side::Right || self.end(side).is_none()
    }

    /// Whether the cell with this number lies beyond that end of the tape.
    pub fn is_off_tape(self, number: i64, side: Side) -> bool {
        self.end(side).is_some_and(|end| match side {
            Side::Left => number < end,
            Side::Right => number > end,
        })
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
