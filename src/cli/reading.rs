//! The options for reading a source, which most subcommands take.

use std::num::{NonZeroU64, NonZeroUsize};

use clap::{Arg, Args};
use shogimodan::{CellBits, Encoding, EndOfInput, Language, LoadOptions};

use super::values;

/// The flags that matter only when the source is Brainfuck.
pub(super) const BRAINFUCK_FLAGS: &[&str] = &["cell-bits", "eof", "tape-size", "bang"];

/// Leaves flags out of the help of a subcommand on which they have no effect. The subcommand
/// still accepts them, so a script can pass the same flags to every subcommand.
pub(super) fn hide(flags: &'static [&str]) -> impl Fn(Arg) -> Arg {
    move |argument| match argument.get_long() {
        Some(flag) if flags.contains(&flag) => argument.hide(true),
        _ => argument,
    }
}

#[derive(Args)]
#[command(next_help_heading = "Reading the source")]
pub(super) struct Reading {
    /// The language [default: from the extension or the content, else modan]
    #[arg(long, value_parser = values::language())]
    lang: Option<Language>,
    /// The encoding, such as utf-8, utf-16le, shift_jis, euc-jp or iso-2022-jp
    /// [default: detected]
    #[arg(long, value_name = "NAME", value_parser = values::encoding)]
    encoding: Option<Encoding>,
    /// Read exactly as the language's reference implementation does
    #[arg(long, conflicts_with_all = ["cell_bits", "eof"])]
    strict: bool,
    /// Which game to read from a record that has several, counting from 1
    #[arg(long, value_name = "N", value_parser = values::game_number)]
    game: Option<NonZeroUsize>,
    /// The width of a Brainfuck cell
    #[arg(long, value_enum, value_name = "BITS", default_value_t)]
    cell_bits: CellBits,
    /// What Brainfuck's `,` does at the end of input
    #[arg(long, value_enum, default_value_t)]
    eof: EndOfInput,
    /// Give Brainfuck's tape cells 0 to N-1 only [default: it grows both ways]
    #[arg(long, value_name = "N", value_parser = values::tape_size)]
    tape_size: Option<NonZeroU64>,
    /// End a Brainfuck source at its first `!`, and take the bytes after it as
    /// the whole input
    #[arg(long)]
    bang: bool,
}

impl Reading {
    pub fn options(&self) -> LoadOptions {
        let mut options = LoadOptions::default();
        options.language = self.lang;
        options.encoding = self.encoding;
        options.strict = self.strict;
        options.game = self.game;
        options.cell_bits = self.cell_bits;
        options.end_of_input = self.eof;
        options.tape_size = self.tape_size;
        options.bang = self.bang;
        options
    }
}
