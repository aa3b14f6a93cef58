//! An exact and fast compiler for ModanShogi, Brainfuck, twn and Karakara.
//!
//! Load a [`Program`], then [run](Program::run) it with your own input and output, or
//! [compile](Program::compile) it to an executable or to LLVM IR.
//!
//! ```
//! use shogimodan::{LoadOptions, Program, RunOptions};
//!
//! // R7 *= R6, then print R7.
//! let program = Program::load("answer.modan", "▲７六銀 △同　王".as_bytes(), &LoadOptions::default())?;
//! let mut output = Vec::new();
//! program.run(&RunOptions::default(), &mut std::io::empty(), &mut output, &mut std::io::sink())?;
//! assert_eq!(output, b"42");
//! # Ok::<(), shogimodan::Error>(())
//! ```
//!
//! The library never prints and never exits. Without an LLVM feature it has the interpreters alone.

#[cfg(feature = "native")]
mod backend;
mod cli;
mod engine;
mod error;
mod lang;
mod machine;
mod options;
mod program;
mod source;

/// The `shogimodan` command. It is here for `main.rs` alone, and is no part of the library's promise.
#[doc(hidden)]
pub use cli::main as command_line;
pub use engine::Outcome;
pub use error::{Error, Fault};
pub use lang::Language;
pub use options::{
    BuildOptions, CellBits, Emit, EndOfInput, Engine, LoadOptions, OptLevel, RunOptions,
};
pub use program::Program;
pub use source::{Diagnostic, Encoding, Position, Severity};
