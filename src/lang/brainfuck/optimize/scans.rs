//! Finds the loops that only move, such as `[>>>]`.

use super::NEAR;
use super::editing::replace_loops;
use crate::lang::brainfuck::dialect::Dialect;
use crate::lang::brainfuck::ir::{Instruction, Op};

pub(super) fn find(instructions: Vec<Instruction>, _: Dialect) -> Vec<Instruction> {
    replace_loops(instructions, |header, body| {
        let (first, checks) = body.split_first()?;
        let Op::Move(stride) = first.op else {
            return None;
        };
        // A scan ends in the tape's margin at the latest, and a far stride
        // would skip it.
        if stride.abs() > NEAR || !checks.iter().all(Instruction::checks_end) {
            return None;
        }
        // Every cell beyond an end of the tape is zero, so the scan stops at
        // the first one, and it is enough to check where it has stopped.
        Some([&[header.with_op(Op::Scan(stride))], checks].concat())
    })
}
