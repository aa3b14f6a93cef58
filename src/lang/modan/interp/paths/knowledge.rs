//! What paths know of the program as a whole. The [interpreter's module](super::super)
//! defines path, root, shape and owed.

use std::collections::HashSet;

use crate::lang::modan::listing::ONE;
use crate::lang::modan::moves::{Register, Registers};
use crate::lang::modan::program::Program;

pub(super) struct Knowledge {
    /// The registers that no move after the first label writes. Programs keep their
    /// constants in such registers.
    is_fixed: Registers<bool>,
    /// The moves at which a path has found a loop, and at which paths therefore end. Each
    /// is paired with how many values the stack was owed there. For example, the label
    /// after a recursive call is a loop head while nothing is owed, as one return follows
    /// another. But a path that has made the call itself owes more, and should go on
    /// through the label.
    pub loop_heads: HashSet<(usize, usize)>,
}

impl Knowledge {
    pub fn new(program: &Program) -> Self {
        let mut is_fixed = Registers([true; 9]);
        for mv in &program.moves[program.first_label()..] {
            is_fixed[mv.x] &= !mv.operation.writes_x();
        }
        Self {
            is_fixed,
            loop_heads: HashSet::new(),
        }
    }

    /// Whether a root may assume that a register has this value. R1 may change, but a root
    /// that assumes 1 there has its own shape, and is entered only while R1 holds 1.
    pub fn is_constant(&self, register: Register, value: i64) -> bool {
        self.is_fixed[register] || (register == ONE && value == 1)
    }
}
