//! Emits the steps that calculate.

use super::Translator;
use crate::lang::brainfuck::ir::Cell;
use crate::lang::brainfuck::lower::{Place, Value};
use crate::lang::brainfuck::quick::routines::{SLOT_REGISTERS, ZERO};
use crate::lang::brainfuck::quick::x86::Arithmetic::{Add, Cmp};
use crate::lang::brainfuck::quick::x86::Register::{self, Rax, Rcx};
use crate::lang::brainfuck::quick::x86::{Condition, Width};

impl Translator<'_> {
    pub fn add_to(&mut self, place: Place, value: Value) {
        let (target, width) = match place {
            Place::Slot(slot) => (SLOT_REGISTERS[slot.0].into(), self.register_width()),
            Place::Cell(at) => (self.memory(at), self.width),
        };
        match value {
            Value::Constant(amount) => self.with_constant(Add, width, target, amount),
            _ => {
                let amount = self.evaluate(value);
                self.asm.arithmetic(Add, width, target, amount);
            }
        }
        self.check_overflow();
    }

    pub fn set_register(&mut self, register: Register, value: Value) {
        if let Value::Constant(constant) = value {
            return self.asm.load_constant(register, constant);
        }
        let value = self.evaluate(value);
        self.asm.load(self.register_width(), register, value);
    }

    pub fn set_cell(&mut self, at: Cell, value: Value) {
        // Storing a constant directly takes less code than going through a register,
        // and the speed of a tight loop depends on its length in bytes.
        if let Value::Constant(constant) = value
            && let Ok(short) = i32::try_from(constant)
            && short != 0
        {
            return self.asm.store_constant(self.width, self.memory(at), short);
        }
        let value = self.evaluate(value);
        self.asm.store(self.width, self.memory(at), value);
    }

    /// Calculates the value, and returns the register that holds it. This may overwrite
    /// `rax` and `rcx`.
    fn evaluate(&mut self, value: Value) -> Register {
        let width = self.register_width();
        match value {
            Value::Constant(0) => ZERO,
            Value::Constant(constant) => {
                self.asm.load_constant(Rax, constant);
                Rax
            }
            Value::Multiple(factor, slot) => self.times(factor, SLOT_REGISTERS[slot.0]),
            Value::Product(factor, first, second) => {
                self.asm.load(width, Rcx, SLOT_REGISTERS[first.0]);
                self.asm.imul(width, Rcx, SLOT_REGISTERS[second.0]);
                self.check_overflow();
                self.times(factor, Rcx)
            }
            Value::Capped(factor, slot, cap) => {
                let cell = SLOT_REGISTERS[slot.0];
                self.asm.load_constant(Rcx, cap.into());
                self.asm.arithmetic(Cmp, self.width, cell, Rcx);
                self.asm.move_if(Condition::Below, Rcx, cell);
                self.times(factor, Rcx)
            }
        }
    }

    /// Multiplies by a constant, and returns the register that holds the product.
    /// `register` must not be `rax`.
    fn times(&mut self, factor: i64, register: Register) -> Register {
        let width = self.register_width();
        match i32::try_from(factor) {
            Ok(1) => return register,
            Ok(factor) => self.asm.imul_constant(width, Rax, register, factor),
            Err(_) => {
                self.asm.load_constant(Rax, factor);
                self.asm.imul(width, Rax, register);
            }
        }
        self.check_overflow();
        Rax
    }

    /// In a strict program, asks for assistance if the last operation overflowed. The
    /// result has not been stored yet, so Rust meets the same overflow, and reports it.
    fn check_overflow(&mut self) {
        if self.dialect.is_strict {
            self.assist_if(Condition::Overflow);
        }
    }

    /// The width for arithmetic in registers. Writing less than 32 bits of a register
    /// is slow, and wider arithmetic gives the same low bits.
    fn register_width(&self) -> Width {
        self.width.max(Width::Dword)
    }
}
