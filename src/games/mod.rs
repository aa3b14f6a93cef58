//! Programs as real games of shogi: judging, converting, composing and drawing them.
//!
//! Shogi is Japanese chess. A *record* is a file in which shogi software saves a game. To *run*
//! a KIF, KI2, CSA, USI or JKF record, load it as a [`Program`](crate::Program).
//!
//! ```
//! use shogimodan::games::{Format, Game, Player};
//!
//! let game = Game::load("a.usi", b"startpos moves 7g7f 3c3d 8h2b+", &Default::default())?;
//! assert_eq!(game.text(Format::Modan), "▲７六歩 △３四歩 ▲２二角成\n");
//!
//! let last = game.boards().last().unwrap();
//! assert_eq!(last.piece_at(2, 2).unwrap().name, "馬");
//! assert_eq!(last.hand(Player::Black), [("角", 1)]);
//! # Ok::<(), shogimodan::Error>(())
//! ```

// The primer on shogi and its terms is at the top of `shogi/mod.rs`. `programs/mod.rs` says how a
// move is an instruction.
mod board;
mod compose;
mod convert;
mod game;
mod picture;
mod programs;
mod shogi;

pub use board::{Board, Piece, Player};
pub use compose::{
    ComposeError, ComposeOptions, ComposeProgress, MAX_PROGRAM_MOVES, MAX_TEXT_CHARACTERS, compose,
    compose_free, compose_program,
};
pub use convert::{Format, Target, convert};
pub(crate) use game::is_legal_game;
pub use game::{Foul, Game, LegalMove, Move};
pub use picture::animate;
pub(crate) use programs::{CSA, JKF, KI2, KIF, USI, record_in, sign_of_record};
pub use shogi::Violation;
