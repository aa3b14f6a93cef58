//! The languages, and what each gives the rest of the compiler. A language never imports another.

mod brainfuck;
mod input;
mod karakara;
mod modan;
mod twn;

use std::fmt;
use std::io::{self, Write};

pub(crate) use input::Input;

#[cfg(feature = "native")]
use crate::backend::Builder;
use crate::error::Error;
use crate::machine::{Host, Stop};
use crate::source::{Diagnostic, Report, Source};

/// Every language. The first is the default.
static FRONTENDS: [&Frontend; 4] = [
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
    pub magic: Option<&'static [u8]>,
    pub load: fn(&Input) -> Result<Loaded, Error>,
    pub assembler: Option<Assembler>,
    pub format: Option<Converter>,
}

pub(crate) struct Assembler {
    pub output_extension: &'static str,
    pub assemble: Converter,
}

pub(crate) type Converter = fn(&Input) -> Result<Converted, Error>;

/// A source in another form.
pub(crate) struct Converted {
    pub bytes: Vec<u8>,
    pub warnings: Vec<Diagnostic>,
}

pub(crate) struct Loaded {
    pub source: Source,
    pub code: Box<dyn Code>,
    pub warnings: Vec<Diagnostic>,
}

/// A parsed program.
pub(crate) trait Code: Send + Sync {
    /// Runs it, and returns its exit status.
    fn interpret(&self, host: &mut Host) -> Result<u8, Stop>;

    /// Adds it to a module, as the body of [`Builder::start_program`] and any further functions.
    #[cfg(feature = "native")]
    fn generate(&self, builder: &Builder);

    /// The number of instructions: a rough measure of what compiling it costs.
    #[cfg(feature = "native")]
    fn size(&self) -> usize;

    /// Writes the `=== AST ===` and `=== ISEQ ===` sections of `--debug`.
    fn dump(&self, source: &Source, out: &mut dyn Write) -> io::Result<()>;

    /// Reports what only `check` looks for.
    fn lint(&self, _source: &Source, _report: &mut Report) {}

    /// The program in its language's mnemonics, if the language has any.
    fn disassemble(&self) -> Option<String> {
        None
    }
}

/// One of the languages that can be loaded.
#[derive(Clone, Copy)]
pub struct Language(&'static Frontend);

impl Language {
    /// Every language, ModanShogi first.
    pub fn all() -> impl Iterator<Item = Self> {
        FRONTENDS.into_iter().map(Self)
    }

    /// Finds a language by its [name](Self::name).
    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|language| language.name() == name)
    }

    /// `modan`, `brainfuck`, `twn` or `karakara`.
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
