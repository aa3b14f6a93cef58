//! The three things that the language lacks, and that plain moves can spell all
//! the same: exact division, and reading and writing a cell of an array.
//!
//! **The idea.** An array is one big Integer, whose bits are its cells. Plain
//! moves reach a cell by multiplying and taking remainders, which is right on any
//! implementation, but takes time in proportion to the whole array. So the
//! assembler always writes the same moves for it, and every program is searched
//! for those when it is read. An engine then does at once what they would do, as
//! a JVM does for the methods that it knows.
//!
//! **Terms.**
//!
//! - An *idiom* (`sequences`) is such a run of moves, with its registers and its
//!   label's number left open. It is written down once. `spell` fills it in for
//!   the assembler, and `recognise` matches it against a program.
//! - An *intrinsic* is one match: where its moves are, and what they do. A run of
//!   moves that builds a long number (`long_numbers`) is an intrinsic too.
//!
//! **The invariant.** If R1 holds the Integer 1 when a run reaches an intrinsic's
//! first move, then doing what its [`IntrinsicKind`] says and going on after its
//! last move is the same as making the moves. No other register changes, and
//! neither does the stack. If R1 holds anything else, or a jump leads inside, the
//! moves have to be made as they are written.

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
use super::program::Register;
use crate::reason::{Reason, reason};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Intrinsic {
    /// Indices into the program's moves. An error is reported at the first.
    pub moves: Range<usize>,
    pub kind: IntrinsicKind,
}

/// Any of the registers may be the same one. R1 is never written, nor an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum IntrinsicKind {
    /// `x = program.constants[constant]`, an Integer that does not fit 64 bits.
    Set { x: Register, constant: usize },
    /// `x = x // y`. If either is a Float, it is `(x - x % y) / y`.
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
    /// The one register that it changes.
    pub fn written(self) -> Register {
        match self {
            Self::Set { x, .. } | Self::FloorDiv { x, .. } | Self::Load { x, .. } => x,
            Self::Store { array, .. } => array,
        }
    }

    /// The registers whose values it needs, besides R1. One may come twice.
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

/// As a statement, with registers for its names. A long number is left out.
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

/// An operand that a `load` or a `store` cannot use. They are checked in this order.
#[derive(Clone, Copy, Debug)]
pub(crate) enum BadOperand {
    /// It is a Float, or negative.
    Array,
    /// The same.
    Index,
    /// It is a Float, or outside the type's range.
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
