//! Cuts code into functions of bounded size, because LLVM's time grows faster
//! than a function does. Inner code is cut out first, so a small loop always
//! stays in one piece.

use crate::lang::brainfuck::ir::{Instruction, Op};

/// This many items in a row become a function. None is more than about twice as
/// long.
const ENOUGH_ITEMS: usize = 250;

/// So do loops that nest this deeply, since LLVM's time grows with the square of that.
const ENOUGH_DEPTH: usize = 12;

#[derive(Clone, Copy)]
pub(super) enum Item {
    /// The instruction with this index.
    Instruction(usize),
    /// A call of the earlier function with this index.
    Call(usize),
}

/// The items so far of a loop's body, or of the whole. First come the calls of
/// what has been cut out of it, and then the items that are still in place.
struct OpenBody {
    calls_start: usize,
    rest_start: usize,
    is_loop: bool,
    /// How deeply loops nest among the items that are in place.
    depth: usize,
}

impl OpenBody {
    fn starting_at(start: usize, is_loop: bool) -> Self {
        Self {
            calls_start: start,
            rest_start: start,
            is_loop,
            depth: 0,
        }
    }
}

/// The bodies of the functions. Each has whole loops only, and the last is
/// the one to call.
pub(super) fn outline(instructions: &[Instruction]) -> Vec<Vec<Item>> {
    let mut functions = Vec::new();
    let mut items = Vec::new();
    let mut open = vec![OpenBody::starting_at(0, false)];
    for (index, instruction) in instructions.iter().enumerate() {
        // It is lowered with its `IfEqual`, and must not be cut off from that.
        if let Op::AndEqual(_) = instruction.op {
            continue;
        }
        items.push(Item::Instruction(index));
        let mut depth = 0;
        if instruction.opens() {
            open.push(OpenBody::starting_at(
                items.len(),
                instruction.op == Op::Loop,
            ));
        } else if instruction.op == Op::End {
            let inner = open.pop().expect("brackets match");
            depth = inner.depth + usize::from(inner.is_loop);
        }

        let body = open.last_mut().expect("brackets match");
        body.depth = body.depth.max(depth);
        if items.len() - body.rest_start < ENOUGH_ITEMS && body.depth < ENOUGH_DEPTH {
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
        body.depth = 0;
    }
    functions.push(items);
    functions
}
