//! What the two search problems for a text share: the codes to print, and the arithmetic.

use shogi_core::PieceKind;

use super::evaluation::Target;
use crate::games::compose::tuning::text::{HEADROOM, SMALLEST_FRACTION};
use crate::games::shogi::mix;

/// R1 to R9 at the start of a program.
pub(super) const START_REGISTERS: [f64; 9] = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0];

pub(super) struct Task {
    /// The value that each print must find in its register, in order.
    pub codes: Vec<u32>,
    /// What the evaluation function looks for, indexed by the number of codes printed.
    pub targets: Vec<Target>,
    largest_value: f64,
}

impl Task {
    pub fn new(codes: Vec<u32>) -> Self {
        let largest = codes.iter().copied().fold(0xFF, u32::max);
        Self {
            targets: Target::all(&codes),
            codes,
            largest_value: HEADROOM * f64::from(largest),
        }
    }

    /// Whether the search lets a register take this value. An infinity or a NaN is refused.
    pub fn admits(&self, value: f64) -> bool {
        value == 0.0 || (SMALLEST_FRACTION..=self.largest_value).contains(&value.abs())
    }

    /// Whether printing this value gives the code with this index. Printing drops a fraction.
    pub fn prints(&self, value: f64, index: usize) -> bool {
        let code = f64::from(self.codes[index]);
        (code..code + 1.0).contains(&value)
    }
}

/// The value that a move of this piece leaves in X. It is not finite if the move would
/// fail.
///
/// An `f64` stands for Integers too. The search keeps every value far below 2⁵³, so whole
/// numbers stay exact, and the two types calculate and print alike.
pub(super) fn calculate(piece: PieceKind, x: f64, y: f64) -> f64 {
    match piece {
        PieceKind::Pawn => x + y,
        PieceKind::Gold => x - y,
        PieceKind::Silver => x * y,
        PieceKind::Knight => x / y,
        // ModanShogi's `mod` has the sign of Y, and Rust's `%` has the sign of X.
        PieceKind::Lance => match x % y {
            rest if rest * y < 0.0 => rest + y,
            rest => rest,
        },
        PieceKind::ProPawn => y,
        _ => x,
    }
}

/// A hash of the registers and of the number of codes printed. It is an XOR of one
/// [`register_hash`] for each register, so it can be updated when one register changes.
pub(super) fn registers_key(registers: &[f64; 9], printed: usize) -> u64 {
    let mut state = mix(0, printed as u64);
    for (x, &value) in registers.iter().enumerate() {
        state ^= register_hash(x, value);
    }
    state
}

pub(super) fn register_hash(x: usize, value: f64) -> u64 {
    mix(mix(0, value.to_bits()), x as u64)
}
