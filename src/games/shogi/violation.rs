//! The ways in which a move can be wrong, and the words for each.

use std::fmt;

/// How a move breaks the rules of shogi, or those of its notation. It displays
/// as what the move does wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Violation {
    /// It is the other player's turn.
    WrongTurn,
    /// The piece is the other player's.
    OpponentsPiece,
    /// No such piece can reach the square.
    CannotReach,
    /// The player's own piece is on the square.
    CapturesOwnPiece,
    /// It takes a king.
    CapturesKing,
    /// It promotes a king, a gold or a promoted piece.
    NeverPromotes,
    /// It promotes outside the three furthest ranks.
    PromotesOutsideZone,
    /// It leaves a piece unpromoted where that could never move.
    MustPromote,
    /// The dropped piece is not in hand.
    NotInHand,
    /// It drops a piece on another.
    DropOnPiece,
    /// It drops a piece where that could never move.
    DropWithNoMove,
    /// 二歩: it drops a second pawn on a file.
    TwoPawns,
    /// 打ち歩詰め: it gives mate by a dropped pawn.
    PawnDropMate,
    /// It leaves the player's own king in check.
    KingInCheck,
    /// The game has ended in mate.
    AfterMate,
    /// 千日手: the game has ended by repetition.
    AfterRepetition,
    /// It says 同, and no move comes before it.
    NoPreviousSquare,
    /// Its square has no row, as in ModanShogi's `▲７　玉`.
    NoRow,
    /// There is no piece on the square that it starts from.
    EmptyOrigin,
    /// Another piece is on the square that it starts from.
    OtherPiece,
    /// Several pieces could make it, and it does not say which does.
    Ambiguous,
}

impl Violation {
    /// What the move does wrong.
    fn fault(self) -> &'static str {
        match self {
            Self::WrongTurn => "it is the other player's turn",
            Self::OpponentsPiece => "the piece belongs to the other player",
            Self::CannotReach => "the piece cannot reach that square",
            Self::CapturesOwnPiece => "the player's own piece is on that square",
            Self::CapturesKing => "it captures a king",
            Self::NeverPromotes => "this piece cannot promote",
            Self::PromotesOutsideZone => "it promotes outside the promotion zone",
            Self::MustPromote => "the piece must promote there",
            Self::NotInHand => "the dropped piece is not in hand",
            Self::DropOnPiece => "it drops a piece on an occupied square",
            Self::DropWithNoMove => "the dropped piece could never move",
            Self::TwoPawns => "it puts two pawns on a file (二歩)",
            Self::PawnDropMate => "it gives mate by a dropped pawn (打ち歩詰め)",
            Self::KingInCheck => "it leaves the player's own king in check",
            Self::AfterMate => "the game has already ended in mate",
            Self::AfterRepetition => "the game has already ended by repetition (千日手)",
            Self::NoPreviousSquare => {
                "同 repeats the square of the move before it, and there is none"
            }
            Self::NoRow => "its square has no row",
            Self::EmptyOrigin => "there is no piece on its origin",
            Self::OtherPiece => "another piece is on its origin",
            Self::Ambiguous => "several pieces could make it",
        }
    }

    /// The rule itself.
    pub(super) fn rule(self) -> &'static str {
        match self {
            Self::WrongTurn => "▲ and △ take turns, and ▲ begins an even game",
            Self::OpponentsPiece => "a player moves only their own pieces",
            Self::CannotReach => "each piece moves in its own way, and only a knight jumps",
            Self::CapturesOwnPiece => "a piece moves to an empty square, or takes an enemy piece",
            Self::CapturesKing => "a game cannot start with the waiting player in check",
            Self::NeverPromotes => "a king, a gold and a promoted piece stay as they are",
            Self::PromotesOutsideZone => {
                "a move may promote only if it starts or ends in the three furthest ranks"
            }
            Self::MustPromote => {
                "a pawn or lance promotes on the last rank, and a knight on the last two"
            }
            Self::NotInHand => "a player drops only a piece that they have captured, unpromoted",
            Self::DropOnPiece => "a piece is dropped on an empty square",
            Self::DropWithNoMove => {
                "no pawn or lance is dropped on the last rank, and no knight on the last two"
            }
            Self::TwoPawns => "a pawn is not dropped on a file where the player has one unpromoted",
            Self::PawnDropMate => "a dropped pawn may give check, but not mate",
            Self::KingInCheck => "after a move, no enemy piece may attack the player's king",
            Self::AfterMate => "no move follows mate",
            Self::AfterRepetition => "no move follows the fourth occurrence of a position",
            Self::NoPreviousSquare => "write the square, as in ７六歩",
            Self::NoRow => "write a row (一 to 九) in place of the space",
            Self::EmptyOrigin => "a move starts from a square that has one of the player's pieces",
            Self::OtherPiece => "a move names the piece that stands on its origin",
            Self::Ambiguous => "where several pieces can make a move, a suffix says which does",
        }
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.fault())
    }
}
