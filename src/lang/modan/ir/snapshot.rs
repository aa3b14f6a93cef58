//! A snapshot, which ties the values of the IR to the machine that the stepper runs.

use super::Value;
use crate::lang::modan::frame::{Frame, Location};

#[derive(Clone)]
pub struct Snapshot {
    /// The index of the next move. A negative number `!index` means that the move is a jump
    /// whose condition is known to hold, so the stepper only has to find its label.
    pub next: Value,
    pub items: Frame<Item>,
}

/// What a register or a slot holds. If both fields are `None`, no move will read it.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Item {
    pub value: Option<Value>,
    /// Where the same value was when the function was called. A routine that only saves
    /// and restores its caller's R5 is never passed that value. Its snapshots just say
    /// "what was in R5", and the runtime takes the value from the caller's snapshot.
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
