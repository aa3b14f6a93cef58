//! A set of registers, as one bit for each.

use std::ops::BitOr;

use crate::lang::modan::program::Register;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct RegisterSet(u16);

impl RegisterSet {
    pub const ALL: Self = Self((1 << Register::ALL.len()) - 1);

    pub fn contains(self, register: Register) -> bool {
        self.0 & bit(register) != 0
    }

    pub fn insert(&mut self, register: Register) {
        self.0 |= bit(register);
    }

    /// Removes a register, and says whether it was there.
    pub fn remove(&mut self, register: Register) -> bool {
        let was_there = self.contains(register);
        self.0 &= !bit(register);
        was_there
    }

    pub fn iter(self) -> impl Iterator<Item = Register> {
        let registers = Register::ALL.into_iter();
        registers.filter(move |&register| self.contains(register))
    }
}

fn bit(register: Register) -> u16 {
    1 << register as u16
}

impl BitOr for RegisterSet {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}
