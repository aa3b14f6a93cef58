//! Arithmetic on Integers, and constant folding by it. The assembler, the
//! interpreter and the analysis share them.

use dashu_int::IBig;
use dashu_int::ops::DivRem;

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

/// The quotient rounded down, and the remainder with the sign of `y`, which is not zero.
pub(crate) fn floor_div_rem(x: &IBig, y: &IBig) -> (IBig, IBig) {
    match x.div_rem(y) {
        (quotient, rest) if !rest.is_zero() && rest.sign() != y.sign() => (quotient - 1, rest + y),
        exact => exact,
    }
}

/// `x // y`, unless that is no small Integer or `y` is zero.
#[inline(always)]
pub(crate) fn small_floor_div(x: i64, y: i64) -> Option<i64> {
    let is_rounded_up = x.checked_rem(y)? != 0 && (x < 0) != (y < 0);
    Some(x / y - i64::from(is_rounded_up))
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
