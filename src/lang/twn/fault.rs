//! twn's run-time errors, worded once for the interpreter and for compiled code.

use std::fmt::Display;

/// A run-time error. `V` is a value that is known only at run time: a byte in
/// the interpreter, and a `printf` conversion in compiled code.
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
    /// The message for this error in the instruction at `address`.
    pub fn message(&self, address: usize) -> String {
        let (cause, detail) = match self {
            Self::StackUnderflow => ("stack underflow".into(), "there is nothing to pop"),
            Self::StackOverflow => ("stack overflow".into(), "the stack holds 256 bytes"),
            Self::CallUnderflow => ("call underflow".into(), "there is no CALL to return to"),
            Self::CallOverflow => ("call overflow".into(), "calls nest 256 deep at most"),
            Self::DivisionByZero => ("division by zero".into(), "test the divisor first"),
            Self::UnknownOpcode(byte) => (
                format!("unknown opcode 0x{byte:02X}"),
                "data must not be executed",
            ),
            Self::UnknownSyscall(number) => {
                (format!("unknown syscall {number}"), "the calls are 0 to 3")
            }
            Self::UnsetMemory(cell) => {
                (format!("read of unset memory {cell}"), "store to it first")
            }
            Self::MissingOperand => ("unexpected end of code".into(), "the operand is missing"),
        };
        format!("{cause} at 0x{address:02X}: {detail}")
    }
}
