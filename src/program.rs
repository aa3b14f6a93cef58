//! A loaded program: the library's front door.

use std::fmt;
use std::io::{BufRead, Write};
use std::path::Path;
use std::sync::Arc;

use crate::engine::{self, Outcome};
use crate::error::Error;
use crate::lang::{Input, Language, Loaded};
use crate::machine::Streams;
use crate::options::{BuildOptions, LoadOptions, RunOptions};
use crate::source::Diagnostic;

/// A valid program in any of the languages. Cloning is cheap, and it can run many times, on many threads at once.
#[derive(Clone)]
pub struct Program {
    language: Language,
    pub(crate) loaded: Arc<Loaded>,
}

impl Program {
    /// Decodes and parses a source. `name` is for messages, and its extension tells the language.
    ///
    /// # Errors
    ///
    /// [`Error::Rejected`], with diagnostics that point into the source:
    ///
    /// ```
    /// use shogimodan::{Error, LoadOptions, Program};
    ///
    /// let Err(Error::Rejected(diagnostics)) = Program::load("a.bf", b"+[", &LoadOptions::default()) else {
    ///     panic!("the bracket is unmatched");
    /// };
    /// assert_eq!(diagnostics[0].position().unwrap().column, 2);
    /// ```
    pub fn load(
        name: impl AsRef<Path>,
        source: &[u8],
        options: &LoadOptions,
    ) -> Result<Self, Error> {
        let input = Input::new(name.as_ref(), source, options)?;
        let language = input.language();
        Ok(Self {
            language,
            loaded: Arc::new((language.frontend().load)(&input)?),
        })
    }

    /// The language that it was read as.
    pub fn language(&self) -> Language {
        self.language
    }

    /// What was suspicious in the source, without being an error.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.loaded.warnings
    }

    /// Runs the program on a fresh machine. It consumes only as much of `input` as it reads.
    /// `log` gets what the command line sends to standard error: twn's DUMP, and the trace.
    ///
    /// ```
    /// use shogimodan::{EndOfInput, LoadOptions, Program, RunOptions};
    ///
    /// let mut options = LoadOptions::default();
    /// options.end_of_input = EndOfInput::Zero;
    /// let successor = Program::load("next.bf", b",[+.,]", &options)?;
    /// let mut output = Vec::new();
    /// let outcome = successor.run(&RunOptions::default(), &mut &b"HAL"[..], &mut output, &mut std::io::sink())?;
    /// assert_eq!((outcome.status, &output[..]), (0, &b"IBM"[..]));
    /// # Ok::<(), shogimodan::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Fault`] if the program fails, [`Error::Input`] or [`Error::Output`] if a stream does, and
    /// [`Error::Toolchain`] if the JIT is asked for and cannot be had.
    pub fn run(
        &self,
        options: &RunOptions,
        input: &mut dyn BufRead,
        output: &mut dyn Write,
        log: &mut dyn Write,
    ) -> Result<Outcome, Error> {
        engine::run(&self.loaded, options, &mut Streams::new(input, output, log)).into_outcome()
    }

    /// Compiles the program, and returns the bytes of the file. The same source gives the same bytes.
    ///
    /// ```
    /// use shogimodan::{BuildOptions, Emit, LoadOptions, Program};
    ///
    /// let program = Program::load("a.modan", "▲７六銀 △同　王".as_bytes(), &LoadOptions::default())?;
    /// let mut options = BuildOptions::default();
    /// options.emit = Emit::LlvmIr;
    /// # #[cfg(feature = "native")]
    /// assert!(String::from_utf8(program.compile(&options)?)?.contains("@sm_put_integer(i64 42)"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Toolchain`] if the crate was built without LLVM, or an executable cannot be linked.
    pub fn compile(&self, options: &BuildOptions) -> Result<Vec<u8>, Error> {
        engine::build(&self.loaded, options, &|_| ())
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Program");
        fields
            .field("name", &self.loaded.source.name())
            .field("language", &self.language)
            .finish_non_exhaustive()
    }
}
