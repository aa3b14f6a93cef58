//! The choices for loading, running and compiling. Start from `default()` and set the fields you need.

use clap::ValueEnum;

use crate::lang::Language;
use crate::source::Encoding;

const DEFAULT_MAX_MEMORY: u64 = 4 << 30;

/// How to read a source.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LoadOptions {
    /// By default it comes from the name's extension or the magic bytes, and is otherwise ModanShogi.
    pub language: Option<Language>,
    /// By default it is detected.
    pub encoding: Option<Encoding>,
    /// Read exactly as the language's reference implementation does.
    pub strict: bool,
    /// The width of a Brainfuck cell. `strict` overrides it.
    pub cell_bits: CellBits,
    /// What Brainfuck's `,` stores at the end of the input. `strict` overrides it.
    pub end_of_input: EndOfInput,
}

/// The width of a Brainfuck cell, which wraps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum CellBits {
    /// One byte
    #[default]
    #[value(name = "8")]
    Eight,
    /// Two bytes
    #[value(name = "16")]
    Sixteen,
    /// Four bytes
    #[value(name = "32")]
    ThirtyTwo,
    /// Eight bytes
    #[value(name = "64")]
    SixtyFour,
}

/// What Brainfuck's `,` stores at the end of the input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum EndOfInput {
    /// Leave the cell as it is
    #[default]
    Unchanged,
    /// Clear the cell
    Zero,
    /// Set every bit of the cell
    MinusOne,
}

/// How to run a program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunOptions {
    /// What runs it.
    pub engine: Engine,
    /// How hard the JIT optimises.
    pub optimization: OptLevel,
    /// The most bytes that the program's stack, tape and Integers may take together. 4 GiB by default.
    pub max_memory: u64,
    /// Flush at each line end, as suits a terminal.
    pub line_buffered: bool,
    /// Write each instruction executed to the log. A traced program is always interpreted.
    pub trace: bool,
    /// Makes [`Engine::Auto`] wait for native code after about this many instructions, instead of
    /// interpreting on while it is compiled. The moment of the change is then the same in every run.
    pub warm_up: Option<u64>,
    /// The run may install signal handlers, and leave a compiler thread for the end of the process to stop.
    #[cfg_attr(not(feature = "native"), expect(dead_code))]
    pub(crate) owns_process: bool,
}

impl Default for RunOptions {
    fn default() -> Self {
        Self {
            engine: Engine::default(),
            optimization: OptLevel::default(),
            max_memory: DEFAULT_MAX_MEMORY,
            line_buffered: false,
            trace: false,
            warm_up: None,
            owns_process: false,
        }
    }
}

/// What runs a program. All give the same output, error and exit status.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Starts in the interpreter, and changes to the JIT if the run proves long and LLVM is there.
    #[default]
    Auto,
    /// Safe Rust alone.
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
    /// An LLVM processor name, or `native`. By default the code runs on any processor of this architecture.
    pub cpu: Option<String>,
    /// As [`RunOptions::max_memory`], fixed in the compiled program.
    pub max_memory: u64,
}

impl Default for BuildOptions {
    fn default() -> Self {
        Self {
            emit: Emit::default(),
            optimization: OptLevel::default(),
            debug_info: false,
            cpu: None,
            max_memory: DEFAULT_MAX_MEMORY,
        }
    }
}

/// A kind of compiled file. Each is a whole program, with its `main` and the runtime.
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
