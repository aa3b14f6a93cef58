//! Integer division and remainder, in the cheapest instructions that the operands' ranges allow.
//! Each operand is [`Ranged`]: an LLVM integer of 64 or 128 bits, with the range that it lies in.
//!
//! As in Ruby, a quotient is rounded down, and a remainder has the sign of the divisor. Here `//`
//! is that division. So -7 // 2 is -4 and -7 % 2 is 1, where the processor gives -3 and -1. No
//! divisor here is zero, and a range such as 0..19 includes both its ends.
//!
//! ```text
//! x % 8                           x & 7
//! x % 10, with x in 0..19         x < 10 ? x : x - 10
//! x // 10, with x in 0..255       x * 205 >> 11
//! x // y, with x not negative     an unsigned division
//! x // y otherwise                a signed division, and a correction
//! ```

use inkwell::IntPredicate::ULT;
use inkwell::values::InstructionOpcode::{
    AShr, Add, And, LShr, Mul, SDiv, SRem, Sub, UDiv, URem, Xor,
};

use super::abi::Call;
use super::ranged::{Ranged, width_of};
use crate::backend::{Builder, Int};
use crate::lang::modan::ir::Operator;
use crate::lang::modan::ir::range::{Number, Range};

const HALF_WORD: Range = Range::unsigned(32);

pub(super) struct Division<'ctx> {
    pub quotient: Ranged<'ctx>,
    pub remainder: Ranged<'ctx>,
}

/// `x % y`. The divisor may be negative only if both operands fit an `i64`.
pub(super) fn modulo<'ctx>(
    builder: &Builder<'ctx>,
    x: Ranged<'ctx>,
    y: Ranged<'ctx>,
    name: &str,
) -> Ranged<'ctx> {
    let results = x.range.modulo(y.range);
    let value = if y.range.has_negatives() {
        builder.call_int(Call::SmallModulo, &[x.value.into(), y.value.into()], name)
    } else if !x.range.has_negatives() && x.range.most < y.range.least {
        x.value
    } else if let Some(power) = y.range.power_of_two() {
        let width = width_of(results);
        let mask = builder.wide_int(width, (power - 1).as_u128());
        builder.binary(And, x.resized(builder, width), mask, name)
    } else if is_below_twice(x.range, y.range) {
        subtract_if_possible(builder, x, y, name)
    } else if x.width() == 64 && y.range.fits(Range::I64) {
        floor_divide(builder, x, y, name).remainder.value
    } else {
        wide_modulo(builder, x, y, name)
    };
    Ranged::from_bits(builder, value, results)
}

/// Whether `0 <= x < 2 * y`, so that `x % y` is `x` or `x - y`. That holds in
/// `(a % m + b % m) % m` for a constant `m`.
fn is_below_twice(dividends: Range, divisors: Range) -> bool {
    !dividends.has_negatives() && dividends.most < divisors.least * 2
}

fn subtract_if_possible<'ctx>(
    builder: &Builder<'ctx>,
    x: Ranged<'ctx>,
    y: Ranged<'ctx>,
    name: &str,
) -> Int<'ctx> {
    let width = x.width().max(y.width());
    let [x, y] = [x, y].map(|operand| operand.resized(builder, width));
    let difference = builder.binary(Sub, x, y, "");
    builder.select(builder.compare(ULT, x, y), x, difference, name)
}

