//! Replaces a loop that only calculates by its closed form. That covers loops that
//! clear a cell, add it to another, or multiply: `[->+++<]` becomes
//! `[1] += 3 * [0]; [0] = 0`. A loop that still has a bracket inside it is left to
//! [`nests`](super::nests).
//!
//! The pass works out the [`Effect`] of one turn, which gives each cell's new value as
//! a polynomial in the old values. The loop has a closed form on two conditions:
//!
//! - The counter changes by an odd constant. An odd number has an inverse modulo 2^N,
//!   where N is the width of a cell, so the number of turns is the counter times a
//!   constant. With bytes, `[---]` takes `171 * [0]` turns, since 3 * 171 is 1 modulo
//!   256.
//! - Every other cell gains, or is set to, an amount that is the same in every turn.

use super::editing::{only_if, replace_loops};
use super::polynomial::Effect;
use crate::lang::brainfuck::dialect::Dialect;
use crate::lang::brainfuck::ir::{Cell, Instruction, Op, Term};

/// Longer loops are left alone, which keeps the pass linear.
const LONGEST_BODY: usize = 100;

pub(super) fn close(instructions: Vec<Instruction>, dialect: Dialect) -> Vec<Instruction> {
    replace_loops(instructions, |header, body| {
        let is_simple =
            |step: &Instruction| matches!(step.op, Op::Add(_) | Op::Set(_) | Op::CheckEnd(_));
        if body.len() > LONGEST_BODY || !body.iter().all(is_simple) {
            return None;
        }
        if !body.iter().any(Instruction::checks_end) {
            return closed_form(header, body, dialect);
        }
        // The first turn would make all of the bounds checks, and later turns only
        // repeat them. So make them once, if the loop is entered.
        let (checks, arithmetic): (Vec<_>, Vec<_>) =
            body.iter().copied().partition(Instruction::checks_end);
        let closed = closed_form(header, &arithmetic, dialect)?;
        Some(only_if(header, [checks, closed].concat()))
    })
}

fn closed_form(
    header: Instruction,
    body: &[Instruction],
    dialect: Dialect,
) -> Option<Vec<Instruction>> {
    let first_turn = Effect::of(body, &[], dialect)?;
    if let Some(code) = all_turns(header, &first_turn, &[], dialect) {
        return Some(code);
    }
    // A temporary cell may hold anything in the first turn, but each turn leaves a
    // constant in it. So keep the first turn as it is written, and look for a closed
    // form of the other turns, in which those constants are known. The usual loop that
    // multiplies two cells needs this, since it restores one of them from a temporary.
    let settled = first_turn.constants();
    let later_turn = Effect::of(body, &settled, dialect)?;
    let later_turns = all_turns(header, &later_turn, &settled, dialect)?;
    Some(only_if(header, [body, &later_turns].concat()))
}

/// The closed form of repeating `turn` until the counter is zero, if there is one.
/// `settled` lists, from left to right, the cells that already hold their final values
/// and so need no code.
pub(super) fn all_turns(
    header: Instruction,
    turn: &Effect,
    settled: &[(Cell, i64)],
    dialect: Dialect,
) -> Option<Vec<Instruction>> {
    let counter = header.at;
    let step = turn.value(counter).increase_of(counter)?.as_constant()?;
    if step % 2 == 0 {
        return None;
    }
    // The loop ends when `counter + turns * step` is zero.
    let turns_per_count = inverse(step.wrapping_neg());

    let is_settled = |at: Cell| settled.binary_search_by_key(&at, |&(cell, _)| cell).is_ok();
    let mut code = Vec::new();
    let mut sets_a_cell = false;
    for (at, value) in turn.writes() {
        if at == counter || is_settled(at) {
            continue;
        }
        let increase = value.increase_of(at);
        let amount = increase.as_ref().unwrap_or(value);
        // The amount is the same in every turn only if no turn changes its operands.
        if !amount.cells().all(|cell| turn.keeps(cell)) {
            return None;
        }
        let mut emit = |op| code.push(Instruction { op, at, ..header });
        if increase.is_some() {
            for term in amount.terms() {
                emit(Op::Add(Term {
                    factor: dialect.wrap(term.factor.wrapping_mul(turns_per_count)),
                    cells: term.cells.times(counter)?,
                }));
            }
        } else {
            sets_a_cell = true;
            let mut terms = amount.terms();
            emit(Op::Set(terms.next().unwrap_or(Term::ZERO)));
            terms.for_each(|term| emit(Op::Add(term)));
        }
    }
    code.push(header.with_op(Op::Set(Term::ZERO)));

    // If the counter is zero, the additions add zero and need no test. An assignment
    // would still change its cell, so it needs an `If`.
    Some(if sets_a_cell {
        only_if(header, code)
    } else {
        code
    })
}

/// The inverse of an odd number modulo 2^64, by Newton's method.
fn inverse(odd: i64) -> i64 {
    // An odd number is its own inverse modulo 8, so the first guess has three
    // bits right. Each round doubles them.
    let mut guess = odd;
    for _ in 0..5 {
        let correction = 2_i64.wrapping_sub(odd.wrapping_mul(guess));
        guess = guess.wrapping_mul(correction);
    }
    guess
}
