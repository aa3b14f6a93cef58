//! Gives closed forms to the simplest loops of a strict program: those that add only
//! constants, and change their counter by one. `linear_loops` cannot be used, because
//! it relies on cells that wrap.
//!
//! `[->+++<]` becomes:
//!
//! ```text
//! if [0]
//!   check that [0] reaches 0 by -1
//!   [1] += 3 * [0]
//!   [0] = 0
//! ```

use super::editing::{only_if, replace_loops};
use crate::lang::brainfuck::dialect::Dialect;
use crate::lang::brainfuck::ir::{Instruction, Op, Term};

pub(super) fn close_loops(instructions: Vec<Instruction>, _: Dialect) -> Vec<Instruction> {
    replace_loops(instructions, closed_form)
}

fn closed_form(header: Instruction, body: &[Instruction]) -> Option<Vec<Instruction>> {
    let counter = header.at;
    let mut step = 0;
    let mut additions = Vec::new();
    // The bounds checks go first. The loop would make all of them in its first turn,
    // long before a cell could overflow.
    let mut code = Vec::new();
    for &instruction in body {
        match instruction.op {
            Op::CheckEnd(_) => code.push(instruction),
            Op::Add(term) if instruction.at == counter => step += term.as_constant()?,
            Op::Add(term) => additions.push((instruction, term.as_constant()?)),
            _ => return None,
        }
    }
    if step.abs() != 1 {
        return None;
    }

    code.push(header.with_op(Op::CheckReachesZero(step as i32)));
    for (instruction, amount) in additions {
        // The loop takes `counter * -step` turns.
        let total = Term::multiple(amount * -step, counter);
        code.push(instruction.with_op(Op::Add(total)));
    }
    code.push(header.with_op(Op::Set(Term::ZERO)));
    Some(only_if(header, code))
}
