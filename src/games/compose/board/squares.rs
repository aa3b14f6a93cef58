//! Squares as the registers that they name, and sets of squares.
//!
//! `shogi_core` has sets of squares too, but their methods cannot be inlined into
//! another crate, and the search does little else than call them.

use std::ops::{BitAnd, BitOr, Not};

use shogi_core::Square;

use crate::lang::modan::program::Register;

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

/// A set of squares, with one bit for each. It iterates from the lowest index.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Squares(pub u128);

impl Squares {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self((1 << 81) - 1);
    pub const CORNERS: Self = Self(1 | 1 << 8 | 1 << 72 | 1 << 80);
    const FILE_1: u128 = 0x1FF;
    /// Every ninth bit.
    const RANK_1: u128 = Self::ALL.0 / Self::FILE_1;

    pub fn only(square: Square) -> Self {
        Self(1 << square.array_index())
    }

    pub fn file(x: Register) -> Self {
        Self(Self::FILE_1 << (9 * x as u32))
    }

    /// The ranks from `first` to `last`.
    pub const fn ranks(first: u32, last: u32) -> Self {
        Self(Self::RANK_1 * ((1 << last) - (1 << (first - 1))))
    }

    pub fn contains(self, square: Square) -> bool {
        self.0 >> square.array_index() & 1 != 0
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn len(self) -> u32 {
        self.0.count_ones()
    }

    /// Whether any of them is on the file.
    pub fn touches(self, x: Register) -> bool {
        !(self & Self::file(x)).is_empty()
    }

    pub fn toggle(&mut self, square: Square) {
        self.0 ^= Self::only(square).0;
    }

    pub fn first(mut self) -> Option<Square> {
        self.next()
    }
}

impl Iterator for Squares {
    type Item = Square;

    fn next(&mut self) -> Option<Square> {
        let lowest = *SQUARES.get(self.0.trailing_zeros() as usize)?;
        self.0 &= self.0 - 1;
        Some(lowest)
    }
}

impl FromIterator<Square> for Squares {
    fn from_iter<I: IntoIterator<Item = Square>>(squares: I) -> Self {
        let singles = squares.into_iter().map(Self::only);
        singles.fold(Self::NONE, Self::bitor)
    }
}

impl BitAnd for Squares {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Squares {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Not for Squares {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ Self::ALL.0)
    }
}
