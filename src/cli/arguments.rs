//! The command line's grammar. The doc comments here are its help, its man page and its completions.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};

use crate::{CellBits, Emit, Encoding, EndOfInput, Language, LoadOptions, OptLevel};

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
    pub run: Run,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Run programs (the default)
    Run(Run),
    /// Compile a program to an executable, LLVM IR, an object or assembly
    Build(Build),
    /// Report errors and warnings without running
    Check(Check),
    /// Assemble .mdasm to .modan, or .twn to .twnd
    Asm(Asm),
    /// Print a ModanShogi or twn program as mnemonics
    Disasm(Disasm),
    /// Rewrite ModanShogi in place, in its exact spelling and UTF-8
    Fmt(Fmt),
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
pub(super) struct Run {
    /// Each runs on a fresh machine. With none, or `-`, the source is standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// What runs the program
    #[arg(long, value_enum, default_value_t = EngineChoice::Auto)]
    pub engine: EngineChoice,
    /// Print LLVM assembly instead of running
    #[arg(short, long, conflicts_with_all = ["engine", "trace"])]
    pub llvm: bool,
    /// Log each instruction executed to standard error. This always uses the interpreter
    #[arg(long)]
    pub trace: bool,
    #[command(flatten)]
    pub compiling: Compiling,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum EngineChoice {
    /// Start at once, and go native if the run proves long
    Auto,
    /// The interpreter
    Interp,
    /// Compile first, and run in this process
    Jit,
    /// Build an executable in a temporary folder, and run that
    Aot,
}

#[derive(Args)]
pub(super) struct Build {
    /// The source, or `-` for standard input
    pub file: PathBuf,
    /// Where to write, or `-` for standard output [default: FILE's stem, in the current folder]
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// What to write [default: guessed from OUT's extension, else exe]
    #[arg(long, value_enum)]
    pub emit: Option<Emit>,
    /// Include DWARF line tables. Unless -O is given, this also means -O0
    #[arg(short = 'g')]
    pub debug_info: bool,
    /// The processor to compile for, by LLVM's name, or `native` [default: any of this architecture]
    #[arg(long, value_name = "NAME", value_parser = crate::engine::check_cpu)]
    pub cpu: Option<String>,
    #[command(flatten)]
    pub compiling: Compiling,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub(super) struct Check {
    /// The sources, or `-` for standard input
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// Fail on a warning too
    #[arg(long)]
    pub deny_warnings: bool,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub(super) struct Asm {
    /// The source, or `-` for standard input
    pub file: PathBuf,
    /// Where to write, or `-` for standard output [default: beside FILE]
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub(super) struct Disasm {
    /// The program, or `-` for standard input
    pub file: PathBuf,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub(super) struct Fmt {
    /// The sources. `-` reads standard input and writes standard output
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// Change nothing, and fail if a file would change
    #[arg(long)]
    pub check: bool,
    #[command(flatten)]
    pub reading: Reading,
}

/// What running and building share.
#[derive(Args)]
pub(super) struct Compiling {
    /// How hard to optimise [default: 2]
    #[arg(short = 'O', value_enum, value_name = "LEVEL")]
    pub optimization: Option<OptLevel>,
    /// The limit for the program's stack, tape and Integers together, as in 64M
    #[arg(long, value_name = "SIZE", default_value = "4G", value_parser = parse_size)]
    pub max_memory: u64,
    /// End with a line of JSON on standard error: the seconds that each stage took, and the engine
    #[arg(long)]
    pub timings: bool,
    /// First show the syntax tree and the instruction sequence on standard error
    #[arg(short, long)]
    pub debug: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Reading the source")]
pub(super) struct Reading {
    /// The language [default: from the extension or the magic bytes, else modan]
    #[arg(long, value_parser = language_parser())]
    lang: Option<Language>,
    /// The encoding, such as utf-8, utf-16le, shift_jis, euc-jp or iso-2022-jp [default: detected]
    #[arg(long, value_name = "NAME", value_parser = parse_encoding)]
    encoding: Option<Encoding>,
    /// Read exactly as the language's reference implementation does
    #[arg(long, conflicts_with_all = ["cell_bits", "eof"])]
    strict: bool,
    /// The width of a Brainfuck cell
    #[arg(long, value_enum, value_name = "BITS", default_value_t)]
    cell_bits: CellBits,
    /// What Brainfuck's `,` does at the end of input
    #[arg(long, value_enum, default_value_t)]
    eof: EndOfInput,
}

impl Reading {
    pub fn options(&self) -> LoadOptions {
        let Self {
            lang,
            encoding,
            strict,
            cell_bits,
            eof,
        } = *self;
        LoadOptions {
            language: lang,
            encoding,
            strict,
            cell_bits,
            end_of_input: eof,
        }
    }
}

fn language_parser() -> impl TypedValueParser<Value = Language> {
    PossibleValuesParser::new(Language::all().map(Language::name))
        .map(|name| Language::named(&name).unwrap_or_default())
}

fn parse_encoding(name: &str) -> Result<Encoding, &'static str> {
    Encoding::named(name)
        .ok_or("no such encoding; try utf-8, utf-16le, utf-16be, shift_jis, euc-jp or iso-2022-jp")
}

fn parse_size(text: &str) -> Result<u64, &'static str> {
    let (digits, unit) = text.split_at(
        text.find(|c: char| !c.is_ascii_digit())
            .unwrap_or(text.len()),
    );
    let unit = unit.to_ascii_uppercase();
    let prefix = unit
        .strip_suffix("IB")
        .or(unit.strip_suffix('B'))
        .unwrap_or(&unit);
    let power = ["", "K", "M", "G", "T"]
        .iter()
        .position(|known| *known == prefix);
    let size = power.and_then(|power| digits.parse::<u64>().ok()?.checked_mul(1 << (10 * power)));
    size.filter(|&size| size > 0).ok_or(
        "give a whole number of bytes above 0, with K, M, G or T after it if you like, as in 64M",
    )
}

#[cfg(test)]
mod tests {
    use super::parse_size;

    #[test]
    fn sizes_take_binary_units() {
        assert_eq!(
            ["100", "2k", "64M", "4GiB", "1TB"].map(parse_size),
            [100, 2 << 10, 64 << 20, 4 << 30, 1 << 40].map(Ok)
        );
        for wrong in ["", "0", "M", "1.5G", "-1", "64X", "99999999999T"] {
            assert!(parse_size(wrong).is_err(), "{wrong}");
        }
    }
}
