//! A board that is quick to copy and to question.
//!
//! The search looks at millions of positions, which is too many for the board
//! that judges games. This one knows only the rules that the search can run
//! into. The finished game is judged by the other.

use std::array;
use std::ops::{BitAnd, BitOr, Not};
use std::sync::LazyLock;

use shogi_core::{Color, PartialPosition, PieceKind, Square};

use crate::games::shogi::{Ply, is_stuck, may_promote, mix};
use crate::lang::modan::program::Register;

/// A player, as an index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Black,
    White,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Black, Self::White];

    pub fn other(self) -> Self {
        Self::BOTH[1 - self as usize]
    }

    fn color(self) -> Color {
        Color::all()[self as usize]
    }
}

/// A square, seen as the two registers that it names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Spot(u8);

impl Spot {
    pub fn new(x: Register, y: Register) -> Self {
        Self(x as u8 * 9 + y as u8)
    }

    pub fn of(square: Square) -> Self {
        Self(square.array_index() as u8)
    }

    pub fn x(self) -> Register {
        Register::ALL[self.index() / 9]
    }

    pub fn y(self) -> Register {
        Register::ALL[self.index() % 9]
    }

    pub fn index(self) -> usize {
        usize::from(self.0)
    }

    fn square(self) -> Square {
        Square::from_u8(self.0 + 1).expect("a spot is on the board")
    }

    fn shifted(self, (files, ranks): Direction) -> Option<Self> {
        let shift = |register: Register, by| Register::ALL.get((register as i8 + by) as usize);
        Some(Self::new(
            *shift(self.x(), files)?,
            *shift(self.y(), ranks)?,
        ))
    }
}

/// A set of squares.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Spots(u128);

impl Spots {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self((1 << 81) - 1);
    pub const CORNERS: Self = Self(1 | 1 << 8 | 1 << 72 | 1 << 80);
    const FILE_1: u128 = 0x1FF;
    /// Every ninth bit.
    const RANK_1: u128 = Self::ALL.0 / Self::FILE_1;

    pub fn only(spot: Spot) -> Self {
        Self(1 << spot.0)
    }

    pub fn file(x: Register) -> Self {
        Self(Self::FILE_1 << (9 * x as u32))
    }

    /// The ranks from `first` to `last`.
    pub const fn ranks(first: u32, last: u32) -> Self {
        Self(Self::RANK_1 * ((1 << last) - (1 << (first - 1))))
    }

    pub fn contains(self, spot: Spot) -> bool {
        self.0 >> spot.0 & 1 != 0
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Whether any of them is on the file.
    pub fn touches(self, x: Register) -> bool {
        !(self & Self::file(x)).is_empty()
    }

    pub fn first(mut self) -> Option<Spot> {
        self.next()
    }
}

impl Iterator for Spots {
    type Item = Spot;

    fn next(&mut self) -> Option<Spot> {
        let lowest = (self.0 != 0).then(|| Spot(self.0.trailing_zeros() as u8));
        self.0 &= self.0.wrapping_sub(1);
        lowest
    }
}

impl FromIterator<Spot> for Spots {
    fn from_iter<I: IntoIterator<Item = Spot>>(spots: I) -> Self {
        spots
            .into_iter()
            .map(Self::only)
            .fold(Self::NONE, Self::bitor)
    }
}

impl BitAnd for Spots {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Spots {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Not for Spots {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ Self::ALL.0)
    }
}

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
const KINDS: usize = PieceKind::NUM + 1;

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
    let spot = |index| Spot(index as u8);
    let kind = |number: usize| PieceKind::from_u8(number as u8).unwrap_or(PieceKind::King);
    let steps_of = |side| {
        array::from_fn(|number| array::from_fn(|from| steps(kind(number), side, spot(from))))
    };
    let footing = |side: Side, kind| {
        let can_move = |to: &Spot| !is_stuck(kind, side.color(), to.square());
        Spots::ALL.filter(can_move).collect()
    };
    let walks_from = |side, from| array::from_fn(|to| walk(side, from, spot(to)));
    let ray = |direction, from: Spot| {
        std::iter::successors(from.shifted(direction), |last| last.shifted(direction)).collect()
    };
    let rays = |direction| array::from_fn(|from| ray(direction, spot(from)));
    Geometry {
        steps: Side::BOTH.into_iter().map(steps_of).collect(),
        footing: Side::BOTH.map(|side| array::from_fn(|number| footing(side, kind(number)))),
        walks: Side::BOTH.map(|side| Spots::ALL.map(|from| walks_from(side, from)).collect()),
        rays: DIRECTIONS.into_iter().map(rays).collect(),
    }
});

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
    let step = |&(files, ranks): &Direction| from.shifted((files, sign * ranks));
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
        let blockers = (ray & occupied).0;
        let behind_nearest = match blockers {
            0 => Spots::NONE,
            _ if blockers >> from.0 == 0 => rays[blockers.ilog2() as usize],
            _ => rays[blockers.trailing_zeros() as usize],
        };
        reached = reached | ray & !behind_nearest;
    }
    reached
}

