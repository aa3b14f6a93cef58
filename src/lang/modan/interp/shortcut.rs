//! The two halves of a step, for small Integers and Floats. Each gives `None` when it is not for the values at hand,
//! and its moves can then still be made one by one.

use std::hint::cold_path;

use super::fuse::{Action, ActionKind, Condition, Destination, Step};
use super::machine::Machine;
use super::value::{Value, float_arithmetic, small_arithmetic};
use crate::lang::modan::program::{Operation, Registers};

/// `kind` is the action's own, passed as a constant so that only its arm is left.
#[inline(always)]
pub(super) fn act(
    kind: ActionKind,
    action: &Action,
    Machine {
        registers, stack, ..
    }: &mut Machine,
) -> Option<()> {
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
    let (left, right) = (&registers[action.left], &registers[action.right]);
    if operation != Operation::Div {
        if let (&Value::Small(left), &Value::Small(right)) = (left, right) {
            return registers[action.result].set_small(small_arithmetic(operation, left, right)?);
        }
        // Floats are common too, but only one way can be laid out straight.
        cold_path();
    }
    let result = float_arithmetic(operation, left.as_plain_float()?, right.as_plain_float()?)?;
    registers[action.result].set_float(result)
}

/// Whether the step's jump is taken. `condition` and `destination` are its own, passed as constants.
#[inline(always)]
pub(super) fn jumps(
    condition: Condition,
    destination: Destination,
    Step { action, exit, .. }: &Step,
    registers: &mut Registers<Value>,
) -> Option<bool> {
    let is_taken = match condition {
        Condition::Never => false,
        Condition::Always => true,
        Condition::Nonzero => registers[exit.x].is_nonzero(),
        Condition::Nonnegative => registers[exit.x].is_nonnegative(),
        Condition::ResultNonzero => registers[action.result].is_nonzero(),
        Condition::ResultNonnegative => registers[action.result].is_nonnegative(),
    };
    if let Destination::Built = destination {
        registers[exit.y].set_small(exit.label.into())?;
    }
    Some(is_taken)
}
