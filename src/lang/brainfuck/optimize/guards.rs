//! Puts a guard before each use of a cell that may lie too far to one side.
//!
//! A *guard* is a `CheckEnd`, which fails there, or a `Grow`, which makes room.
//! Either way, once a cell has been guarded on the right, so has every cell to
//! its left, and the other way round. Following the outermost guarded cells
//! saves most guards.

use super::NEAR;
use crate::lang::brainfuck::dialect::Dialect;
use crate::lang::brainfuck::dialect::Side;
use crate::lang::brainfuck::ir::{Cell, Instruction, Op, tests_of};

/// Makes it an error to use a cell beyond an end of the tape, if it has ends.
/// This runs before the passes, while each instruction still stands for one
/// command.
pub(super) fn check_ends(instructions: Vec<Instruction>, dialect: Dialect) -> Vec<Instruction> {
    let Some(first) = dialect.end(Side::Left) else {
        return instructions;
    };
    // Until the base pointer moves, a cell's offset is its number.
    let whole_tape = Guarded {
        leftmost: Some(first),
        rightmost: dialect.end(Side::Right),
    };
    let guard = |_, side| dialect.end(side).map(|_| Op::CheckEnd(side));
    insert(&instructions, whole_tape, guard)
}

/// Grows the tape to each far cell before it is used, since the margins do not
/// reach it.
pub(super) fn grow_to_far_cells(
    instructions: Vec<Instruction>,
    dialect: Dialect,
) -> Vec<Instruction> {
    let is_far = |cell: Cell| cell.abs() > NEAR;
    if !instructions
        .iter()
        .any(|step| step.used_cells().any(is_far))
    {
        return instructions;
    }
    let guard = |cell, side| {
        let is_needed = is_far(cell) && side == Side::of(cell) && dialect.grows(side);
        is_needed.then_some(Op::Grow(side))
    };
    insert(&instructions, Guarded::default(), guard)
}

/// The outermost offsets that need no further guard on their side.
#[derive(Clone, Copy, Default)]
struct Guarded {
    leftmost: Option<i64>,
    rightmost: Option<i64>,
}

impl Guarded {
    /// Takes in `cell`, and returns whether it lay outside on that side.
    fn extend(&mut self, cell: Cell, side: Side) -> bool {
        let cell = Some(i64::from(cell));
        let (bound, is_outside) = match side {
            Side::Left => (self.leftmost, cell < self.leftmost),
            Side::Right => (self.rightmost, cell > self.rightmost),
        };
        if bound.is_some() && !is_outside {
            return false;
        }
        match side {
            Side::Left => self.leftmost = cell,
            Side::Right => self.rightmost = cell,
        }
        true
    }

    fn after_move(self, by: i32) -> Self {
        let shift = |bound: i64| bound - i64::from(by);
        Self {
            leftmost: self.leftmost.map(shift),
            rightmost: self.rightmost.map(shift),
        }
    }
}

/// `guard` says what, if anything, must guard a cell on a side.
fn insert(
    instructions: &[Instruction],
    at_start: Guarded,
    guard: impl Fn(Cell, Side) -> Option<Op>,
) -> Vec<Instruction> {
    let guards_of = |cell: Cell| {
        let sides = [Side::Left, Side::Right].into_iter();
        let guard = &guard;
        sides.filter_map(move |side| Some((side, guard(cell, side)?)))
    };
    let is_balanced = balanced_loops(instructions);
    let mut output = Vec::with_capacity(instructions.len());
    let mut guarded = at_start;
    // For each open loop, what is guarded at the start of every turn and after
    // the last.
    let mut at_brackets: Vec<Guarded> = Vec::new();
    for (index, &instruction) in instructions.iter().enumerate() {
        // Nothing may stand between the tests of an `IfEqual`, so it has all their guards.
        let users = match instruction.op {
            Op::IfEqual(_) => tests_of(&instructions[index..]),
            _ => &instructions[index..=index],
        };
        for at in users.iter().flat_map(Instruction::used_cells) {
            for (side, op) in guards_of(at) {
                if guarded.extend(at, side) {
                    let site = instruction.site;
                    output.push(Instruction { op, at, site });
                }
            }
        }
        output.push(instruction);

        match instruction.op {
            Op::Move(by) => guarded = guarded.after_move(by),
            Op::Scan(_) => guarded = Guarded::default(),
            Op::Loop | Op::If | Op::IfEqual(_) => {
                if !is_balanced[index] {
                    // All that the turns have in common is the counter, which
                    // each bracket has just guarded.
                    guarded = Guarded::default();
                    for (side, _) in guards_of(instruction.at) {
                        guarded.extend(instruction.at, side);
                    }
                }
                at_brackets.push(guarded);
            }
            Op::End => guarded = at_brackets.pop().expect("brackets match"),
            _ => {}
        }
    }
    output
}

/// For each instruction, whether it opens a balanced loop.
fn balanced_loops(instructions: &[Instruction]) -> Vec<bool> {
    let mut is_balanced = vec![false; instructions.len()];
    let mut starts = Vec::new();
    let mut last_move = None;
    for (index, instruction) in instructions.iter().enumerate() {
        if instruction.moves_base() {
            last_move = Some(index);
        } else if instruction.opens() {
            starts.push(index);
        } else if instruction.op == Op::End {
            let start = starts.pop().expect("brackets match");
            is_balanced[start] = last_move.is_none_or(|last_move| last_move < start);
        }
    }
    is_balanced
}
