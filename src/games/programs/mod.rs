//! Games of shogi as programs, and programs as games.
//!
//! A move of a game is the instruction of its destination and of its piece
//! before it moves. A comment of nothing but digits is a label.

mod convert;
mod frontend;
mod instructions;
mod load;
mod modan;

pub(crate) use convert::{Charset, convert, write_legal};
pub(crate) use frontend::{CSA, KI2, KIF, USI, sign_of_record};
pub(crate) use load::GameFile;
