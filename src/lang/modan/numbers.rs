//! Writes the moves that build a number or print a text, for the assembler.
//!
//! The language has no literals, so every number grows from the 1 in R1. For
//! example 6 in R2 is `mov r2 r1`, `add r2 r2`, `add r2 r1`, `add r2 r2`.
//! Only `div` makes a Float out of Integers, so 1.5 is built as 3 / 2.

use std::iter::repeat_n;

use dashu_int::ops::{BitTest, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};

use crate::lang::modan::listing::{ONE, SCRATCH};
use crate::lang::modan::moves::Operation::{self, Add, Div, Mov, Mul, Putc, Sub};
use crate::lang::modan::moves::Register;

/// A move that has no place in a source: its operation, X and Y.
pub(super) type BareMove = (Operation, Register, Register);

/// Moves that put `value` in `x`, and change no other register.
pub(super) fn set(x: Register, value: &IBig) -> Vec<BareMove> {
    let mut moves = vec![(Mov, x, ONE)];
    match u64::try_from(value) {
        Ok(0) => moves.push((Sub, x, ONE)),
        Ok(small) => moves.extend(shortest_from_one(x, small)),
        Err(_) if *value > IBig::ZERO => {
            moves.extend(doublings(x, &value.unsigned_abs(), Add, Sub))
        }
        Err(_) => {
            // A negative number grows from -1.
            moves.extend([(Sub, x, ONE); 2]);
            moves.extend(doublings(x, &value.unsigned_abs(), Sub, Add));
        }
    }
    moves
}

/// Moves that put 2 to the power of `exponent`, which is not 0, in `x`. Squaring
/// doubles the exponent so far, and doubling adds 1 to it.
pub(super) fn set_power_of_two(x: Register, exponent: u32) -> Vec<BareMove> {
    let mut moves = vec![(Mov, x, ONE), (Add, x, x)];
    for bit in (0..exponent.ilog2()).rev() {
        moves.push((Mul, x, x));
        moves.extend((exponent >> bit & 1 == 1).then_some((Add, x, x)));
    }
    moves
}

/// Moves that take `x` from 1 to `magnitude`, or from -1 to its negative. `outward` is the
/// operation that takes `x` one further from zero when its operand is R1, and `inward` the
/// one that takes it one nearer.
///
/// Each bit takes a doubling, and each 1 bit a step outward. A run of 1 bits is cheaper as
/// one step outward above it and one step inward at its lowest bit, since 0111 is 1000 - 1.
/// The moves are found from the lowest bit up, with a `carry` inside such a run, and are
/// then reversed.
fn doublings(
    x: Register,
    magnitude: &UBig,
    outward: Operation,
    inward: Operation,
) -> Vec<BareMove> {
    let leading_bit = magnitude.bit_len() - 1;
    let mut moves = Vec::new();
    let mut carry = false;
    for index in 0..leading_bit {
        if magnitude.bit(index) != carry {
            carry = index + 1 < leading_bit && magnitude.bit(index + 1);
            moves.push((if carry { inward } else { outward }, x, ONE));
        }
        moves.push((Add, x, x));
    }
    if carry {
        moves.push((Add, x, x));
    }
    moves.reverse();
    moves
}

/// Moves that take `x` from 1 to `value`. They either double, or build a square root,
/// square it, and count the rest of the way, as in 99 = 10 × 10 - 1. The shorter way is
/// taken.
fn shortest_from_one(x: Register, value: u64) -> Vec<BareMove> {
    let mut best = doublings(x, &value.into(), Add, Sub);
    // Below 5, a root is no smaller than the value, or no quicker to build.
    if value < 5 {
        return best;
    }
    for root in [value.isqrt(), value.isqrt() + 1] {
        let rest = i128::from(value) - i128::from(root).pow(2);
        // Counting takes a move for each unit, so this root cannot win.
        if rest.unsigned_abs() >= best.len() as u128 {
            continue;
        }
        let mut moves = shortest_from_one(x, root);
        moves.push((Mul, x, x));
        moves.extend(count_by(x, rest as i64));
        if moves.len() < best.len() {
            best = moves;
        }
    }
    best
}

/// Moves that add `distance` to `x`, one at a time.
fn count_by(x: Register, distance: i64) -> impl ExactSizeIterator<Item = BareMove> {
    let operation = if distance < 0 { Sub } else { Add };
    repeat_n((operation, x, ONE), distance.unsigned_abs() as usize)
}

