//! Games of shogi as programs, and programs as games.
//!
//! A move of a game is the instruction of its destination and of its piece
//! before it moves. A comment of nothing but digits is a label.

mod convert;
mod frontend;
mod instructions;
mod load;

pub(crate) use convert::{Charset, convert, write_legal};
pub(in crate::lang) use frontend::{CSA, KI2, KIF, USI};
pub(super) use instructions::{board_square, label_in, operation_of, piece_of};
pub(crate) use load::GameFile;
