//! Inserts a bounds check before each use of a cell that may lie outside the tape.
//!
//! A *bounds check* compares one cell with one side of the tape. It is either a
//! `CheckEnd`, which fails if the cell lies beyond that side, or a `Grow`, which then
//! lengthens the tape.
//!
//! Once `[5]` has passed a check on the right, `[3]` needs none on the right, and the
//! same holds on the left. So the pass remembers the outermost checked offset on each
//! side, and checks only the cells beyond those two.

use super::NEAR;
use crate::lang::brainfuck::dialect::{Dialect, Side};
use crate::lang::brainfuck::ir::{Cell, Instruction, Op, tests_of};

/// Makes it an error to use a cell beyond an end of the tape, if the tape has ends.
/// This runs before the other passes, while the instructions are still in the order of
/// the source, so that the error is reported at the right command.
pub(super) fn check_ends(instructions: Vec<Instruction>, dialect: Dialect) -> Vec<Instruction> {
    let Some(first) = dialect.end(Side::Left) else {
        return instructions;
    };
    // Until the base pointer moves, a cell's offset is its number.
    let whole_tape = Checked {
        leftmost: Some(first),
        rightmost: dialect.end(Side::Right),
    };
    let check_for = |_, side| dialect.end(side).map(|_| Op::CheckEnd(side));
    insert(&instructions, whole_tape, check_for)
}

/// Grows the tape to each far cell before it is used, since the margins do not
/// reach it.
pub(super) fn grow_to_far_cells(
    instructions: Vec<Instruction>,
    dialect: Dialect,
) -> Vec<Instruction> {
    let is_far = |cell: Cell| cell.abs() > NEAR;
    let uses_far_cell = |instruction: &Instruction| instruction.used_cells().any(is_far);
    if !instructions.iter().any(uses_far_cell) {
        return instructions;
    }
    let check_for = |cell, side| {
        let is_needed = is_far(cell) && side == Side::of(cell) && dialect.grows(side);
        is_needed.then_some(Op::Grow(side))
    };
    insert(&instructions, Checked::default(), check_for)
}

/// The outermost offset on each side that is known to be inside the tape.
#[derive(Clone, Copy, Default)]
struct Checked {
    leftmost: Option<i64>,
    rightmost: Option<i64>,
}

impl Checked {
    /// Records that `cell` is checked on that side. Returns whether it needs a check of
    /// its own, because no earlier check covers it.
    fn extend(&mut self, cell: Cell, side: Side) -> bool {
        let cell = i64::from(cell);
        let outermost = match side {
            Side::Left => &mut self.leftmost,
            Side::Right => &mut self.rightmost,
        };
        let needs_check = outermost.is_none_or(|outermost| side.is_beyond(cell, outermost));
        if needs_check {
            *outermost = Some(cell);
        }
        needs_check
    }

    fn after_move(self, by: i32) -> Self {
        let shift = |bound: i64| bound - i64::from(by);
        Self {
            leftmost: self.leftmost.map(shift),
            rightmost: self.rightmost.map(shift),
        }
    }
}

/// Inserts the checks that no earlier one covers. `check_for` gives the operation that
/// checks a cell on a side, or `None` if that cell needs no check there.
fn insert(
    instructions: &[Instruction],
    at_start: Checked,
    check_for: impl Fn(Cell, Side) -> Option<Op>,
) -> Vec<Instruction> {
    let checks_of = |cell: Cell| {
        let sides = [Side::Left, Side::Right].into_iter();
        let check_for = &check_for;
        sides.filter_map(move |side| Some((side, check_for(cell, side)?)))
    };
    let is_balanced = balanced_loops(instructions);
    let mut output = Vec::with_capacity(instructions.len());
    let mut checked = at_start;
    // For each open loop, what is checked at the start of every turn and after
    // the last.
    let mut at_brackets: Vec<Checked> = Vec::new();
    for (index, &instruction) in instructions.iter().enumerate() {
        // Nothing may stand between an `IfEqual` and its `AndEqual`s, so the checks for
        // all of their cells go before the `IfEqual`.
        let users = match instruction.op {
            Op::IfEqual(_) => tests_of(&instructions[index..]),
            _ => &instructions[index..=index],
        };
        for at in users.iter().flat_map(Instruction::used_cells) {
            for (side, op) in checks_of(at) {
                if checked.extend(at, side) {
                    let site = instruction.site;
                    output.push(Instruction { op, at, site });
                }
            }
        }
        output.push(instruction);

        match instruction.op {
            Op::Move(by) => checked = checked.after_move(by),
            Op::Scan(_) => checked = Checked::default(),
            Op::Loop | Op::If | Op::IfEqual(_) => {
                if !is_balanced[index] {
                    // An offset names a different cell in each turn. Only the counter
                    // is known to be inside the tape, since it is checked before both
                    // brackets.
                    checked = Checked::default();
                    for (side, _) in checks_of(instruction.at) {
                        checked.extend(instruction.at, side);
                    }
                }
                at_brackets.push(checked);
            }
            Op::End => checked = at_brackets.pop().expect("brackets match"),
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
