//! ModanShogi's own notation, as in `▲７六歩 *1 △同　王`.
//!
//! `scan` finds the tokens in a text, `parse` makes a program of them, and
//! `write` does the reverse. `game` reads and writes the same text as a game of
//! shogi, in which the players and the suffixes have a meaning too.

mod game;
mod other_formats;
mod parse;
mod scan;
mod write;

pub(super) use game::{read_record, write_game};
pub(super) use parse::{IDLE_MOVE, LOOSE_SPELLING, fingerprint, parse};
pub(super) use write::{respell, spell, write_program};

/// In place of a column, it repeats the square of the move before.
const SAME: &str = "同";
/// It stands in place of a row that is not needed.
const WIDE_SPACE: &str = "\u{3000}";
