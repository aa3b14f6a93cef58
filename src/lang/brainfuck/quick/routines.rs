//! The code that is the same for every program: the entry from Rust, the return to
//! Rust, and the subroutines for assistance, input and output. This file also says
//! which register holds what.
//!
//! `rax` and `rcx` are scratch registers. The subroutines preserve all others.

use std::mem::offset_of;

use super::frame::Frame;
use super::x86::Arithmetic::{Add, Cmp, Sub};
use super::x86::Register::{
    self, R8, R9, R10, R11, R12, R13, R14, R15, Rax, Rbp, Rbx, Rcx, Rdi, Rdx, Rsi, Rsp,
};
use super::x86::Width::{self, Byte, Dword, Qword};
use super::x86::{Assembler, Condition, Label, Operand};
use crate::lang::brainfuck::lower::SLOTS;

/// `BASE`, `FUEL`, `LOW` and `HIGH` hold the fields of [`Frame`] that have those names.
pub(super) const BASE: Register = Rbx;
pub(super) const FUEL: Register = R12;
pub(super) const LOW: Register = R13;
pub(super) const HIGH: Register = R14;
/// This register holds 0, except briefly inside a subroutine. Comparing a cell with it
/// is shorter and quicker than comparing with a constant.
pub(super) const ZERO: Register = Rdx;
const FRAME: Register = Rbp;
/// The slots, which hold copies of cells. In each, only as many low bits as a cell has
/// are meaningful.
pub(super) const SLOT_REGISTERS: [Register; SLOTS] = [Rsi, Rdi, R8, R9, R10, R11, R15];

/// In the System V calling convention, a function must preserve these registers.
const CALLEE_SAVED: [Register; 6] = [Rbx, Rbp, R12, R13, R14, R15];

macro_rules! field {
    ($($name:ident).+) => {
        Operand::Memory(FRAME, offset_of!(Frame, $($name).+) as i32)
    };
}

#[derive(Clone, Copy)]
pub(super) struct Routines {
    /// Jumping here returns to Rust.
    pub leave: Label,
    /// Has Rust execute the instruction whose index is in `ecx`.
    pub assist: Label,
    /// These two do `.` and `,` for the cell whose address is in `rax`. If their buffer
    /// has run out they go to `assist`, so `ecx` must hold the instruction's index.
    pub write: Label,
    pub read: Label,
}

impl Routines {
    /// Assembles the entry from Rust, which must be at the start of the code, and then
    /// the routines.
    pub fn assemble(asm: &mut Assembler, cell: Width) -> Self {
        enter(asm);

        let leave = asm.label_here();
        return_to_rust(asm);

        let assist = asm.label_here();
        call_assistant(asm, leave);

        let write = asm.label_here();
        take_byte(asm, field!(output.next), field!(output.end), assist);
        asm.load(Byte, Rcx, Operand::Memory(Rax, 0));
        asm.store(Byte, Operand::Memory(ZERO, -1), Rcx);
        asm.load_constant(ZERO, 0);
        asm.ret();

        let read = asm.label_here();
        take_byte(asm, field!(input.next), field!(input.end), assist);
        asm.load(Byte, Rcx, Operand::Memory(ZERO, -1));
        asm.load_constant(ZERO, 0);
        asm.store(cell, Operand::Memory(Rax, 0), Rcx);
        asm.ret();

        Self {
            leave,
            assist,
            write,
            read,
        }
    }
}

/// The entry from Rust: a C function whose arguments are the frame and the address of
/// the program's first instruction.
fn enter(asm: &mut Assembler) {
    for register in CALLEE_SAVED {
        asm.push(register);
    }
    // At a call, the stack must be aligned to 16 bytes.
    asm.arithmetic_constant(Sub, Qword, Rsp, 8);
    asm.load(Qword, FRAME, Rdi);
    load_state(asm);
    asm.jump_to_address(Rsi);
}

fn return_to_rust(asm: &mut Assembler) {
    store_state(asm);
    asm.arithmetic_constant(Add, Qword, Rsp, 8);
    for register in CALLEE_SAVED.into_iter().rev() {
        asm.pop(register);
    }
    asm.ret();
}

/// Calls Rust with the frame and the index in `ecx`. If Rust returns false, the run
/// ends.
fn call_assistant(asm: &mut Assembler, leave: Label) {
    // With the return address, an odd number of registers keeps the stack
    // aligned.
    const { assert!(SLOT_REGISTERS.len() % 2 == 1) };
    for register in SLOT_REGISTERS {
        asm.push(register);
    }
    store_state(asm);
    asm.load(Qword, Rdi, FRAME);
    asm.load(Dword, Rsi, Rcx);
    asm.load(Qword, Rax, field!(assist));
    asm.call_address(Rax);
    load_state(asm);
    for register in SLOT_REGISTERS.into_iter().rev() {
        asm.pop(register);
    }

    let stop = asm.new_label();
    asm.test(Byte, Rax);
    asm.jump_if(Condition::Zero, stop);
    asm.ret();

    asm.bind(stop);
    // This subroutine will not return, so its return address is dropped.
    asm.pop(Rax);
    asm.jump(leave);
}

/// Advances the frame's window on the input or the output by one byte, or jumps to
/// `if_empty`. It leaves the address after that byte in [`ZERO`], so the caller must
/// clear that register again.
fn take_byte(asm: &mut Assembler, next: Operand, end: Operand, if_empty: Label) {
    asm.load(Qword, ZERO, next);
    asm.arithmetic(Cmp, Qword, end, ZERO);
    asm.jump_if(Condition::Zero, if_empty);
    asm.arithmetic_constant(Add, Qword, ZERO, 1);
    asm.store(Qword, next, ZERO);
}

fn load_state(asm: &mut Assembler) {
    asm.load(Qword, BASE, field!(base));
    asm.load(Qword, FUEL, field!(fuel));
    asm.load(Qword, LOW, field!(low));
    asm.load(Qword, HIGH, field!(high));
    asm.load_constant(ZERO, 0);
}

fn store_state(asm: &mut Assembler) {
    asm.store(Qword, field!(base), BASE);
    asm.store(Qword, field!(fuel), FUEL);
}
