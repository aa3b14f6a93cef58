//! Starting positions: the named handicaps, and the checks on one that a record
//! sets up piece by piece.

use shogi_core::{Color, Hand, PartialPosition as Position, PieceKind, Square};

use super::board::{in_hand, unpromoted};
use super::record::Problem;

/// A handicap's name, and the squares that White clears, as in 82 for ８二.
type Handicap = (&'static str, &'static [u8]);

/// The handicaps that all shogi software knows by name.
const COMMON_HANDICAPS: [Handicap; 11] = [
    ("平手", &[]),
    ("香落ち", &[11]),
    ("右香落ち", &[91]),
    ("角落ち", &[22]),
    ("飛車落ち", &[82]),
    ("飛香落ち", &[82, 11]),
    ("二枚落ち", &[82, 22]),
    ("四枚落ち", &[82, 22, 11, 91]),
    ("六枚落ち", &[82, 22, 11, 91, 21, 81]),
    ("八枚落ち", &[82, 22, 11, 91, 21, 81, 31, 71]),
    ("十枚落ち", &[82, 22, 11, 91, 21, 81, 31, 71, 41, 61]),
];

/// These are read by name, but written as diagrams.
const RARE_HANDICAPS: [Handicap; 8] = [
    ("左香落ち", &[11]),
    ("両香落ち", &[11, 91]),
    ("飛落ち", &[82]),
    ("三枚落ち", &[82, 22, 11]),
    ("五枚落ち", &[82, 22, 11, 91, 81]),
    ("左五枚落ち", &[82, 22, 11, 91, 21]),
    ("左七枚落ち", &[82, 22, 11, 91, 21, 81, 31]),
    ("右七枚落ち", &[82, 22, 11, 91, 21, 81, 71]),
];

fn without(cleared: &[u8]) -> Position {
    let mut position = Position::startpos();
    for number in cleared {
        let square = Square::new(number / 10, number % 10).expect("the tables hold squares");
        position.piece_set(square, None);
        // The player who gives a handicap moves first.
        position.side_to_move_set(Color::White);
    }
    position
}

/// The position with this name, whose last ち may be left out.
pub(super) fn handicap_named(name: &str) -> Option<Position> {
    let mut handicaps = COMMON_HANDICAPS.iter().chain(&RARE_HANDICAPS);
    let stem = name.trim_end_matches('ち');
    let (_, cleared) = handicaps.find(|(known, _)| known.trim_end_matches('ち') == stem)?;
    Some(without(cleared))
}

pub(super) fn handicap_name(position: &Position) -> Option<&'static str> {
    let mut handicaps = COMMON_HANDICAPS.iter();
    let (name, _) = handicaps.find(|(_, cleared)| without(cleared) == *position)?;
    Some(name)
}

/// How many pieces of an unpromoted kind a set has.
fn in_set(kind: PieceKind) -> usize {
    match kind {
        PieceKind::Pawn => 18,
        PieceKind::Bishop | PieceKind::Rook | PieceKind::King => 2,
        _ => 4,
    }
}

/// Puts pieces in a player's hand, unless no hand could hold them.
pub(super) fn give(
    position: &mut Position,
    player: Color,
    kind: PieceKind,
    count: usize,
) -> Option<()> {
    let held = usize::from(in_hand(position, player, kind));
    if count.saturating_add(held) > in_set(PieceKind::Pawn) {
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
        let [black, white] =
            Color::all().map(|holder| usize::from(in_hand(position, holder, kind)));
        let unused = in_set(kind).saturating_sub(on_board + black + white);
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
            let message = "in this position a player has more than one king";
            return Err(Problem::new(
                at,
                message,
                "give each player one king, or none",
            ));
        }
    }
    Ok(position)
}
