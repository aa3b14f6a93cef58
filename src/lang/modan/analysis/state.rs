//! What is known at one point of a program: a fact for each register and each
//! held value.

use super::facts::{Fact, Kind, Role};
use super::held::Held;
use super::range::Range;
use super::register_set::RegisterSet;
use super::tier::Tier;
use crate::lang::modan::program::{Register, Registers};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct State {
    pub registers: Registers<Fact>,
    pub held: Held,
}

/// The calls that a state is known to be inside of. Giving each context its own
/// versions is what inlines a routine, and what makes its return a plain
/// branch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Context {
    label_on_stack: Option<i64>,
    label_in_register: Option<i64>,
    /// After a return, the caller's saved values stay held until it has popped
    /// them.
    saved_values: usize,
}

impl State {
    pub fn at_start() -> Self {
        let first_value = |register: Register| Fact::integer(Range::exactly(register.number()));
        Self {
            registers: Registers::from_fn(first_value),
            held: Held::default(),
        }
    }

    pub fn knowing_nothing() -> Self {
        Self {
            registers: Registers::from_fn(|_| Fact::of(Kind::Any)),
            held: Held::default(),
        }
    }

    pub fn with(&self, register: Register, fact: Fact) -> Self {
        let mut state = self.clone();
        state.registers[register] = fact;
        state
    }

    pub fn kinds(&self) -> Registers<Kind> {
        Registers::from_fn(|register| self.registers[register].kind)
    }

    pub fn context(&self) -> Context {
        let label_among = |facts: &[Fact]| facts.iter().find_map(|fact| fact.return_label());
        Context {
            label_on_stack: label_among(&self.held.values),
            label_in_register: label_among(&self.registers.0),
            saved_values: self.held.saved,
        }
    }

    /// Forgets which calls we are inside of. Returns the held values, which
    /// must be written out.
    pub fn leave_context(&mut self) -> Vec<Fact> {
        for fact in &mut self.registers.0 {
            if fact.role == Role::ReturnLabel {
                fact.role = Role::Popped;
            }
        }
        self.held.write_out(self.held.values.len())
    }

    pub fn keep_only(&mut self, live: RegisterSet) {
        for register in Register::ALL {
            if !live.contains(register) {
                self.registers[register] = Fact::of(Kind::Dead);
            }
        }
    }

    /// The state that a later tier starts from, when the stepper takes us there
    /// from this one.
    pub fn carried_into(&self, tier: Tier) -> Self {
        let mut state = self.clone();
        // The stepper keeps the whole stack in memory.
        state.leave_context();
        state.held.spare_words = 0;
        for fact in &mut state.registers.0 {
            if fact.kind == Kind::Whole && !tier.has_whole_floats() {
                *fact = Fact::of(Kind::Float);
            } else if fact.kind.is_wide() && tier == Tier::Big {
                *fact = Fact::of(Kind::Integer);
            }
        }
        state
    }

    /// A state that is true whenever either is. `merge` joins the ranges.
    pub fn union(&self, other: &Self, merge: fn(Range, Range) -> Range) -> Self {
        let fact = |register| self.registers[register].union(other.registers[register], merge);
        Self {
            registers: Registers::from_fn(fact),
            held: self.held.union(&other.held, merge),
        }
    }

    /// Whether code that was compiled for this state will do for `other` as it
    /// stands.
    pub fn covers(&self, other: &Self) -> bool {
        self.union(other, Range::union) == *self
    }
}
