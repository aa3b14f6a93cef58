//! Games of shogi as programs, and programs as games.
//!
//! A move of a game is an instruction. Its piece, as it is before the move, gives the operation,
//! and the file and rank of its destination give the two registers, X and Y. So `▲７六歩`, a pawn
//! to file 7, rank 6, is `add r7 r6`. [`piece_of`] lists the pieces. The king is `putc` if it is
//! spelled 玉, and `putn` if 王. A promoted lance, knight or silver is no instruction. A comment
//! of nothing but digits is a label. For the terms of shogi, see
//! [the primer](crate::games::shogi).
//!
//! [`load`] reads a source as a game, [`frontend`] offers each format to every command as a
//! language, and [`convert`](mod@convert) writes the game in another format.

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
pub(crate) use frontend::{CSA, JKF, KI2, KIF, USI};
pub(crate) use instructions::{instruction_of, piece_of};
pub(crate) use load::{GameFile, Replayed};
pub(crate) use modan::spell_next_move;
