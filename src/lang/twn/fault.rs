//! twn's run-time errors, for the interpreter and for compiled code.

use std::fmt::Display;

use crate::reason::{Reason, reason};

/// A run-time error. `V` is the type of a value that is known only at run time. The
/// interpreter has the byte itself. The code generator has a `printf` conversion, which
/// the C runtime fills in.
#[derive(Clone, Copy, Debug)]
pub(super) enum Fault<V> {
    StackUnderflow,
    StackOverflow,
    CallUnderflow,
    CallOverflow,
    DivisionByZero,
    UnknownOpcode(u8),
    UnknownSyscall(V),
    UnsetMemory(V),
    MissingOperand,
}

impl<V: Display> Fault<V> {
    /// The reason for this error in the instruction at `address`.
    pub fn reason(&self, address: usize) -> Reason {
        let at = format!("0x{address:02X}");
        match self {
            Self::StackUnderflow => reason!(StackUnderflow, at),
            Self::StackOverflow => reason!(StackOverflow, at),
            Self::CallUnderflow => reason!(CallUnderflow, at),
            Self::CallOverflow => reason!(CallOverflow, at),
            Self::DivisionByZero => reason!(DivisionByZero, at),
            Self::UnknownOpcode(byte) => reason!(UnknownOpcode, format!("0x{byte:02X}"), at),
            Self::UnknownSyscall(number) => reason!(UnknownSyscall, number, at),
            Self::UnsetMemory(cell) => reason!(UnsetMemory, cell, at),
            Self::MissingOperand => reason!(MissingOperand, at),
        }
    }
}
