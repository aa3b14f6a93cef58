//! Finds the loops that never take a second turn.
//!
//! A loop whose body always leaves its counter zero becomes an `If`. A loop whose whole
//! body is another loop on the same cell, as in `[[.]]`, loses its brackets. Otherwise
//! each pair would stay as an `If`, and LLVM would be slow to compile thousands of them.

use super::editing::remove_marked;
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
    remove_marked(instructions, is_redundant)
}

/// Whether `cell` is sure to be zero after `body`.
fn leaves_zero(body: &[Instruction], mut cell: Cell) -> bool {
    // How many inner loops and `If`s enclose the instruction.
    let mut depth = 0;
    for instruction in body.iter().rev().take(LOOK_BEHIND) {
        let is_sure_to_run = depth == 0;
        match instruction.op {
            // Before the move, the same cell had another offset.
            Op::Move(by) if is_sure_to_run => cell += by,
            // A loop leaves its own counter zero.
            Op::End | Op::Scan(_) if is_sure_to_run && instruction.at == cell => return true,
            Op::Move(_) | Op::Scan(_) => return false,
            Op::End => depth += 1,
            Op::Loop | Op::If => depth -= 1,
            op if instruction.written_cell() == Some(cell) => {
                return is_sure_to_run && op == Op::Set(Term::ZERO);
            }
            _ => {}
        }
    }
    false
}
