//! Replaces each loop that only moves, such as `[>>>]`, by a `Scan`.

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
        // A scan has no bounds check, and relies on stopping at a zero in the tape's
        // margin. The margins cover no stride longer than `NEAR`.
        if stride.abs() > NEAR || !checks.iter().all(Instruction::checks_end) {
            return None;
        }
        // Every cell beyond an end of the tape is zero, so the scan stops at the first
        // such cell. The loop's bounds checks can therefore move to after the scan.
        Some([&[header.with_op(Op::Scan(stride))], checks].concat())
    })
}
