//! Removes arithmetic whose result is overwritten before anything reads it. The
//! pass goes backwards, so that it meets the overwriting instruction first.

use crate::lang::brainfuck::dialect::Dialect;
use crate::lang::brainfuck::ir::{Cell, Instruction, Op};

/// How many cells are followed at once, which keeps the pass linear.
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
    /// Goes to the point before `instruction`, and returns whether that is
    /// needed.
    fn step_back_over(&mut self, instruction: &Instruction) -> bool {
        let at = instruction.at;
        match instruction.op {
            Op::Add(_) | Op::Set(_) if self.0.contains(&at) => return false,
            Op::Set(_) if self.0.len() < MOST_CELLS => self.0.push(at),
            Op::Add(_) | Op::Set(_) | Op::CheckEnd(_) => {}
            // At the end of the input, `,` may leave the cell as it is.
            Op::Read | Op::Write => self.revive(at),
            // Nothing is followed across a bracket or a move.
            _ => self.0.clear(),
        }
        for operand in instruction.operands() {
            self.revive(operand);
        }
        true
    }

    fn revive(&mut self, cell: Cell) {
        self.0.retain(|&other| other != cell);
    }
}
