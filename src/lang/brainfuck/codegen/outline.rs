//! Cuts a program into functions of bounded size, innermost code first, so that a small loop is never cut.

use crate::lang::brainfuck::ir::{Instruction, Op};

/// LLVM's time grows faster than a function does. A function is at most about twice this long.
const ENOUGH_ITEMS: usize = 250;

#[derive(Clone, Copy)]
pub(super) enum Item {
    Instruction(Instruction),
    /// A call of an earlier function, by its index.
    Call(usize),
}

/// The bodies of the functions. Each has whole loops only, and the last is the program's.
pub(super) fn outline(instructions: &[Instruction]) -> Vec<Vec<Item>> {
    let (mut functions, mut items): (Vec<Vec<Item>>, Vec<Item>) = (Vec::new(), Vec::new());
    // For the program and each open loop: where its body starts, and where the part that is not yet calls does.
    let mut bodies = vec![(0, 0)];
    for &instruction in instructions {
        if instruction.op == Op::End {
            bodies.pop();
        }
        items.push(Item::Instruction(instruction));
        if instruction.opens() {
            bodies.push((items.len(), items.len()));
        }
        let (start, fresh) = bodies.last_mut().expect("brackets match");
        if items.len() - *fresh >= ENOUGH_ITEMS {
            let from = if *fresh - *start >= ENOUGH_ITEMS {
                *start
            } else {
                *fresh
            };
            functions.push(items.split_off(from));
            items.push(Item::Call(functions.len() - 1));
            *fresh = items.len();
        }
    }
    functions.push(items);
    functions
}
