//! ModanShogi's own notation, as in `▲７六歩 *1 △同　王`.
//!
//! `scan` finds the tokens in a text, `parse` makes a program of them, and
//! `write` does the reverse.

mod complete;
mod other_formats;
mod parse;
mod scan;
mod survey;
mod tidy;
mod write;

pub(crate) use parse::{fingerprint, parse};
pub(crate) use scan::{STARTS, TokenKind, tokens};
pub(crate) use survey::{survey, survey_program};
pub(crate) use tidy::tidy_mnemonics;
pub(crate) use write::{Page, respell, spell, write_program};

/// In place of a column, it repeats the square of the move before.
const SAME: &str = "同";
/// It stands in place of a row that is not needed.
const WIDE_SPACE: &str = "\u{3000}";
