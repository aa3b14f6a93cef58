//! How the pieces move, as tables.

use std::array;
use std::sync::LazyLock;

use shogi_core::{PieceKind, Square};

use super::spots::{Side, Spot, Spots};
use crate::games::shogi::is_stuck;
use crate::lang::modan::program::Register;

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

/// For arrays that a `PieceKind` indexes. Its numbers start at 1.
pub(super) const KINDS: usize = PieceKind::NUM + 1;

/// A number of moves for each square.
pub(super) type Distances = [u8; Square::NUM];

/// How pieces move on an empty board. The first index is the side.
struct Geometry {
    /// The squares that a piece reaches without sliding.
    steps: Vec<[[Spots; Square::NUM]; KINDS]>,
    /// Where a piece can stand and still move.
    footing: [[Spots; KINDS]; 2],
    /// How many moves a gold needs from one square to each other.
    walks: [Vec<Distances>; 2],
    /// By direction, all the squares from one to the edge.
    rays: Vec<[Spots; Square::NUM]>,
}

static GEOMETRY: LazyLock<Geometry> = LazyLock::new(|| {
    let kind = |number: usize| PieceKind::from_u8(number as u8).unwrap_or(PieceKind::King);
    let steps_of = |side| {
        array::from_fn(|number| array::from_fn(|from| steps(kind(number), side, Spot::at(from))))
    };
    let footing = |side: Side, kind| {
        let can_move = |to: &Spot| !is_stuck(kind, side.color(), to.square());
        Spots::ALL.filter(can_move).collect()
    };
    let walks_from = |side, from| array::from_fn(|to| walk(side, from, Spot::at(to)));
    let ray = |direction, from: Spot| {
        std::iter::successors(shifted(from, direction), |last| shifted(*last, direction)).collect()
    };
    let rays = |direction| array::from_fn(|from| ray(direction, Spot::at(from)));
    Geometry {
        steps: Side::BOTH.into_iter().map(steps_of).collect(),
        footing: Side::BOTH.map(|side| array::from_fn(|number| footing(side, kind(number)))),
        walks: Side::BOTH.map(|side| Spots::ALL.map(|from| walks_from(side, from)).collect()),
        rays: DIRECTIONS.into_iter().map(rays).collect(),
    }
});

fn shifted(from: Spot, (files, ranks): Direction) -> Option<Spot> {
    let shift = |register: Register, by| Register::ALL.get((register as i8 + by) as usize);
    Some(Spot::new(
        *shift(from.x(), files)?,
        *shift(from.y(), ranks)?,
    ))
}

fn steps(kind: PieceKind, side: Side, from: Spot) -> Spots {
    let as_black: &[Direction] = match kind {
        PieceKind::Lance | PieceKind::Bishop | PieceKind::Rook => &[],
        PieceKind::Pawn => &[(0, -1)],
        PieceKind::Knight => &[(-1, -2), (1, -2)],
        PieceKind::Silver => &[(-1, -1), (0, -1), (1, -1), (-1, 1), (1, 1)],
        PieceKind::King | PieceKind::ProRook | PieceKind::ProBishop => &DIRECTIONS,
        _ => &[(-1, -1), (0, -1), (1, -1), (-1, 0), (1, 0), (0, 1)],
    };
    let sign = if side == Side::Black { 1 } else { -1 };
    let step = |&(files, ranks): &Direction| shifted(from, (files, sign * ranks));
    as_black.iter().filter_map(step).collect()
}

/// A gold goes diagonally forward, but not diagonally back.
fn walk(side: Side, from: Spot, to: Spot) -> u8 {
    let files = (from.x() as u8).abs_diff(to.x() as u8);
    let ranks = (from.y() as u8).abs_diff(to.y() as u8);
    let is_forward = (to.y() < from.y()) == (side == Side::Black);
    if is_forward {
        files.max(ranks)
    } else {
        files + ranks
    }
}

/// The squares that a piece attacks, if these squares are occupied.
#[inline]
pub(super) fn attacks(kind: PieceKind, side: Side, from: Spot, occupied: Spots) -> Spots {
    let geometry = &*GEOMETRY;
    let slides = match kind {
        PieceKind::Lance => side as usize..side as usize + 1,
        PieceKind::Rook | PieceKind::ProRook => 0..4,
        PieceKind::Bishop | PieceKind::ProBishop => 4..8,
        _ => 0..0,
    };
    let mut reached = geometry.steps[side as usize][kind as usize][from.index()];
    for rays in &geometry.rays[slides] {
        let ray = rays[from.index()];
        let blockers = ray & occupied;
        let nearest = blockers
            .first()
            .filter(|&lowest| lowest > from)
            .or(blockers.highest());
        let behind_nearest = nearest.map_or(Spots::NONE, |blocker| rays[blocker.index()]);
        reached = reached | ray & !behind_nearest;
    }
    reached
}

/// The squares on which a piece can stand and still move.
pub(super) fn footing(kind: PieceKind, side: Side) -> Spots {
    GEOMETRY.footing[side as usize][kind as usize]
}

/// How many moves a gold needs from one square to each other, on an empty board.
pub(super) fn walks_from(side: Side, from: Spot) -> &'static Distances {
    &GEOMETRY.walks[side as usize][from.index()]
}