/// `x // y`, for operands of any width. The divisor is positive.
pub(super) fn quotient<'ctx>(
    builder: &Builder<'ctx>,
    x: Ranged<'ctx>,
    y: Ranged<'ctx>,
    name: &str,
) -> Ranged<'ctx> {
    if x.width() == 64 && y.range.fits(Range::I64) {
        return floor_divide(builder, x, y, name).quotient;
    }
    if let Some(power) = y.range.power_of_two() {
        return x.shifted_right(builder, power.trailing_zeros());
    }
    // For a negative x, `x // y` is `-1 - (-1 - x) // y`. `sign` is -1 for such an x and
    // otherwise 0, and `n ^ -1` is `-1 - n`.
    let [dividend, divisor] = [x, y].map(|operand| operand.resized(builder, 128));
    let sign = match x.range.has_negatives() {
        true => builder.binary_const(AShr, dividend, 127, "sign"),
        false => builder.int(128, 0),
    };
    let flipped = builder.binary(UDiv, builder.binary(Xor, dividend, sign, ""), divisor, "");
    let results = x.range.quotients(y.range);
    let value = builder.binary(Xor, flipped, sign, name);
    Ranged::from_bits(builder, value, results)
}

/// `(a * b + c) % modulus`, as 128 bits. A modulus of `None` stands for 2^128. Unless the
/// modulus is a power of two, no operand is negative.
pub(super) fn product_modulo<'ctx>(
    builder: &Builder<'ctx>,
    terms: [Ranged<'ctx>; 3],
    modulus: Option<Ranged<'ctx>>,
) -> Int<'ctx> {
    let [a, b, c] = terms.map(|term| term.resized(builder, 128));
    let low_bits = || builder.binary(Add, builder.binary(Mul, a, b, ""), c, "");
    let Some(modulus) = modulus else {
        return low_bits();
    };
    if let Some(power) = modulus.range.power_of_two() {
        let mask = builder.wide_int(128, (power - 1).as_u128());
        return builder.binary(And, low_bits(), mask, "");
    }
    // The product may have 256 bits, so the runtime divides it. The runtime takes the four operands
    // as eight words, and puts the result in the first two words.
    let words = builder.alloca(builder.int_type(64).array_type(8), "words");
    for (index, operand) in (0..).zip(terms.into_iter().chain([modulus])) {
        let low = builder.offset(64, words, 2 * index);
        builder.store(low, operand.low_word(builder));
        let high = builder.offset(64, words, 2 * index + 1);
        builder.store(high, operand.high_word(builder));
    }
    builder.call(Call::ProductModulo, &[words.into()]);
    let [low, high] =
        [0, 1].map(|index| builder.load_int(64, builder.offset(64, words, index), ""));
    Ranged::from_words(builder, low, high, Range::U128).value
}

/// Both `x // y` and `x % y`, for operands of 64 bits and a positive divisor. LLVM removes the
/// code for a result that is not used.
pub(super) fn floor_divide<'ctx>(
    builder: &Builder<'ctx>,
    x: Ranged<'ctx>,
    y: Ranged<'ctx>,
    name: &str,
) -> Division<'ctx> {
    let [quotient, remainder] = if let Some(power) = y.range.power_of_two() {
        let shift = if x.range.has_negatives() { AShr } else { LShr };
        [
            builder.binary_const(shift, x.value, power.trailing_zeros().into(), name),
            builder.binary_const(And, x.value, (power - 1).as_i64(), name),
        ]
    } else if let Some(division) = divide_biased(builder, x, y, name) {
        division
    } else if x.range.has_negatives() {
        divide_signed(builder, x.value, y.value, name)
    } else {
        divide_unsigned(builder, x, y, name)
    };
    Division {
        quotient: Ranged::new(builder, quotient, x.range.quotients(y.range)),
        remainder: Ranged::new(builder, remainder, x.range.modulo(y.range)),
    }
}

/// Divides a dividend that may be negative by a constant. It first adds a multiple of the
/// divisor that makes the dividend nonnegative, since an unsigned division needs no
/// corrections. With `x` from -10 up, `x // 7` is `(x + 14) // 7 - 2`. Gives `None` if the sum
/// might not fit a word.
fn divide_biased<'ctx>(
    builder: &Builder<'ctx>,
    x: Ranged<'ctx>,
    y: Ranged<'ctx>,
    name: &str,
) -> Option<[Int<'ctx>; 2]> {
    let divisor = y.range.constant().filter(|_| x.range.has_negatives())?;
    let times = -x.range.least.div_euclid(divisor);
    let bias = times * divisor;
    let biased = x.range.calculate(Operator::Add, Range::exactly(bias));
    if !biased.fits(Range::U64) {
        return None;
    }
    let sum = builder.binary_const(Add, x.value, bias.as_i64(), "");
    let [quotient, remainder] =
        divide_unsigned(builder, Ranged::new(builder, sum, biased), y, name);
    Some([
        builder.binary_const(Sub, quotient, times.as_i64(), name),
        remainder,
    ])
}

