//! Lowers the instructions that calculate.
//!
//! A result that is read again soon is calculated in a slot, and stays there. Any other
//! result is calculated directly on the tape, which takes fewer machine instructions.

use super::{Lowering, Place, Slot, Target, Value};
use crate::lang::brainfuck::ir::{Cell, Cells, Instruction, Op, Term};

/// How far ahead to look for an instruction that writes the same cell, and so makes a
/// store needless. The limit keeps lowering linear.
const LOOK_AHEAD: usize = 6;

impl<T: Target> Lowering<'_, T> {
    pub(super) fn calculate(&mut self, index: usize) {
        let Instruction { op, at, .. } = self.plan.instructions[index];
        let value = match op {
            Op::Add(term) | Op::Set(term) => self.value_of(term),
            Op::AddCapped { factor, of, cap } => Value::Capped(factor, self.load(of), cap),
            _ => unreachable!("the instruction is not arithmetic"),
        };
        let is_read_soon = self.plan.reads.has(at, index + 1);
        if let Op::Set(_) = op {
            if is_read_soon {
                let slot = self.slot_for(at);
                self.target.set(Place::Slot(slot), value);
                self.store(slot, index);
            } else {
                self.target.set(Place::Cell(at), value);
                self.cache.forget(at);
            }
        } else if is_read_soon || self.cache.find(at).is_some() || self.plan.dialect.is_strict {
            let slot = self.load(at);
            self.target.add(Place::Slot(slot), value);
            self.store(slot, index);
        } else {
            self.target.add(Place::Cell(at), value);
        }
    }

    fn value_of(&mut self, Term { factor, cells }: Term) -> Value {
        match cells {
            Cells::None => Value::Constant(factor),
            Cells::One(only) => Value::Multiple(factor, self.load(only)),
            Cells::Two(first, second) => {
                Value::Product(factor, self.load(first), self.load(second))
            }
        }
    }

    /// Stores the result of the instruction with this index, unless the same run of
    /// arithmetic writes its cell again.
    fn store(&mut self, slot: Slot, index: usize) {
        let at = self.plan.instructions[index].at;
        let following = self.plan.instructions[index + 1..].iter().take(LOOK_AHEAD);
        let mut run = following.take_while(|next| next.calculates());
        // A strict program stores at once. After an overflow, the quick tier executes
        // the instruction again from the tape's values, to report the error.
        let can_wait = !self.plan.dialect.is_strict && run.any(|next| next.at == at);
        self.cache.set_dirty(slot, can_wait);
        if !can_wait {
            self.target.set(Place::Cell(at), Value::of(slot));
        }
    }

    /// Returns a slot that holds the cell, and loads the cell if none does.
    pub(super) fn load(&mut self, cell: Cell) -> Slot {
        let is_there = self.cache.find(cell).is_some();
        let slot = self.slot_for(cell);
        if !is_there {
            self.target.load(slot, cell);
        }
        slot
    }

    /// The slot that holds the cell, or else a slot that the caller must fill. The
    /// least recently used slot is taken, so this never evicts another operand of the
    /// same instruction.
    pub(super) fn slot_for(&mut self, cell: Cell) -> Slot {
        let slot = self.cache.find(cell).unwrap_or_else(|| {
            let slot = self.cache.least_used();
            self.release(slot);
            slot
        });
        self.cache.put(slot, cell);
        slot
    }

    /// Empties the slot, and first stores its value if the tape does not have that
    /// value yet.
    pub(super) fn release(&mut self, slot: Slot) {
        if let Some(cell) = self.cache.take(slot) {
            self.target.set(Place::Cell(cell), Value::of(slot));
        }
    }
}
