//! A ModanShogi program has nine registers and a stack. A *frame* is what compiled code holds of
//! those in the processor: all the registers, and the values at the top of the stack, which are
//! called *slots*.
//!
//! After `push r2; push r3`, slot `s0` has the value of R3 and `s1` that of R2. The rest of the
//! stack belongs to a caller's frame, or is in memory.

use std::fmt;

use super::moves::{Register, Registers};

/// A place that holds one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Location {
    Register(Register),
    /// A place on the stack, by how many values lie above it. `Slot(0)` is the top.
    Slot(u16),
}

impl Location {
    pub fn slot(depth: usize) -> Self {
        Self::Slot(depth as u16)
    }

    pub fn register(self) -> Option<Register> {
        match self {
            Self::Register(register) => Some(register),
            Self::Slot(_) => None,
        }
    }

    /// Numbers the registers from 0 to 8, and then the slots from the top down.
    pub fn number(self) -> usize {
        match self {
            Self::Register(register) => register as usize,
            Self::Slot(depth) => Register::ALL.len() + usize::from(depth),
        }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Register(register) => formatter.write_str(register.name()),
            Self::Slot(depth) => write!(formatter, "s{depth}"),
        }
    }
}

/// A `T` for each register and slot. The search for routines keeps what it knows of each value
/// in a frame, and a snapshot keeps a value of the IR for each.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Frame<T> {
    pub registers: Registers<T>,
    /// The deepest slot comes first, so a `push` appends.
    pub slots: Vec<T>,
}

impl<T> Frame<T> {
    /// A frame with this many slots, and `make(location)` in each location.
    pub fn from_fn(slots: usize, mut make: impl FnMut(Location) -> T) -> Self {
        Self {
            registers: Registers::from_fn(|register| make(Location::Register(register))),
            slots: (0..slots).rev().map(Location::slot).map(make).collect(),
        }
    }

    /// `None` for a slot that is deeper than this frame.
    pub fn get(&self, location: Location) -> Option<&T> {
        match location {
            Location::Register(register) => Some(&self.registers[register]),
            Location::Slot(depth) => self.slots.iter().nth_back(depth.into()),
        }
    }

    /// The registers, and then the slots from the deepest up.
    pub fn iter(&self) -> impl Iterator<Item = (Location, &T)> {
        let registers = Register::ALL.map(Location::Register);
        let slots = (0..self.slots.len()).rev().map(Location::slot);
        registers.into_iter().chain(slots).zip(self.values())
    }

    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.registers.0.iter().chain(&self.slots)
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.registers.0.iter_mut().chain(&mut self.slots)
    }

    pub fn map<U>(&self, mut convert: impl FnMut(Location, &T) -> U) -> Frame<U> {
        Frame::from_fn(self.slots.len(), |location| {
            convert(location, &self[location])
        })
    }
}

impl<T> std::ops::Index<Location> for Frame<T> {
    type Output = T;

    fn index(&self, location: Location) -> &T {
        self.get(location).expect("the frame is this deep")
    }
}
