//! How a value is calculated from one earlier value and constants.
//!
//! A routine may decode its ticket before it jumps, as in `ticket % 1000 + 5`. The search
//! keeps that calculation, so that it can work out for each caller where the jump goes.

use std::rc::Rc;

use crate::lang::modan::constants::small_arithmetic;
use crate::lang::modan::program::Operation;

/// The steps from the earlier value to this one. With no steps, the two are equal.
/// That is the usual case, so it is `None`, which needs no allocation.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Formula(Option<Rc<[Step]>>);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Step {
    /// `value OPERATION constant`.
    With(Operation, i64),
    /// `constant OPERATION value`.
    From(i64, Operation),
    /// `value // constant`.
    FloorDiv(i64),
}

/// Each step copies the formula, so an endless calculation would take quadratic time.
const MOST_STEPS: usize = 8;

impl Formula {
    fn steps(&self) -> &[Step] {
        self.0.as_deref().unwrap_or_default()
    }

    /// This formula and one more step. Additions in a row become one, since a program
    /// often takes 5 away by taking 1 away five times.
    pub fn then(&self, step: Step) -> Option<Self> {
        let mut steps = self.steps().to_vec();
        if let Some(mut addend) = step.addend() {
            if let Some(earlier) = steps.last().and_then(|last| last.addend()) {
                addend = addend.checked_add(earlier)?;
                steps.pop();
            }
            if addend != 0 {
                steps.push(Step::With(Operation::Add, addend));
            }
        } else {
            steps.push(step);
        }
        match steps.len() {
            0 => Some(Self::default()),
            1..=MOST_STEPS => Some(Self(Some(steps.into()))),
            _ => None,
        }
    }

    /// The result for this earlier value, if that is an Integer of 64 bits.
    pub fn apply(&self, value: i64) -> Option<i64> {
        self.steps()
            .iter()
            .try_fold(value, |value, step| step.apply(value))
    }
}

impl Step {
    fn addend(self) -> Option<i64> {
        match self {
            Self::With(Operation::Add, constant) | Self::From(constant, Operation::Add) => {
                Some(constant)
            }
            Self::With(Operation::Sub, constant) => constant.checked_neg(),
            _ => None,
        }
    }

    fn apply(self, value: i64) -> Option<i64> {
        match self {
            Self::With(operation, constant) => small_arithmetic(operation, value, constant),
            Self::From(constant, operation) => small_arithmetic(operation, constant, value),
            Self::FloorDiv(divisor) => {
                let rest = small_arithmetic(Operation::Mod, value, divisor)?;
                value.checked_sub(rest)?.checked_div(divisor)
            }
        }
    }
}
