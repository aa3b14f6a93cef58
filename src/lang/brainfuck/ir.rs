//! The form that the optimiser works on and both engines run: a flat list, so that no depth of nesting
//! needs recursion. Cells are named by their offset from a base pointer that seldom moves.

use std::fmt;

use super::syntax;
use crate::source::Offset;

/// A cell, by its distance from the base pointer.
pub(super) type Cell = i32;

/// The cells whose product a [`Term`] takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cells {
    None,
    One(Cell),
    Two(Cell, Cell),
}

impl Cells {
    pub fn iter(self) -> impl Iterator<Item = Cell> {
        match self {
            Self::None => [None, None],
            Self::One(a) => [Some(a), None],
            Self::Two(a, b) => [Some(a), Some(b)],
        }
        .into_iter()
        .flatten()
    }

    /// The product with one more cell, unless that would be too many.
    pub fn times(self, cell: Cell) -> Option<Self> {
        match self {
            Self::None => Some(Self::One(cell)),
            Self::One(other) => Some(Self::Two(other.min(cell), other.max(cell))),
            Self::Two(..) => None,
        }
    }
}

/// A constant times up to two cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Term {
    pub factor: i64,
    pub cells: Cells,
}

impl Term {
    pub const ZERO: Self = Self::constant(0);

    pub const fn constant(factor: i64) -> Self {
        Self {
            factor,
            cells: Cells::None,
        }
    }

    pub fn as_constant(self) -> Option<i64> {
        (self.cells == Cells::None).then_some(self.factor)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Op {
    Add(Term),
    Set(Term),
    Read,
    Write,
    /// Repeats up to its `End` while the cell is not zero.
    Loop,
    /// A loop that is known to run at most once. The cell is zero after it too.
    If,
    End,
    /// Moves the base pointer.
    Move(i32),
    /// Moves the base pointer by this stride until the cell is zero.
    Scan(i32),
    /// Grows the tape if the base pointer has passed the end that this stride leads to.
    Grow(i32),
    /// Strict only: fails if the cell is left of the first.
    CheckLeftEnd,
    /// Strict only: fails unless adding this step again and again would bring the cell to zero.
    CheckReachesZero(i32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Instruction {
    pub op: Op,
    /// The cell that it changes or tests.
    pub at: Cell,
    pub site: Offset,
}

impl Instruction {
    pub fn opens(&self) -> bool {
        matches!(self.op, Op::Loop | Op::If)
    }

    pub fn moves_base(&self) -> bool {
        matches!(self.op, Op::Move(_) | Op::Scan(_))
    }

    pub fn written_cell(&self) -> Option<Cell> {
        matches!(self.op, Op::Add(_) | Op::Set(_) | Op::Read).then_some(self.at)
    }

    /// The cells that it reads besides its own.
    pub fn operands(&self) -> impl Iterator<Item = Cell> + use<> {
        if let Op::Add(term) | Op::Set(term) = self.op {
            term.cells
        } else {
            Cells::None
        }
        .iter()
    }
}

/// For each `Loop`, `If` and `End`, the index of its partner.
pub(super) fn partners(instructions: &[Instruction]) -> Vec<u32> {
    syntax::partners(
        instructions
            .iter()
            .map(|instruction| (instruction.opens(), instruction.op == Op::End)),
    )
}

/// A program that is ready to run.
pub(super) struct Optimized {
    pub instructions: Vec<Instruction>,
    /// How many cells the tape needs beyond each end of the base pointer's range.
    pub margin: usize,
}

impl fmt::Display for Term {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}", self.factor)?;
        self.cells
            .iter()
            .try_for_each(|cell| write!(formatter, " * [{cell}]"))
    }
}

impl fmt::Display for Instruction {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let at = self.at;
        match self.op {
            Op::Add(term) => write!(formatter, "[{at}] += {term}"),
            Op::Set(term) => write!(formatter, "[{at}] = {term}"),
            Op::Read => write!(formatter, "read [{at}]"),
            Op::Write => write!(formatter, "write [{at}]"),
            Op::Loop => write!(formatter, "while [{at}]"),
            Op::If => write!(formatter, "if [{at}]"),
            Op::End => formatter.write_str("end"),
            Op::Move(by) => write!(formatter, "move {by}"),
            Op::Scan(stride) => write!(formatter, "scan [{at}] by {stride}"),
            Op::Grow(stride) => write!(
                formatter,
                "grow {}",
                if stride < 0 { "left" } else { "right" }
            ),
            Op::CheckLeftEnd => write!(formatter, "check that [{at}] exists"),
            Op::CheckReachesZero(step) => {
                write!(formatter, "check that [{at}] reaches 0 by {step}")
            }
        }
    }
}
