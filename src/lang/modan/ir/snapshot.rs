//! A snapshot, which ties the values of the IR to the machine that the stepper runs.

use super::Value;
use crate::lang::modan::frame::{Frame, Location};

#[derive(Clone)]
pub struct Snapshot {
    /// The index of the next move. Its complement means that this move is a jump
    /// that has been found to be taken.
    pub next: Value,
    pub items: Frame<Item>,
}

/// What a register or a slot holds. With neither field, it is dead.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Item {
    pub value: Option<Value>,
    /// Where the same value was when the function was called.
    pub origin: Option<Location>,
}

impl Snapshot {
    pub fn values(&self) -> impl Iterator<Item = Value> {
        let items = self.items.values().filter_map(|item| item.value);
        items.chain([self.next])
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        let items = self.items.values_mut().flat_map(|item| &mut item.value);
        items.chain([&mut self.next])
    }
}
