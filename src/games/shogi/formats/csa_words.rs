//! CSA's words for players, pieces and moves. JKF uses the same words for pieces.

use shogi_core::{Color, PieceKind};

use crate::games::shogi::record::{Action, WrittenMove};
use crate::words::{take, take_square, take_word};

pub(super) const SIGNS: [(&str, Color); 2] = [("+", Color::Black), ("-", Color::White)];
pub(super) const PIECES: [(&str, PieceKind); 14] = [
    ("FU", PieceKind::Pawn),
    ("KY", PieceKind::Lance),
    ("KE", PieceKind::Knight),
    ("GI", PieceKind::Silver),
    ("KI", PieceKind::Gold),
    ("KA", PieceKind::Bishop),
    ("HI", PieceKind::Rook),
    ("OU", PieceKind::King),
    ("TO", PieceKind::ProPawn),
    ("NY", PieceKind::ProLance),
    ("NK", PieceKind::ProKnight),
    ("NG", PieceKind::ProSilver),
    ("UM", PieceKind::ProBishop),
    ("RY", PieceKind::ProRook),
];
/// Stands for the hand, in place of a square.
pub(super) const HAND: &str = "00";

/// Reads a statement such as `+7776FU`.
pub(super) fn read_move(statement: &str) -> Option<WrittenMove<'_>> {
    let mut rest = statement;
    let player = take_word(&mut rest, &SIGNS)?;
    let from = if take(&mut rest, HAND) {
        None
    } else {
        Some(take_square(&mut rest)?)
    };
    let to = take_square(&mut rest)?;
    let piece = take_word(&mut rest, &PIECES)?;
    let action = match from {
        Some(from) => Action::Becoming { from, piece },
        None => Action::Drop(piece),
    };
    rest.is_empty().then_some(WrittenMove {
        text: statement,
        player: Some(player),
        to: Some(to),
        says_same: false,
        action,
        is_ou: false,
    })
}
