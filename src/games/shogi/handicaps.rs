//! The starting positions that have names.
//!
//! In a handicap game White plays without some pieces, and moves first. The name says which
//! pieces or how many are left out (落ち): 角落ち is "without the bishop", and 二枚落ち
//! "without two pieces". In a name that ends in 得 (gain), such as 角得, Black also has those
//! pieces in hand. 平手 is the even game.

use shogi_core::{Color, PartialPosition as Position, PieceKind, Square};

use super::record::Problem;
use super::setup::give;
use crate::reason::reason;

/// A handicap's name, and the squares from which White's pieces are removed. 82 is file 8, rank
/// 2.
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

const ALL_BUT_THE_KING: &[u8] = &[
    82, 22, 11, 91, 21, 81, 31, 71, 41, 61, 13, 23, 33, 43, 53, 63, 73, 83, 93,
];

/// The stem of the name "without three pieces". For most shogi apps the third piece is the lance
/// on １一, but for the website lishogi it is the lance on ９一.
pub(super) const THREE_PIECES: &str = "三枚落";

/// The handicap in which White has only a king, and three pawns in hand.
const THREE_PAWNS: &str = "歩三兵";

/// Handicaps that not all software knows. We read their names, but write a diagram. Shogi apps
/// disagree about some names. Such a name is here once for each meaning, the likelier first.
const RARE_HANDICAPS: [Handicap; 22] = [
    ("左香落ち", &[11]),
    ("両香落ち", &[11, 91]),
    ("飛落ち", &[82]),
    ("三枚落ち", &[82, 22, 11]),
    ("三枚落ち", &[82, 22, 91]),
    ("左三枚落ち", &[82, 22, 11]),
    ("右三枚落ち", &[82, 22, 91]),
    ("五枚落ち", &[82, 22, 11, 91, 81]),
    ("左五枚落ち", &[82, 22, 11, 91, 21]),
    ("右五枚落ち", &[82, 22, 11, 91, 81]),
    ("七枚落ち", &[82, 22, 11, 91, 21, 81, 71]),
    ("七枚落ち", &[82, 22, 11, 91, 21, 81, 31]),
    ("左七枚落ち", &[82, 22, 11, 91, 21, 81, 31]),
    ("右七枚落ち", &[82, 22, 11, 91, 21, 81, 71]),
    ("九枚落ち", &[82, 22, 11, 91, 21, 81, 31, 71, 61]),
    ("九枚落ち", &[82, 22, 11, 91, 21, 81, 31, 71, 41]),
    ("裸玉", ALL_BUT_THE_KING),
    (THREE_PAWNS, ALL_BUT_THE_KING),
    ("トンボ", &[11, 91, 21, 81, 31, 71, 41, 61]),
    ("トンボ＋香", &[21, 81, 31, 71, 41, 61]),
    ("トンボ＋桂香", &[31, 71, 41, 61]),
    ("太閤将棋", &[83]),
];

/// The even start without the pieces on these squares. If `is_gift`, they go to Black's hand.
fn without(cleared: &[u8], is_gift: bool) -> Position {
    let mut position = Position::startpos();
    for number in cleared {
        let square = Square::new(number / 10, number % 10).expect("the tables hold squares");
        if let Some(piece) = position.piece_at(square).filter(|_| is_gift) {
            give(&mut position, Color::Black, piece.piece_kind(), 1);
        }
        position.piece_set(square, None);
        // White moves first if any piece is removed, and so not in the even game.
        position.side_to_move_set(Color::White);
    }
    position
}

/// Each position that a name can mean, the likeliest first. A name may leave out its final ち, so
/// 角落 is 角落ち. `at` is where the record has the name.
pub(super) fn handicaps_named<'a>(name: &str, at: &'a str) -> Result<Vec<Position>, Problem<'a>> {
    let stem = name.trim_end_matches('ち').replace('+', "＋");
    let (stem, is_gift) = match stem.strip_suffix('得') {
        Some(pieces) => (format!("{pieces}落"), true),
        None => (stem, false),
    };
    let mut meanings = Vec::new();
    for &(known, cleared) in COMMON_HANDICAPS.iter().chain(&RARE_HANDICAPS) {
        if known.trim_end_matches('ち') == stem {
            let mut position = without(cleared, is_gift);
            if known == THREE_PAWNS {
                give(&mut position, Color::White, PieceKind::Pawn, 3);
            }
            meanings.push(position);
        }
    }
    if meanings.is_empty() {
        return Err(Problem::new(at, reason!(UnknownHandicap)));
    }
    // Only lishogi uses the name 三枚得, so its choice of lance is the likelier.
    if is_gift && stem == THREE_PIECES {
        meanings.reverse();
    }
    Ok(meanings)
}

/// The name of a starting position, if all shogi software knows it by one.
pub(super) fn handicap_name(position: &Position) -> Option<&'static str> {
    let mut handicaps = COMMON_HANDICAPS.iter();
    let (name, _) = handicaps.find(|(_, cleared)| without(cleared, false) == *position)?;
    Some(name)
}
