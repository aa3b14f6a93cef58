//! Shogi itself: the rules, the notation, and the files that shogi software saves. Nothing here
//! knows about programs or compilers.
//!
//! # The game
//!
//! Shogi is Japanese chess, on a board of nine *files* (columns) and nine *ranks* (rows). Black
//! (▲, 先手) moves first in an *even* game, and White (△, 後手) is the opponent. In a
//! *handicap* game White starts without some pieces, and moves first. As Black sees the board,
//! files count from the right and ranks from the top. `７六` is file 7, rank 6, and 同 ("same")
//! stands for the square on which the move before ended.
//!
//! The pieces are the pawn (歩), lance (香), knight (桂), silver (銀), gold (金), bishop (角),
//! rook (飛) and king (玉, also spelled 王). So `▲７六歩` says that Black moves a pawn to file 7,
//! rank 6. That square is the move's *destination*, and the square that the piece left is its
//! *origin*.
//!
//! A captured piece goes into the capturer's *hand*. In place of moving a piece, a player may
//! *drop* one from the hand on an empty square. Most pieces may *promote*, which changes how they
//! move, in the three ranks furthest from their owner. A promoted rook is a *dragon* (龍), and a
//! promoted bishop a *horse* (馬).
//!
//! A *ply* is one player's move. A player who cannot save the king from *check* (attack) is
//! *mated* and loses, as does a player who makes an illegal move, a *foul*.
//!
//! The board and the way that pieces move come from the `shogi_core` family of crates.
//!
//! # From a record to a game
//!
//! A *record* is a saved game. Its *header* names the players and the starting position, which
//! may be drawn in text as a *diagram*. Then comes the *main line*, the moves that were played,
//! and perhaps *variations*, which an annotator adds to show what else could have happened.
//!
//! A record becomes a game in two steps:
//!
//! 1. [`Format::read`] makes a [`Record`], which holds each move as it was
//!    written. That needs no board.
//! 2. [`Record::replay`] plays those moves on a board. That finds what the
//!    notation leaves out, such as which gold moved, and can judge the rules.
//!    The result is a [`Game`], which [`Format::write`] puts in any format.
//!
//! # Layers
//!
//! From the bottom up. No file imports from a layer above its own, and there are no circles
//! within a layer.
//!
//! 1. One move: [`board`] makes it, [`rules`] judges it and names the [`violation`], and
//!    [`hints`] tells it from similar moves.
//! 2. A whole [`game`], and its [`ending`].
//! 3. A game as it was written: a [`record`], and its [`written_ending`].
//! 4. What several formats share: the [`notation`] of a move, the [`setup`] of a starting
//!    position, the names of [`handicaps`], and the [`diagram`] of a board.
//! 5. The two steps above: [`formats`] reads and writes files, and [`replay`] turns a record
//!    into a game.

mod board;
mod diagram;
mod ending;
mod formats;
mod game;
mod handicaps;
mod hints;
mod notation;
mod record;
mod replay;
mod rules;
mod setup;
mod violation;
mod written_ending;

pub(crate) use board::{Ply, in_hand, mix, unpromoted};
pub(crate) use diagram::{HAND_ORDER, draw};
pub(crate) use ending::Ending;
pub(crate) use formats::{Evidence, Format, Header, Unwritable, sfen, write_header, write_summary};
pub(crate) use game::{Comment, Entry, Fact, Game, GameMove, Turn, legal_plies_after};
pub(crate) use notation::{read_suffixes, spell_any_move, spell_move};
pub(crate) use record::{Action, Problem, Record, WrittenMove};
pub(crate) use replay::{Halt, Standard};
pub(crate) use rules::{is_in_check, is_mate};
pub use violation::Violation;
pub(crate) use written_ending::Summary;