/// The processor rounds a quotient towards zero. If that leaves a negative remainder, the
/// quotient is one too high, and the remainder is too low by `y`.
fn divide_signed<'ctx>(
    builder: &Builder<'ctx>,
    x: Int<'ctx>,
    y: Int<'ctx>,
    name: &str,
) -> [Int<'ctx>; 2] {
    let quotient = builder.binary(SDiv, x, y, "");
    let remainder = builder.binary(SRem, x, y, "");
    let minus_one_if_high = builder.binary_const(AShr, remainder, 63, "");
    let correction = builder.binary(And, minus_one_if_high, y, "");
    [
        builder.binary(Add, quotient, minus_one_if_high, name),
        builder.binary(Add, remainder, correction, name),
    ]
}

fn divide_unsigned<'ctx>(
    builder: &Builder<'ctx>,
    x: Ranged<'ctx>,
    y: Ranged<'ctx>,
    name: &str,
) -> [Int<'ctx>; 2] {
    if let Some(divisor) = y.range.constant()
        && let Some(reciprocal) = Reciprocal::find(x.range.most, divisor)
    {
        let quotient = reciprocal.multiply(builder, x);
        let multiple = builder.binary(Mul, quotient, y.value, "");
        return [quotient, builder.binary(Sub, x.value, multiple, name)];
    }
    // On most processors a division of 32 bits is faster than one of 64.
    let fit_half_words = x.range.fits(HALF_WORD) && y.range.fits(HALF_WORD);
    let width = if fit_half_words { 32 } else { 64 };
    let [x, y] = [x, y].map(|operand| operand.resized(builder, width));
    [UDiv, URem].map(|opcode| builder.zext_or_trunc(builder.binary(opcode, x, y, name), 64))
}

/// A fraction, `multiplier` over 2^`shift`, that is just above one over a divisor. Multiplying by
/// it takes the place of a division (Granlund and Montgomery, 1994). LLVM does this too, but must
/// allow for any dividend, and so often needs extra steps. We know the dividend's range.
///
/// For `x` up to 255, `x / 10` is `x * 205 >> 11`. 205/2048 exceeds 1/10 by
/// `error / (10 * 2048)`, where `error` is 205 * 10 - 2048 = 2. While `error * x < 2048`, the
/// product exceeds x/10 by less than 1/10, and so cannot reach the next whole number.
struct Reciprocal {
    multiplier: Number,
    shift: u32,
}

impl Reciprocal {
    /// A reciprocal that is exact for dividends up to `largest`, with a shift as small as will
    /// do. Gives `None` if its multiplier does not fit a word.
    fn find(largest: Number, divisor: Number) -> Option<Self> {
        let is_exact = |reciprocal: &Self| {
            let denominator = Number::ONE << reciprocal.shift;
            let error = reciprocal.multiplier * divisor - denominator;
            error * largest < denominator
        };
        let with_shift = |shift: u32| Self {
            multiplier: ((Number::ONE << shift) + divisor - 1) / divisor,
            shift,
        };
        let length = Number::BITS - largest.leading_zeros();
        let mut reciprocal = (length..128).map(with_shift).find(is_exact)?;
        // `multiply` works in 64 bits if the shift is below 64. If the product would
        // overflow those, shift by 64: the quotient is then the high word of 128 bits.
        if reciprocal.shift < 64 && !Range::U64.contains(reciprocal.multiplier * largest) {
            reciprocal = with_shift(64);
        }
        Range::U64
            .contains(reciprocal.multiplier)
            .then_some(reciprocal)
    }