/// The squares on which a piece can stand and still move.
pub(super) fn footing(kind: PieceKind, side: Side) -> Spots {
    GEOMETRY.footing[side as usize][kind as usize]
}

/// Whether the moves of this piece are no instruction.
pub(super) fn is_idler(kind: PieceKind) -> bool {
    use PieceKind::{ProKnight, ProLance, ProSilver};
    matches!(kind, ProLance | ProKnight | ProSilver)
}

/// A move by the side whose turn it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Play {
    pub kind: PieceKind,
    /// `None` for a drop.
    pub from: Option<Spot>,
    pub to: Spot,
    pub promotes: bool,
}

impl Play {
    pub fn of(ply: Ply) -> Self {
        Self {
            kind: ply.piece,
            from: ply.from.map(Spot::of),
            to: Spot::of(ply.to),
            promotes: ply.promotes,
        }
    }

    pub fn ply(self, side: Side) -> Ply {
        Ply {
            player: side.color(),
            piece: self.kind,
            from: self.from.map(Spot::square),
            to: self.to.square(),
            promotes: self.promotes,
        }
    }

    pub fn may_promote(self, side: Side) -> bool {
        may_promote(self.ply(side))
    }
}

#[derive(Clone)]
pub(super) struct QuickBoard {
    kinds: [Option<PieceKind>; Square::NUM],
    of_side: [Spots; 2],
    of_kind: [Spots; KINDS],
    hands: [[u8; PieceKind::King as usize]; 2],
    pub mover: Side,
    /// A hash of all that counts for repetition.
    pub key: u64,
}

impl QuickBoard {
    pub fn start() -> Self {
        let mut board = Self {
            kinds: [None; Square::NUM],
            of_side: Default::default(),
            of_kind: Default::default(),
            hands: Default::default(),
            mover: Side::Black,
            key: 0,
        };
        let position = PartialPosition::startpos();
        for square in Square::all() {
            if let Some(piece) = position.piece_at(square) {
                let side = Side::BOTH[piece.color().array_index()];
                board.toggle(piece.piece_kind(), side, Spot::of(square));
            }
        }
        board
    }

    /// Puts a piece on an empty square, or takes it off again.
    fn toggle(&mut self, kind: PieceKind, side: Side, spot: Spot) {
        let occupant = &mut self.kinds[spot.index()];
        *occupant = occupant.xor(Some(kind));
        self.of_side[side as usize].0 ^= Spots::only(spot).0;
        self.of_kind[kind as usize].0 ^= Spots::only(spot).0;
        self.key ^= hash(kind, side, spot.0);
    }

    fn change_hand(&mut self, kind: PieceKind, change: i8) {
        let count = &mut self.hands[self.mover as usize][kind as usize];
        let old = *count;
        *count = old.wrapping_add_signed(change);
        // The nth piece in hand is hashed as if it stood on a further square.
        self.key ^= hash(kind, self.mover, Square::NUM as u8 + old.max(*count));
    }

    pub fn after(&self, play: Play) -> Self {
        let mut next = self.clone();
        match play.from {
            Some(from) => next.toggle(play.kind, self.mover, from),
            None => next.change_hand(play.kind, -1),
        }
        if let Some(captured) = self.kind_at(play.to) {
            next.toggle(captured, self.mover.other(), play.to);
            next.change_hand(captured.unpromote().unwrap_or(captured), 1);
        }
        let promoted = play.promotes.then(|| play.kind.promote()).flatten();
        next.toggle(promoted.unwrap_or(play.kind), self.mover, play.to);
        next.mover = self.mover.other();
        next.key = !next.key;
        next
    }

    pub fn kind_at(&self, spot: Spot) -> Option<PieceKind> {
        self.kinds[spot.index()]
    }

