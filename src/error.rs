//! Everything that can go wrong in loading, running and compiling a program.

use std::time::Duration;
use std::{fmt, io};

use crate::source::{Diagnostic, Position, Rejection};

/// Why a program could not be loaded, run or compiled.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The source is not a valid program. There is at least one error among
    /// these, and any warnings.
    #[error("{}", .0.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n"))]
    Rejected(Vec<Diagnostic>),
    /// The program failed while running. What it printed before has been written.
    #[error("{0}")]
    Fault(Fault),
    /// The program's input could not be read.
    #[error("cannot read the input: {0}")]
    Input(io::Error),
    /// The program's output could not be written.
    #[error("cannot write the output: {0}")]
    Output(io::Error),
    /// LLVM, clang, GMP or memory for them is missing, one of them failed, or
    /// the system allows no JIT. The message says what to do.
    #[error("{0}")]
    Toolchain(String),
    /// The language has no assembler, formatter or mnemonics, and one was asked
    /// for.
    #[error("{0}")]
    Unsupported(String),
    /// The run reached its time limit. What it printed before has been written.
    #[error("time limit of {} s reached; raise it with --time-limit", .0.as_secs_f64())]
    TimeLimit(Duration),
    /// The program printed more than this many bytes. Exactly this many have
    /// been written.
    #[error("output limit of {0} bytes reached; raise it with --max-output")]
    OutputLimit(u64),
    /// A [`Cancellation`](crate::Cancellation) stopped the run or the compilation.
    #[error("cancelled")]
    Cancelled,
}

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
    /// What went wrong.
    pub message: String,
}

impl Fault {
    /// Whether the program reached its memory limit, or the system's.
    pub fn is_out_of_memory(&self) -> bool {
        // Native code reports a fault as text alone. Every engine has these words.
        self.message.starts_with("memory limit")
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.position {
            Some(position) => write!(
                formatter,
                "{}:{position}: error: {}",
                self.file, self.message
            ),
            None => write!(formatter, "{}: error: {}", self.file, self.message),
        }
    }
}
