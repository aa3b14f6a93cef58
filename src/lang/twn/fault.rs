//! twn's run-time errors, worded once for the interpreter and for compiled code.

use std::fmt::Display;

#[derive(Clone, Copy, Debug)]
pub(super) enum Fault {
    StackUnderflow,
    StackOverflow,
    CallUnderflow,
    CallOverflow,
    DivisionByZero,
    UnknownOpcode(u8),
    /// These two are about a value that is known only at run time.
    UnknownSyscall,
    UnsetMemory,
    MissingOperand,
}

impl Fault {
    pub fn message(self, address: usize, value: impl Display) -> String {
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
            Self::UnknownSyscall => (format!("unknown syscall {value}"), "the calls are 0 to 3"),
            Self::UnsetMemory => (format!("read of unset memory {value}"), "store to it first"),
            Self::MissingOperand => ("unexpected end of code".into(), "the operand is missing"),
        };
        format!("{cause} at 0x{address:02X}: {detail}")
    }
}
