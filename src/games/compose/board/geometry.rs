//! How the pieces move, as tables.

use std::array;
use std::iter::successors;
use std::sync::LazyLock;

use shogi_core::{Color, PieceKind, Square};

use super::squares::{SQUARES, Squares};

/// A change of file and of rank.
type Direction = (i8, i8);

/// Black's forward, White's forward, the two sideways, and the four diagonals.
const DIRECTIONS: [Direction; 8] = [
    (0, -1),
    (0, 1),
    (-1, 0),
    (1, 0),
    (-1, -1),
    (1, -1),
    (-1, 1),
    (1, 1),
];

/// The length of an array that is indexed by `PieceKind`, whose numbers start at 1.
pub const KINDS: usize = PieceKind::NUM + 1;

/// By side, where its pieces may promote.
const ZONES: [Squares; 2] = [Squares::ranks(1, 3), Squares::ranks(7, 9)];

/// How pieces move on an empty board.
struct Geometry {
    /// By side and kind, the squares that a piece reaches without sliding.
    steps: Vec<[[Squares; Square::NUM]; KINDS]>,
    /// By direction and square, the squares from there to the edge, without the square
    /// itself.
    rays: Vec<[Squares; Square::NUM]>,
}

static GEOMETRY: LazyLock<Geometry> = LazyLock::new(|| {
    let kind = |number: usize| PieceKind::from_u8(number as u8).unwrap_or(PieceKind::King);
    let steps_of =
        |side| array::from_fn(|number| SQUARES.map(|from| steps(kind(number), side, from)));
    let ray = |(files, ranks), from: Square| {
        successors(from.shift(files, ranks), |last| last.shift(files, ranks)).collect()
    };
    let rays = |direction| SQUARES.map(|from| ray(direction, from));
    Geometry {
        steps: Color::all().into_iter().map(steps_of).collect(),
        rays: DIRECTIONS.into_iter().map(rays).collect(),
    }
});

/// The squares that a piece reaches without sliding.
fn steps(kind: PieceKind, side: Color, from: Square) -> Squares {
    let as_black: &[Direction] = match kind {
        PieceKind::Lance | PieceKind::Bishop | PieceKind::Rook => &[],
        PieceKind::Pawn => &[(0, -1)],
        PieceKind::Knight => &[(-1, -2), (1, -2)],
        PieceKind::Silver => &[(-1, -1), (0, -1), (1, -1), (-1, 1), (1, 1)],
        PieceKind::King | PieceKind::ProRook | PieceKind::ProBishop => &DIRECTIONS,
        // A gold, and the four promoted pieces that move as a gold does.
        _ => &[(-1, -1), (0, -1), (1, -1), (-1, 0), (1, 0), (0, 1)],
    };
    let sign = if side == Color::Black { 1 } else { -1 };
    let step = |&(files, ranks): &Direction| from.shift(files, sign * ranks);
    as_black.iter().filter_map(step).collect()
}

/// The squares that a piece attacks, if these squares are occupied.
#[inline]
pub fn attacks(kind: PieceKind, side: Color, from: Square, occupied: Squares) -> Squares {
    let geometry = &*GEOMETRY;
    let (side, from) = (side.array_index(), from.array_index());
    // The directions in which the piece slides, as indexes of `DIRECTIONS`.
    let slides = match kind {
        // A lance slides only forward, and a side's forward has that side's index.
        PieceKind::Lance => side..side + 1,
        PieceKind::Rook | PieceKind::ProRook => 0..4,
        PieceKind::Bishop | PieceKind::ProBishop => 4..8,
        _ => 0..0,
    };
    let mut reached = geometry.steps[side][kind as usize][from];
    for rays in &geometry.rays[slides] {
        let Squares(blockers) = rays[from] & occupied;
        // Along a ray the squares' indexes either rise or fall. So the nearest blocker is
        // the lowest bit if the blockers lie above `from`, and the highest bit otherwise.
        let behind_nearest = match blockers {
            0 => Squares::NONE,
            _ if blockers >> from != 0 => rays[blockers.trailing_zeros() as usize],
            _ => rays[blockers.ilog2() as usize],
        };
        reached = reached | rays[from] & !behind_nearest;
    }
    reached
}

/// The squares on which a piece may stand. It may not stand where it could never move
/// again.
pub fn allowed_squares(kind: PieceKind, side: Color) -> Squares {
    match (kind, side) {
        (PieceKind::Pawn | PieceKind::Lance, Color::Black) => Squares::ranks(2, 9),
        (PieceKind::Pawn | PieceKind::Lance, Color::White) => Squares::ranks(1, 8),
        (PieceKind::Knight, Color::Black) => Squares::ranks(3, 9),
        (PieceKind::Knight, Color::White) => Squares::ranks(1, 7),
        _ => Squares::ALL,
    }
}

/// The destinations on which a piece that moves from this square may promote.
pub fn promotions(kind: PieceKind, side: Color, from: Square) -> Squares {
    match ZONES[side.array_index()] {
        _ if kind.promote().is_none() => Squares::NONE,
        zone if zone.contains(from) => Squares::ALL,
        zone => zone,
    }
}
