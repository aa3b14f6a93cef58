//! Intervals of small Integers. They resolve jumps, remove overflow checks and make `mod` unsigned.

use crate::lang::modan::program::Operation;

/// Where a bound that keeps moving stops next: the limits that change which instructions we can use.
/// Those at three quarters hold what came off the stack and was then changed a little.
#[rustfmt::skip]
const STOPS: [i64; 13] = [
    i64::MIN, i64::MIN / 4 * 3, i64::MIN / 2, -(1 << 31), -1, 0, 1,
    0x7F, (1 << 31) - 1, (1 << 32) - 1, i64::MAX / 2, i64::MAX / 4 * 3, i64::MAX,
];

/// A step no longer than this takes too many turns of a loop to overflow in practice.
const COUNTING_STEP: i64 = 1 << 20;

/// From `least` to `most` inclusive; never empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::lang::modan) struct Range {
    pub least: i64,
    pub most: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::lang::modan) enum Overflow {
    Impossible,
    /// It needs a check, but no code prepared for what comes after.
    Remote,
    Plausible,
}

impl Range {
    /// The Integers that take one word on the stack.
    pub const ONE_WORD: Self = Self {
        least: i64::MIN / 2,
        most: i64::MAX / 2,
    };
    pub const NONNEGATIVE: Self = Self {
        least: 0,
        most: i64::MAX,
    };
    pub const NEGATIVE: Self = Self {
        least: i64::MIN,
        most: -1,
    };
    pub const FULL: Self = Self {
        least: i64::MIN,
        most: i64::MAX,
    };

    pub fn exactly(value: i64) -> Self {
        Self {
            least: value,
            most: value,
        }
    }

    pub fn constant(self) -> Option<i64> {
        (self.least == self.most).then_some(self.least)
    }

    pub fn contains(self, value: i64) -> bool {
        self.least <= value && value <= self.most
    }

    pub fn is_within(self, least: i64, most: i64) -> bool {
        least <= self.least && self.most <= most
    }

    pub fn fits(self, other: Self) -> bool {
        self.is_within(other.least, other.most)
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            least: self.least.min(other.least),
            most: self.most.max(other.most),
        }
    }

    pub fn intersection(self, other: Self) -> Option<Self> {
        Some(Self {
            least: self.least.max(other.least),
            most: self.most.min(other.most),
        })
        .filter(|r| r.least <= r.most)
    }

    pub fn without_zero(self) -> Option<Self> {
        let least = if self.least == 0 { 1 } else { i64::MIN };
        self.intersection(Self {
            least,
            most: if self.most == 0 { -1 } else { i64::MAX },
        })
    }

    /// The union, with each bound that moved sent on to a stop, so that a loop's ranges soon settle.
    pub fn widened(self, other: Self) -> Self {
        let below = || STOPS[STOPS.partition_point(|&stop| stop <= other.least) - 1];
        let above = || STOPS[STOPS.partition_point(|&stop| stop < other.most)];
        Self {
            least: if other.least < self.least {
                below()
            } else {
                self.least
            },
            most: if other.most > self.most {
                above()
            } else {
                self.most
            },
        }
    }

    /// The small results of `add`, `sub` or `mul`, or `None` if it always overflows.
    pub fn calculate(
        operation: Operation,
        x: Self,
        y: Self,
        same_register: bool,
    ) -> Option<(Self, Overflow)> {
        let [a, b, c, d] = [x.least, x.most, y.least, y.most].map(i128::from);
        let corners = match operation {
            Operation::Add => [a + c, b + d, a + c, b + d],
            Operation::Sub if same_register => [0; 4],
            Operation::Sub => [a - d, b - c, a - d, b - c],
            _ if same_register => [a * a, b * b, if x.contains(0) { 0 } else { a * a }, b * b],
            _ => [a * c, a * d, b * c, b * d],
        };
        let (least, most) = (corners.into_iter().min()?, corners.into_iter().max()?);
        let small = Self {
            least: least.max(i64::MIN.into()).try_into().ok()?,
            most: most.min(i64::MAX.into()).try_into().ok()?,
        };
        let counts = |counter: Self, step: Self| {
            step.is_within(-COUNTING_STEP, COUNTING_STEP)
                && counter.intersection(Self::ONE_WORD).is_some()
        };
        let overflow = if least == small.least.into() && most == small.most.into() {
            Overflow::Impossible
        } else if operation != Operation::Mul && (counts(x, y) || counts(y, x)) {
            Overflow::Remote
        } else {
            Overflow::Plausible
        };
        Some((small, overflow))
    }

    /// The results of `mod`, which take the sign of the divisor.
    pub fn modulo(self, divisor: Self) -> Self {
        if let (Some(x), Some(y @ 1..)) = (self.constant(), divisor.constant()) {
            return Self::exactly(x.rem_euclid(y));
        }
        let most = divisor.most.max(1) - 1;
        Self {
            least: divisor.least.min(-1) + 1,
            most: if self.least >= 0 {
                most.min(self.most)
            } else {
                most
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// A range, and a value in it.
    fn member() -> impl Strategy<Value = (Range, i64)> {
        let edge = || {
            (prop::sample::select(STOPS.to_vec()), -3i64..=3)
                .prop_map(|(stop, by)| stop.saturating_add(by))
        };
        [edge(), edge(), edge()].prop_map(|mut three| {
            three.sort_unstable();
            (
                Range {
                    least: three[0],
                    most: three[2],
                },
                three[1],
            )
        })
    }

    proptest! {
        #[test]
        fn results_lie_in_their_range((x_range, x) in member(), (y_range, y) in member()) {
            let exact = [(Operation::Add, x.checked_add(y)), (Operation::Sub, x.checked_sub(y)), (Operation::Mul, x.checked_mul(y))];
            for (operation, result) in exact {
                let predicted = Range::calculate(operation, x_range, y_range, false);
                match result {
                    Some(result) => prop_assert!(predicted.is_some_and(|(range, _)| range.contains(result))),
                    None => prop_assert!(predicted.is_none_or(|(_, overflow)| overflow != Overflow::Impossible)),
                }
            }
            if y != 0 {
                let (x, y) = (i128::from(x), i128::from(y));
                prop_assert!(x_range.modulo(y_range).contains(((x % y + y) % y) as i64));
            }
            prop_assert!(x_range.union(y_range).fits(x_range.widened(y_range)));
        }
    }
}
