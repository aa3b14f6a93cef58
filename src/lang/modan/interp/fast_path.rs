//! Actions and exits on Floats and on Integers that fit 64 bits.
//!
//! Each function here returns `None` to decline, and has then changed nothing.
//! Callers pass the kinds as constants, so inlining leaves only one arm of each
//! `match`.

use std::hint::cold_path;

use super::fuse::{Action, ActionKind, Condition, Destination, Superinstruction};
use super::machine::ModanMachine;
use super::value::{Value, float_arithmetic};
use crate::lang::modan::constants::small_arithmetic;
use crate::lang::modan::program::{Operation, Registers};

/// Performs an action, whose own kind is `kind`.
#[inline(always)]
pub(super) fn act(kind: ActionKind, action: &Action, machine: &mut ModanMachine) -> Option<()> {
    let registers = &mut machine.registers;
    let stack = &mut machine.stack;
    match kind {
        ActionKind::Nothing => Some(()),
        ActionKind::Set => registers[action.result].set_small(action.value.into()),
        ActionKind::Copy => match registers[action.left] {
            Value::Small(small) => registers[action.result].set_small(small),
            Value::Float(float) => registers[action.result].set_float(float),
            Value::Big(_) => None,
        },
        ActionKind::Add => calculate(Operation::Add, action, registers),
        ActionKind::Sub => calculate(Operation::Sub, action, registers),
        ActionKind::Mul => calculate(Operation::Mul, action, registers),
        ActionKind::Div => calculate(Operation::Div, action, registers),
        ActionKind::Mod => calculate(Operation::Mod, action, registers),
        ActionKind::Push => stack.push_small([registers[action.left].as_small()?]),
        ActionKind::PushTwo => stack.push_small([
            registers[action.left].as_small()?,
            registers[action.right].as_small()?,
        ]),
        ActionKind::Pop => stack.pop_small(|small| registers[action.result].set_small(small)),
        ActionKind::Print => None,
    }
}

#[inline(always)]
fn calculate(
    operation: Operation,
    action: &Action,
    registers: &mut Registers<Value>,
) -> Option<()> {
    let left = &registers[action.left];
    let right = &registers[action.right];
    // `div` gives a Float even for two Integers.
    if operation != Operation::Div {
        if let (&Value::Small(left), &Value::Small(right)) = (left, right) {
            let result = small_arithmetic(operation, left, right)?;
            return registers[action.result].set_small(result);
        }
        // Floats are common too, but only one of the two cases can be laid out
        // without a jump.
        cold_path();
    }
    let result = float_arithmetic(operation, left.as_plain_float()?, right.as_plain_float()?)?;
    registers[action.result].set_float(result)
}

/// Performs an exit up to its jump, and says whether that is taken.
/// `condition` and `destination` are the exit's own.
#[inline(always)]
pub(super) fn is_taken(
    condition: Condition,
    destination: Destination,
    fused: &Superinstruction,
    registers: &mut Registers<Value>,
) -> Option<bool> {
    let Superinstruction { action, exit, .. } = fused;
    let is_taken = match condition {
        Condition::Never => false,
        Condition::Always => true,
        Condition::Nonzero => registers[exit.x].is_nonzero(),
        Condition::Nonnegative => registers[exit.x].is_nonnegative(),
        Condition::ResultNonzero => registers[action.result].is_nonzero(),
        Condition::ResultNonnegative => registers[action.result].is_nonnegative(),
    };
    // The jump does not need Y, but later moves may read it.
    if let Destination::Literal = destination {
        registers[exit.y].set_small(exit.label.into())?;
    }
    Some(is_taken)
}
