//! Finds brackets that never jump back. A loop whose body always leaves its
//! counter zero becomes an `If`, and `[[...]]` becomes `[...]`.

use crate::lang::brainfuck::dialect::Dialect;
use crate::lang::brainfuck::ir::{Cell, Instruction, Op, Term, partners};

/// How far back from the end of a body to look, which keeps the pass linear.
const LOOK_BEHIND: usize = 32;

pub(super) fn find(mut instructions: Vec<Instruction>, _: Dialect) -> Vec<Instruction> {
    let partners = partners(&instructions);
    let mut is_redundant = vec![false; instructions.len()];
    for start in 0..instructions.len() {
        if !instructions[start].opens() {
            continue;
        }
        let end = partners[start] as usize;
        let counter = instructions[start].at;
        let first = instructions[start + 1];
        let body_is_one_loop = first.opens() && partners[start + 1] as usize == end - 1;
        if body_is_one_loop && first.at == counter {
            is_redundant[start] = true;
            is_redundant[end] = true;
        } else if leaves_zero(&instructions[start + 1..end], counter) {
            instructions[start].op = Op::If;
        }
    }
    let mut is_redundant = is_redundant.into_iter();
    instructions.retain(|_| is_redundant.next() == Some(false));
    instructions
}

/// Whether `cell` is sure to be zero after `body`.
fn leaves_zero(body: &[Instruction], mut cell: Cell) -> bool {
    for instruction in body.iter().rev().take(LOOK_BEHIND) {
        match instruction.op {
            // Before the move, the same cell had another offset.
            Op::Move(by) => cell += by,
            // A loop leaves its own counter zero, and may have changed any
            // other cell.
            Op::End | Op::Scan(_) => return instruction.at == cell,
            op if instruction.written_cell() == Some(cell) => return op == Op::Set(Term::ZERO),
            _ => {}
        }
    }
    false
}
