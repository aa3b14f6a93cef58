//! Intervals of whole numbers. They remove checks, and choose the width of a value.

use std::fmt;

use super::Operator;
use crate::lang::modan::idioms::CellType;

/// A bound of a range. Values have at most 128 bits, and the rest is room for
/// their products.
pub type Number = ethnum::I256;

/// The numbers from `least` to `most`, both included. A range is never empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    pub least: Number,
    pub most: Number,
}

/// Where [widening](Range::widened) stops. A counter that grows is first given the bound
/// 2^31 - 1, then 2^53 - 1, and so on. Each of these ranges allows some cheaper instruction
/// than the one after it does.
const WIDENING_STOPS: [Range; 6] = [
    Range::signed(32),
    Range::EXACT_AS_FLOAT,
    Range::I64,
    Range::TWO_WORDS,
    Range::I128,
    Range::U128,
];

impl Range {
    pub const I64: Self = Self::signed(64);
    pub const U64: Self = Self::unsigned(64);
    pub const I128: Self = Self::signed(128);
    pub const U128: Self = Self::unsigned(128);
    /// The Integers that take one word on the stack.
    pub const ONE_WORD: Self = Self::signed(63);
    /// The Integers that take at most two words on the stack.
    pub const TWO_WORDS: Self = Self::signed(125);
    /// A Float can hold every whole number in this range, and no number outside it
    /// rounds to one of them.
    pub const EXACT_AS_FLOAT: Self = Self::between(1 - (1 << 53), (1 << 53) - 1);

    pub const TWO_TO_THE_128: Self = Self::new(Number::from_words(1, 0), Number::from_words(1, 0));
    pub const NONNEGATIVE: Self = Self::new(Number::ZERO, Number::MAX);
    pub const POSITIVE: Self = Self::new(Number::ONE, Number::MAX);

    pub const fn new(least: Number, most: Number) -> Self {
        Self { least, most }
    }

    pub const fn between(least: i128, most: i128) -> Self {
        Self::new(Number::new(least), Number::new(most))
    }

    pub const fn signed(bits: u32) -> Self {
        Self::between(i128::MIN >> (128 - bits), i128::MAX >> (128 - bits))
    }

    pub const fn unsigned(bits: u32) -> Self {
        let most = u128::MAX >> (128 - bits);
        Self::new(Number::ZERO, Number::from_words(0, most as i128))
    }

    pub fn of_cell(cell: CellType) -> Self {
        let (least, most) = cell.range().into_inner();
        Self::between(least, most)
    }

    pub fn exactly(value: impl Into<Number>) -> Self {
        let value = value.into();
        Self::new(value, value)
    }

    pub fn constant(self) -> Option<Number> {
        (self.least == self.most).then_some(self.least)
    }

    /// The number, if it is a constant power of two.
    pub fn power_of_two(self) -> Option<Number> {
        self.constant()
            .filter(|&number| number > 0 && number.count_ones() == 1)
    }

    pub fn contains(self, value: impl Into<Number>) -> bool {
        Self::exactly(value).fits(self)
    }

    pub fn has_negatives(self) -> bool {
        self.least < 0
    }

    pub fn fits(self, other: Self) -> bool {
        other.least <= self.least && self.most <= other.most
    }

    pub fn union(self, other: Self) -> Self {
        Self::new(self.least.min(other.least), self.most.max(other.most))
    }

    pub fn intersection(self, other: Self) -> Option<Self> {
        let least = self.least.max(other.least);
        let most = self.most.min(other.most);
        (least <= most).then_some(Self::new(least, most))
    }

    /// An interval cannot have a hole, so this removes a number only if it is at
    /// one end.
    pub fn without(self, hole: impl Into<Number>) -> Option<Self> {
        let hole = hole.into();
        let least = self.least + Number::from(self.least == hole);
        let most = self.most - Number::from(self.most == hole);
        (least <= most).then_some(Self::new(least, most))
    }

    /// The largest distance from zero.
    pub fn magnitude(self) -> Number {
        self.least.abs().max(self.most.abs())
    }

    /// The union of two ranges, made wider so that a loop's ranges settle in a few steps. A
    /// bound that has to move goes on to the nearest of `WIDENING_STOPS` and `extra_stops`.
    /// For example, `0..3` widened by `0..4` is `0..2^31-1`.
    pub fn widened(self, other: Self, extra_stops: &[Self]) -> Self {
        let stops = || WIDENING_STOPS.iter().chain(extra_stops);
        let mut widened = self;
        if other.least < self.least {
            let bounds = stops().map(|stop| stop.least);
            let nearest = bounds.filter(|&bound| bound <= other.least).max();
            widened.least = nearest.unwrap_or(other.least);
        }
        if other.most > self.most {
            let bounds = stops().map(|stop| stop.most);
            let nearest = bounds.filter(|&bound| bound >= other.most).min();
            widened.most = nearest.unwrap_or(other.most);
        }
        widened
    }

