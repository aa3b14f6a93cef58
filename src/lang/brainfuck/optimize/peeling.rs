//! Peels the first turn off a [`Walk`], so that each later turn can use the constants
//! that the turn before it stored.
//!
//! The walk below shifts an array. Each turn adds a cell to the cell that the previous
//! turn has cleared, so the addition could be a plain copy. That is true of every turn
//! but the first. So the first turn is *peeled*: a copy of it goes before the loop.
//!
//! In the loop, each copy now overwrites the cell that the previous turn cleared, so
//! only the last turn's clearing matters. That store is *sunk*: it moves to after the
//! loop.
//!
//! ```text
//! while [0]                 if [0]
//!   [10] += 1 * [1]           [10] += 1 * [1]
//!   [1] = 0                   move -9
//!   move -9           =>      while [0]
//!                               [10] = 1 * [1]
//!                               move -9
//!                             [10] = 0
//! ```
//!
//! This pass runs after `growth`, which would otherwise put a needless `Grow` after the
//! peeled turn's move. The loop as a whole still stops in the tape's margin.

use super::editing::{insert_all, only_if};
use super::known_values::simplify_later_turn;
use crate::lang::brainfuck::dialect::Dialect;
use crate::lang::brainfuck::ir::{Cell, Instruction, Op};
use crate::lang::brainfuck::walk::Walk;

pub(super) fn peel(mut instructions: Vec<Instruction>, dialect: Dialect) -> Vec<Instruction> {
    let mut insertions = Vec::new();
    let mut index = 0;
    while index < instructions.len() {
        let Some(walk) = Walk::at(&instructions, index) else {
            index += 1;
            continue;
        };
        let (start, next) = (walk.start, walk.next);
        if let Some(code) = peeled(walk, &instructions[start..next], dialect) {
            // The new code is longer than the walk. Overwrite the walk with its
            // beginning, and insert the rest.
            let (fitting, rest) = code.split_at(next - start);
            instructions[start..next].copy_from_slice(fitting);
            insertions.extend(rest.iter().map(|&instruction| (next, instruction)));
        }
        index = next;
    }
    insert_all(instructions, &insertions)
}

/// The walk with its first turn peeled, or `None` if that would not simplify the later
/// turns. `whole` is the walk's instructions, from its header to its `End`.
fn peeled(walk: Walk, whole: &[Instruction], dialect: Dialect) -> Option<Vec<Instruction>> {
    if walk.glide.is_some() {
        return None;
    }
    let &[header, .., step, end] = whole else {
        return None;
    };
    let mut first_turn = walk.body.to_vec();
    let mut later_turn = simplify_later_turn(walk.body, walk.stride, dialect);

    let mut sunk = Vec::new();
    for store in walk.body {
        // This is the stored cell's offset once the turn has moved on. A store can be
        // sunk if every turn stores the same constant, and the next turn neither tests
        // that cell nor reads it before overwriting it.
        let afterwards = store.at - walk.stride;
        if afterwards != walk.counter
            && overwrites(&later_turn, afterwards)
            && let Some(in_first) = final_constant(&first_turn, store.at)
            && let Some(in_later) = final_constant(&later_turn, store.at)
            && first_turn[in_first].op == later_turn[in_later].op
        {
            later_turn.remove(in_later);
            sunk.push(Instruction {
                at: afterwards,
                ..first_turn.remove(in_first)
            });
        }
    }

    if later_turn == walk.body {
        return None;
    }
    let later_turns = [&[step, header], &later_turn[..], &[step, end]].concat();
    let body = [first_turn, later_turns, sunk].concat();
    Some(only_if(header, body))
}

fn uses(instruction: &Instruction, cell: Cell) -> bool {
    instruction.used_cells().any(|used| used == cell)
}

/// The index of the turn's last use of the cell, if that sets it to a constant.
fn final_constant(turn: &[Instruction], cell: Cell) -> Option<usize> {
    let index = turn
        .iter()
        .rposition(|instruction| uses(instruction, cell))?;
    matches!(turn[index].op, Op::Set(term) if term.as_constant().is_some()).then_some(index)
}

/// Whether the turn sets the cell before it reads it.
fn overwrites(turn: &[Instruction], cell: Cell) -> bool {
    let first_use = turn.iter().find(|instruction| uses(instruction, cell));
    first_use.is_some_and(|first| {
        matches!(first.op, Op::Set(_)) && first.operands().all(|operand| operand != cell)
    })
}