    fn multiply<'ctx>(&self, builder: &Builder<'ctx>, x: Ranged<'ctx>) -> Int<'ctx> {
        let width = if self.shift < 64 { 64 } else { 128 };
        let multiplier = builder.wide_int(width, self.multiplier.as_u128());
        let product = builder.binary(Mul, x.resized(builder, width), multiplier, "");
        let quotient = builder.binary_const(LShr, product, self.shift.into(), "quotient");
        builder.zext_or_trunc(quotient, 64)
    }
}

/// `x % y`, where the divisor is positive, and one operand or both do not fit an `i64`.
fn wide_modulo<'ctx>(
    builder: &Builder<'ctx>,
    x: Ranged<'ctx>,
    y: Ranged<'ctx>,
    name: &str,
) -> Int<'ctx> {
    if !x.range.has_negatives() {
        return unsigned_wide_modulo(builder, x, y, name);
    }
    // For a negative x, `x % y` is `y - 1 - (-1 - x) % y`: -3 % 10 is 9 - 2 % 10 = 7.
    // `sign` is -1 for such an x and otherwise 0, and `n ^ -1` is `-1 - n`. So
    // `((x ^ sign) % y ^ sign) + (y & sign)` serves both cases, with no branch.
    let sign = builder.binary_const(AShr, x.value, (x.width() - 1).into(), "sign");
    let flipped_range = Range::exactly(-1).calculate(Operator::Sub, x.range);
    let flipped = Ranged {
        value: builder.binary(Xor, x.value, sign, ""),
        range: Range::signed(x.width()),
    };
    let largest = flipped_range.most.max(x.range.most);
    let flipped = flipped.with_range(builder, Range::new(Number::ZERO, largest));
    let rest = unsigned_wide_modulo(builder, flipped, y, "");
    let rest = builder.zext_or_trunc(rest, y.width());
    let sign = builder.sext_or_trunc(sign, y.width());
    let correction = builder.binary(And, sign, y.value, "");
    builder.binary(Add, builder.binary(Xor, rest, sign, ""), correction, name)
}

fn unsigned_wide_modulo<'ctx>(
    builder: &Builder<'ctx>,
    x: Ranged<'ctx>,
    y: Ranged<'ctx>,
    name: &str,
) -> Int<'ctx> {
    if x.width() == y.width() || y.width() == 128 {
        return builder.binary(URem, x.resized(builder, y.width()), y.value, name);
    }
    // The dividend has two words and the divisor one. `WideModulo` takes a short cut if the
    // high word is zero. That suits a modulus of 32 bits, whose products mostly fit a word. For
    // a longer constant it is quicker to multiply by the reciprocal.
    let function = if y.range.constant().is_some() && !y.range.fits(HALF_WORD) {
        Call::WideModuloConstant
    } else {
        Call::WideModulo
    };
    let arguments = [x.low_word(builder), x.high_word(builder), y.value];
    builder.call_int(function, &arguments.map(Into::into), name)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn a_reciprocal_divides_the_hardest_dividends(
            largest: u64,
            divisor in 1..=u64::MAX,
            shifts in [0..64u32, 0..64],
        ) {
            let largest = Number::from(largest >> shifts[0]);
            let divisor = Number::from((divisor >> shifts[1]).max(3));
            let reciprocal = Reciprocal::find(largest, divisor);
            prop_assert!(reciprocal.is_some() || !Range::I64.contains(largest));
            if let Some(Reciprocal { multiplier, shift }) = reciprocal {
                // The error is at its worst just below the last multiple.
                let below_multiple = (largest - largest % divisor - 1).max(Number::ZERO);
                for x in [largest, below_multiple] {
                    prop_assert_eq!((x * multiplier) >> shift, x / divisor);
                    prop_assert!(shift >= 64 || Range::U64.contains(x * multiplier));
                }
            }
        }
    }
}
