//! Makes the tape safe with few checks, by adding `Grow` instructions and
//! choosing the width of the tape's margins.
//!
//! The base pointer stays within the tape's *range*, and beyond each end of the
//! range lies a *margin* of further cells. So a near cell needs no check. A far
//! cell needs one, and so does a move of the base pointer, with one exception.
//!
//! A loop *stops by itself* if it moves by a fixed stride and never writes a cell
//! that it is going to test, as `[->>]` and every scan do. It ends in the zeros of the
//! margin at the latest, so its check can wait until then.

use super::editing::insert_all;
use super::{NEAR, guards};
use crate::lang::brainfuck::dialect::Dialect;
use crate::lang::brainfuck::dialect::Side;
use crate::lang::brainfuck::ir::{Cell, Instruction, Op, Optimized, SPARE_CELLS};

/// A longer loop is not taken to stop by itself, which keeps the pass linear.
const LONGEST_LOOP: usize = 400;

pub(super) fn insert_growth(instructions: Vec<Instruction>, dialect: Dialect) -> Optimized {
    let instructions = guards::grow_to_far_cells(instructions, dialect);
    let mut growths = Vec::new();
    let mut starts = Vec::new();
    let mut postponed_stride = None;
    let mut longest_stride = 0;
    for (index, &instruction) in instructions.iter().enumerate() {
        let can_wait = || {
            let is_last = instructions.get(index + 1).map(|next| next.op) == Some(Op::End);
            is_last && stops_by_itself(&instructions[starts[starts.len() - 1]..=index])
        };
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

/// The largest offset that is used without a check.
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

/// How far beyond the range a loop that stops by itself can get. A cell that is not
/// zero lies within one reach of the range. A base pointer that tests it lies within
/// two, and what that turn uses within three. One more stride then finds a zero.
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
