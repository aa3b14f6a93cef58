//! Inserts the `Grow` instructions that keep the tape long enough, and chooses the
//! width of the tape's margins.
//!
//! The base pointer stays within the tape's *range*, and beyond each end of the range
//! lies a *margin* of further cells. So using a near cell needs no bounds check. A far
//! cell, whose offset is beyond [`NEAR`], needs a check. So does a move of the base
//! pointer, with one exception.
//!
//! The exception is a loop that *stops by itself*, which is one that moves by a fixed
//! stride and never writes a cell that a later turn will test, as `[->>]` and every
//! scan do. At the latest, such a loop stops at one of the zeros in the margin. So a
//! single `Grow` after the loop is enough.

use super::editing::insert_all;
use super::{NEAR, bounds_checks};
use crate::lang::brainfuck::dialect::{Dialect, Side};
use crate::lang::brainfuck::ir::{Cell, Instruction, Op, Optimized, SPARE_CELLS};

/// A longer loop is not taken to stop by itself, which keeps the pass linear.
const LONGEST_LOOP: usize = 400;

pub(super) fn insert(instructions: Vec<Instruction>, dialect: Dialect) -> Optimized {
    let instructions = bounds_checks::grow_to_far_cells(instructions, dialect);
    let mut growths = Vec::new();
    let mut starts = Vec::new();
    // The stride of a loop that stops by itself, from its `Move` until its `End`.
    let mut postponed_stride = None;
    let mut longest_stride = 0;
    for (index, &instruction) in instructions.iter().enumerate() {
        let can_wait = || {
            let is_last = instructions.get(index + 1).map(|next| next.op) == Some(Op::End);
            let innermost = starts.last().filter(|_| is_last);
            innermost.is_some_and(|&start| stops_by_itself(&instructions[start..=index]))
        };
        // How far the base pointer has moved, if a `Grow` must follow this instruction.
        let distance = match instruction.op {
            Op::Loop | Op::If | Op::IfEqual(_) => {
                starts.push(index);
                None
            }
            Op::End => {
                starts.pop();
                postponed_stride.take()
            }
            Op::Move(stride) if can_wait() => {
                longest_stride = longest_stride.max(stride.abs());
                postponed_stride = Some(stride);
                None
            }
            Op::Move(by) => Some(by),
            Op::Scan(stride) => {
                longest_stride = longest_stride.max(stride.abs());
                Some(stride)
            }
            _ => None,
        };
        if let Some(side) = distance.map(Side::of)
            && dialect.grows(side)
        {
            let grow = Instruction {
                op: Op::Grow(side),
                at: 0,
                site: instruction.site,
            };
            growths.push((index + 1, grow));
        }
    }
    Optimized {
        margin: margin(reach(&instructions), longest_stride),
        instructions: insert_all(instructions, &growths),
    }
}

/// The program's *reach*: the largest offset that it uses without a bounds check.
fn reach(instructions: &[Instruction]) -> Cell {
    let mut reach = 0;
    for instruction in instructions {
        for cell in instruction.used_cells() {
            if cell.abs() <= NEAR {
                reach = reach.max(cell.abs());
            }
        }
    }
    reach
}

/// The width of a margin, which must hold all that a loop that stops by itself can
/// touch.
///
/// When such a loop starts, every cell that is not zero lies within one reach of the
/// range. So a turn can begin only with the base pointer within two reaches of the
/// range, and the cells that this turn uses lie within three. After one more stride,
/// the loop tests a zero and stops.
///
/// The result is a multiple of 8, as the runtime's `sm_tape_start` requires.
fn margin(reach: Cell, longest_stride: i32) -> usize {
    let furthest = (3 * reach + longest_stride) as usize;
    (furthest + SPARE_CELLS as usize).next_multiple_of(8)
}

/// Whether a loop, given without its `End`, stops by itself.
fn stops_by_itself(instructions: &[Instruction]) -> bool {
    let [header, body @ .., last] = instructions else {
        return false;
    };
    let Op::Move(stride) = last.op else {
        return false;
    };
    let is_tested_later = |cell: Cell| {
        let distance = cell - header.at;
        distance % stride == 0 && distance / stride > 0
    };
    // Growing to a far cell relies on a base pointer that is within the range.
    let is_near = |cell: Cell| cell.abs() <= NEAR;
    let is_harmless = |step: &Instruction| {
        !step.moves_base()
            && !step.written_cell().is_some_and(is_tested_later)
            && step.used_cells().all(is_near)
    };
    is_near(stride)
        && is_near(header.at)
        && body.len() <= LONGEST_LOOP
        && body.iter().all(is_harmless)
}
