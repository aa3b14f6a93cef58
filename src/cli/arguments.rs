//! The command line's grammar. The doc comments here are its help, its man page
//! and its completions.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};
use shogimodan::{BuildOptions, Emit, MessageFormat, OptLevel, Platform};

use super::board::Board;
use super::compose::Compose;
use super::convert::Convert;
use super::lsp::Lsp;
use super::reading::{self, BRAINFUCK_FLAGS, Reading};
use super::values;

#[cfg(feature = "native")]
const VERSION: &str = concat!(
    env!("CARGO_PKG_VERSION"),
    " (LLVM ",
    env!("SHOGIMODAN_LLVM_VERSION"),
    ")"
);
#[cfg(not(feature = "native"))]
const VERSION: &str = concat!(env!("CARGO_PKG_VERSION"), " (without LLVM)");

const EXAMPLES: &str = "\
Examples:
  shogimodan hello.modan                      run a program
  shogimodan build hello.modan -o hello       make a standalone executable
  shogimodan hello.modan -l | llvm-as | lli   run its LLVM assembly
  shogimodan compose Hello -o hello.kif       find a legal game that prints it
  shogimodan asm fizzbuzz.mdasm               turn mnemonics into a game record
  shogimodan --cell-bits 16 primes.bf         run Brainfuck with wider cells

Exit status:
  0 on success; 1 for a rejected program, a run-time error or a file that cannot
  be read or written; 2 for wrong usage. A twn program's EXIT sets its own.";

/// An exact and fast compiler for ModanShogi, Brainfuck, twn and Karakara
#[derive(Parser)]
#[command(name = "shogimodan", version = VERSION, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub run: RunArguments,
    /// How to write errors and warnings
    #[arg(long, global = true, value_enum, default_value_t)]
    #[arg(value_name = "FORMAT", help_heading = None)]
    pub message_format: MessageFormat,
}

const MESSAGE_FORMAT: &str = "--message-format";

/// Finds the value of `--message-format` in a command line that clap has refused, since
/// wrong usage is reported in that format too.
pub(super) fn message_format_in(words: &[OsString]) -> MessageFormat {
    let words = words.iter().map(|word| word.to_str().unwrap_or_default());
    let options = words.take_while(|&word| word != "--");
    let mut pieces = options.flat_map(|word| word.splitn(2, '='));
    let name = pieces
        .find(|&piece| piece == MESSAGE_FORMAT)
        .and_then(|_| pieces.next());
    let format = name.and_then(|name| MessageFormat::from_str(name, false).ok());
    format.unwrap_or_default()
}

/// Turns `--message-format json check` into `check --message-format json`. After an
/// option, clap would take a subcommand's name for a file to run.
pub(super) fn put_subcommand_first(words: &mut [OsString]) {
    let first = words.get(1).and_then(|word| word.to_str());
    let subcommand_index = match first.and_then(|word| word.strip_prefix(MESSAGE_FORMAT)) {
        // `shogimodan --message-format json check`
        Some("") => 3,
        // `shogimodan --message-format=json check`
        Some(rest) if rest.starts_with('=') => 2,
        _ => return,
    };
    let is_subcommand = |word| Arguments::command().find_subcommand(word).is_some();
    if words.get(subcommand_index).is_some_and(is_subcommand) {
        words[1..=subcommand_index].rotate_right(1);
    }
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Run programs (the default)
    Run(RunArguments),
    /// Compile a program to an executable, LLVM IR, an object or assembly
    Build(BuildArguments),
    /// Report errors and warnings without running
    #[command(mut_args = reading::hide(&["eof"]))]
    Check(CheckArguments),
    /// Write a game as ModanShogi, KIF, KI2, CSA, USI or JKF
    #[command(mut_args = reading::hide(BRAINFUCK_FLAGS))]
    Convert(Convert),
    /// Find a legal game of shogi that prints a text, or does what a program does
    #[command(mut_args = reading::hide(BRAINFUCK_FLAGS))]
    Compose(Compose),
    /// Draw a position of a game, and list the legal moves with their instructions
    #[command(mut_args = reading::hide(BRAINFUCK_FLAGS))]
    Board(Board),
    /// Assemble .mdasm to .modan, or .twn to .twnd
    #[command(mut_args = reading::hide(BRAINFUCK_FLAGS))]
    Asm(AsmArguments),
    /// Print a ModanShogi or twn program as mnemonics
    #[command(mut_args = reading::hide(BRAINFUCK_FLAGS))]
    Disasm(DisasmArguments),
    /// Rewrite ModanShogi in place, in its exact spelling and UTF-8
    #[command(mut_args = reading::hide(BRAINFUCK_FLAGS))]
    #[command(mut_args = reading::hide(&["game"]))]
    Fmt(FmtArguments),
    /// Be a language server for an editor, on standard input and output
    #[command(mut_args = reading::hide(&["eof", "encoding"]))]
    Lsp(Lsp),
    /// Show which LLVM, clang and GMP were found
    Doctor,
    /// Print completions for a shell
    Completions {
        /// The shell to complete for
        shell: clap_complete::Shell,
    },
    /// Print the man page
    Man,
}

