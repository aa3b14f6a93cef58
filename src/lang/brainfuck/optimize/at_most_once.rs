//! Turns a loop into an `If` when its body always leaves its cell zero, and `[[...]]` into `[...]`.

use super::{body, rewrite_loops};
use crate::lang::brainfuck::dialect::Dialect;
use crate::lang::brainfuck::ir::{Cell, Instruction, Op, Term, partners};

/// How far back from the end of a body to look.
const LOOK_BEHIND: usize = 32;

pub(super) fn find(instructions: &[Instruction], _: Dialect) -> Vec<Instruction> {
    rewrite_loops(&without_doubled_brackets(instructions), |output, start| {
        if ends_with_zero(body(output, start), output[start].at) {
            output[start].op = Op::If;
        }
    })
}

fn without_doubled_brackets(instructions: &[Instruction]) -> Vec<Instruction> {
    let partners = partners(instructions);
    let is_redundant = |index: usize| {
        let (open, end) = (
            index.min(partners[index] as usize),
            index.max(partners[index] as usize),
        );
        open < end
            && instructions[open + 1].opens()
            && instructions[open + 1].at == instructions[open].at
            && partners[open + 1] as usize == end - 1
    };
    (0..instructions.len())
        .filter(|&index| !is_redundant(index))
        .map(|index| instructions[index])
        .collect()
}

fn ends_with_zero(body: &[Instruction], mut cell: Cell) -> bool {
    for instruction in body.iter().rev().take(LOOK_BEHIND) {
        match instruction.op {
            Op::Move(by) => cell += by,
            Op::End | Op::Scan(_) => return instruction.at == cell,
            op if instruction.written_cell() == Some(cell) => return op == Op::Set(Term::ZERO),
            _ => {}
        }
    }
    false
}
