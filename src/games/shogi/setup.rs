//! Builds and checks a starting position that a record sets up piece by piece.

use shogi_core::{Color, Hand, PartialPosition as Position, PieceKind, Square};

use super::board::{in_hand, unpromoted};
use super::record::Problem;
use crate::reason::reason;

/// How many pieces of an unpromoted kind a set has.
fn in_set(kind: PieceKind) -> usize {
    match kind {
        PieceKind::Pawn => 18,
        PieceKind::Bishop | PieceKind::Rook | PieceKind::King => 2,
        _ => 4,
    }
}

fn in_both_hands(position: &Position, kind: PieceKind) -> usize {
    let [black, white] = Color::all().map(|player| usize::from(in_hand(position, player, kind)));
    black + white
}

/// Puts pieces in a player's hand, unless the hands would then hold more of the
/// kind than a set has.
pub(super) fn give(
    position: &mut Position,
    player: Color,
    kind: PieceKind,
    count: usize,
) -> Option<()> {
    if count.saturating_add(in_both_hands(position, kind)) > in_set(kind) {
        return None;
    }
    let hand = position.hand_of_a_player_mut(player);
    for _ in 0..count {
        *hand = hand.added(kind)?;
    }
    Some(())
}

/// Gives a player every piece that is not in use, as a mating problem does.
pub(super) fn give_the_rest(position: &mut Position, player: Color) {
    for kind in Hand::all_hand_pieces() {
        let pieces = Square::all().filter_map(|square| position.piece_at(square));
        let on_board = pieces
            .filter(|piece| unpromoted(piece.piece_kind()) == kind)
            .count();
        let unused = in_set(kind).saturating_sub(on_board + in_both_hands(position, kind));
        give(position, player, kind, unused);
    }
}

/// Makes a position ready for play. `at` is where the record gives it.
pub(super) fn finish<'a>(draft: &Position, at: &'a str) -> Result<Position, Problem<'a>> {
    // A position remembers a king's square even after the king is removed, so
    // the pieces go on a fresh board.
    let mut position = Position::empty();
    position.side_to_move_set(draft.side_to_move());
    for square in Square::all() {
        position.piece_set(square, draft.piece_at(square));
    }
    for player in Color::all() {
        *position.hand_of_a_player_mut(player) = draft.hand_of_a_player(player);
        let kings =
            position.piece_kind_bitboard(PieceKind::King) & position.player_bitboard(player);
        if kings.count() > 1 {
            return Err(Problem::new(at, reason!(TwoKings)));
        }
    }
    Ok(position)
}
