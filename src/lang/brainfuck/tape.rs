//! The interpreters' tape, which grows both ways. It has the same layout as the
//! one in `runtime-c/brainfuck.c`, so that both reach the memory limit at the
//! same command.
//!
//! ```text
//! | margin | range: where the base pointer may be | margin |
//! ```
//!
//! A margin is as wide as any unchecked offset reaches, so using a cell needs
//! no test.

use std::ops::{Index, IndexMut};

use super::dialect::Side;
use super::ir::Cell;
use crate::machine::{Budget, Exhausted, Host, Stop};
use crate::source::Offset;

pub(super) struct Tape<C> {
    pub cells: Vec<C>,
    /// The width of each margin, in cells.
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

    /// The number of a cell, counting from the first. It holds only for a tape
    /// with a left end, whose range always starts at that cell.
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
