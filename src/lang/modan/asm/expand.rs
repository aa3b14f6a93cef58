//! Builds numbers and text out of plain moves.
//!
//! The language has no literals, so every number grows from the 1 in R1. For
//! example 6 in R2 is `mov r2 r1`, `add r2 r2`, `add r2 r1`, `add r2 r2`.

use std::iter::repeat_n;

use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};

use crate::lang::modan::program::Operation::{self, Add, Mov, Mul, Putc, Sub};
use crate::lang::modan::program::Register;

/// The register that has to hold 1.
pub(super) const ONE: Register = Register::R1;
/// The register in which `print` and jumps to labels build their numbers.
pub(super) const SCRATCH: Register = Register::R9;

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
            moves.extend([(Sub, x, ONE); 2]);
            moves.extend(doublings(x, &value.unsigned_abs(), Sub, Add));
        }
    }
    moves
}

/// Moves that take the magnitude of `x` from 1 to `magnitude`. With R1,
/// `outward` makes the magnitude one greater, and `inward` one less.
///
/// Each bit takes a doubling, and each 1 bit a step outward. A run of 1 bits
/// does better with one step outward before it and one inward at its end, as
/// 0111 is 1000 - 1. The moves are found from the lowest bit up, with a `carry`
/// inside such a run, and then reversed.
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

/// Moves that take `x` from 1 to `value`: by doubling, or if that is shorter by
/// building a square root, squaring it, and counting the rest of the way.
fn shortest_from_one(x: Register, value: u64) -> Vec<BareMove> {
    let mut best = doublings(x, &value.into(), Add, Sub);
    // Below 5, a root is no smaller than the value, or no quicker to build.
    if value < 5 {
        return best;
    }
    for root in [value.isqrt(), value.isqrt() + 1] {
        let rest = i128::from(value) - i128::from(root).pow(2);
        if rest.unsigned_abs() >= best.len() as u128 {
            continue;
        }
        let mut moves = shortest_from_one(x, root);
        moves.push((Mul, x, x));
        moves.extend(count(x, rest as i64));
        if moves.len() < best.len() {
            best = moves;
        }
    }
    best
}

/// Moves that add `distance` to `x`, one at a time.
fn count(x: Register, distance: i64) -> impl ExactSizeIterator<Item = BareMove> {
    let operation = if distance < 0 { Sub } else { Add };
    repeat_n((operation, x, ONE), distance.unsigned_abs() as usize)
}

/// Moves that print `text` through the scratch register. It stops early once
/// there are more than `most`.
pub(super) fn print(text: &str, most: usize) -> Vec<BareMove> {
    let mut moves = Vec::new();
    let mut previous = None;
    for character in text.chars() {
        let code = character as i64;
        let from_one = set(SCRATCH, &code.into());
        let from_previous = previous.map(|previous: i64| count(SCRATCH, code - previous));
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
