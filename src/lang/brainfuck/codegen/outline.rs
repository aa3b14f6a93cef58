//! Cuts a program into functions of bounded size, because LLVM's time grows faster than
//! the size of a function. This is *outlining*: a stretch of code becomes a function,
//! and a call takes its place.
//!
//! Inner code is cut out first, so a small loop always stays in one piece.

use crate::lang::brainfuck::ir::{Instruction, Op};

/// Once the body of a bracket, or the whole program, has this many [`Item`]s in a row,
/// they become a function. The last item may close a loop of almost as many, so a
/// function can be a few times as long.
const ENOUGH_ITEMS: usize = 250;

#[derive(Clone, Copy)]
pub(super) enum Item {
    /// The instruction with this index.
    Instruction(usize),
    /// A call of the earlier function with this index.
    Call(usize),
}

/// A body whose `End` has not been reached, or the whole program. Its items lie at the
/// end of a shared list. From `calls_start` come the calls of the functions that have
/// been cut out of it, and from `rest_start` the items that are still in place.
struct OpenBody {
    calls_start: usize,
    rest_start: usize,
}

impl OpenBody {
    fn starting_at(start: usize) -> Self {
        Self {
            calls_start: start,
            rest_start: start,
        }
    }
}

/// Returns the items of each function. Every function has matching brackets, and the
/// last function runs the whole program.
pub(super) fn outline(instructions: &[Instruction]) -> Vec<Vec<Item>> {
    let mut functions = Vec::new();
    let mut items = Vec::new();
    let mut open = vec![OpenBody::starting_at(0)];
    for (index, instruction) in instructions.iter().enumerate() {
        // An `AndEqual` is lowered with its `IfEqual`. It gets no item, so that no cut
        // can separate the two.
        if let Op::AndEqual(_) = instruction.op {
            continue;
        }
        items.push(Item::Instruction(index));
        if instruction.opens() {
            open.push(OpenBody::starting_at(items.len()));
        } else if instruction.op == Op::End {
            open.pop();
        }

        let body = open.last_mut().expect("brackets match");
        if items.len() - body.rest_start < ENOUGH_ITEMS {
            continue;
        }
        // In a very long body even the calls add up, and are cut out with the
        // rest.
        let has_many_calls = body.rest_start - body.calls_start >= ENOUGH_ITEMS;
        let cut = if has_many_calls {
            body.calls_start
        } else {
            body.rest_start
        };
        functions.push(items.split_off(cut));
        items.push(Item::Call(functions.len() - 1));
        body.rest_start = items.len();
    }
    functions.push(items);
    functions
}
