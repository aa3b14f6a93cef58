//! Remembers which cell each slot holds.

use super::{SLOTS, Slot};
use crate::lang::brainfuck::ir::Cell;

#[derive(Clone, Copy, Default)]
pub(super) struct Cache {
    entries: [Entry; SLOTS],
    /// Goes up by one at each use of a slot, to tell which slot was used least
    /// recently.
    clock: u32,
}

#[derive(Clone, Copy, Default)]
struct Entry {
    cell: Option<Cell>,
    /// The `clock` at the slot's last use, or 0 if the slot is empty.
    used: u32,
    /// Whether the slot's value has yet to be stored to the tape.
    is_dirty: bool,
}

impl Cache {
    pub fn entries(&self) -> impl Iterator<Item = (Slot, Cell)> {
        Slot::all().filter_map(|slot| Some((slot, self.cell_in(slot)?)))
    }

    pub fn is_empty(&self) -> bool {
        self.entries().next().is_none()
    }

    pub fn cell_in(&self, slot: Slot) -> Option<Cell> {
        self.entries[slot.0].cell
    }

    pub fn find(&self, cell: Cell) -> Option<Slot> {
        Slot::all().find(|&slot| self.cell_in(slot) == Some(cell))
    }

    /// An empty slot, or else the one that has been unused for longest.
    pub fn least_used(&self) -> Slot {
        let slots = Slot::all().min_by_key(|slot| self.entries[slot.0].used);
        slots.expect("there are slots")
    }

    /// Notes that `slot` holds `cell`, and has just been used.
    pub fn put(&mut self, slot: Slot, cell: Cell) {
        self.clock += 1;
        self.entries[slot.0].cell = Some(cell);
        self.entries[slot.0].used = self.clock;
    }

    pub fn set_dirty(&mut self, slot: Slot, is_dirty: bool) {
        self.entries[slot.0].is_dirty = is_dirty;
    }

    /// Empties the slot, and returns its cell if that is still to be stored.
    pub fn take(&mut self, slot: Slot) -> Option<Cell> {
        let entry = std::mem::take(&mut self.entries[slot.0]);
        entry.cell.filter(|_| entry.is_dirty)
    }

    pub fn retain(&mut self, keeps: impl Fn(Cell) -> bool) {
        for entry in &mut self.entries {
            if entry.cell.is_some_and(|cell| !keeps(cell)) {
                *entry = Entry::default();
            }
        }
    }

    pub fn forget(&mut self, cell: Cell) {
        self.retain(|other| other != cell);
    }

    pub fn move_base(&mut self, by: i32) {
        for cell in self.entries.iter_mut().flat_map(|entry| &mut entry.cell) {
            *cell -= by;
        }
    }
}
