//! The choices for reading a source. Start from `default()` and set the fields
//! that you need.

use std::num::{NonZeroU64, NonZeroUsize};

use clap::ValueEnum;

use super::Language;
use crate::source::Encoding;

/// How to read a source.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LoadOptions {
    /// The language. By default [`Language::detect`] chooses it.
    pub language: Option<Language>,
    /// The source's encoding. By default it is detected.
    pub encoding: Option<Encoding>,
    /// Read exactly as the language's reference implementation does. A game record
    /// is then recognised only by its extension, and not by its content.
    pub strict: bool,
    /// The width of a Brainfuck cell. `strict` overrides it.
    pub cell_bits: CellBits,
    /// What Brainfuck's `,` stores at the end of the input. `strict` overrides it.
    pub end_of_input: EndOfInput,
    /// Gives Brainfuck's tape this many cells, and makes using any other an
    /// error. By default it grows.
    pub tape_size: Option<NonZeroU64>,
    /// A Brainfuck source ends at its first `!`, if it has one, and the bytes
    /// after it are the whole input.
    pub bang: bool,
    /// Which game to read from a record that has several, counting from 1.
    /// Without it, such a record is an error.
    pub game: Option<NonZeroUsize>,
    /// Set by `analysis`. An editor is given more diagnostics of each kind than a terminal is.
    pub(crate) is_for_editor: bool,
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
