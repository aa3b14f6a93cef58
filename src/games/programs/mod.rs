//! Games of shogi as programs, and programs as games.
//!
//! A move of a game is the instruction of its destination and of its piece
//! before it moves. A comment of nothing but digits is a label.

mod charset;
mod convert;
mod detect;
mod frontend;
mod instructions;
mod load;
mod modan;
mod survey;

pub(crate) use charset::Charset;
pub(crate) use convert::{convert, write_legal};
pub(crate) use detect::{format_of, record_in, sign_of_record};
pub(crate) use frontend::*;
pub(crate) use instructions::{instruction_of, piece_of};
pub(crate) use load::{GameFile, Replayed};
pub(crate) use modan::spell_next_move;
