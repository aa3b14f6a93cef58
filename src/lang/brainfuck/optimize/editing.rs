//! The ways in which passes change a list of instructions. All work in place, since
//! getting fresh memory for a long program takes longer than most passes do.

use crate::lang::brainfuck::ir::{Instruction, Op};

/// Offers each loop to `rewrite`, inner loops first, as its opening instruction
/// and its body. What `rewrite` returns, if anything, replaces the loop and its
/// `End`.
pub(super) fn replace_loops(
    mut instructions: Vec<Instruction>,
    mut rewrite: impl FnMut(Instruction, &[Instruction]) -> Option<Vec<Instruction>>,
) -> Vec<Instruction> {
    // The result so far lies before `written`, and what is left starts at `read`.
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
                    // A generous gap keeps the pass linear.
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

/// Puts each new instruction before the one with its index. The indices must be in
/// order.
pub(super) fn insert_all(
    mut instructions: Vec<Instruction>,
    insertions: &[(usize, Instruction)],
) -> Vec<Instruction> {
    let mut end = instructions.len();
    instructions.reserve_exact(insertions.len());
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

/// `code`, to be run once if the counter of the loop that opens with `header`
/// is not zero.
pub(super) fn only_if(header: Instruction, mut code: Vec<Instruction>) -> Vec<Instruction> {
    code.insert(0, header.with_op(Op::If));
    code.push(header.with_op(Op::End));
    code
}
