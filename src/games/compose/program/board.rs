//! A board that is quick to copy and to question.
//!
//! The search looks at millions of positions, which is too many for the board
//! that judges games. This one knows only the rules that the search can run
//! into. The finished game is judged by the other.

use shogi_core::{PartialPosition, PieceKind, Square};

use super::geometry::{Distances, KINDS, attacks, footing, walks_from};
use super::spots::{Side, Spot, Spots};
use crate::games::shogi::{Ply, may_promote, mix};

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
        self.of_side[side as usize].toggle(spot);
        self.of_kind[kind as usize].toggle(spot);
        self.key ^= hash(kind, side, spot.index() as u8);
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
        let mut nearest = [u8::MAX; Square::NUM];
        for idler in self.idlers() & self.of_side(side) {
            for (nearest, &walk) in nearest.iter_mut().zip(walks_from(side, idler)) {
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
