//! Helpers with which passes edit a list of instructions. They work in place, because
//! for a long program, allocating a new list takes longer than most passes do.

use crate::lang::brainfuck::ir::{Instruction, Op};

/// Calls `rewrite` with the header and the body of each loop, inner loops first. If
/// `rewrite` returns some code, that code replaces the whole loop, including its `End`.
pub(super) fn replace_loops(
    mut instructions: Vec<Instruction>,
    mut rewrite: impl FnMut(Instruction, &[Instruction]) -> Option<Vec<Instruction>>,
) -> Vec<Instruction> {
    // The result so far is `instructions[..written]`, and the input that is still to be
    // read is `instructions[read..]`.
    let (mut written, mut read) = (0, 0);
    let mut starts = Vec::new();
    while let Some(&instruction) = instructions.get(read) {
        read += 1;
        if instruction.opens() {
            starts.push(written);
        } else if instruction.op == Op::End {
            let start = starts.pop().expect("brackets match");
            let header = instructions[start];
            if header.op == Op::Loop
                && let Some(replacement) = rewrite(header, &instructions[start + 1..written])
            {
                written = start + replacement.len();
                if written > read {
                    // The replacement would overwrite unread input, so shift that input
                    // towards the end of the list. Shifting it further than is needed
                    // makes this rare, which keeps the pass linear.
                    let gap = written - read + instructions.len() / 8;
                    instructions.splice(read..read, std::iter::repeat_n(header, gap));
                    read += gap;
                }
                instructions[start..written].copy_from_slice(&replacement);
                continue;
            }
        }
        instructions[written] = instruction;
        written += 1;
    }
    instructions.truncate(written);
    instructions
}

/// Inserts each new instruction before the old instruction that has the given index.
/// The indices must be in ascending order.
pub(super) fn insert_all(
    mut instructions: Vec<Instruction>,
    insertions: &[(usize, Instruction)],
) -> Vec<Instruction> {
    let mut end = instructions.len();
    instructions.reserve_exact(insertions.len());
    // These copies only lengthen the list. The loop overwrites them, from the back.
    instructions.extend(insertions.iter().map(|&(_, filler)| filler));
    for (earlier, &(index, instruction)) in insertions.iter().enumerate().rev() {
        instructions.copy_within(index..end, index + earlier + 1);
        instructions[index + earlier] = instruction;
        end = index;
    }
    instructions
}

pub(super) fn remove_marked(
    mut instructions: Vec<Instruction>,
    is_removed: Vec<bool>,
) -> Vec<Instruction> {
    let mut is_removed = is_removed.into_iter();
    instructions.retain(|_| is_removed.next() == Some(false));
    instructions
}

/// Wraps `code` in an `If` that tests the same cell as the loop header `header`.
pub(super) fn only_if(header: Instruction, mut code: Vec<Instruction>) -> Vec<Instruction> {
    code.insert(0, header.with_op(Op::If));
    code.push(header.with_op(Op::End));
    code
}
