//! The intermediate representation (IR) that the optimiser works on and the
//! engines run.
//!
//! A program is a flat list of instructions. Each body lies between two *brackets*: a
//! `Loop`, an `If` or an `IfEqual`, and its `End`. There is no tree, so no depth of
//! nesting can overflow the compiler's stack.
//!
//! Brainfuck's pointer is split in two: a *base pointer* that seldom moves, and a
//! constant offset from it in each instruction. `[1]` is the cell at offset 1. The
//! [optimiser](super::optimize) defines the other terms, such as *counter* and *scan*.

use std::fmt;

use super::dialect::Side;
use super::syntax::{self, Bracket};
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
        let (cells, count) = match self {
            Self::None => ([0, 0], 0),
            Self::One(only) => ([only, 0], 1),
            Self::Two(first, second) => ([first, second], 2),
        };
        cells.into_iter().take(count)
    }

    /// The product with one more cell, or `None` if that would make three.
    pub fn times(self, cell: Cell) -> Option<Self> {
        match self {
            Self::None => Some(Self::One(cell)),
            // The order is fixed, so that equal products compare equal.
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

    pub const fn multiple(factor: i64, cell: Cell) -> Self {
        Self {
            factor,
            cells: Cells::One(cell),
        }
    }

    pub fn as_constant(self) -> Option<i64> {
        (self.cells == Cells::None).then_some(self.factor)
    }
}

/// What an instruction does. "The cell" is the one at [`Instruction::at`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Op {
    Add(Term),
    Set(Term),
    /// Adds `factor * min([of], cap)` to the cell, with `[of]` read as unsigned.
    AddCapped {
        factor: i64,
        of: Cell,
        cap: u8,
    },
    Read,
    Write,
    /// Repeats up to its `End` while the cell is not zero.
    Loop,
    /// A loop that is known to run at most once. As after any loop, the cell is zero
    /// after its `End`.
    If,
    /// Runs once up to its `End` if the cell holds this value.
    IfEqual(i64),
    /// A further condition of the `IfEqual` that it follows.
    AndEqual(i64),
    End,
    /// Moves the base pointer.
    Move(i32),
    /// Moves the base pointer by this stride until the cell is zero.
    Scan(i32),
    /// Grows the tape if the cell lies beyond the tape's [range](super::tape) on this
    /// side.
    Grow(Side),
    /// Fails if the cell lies beyond this end of a tape that has one.
    CheckEnd(Side),
    /// Fails with an overflow unless repeatedly adding this step, which is 1 or -1,
    /// would bring a strict cell to zero.
    CheckReachesZero(i32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Instruction {
    pub op: Op,
    /// The cell that the instruction changes or tests.
    pub at: Cell,
    /// The command that an error here is blamed on.
    pub site: Offset,
}

impl Instruction {
    /// Another operation on the same cell, from the same command.
    pub fn with_op(self, op: Op) -> Self {
        Self { op, ..self }
    }

    /// Whether this is an opening bracket.
    pub fn opens(&self) -> bool {
        matches!(self.op, Op::Loop | Op::If | Op::IfEqual(_))
    }

    pub fn moves_base(&self) -> bool {
        matches!(self.op, Op::Move(_) | Op::Scan(_))
    }

    pub fn checks_end(&self) -> bool {
        matches!(self.op, Op::CheckEnd(_))
    }

    pub fn calculates(&self) -> bool {
        matches!(self.op, Op::Add(_) | Op::Set(_) | Op::AddCapped { .. })
    }

    pub fn added_constant(&self) -> Option<i64> {
        match self.op {
            Op::Add(term) => term.as_constant(),
            _ => None,
        }
    }

    pub fn written_cell(&self) -> Option<Cell> {
        (self.calculates() || self.op == Op::Read).then_some(self.at)
    }

    /// What an `IfEqual` or an `AndEqual` compares its cell with.
    pub fn expected_value(&self) -> i64 {
        match self.op {
            Op::IfEqual(value) | Op::AndEqual(value) => value,
            _ => unreachable!("only `IfEqual` and `AndEqual` compare"),
        }
    }

    /// The cells that are read to calculate what is added or assigned.
    pub fn operands(&self) -> impl Iterator<Item = Cell> + use<> {
        match self.op {
            Op::Add(term) | Op::Set(term) => term.cells.iter(),
            Op::AddCapped { of, .. } => Cells::One(of).iter(),
            _ => Cells::None.iter(),
        }
    }

    /// Every cell that the instruction reads or writes.
    pub fn used_cells(&self) -> impl Iterator<Item = Cell> + use<> {
        let uses_own = !matches!(self.op, Op::Move(_) | Op::Grow(_) | Op::CheckEnd(_));
        self.operands().chain(uses_own.then_some(self.at))
    }

    fn bracket(&self) -> Option<Bracket> {
        match self.op {
            Op::Loop | Op::If | Op::IfEqual(_) => Some(Bracket::Opening),
            Op::End => Some(Bracket::Closing),
            _ => None,
        }
    }
}

/// For each bracket, the index of the bracket that matches it. Any other instruction
/// gets its own index.
pub(super) fn partners(instructions: &[Instruction]) -> Vec<u32> {
    syntax::partners(instructions.iter().map(Instruction::bracket))
}

/// The `IfEqual` that `code` starts with, and each `AndEqual` after it.
pub(super) fn tests_of(code: &[Instruction]) -> &[Instruction] {
    let is_test = |next: &&Instruction| matches!(next.op, Op::AndEqual(_));
    &code[..1 + code[1..].iter().take_while(is_test).count()]
}

/// Whether the loop or scan at this index is sure to take a first turn, so that its
/// first test can be left out. That is so if its cell has just been set to a constant
/// other than zero, or has just been tested by an enclosing bracket.
#[cfg(feature = "native")]
pub(super) fn is_entered(instructions: &[Instruction], start: usize) -> bool {
    // The search is cut off to keep compilation linear.
    const LOOK_BEHIND: usize = 8;
    let counter = instructions[start].at;
    for earlier in instructions[..start].iter().rev().take(LOOK_BEHIND) {
        let is_on_counter = earlier.at == counter;
        match earlier.op {
            Op::Loop | Op::If => return is_on_counter,
            Op::Set(term) if is_on_counter => return term.as_constant().is_some_and(|n| n != 0),
            _ if earlier.calculates() && !is_on_counter => {}
            _ => return false,
        }
    }
    false
}

/// The tape has at least this many cells beyond any that an instruction uses. Vectors
/// and early loads into registers may read those cells.
pub(super) const SPARE_CELLS: u32 = 64;

/// The optimiser's result: instructions that are safe to run on a tape with
/// this margin.
pub(super) struct Optimized {
    pub instructions: Vec<Instruction>,
    /// How many cells the tape needs beyond each end of its range.
    pub margin: usize,
}

impl fmt::Display for Term {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}", self.factor)?;
        for cell in self.cells.iter() {
            write!(formatter, " * [{cell}]")?;
        }
        Ok(())
    }
}

