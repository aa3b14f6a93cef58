//! How a value is calculated from one earlier value and constants.
//!
//! A routine may decode its return label before it jumps, as in `pop r9; mod r9 #1000;
//! add r9 #5; jump r9`. The search keeps the two steps as a formula. It can then work out that
//! a caller which pushes 3002 gets its return at label 7.

use std::rc::Rc;

use crate::lang::modan::constants::small_arithmetic;
use crate::lang::modan::moves::Operation;
use crate::lang::modan::thresholds::LONGEST_FORMULA;

/// The steps from the earlier value to this one. Usually there are none, and the two values are
/// equal. That case is held as `None`, so that it needs no allocation.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Formula(Option<Rc<[Step]>>);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Step {
    /// `value OPERATION constant`.
    ConstantRight(Operation, i64),
    /// `constant OPERATION value`.
    ConstantLeft(i64, Operation),
    /// `value // constant`.
    FloorDiv(i64),
}

impl Formula {
    fn steps(&self) -> &[Step] {
        self.0.as_deref().unwrap_or_default()
    }

    /// This formula with one more step, or `None` if that is too long or overflows. Additions
    /// in a row become one step, since a program often subtracts 5 by subtracting 1 five times.
    pub fn then(&self, step: Step) -> Option<Self> {
        let mut steps = self.steps().to_vec();
        if let Some(mut addend) = step.addend() {
            if let Some(earlier) = steps.last().and_then(|last| last.addend()) {
                addend = addend.checked_add(earlier)?;
                steps.pop();
            }
            if addend != 0 {
                steps.push(Step::ConstantRight(Operation::Add, addend));
            }
        } else {
            steps.push(step);
        }
        match steps.len() {
            0 => Some(Self::default()),
            1..=LONGEST_FORMULA => Some(Self(Some(steps.into()))),
            _ => None,
        }
    }

    /// The result of the steps on `value`, if each gives an Integer of 64 bits.
    pub fn apply(&self, value: i64) -> Option<i64> {
        self.steps()
            .iter()
            .try_fold(value, |value, step| step.apply(value))
    }
}

impl Step {
    /// What the step adds, if it only adds or subtracts a constant.
    fn addend(self) -> Option<i64> {
        match self {
            Self::ConstantRight(Operation::Add, constant)
            | Self::ConstantLeft(constant, Operation::Add) => Some(constant),
            Self::ConstantRight(Operation::Sub, constant) => constant.checked_neg(),
            _ => None,
        }
    }

    fn apply(self, value: i64) -> Option<i64> {
        match self {
            Self::ConstantRight(operation, constant) => {
                small_arithmetic(operation, value, constant)
            }
            Self::ConstantLeft(constant, operation) => small_arithmetic(operation, constant, value),
            Self::FloorDiv(divisor) => {
                let rest = small_arithmetic(Operation::Mod, value, divisor)?;
                value.checked_sub(rest)?.checked_div(divisor)
            }
        }
    }
}
