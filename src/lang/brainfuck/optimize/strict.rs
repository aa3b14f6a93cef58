//! Closed forms for the simplest loops of a strict program, whose cells must not wrap.

use super::{body, rewrite_loops};
use crate::lang::brainfuck::dialect::Dialect;
use crate::lang::brainfuck::ir::{Cells, Instruction, Op, Term};

pub(super) fn close_loops(instructions: &[Instruction], _: Dialect) -> Vec<Instruction> {
    rewrite_loops(instructions, |output, start| {
        let (header, body) = (output[start], body(output, start));
        let amount = |instruction: &Instruction| {
            if let Op::Add(term) = instruction.op {
                term.as_constant()
            } else {
                None
            }
        };
        if !body
            .iter()
            .all(|instruction| instruction.op == Op::CheckLeftEnd || amount(instruction).is_some())
        {
            return;
        }
        let step: i64 = body
            .iter()
            .filter(|instruction| instruction.at == header.at)
            .filter_map(amount)
            .sum();
        if step.abs() != 1 {
            return;
        }
        // The first turn would make all of the checks, before anything else could go wrong.
        let checks = body
            .iter()
            .filter(|instruction| instruction.op == Op::CheckLeftEnd)
            .copied();
        let multiples = body
            .iter()
            .filter(|instruction| instruction.at != header.at)
            .filter_map(|instruction| {
                let term = Term {
                    factor: amount(instruction)? * -step,
                    cells: Cells::One(header.at),
                };
                Some(Instruction {
                    op: Op::Add(term),
                    ..*instruction
                })
            });
        let own = |op: Op| Instruction { op, ..header };
        let mut closed = vec![own(Op::If)];
        closed.extend(
            checks
                .chain([own(Op::CheckReachesZero(step as i32))])
                .chain(multiples),
        );
        closed.extend([own(Op::Set(Term::ZERO)), own(Op::End)]);
        output.truncate(start);
        output.extend(closed);
    })
}
