//! Chooses how to do each `add`, `sub`, `mul`, `div` and `mod`. The rules of
//! every kind are here.
//!
//! Each rule either applies, and gives a [`Calculation`], or passes to a more
//! general one:
//!
//! | the result is | first choice | otherwise |
//! |---|---|---|
//! | an Integer | 64 or 128 bits, in registers | boxed, by the runtime |
//! | a Float | a whole number, in integer registers | a `double` |

use super::facts::{Fact, Kind};
use super::range::{Number, Range};
use super::relations::{Division, Link};
use super::tier::Tier;
use crate::lang::modan::program::Operation;

/// No run takes two to the power of this many turns of a loop. A counter that
/// needs so many to overflow is still checked, but no code is prepared for what
/// comes after.
const UNREACHABLE_TURNS: u32 = 43;

/// Where both operands of a division lie in this range, rounding the quotient
/// to a Float cannot carry it up to the next whole number. Taking off the
/// remainder stays exact too.
const SAFE_TO_DIVIDE: Range = Range::signed(53);

/// The instructions to use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// None, since the result is known.
    Constant,
    /// An integer `add`, `sub` or `mul` whose result is sure to fit.
    Unchecked,
    /// The same, with a check that the result fits this kind.
    Checked(Kind),
    /// An integer remainder, with the sign of the divisor.
    Modulo,
    /// An integer division, with a check that it leaves no remainder.
    ExactDivision,
    /// An integer division of the operands of an earlier move, rounded down.
    QuotientOf(usize),
    /// X, which is a Float, with its fraction cut off.
    Truncation,
    Float,
    /// A call of the runtime, which can do anything.
    Boxed,
}

/// What compiled code tests before it completes a move. Each has a side exit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Check {
    OperandRange,
    Overflow,
    ZeroDivisor,
    Remainder,
    NegativeZero,
    NoCharacter,
    StackFull,
}

impl Check {
    pub fn name(self) -> &'static str {
        match self {
            Self::OperandRange => "operand_range",
            Self::Overflow => "overflow",
            Self::ZeroDivisor => "zero_divisor",
            Self::Remainder => "remainder",
            Self::NegativeZero => "negative_zero",
            Self::NoCharacter => "no_character",
            Self::StackFull => "stack_full",
        }
    }
}

/// The checks of one move.
#[derive(Clone, Debug, Default)]
pub struct Checks {
    pub list: Vec<Check>,
    /// The tier to go on in, if a check may well fail in a program that has no
    /// error.
    pub fallback: Option<Tier>,
}

impl Checks {
    pub fn has(&self, check: Check) -> bool {
        self.list.contains(&check)
    }

    /// Adds a check that is not expected ever to fail, or that fails only on an
    /// error.
    pub fn add(&mut self, check: Check) {
        if !self.has(check) {
            self.list.push(check);
        }
    }

    /// Adds a check of a guess.
    pub fn guess(&mut self, check: Check, fallback: Tier) {
        self.add(check);
        self.fallback = self.fallback.max(Some(fallback));
    }

    /// The part of an operand's range that is `allowed`, with a check if that
    /// is not all of it.
    pub fn restrict(&mut self, operand: Range, allowed: Range, fallback: Tier) -> Option<Range> {
        if !operand.fits(allowed) {
            self.guess(Check::OperandRange, fallback);
        }
        operand.intersection(allowed)
    }
}

/// How to make one arithmetic move.
#[derive(Clone, Debug)]
pub struct Calculation {
    pub method: Method,
    /// The ranges of the operands, once they have passed their check.
    pub x: Range,
    pub y: Range,
    pub result: Fact,
}

/// An arithmetic move, with all that bears on how to make it.
pub struct Arithmetic {
    pub operation: Operation,
    pub x: Fact,
    pub y: Fact,
    pub link: Link,
    pub tier: Tier,
    /// The result only goes into a `mod`, so a wide one would not stay wide for
    /// long.
    pub is_reduced: bool,
    /// The result is used as whole numbers are.
    pub is_used_as_whole: bool,
}

