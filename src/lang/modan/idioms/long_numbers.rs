//! Finds the runs of moves that build an Integer of more than 64 bits.
//!
//! Such a run doubles a register once for each bit of the number. Each doubling takes time
//! in proportion to the bits so far, so making the moves one by one would take quadratic
//! time. That matters for `set cells [...]`, whose number may have millions of bits.

use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};

use crate::lang::modan::constants::small_arithmetic;
use crate::lang::modan::listing::ONE;
use crate::lang::modan::moves::Move;
use crate::lang::modan::moves::Operation::{Add, Mov, Mul, Sub};
use crate::lang::modan::program::Program;

/// A run is cut before a move that would square a number longer than this. Otherwise forty
/// squarings would use up all memory while the program is read, even if they never run.
const MOST_SQUARED_BITS: usize = 2048;

/// The number that the moves from `start` build, and how many moves that takes. `None` if
/// they build no number, or one that fits 64 bits.
pub(super) fn long_number_at(program: &Program, start: usize) -> Option<(IBig, usize)> {
    let steps = steps_after(program, start)?;
    let on_small = |x, mv: &Move| {
        let y = if mv.y == ONE { 1 } else { x };
        small_arithmetic(mv.operation, x, y)
    };
    // Most runs never overflow an `i64`, and so need no big arithmetic to rule out.
    if steps.iter().try_fold(1, on_small).is_some() {
        return None;
    }
    let mut number = IBig::ONE;
    let mut length = 1;
    for (index, doublings) in steps.split(|mv| mv.operation == Mul).enumerate() {
        if index > 0 {
            if number.bit_len() > MOST_SQUARED_BITS {
                break;
            }
            number = number.sqr().into();
            length += 1;
        }
        number = after_doublings(number, doublings);
        length += doublings.len();
    }
    i64::try_from(&number).is_err().then_some((number, length))
}

/// If move `start` is `mov x r1`, the moves after it that double X, square it, or
/// count it up or down.
fn steps_after(program: &Program, start: usize) -> Option<&[Move]> {
    let first = &program.moves[start];
    if first.operation != Mov || first.y != ONE || first.x == ONE {
        return None;
    }
    let rest = &program.moves[start + 1..program.next_label_after(start)];
    // In mnemonics the run ends with its statement, so that a debugger can still stop
    // at the next one. The moves of one statement all have the same site, which is
    // their place in the source.
    let is_expansion = rest.first()?.site == first.site;
    let belongs = |mv: &&Move| {
        let is_step = match mv.operation {
            Add => mv.y == ONE || mv.y == mv.x,
            Sub => mv.y == ONE,
            Mul => mv.y == mv.x,
            _ => false,
        };
        is_step && mv.x == first.x && (!is_expansion || mv.site == first.site)
    };
    Some(&rest[..rest.iter().take_while(belongs).count()])
}

/// The result of doubling `number`, and adding and subtracting 1, as `moves` do. It takes
/// linear time.
///
/// A 1 that is added before the last K doublings is worth 2^K. So the moves are read
/// backwards, and each doubling finishes one more bit of the result, from the lowest up.
fn after_doublings(number: IBig, moves: &[Move]) -> IBig {
    let mut low_bytes = vec![0; moves.len().div_ceil(8)];
    let mut bits = 0;
    let mut carry: i64 = 0;
    for mv in moves.iter().rev() {
        match mv.operation {
            Add if mv.y == ONE => carry += 1,
            Sub => carry -= 1,
            _ => {
                low_bytes[bits / 8] |= (carry as u8 & 1) << (bits % 8);
                bits += 1;
                carry >>= 1;
            }
        }
    }
    ((number + carry) << bits) + UBig::from_le_bytes(&low_bytes)
}
