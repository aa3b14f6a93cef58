//! The templates for `Add` and `Set`.
//!
//! A result that is needed again soon is worked out in a register and kept
//! there, since reading back what was just stored takes several cycles. Any
//! other goes straight to the tape, which takes fewer instructions.

use super::Translator;
use crate::lang::brainfuck::ir::{Cell, Cells, Op, Term};
use crate::lang::brainfuck::quick::routines::ZERO;
use crate::lang::brainfuck::quick::x86::Arithmetic::{Add, Sub};
use crate::lang::brainfuck::quick::x86::Register::{self, Rax, Rcx};
use crate::lang::brainfuck::quick::x86::{Condition, Operand, Width};

/// How many instructions ahead a use counts as soon.
const LOOK_AHEAD: usize = 8;

impl Translator<'_> {
    pub fn add(&mut self, at: Cell, term: Term) {
        let (operation, factor) = match term.factor {
            -1 => (Sub, 1),
            factor => (Add, factor),
        };
        let amount = self.product(factor, term.cells);
        let (target, width) = if self.cache.find(at).is_some() || self.is_used_soon(at) {
            (self.load(at, amount).into(), self.register_width())
        } else {
            (self.memory(at), self.width)
        };
        match amount {
            Some(amount) => self.asm.arithmetic(operation, width, target, amount),
            None => self.with_constant(operation, width, target, factor),
        }
        if let Operand::Register(sum) = target {
            self.asm.store(self.width, self.memory(at), sum);
        }
    }

    pub fn set(&mut self, at: Cell, term: Term) {
        let product = self.product(term.factor, term.cells);
        self.cache.forget(at);
        let value = match (product, i32::try_from(term.factor)) {
            (Some(product), _) => product,
            (None, Ok(0)) => ZERO,
            (None, Ok(constant)) => {
                return self
                    .asm
                    .store_constant(self.width, self.memory(at), constant);
            }
            (None, Err(_)) => {
                self.asm.load_constant(Rax, term.factor);
                Rax
            }
        };
        self.asm.store(self.width, self.memory(at), value);
        if self.is_used_soon(at) {
            let copy = self.cache.assign(at, None);
            self.asm.load(self.register_width(), copy, value);
        }
    }

    /// On an overflow the cell is still as it was, so Rust meets the same
    /// overflow.
    pub fn add_strictly(&mut self, at: Cell, term: Term) {
        let amount = self.product(term.factor, term.cells);
        let sum = self.load(at, amount);
        match amount {
            Some(amount) => self.asm.arithmetic(Add, Width::Qword, sum, amount),
            None => self.with_constant(Add, Width::Qword, sum.into(), term.factor),
        }
        self.check_overflow();
        self.asm.store(self.width, self.memory(at), sum);
    }

    fn check_overflow(&mut self) {
        if self.dialect.is_strict {
            self.assist_if(Condition::Overflow);
        }
    }

    /// A register that holds `factor` times the cells, or `None` if there are
    /// no cells.
    fn product(&mut self, factor: i64, cells: Cells) -> Option<Register> {
        let width = self.register_width();
        let mut cells = cells.iter();
        let mut product = self.load(cells.next()?, None);
        if factor != 1 {
            if let Ok(factor) = i32::try_from(factor) {
                self.asm.imul_constant(width, Rax, product, factor);
            } else {
                self.asm.load_constant(Rax, factor);
                self.asm.imul(width, Rax, product);
            }
            self.check_overflow();
            product = Rax;
        }
        if let Some(second) = cells.next() {
            self.asm.load(width, Rcx, product);
            let second = self.load(second, None);
            self.asm.imul(width, Rcx, second);
            self.check_overflow();
            product = Rcx;
        }
        Some(product)
    }

    /// A register that holds the cell. Loading it does not disturb `busy`.
    pub fn load(&mut self, at: Cell, busy: Option<Register>) -> Register {
        self.cache.find(at).unwrap_or_else(|| {
            let register = self.cache.assign(at, busy);
            self.asm.load(self.width, register, self.memory(at));
            register
        })
    }

    /// Working on less than 32 bits of a register is slow, and the low bits are
    /// the same.
    fn register_width(&self) -> Width {
        self.width.max(Width::Dword)
    }

    /// Whether the value that `cell` has after this instruction is read while a
    /// register could still hold it.
    pub fn is_used_soon(&self, mut cell: Cell) -> bool {
        if self.instructions[self.index].op == Op::Loop {
            return false;
        }
        for next in self.instructions[self.index + 1..].iter().take(LOOK_AHEAD) {
            if next.operands().any(|operand| operand == cell) {
                return true;
            }
            match next.op {
                Op::Add(_) | Op::If if next.at == cell => return true,
                Op::Set(_) | Op::Read if next.at == cell => return false,
                Op::Loop | Op::End => return next.at == cell,
                Op::Scan(_) => return false,
                Op::Move(by) => cell -= by,
                _ => {}
            }
        }
        false
    }
}
