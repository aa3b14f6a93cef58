//! Everything that can go wrong in loading, running and compiling a program.

use std::time::Duration;
use std::{fmt, io};

use crate::reason::{Code, MessageFormat, Reason, reason};
use crate::source::{Diagnostic, Position, Rejection, Severity};

/// Why a program could not be loaded, run or compiled.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The source is not a valid program. There is at least one error among
    /// these, and any warnings.
    Rejected(Vec<Diagnostic>),
    /// The program failed while running. What it printed before has been written.
    Fault(Fault),
    /// The program's input could not be read.
    Input(io::Error),
    /// The program's output could not be written.
    Output(io::Error),
    /// LLVM, clang, GMP or memory for them is missing, one of them failed, or
    /// the system allows no JIT. The message says what to do.
    Toolchain(String),
    /// The language has no assembler, formatter or mnemonics, and one was asked
    /// for.
    Unsupported(String),
    /// The run reached its time limit. What it printed before has been written.
    TimeLimit(Duration),
    /// The program printed more than this many bytes. Exactly this many have
    /// been written.
    OutputLimit(u64),
    /// A [`Cancellation`](crate::Cancellation) stopped the run or the compilation.
    Cancelled,
}

impl Error {
    /// The error's code, and the values in its message. For a rejected source, these come
    /// from its first error.
    pub fn reason(&self) -> Reason {
        match self {
            Self::Rejected(diagnostics) => {
                let is_error = |one: &&Diagnostic| one.severity() == Severity::Error;
                let first = diagnostics.iter().find(is_error).or(diagnostics.first());
                first.map_or(reason!(Unsupported, "rejected"), |one| one.reason().clone())
            }
            Self::Fault(fault) => fault.reason.clone(),
            Self::Input(cause) => reason!(InputFailed, cause),
            Self::Output(cause) => reason!(OutputFailed, cause),
            Self::Toolchain(details) => reason!(Toolchain, details),
            Self::Unsupported(details) => reason!(Unsupported, details),
            Self::TimeLimit(limit) => reason!(TimeLimit, limit.as_secs_f64()),
            Self::OutputLimit(bytes) => reason!(OutputLimit, bytes),
            Self::Cancelled => reason!(Cancelled),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rejected(diagnostics) => {
                let drawn: Vec<String> = diagnostics.iter().map(Diagnostic::to_string).collect();
                formatter.write_str(&drawn.join("\n"))
            }
            Self::Fault(fault) => fault.fmt(formatter),
            _ => self.reason().fmt(formatter),
        }
    }
}

impl std::error::Error for Error {}

impl From<Rejection> for Error {
    fn from(Rejection(diagnostics): Rejection) -> Self {
        Self::Rejected(diagnostics)
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Rejected(vec![diagnostic])
    }
}

/// A run-time error. It displays as `FILE:LINE:COLUMN: error: MESSAGE`, as a
/// built executable prints it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// The name that the program was loaded under, with control characters escaped.
    pub file: String,
    /// Where the failing instruction is. Bytecode has no positions.
    pub position: Option<Position>,
    /// What went wrong and what to do about it, in English.
    pub message: String,
    reason: Reason,
}

impl Fault {
    pub(crate) fn new(file: String, position: Option<Position>, reason: Reason) -> Self {
        Self {
            file,
            position,
            message: reason.to_string(),
            reason,
        }
    }

    /// What kind of thing went wrong. It is the same on every engine.
    pub fn code(&self) -> Code {
        self.reason.code()
    }

    /// The fault's code, and the values in its message.
    pub fn reason(&self) -> &Reason {
        &self.reason
    }

    /// Whether the program reached its memory limit, or the system's.
    pub fn is_out_of_memory(&self) -> bool {
        matches!(self.code(), Code::MemoryLimit | Code::MemoryRefused)
    }

    /// The fault as one line in a format, without a line end.
    pub fn to_format(&self, format: MessageFormat) -> String {
        format.line(
            Severity::Error,
            Some(&self.file),
            self.position,
            &self.reason,
        )
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.to_format(MessageFormat::Human))
    }
}
