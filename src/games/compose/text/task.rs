//! What a search for a text has to print, and what its moves compute, with or without a board.

use shogi_core::PieceKind;

use super::estimate::Aim;
use crate::games::shogi::mix;

/// A smaller fraction is of no use. Refusing it also keeps `mod` clear of
/// underflow.
const SMALLEST_FRACTION: f64 = 1e-3;
/// How many times the text's largest code a register may hold. Little could
/// bring a larger value back.
const HEADROOM: f64 = 4.0;

pub(super) struct Task {
    /// The value that each move of a king must find.
    pub codes: Vec<u32>,
    /// By the number of codes printed.
    pub aims: Vec<Aim>,
    largest_value: f64,
}

impl Task {
    pub fn new(codes: Vec<u32>) -> Self {
        let largest = codes.iter().copied().fold(0xFF, u32::max);
        Self {
            aims: Aim::all(&codes),
            codes,
            largest_value: HEADROOM * f64::from(largest),
        }
    }

    /// Whether a register may take this value. It may not be infinite or NaN.
    pub fn admits(&self, value: f64) -> bool {
        value == 0.0 || (SMALLEST_FRACTION..=self.largest_value).contains(&value.abs())
    }
}

/// What a move of this piece leaves in X, which is not finite if the move would
/// fail.
///
/// An `f64` stands for Integers too. The search keeps every value so far below
/// 2⁵³ that whole numbers stay exact, and then the two types calculate and
/// print alike.
pub(super) fn calculate(piece: PieceKind, x: f64, y: f64) -> f64 {
    match piece {
        PieceKind::Pawn => x + y,
        PieceKind::Gold => x - y,
        PieceKind::Silver => x * y,
        PieceKind::Knight => x / y,
        PieceKind::Lance => match x % y {
            rest if rest * y < 0.0 => rest + y,
            rest => rest,
        },
        PieceKind::ProPawn => y,
        _ => x,
    }
}

/// A hash of the registers and of the number of codes printed. One register's
/// part in it can be swapped for another.
pub(super) fn state_of(registers: &[f64; 9], printed: usize) -> u64 {
    let mut state = mix(0, printed as u64);
    for (x, &value) in registers.iter().enumerate() {
        state ^= register_hash(x, value);
    }
    state
}

pub(super) fn register_hash(x: usize, value: f64) -> u64 {
    mix(mix(0, value.to_bits()), x as u64)
}
