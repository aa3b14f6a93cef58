//! Arithmetic on Integers that fit 64 bits, and constant folding by it. The
//! interpreter and the analysis share both.

use super::program::{Move, Operation, Registers};

/// The small Integer that each register is sure to hold.
pub(crate) type Constants = Registers<Option<i64>>;

pub(crate) fn at_start() -> Constants {
    Constants::from_fn(|register| Some(register.number()))
}

/// What X is sure to hold after a move that writes it.
pub(crate) fn fold(instruction: &Move, constants: &Constants) -> Option<i64> {
    let y = constants[instruction.y]?;
    if instruction.operation == Operation::Mov {
        return Some(y);
    }
    small_arithmetic(instruction.operation, constants[instruction.x]?, y)
}

/// The result, unless it is no small Integer or the divisor is zero.
#[inline(always)]
pub(crate) fn small_arithmetic(operation: Operation, x: i64, y: i64) -> Option<i64> {
    match operation {
        Operation::Add => x.checked_add(y),
        Operation::Sub => x.checked_sub(y),
        Operation::Mul => x.checked_mul(y),
        Operation::Mod => {
            // Rust's remainder has the sign of X, and Ruby's the sign of Y.
            let rest = x.checked_rem(y)?;
            let has_wrong_sign = rest != 0 && (rest < 0) != (y < 0);
            Some(if has_wrong_sign { rest + y } else { rest })
        }
        _ => None,
    }
}