pub type Choice = (Calculation, Checks);

impl Arithmetic {
    pub fn choose(&self) -> Choice {
        let gives_float =
            self.operation == Operation::Div || self.x.kind.is_float() || self.y.kind.is_float();
        let (mut calculation, checks) = if gives_float {
            self.as_whole().unwrap_or_else(|| self.as_float())
        } else {
            self.in_registers().unwrap_or_else(|| self.boxed())
        };
        // The runtime is called for a `mod` by zero, which has no result at
        // all.
        let cannot_fail = checks.list.is_empty() && calculation.method != Method::Boxed;
        if calculation.result.constant().is_some() && cannot_fail {
            calculation.method = Method::Constant;
        }
        (calculation, checks)
    }

    fn has_ranges(&self) -> bool {
        self.x.kind.has_range() && self.y.kind.has_range()
    }

    fn has_wide_operand(&self) -> bool {
        self.x.kind.is_wide() || self.y.kind.is_wide()
    }

    /// A calculation that takes its operands as they come.
    fn by(&self, method: Method, result: Fact) -> Calculation {
        Calculation {
            method,
            x: self.x.range,
            y: self.y.range,
            result,
        }
    }

    /// The true results of an `add`, `sub` or `mul` of operands in these
    /// ranges.
    fn exact_results(&self, x: Range, y: Range) -> Range {
        let results = x.calculate(self.operation, y);
        let nonnegative = results.intersection(Range::NONNEGATIVE).unwrap_or(results);
        match (self.operation, self.link) {
            (Operation::Sub, Link::Equal) => Range::exactly(0),
            (Operation::Mul, Link::Equal) => nonnegative,
            (Operation::Sub, Link::YIsRemainder) if !x.has_negatives() => nonnegative,
            _ => results,
        }
    }

    /// Whether this only counts, in steps too short to get from the middle of
    /// `capacity` to its end.
    fn only_counts_within(&self, capacity: Range) -> bool {
        let longest_step = capacity.most >> UNREACHABLE_TURNS;
        let steps = Range::new(-longest_step, longest_step);
        let middle = Range::new(capacity.least / 2, capacity.most / 2);
        let counts = |counter: Fact, step: Fact| {
            step.range.fits(steps) && counter.range.intersection(middle).is_some()
        };
        self.operation != Operation::Mul && (counts(self.x, self.y) || counts(self.y, self.x))
    }

    /// An `add`, `sub` or `mul` that gives `kind`, and goes on in `fallback` if
    /// something does not fit.
    fn within(&self, kind: Kind, fallback: Tier) -> Option<Choice> {
        let capacity = kind.capacity()?;
        let mut checks = Checks::default();
        let x = checks.restrict(self.x.range, capacity, fallback)?;
        let y = checks.restrict(self.y.range, capacity, fallback)?;
        let results = self.exact_results(x, y);
        let mut method = Method::Checked(kind);
        if results.fits(capacity) {
            method = Method::Unchecked;
        } else if self.only_counts_within(capacity) {
            checks.add(Check::Overflow);
        } else {
            checks.guess(Check::Overflow, fallback);
        }
        let result = Fact::of(kind).narrowed(results)?;
        Some((
            Calculation {
                method,
                x,
                y,
                result,
            },
            checks,
        ))
    }
}

/// The rules for Integers.
impl Arithmetic {
    fn in_registers(&self) -> Option<Choice> {
        if !self.has_ranges() {
            return None;
        }
        if self.operation == Operation::Mod {
            return self.integer_modulo();
        }
        let results = self.exact_results(self.x.range, self.y.range);
        if results.fits(Range::I64) {
            let calculation = self.by(Method::Unchecked, Fact::integer(results));
            return Some((calculation, Checks::default()));
        }
        if self.expects_small(results) {
            return self.within(Kind::Small, self.tier.after_small_overflow());
        }
        if self.tier == Tier::Big && !self.is_reduced {
            return None;
        }
        self.within(self.wide_kind(results), Tier::Big)
    }

