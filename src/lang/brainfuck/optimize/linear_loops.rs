//! Replaces a loop by its closed form when its counter changes by an odd constant, and every other cell
//! gains, or is set to, something that the loop keeps. That covers clears, multiplications and nests of them.

use super::polynomial::Effect;
use super::{body, rewrite_loops};
use crate::lang::brainfuck::dialect::Dialect;
use crate::lang::brainfuck::ir::{Instruction, Op, Term};

const LONGEST_BODY: usize = 100;

pub(super) fn close(instructions: &[Instruction], dialect: Dialect) -> Vec<Instruction> {
    rewrite_loops(instructions, |output, start| {
        let (header, body) = (output[start], body(output, start));
        let is_arithmetic = body.len() <= LONGEST_BODY
            && body
                .iter()
                .all(|step| matches!(step.op, Op::Add(_) | Op::Set(_)));
        if header.op == Op::Loop
            && is_arithmetic
            && let Some(closed) = closed_form(header, body, dialect)
        {
            output.truncate(start);
            output.extend(closed);
        }
    })
}

fn closed_form(
    header: Instruction,
    body: &[Instruction],
    dialect: Dialect,
) -> Option<Vec<Instruction>> {
    let first_turn = Effect::of(body, &[], dialect)?;
    all_turns(header, &first_turn, &[], dialect).or_else(|| {
        // Temporaries hold anything on the first turn and a constant after it, so do that turn as written.
        let settled = first_turn.constants();
        let other_turns = all_turns(
            header,
            &Effect::of(body, &settled, dialect)?,
            &settled,
            dialect,
        )?;
        Some(only_if(header, [body, &other_turns].concat()))
    })
}

/// Instructions that do what repeating `turn` until the counter is zero does. `settled` cells are right already.
fn all_turns(
    header: Instruction,
    turn: &Effect,
    settled: &[(i32, i64)],
    dialect: Dialect,
) -> Option<Vec<Instruction>> {
    let counter = header.at;
    let step = turn
        .value(counter)
        .increase_of(counter)?
        .as_constant()
        .filter(|step| step % 2 != 0)?;
    let turns_per_count = inverse(step.wrapping_neg());
    let (mut code, mut needs_a_turn) = (Vec::new(), false);
    for (at, value) in turn
        .0
        .iter()
        .filter(|&&(at, _)| at != counter && !settled.iter().any(|&(cell, _)| cell == at))
    {
        let increase = value.increase_of(*at);
        let terms = &increase.as_ref().unwrap_or(value).0;
        if !terms
            .iter()
            .flat_map(|term| term.cells.iter())
            .all(|cell| turn.keeps(cell))
        {
            return None;
        }
        let mut emit = |op: Op| {
            code.push(Instruction {
                op,
                at: *at,
                ..header
            })
        };
        if increase.is_some() {
            for term in terms {
                emit(Op::Add(Term {
                    factor: dialect.wrap(term.factor.wrapping_mul(turns_per_count)),
                    cells: term.cells.times(counter)?,
                }));
            }
        } else {
            needs_a_turn = true;
            emit(Op::Set(terms.first().copied().unwrap_or(Term::ZERO)));
            terms.iter().skip(1).for_each(|&term| emit(Op::Add(term)));
        }
    }
    code.push(Instruction {
        op: Op::Set(Term::ZERO),
        ..header
    });
    Some(if needs_a_turn {
        only_if(header, code)
    } else {
        code
    })
}

fn only_if(header: Instruction, code: Vec<Instruction>) -> Vec<Instruction> {
    [
        vec![Instruction {
            op: Op::If,
            ..header
        }],
        code,
        vec![Instruction {
            op: Op::End,
            ..header
        }],
    ]
    .concat()
}

/// The inverse of an odd number modulo 2^64. Each round of Newton's method doubles the three bits it starts with.
fn inverse(odd: i64) -> i64 {
    (0..5).fold(odd, |guess, _| {
        guess.wrapping_mul(2_i64.wrapping_sub(odd.wrapping_mul(guess)))
    })
}
