//! The tape of the interpreters and of the quick tier, our own compiler to x86-64. It
//! can grow both ways. The tape of LLVM's code, in `runtime-c/brainfuck.c`, has the
//! same layout, so that a program reaches the memory limit at the same command on
//! either tape.
//!
//! ```text
//! | margin | range: where the base pointer may be | margin |
//! ```
//!
//! Instructions name cells by their offsets from the *base pointer*. `margin` is greater
//! than the largest offset that is used without a bounds check.

use std::ops::{Index, IndexMut};

use super::dialect::Side;
use super::ir::Cell;
use crate::machine::{Budget, Exhausted, Host, Stop};
use crate::source::Offset;

pub(super) struct Tape<C> {
    pub cells: Vec<C>,
    /// The width of the left margin, in cells. The right margin has one cell fewer.
    pub margin: usize,
    /// The base pointer, as an index into `cells`.
    pub base: isize,
}

impl<C: Copy + Default> Tape<C> {
    /// A tape of zeros, with the base pointer at the left end of its range.
    pub fn new(margin: usize) -> Result<Self, Exhausted> {
        Ok(Self {
            cells: Budget::first_block(2 * margin)?,
            margin,
            base: margin as isize,
        })
    }

    /// The index of the outermost cell of the range on that side.
    pub fn bound(&self, side: Side) -> isize {
        match side {
            Side::Left => self.margin as isize,
            Side::Right => (self.cells.len() - self.margin) as isize,
        }
    }

    /// A cell's number as the program sees it, where the cell that it starts on is 0. This is
    /// valid only in a dialect whose tape never grows to the left, since that cell then stays
    /// at the left end of the range.
    pub fn number_of(&self, cell: Cell) -> i64 {
        (self.base + cell as isize - self.bound(Side::Left)) as i64
    }

    /// Grows the tape if `cell` lies beyond its range on that side.
    pub fn grow_to(
        &mut self,
        cell: Cell,
        side: Side,
        site: Offset,
        host: &Host,
    ) -> Result<(), Stop> {
        let index = self.base + cell as isize;
        let excess = match side {
            Side::Left => self.bound(side) - index,
            Side::Right => index - self.bound(side),
        };
        if excess <= 0 {
            return Ok(());
        }
        let old_length = self.cells.len();
        let added = host
            .memory
            .grow(&mut self.cells, excess as usize)
            .map_err(|exhausted| host.fault(site, exhausted))?;
        if side == Side::Left {
            // The new cells were added on the right, so the old ones move over.
            self.cells.copy_within(..old_length, added);
            self.cells[..added.min(old_length)].fill(C::default());
            self.base += added as isize;
        }
        Ok(())
    }
}

/// A tape's cells and a copy of its base pointer, which the interpreter's handlers
/// pass to each other in registers.
pub(super) struct View<'a, C> {
    pub cells: &'a mut [C],
    pub base: isize,
}

impl<C> View<'_, C> {
    #[inline(always)]
    pub fn cell(&mut self, at: Cell) -> &mut C {
        &mut self.cells[(self.base + at as isize) as usize]
    }
}

impl<C> Index<Cell> for Tape<C> {
    type Output = C;

    fn index(&self, cell: Cell) -> &C {
        &self.cells[(self.base + cell as isize) as usize]
    }
}

impl<C> IndexMut<Cell> for Tape<C> {
    fn index_mut(&mut self, cell: Cell) -> &mut C {
        &mut self.cells[(self.base + cell as isize) as usize]
    }
}