    /// Whether to guess that a result which may need more than 64 bits does
    /// not.
    fn expects_small(&self, results: Range) -> bool {
        if self.has_wide_operand() || results.intersection(Range::I64).is_none() {
            return false;
        }
        let has_overflowed = matches!(self.tier, Tier::Wide | Tier::Big);
        self.only_counts_within(Range::I64) || !(self.is_reduced || has_overflowed)
    }

    /// Gives up the sign for one more bit only on the way to a `mod`. A value
    /// that lived on like that would double the versions of its loop, for
    /// little gain.
    fn wide_kind(&self, results: Range) -> Kind {
        let has_no_sign = [self.x.range, self.y.range, results]
            .iter()
            .all(|range| !range.has_negatives());
        let is_unsigned_already = [self.x.kind, self.y.kind].contains(&Kind::UnsignedWide);
        let is_long_product = self.operation == Operation::Mul && results.fits(Range::U128);
        if has_no_sign && (self.is_reduced || is_unsigned_already || is_long_product) {
            Kind::UnsignedWide
        } else {
            Kind::Wide
        }
    }

    fn integer_modulo(&self) -> Option<Choice> {
        let mut checks = Checks::default();
        let mut divisors = self.y.range;
        // A wide remainder by a negative number is too rare to deserve code.
        if self.has_wide_operand() && divisors.has_negatives() {
            divisors = checks.restrict(divisors, Range::POSITIVE, Tier::Big)?;
        } else if divisors.contains(0) {
            checks.add(Check::ZeroDivisor);
            divisors = divisors.without_zero()?;
        }
        let calculation = Calculation {
            method: Method::Modulo,
            x: self.x.range,
            y: divisors,
            result: Fact::integer(self.x.range.modulo(divisors)),
        };
        Some((calculation, checks))
    }

    pub fn boxed(&self) -> Choice {
        let result = if self.x.kind == Kind::Any || self.y.kind == Kind::Any {
            Fact::of(Kind::Any)
        } else if self.operation == Operation::Mod && self.y.kind == Kind::Small {
            Fact::integer(self.x.range.modulo(self.y.range))
        } else {
            Fact::of(Kind::Integer)
        };
        (self.by(Method::Boxed, result), Checks::default())
    }
}

/// The rules for Floats. Float arithmetic on whole numbers is exact while
/// operands and results stay within 2^53, so integer instructions give the same
/// answers, except that they have no -0.0.
impl Arithmetic {
    fn as_whole(&self) -> Option<Choice> {
        if !self.tier.has_whole_floats() {
            return None;
        }
        match (self.operation, self.link) {
            (Operation::Sub, Link::YIsFraction(division)) => division
                .and_then(quotient_by_floor)
                .or_else(|| self.truncation()),
            (Operation::Div, Link::XIsMultiple(division)) => quotient_of_multiple(division),
            _ if !self.has_ranges() || self.has_wide_operand() => None,
            (Operation::Div, _) => self.exact_division(),
            (Operation::Mod, _) => self.whole_modulo(),
            (Operation::Mul, _) => self.whole_product(),
            _ => self.within(Kind::Whole, Tier::Fractional),
        }
    }

    /// `x - x mod 1`, on the guess that X is neither negative nor huge.
    fn truncation(&self) -> Option<Choice> {
        let mut checks = Checks::default();
        checks.guess(Check::OperandRange, Tier::Fractional);
        let result = Fact::of(Kind::Whole).narrowed(Range::NONNEGATIVE)?;
        Some((self.by(Method::Truncation, result), checks))
    }

    /// The operands of a whole `div` or `mod`, on the guess that the divisor is
    /// positive.
    fn whole_division_operands(&self, checks: &mut Checks) -> Option<(Range, Range)> {
        let divisors = Range::EXACT_AS_FLOAT.intersection(Range::POSITIVE)?;
        let x = checks.restrict(self.x.range, Range::EXACT_AS_FLOAT, Tier::Fractional)?;
        let y = checks.restrict(self.y.range, divisors, Tier::Fractional)?;
        Some((x, y))
    }

