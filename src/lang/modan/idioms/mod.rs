//! Exact division, and reading and writing a cell of an array. The language has no
//! instruction for any of the three, but a run of its own *plain* moves can do each.
//!
//! **The idea.** An array is one big Integer, whose bits are its cells. Plain moves
//! reach a cell by multiplying and taking remainders. That is right on any
//! implementation, but it is slow, since each step works on the whole array. So the
//! assembler always writes the same moves for an access, and we search every program
//! for those moves when we read it. The interpreter and compiled code then skip them,
//! and read or write the cell directly. A JVM does the same for the library methods
//! that it knows. `docs/arrays.md` has a worked example.
//!
//! **Terms.**
//!
//! - An *idiom* is the pattern of such a run of moves, with its registers and its label's
//!   number left open. `sequences` defines each idiom once. `spell` fills it in for the
//!   assembler, and `recognise` matches it against a program.
//! - An *intrinsic* is one match: where its moves are, and what they do. A run of moves
//!   that builds an Integer of more than 64 bits (`long_numbers`) is an intrinsic too.
//!
//! **The invariant.** Suppose that R1 holds the Integer 1 when a run reaches an intrinsic's
//! first move. Then doing what its [`IntrinsicKind`] says, and going on after its last
//! move, is the same as making the moves. No other register changes, and neither does the
//! stack. If R1 holds anything else, or a jump lands among the moves, they have to be made
//! as they are written.

mod cell;
mod long_numbers;
mod recognise;
mod sequences;
mod spell;
#[cfg(test)]
mod tests;

use std::fmt;
use std::ops::Range;

pub(crate) use self::cell::CellType;
pub(crate) use self::recognise::recognise;
pub(super) use self::spell::{Spelling, spell};
use super::moves::Register;
use crate::reason::{Reason, reason};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Intrinsic {
    /// Indices into the program's moves. An error is reported at the first of these
    /// moves.
    pub moves: Range<usize>,
    pub kind: IntrinsicKind,
}

/// What an intrinsic does. Any of its operands may be the same register. R1 is never the
/// register that is written, and never the array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum IntrinsicKind {
    /// `x = program.constants[constant]`, an Integer that does not fit 64 bits.
    Set { x: Register, constant: usize },
    /// `x = x / y`, rounded down. If either is a Float, it is `(x - x % y) / y`.
    FloorDiv { x: Register, y: Register },
    /// `x = array[index]`, which is 0 past the end.
    Load {
        x: Register,
        array: Register,
        index: Register,
        cell: CellType,
    },
    /// `array[index] = value`.
    Store {
        array: Register,
        index: Register,
        value: Register,
        cell: CellType,
    },
}

impl IntrinsicKind {
    /// The one register that the intrinsic changes.
    pub fn written(self) -> Register {
        match self {
            Self::Set { x, .. } | Self::FloorDiv { x, .. } | Self::Load { x, .. } => x,
            Self::Store { array, .. } => array,
        }
    }

    /// The registers that the intrinsic reads, besides R1. The same register may come
    /// twice.
    pub fn read(self) -> impl Iterator<Item = Register> {
        let registers = match self {
            Self::Set { .. } => [None; 3],
            Self::FloorDiv { x, y } => [Some(x), Some(y), None],
            Self::Load { array, index, .. } => [Some(array), Some(index), None],
            Self::Store {
                array,
                index,
                value,
                ..
            } => [array, index, value].map(Some),
        };
        registers.into_iter().flatten()
    }
}

/// Shows the intrinsic as a statement, such as `load r2 r7 r3`. A long number is shown as
/// `...`.
impl fmt::Display for IntrinsicKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Set { x, .. } => return write!(formatter, "set {} ...", x.name()),
            Self::FloorDiv { .. } => write!(formatter, "floor_div")?,
            Self::Load { x, .. } => write!(formatter, "load {}", x.name())?,
            Self::Store { .. } => write!(formatter, "store")?,
        }
        (self.read()).try_for_each(|register| write!(formatter, " {}", register.name()))
    }
}

/// An operand that a `load` or a `store` cannot use. Every engine checks the operands in
/// this order, and so reports the same error.
#[derive(Clone, Copy, Debug)]
pub(crate) enum BadOperand {
    /// The array's register holds a Float or a negative number.
    Array,
    /// The index is a Float or negative.
    Index,
    /// The value is a Float, or outside the range of the cell's type.
    Value(CellType),
}

impl BadOperand {
    /// The error for an operand with this value.
    pub fn reason(self, value: impl fmt::Display) -> Reason {
        match self {
            Self::Array => reason!(BadArray, value),
            Self::Index => reason!(BadIndex, value),
            Self::Value(cell) => {
                let (least, most) = cell.range().into_inner();
                reason!(CellMisfit, value, cell, least, most)
            }
        }
    }
}