#[derive(Args)]
pub(super) struct RunArguments {
    /// Each runs on a fresh machine. With none, or `-`, the source is standard
    /// input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Run this source, and leave standard input to the program
    #[arg(short, long, value_name = "SOURCE")]
    #[arg(allow_hyphen_values = true, conflicts_with = "files")]
    pub eval: Option<OsString>,
    /// What runs the program
    #[arg(long, value_enum, default_value_t = EngineChoice::Auto)]
    pub engine: EngineChoice,
    /// Print LLVM assembly instead of running
    #[arg(short, long, conflicts_with_all = ["engine", "trace"])]
    pub llvm: bool,
    /// With -l, print the program's own code alone, for reading
    #[arg(long, requires = "llvm")]
    pub no_runtime: bool,
    /// Log each instruction executed to standard error. This always uses the
    /// interpreter
    #[arg(long, value_enum, value_name = "STEP", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "statements")]
    pub trace: Option<TraceStep>,
    /// At each `#` of a Brainfuck program, show the tape on standard error.
    /// This always uses the interpreter
    #[arg(long, conflicts_with_all = ["llvm", "strict"])]
    pub show_tape: bool,
    #[command(flatten)]
    pub compiling: Compiling,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum EngineChoice {
    /// Start at once: Brainfuck as quickly made machine code, the others in the
    /// interpreter, with LLVM if the run proves long
    Auto,
    /// The interpreter
    Interp,
    /// Compile first, and run in this process
    Jit,
    /// Build an executable in a temporary folder, and run that
    Aot,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum TraceStep {
    /// A line for each statement, as the source has it (the default)
    Statements,
    /// A line for each move that ModanShogi's mnemonics expand to
    Moves,
}

#[derive(Args)]
pub(super) struct BuildArguments {
    /// The source, or `-` for standard input
    pub file: PathBuf,
    /// Where to write, or `-` for standard output [default: FILE's stem, in the
    /// current folder]
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// What to write [default: guessed from OUT's extension, else exe]
    #[arg(long, value_enum)]
    pub emit: Option<Emit>,
    /// Leave the C runtime out of ll, bc or asm, for reading
    #[arg(long)]
    pub no_runtime: bool,
    /// Include DWARF line tables. Unless -O is given, this also means -O0
    #[arg(short = 'g')]
    pub debug_info: bool,
    /// The processor to compile for, by LLVM's name, or `native` [default: any
    /// of this architecture]
    #[arg(long, value_name = "NAME")]
    pub cpu: Option<String>,
    /// The machine to build for: x86_64-linux-gnu or aarch64-linux-gnu
    /// [default: this one]
    #[arg(long, value_name = "TRIPLE", value_parser = values::platform)]
    pub target: Option<Platform>,
    /// Make an executable that needs no shared library at all
    #[arg(long = "static")]
    pub link_statically: bool,
    #[command(flatten)]
    pub compiling: Compiling,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub(super) struct CheckArguments {
    /// The sources, or `-` for standard input
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// Fail on a warning too
    #[arg(long)]
    pub deny_warnings: bool,
    /// Also play it as a game of shogi, and fail at the first illegal move
    #[arg(long)]
    pub legal: bool,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub(super) struct AsmArguments {
    /// The source, or `-` for standard input
    pub file: PathBuf,
    /// Where to write, or `-` for standard output [default: beside FILE]
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub(super) struct DisasmArguments {
    /// The program, or `-` for standard input
    pub file: PathBuf,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub(super) struct FmtArguments {
    /// The sources. `-` reads standard input and writes standard output
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// Change nothing, and fail if a file would change
    #[arg(long)]
    pub check: bool,
    #[command(flatten)]
    pub reading: Reading,
}

// The options that `run` and `build` share.
#[derive(Args)]
pub(super) struct Compiling {
    /// How hard to optimise [default: 2]
    #[arg(short = 'O', value_enum, value_name = "LEVEL")]
    pub optimization: Option<OptLevel>,
    /// The limit for the program's stack, tape and Integers together, as in 64M
    #[arg(long, value_name = "SIZE", default_value = "4G", value_parser = values::size)]
    pub max_memory: u64,
    /// The most wall time that each program may take, as in 0.5 [default: no limit]
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds)]
    pub time_limit: Option<Duration>,
    /// The most that each program may print, as in 1M [default: no limit]
    #[arg(long, value_name = "SIZE", value_parser = values::size_or_zero)]
    pub max_output: Option<u64>,
    /// End with a line of JSON on standard error: the seconds that each stage
    /// took, and the engine
    #[arg(long)]
    pub timings: bool,
    /// After a ModanShogi run, show on standard error where and why compiled code
    /// was left, and how much ran slowly
    #[arg(long)]
    pub stats: bool,
    /// First show the syntax tree and the instruction sequence on standard error.
    /// With a pass's name, show ModanShogi's IR after that pass, with its source lines
    #[arg(short, long, value_name = "PASS", num_args = 0..=1, require_equals = true)]
    pub debug: Option<Option<String>>,
}

impl Compiling {
    pub fn build_options(&self) -> BuildOptions {
        let mut options = BuildOptions::default();
        options.optimization = self.optimization.unwrap_or_default();
        options.max_memory = self.max_memory;
        options.time_limit = self.time_limit;
        options.max_output = self.max_output;
        options.stats = self.stats;
        options
    }
}
