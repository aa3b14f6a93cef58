//! Ends a path, by putting every value where a root expects it.

use super::code::ExitKind;
use super::follow::Follower;
use super::op::{Assignment, Copies, MOST_COPIES, Op, Slot};
use super::state::{Owed, Place, Shape, Type, Word, own_slot};
use crate::lang::modan::moves::Register;

impl Follower<'_, '_> {
    /// Ends the path, so that the run goes on at the root for the next move.
    pub fn end(&mut self) {
        let (shape, copies) = self.settle();
        let (first, last) = copies.split_at(copies.len().saturating_sub(MOST_COPIES));
        self.copy(first);
        let exit = self.code.add_exit(ExitKind::End(shape), self.state.clone());
        self.emit(Op::End(Copies::of(last), exit));
    }

    /// Ends the path at a jump that is taken. The run goes on at the root that a table has
    /// for the label in `register`.
    pub fn end_in_dispatch(&mut self, register: Register) {
        let (shape, copies) = self.settle();
        self.copy(&copies);
        let table = self.code.table_for(shape);
        let exit = (self.code).add_exit(ExitKind::Dispatch(shape, table), self.state.clone());
        // A label that is a Float or boxed is looked up as -1. No table has that, so the op
        // takes its exit, and the machine finds the label.
        let label = match self.state.registers[register] {
            Place::Integer(word) => self.code.slot_of(word),
            _ => self.code.slot_of(Word::Known(-1)),
        };
        self.emit(Op::Dispatch { label, table, exit });
    }

    /// Emits the pushes that are owed, and changes the state so that each register is in
    /// its own slot. Returns the shape, and the copies that the caller must emit to make
    /// that true.
    fn settle(&mut self) -> (Shape, Vec<Assignment>) {
        self.pay_stack();
        let shape = Shape(Register::ALL.map(|register| self.type_of(register)));
        let mut copies = Vec::new();
        for register in Register::ALL {
            let own = Word::In(own_slot(register));
            if shape.0[register as usize] != Type::Constant
                && let Place::Integer(word) | Place::Float(word) =
                    &mut self.state.registers[register]
                && *word != own
            {
                let from = self.code.slot_of(std::mem::replace(word, own));
                copies.push(Assignment {
                    to: own_slot(register),
                    from,
                });
            }
        }
        (shape, in_order(copies))
    }

    fn type_of(&self, register: Register) -> Type {
        match self.state.registers[register] {
            Place::Integer(Word::Known(value)) if self.knowledge.is_constant(register, value) => {
                Type::Constant
            }
            Place::Integer(_) => Type::Integer,
            Place::Float(_) => Type::Float,
            Place::Boxed => Type::Boxed,
        }
    }

    fn copy(&mut self, copies: &[Assignment]) {
        for some in copies.chunks(MOST_COPIES) {
            self.emit(Op::Copy(Copies::of(some)));
        }
    }

    /// Emits the pushes that the path has delayed.
    pub fn pay_stack(&mut self) {
        let paid = std::mem::take(&mut self.state.owed);
        for &owed in &paid {
            match owed {
                Owed::Plain { word, is_float } => self.push_plain(word, is_float),
                Owed::Boxed { at, .. } => self.emit(Op::Make(at)),
            }
        }
        // A register may have been given a new value while its old one waited in the machine.
        // Overwrite the old one now, or an array there would still count as shared.
        for register in paid.into_iter().filter_map(Owed::waits_in) {
            self.put_in_box(register);
        }
    }

    /// One op makes up to eight pushes, so this adds to the previous op if it can.
    fn push_plain(&mut self, word: Word, is_float: bool) {
        let slot = self.code.slot_of(word);
        let is_float = u8::from(is_float);
        match self.ops.last_mut() {
            Some(Op::Push {
                count,
                floats,
                slots,
                ..
            }) if usize::from(*count) < slots.len() => {
                slots[usize::from(*count)] = slot;
                *floats |= is_float << *count;
                *count += 1;
            }
            _ => self.emit(Op::Push {
                count: 1,
                floats: is_float,
                slots: [slot; 8],
                site: self.state.last_push,
            }),
        }
    }
}

/// Orders copies so that no slot is written before it has been read. A cycle, such as two
/// registers that swap, is broken by way of the spare slot.
fn in_order(mut copies: Vec<Assignment>) -> Vec<Assignment> {
    let mut ordered = Vec::new();
    while let Some(&Assignment { to: first, .. }) = copies.first() {
        let is_read = |slot| copies.iter().any(|copy| copy.from == slot);
        if let Some(free) = copies.iter().position(|copy| !is_read(copy.to)) {
            ordered.push(copies.remove(free));
            continue;
        }
        ordered.push(Assignment {
            to: Slot::SPARE,
            from: first,
        });
        for copy in copies.iter_mut().filter(|copy| copy.from == first) {
            copy.from = Slot::SPARE;
        }
    }
    ordered
}
