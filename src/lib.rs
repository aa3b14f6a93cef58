//! An exact and fast compiler for ModanShogi, Brainfuck, twn and Karakara.
//!
//! Load a [`Program`], then [run](Program::run) it with your own input and
//! output, or [compile](Program::compile) it to an executable or to LLVM IR.
//!
//! ```
//! use shogimodan::{LoadOptions, Program, RunOptions};
//!
//! // Two shogi moves. Each piece is an operation, and its square names the registers.
//! // "Silver to 7-6" is R7 *= R6, and "king to the same square" prints R7.
//! // The registers R1 to R9 start as 1 to 9.
//! let program = Program::load("answer.modan", "▲７六銀 △同　王".as_bytes(), &LoadOptions::default())?;
//! let mut output = Vec::new();
//! program.run(&RunOptions::default(), &mut std::io::empty(), &mut output, &mut std::io::sink())?;
//! assert_eq!(output, b"42");
//! # Ok::<(), shogimodan::Error>(())
//! ```
//!
//! For a program that you do not trust, set the limits in [`RunOptions`].
//!
//! The library never prints, never exits and handles no signal. Without an LLVM
//! feature it has the interpreters alone.
//!
//! The first compilation sets one of LLVM's options for the whole process,
//! `-tail-dup-placement-threshold`, since LLVM has no way to set it for one
//! module. If your program uses the same LLVM itself, its code may be laid out
//! differently, but it will behave the same.

pub mod analysis;
#[cfg(feature = "native")]
mod backend;
mod engine;
mod error;
pub mod games;
mod lang;
mod languages;
mod machine;
mod options;
mod platform;
mod program;
mod reason;
mod rewrite;
mod source;
mod step;
pub mod toolchain;
pub mod watch;
mod words;

pub use engine::{Outcome, Progress, RunReport, Stage};
pub use error::{Error, Fault};
pub use lang::{CellBits, Converted, EndOfInput, Language, LoadOptions};
pub use machine::Cancellation;
#[doc(hidden)]
pub use machine::expects_refusal;
pub use options::{BuildOptions, Emit, Engine, OptLevel, RunOptions};
pub use platform::Platform;
pub use program::Program;
pub use reason::{Code, MessageFormat, Reason, Topic};
pub use rewrite::{assemble, decode, format};
pub use source::{Diagnostic, Encoding, MAX_SOURCE_BYTES, Position, Severity, printable};
