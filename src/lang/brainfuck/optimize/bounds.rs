//! Makes the tape safe with few checks. Offsets need none, because the tape has margins as wide as they reach.
//! A move of the base pointer needs one; but a loop that walks the tape stops by itself in the zeros of the
//! margin, unless it writes the cells that it is going to test, so its check can wait until it has ended.

use super::offsets::FURTHEST_OFFSET;
use crate::lang::brainfuck::dialect::Dialect;
use crate::lang::brainfuck::ir::{Instruction, Op, Optimized, partners};

/// A scan may look this many cells past the one that it stops at.
const SCAN_OVERSHOOT: usize = 64;
const LONGEST_WALKING_BODY: usize = 400;

pub(super) fn insert_checks(instructions: &[Instruction], dialect: Dialect) -> Optimized {
    let partners = partners(instructions);
    let (mut output, mut postponed) = (Vec::with_capacity(instructions.len()), None);
    let (mut reach, mut longest_stride) = (0, 0);
    for (index, &instruction) in instructions.iter().enumerate() {
        output.push(instruction);
        reach = instruction
            .operands()
            .chain([instruction.at])
            .map(i32::unsigned_abs)
            .fold(reach, u32::max);
        let stride = match instruction.op {
            Op::Move(stride) if ends_walking_loop(instructions, &partners, index, stride) => {
                postponed = Some(stride);
                longest_stride = longest_stride.max(stride.unsigned_abs());
                None
            }
            Op::Move(stride) => Some(stride),
            Op::Scan(stride) => {
                longest_stride = longest_stride.max(stride.unsigned_abs());
                Some(stride)
            }
            Op::End => postponed.take(),
            _ => None,
        };
        // A strict tape has a left end instead, which is checked where cells are used.
        let stride = stride.filter(|&stride| stride > 0 || !dialect.is_strict);
        output.extend(stride.map(|stride| Instruction {
            op: Op::Grow(stride.signum()),
            ..instruction
        }));
    }
    // A cell that is not zero lies within one reach of the range, a base that tests it within two,
    // and what that base touches within three. One more stride finds the zero.
    let margin =
        (3 * reach as usize + longest_stride as usize + SCAN_OVERSHOOT).next_multiple_of(8);
    Optimized {
        instructions: output,
        margin,
    }
}

/// Whether the move at `index` is the only one in a loop that ends after it, and that never writes ahead of itself.
fn ends_walking_loop(
    instructions: &[Instruction],
    partners: &[u32],
    index: usize,
    stride: i32,
) -> bool {
    if instructions
        .get(index + 1)
        .is_none_or(|next| next.op != Op::End)
        || stride.abs() > FURTHEST_OFFSET
    {
        return false;
    }
    let start = partners[index + 1] as usize;
    let (tested, body) = (instructions[start].at, &instructions[start + 1..index]);
    let is_tested_later = |cell: i32| (cell - tested) % stride == 0 && (cell - tested) / stride > 0;
    let is_harmless = |step: &Instruction| {
        !step.moves_base() && !step.written_cell().is_some_and(is_tested_later)
    };
    body.len() <= LONGEST_WALKING_BODY && body.iter().all(is_harmless)
}
