//! Squares as the registers that they name, and sets of squares (bitboards).
//!
//! `shogi_core` has bitboards too, but their methods cannot be inlined into another crate,
//! and the search does little else than call them.

use shogi_core::Square;

use crate::games::compose::bit_set::bit_set;
use crate::games::shogi::mix;
use crate::lang::modan::moves::Register;

/// Every square, by its index.
pub const SQUARES: [Square; Square::NUM] = {
    let mut all = [Square::SQ_1A; Square::NUM];
    let mut index = 0;
    while index < Square::NUM {
        all[index] = Square::new(index as u8 / 9 + 1, index as u8 % 9 + 1).unwrap();
        index += 1;
    }
    all
};

/// A square's file names the register X, and its rank names Y.
pub trait Operands {
    fn of(x: Register, y: Register) -> Self;
    fn x(self) -> Register;
    fn y(self) -> Register;
}

impl Operands for Square {
    fn of(x: Register, y: Register) -> Self {
        SQUARES[x as usize * 9 + y as usize]
    }

    fn x(self) -> Register {
        Register::ALL[self.array_index() / 9]
    }

    fn y(self) -> Register {
        Register::ALL[self.array_index() % 9]
    }
}

bit_set!(Squares(u128) of Square, SQUARES, Square::array_index);

impl Squares {
    pub const CORNERS: Self = Self(1 | 1 << 8 | 1 << 72 | 1 << 80);
    const FILE_1: u128 = 0x1FF;
    /// Every ninth bit. Multiplying it by the bits of one file repeats them on all files.
    const RANK_1: u128 = Self::ALL.0 / Self::FILE_1;

    pub fn all_if(condition: bool) -> Self {
        if condition { Self::ALL } else { Self::NONE }
    }

    pub fn file(x: Register) -> Self {
        Self(Self::FILE_1 << (9 * x as u32))
    }

    /// The ranks from `first` to `last`.
    pub const fn ranks(first: u32, last: u32) -> Self {
        Self(Self::RANK_1 * ((1 << last) - (1 << (first - 1))))
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Whether any of the squares is on the file that names register X.
    pub fn touches(self, x: Register) -> bool {
        !(self & Self::file(x)).is_empty()
    }

    /// Mixes the set into a hash.
    pub fn hash(self, hash: u64) -> u64 {
        mix(mix(hash, self.0 as u64), (self.0 >> 64) as u64)
    }

    pub fn toggle(&mut self, square: Square) {
        self.0 ^= Self::only(square).0;
    }

    pub fn first(mut self) -> Option<Square> {
        self.next()
    }
}
