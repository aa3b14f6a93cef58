//! Where the values of a run are, at one point of a path. The [interpreter's
//! module](super::super) defines slot, boxed, owed, shape and root.

use super::op::{Slot, Slots};
use crate::lang::modan::interp::machine::ModanMachine;
use crate::lang::modan::interp::value::Value;
use crate::lang::modan::moves::{Register, Registers};
use crate::machine::{Budget, Exhausted};
use crate::source::Offset;

/// Where to find an Integer that fits 64 bits, or the bits of a Float.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Word {
    /// The value is the same whenever the path gets here, so no op has to calculate it.
    Known(i64),
    In(Slot),
}

/// The type of a value, and where it is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Integer(Word),
    Float(Word),
    /// In the machine's own register, with any type. A big Integer or an array is always
    /// boxed.
    Boxed,
}

impl Place {
    pub fn new(word: Word, is_float: bool) -> Self {
        if is_float {
            Self::Float(word)
        } else {
            Self::Integer(word)
        }
    }
}

/// A value that a move has pushed, and that no op has put on the stack yet.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Owed {
    Plain {
        word: Word,
        is_float: bool,
    },
    /// The value that the `push` at move `at` found in the machine's register. It waits
    /// there, so no op may change that register until the stack is paid.
    ///
    /// For example, `jump_le` borrows R8, which may hold an array. Its moves push R8, put a
    /// difference in R8, test it, and pop R8. The difference is only ever in a slot, so the
    /// array never has to move.
    Boxed {
        register: Register,
        at: u32,
    },
}

impl Owed {
    /// The machine's register in which the value waits, if it does.
    pub fn waits_in(self) -> Option<Register> {
        match self {
            Self::Plain { .. } => None,
            Self::Boxed { register, .. } => Some(register),
        }
    }
}

/// What a root takes for granted about a register.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Type {
    /// R1 while it holds 1, or a small Integer in a register that no move can write any
    /// more.
    Constant,
    /// An Integer or a Float is in the register's own slot.
    Integer,
    Float,
    Boxed,
}

/// The types of the nine registers.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Shape(pub [Type; 9]);

#[derive(Clone)]
pub(super) struct State {
    /// The move that comes next.
    pub at: usize,
    pub registers: Registers<Place>,
    /// The values that the stack is owed, with the newest last. Most are popped again before
    /// the path ends, and so never reach the stack.
    pub owed: Vec<Owed>,
    /// The site of the last `push`, where the error is reported if the stack has no room.
    pub last_push: Offset,
    /// The first slot that the path has not used. No slot is written twice before the path
    /// settles, so a [`Place`] stays valid however many ops follow.
    pub next_slot: u16,
    /// The slot whose value is also [`Slot::LAST_FLOAT`].
    pub last_float: Option<Slot>,
    /// The index of the tree that the path belongs to.
    pub tree: usize,
}

/// The slot in which a root expects a register's value.
pub(super) fn own_slot(register: Register) -> Slot {
    Slot(register as u16)
}

pub(super) fn value_of(word: i64, is_float: bool) -> Value {
    if is_float {
        Value::Float(f64::from_bits(word as u64))
    } else {
        Value::Small(word)
    }
}

impl State {
    /// The state at the start of a root. The machine must be at move `at`, because the
    /// values of the constants are read from it.
    pub fn settled(at: usize, shape: Shape, tree: usize, machine: &ModanMachine) -> Self {
        let place = |register: Register| match shape.0[register as usize] {
            Type::Constant => {
                let constant = machine.registers[register].as_small();
                Place::Integer(Word::Known(constant.expect("a constant is small")))
            }
            Type::Integer => Place::Integer(Word::In(own_slot(register))),
            Type::Float => Place::Float(Word::In(own_slot(register))),
            Type::Boxed => Place::Boxed,
        };
        Self {
            at,
            registers: Registers::from_fn(place),
            owed: Vec::new(),
            last_push: Offset::new(0),
            next_slot: Slot::SPARE.0 + 1,
            last_float: None,
            tree,
        }
    }

    /// Whether the machine's register holds a value that the stack is owed.
    pub fn is_owed(&self, register: Register) -> bool {
        let waits_there = |owed: &Owed| owed.waits_in() == Some(register);
        self.owed.iter().any(waits_there)
    }

    /// Gives the machine the registers and the stack that the moves would have left.
    pub fn restore(
        &self,
        slots: &Slots,
        machine: &mut ModanMachine,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let bits = |word| match word {
            Word::Known(known) => known,
            Word::In(slot) => slots[slot],
        };
        // The stack comes first, since it may be owed the old value of a register.
        for &owed in &self.owed {
            let value = match owed {
                Owed::Plain { word, is_float } => &value_of(bits(word), is_float),
                Owed::Boxed { register, .. } => &machine.registers[register],
            };
            machine.stack.push(value, budget)?;
        }
        for register in Register::ALL {
            machine.registers[register] = match self.registers[register] {
                Place::Integer(word) => value_of(bits(word), false),
                Place::Float(word) => value_of(bits(word), true),
                Place::Boxed => continue,
            };
        }
        Ok(())
    }
}
