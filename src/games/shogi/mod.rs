//! Shogi itself: the rules, the notation, and the files that shogi software
//! saves. Nothing here knows about programs or compilers.
//!
//! A file becomes a game in two steps:
//!
//! 1. [`Format::read`] makes a [`Record`], which holds each move as it was
//!    written. That needs no board.
//! 2. [`Record::replay`] plays those moves on a board. That finds what the
//!    notation leaves out, such as which gold moved, and can judge the rules.
//!    The result is a [`Game`], which [`Format::write`] puts in any format.
//!
//! Black is the player who moves first in an even game (▲, 先手), and White is
//! the other (△, 後手). A *ply* is one player's move. The board and the way that
//! pieces move come from the `shogi_core` family of crates.

mod board;
mod diagram;
mod ending;
mod formats;
mod game;
mod handicaps;
mod header;
mod header_writer;
mod notation;
mod record;
mod replay;
mod rules;
mod setup;
mod violation;
mod written_ending;

pub(crate) use board::{Ply, in_hand, mix};
pub(crate) use diagram::{HAND_ORDER, draw};
pub(crate) use ending::Ending;
pub(crate) use formats::{Evidence, Format, Unwritable, sfen};
pub(crate) use game::{Comment, Entry, Fact, Game, GameMove, Turn};
pub(crate) use header::Header;
pub(crate) use header_writer::{write_header, write_summary};
pub(crate) use notation::{read_suffixes, spell_move, spell_move_roughly};
pub(crate) use record::{Action, Problem, Record, WrittenMove};
pub(crate) use replay::{Halt, Standard};
pub(crate) use rules::{is_in_check, is_mate, legal_plies_after};
pub use violation::Violation;
pub(crate) use written_ending::Summary;
