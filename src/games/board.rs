//! One position of a game, as the library shows it to a program that wants to draw it.

use std::fmt;

use shogi_core::{Color, PartialPosition, Square};

use super::shogi::{HAND_ORDER, draw, in_hand, is_in_check, is_mate, sfen};
use crate::words::piece_name;

/// One of the two players.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Player {
    /// ▲, 先手, who moves first in an even game.
    Black,
    /// △, 後手.
    White,
}

impl Player {
    pub(super) fn of(color: Color) -> Self {
        match color {
            Color::Black => Self::Black,
            Color::White => Self::White,
        }
    }

    fn color(self) -> Color {
        match self {
            Self::Black => Color::Black,
            Self::White => Color::White,
        }
    }
}

/// A piece on the board.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Piece {
    /// Whose it is.
    pub owner: Player,
    /// One of `歩 香 桂 銀 金 角 飛 玉` (pawn, lance, knight, silver, gold, bishop, rook and
    /// king), or of `と 成香 成桂 成銀 馬 龍` (the promoted pawn, lance, knight, silver, bishop
    /// and rook).
    pub name: &'static str,
    /// Whether it shows its promoted side.
    pub is_promoted: bool,
}

/// The board, both players' hands of captured pieces, and whose turn it is. It displays as a
/// KIF diagram. Two boards are equal if their positions are, whatever their move numbers.
#[derive(Clone, Debug, Eq)]
pub struct Board {
    pub(super) position: PartialPosition,
    /// The number of the next move.
    pub(super) move_number: usize,
}

impl Board {
    /// What stands on a square. `７六` is file (column) 7 and rank (row) 6.
    pub fn piece_at(&self, file: u8, rank: u8) -> Option<Piece> {
        let (kind, color) = self.position.piece_at(Square::new(file, rank)?)?.to_parts();
        Some(Piece {
            owner: Player::of(color),
            name: piece_name(kind),
            is_promoted: kind.unpromote().is_some(),
        })
    }

    /// The name and the number of each kind of piece that a player holds, from
    /// the rook down to the pawn.
    pub fn hand(&self, player: Player) -> Vec<(&'static str, u8)> {
        let group = |kind| {
            (
                piece_name(kind),
                in_hand(&self.position, player.color(), kind),
            )
        };
        HAND_ORDER
            .into_iter()
            .map(group)
            .filter(|&(_, count)| count > 0)
            .collect()
    }

    /// Whose turn it is.
    pub fn to_move(&self) -> Player {
        Player::of(self.position.side_to_move())
    }

    /// Whether the king of the player to move is attacked.
    ///
    /// ```
    /// use shogimodan::games::Game;
    ///
    /// let source = "▲７六歩 △３四歩 ▲３三角成".as_bytes();
    /// let last = Game::load("a.modan", source, &Default::default())?.boards().last().unwrap();
    /// assert!(last.is_check() && !last.is_mate());
    /// # Ok::<(), shogimodan::Error>(())
    /// ```
    pub fn is_check(&self) -> bool {
        is_in_check(&self.position)
    }

    /// Whether the player to move is in check, and has no legal move.
    pub fn is_mate(&self) -> bool {
        is_mate(&self.position)
    }

    /// The position in SFEN, the one-line notation of programs that play shogi. It ends in the
    /// number of the next move.
    pub fn sfen(&self) -> String {
        sfen(&self.position, self.move_number)
    }
}

impl PartialEq for Board {
    fn eq(&self, other: &Self) -> bool {
        self.position == other.position
    }
}

impl fmt::Display for Board {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&draw(&self.position))
    }
}
