//! Judges one move, and names the rule that it breaks.
//!
//! The crate `shogi_legality_lite` knows how the pieces move and when a king is attacked. We do
//! not use the crate's verdict on a whole move, for two reasons. The crate has one error for most
//! faults, so it cannot name the rule. And if a king is missing, it takes any pawn drop for mate.

use shogi_core::{Color, Hand, Move, PartialPosition as Position, Piece, PieceKind, Square};
use shogi_legality_lite::normal_from_candidates;
use shogi_legality_lite::prelegality::{is_valid, will_king_be_captured};

use super::board::{Ply, in_hand};
use super::violation::Violation;

/// A player's pieces may promote in this many ranks at the far side of the board.
const PROMOTION_RANKS: u8 = 3;
/// A game ends when one position occurs this often.
pub(super) const REPETITIONS_TO_END: u8 = 4;

/// Judges a move by every rule but repetition, for which the game's history is needed.
pub(super) fn judge(position: &Position, ply: Ply) -> Result<(), Violation> {
    require(ply.player == position.side_to_move(), Violation::WrongTurn)?;
    match ply.from {
        Some(from) => judge_board_move(position, ply, from)?,
        None => judge_drop(position, ply)?,
    }
    let mut after = position.clone();
    ply.play(&mut after);
    let is_king_safe = will_king_be_captured(&after) != Some(true);
    require(is_king_safe, Violation::KingInCheck)?;
    let drops_pawn = ply.from.is_none() && ply.piece == PieceKind::Pawn;
    require(!(drops_pawn && is_mate(&after)), Violation::PawnDropMate)
}

/// Every move that [`judge`] allows. This tries every piece on every square, which is too slow
/// for a search.
pub(super) fn legal_plies(position: &Position) -> Vec<Ply> {
    let player = position.side_to_move();
    let mut plies = Vec::new();
    for from in position.player_bitboard(player) {
        let piece = position.piece_at(from).expect("the player has one there");
        for to in Square::all() {
            let step = Ply::step(player, piece.piece_kind(), from, to);
            plies.extend([true, false].map(|promotes| Ply { promotes, ..step }));
        }
    }
    for piece in Hand::all_hand_pieces() {
        plies.extend(Square::all().map(|to| Ply::drop(player, piece, to)));
    }
    plies.retain(|&ply| judge(position, ply).is_ok());
    plies
}

fn judge_board_move(position: &Position, ply: Ply, from: Square) -> Result<(), Violation> {
    let is_own = position.player_bitboard(ply.player).contains(from);
    require(is_own, Violation::OpponentsPiece)?;
    if let Some(captured) = position.piece_at(ply.to) {
        require(captured.color() != ply.player, Violation::CapturesOwnPiece)?;
        require(
            captured.piece_kind() != PieceKind::King,
            Violation::CapturesKing,
        )?;
    }
    require(can_reach(position, from, ply.to), Violation::CannotReach)?;
    if ply.promotes {
        require(ply.piece.promote().is_some(), Violation::NeverPromotes)?;
        require(may_promote(ply), Violation::PromotesOutsideZone)
    } else {
        require(
            !is_stuck(ply.piece, ply.player, ply.to),
            Violation::MustPromote,
        )
    }
}

fn judge_drop(position: &Position, ply: Ply) -> Result<(), Violation> {
    require(
        in_hand(position, ply.player, ply.piece) > 0,
        Violation::NotInHand,
    )?;
    require(position.piece_at(ply.to).is_none(), Violation::DropOnPiece)?;
    require(
        !is_stuck(ply.piece, ply.player, ply.to),
        Violation::DropWithNoMove,
    )?;
    if ply.piece == PieceKind::Pawn {
        let mut pawns = position.piece_bitboard(Piece::new(PieceKind::Pawn, ply.player));
        require(
            pawns.all(|pawn| pawn.file() != ply.to.file()),
            Violation::TwoPawns,
        )?;
    }
    Ok(())
}

fn require(holds: bool, otherwise: Violation) -> Result<(), Violation> {
    if holds { Ok(()) } else { Err(otherwise) }
}

/// Whether the piece on `from` moves in a way that takes it to `to`, with nothing in between.
/// This ignores checks, whose turn it is, and what stands on `to`.
pub(super) fn can_reach(position: &Position, from: Square, to: Square) -> bool {
    let Some(piece) = position.piece_at(from) else {
        return false;
    };
    // A diagram may put a pawn on the last rank. `shogi_legality_lite` assumes that no piece is
    // stuck like that, and would move the pawn round the board's edge.
    if is_stuck(piece.piece_kind(), piece.color(), from) {
        return false;
    }
    let mut cleared = position.clone();
    cleared.piece_set(to, None);
    cleared.side_to_move_set(piece.color());
    // The crate refuses a move that leaves a piece stuck, so ask about the promoting move there.
    let promote = is_stuck(piece.piece_kind(), piece.color(), to);
    is_valid(&cleared, Move::Normal { from, to, promote })
}

/// Whether this move may promote: it starts or ends in the furthest ranks, and its piece has a
/// promoted side.
pub(super) fn may_promote(ply: Ply) -> bool {
    let is_in_zone = |square: Square| square.relative_rank(ply.player) <= PROMOTION_RANKS;
    let touches_zone = ply
        .from
        .is_some_and(|from| is_in_zone(from) || is_in_zone(ply.to));
    touches_zone && ply.piece.promote().is_some()
}

/// Whether a piece on this square could never move again. Pawns, lances and knights move only
/// forward, so they are stuck at the far edge.
pub(super) fn is_stuck(kind: PieceKind, player: Color, square: Square) -> bool {
    match kind {
        PieceKind::Pawn | PieceKind::Lance => square.relative_rank(player) == 1,
        PieceKind::Knight => square.relative_rank(player) <= 2,
        _ => false,
    }
}

/// Whether the player to move is in check.
pub(crate) fn is_in_check(position: &Position) -> bool {
    // Give the turn to the opponent, and see whether the king could then be captured.
    let mut passed = position.clone();
    passed.side_to_move_set(position.side_to_move().flip());
    will_king_be_captured(&passed) == Some(true)
}

/// Whether the player to move is in check, and has no legal answer.
pub(crate) fn is_mate(position: &Position) -> bool {
    let player = position.side_to_move();
    let can_move = |from| !normal_from_candidates(position, from).is_empty();
    let can_drop = |piece| {
        position
            .vacant_bitboard()
            .any(|to| judge(position, Ply::drop(player, piece, to)).is_ok())
    };
    is_in_check(position)
        && !position.player_bitboard(player).any(can_move)
        && !Hand::all_hand_pieces().any(can_drop)
}
