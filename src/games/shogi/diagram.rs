//! Board diagrams, as KIF and KI2 have them and as errors show them. [The primer](super) names
//! the pieces.
//!
//! ```text
//! 後手の持駒：飛　歩二
//!   ９ ８ ７ ６ ５ ４ ３ ２ １
//! +---------------------------+
//! | ・ ・ ・ ・ ・ ・ とv桂v玉|一
//! ```
//!
//! The first line is White's hand (持駒): a rook and two pawns. `・` is an empty square, and a
//! `v` marks each of White's pieces.

use shogi_core::{Color, PartialPosition as Position, Piece, PieceKind, Square};

use super::board::in_hand;
use super::setup::give;
use crate::words::{
    RANKS, count_name, piece_name, short_piece_name, take, take_count, take_piece, take_word,
};

const FILE_NUMBERS: &str = "  ９ ８ ７ ６ ５ ４ ３ ２ １";
const BORDER: &str = "+---------------------------+";
const OWNER_MARKS: [(&str, Color); 3] = [
    ("v", Color::White),
    ("V", Color::White),
    ("^", Color::Black),
];

/// The pieces that a hand can hold, in the order that they are listed.
pub(crate) const HAND_ORDER: [PieceKind; 7] = [
    PieceKind::Rook,
    PieceKind::Bishop,
    PieceKind::Gold,
    PieceKind::Silver,
    PieceKind::Knight,
    PieceKind::Lance,
    PieceKind::Pawn,
];

/// The squares of a rank, from Black's left to Black's right.
pub(super) fn squares_of_rank(rank: u8) -> impl Iterator<Item = Square> {
    (1..=9)
        .rev()
        .filter_map(move |file| Square::new(file, rank))
}

/// Draws the board, both hands, and whose turn (番) it is.
pub(crate) fn draw(position: &Position) -> String {
    let mut lines = vec![
        format!("後手の持駒：{}", draw_hand(position, Color::White)),
        FILE_NUMBERS.into(),
        BORDER.into(),
    ];
    for (rank, rank_name) in (1..).zip(RANKS) {
        let cells: String = squares_of_rank(rank)
            .map(|square| draw_cell(position, square))
            .collect();
        lines.push(format!("|{cells}|{rank_name}"));
    }
    lines.push(BORDER.into());
    lines.push(format!("先手の持駒：{}", draw_hand(position, Color::Black)));
    lines.push(match position.side_to_move() {
        Color::Black => "先手番".into(),
        Color::White => "後手番".into(),
    });
    lines.join("\n") + "\n"
}

fn draw_cell(position: &Position, square: Square) -> String {
    match position.piece_at(square).map(Piece::to_parts) {
        None => " ・".into(),
        Some((kind, Color::Black)) => format!(" {}", short_piece_name(kind)),
        Some((kind, Color::White)) => format!("v{}", short_piece_name(kind)),
    }
}

fn draw_hand(position: &Position, player: Color) -> String {
    let mut groups = Vec::new();
    for kind in HAND_ORDER {
        let count = in_hand(position, player, kind);
        if count > 0 {
            groups.push(format!("{}{}", piece_name(kind), count_name(count)));
        }
    }
    if groups.is_empty() {
        "なし".into()
    } else {
        groups.join("　")
    }
}

/// Whether a trimmed line is a diagram's border, or the line of file numbers above it.
pub(super) fn is_frame(line: &str) -> bool {
    let is_visible = |character: &char| !character.is_whitespace();
    let numbers = FILE_NUMBERS.chars().filter(is_visible);
    line.starts_with("+---") || line.chars().filter(is_visible).eq(numbers)
}

/// Whether a trimmed line is meant as a row of a diagram.
pub(super) fn is_row(line: &str) -> bool {
    line.starts_with('|') && (line.contains('・') || line.ends_with(RANKS))
}

/// Puts a row's pieces on a rank. Gives `None` if the row is damaged, or is labelled as another
/// rank.
pub(super) fn read_row(line: &str, rank: u8, position: &mut Position) -> Option<()> {
    let rank_name = RANKS.get(usize::from(rank) - 1)?.to_string();
    let mut rest = line.strip_prefix('|')?;
    for square in squares_of_rank(rank) {
        rest = rest.trim_start();
        if !take(&mut rest, "・") {
            let owner = take_word(&mut rest, &OWNER_MARKS).unwrap_or(Color::Black);
            let kind = take_piece(&mut rest)?;
            position.piece_set(square, Some(Piece::new(kind, owner)));
        }
    }
    let label = rest.trim_start().strip_prefix('|')?.trim();
    (label.is_empty() || label == rank_name).then_some(())
}

/// Gives a player the pieces in a list such as `飛　歩二`, or `なし` (none). Gives `None` if the
/// list is damaged, or has more pieces than a shogi set.
pub(super) fn read_hand(list: &str, player: Color, position: &mut Position) -> Option<()> {
    let mut rest = if list == "なし" { "" } else { list };
    while !rest.is_empty() {
        let kind = take_piece(&mut rest)?;
        let count = take_count(&mut rest).unwrap_or(1);
        give(position, player, kind, count)?;
        rest = rest.trim_start();
    }
    Some(())
}