/// Moves that put exactly `value`, which is finite, in `x`. They may change `spare`.
pub(super) fn set_float(x: Register, value: f64, spare: Register) -> Vec<BareMove> {
    let quotient = |(numerator, denominator): (i64, i64)| {
        let mut moves = set(x, &numerator.into());
        if denominator == 1 {
            moves.push((Div, x, ONE));
        } else {
            moves.extend(set(spare, &denominator.into()));
            moves.push((Div, x, spare));
        }
        moves
    };
    if value == 0.0 {
        // 0 / -1 gives -0.0.
        return quotient((0, value.signum() as i64));
    }
    let by_scaling = scaled_mantissa(x, value, spare);
    match as_fraction(value).map(quotient) {
        Some(by_dividing) if by_dividing.len() <= by_scaling.len() => by_dividing,
        _ => by_scaling,
    }
}

/// The fraction that the value's shortest digits spell, such as 1/8 for 0.125, if its
/// terms fit an `i64` and `div` would turn it into exactly the value.
fn as_fraction(value: f64) -> Option<(i64, i64)> {
    let text = value.to_string();
    let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
    let numerator: i64 = [whole, fraction].concat().parse().ok()?;
    let denominator = 10_i64.checked_pow(fraction.len() as u32)?;
    let common = numerator.unsigned_abs().gcd(denominator.unsigned_abs()) as i64;
    let (numerator, denominator) = (numerator / common, denominator / common);
    (numerator as f64 / denominator as f64 == value).then_some((numerator, denominator))
}

/// Any Float but zero is an Integer of at most 53 bits, times a power of two.
/// This builds the Integer, and then applies the power one bit at a time: for
/// 2⁻⁵ it divides by 2 and by 16, while `spare` goes through 2, 4 and 16. Each
/// step changes only the exponent, and so rounds nothing.
fn scaled_mantissa(x: Register, value: f64, spare: Register) -> Vec<BareMove> {
    /// 2⁵¹² is as far as squaring can go before it gives Infinity.
    const MOST_SQUARINGS: usize = 9;
    let (mantissa, exponent) = split_float(value);
    let zeros = mantissa.trailing_zeros();
    let exponent = exponent + zeros as i32;
    let scale = (if exponent < 0 { Div } else { Mul }, x, spare);

    let mut moves = set(x, &(mantissa >> zeros).into());
    if exponent == 0 {
        moves.push((Div, x, ONE));
        return moves;
    }
    moves.extend(set(spare, &2.into()));
    moves.push((Div, spare, ONE));
    let mut times = exponent.unsigned_abs() as usize;
    for _ in 0..MOST_SQUARINGS {
        if times == 1 {
            break;
        }
        moves.extend(repeat_n(scale, times % 2));
        moves.push((Mul, spare, spare));
        times /= 2;
    }
    moves.extend(repeat_n(scale, times));
    moves
}

/// The Integer, and the exponent of two, whose product is a finite Float.
fn split_float(value: f64) -> (i64, i32) {
    const FRACTION_BITS: u32 = 52;
    const LEAST_EXPONENT: i32 = -1074;
    let bits = value.abs().to_bits() as i64;
    let fraction = bits % (1 << FRACTION_BITS);
    let (magnitude, exponent) = match (bits >> FRACTION_BITS) as i32 {
        // A subnormal Float has no implicit leading 1.
        0 => (fraction, LEAST_EXPONENT),
        field => (fraction + (1 << FRACTION_BITS), LEAST_EXPONENT + field - 1),
    };
    (magnitude * value.signum() as i64, exponent)
}

/// Moves that print `text` by way of R9. Each character's code is built afresh, or counted
/// from the previous one if that is shorter. It stops early once there are more than `most`
/// moves, so that the caller can refuse a huge text quickly.
pub(super) fn print(text: &str, most: usize) -> Vec<BareMove> {
    let mut moves = Vec::new();
    let mut previous = None;
    for character in text.chars() {
        let code = character as i64;
        let from_one = set(SCRATCH, &code.into());
        let from_previous = previous.map(|previous: i64| count_by(SCRATCH, code - previous));
        match from_previous {
            Some(counting) if counting.len() < from_one.len() => moves.extend(counting),
            _ => moves.extend(from_one),
        }
        moves.push((Putc, SCRATCH, SCRATCH));
        previous = Some(code);
        if moves.len() > most {
            break;
        }
    }
    moves
}
