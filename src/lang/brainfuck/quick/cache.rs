//! Remembers which cells have a copy in a register, so that they need not be
//! loaded.
//!
//! Every change is stored to the tape at once, so the tape is always right and
//! a copy can be forgotten at any time. Only the low bits of a register, as
//! many as a cell has, mean anything.

use super::x86::Register::{self, R8, R9, R10, R11, R15, Rdi, Rsi};
use crate::lang::brainfuck::ir::Cell;

pub(super) const REGISTERS: [Register; 7] = [Rsi, Rdi, R8, R9, R10, R11, R15];

#[derive(Clone, Copy, Default)]
pub(super) struct Cache {
    /// The cell that each of [`REGISTERS`] holds.
    cells: [Option<Cell>; REGISTERS.len()],
    /// The registers are given out in turn, and this one is next.
    next: usize,
}

impl Cache {
    pub fn find(&self, cell: Cell) -> Option<Register> {
        let index = self.cells.iter().position(|&held| held == Some(cell))?;
        Some(REGISTERS[index])
    }

    /// A register for the value that `cell` is about to have. It is not `busy`.
    pub fn assign(&mut self, cell: Cell, busy: Option<Register>) -> Register {
        self.forget(cell);
        if Some(REGISTERS[self.next]) == busy {
            self.advance();
        }
        self.cells[self.next] = Some(cell);
        let register = REGISTERS[self.next];
        self.advance();
        register
    }

    fn advance(&mut self) {
        self.next = (self.next + 1) % REGISTERS.len();
    }

    pub fn forget(&mut self, cell: Cell) {
        for held in &mut self.cells {
            held.take_if(|held| *held == cell);
        }
    }

    pub fn clear(&mut self) {
        *self = Self::default();
    }

    pub fn move_base(&mut self, by: i32) {
        for cell in self.cells.iter_mut().flatten() {
            *cell -= by;
        }
    }

    /// Where two paths meet, keeps what holds on both.
    pub fn join(&mut self, other: &Self) {
        for (held, held_there) in self.cells.iter_mut().zip(other.cells) {
            if *held != held_there {
                *held = None;
            }
        }
    }
}
