//! Replaces a loop of plain arithmetic by its closed form. That covers clears,
//! moves and multiplications. A loop around one that has kept a bracket is left
//! to [`nests`](super::nests).
//!
//! The counter must change by an odd constant in each turn. An odd number has
//! an inverse modulo the size of a cell, so the number of turns is then the
//! counter times a constant. Every other cell must gain, or be set to, an
//! amount that is the same in every turn.
//!
//! A loop's *header* is its opening instruction, and its *counter* is the cell
//! that the header tests. An [`Effect`] gives each cell's value after one turn,
//! as a polynomial in the values before it.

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
        // The first turn would make all of the checks, and later ones only
        // repeat them.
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
    // A temporary cell may hold anything in the first turn, and a constant in
    // the others. So do the first turn as it is written, and try again with
    // those constants.
    let settled = first_turn.constants();
    let later_turn = Effect::of(body, &settled, dialect)?;
    let later_turns = all_turns(header, &later_turn, &settled, dialect)?;
    Some(only_if(header, [body, &later_turns].concat()))
}

/// Code that does what repeating `turn` until the counter is zero does. The
/// `settled` cells, listed from left to right, already hold the values that they will end with.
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

    // With no turns, the additions add zero, but a cell that is set would still
    // change.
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
