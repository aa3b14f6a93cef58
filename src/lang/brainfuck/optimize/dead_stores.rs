//! Dead-store elimination. It removes arithmetic whose result is overwritten before
//! anything reads it, such as the addition in `[0] += 1; [0] = 0`.
//!
//! The pass goes backwards, so that it meets the overwriting instruction first.

use crate::lang::brainfuck::dialect::Dialect;
use crate::lang::brainfuck::ir::{Cell, Instruction, Op};

/// At most this many dead cells are tracked at once, which keeps the pass linear.
const MOST_CELLS: usize = 32;

pub(super) fn remove(mut instructions: Vec<Instruction>, _: Dialect) -> Vec<Instruction> {
    let mut dead = DeadCells::default();
    instructions.reverse();
    instructions.retain(|instruction| dead.step_back_over(instruction));
    instructions.reverse();
    instructions
}

/// The cells that will be overwritten before they are read.
#[derive(Default)]
struct DeadCells(Vec<Cell>);

impl DeadCells {
    /// Updates the set to what holds before `instruction`. Returns whether the
    /// instruction must be kept.
    fn step_back_over(&mut self, instruction: &Instruction) -> bool {
        let at = instruction.at;
        match instruction.op {
            Op::Add(_) | Op::Set(_) if self.0.contains(&at) => return false,
            Op::Set(_) if self.0.len() < MOST_CELLS => self.0.push(at),
            Op::Add(_) | Op::Set(_) | Op::CheckEnd(_) => {}
            // `,` does not count as overwriting its cell, because at the end of the
            // input it may leave the old value there.
            Op::Read | Op::Write => self.mark_live(at),
            // The pass does not look across a bracket or a move.
            _ => self.0.clear(),
        }
        for operand in instruction.operands() {
            self.mark_live(operand);
        }
        true
    }

    fn mark_live(&mut self, cell: Cell) {
        self.0.retain(|&other| other != cell);
    }
}
