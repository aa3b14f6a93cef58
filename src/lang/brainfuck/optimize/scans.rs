//! Finds the loops that only move, such as `[>>>]`.

use super::offsets::FURTHEST_OFFSET;
use super::{body, rewrite_loops};
use crate::lang::brainfuck::dialect::Dialect;
use crate::lang::brainfuck::ir::{Instruction, Op};

pub(super) fn find(instructions: &[Instruction], _: Dialect) -> Vec<Instruction> {
    rewrite_loops(instructions, |output, start| {
        if let &[
            Instruction {
                op: Op::Move(stride),
                ..
            },
        ] = body(output, start)
            && output[start].op == Op::Loop
            && stride.abs() <= FURTHEST_OFFSET
        {
            output[start].op = Op::Scan(stride);
            output.truncate(start + 1);
        }
    })
}
