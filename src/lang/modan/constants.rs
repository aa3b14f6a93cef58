//! Arithmetic on Integers, and constant folding with it.
//!
//! A *small* Integer is one that fits an `i64`. The interpreter runs `add`, `sub`,
//! `mul` and `mod` on those with [`small_arithmetic`]. The optimiser,
//! [`flow`](super::flow) and the composer of games fold constants with the same
//! function. Native code never calls it at run time.

use dashu_int::IBig;
use dashu_int::ops::DivRem;

use super::moves::{Move, Operation, Registers};

/// For each register, the small Integer that it is sure to hold, if there is one.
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

/// The quotient rounded down, and the remainder with the sign of `y`. So -7 and 3 give
/// -3 and 2. `y` must not be zero.
pub(crate) fn floor_div_rem(x: &IBig, y: &IBig) -> (IBig, IBig) {
    match x.div_rem(y) {
        (quotient, rest) if !rest.is_zero() && rest.sign() != y.sign() => (quotient - 1, rest + y),
        exact => exact,
    }
}

/// `x / y` rounded down, or `None` if that does not fit an `i64` or `y` is zero.
#[inline(always)]
pub(crate) fn small_floor_div(x: i64, y: i64) -> Option<i64> {
    let is_rounded_up = x.checked_rem(y)? != 0 && (x < 0) != (y < 0);
    Some(x / y - i64::from(is_rounded_up))
}

/// The result of `add`, `sub`, `mul` or `mod`. `None` if it overflows, if the divisor is
/// zero, or for any other operation.
#[inline(always)]
pub(crate) fn small_arithmetic(operation: Operation, x: i64, y: i64) -> Option<i64> {
    match operation {
        Operation::Add => x.checked_add(y),
        Operation::Sub => x.checked_sub(y),
        Operation::Mul => x.checked_mul(y),
        Operation::Mod => {
            // Rust's remainder has the sign of X, but `mod` must give the sign of Y.
            let rest = x.checked_rem(y)?;
            let has_wrong_sign = rest != 0 && (rest < 0) != (y < 0);
            Some(if has_wrong_sign { rest + y } else { rest })
        }
        _ => None,
    }
}
