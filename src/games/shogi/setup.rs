//! Builds and checks a starting position that a record sets up piece by piece.

use shogi_core::{Color, Hand, PartialPosition as Position, PieceKind, Square};

use super::board::{in_hand, unpromoted};
use super::record::Problem;
use crate::reason::reason;

/// The most pieces of one kind that a hand may hold: all the pawns of a set. The same limit
/// serves every kind, since a made-up position may have more than a set, such as three rooks.
const MOST_IN_HAND: usize = 18;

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

/// Puts pieces in a player's hand. Gives `None` if a hand cannot hold the kind, or would then
/// have too many of it.
pub(super) fn give(
    position: &mut Position,
    player: Color,
    kind: PieceKind,
    count: usize,
) -> Option<()> {
    let held = usize::from(in_hand(position, player, kind));
    if count.saturating_add(held) > MOST_IN_HAND {
        return None;
    }
    let hand = position.hand_of_a_player_mut(player);
    for _ in 0..count {
        *hand = hand.added(kind)?;
    }
    Some(())
}

/// Gives a player every piece that is neither on the board nor in a hand. That is what the
/// defender has in a *mating problem*, a puzzle in which the attacker must force mate.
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

/// Makes a position ready for play, and refuses one in which a player has two kings. `at` is
/// where the record gives the position.
pub(super) fn finish<'a>(draft: &Position, at: &'a str) -> Result<Position, Problem<'a>> {
    // `shogi_core` remembers a king's square even after the king is removed, so copy the pieces
    // to a fresh board.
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