    fn exact_division(&self) -> Option<Choice> {
        if !self.is_used_as_whole {
            return None;
        }
        let mut checks = Checks::default();
        let (x, y) = self.whole_division_operands(&mut checks)?;
        let remainders = x.modulo(y);
        if !remainders.contains(0) {
            return None;
        }
        if remainders != Range::exactly(0) {
            checks.guess(Check::Remainder, Tier::Fractional);
        }
        let result = Fact::new(Kind::Whole, x.quotients(y));
        let method = Method::ExactDivision;
        Some((
            Calculation {
                method,
                x,
                y,
                result,
            },
            checks,
        ))
    }

    fn whole_modulo(&self) -> Option<Choice> {
        let mut checks = Checks::default();
        let (x, y) = self.whole_division_operands(&mut checks)?;
        let result = Fact::new(Kind::Whole, x.modulo(y));
        let method = Method::Modulo;
        // A Float remainder of zero keeps the sign of the dividend.
        let may_be_negative_zero = x.has_negatives() && result.range.contains(0);
        let choice = (
            Calculation {
                method,
                x,
                y,
                result,
            },
            checks,
        );
        excluding_negative_zero(choice, may_be_negative_zero)
    }

    fn whole_product(&self) -> Option<Choice> {
        let (x, y) = (self.x.range, self.y.range);
        let has_zero_times_negative =
            (x.contains(0) && y.has_negatives()) || (y.contains(0) && x.has_negatives());
        let is_square = matches!(self.link, Link::Equal);
        let choice = self.within(Kind::Whole, Tier::Fractional)?;
        excluding_negative_zero(choice, has_zero_times_negative && !is_square)
    }

    fn as_float(&self) -> Choice {
        let mut checks = Checks::default();
        if self.operation == Operation::Mod && self.y.range.contains(0) {
            checks.add(Check::ZeroDivisor);
        }
        (self.by(Method::Float, Fact::of(Kind::Float)), checks)
    }
}

/// The end of an integer division that took off the quotient's fraction.
fn quotient_by_floor(division: Division) -> Option<Choice> {
    let dividends = SAFE_TO_DIVIDE.intersection(Range::NONNEGATIVE)?;
    quotient_of(division, dividends, SAFE_TO_DIVIDE)
}

/// The end of an integer division that took off the remainder first. Zero bits
/// at the end of the divisor are at the end of its multiple too, and a Float
/// holds those at no cost. That is how a program takes the high half of a hash.
fn quotient_of_multiple(division: Division) -> Option<Choice> {
    let divisors = division.divisors.intersection(Range::POSITIVE)?;
    let zero_bits = divisors.constant().map_or(0, Number::trailing_zeros);
    let scale = Number::ONE << zero_bits;
    let safe = Range::new(
        SAFE_TO_DIVIDE.least * scale,
        (SAFE_TO_DIVIDE.most + 1) * scale - 1,
    );
    quotient_of(division, safe, safe)
}

/// An integer division, on the guess that its operands lie in these ranges.
fn quotient_of(division: Division, dividends: Range, divisors: Range) -> Option<Choice> {
    let divisors = divisors.intersection(Range::POSITIVE)?;
    let mut checks = Checks::default();
    let x = checks.restrict(division.dividends, dividends, Tier::Fractional)?;
    let y = checks.restrict(division.divisors, divisors, Tier::Fractional)?;
    let result = Fact::new(Kind::Whole, x.quotients(y));
    let method = Method::QuotientOf(division.at);
    Some((
        Calculation {
            method,
            x,
            y,
            result,
        },
        checks,
    ))
}

fn excluding_negative_zero(choice: Choice, is_possible: bool) -> Option<Choice> {
    let (calculation, mut checks) = choice;
    if is_possible {
        // A result that is always zero would fail the check too often.
        calculation.result.range.without_zero()?;
        checks.guess(Check::NegativeZero, Tier::Fractional);
    }
    Some((calculation, checks))
}
