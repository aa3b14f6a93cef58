//! A loaded program, and what the library can do with it: check, run and compile.

use std::fmt;
use std::io::{self, BufRead, Write};
use std::path::Path;
use std::sync::Arc;

use crate::engine::{self, Outcome, Progress, RunReport};
use crate::error::Error;
use crate::games;
use crate::lang::{Input, Language, LoadOptions, Loaded};
use crate::languages::point_out_record;
use crate::machine::Streams;
use crate::options::{BuildOptions, RunOptions};
use crate::reason::Code;
use crate::source::{Diagnostic, Report};

/// A valid program in any of the languages. Cloning is cheap, and it can run
/// many times, on many threads at once.
#[derive(Clone)]
pub struct Program {
    language: Language,
    pub(crate) loaded: Arc<Loaded>,
}

impl Program {
    /// Decodes and parses a source. `name` is for messages, and its extension
    /// tells the language.
    ///
    /// # Errors
    ///
    /// [`Error::Rejected`], with diagnostics that point into the source:
    ///
    /// ```
    /// use shogimodan::{Error, LoadOptions, Program};
    ///
    /// let result = Program::load("a.bf", b"+[", &LoadOptions::default());
    /// let Err(Error::Rejected(diagnostics)) = result else {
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
        let mut loaded = (language.frontend().load)(&input)?;
        if !language.is_record() {
            point_out_record(&mut loaded);
        }
        loaded.warnings.splice(..0, input.warning());
        Ok(Self {
            language,
            loaded: Arc::new(loaded),
        })
    }

    /// The name that the program was loaded under, with control characters escaped.
    pub fn name(&self) -> String {
        self.loaded.source.name()
    }

    /// The language that the source was read as.
    pub fn language(&self) -> Language {
        self.language
    }

    /// What was suspicious in the source, without being an error.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.loaded.warnings
    }

    /// Looks for mistakes that take more analysis than loading does, such as
    /// code that can never run. The result does not repeat [`Self::warnings`].
    pub fn check(&self) -> Vec<Diagnostic> {
        let source = &self.loaded.source;
        let mut report = Report::new(source);
        self.loaded.code.lint(source, &mut report);
        let mut findings = report.finish().unwrap_or_else(|rejection| rejection.0);
        // Do not warn of unreachable moves in a legal game. They may be needed to bring
        // the pieces to where later moves are legal.
        let is_unreachable = |finding: &Diagnostic| {
            matches!(
                finding.code(),
                Code::UnreachableMoves | Code::UnreachableStatements
            )
        };
        if findings.iter().any(is_unreachable)
            && (self.language.is_record() || games::is_legal_game(source))
        {
            findings.retain(|finding| !is_unreachable(finding));
        }
        findings
    }

    /// The program in its language's mnemonics, which
    /// [`assemble`](crate::assemble) turns back into the same program.
    ///
    /// ```
    /// use shogimodan::{LoadOptions, Program};
    ///
    /// let program = Program::load("a.modan", "▲７六銀".as_bytes(), &LoadOptions::default())?;
    /// assert_eq!(program.disassemble()?.trim(), "mul r7 r6");
    /// # Ok::<(), shogimodan::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] unless the language is ModanShogi or twn.
    pub fn disassemble(&self) -> Result<String, Error> {
        self.loaded.code.disassemble().ok_or_else(|| {
            Error::Unsupported(format!(
                "{} has no mnemonics; --debug shows its instructions",
                self.language.name()
            ))
        })
    }

    /// Writes the syntax tree, the instructions and what the optimiser made of
    /// them, as `--debug` shows them. The text is for people, and may change.
    ///
    /// # Errors
    ///
    /// Those of `out`.
    pub fn dump(&self, out: &mut dyn Write) -> io::Result<()> {
        self.loaded.code.dump(&self.loaded.source, out)
    }

    /// Writes a ModanShogi program's IR as it is after one pass of the optimiser, with the
    /// source's lines. The text and the names of the passes may change.
    ///
    /// # Errors
    ///
    /// [`Error::Toolchain`] if there is no such pass, with the names that there are, and
    /// [`Error::Output`] if `out` fails.
    pub fn dump_after(&self, pass: &str, out: &mut dyn Write) -> Result<(), Error> {
        let listing = self.loaded.code.listing_after(pass, &self.loaded.source);
        let listing = listing.map_err(|why| {
            Error::Toolchain(format!(
                "there is no pass {}; {why}",
                crate::source::quoted(pass)
            ))
        })?;
        write!(out, "=== IR AFTER {pass} ===\n{listing}").map_err(Error::Output)
    }

    /// Runs the program on a fresh machine. It consumes only as much of `input`
    /// as it reads. `log` gets what the command line sends to standard error:
    /// the trace, and the text of twn's DUMP instruction.
    ///
    /// ```
    /// use shogimodan::{EndOfInput, LoadOptions, Program, RunOptions};
    ///
    /// let mut options = LoadOptions::default();
    /// options.end_of_input = EndOfInput::Zero;
    /// let successor = Program::load("next.bf", b",[+.,]", &options)?;
    /// let mut output = Vec::new();
    /// let mut input = &b"HAL"[..];
    /// let mut log = std::io::sink();
    /// let outcome = successor.run(&RunOptions::default(), &mut input, &mut output, &mut log)?;
    /// assert_eq!((outcome.status, &output[..]), (0, &b"IBM"[..]));
    /// # Ok::<(), shogimodan::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// - [`Error::Fault`] if the program fails or runs out of memory.
    /// - [`Error::TimeLimit`], [`Error::OutputLimit`] or [`Error::Cancelled`], as
    ///   `options` ask.
    /// - [`Error::Input`] or [`Error::Output`] if a stream fails.
    /// - [`Error::Toolchain`] if the JIT is asked for and cannot be had.
    ///
    /// # Panics
    ///
    /// If `input`, `output` or `log` panics.
    pub fn run(
        &self,
        options: &RunOptions,
        input: &mut dyn BufRead,
        output: &mut dyn Write,
        log: &mut dyn Write,
    ) -> Result<Outcome, Error> {
        engine::run(&self.loaded, options, &mut Streams::new(input, output, log)).into_outcome()
    }

    /// Runs the program as [`Self::run`] does, but shows its output promptly.
    ///
    /// Output reaches `output` within about 10 ms of being printed, even if the
    /// program then computes for ever. For that, another thread may write it.
    /// The report has the run's timings even if it failed.
    pub fn run_live(
        &self,
        options: &RunOptions,
        input: &mut dyn BufRead,
        output: &mut (dyn Write + Send),
        log: &mut dyn Write,
    ) -> RunReport {
        engine::run(
            &self.loaded,
            options,
            &mut Streams::live(input, output, log),
        )
    }

    /// Compiles the program, and returns the bytes of the file. The same source
    /// gives the same bytes.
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
    /// [`Error::Toolchain`] if the crate was built without LLVM, or an
    /// executable cannot be linked. [`Error::Cancelled`] as `options` ask.
    pub fn compile(&self, options: &BuildOptions) -> Result<Vec<u8>, Error> {
        self.compile_with_progress(options, |_| ())
    }

    /// Compiles as [`Self::compile`] does, and calls `on_step` on this thread as
    /// each step starts.
    ///
    /// # Errors
    ///
    /// Those of [`Self::compile`].
    pub fn compile_with_progress(
        &self,
        options: &BuildOptions,
        mut on_step: impl FnMut(Progress),
    ) -> Result<Vec<u8>, Error> {
        engine::build(&self.loaded, options, &mut on_step)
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
