//! A set of registers.

use crate::games::compose::bit_set::bit_set;
use crate::lang::modan::moves::Register;

bit_set!(RegisterSet(u16) of Register, Register::ALL, |x| x as usize);

impl RegisterSet {
    pub fn with(self, register: Register) -> Self {
        self | Self::only(register)
    }

    pub fn without(self, register: Register) -> Self {
        self & !Self::only(register)
    }
}
