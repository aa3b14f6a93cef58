//! Closed forms for the simplest loops of a strict program, whose cells must
//! not wrap: those that add only constants, and count by one.
//!
//! A *closed form* does a loop's work without turning. `[->+++<]` becomes: if
//! the counter is not zero, check that counting down will bring it to zero, add
//! three times the counter to the next cell, and clear the counter.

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
    // The checks for the ends of the tape come first, since the first turn would
    // make them all before anything else could go wrong.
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
