//! A set of registers.

use std::ops::{BitAnd, BitOr, Not};

use crate::lang::modan::program::Register;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct RegisterSet(u16);

impl RegisterSet {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(0x1FF);

    pub fn contains(self, register: Register) -> bool {
        self.0 >> register as u16 & 1 != 0
    }

    pub fn with(self, register: Register) -> Self {
        Self(self.0 | 1 << register as u16)
    }

    pub fn without(self, register: Register) -> Self {
        self & !Self::NONE.with(register)
    }

    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }
}

impl Iterator for RegisterSet {
    type Item = Register;

    fn next(&mut self) -> Option<Register> {
        let lowest = *Register::ALL.get(self.0.trailing_zeros() as usize)?;
        self.0 &= self.0 - 1;
        Some(lowest)
    }
}

impl FromIterator<Register> for RegisterSet {
    fn from_iter<I: IntoIterator<Item = Register>>(registers: I) -> Self {
        registers.into_iter().fold(Self::NONE, Self::with)
    }
}

impl BitAnd for RegisterSet {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for RegisterSet {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Not for RegisterSet {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ Self::ALL.0)
    }
}
