//! ModanShogi's own notation, as in `▲７六歩 *1 △同　王`. That example reads:
//!
//! ```text
//! ▲７六歩    player ▲, column 7, row 6 (六), pawn (歩)    add r7 r6
//! *1         label 1
//! △同　王    player △, the same square (同), king (王)    putn r7
//! ```
//!
//! The player has no effect. `Operation::ALL` says which piece is which operation.
//!
//! `scan` finds the tokens in a text, `parse` makes a program of them, and `write` does the
//! reverse. `survey` and `complete` serve editors. *The reference* is the original
//! implementation in Ruby, which defines the language.

mod complete;
mod parse;
mod scan;
mod survey;
mod write;

pub(crate) use parse::{fingerprint, parse};
pub(crate) use scan::{STARTS, TokenKind, tokens};
pub(crate) use survey::{survey, survey_program};
pub(crate) use write::{Page, respell, spell, write_program};

/// Written in place of a column, this repeats the square of the move before.
const SAME: &str = "同";
/// Written in place of the row after 同, or in a move that uses only its column's register.
const WIDE_SPACE: &str = "\u{3000}";
