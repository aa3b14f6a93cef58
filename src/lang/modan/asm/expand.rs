//! Builds numbers and text out of plain moves. The language has no literals, so all grows from the 1 in R1.

use dashu_int::IBig;
use dashu_int::ops::{BitTest, UnsignedAbs};

use crate::lang::modan::program::Operation::{self, Add, Mov, Mul, Putc, Sub};
use crate::lang::modan::program::Register;

pub(super) const ONE: Register = Register::R1;
pub(super) const SCRATCH: Register = Register::R9;

type Step = (Operation, Register, Register);

/// Moves that put `value` in `x`, and touch no other register.
pub(super) fn set(x: Register, value: &IBig) -> Vec<Step> {
    let magnitude = value.unsigned_abs();
    let mut steps = vec![(Mov, x, ONE)];
    if let Some(small) = u64::try_from(value).ok().filter(|&small| small > 0) {
        steps.extend(shortest_from_one(x, small));
    } else if magnitude.is_zero() {
        steps.push((Sub, x, ONE));
    } else {
        let is_negative = *value < IBig::ZERO;
        if is_negative {
            steps.extend([(Sub, x, ONE); 2]);
        }
        let (outward, inward) = if is_negative { (Sub, Add) } else { (Add, Sub) };
        steps.extend(doublings(
            x,
            magnitude.bit_len(),
            |index| magnitude.bit(index),
            outward,
            inward,
        ));
    }
    steps
}

/// From a magnitude of 1 to one of `length` bits: a doubling for each bit, and a step of one where needed.
/// A run of ones takes one step outward before it and one inward at its end.
fn doublings(
    x: Register,
    length: usize,
    bit: impl Fn(usize) -> bool,
    outward: Operation,
    inward: Operation,
) -> Vec<Step> {
    let (mut reversed, mut carry) = (Vec::new(), false);
    for index in 0..length - 1 {
        if bit(index) != carry {
            carry = bit(index + 1) && index + 2 < length;
            reversed.push((if carry { inward } else { outward }, x, ONE));
        }
        reversed.push((Add, x, x));
    }
    reversed.extend(carry.then_some((Add, x, x)));
    reversed.reverse();
    reversed
}

/// [`doublings`], or the squaring of a root if that is shorter.
fn shortest_from_one(x: Register, value: u64) -> Vec<Step> {
    let plain = doublings(
        x,
        value.ilog2() as usize + 1,
        |index| value >> index & 1 == 1,
        Add,
        Sub,
    );
    let by_squaring = [value.isqrt(), value.isqrt() + 1]
        .into_iter()
        .filter(|_| value > 4)
        .filter_map(|root| {
            let rest = i128::from(value) - i128::from(root) * i128::from(root);
            (rest.unsigned_abs() < plain.len() as u128).then(|| {
                [
                    shortest_from_one(x, root),
                    vec![(Mul, x, x)],
                    nudge(x, rest as i64).collect(),
                ]
                .concat()
            })
        });
    by_squaring
        .min_by_key(Vec::len)
        .filter(|steps| steps.len() < plain.len())
        .unwrap_or(plain)
}

fn nudge(x: Register, distance: i64) -> impl ExactSizeIterator<Item = Step> {
    std::iter::repeat_n(
        (if distance < 0 { Sub } else { Add }, x, ONE),
        distance.unsigned_abs() as usize,
    )
}

/// Moves that print `text` through the scratch register. It gives up once there are more than `most`.
pub(super) fn print(text: impl Iterator<Item = char>, most: usize) -> Vec<Step> {
    let (mut steps, mut held) = (Vec::new(), None);
    for code in text.map(|character| character as i64) {
        let afresh = set(SCRATCH, &code.into());
        match held
            .map(|held: i64| nudge(SCRATCH, code - held))
            .filter(|nudges| nudges.len() < afresh.len())
        {
            Some(nudges) => steps.extend(nudges),
            None => steps.extend(afresh),
        }
        steps.push((Putc, SCRATCH, SCRATCH));
        held = Some(code);
        if steps.len() > most {
            break;
        }
    }
    steps
}