impl fmt::Display for Instruction {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let at = self.at;
        match self.op {
            Op::Add(term) => write!(formatter, "[{at}] += {term}"),
            Op::Set(term) => write!(formatter, "[{at}] = {term}"),
            Op::AddCapped { factor, of, cap } => {
                write!(formatter, "[{at}] += {factor} * min([{of}], {cap})")
            }
            Op::Read => write!(formatter, "read [{at}]"),
            Op::Write => write!(formatter, "write [{at}]"),
            Op::Loop => write!(formatter, "while [{at}]"),
            Op::If => write!(formatter, "if [{at}]"),
            Op::IfEqual(value) => write!(formatter, "if [{at}] == {value}"),
            Op::AndEqual(value) => write!(formatter, "and [{at}] == {value}"),
            Op::End => formatter.write_str("end"),
            Op::Move(by) => write!(formatter, "move {by}"),
            Op::Scan(stride) => write!(formatter, "scan [{at}] by {stride}"),
            Op::Grow(side) if at == 0 => write!(formatter, "grow {side}"),
            Op::Grow(side) => write!(formatter, "grow {side} to [{at}]"),
            Op::CheckEnd(side) => write!(formatter, "check [{at}] against the {side} end"),
            Op::CheckReachesZero(step) => {
                write!(formatter, "check that [{at}] reaches 0 by {step}")
            }
        }
    }
}