    /// The results of `add`, `sub` or `mul`.
    pub fn calculate(self, operator: Operator, y: Self) -> Self {
        match operator {
            Operator::Add => Self::new(self.least + y.least, self.most + y.most),
            Operator::Sub => Self::new(self.least - y.most, self.most - y.least),
            _ => self.spanning_corners(y, Number::saturating_mul),
        }
    }

    /// The results of `x + x`, `x - x` or `x * x`. A square, for one, is never negative.
    pub fn calculate_with_itself(self, operator: Operator) -> Self {
        let results = self.calculate(operator, self);
        match operator {
            Operator::Sub => Self::exactly(0),
            Operator::Mul => Self::new(results.least.max(Number::ZERO), results.most),
            _ => results,
        }
    }

    /// The results of `mod`, which take the sign of the divisor.
    pub fn modulo(self, divisors: Self) -> Self {
        if let (Some(x), Some(y)) = (self.constant(), divisors.constant())
            && y != 0
        {
            return Self::exactly((x % y + y) % y);
        }
        let least = divisors.least.min(Number::MINUS_ONE) + 1;
        let most = divisors.most.max(Number::ONE) - 1;
        if self.has_negatives() {
            Self::new(least, most)
        } else {
            Self::new(least, most.min(self.most))
        }
    }

    /// The quotients by positive divisors, rounded down.
    pub fn quotients(self, divisors: Self) -> Self {
        self.spanning_corners(divisors, Number::div_euclid)
    }

    /// The results of a function such as `x * y`, which is least and greatest at the ends of
    /// its operands' ranges. Trying the four pairs of ends is then enough.
    fn spanning_corners(self, y: Self, function: fn(Number, Number) -> Number) -> Self {
        let corner = |x: Number, y: Number| Self::exactly(function(x, y));
        corner(self.least, y.least)
            .union(corner(self.least, y.most))
            .union(corner(self.most, y.least))
            .union(corner(self.most, y.most))
    }
}

impl fmt::Display for Range {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.constant() {
            Some(value) => write!(formatter, "{}", briefly(value)),
            None => write!(formatter, "{}..{}", briefly(self.least), briefly(self.most)),
        }
    }
}

/// Writes a long number that is close to a power of two in terms of that power,
/// as in `2^63-1`.
fn briefly(number: Number) -> String {
    const LONG: i128 = 1 << 24;
    const CLOSE: i128 = 1000;
    let magnitude = number.abs();
    if magnitude < LONG {
        return number.to_string();
    }
    let exponent = Number::BITS - 1 - (magnitude + CLOSE).leading_zeros();
    let power = (Number::ONE << exponent) * number.signum();
    let sign = if number < 0 { "-" } else { "" };
    match number - power {
        rest if rest == 0 => format!("{sign}2^{exponent}"),
        rest if rest.abs() <= CLOSE => format!("{sign}2^{exponent}{rest:+}"),
        _ => number.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// A range with its ends near the stops, and a value in it.
    fn member() -> impl Strategy<Value = (Range, Number)> {
        let stops = WIDENING_STOPS.map(|stop| [stop.least, stop.most]).concat();
        let edge =
            || (prop::sample::select(stops.clone()), -3..=3i128).prop_map(|(stop, by)| stop + by);
        [edge(), edge(), edge()].prop_map(|mut three| {
            three.sort_unstable();
            (Range::new(three[0], three[2]), three[1])
        })
    }

    proptest! {
        #[test]
        fn results_lie_in_their_range((xs, x) in member(), (ys, y) in member()) {
            prop_assert!(xs.calculate(Operator::Add, ys).contains(x + y));
            prop_assert!(xs.calculate(Operator::Sub, ys).contains(x - y));
            prop_assert!(xs.calculate(Operator::Mul, ys).contains(x.saturating_mul(y)));
            prop_assert!(xs.union(ys).fits(xs.widened(ys, &[])));
            if y != 0 {
                let rest = x.rem_euclid(y);
                let rest = if y < 0 && rest != 0 { rest + y } else { rest };
                prop_assert!(xs.modulo(ys).contains(rest));
                prop_assert_eq!(Range::exactly(x).modulo(Range::exactly(y)), Range::exactly(rest));
                prop_assert!(ys.without(0).unwrap().contains(y));
            }
            if ys.fits(Range::POSITIVE) {
                prop_assert!(xs.quotients(ys).contains(x.div_euclid(y)));
            }
        }
    }

    #[test]
    fn bounds_near_a_power_of_two_are_written_as_such() {
        assert_eq!(Range::I64.to_string(), "-2^63..2^63-1");
        assert_eq!(
            Range::between(1 - (1 << 40), 100).to_string(),
            "-2^40+1..100"
        );
        assert_eq!(Range::exactly(1_000_000_007).to_string(), "1000000007");
    }
}
