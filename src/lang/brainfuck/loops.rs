//! A program's loops as a tree, and the fuel that machine code burns in each.

use std::ops::Range;

use super::ir::{Instruction, Op};

/// A loop, by its place in the order of the opening brackets. An `If` is not
/// one.
pub(super) type LoopId = usize;

pub(super) struct Loop {
    /// Its instructions, with both brackets.
    pub range: Range<usize>,
    /// The fuel that a turn burns: one for each instruction outside its inner
    /// loops.
    pub turn_cost: i32,
    pub parent: Option<LoopId>,
}

impl Loop {
    /// Whether all that it does besides arithmetic is one move at the end. Like
    /// a scan, such a loop is over by the end of the tape, and so needs no
    /// checkpoint.
    pub fn only_strides(&self, instructions: &[Instruction]) -> bool {
        let [_, body @ .., last, _] = &instructions[self.range.clone()] else {
            return false;
        };
        let is_arithmetic = |step: &Instruction| matches!(step.op, Op::Add(_) | Op::Set(_));
        matches!(last.op, Op::Move(_)) && body.iter().all(is_arithmetic)
    }
}

pub(super) fn find_loops(instructions: &[Instruction]) -> Vec<Loop> {
    let mut loops: Vec<Loop> = Vec::new();
    let mut innermost: Option<LoopId> = None;
    let mut open_brackets = Vec::new();
    for (index, instruction) in instructions.iter().enumerate() {
        if let Some(id) = innermost {
            loops[id].turn_cost += 1;
        }
        if instruction.opens() {
            open_brackets.push(instruction.op);
        }
        if instruction.op == Op::Loop {
            loops.push(Loop {
                range: index..index,
                turn_cost: 0,
                parent: innermost,
            });
            innermost = Some(loops.len() - 1);
        } else if instruction.op == Op::End && open_brackets.pop() == Some(Op::Loop) {
            let closed = &mut loops[innermost.expect("brackets match")];
            closed.range.end = index + 1;
            innermost = closed.parent;
        }
    }
    loops
}
