//! A set of registers and stack slots, for [liveness](super::liveness). A location is *live* if
//! a move may still calculate with its value, test it or print it.
//!
//! [`LocationSet::before`] takes the set backwards over one move. Read this from the bottom up:
//!
//! ```text
//!             live: r2
//! push r2
//!             live: s0, the top of the stack
//! pop r3
//!             live: r3
//! putn r3
//! ```

use std::ops::BitOr;

use ethnum::U256;

use crate::lang::modan::blocks::Action;
use crate::lang::modan::frame::Location;
use crate::lang::modan::listing::ONE;
use crate::lang::modan::moves::{Move, Operation, Register};

/// A bit for each location, by [its number](Location::number): 9 registers, and 247 slots. The
/// [thresholds](crate::lang::modan::thresholds) keep every frame within that.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct LocationSet(U256);

const REGISTERS: usize = Register::ALL.len();

impl LocationSet {
    pub(super) const ALL_REGISTERS: Self = Self(U256::new((1 << REGISTERS) - 1));

    pub fn contains(self, location: Location) -> bool {
        self.0 & bit(location) != 0
    }

    pub(super) fn set(&mut self, location: Location, is_member: bool) {
        self.0 &= !bit(location);
        if is_member {
            self.0 |= bit(location);
        }
    }

    pub(super) fn with(self, register: Register) -> Self {
        Self(self.0 | bit(Location::Register(register)))
    }

    pub(super) fn members(self) -> impl Iterator<Item = Location> {
        let length = (U256::BITS - self.0.leading_zeros()) as usize;
        let slots = (0..length.saturating_sub(REGISTERS)).map(Location::slot);
        let registers = Register::ALL.map(Location::Register);
        let all = registers.into_iter().chain(slots);
        all.filter(move |&location| self.contains(location))
    }

    /// The same registers, with exactly the top `count` slots.
    pub(super) fn with_top_slots(self, count: usize) -> Self {
        self.map_slots(|_| low_bits(count))
    }

    /// The same set, without the slots that are under the top `count`.
    pub(super) fn without_slots_under(self, count: usize) -> Self {
        self.map_slots(|slots| slots & low_bits(count))
    }

    /// Changes the bits of the slots, of which the lowest is the top of the stack.
    fn map_slots(self, change: impl FnOnce(U256) -> U256) -> Self {
        let registers = self.0 & Self::ALL_REGISTERS.0;
        let slots = change(self.0 >> REGISTERS);
        Self(registers | slots << REGISTERS)
    }

    /// What is live before an action, if this set is live after it. The register with a jump's
    /// label is not added here, since a return does not always need it.
    pub fn before(mut self, action: &Action) -> Self {
        match action {
            Action::Move(mv) => self.before_move(mv),
            Action::Intrinsic(kind) => {
                self.set(Location::Register(kind.written()), false);
                // An intrinsic stands for its moves only if R1 holds 1, so it reads R1 too.
                kind.read().fold(self.with(ONE), Self::with)
            }
        }
    }

    /// `mov`, `push` and `pop` only copy, so their source is live only if their target is.
    fn before_move(mut self, mv: &Move) -> Self {
        let x = Location::Register(mv.x);
        let is_x_live = self.contains(x);
        match mv.operation {
            Operation::Mov => {
                self.set(x, false);
                if is_x_live { self.with(mv.y) } else { self }
            }
            Operation::Pop => {
                self.set(x, false);
                self.map_slots(|slots| slots << 1 | U256::from(is_x_live))
            }
            Operation::Push => {
                self.set(x, is_x_live || self.contains(Location::Slot(0)));
                self.map_slots(|slots| slots >> 1)
            }
            Operation::JumpIf | Operation::JumpIfp => self.with(mv.x),
            _ => self.with(mv.x).with(mv.y),
        }
    }
}

fn bit(location: Location) -> U256 {
    U256::ONE
        .checked_shl(location.number() as u32)
        .unwrap_or(U256::ZERO)
}

fn low_bits(count: usize) -> U256 {
    (U256::ONE << count) - 1
}

impl BitOr for LocationSet {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}
