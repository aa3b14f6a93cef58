//! The language has no literals, so every number and label is built by a run of moves. Those are done in one step.

use super::value::small_arithmetic;
use crate::lang::modan::program::{Move, Operation, Registers};

/// What the run that starts at a `mov` leaves in its register.
#[derive(Clone, Copy, Default)]
pub(super) struct Literal {
    pub value: i32,
    /// The moves after the `mov`; 0 if no run starts here.
    pub length: u32,
}

/// One for each move, or none if there is no memory for them.
pub(super) fn find(moves: &[Move]) -> Vec<Literal> {
    let mut fixed = Registers::from_fn(|register| Some(register.number()));
    moves.iter().filter(|step| step.operation.writes_x()).for_each(|step| fixed[step.x] = None);
    let mut literals = Vec::new();
    if literals.try_reserve_exact(moves.len()).is_ok() {
        literals.extend((0..moves.len()).map(|start| run_at(&moves[start..], &fixed).unwrap_or_default()));
    }
    literals
}

/// `fixed` has the value of each register that the program never writes.
fn run_at(moves: &[Move], fixed: &Registers<Option<i64>>) -> Option<Literal> {
    let (first, rest) = moves.split_first().filter(|(first, _)| first.operation == Operation::Mov)?;
    let mut literal = Literal { value: fixed[first.y]? as i32, length: 0 };
    for step in rest.iter().take_while(|step| step.x == first.x) {
        let operand = if step.y == step.x { Some(literal.value.into()) } else { fixed[step.y] };
        let result = operand.and_then(|y| small_arithmetic(step.operation, literal.value.into(), y));
        let Some(value) = result.and_then(|result| result.try_into().ok()) else { break };
        literal = Literal { value, length: literal.length + 1 };
    }
    Some(literal)
}
