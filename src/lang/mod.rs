//! The languages, and what each gives the rest of the compiler. A language
//! never imports another.

mod brainfuck;
mod input;
mod karakara;
pub(crate) mod modan;
mod options;
pub(crate) mod survey;
mod twn;

use std::fmt;
use std::io::{self, Write};

pub(crate) use input::Input;
pub use options::{CellBits, EndOfInput, LoadOptions};

#[cfg(feature = "native")]
use crate::backend::{Builder, Library};
use crate::error::Error;
use crate::machine::{Host, Stop};
use crate::source::{Diagnostic, Report, Source};

/// Every language. The first is the default. `languages.rs` adds the other
/// ways to write ModanShogi: its mnemonics, and the formats of game records.
pub(crate) static FRONTENDS: &[&Frontend] = &[
    &modan::FRONTEND,
    &brainfuck::FRONTEND,
    &twn::FRONTEND,
    &karakara::FRONTEND,
];

/// How to recognise and read a language's files.
pub(crate) struct Frontend {
    pub name: &'static str,
    /// In lower case, without the dot.
    pub extensions: &'static [&'static str],
    /// The bytes that a binary file of the language starts with.
    pub magic: Option<&'static [u8]>,
    /// The most memory that `load` may take for each byte of a file. This is at least 16, since
    /// the decoder holds up to five readings of a file, and a byte can become three in each.
    /// `machine/system_memory.rs` says why the need is estimated beforehand.
    pub memory_per_byte: usize,
    /// The first half of `load`: finds the encoding, and reads the text.
    pub decode: fn(&Input) -> Result<Source, Error>,
    /// Decodes and parses a file.
    pub load: fn(&Input) -> Result<Loaded, Error>,
    pub assembler: Option<Assembler>,
    /// What `fmt` does, if the language has a formatter.
    pub format: Option<Converter>,
    /// Finds the tokens and names that editors show.
    pub survey: Option<survey::Surveyor>,
    /// What the language's native code may need beyond the C library.
    #[cfg(feature = "native")]
    pub libraries: &'static [&'static Library],
}

/// Turns a language's mnemonics into its usual form.
pub(crate) struct Assembler {
    pub output_extension: &'static str,
    pub assemble: Converter,
}

pub(crate) type Converter = fn(&Input) -> Result<Converted, Error>;

/// A source in another form.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Converted {
    /// The new file.
    pub bytes: Vec<u8>,
    /// What was suspicious in the source, without being an error.
    pub warnings: Vec<Diagnostic>,
}

/// What a front end makes of a valid source.
pub(crate) struct Loaded {
    pub source: Source,
    pub code: Box<dyn Code>,
    pub warnings: Vec<Diagnostic>,
}

/// Runs a program in a quick tier, and returns its exit status.
#[cfg(feature = "native")]
pub(crate) type QuickRun<'a> = Box<dyn FnOnce(&mut Host) -> Result<u8, Stop> + 'a>;

/// A parsed program. This is unrelated to [`crate::Code`], which names a kind of error.
pub(crate) trait Code: Send + Sync {
    /// Interprets the program, and returns its exit status.
    fn interpret(&self, host: &mut Host) -> Result<u8, Stop>;

    /// Adds the program to a module, as the body of [`Builder::start_program`] and any
    /// further functions.
    #[cfg(feature = "native")]
    fn generate(&self, builder: &Builder);

    /// The number of instructions: a rough measure of what compiling it costs.
    #[cfg(feature = "native")]
    fn size(&self) -> usize;

    /// Translates the program for its language's *quick tier*: a small compiler that makes
    /// machine code within milliseconds, without LLVM. Returns `None` if the language has
    /// none, or if it cannot work on this machine.
    #[cfg(feature = "native")]
    fn start_quick_tier(&self) -> Option<QuickRun<'_>> {
        None
    }

    /// Writes the `=== AST ===` and `=== ISEQ ===` sections of `--debug`.
    fn dump(&self, source: &Source, out: &mut dyn Write) -> io::Result<()>;

    /// The program's intermediate representation after a pass of the optimiser, or why there is
    /// none.
    fn listing_after(&self, _pass: &str, _source: &Source) -> Result<String, String> {
        Err("only ModanShogi has passes with names, and only in a build with LLVM".into())
    }

    /// Reports what only `check` looks for.
    fn lint(&self, _source: &Source, _report: &mut Report) {}

    /// The program in its language's mnemonics, if the language has any.
    fn disassemble(&self) -> Option<String> {
        None
    }

    /// The program's moves, if it is ModanShogi in any notation.
    fn as_modan(&self) -> Option<&modan::program::Program> {
        None
    }
}

/// One of the languages that can be loaded.
#[derive(Clone, Copy)]
pub struct Language(pub(crate) &'static Frontend);

impl Language {
    /// The extension for what [`assemble`](crate::assemble) makes, without the
    /// dot, if the language has an assembler.
    pub fn assembled_extension(self) -> Option<&'static str> {
        Some(self.0.assembler.as_ref()?.output_extension)
    }

    /// `modan`, `brainfuck`, `twn` or `karakara`; `mdasm`, which is ModanShogi's
    /// mnemonics under any file name; or a format of game records,
    /// which are ModanShogi too: `kif`, `ki2`, `csa`, `usi` or `jkf`.
    pub fn name(self) -> &'static str {
        self.0.name
    }

    pub(crate) fn frontend(self) -> &'static Frontend {
        self.0
    }
}

impl Default for Language {
    fn default() -> Self {
        Self(FRONTENDS[0])
    }
}

impl PartialEq for Language {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl Eq for Language {}

impl fmt::Debug for Language {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}
