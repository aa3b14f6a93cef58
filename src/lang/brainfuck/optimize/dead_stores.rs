//! Removes arithmetic whose result is overwritten before anything reads it.

use crate::lang::brainfuck::dialect::Dialect;
use crate::lang::brainfuck::ir::{Cell, Instruction, Op};

/// How many cells are followed at once, which keeps the pass linear.
const MOST_CELLS: usize = 32;

pub(super) fn remove(instructions: &[Instruction], _: Dialect) -> Vec<Instruction> {
    let mut overwritten: Vec<Cell> = Vec::new();
    let is_needed = |instruction: &&Instruction| {
        match instruction.op {
            Op::Add(_) | Op::Set(_) if overwritten.contains(&instruction.at) => return false,
            Op::Set(_) if overwritten.len() < MOST_CELLS => overwritten.push(instruction.at),
            Op::Add(_) | Op::Set(_) => {}
            // At the end of the input, `,` may leave the cell as it is.
            Op::Read | Op::Write => overwritten.retain(|&cell| cell != instruction.at),
            _ => overwritten.clear(),
        }
        overwritten.retain(|&cell| instruction.operands().all(|operand| operand != cell));
        true
    };
    let mut output: Vec<Instruction> = instructions
        .iter()
        .rev()
        .filter(is_needed)
        .copied()
        .collect();
    output.reverse();
    output
}
