//! Does the arithmetic and the tests of a [`Calculation`], for the handlers in `execute`.

use std::hint::cold_path;

use super::op::{Calculation, Kind, Signs, Slot, Slots, divide_by_constant};
use crate::lang::modan::constants::{small_arithmetic, small_floor_div};
use crate::lang::modan::interp::value::float_arithmetic;
use crate::lang::modan::moves::Operation;

/// Which of its two exits a calculation takes.
pub(super) enum Failure {
    /// The calculation has overflowed, or its divisor is zero. Its move has to be made
    /// again.
    Retry,
    /// The calculation's test has failed.
    Test,
}

/// `kind` must equal `op.kind`. Each handler passes it as a constant, so that inlining
/// leaves only one arm of each `match`.
#[inline(always)]
pub(super) fn calculate(
    kind: Kind,
    op: &Calculation,
    slots: &mut Slots,
    last_float: &mut f64,
) -> Result<(), Failure> {
    let float = |slot| match slot {
        Slot::LAST_FLOAT => *last_float,
        _ => f64::from_bits(slots[slot] as u64),
    };
    let on_floats = |operation| float_arithmetic(operation, float(op.x), float(op.y));
    let result = match kind {
        Kind::ToFloat => Some(slots[op.x] as f64),
        Kind::AddFloats => on_floats(Operation::Add),
        Kind::SubFloats => on_floats(Operation::Sub),
        Kind::MulFloats => on_floats(Operation::Mul),
        Kind::DivFloats => on_floats(Operation::Div),
        Kind::ModFloats => on_floats(Operation::Mod),
        Kind::TestFloat => return require(Signs::of(float(op.x)) & op.extra != 0),
        _ => return on_integers(kind, op, slots),
    };
    *last_float = result.ok_or(Failure::Retry)?;
    slots[op.to] = last_float.to_bits() as i64;
    Ok(())
}

#[inline(always)]
fn on_integers(kind: Kind, op: &Calculation, slots: &mut Slots) -> Result<(), Failure> {
    let (x, y) = (slots[op.x], slots[op.y]);
    let result = match kind {
        Kind::Add => x.checked_add(y),
        Kind::Mul => x.checked_mul(y),
        Kind::Mod => small_arithmetic(Operation::Mod, x, y),
        Kind::FloorDiv => small_floor_div(x, y),
        Kind::ModByConstant => Some(divide_by_constant(x, y, slots[Slot(op.extra)]).1),
        Kind::FloorDivByConstant => Some(divide_by_constant(x, y, slots[Slot(op.extra)]).0),
        // `Sub`, and the four kinds that test X - Y.
        _ => x.checked_sub(y),
    };
    let result = result.ok_or(Failure::Retry)?;
    slots[op.to] = result;
    match kind {
        Kind::Zero => require(result == 0),
        Kind::Nonzero => require(result != 0),
        Kind::Negative => require(result < 0),
        Kind::Nonnegative => require(result >= 0),
        _ => Ok(()),
    }
}

#[inline(always)]
fn require(holds: bool) -> Result<(), Failure> {
    if holds {
        return Ok(());
    }
    // A test expects the outcome that it had when the path was made, so failing is rare.
    cold_path();
    Err(Failure::Test)
}
