//! The choices for running and compiling. Start from `default()` and set the
//! fields that you need.

use std::time::Duration;

use clap::ValueEnum;

use crate::machine::Cancellation;
use crate::platform::Platform;
use crate::reason::MessageFormat;

const DEFAULT_MAX_MEMORY: u64 = 4 << 30;

/// How to run a program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunOptions {
    /// What runs it.
    pub engine: Engine,
    /// How hard the JIT optimises.
    pub optimization: OptLevel,
    /// The most bytes that the program's stack, tape and Integers may take
    /// together. 4 GiB by default.
    pub max_memory: u64,
    /// Flush at each line end, as suits a terminal.
    pub line_buffered: bool,
    /// Write each instruction executed to the log. A traced program is always
    /// interpreted.
    pub trace: bool,
    /// Makes each statement of ModanShogi's mnemonics one step, in a trace and in a
    /// [recording](crate::Program::record). The moves that `floor_div`, `load`, `store`
    /// or a long number expands to are then one step too, even in a game record. By
    /// default a trace has a step for each move.
    pub trace_statements: bool,
    /// At each `#` of a Brainfuck program, write the cells around the pointer
    /// to the log. Like `trace`, this always uses the interpreter.
    pub show_tape: bool,
    /// Makes [`Engine::Auto`] wait for native code from LLVM after about this many
    /// instructions, instead of going on while it is compiled. The moment of the
    /// change is then the same in every run. This has no effect on a Brainfuck program that
    /// runs in the quick tier, which [`Engine::Auto`] describes.
    pub warm_up: Option<u64>,
    /// The most wall time that the run may take, compiling included.
    ///
    /// The run ends within a few hundredths of a second, except that one huge
    /// multiplication, or a read or write of yours that blocks, finishes first.
    /// With this or with `cancellation`, the JIT's code tests a flag in each
    /// turn of a loop, which slows the tightest loops. On
    /// `wasm32-unknown-unknown` there is no clock, so the limit is never
    /// reached.
    pub time_limit: Option<Duration>,
    /// The most bytes that the program may print. The log does not count.
    pub max_output: Option<u64>,
    /// Lets another thread end the run, as promptly as `time_limit` does.
    pub cancellation: Option<Cancellation>,
    /// After a ModanShogi run, write to the log where and why compiled code was
    /// left, and how much ran slowly. The text is for people, and may change.
    pub stats: bool,
    /// Changes to the optimiser's thresholds, for tests and benchmarks: see
    /// `docs/testing.md`.
    #[doc(hidden)]
    pub tuning: String,
    /// Interprets every move of ModanShogi as it is written, one at a time, whatever
    /// `engine` says. Tests compare the engines with this.
    #[doc(hidden)]
    pub literal: bool,
}

impl Default for RunOptions {
    fn default() -> Self {
        Self {
            engine: Engine::default(),
            optimization: OptLevel::default(),
            max_memory: DEFAULT_MAX_MEMORY,
            line_buffered: false,
            trace: false,
            trace_statements: false,
            show_tape: false,
            warm_up: None,
            time_limit: None,
            max_output: None,
            cancellation: None,
            stats: false,
            tuning: String::new(),
            literal: false,
        }
    }
}

/// What runs a program. All give the same output, error and exit status.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Starts at once, without LLVM. On x86-64, Brainfuck is translated to machine code by
    /// a small compiler of our own, the *quick tier*, and stays there. Any other program
    /// starts in the interpreter, and changes to the JIT if the run proves long. In a build
    /// without LLVM, every program is interpreted.
    #[default]
    Auto,
    /// The interpreter, which is safe Rust and makes no machine code.
    Interpreter,
    /// Compiles with LLVM first, and runs the machine code in this process.
    Jit,
}

/// How hard to optimise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum OptLevel {
    /// A direct translation, for a debugger
    #[value(name = "0")]
    O0,
    /// Our own optimisers, and little of LLVM's
    #[value(name = "1")]
    O1,
    /// Also the LLVM passes that pay for themselves
    #[default]
    #[value(name = "2")]
    O2,
    /// Also LLVM's whole pipeline
    #[value(name = "3")]
    O3,
}

/// What to compile a program to, and how.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BuildOptions {
    /// The kind of file to make.
    pub emit: Emit,
    /// How hard to optimise.
    pub optimization: OptLevel,
    /// Include DWARF line tables.
    pub debug_info: bool,
    /// The machine to build for. By default it is this one.
    pub target: Option<Platform>,
    /// Make an executable that needs no shared library, not even C's.
    pub link_statically: bool,
    /// An LLVM processor name, or `native`. By default the code runs on any
    /// processor of this architecture.
    pub cpu: Option<String>,
    /// As [`RunOptions::max_memory`], fixed in the compiled program.
    pub max_memory: u64,
    /// Leave the C runtime out of LLVM assembly, bitcode and assembly. What
    /// remains is the program's own code, which is for reading and cannot run.
    /// Executables and objects always have the runtime.
    pub omit_runtime: bool,
    /// As [`RunOptions::time_limit`], fixed in the compiled program. There it
    /// costs no speed, and it also ends a huge multiplication or a blocked read or write.
    pub time_limit: Option<Duration>,
    /// As [`RunOptions::max_output`], fixed in the compiled program.
    pub max_output: Option<u64>,
    /// The compiled program reads a byte at a time. That is slow, but it leaves
    /// the input that it does not use to the next reader.
    #[doc(hidden)]
    pub unbuffered_input: bool,
    /// The ID of the process that will start the compiled program. The program
    /// ends when that process does, and its output never waits long in a buffer.
    #[doc(hidden)]
    pub parent_process: Option<u32>,
    /// Lets another thread end the compilation.
    pub cancellation: Option<Cancellation>,
    /// As [`RunOptions::stats`]. The compiled program writes them to standard error.
    pub stats: bool,
    /// How the compiled program writes its run-time error.
    pub message_format: MessageFormat,
    /// Changes to the optimiser's thresholds, for tests and benchmarks: see
    /// `docs/testing.md`.
    #[doc(hidden)]
    pub tuning: String,
}

#[cfg(feature = "native")]
impl BuildOptions {
    /// Whether `omit_runtime` is set, and applies to this kind of output.
    pub(crate) fn lacks_runtime(&self) -> bool {
        self.omit_runtime && matches!(self.emit, Emit::LlvmIr | Emit::Bitcode | Emit::Assembly)
    }
}

impl Default for BuildOptions {
    fn default() -> Self {
        Self {
            emit: Emit::default(),
            optimization: OptLevel::default(),
            debug_info: false,
            target: None,
            link_statically: false,
            cpu: None,
            max_memory: DEFAULT_MAX_MEMORY,
            omit_runtime: false,
            message_format: MessageFormat::default(),
            time_limit: None,
            max_output: None,
            unbuffered_input: false,
            parent_process: None,
            cancellation: None,
            stats: false,
            tuning: String::new(),
        }
    }
}

/// A kind of compiled file. Each is a whole program, with its `main` and the runtime, unless
/// [`BuildOptions::omit_runtime`] is set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Emit {
    /// An executable that needs only the C library
    #[default]
    #[value(name = "exe")]
    Executable,
    /// LLVM assembly
    #[value(name = "ll")]
    LlvmIr,
    /// LLVM bitcode
    #[value(name = "bc")]
    Bitcode,
    /// An object file
    #[value(name = "obj")]
    Object,
    /// The processor's assembly
    #[value(name = "asm")]
    Assembly,
}
