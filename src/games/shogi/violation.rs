//! The ways in which a move can be wrong.

use std::fmt;

use crate::reason::Code;

/// How a move breaks the rules of shogi, or those of its notation. It displays as a phrase that
/// says what is wrong.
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
    /// It leaves a piece unpromoted on a square from which the piece could never move.
    MustPromote,
    /// The dropped piece is not in hand.
    NotInHand,
    /// It drops a piece on another.
    DropOnPiece,
    /// It drops a piece on a square from which the piece could never move.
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
    /// It says 同 (the same square as the move before), and no move comes before it.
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
    /// The violation's error code. The help text of that code states the rule.
    pub fn code(self) -> Code {
        match self {
            Self::WrongTurn => Code::WrongTurn,
            Self::OpponentsPiece => Code::OpponentsPiece,
            Self::CannotReach => Code::CannotReach,
            Self::CapturesOwnPiece => Code::CapturesOwnPiece,
            Self::CapturesKing => Code::CapturesKing,
            Self::NeverPromotes => Code::NeverPromotes,
            Self::PromotesOutsideZone => Code::PromotesOutsideZone,
            Self::MustPromote => Code::MustPromote,
            Self::NotInHand => Code::NotInHand,
            Self::DropOnPiece => Code::DropOnPiece,
            Self::DropWithNoMove => Code::DropWithNoMove,
            Self::TwoPawns => Code::TwoPawns,
            Self::PawnDropMate => Code::PawnDropMate,
            Self::KingInCheck => Code::KingInCheck,
            Self::AfterMate => Code::AfterMate,
            Self::AfterRepetition => Code::AfterRepetition,
            Self::NoPreviousSquare => Code::NothingToRepeat,
            Self::NoRow => Code::NoRow,
            Self::EmptyOrigin => Code::EmptyOrigin,
            Self::OtherPiece => Code::OtherPiece,
            Self::Ambiguous => Code::AmbiguousMove,
        }
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.code().with(&[]).message())
    }
}