    pub fn owner(&self, occupied: Spot) -> Side {
        Side::BOTH[usize::from(self.of_side(Side::White).contains(occupied))]
    }

    pub fn of_side(&self, side: Side) -> Spots {
        self.of_side[side as usize]
    }

    pub fn of_kind(&self, kind: PieceKind) -> Spots {
        self.of_kind[kind as usize]
    }

    pub fn pieces(&self, kind: PieceKind, side: Side) -> Spots {
        self.of_kind(kind) & self.of_side(side)
    }

    pub fn occupied(&self) -> Spots {
        self.of_side[0] | self.of_side[1]
    }

    pub fn in_hand(&self, kind: PieceKind, side: Side) -> u8 {
        self.hands[side as usize][kind as usize]
    }

    pub fn king(&self, side: Side) -> Spot {
        let kings = self.pieces(PieceKind::King, side);
        kings.first().expect("a king is never captured")
    }

    pub fn idlers(&self) -> Spots {
        self.of_kind(PieceKind::ProLance)
            | self.of_kind(PieceKind::ProKnight)
            | self.of_kind(PieceKind::ProSilver)
    }

    /// The pieces that are never captured: the kings, the idlers, the dragon and
    /// the horse. All others are *loose*.
    pub fn fixtures(&self) -> Spots {
        self.idlers()
            | self.of_kind(PieceKind::King)
            | self.of_kind(PieceKind::ProRook)
            | self.of_kind(PieceKind::ProBishop)
    }

    /// Where a piece can go, if checks and promotion do not count.
    pub fn destinations(&self, kind: PieceKind, side: Side, from: Spot) -> Spots {
        attacks(kind, side, from, self.occupied()) & !(self.of_side(side) | self.fixtures())
    }

    /// Where the mover can drop a piece, if checks do not count.
    pub fn drops(&self, kind: PieceKind) -> Spots {
        if self.in_hand(kind, self.mover) == 0 {
            return Spots::NONE;
        }
        let mut spots = footing(kind, self.mover) & !self.occupied();
        if kind == PieceKind::Pawn {
            for pawn in self.pieces(kind, self.mover) {
                spots = spots & !Spots::file(pawn.x());
            }
        }
        spots
    }

    /// Whether the king of `side` would be in check on this square.
    pub fn is_attacked(&self, side: Side, spot: Spot) -> bool {
        use PieceKind::*;
        let occupied = self.occupied() & !self.pieces(King, side);
        let enemies = self.of_side(side.other());
        // A piece attacks the square if the same piece of the other side,
        // standing there, would attack it.
        let is_hit_as = |kind, pieces: Spots| {
            let pieces = pieces & enemies;
            !pieces.is_empty() && !(attacks(kind, side, spot, occupied) & pieces).is_empty()
        };
        let kinds = [
            Pawn, Lance, Knight, Silver, Bishop, Rook, King, ProBishop, ProRook,
        ];
        is_hit_as(
            Gold,
            self.idlers() | self.of_kind(Gold) | self.of_kind(ProPawn),
        ) || kinds
            .into_iter()
            .any(|kind| is_hit_as(kind, self.of_kind(kind)))
    }

    pub fn is_in_check(&self, side: Side) -> bool {
        self.is_attacked(side, self.king(side))
    }

    /// Whether the mover has a legal move that is no instruction.
    pub fn can_idle(&self) -> bool {
        (self.idlers() & self.of_side(self.mover)).any(|from| {
            let kind = self.kind_at(from).expect("an idler stands there");
            self.destinations(kind, self.mover, from).any(|to| {
                let play = Play {
                    kind,
                    from: Some(from),
                    to,
                    promotes: false,
                };
                !self.after(play).is_in_check(self.mover)
            })
        })
    }

    /// How many moves the nearest idler of this side needs to each square, if
    /// nothing is in its way.
    pub fn walks(&self, side: Side) -> Distances {
        let walks = &GEOMETRY.walks[side as usize];
        let mut nearest = [u8::MAX; Square::NUM];
        for idler in self.idlers() & self.of_side(side) {
            for (nearest, &walk) in nearest.iter_mut().zip(&walks[idler.index()]) {
                *nearest = walk.min(*nearest);
            }
        }
        nearest
    }
}

fn hash(kind: PieceKind, side: Side, place: u8) -> u64 {
    let word = u32::from_le_bytes([kind as u8, side as u8, place, 0]);
    mix(mix(0, word.into()), 0)
}
