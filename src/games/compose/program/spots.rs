//! The players, the squares and sets of squares, as plain numbers.

use std::ops::{BitAnd, BitOr, Not};

use shogi_core::{Color, Square};

use crate::lang::modan::program::Register;

/// A player, as an index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Black,
    White,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Black, Self::White];

    pub fn other(self) -> Self {
        Self::BOTH[1 - self as usize]
    }

    pub fn color(self) -> Color {
        Color::all()[self as usize]
    }
}

/// A square, seen as the two registers that it names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Spot(u8);

impl Spot {
    pub fn new(x: Register, y: Register) -> Self {
        Self(x as u8 * 9 + y as u8)
    }

    pub fn at(index: usize) -> Self {
        Self(index as u8)
    }

    pub fn of(square: Square) -> Self {
        Self(square.array_index() as u8)
    }

    pub fn x(self) -> Register {
        Register::ALL[self.index() / 9]
    }

    pub fn y(self) -> Register {
        Register::ALL[self.index() % 9]
    }

    pub fn index(self) -> usize {
        usize::from(self.0)
    }

    pub fn square(self) -> Square {
        Square::from_u8(self.0 + 1).expect("a spot is on the board")
    }
}

/// A set of squares.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Spots(u128);

impl Spots {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self((1 << 81) - 1);
    pub const CORNERS: Self = Self(1 | 1 << 8 | 1 << 72 | 1 << 80);
    const FILE_1: u128 = 0x1FF;
    /// Every ninth bit.
    const RANK_1: u128 = Self::ALL.0 / Self::FILE_1;

    pub fn only(spot: Spot) -> Self {
        Self(1 << spot.0)
    }

    pub fn file(x: Register) -> Self {
        Self(Self::FILE_1 << (9 * x as u32))
    }

    /// The ranks from `first` to `last`.
    pub const fn ranks(first: u32, last: u32) -> Self {
        Self(Self::RANK_1 * ((1 << last) - (1 << (first - 1))))
    }

    pub fn contains(self, spot: Spot) -> bool {
        self.0 >> spot.0 & 1 != 0
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Whether any of them is on the file.
    pub fn touches(self, x: Register) -> bool {
        !(self & Self::file(x)).is_empty()
    }

    pub fn highest(self) -> Option<Spot> {
        self.0.checked_ilog2().map(|index| Spot(index as u8))
    }

    pub fn toggle(&mut self, spot: Spot) {
        self.0 ^= 1 << spot.0;
    }

    pub fn first(mut self) -> Option<Spot> {
        self.next()
    }
}

impl Iterator for Spots {
    type Item = Spot;

    fn next(&mut self) -> Option<Spot> {
        let lowest = (self.0 != 0).then(|| Spot(self.0.trailing_zeros() as u8));
        self.0 &= self.0.wrapping_sub(1);
        lowest
    }
}

impl FromIterator<Spot> for Spots {
    fn from_iter<I: IntoIterator<Item = Spot>>(spots: I) -> Self {
        spots
            .into_iter()
            .map(Self::only)
            .fold(Self::NONE, Self::bitor)
    }
}

impl BitAnd for Spots {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Spots {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Not for Spots {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ Self::ALL.0)
    }
}
