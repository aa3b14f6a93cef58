//! The board on which every search plays. It uses bitboards, and is quick to copy.
//!
//! A search looks at millions of positions. That is too many for the judge of the rules in
//! `shogi`, which takes care to name each broken rule. A test checks that this board and that
//! judge allow the same moves, and that judge checks each finished game.
//!
//! As in chess programs, a *ply* is one move by one player, and a move is *pseudo-legal* if
//! it obeys every rule that does not involve check or mate.

mod geometry;
mod squares;

use shogi_core::{Color, Hand, PartialPosition, PieceKind, Square};

pub(super) use self::geometry::{KINDS, allowed_squares, attacks, promotions};
pub(super) use self::squares::{Operands, SQUARES, Squares};
use crate::games::shogi::{Ply, mix};

/// The same as [`Color::flip`], which cannot be inlined from its crate.
pub(super) fn opponent(side: Color) -> Color {
    Color::all()[1 - side.array_index()]
}

/// A position that has both kings.
#[derive(Clone)]
pub(super) struct QuickBoard {
    kinds: [Option<PieceKind>; Square::NUM],
    of_side: [Squares; 2],
    of_kind: [Squares; KINDS],
    hands: [[u8; KINDS]; 2],
    pub mover: Color,
    /// The Zobrist hash of all that counts for repetition: the pieces, the hands and the
    /// player to move.
    pub key: u64,
}

impl QuickBoard {
    pub fn start() -> Self {
        let mut board = Self {
            kinds: [None; Square::NUM],
            of_side: Default::default(),
            of_kind: Default::default(),
            hands: Default::default(),
            mover: Color::Black,
            key: 0,
        };
        let position = PartialPosition::startpos();
        for square in Square::all() {
            if let Some(piece) = position.piece_at(square) {
                board.toggle(piece.piece_kind(), piece.color(), square);
            }
        }
        board
    }

    /// Puts a piece on an empty square, or takes it off again.
    fn toggle(&mut self, kind: PieceKind, side: Color, square: Square) {
        let occupant = &mut self.kinds[square.array_index()];
        *occupant = occupant.xor(Some(kind));
        self.of_side[side.array_index()].toggle(square);
        self.of_kind[kind as usize].toggle(square);
        self.key ^= hash(kind, side, square.array_index() as u8);
    }

    /// Adds a piece to the mover's hand if `change` is 1, or takes one out if it is -1.
    fn change_hand(&mut self, kind: PieceKind, change: i8) {
        let count = &mut self.hands[self.mover.array_index()][kind as usize];
        let old = *count;
        *count = old.wrapping_add_signed(change);
        // The nth piece of a kind in hand is hashed as if it stood on square number 81 + n.
        self.key ^= hash(kind, self.mover, Square::NUM as u8 + old.max(*count));
    }

    /// The position after a move, whether or not that leaves a king in check.
    pub fn after(&self, ply: Ply) -> Self {
        let mut next = self.clone();
        match ply.from {
            Some(from) => next.toggle(ply.piece, self.mover, from),
            None => next.change_hand(ply.piece, -1),
        }
        if let Some(captured) = self.kind_at(ply.to) {
            next.toggle(captured, opponent(self.mover), ply.to);
            next.change_hand(captured.unpromote().unwrap_or(captured), 1);
        }
        next.toggle(ply.piece_after(), self.mover, ply.to);
        next.mover = opponent(self.mover);
        next.key = !next.key;
        next
    }

    /// The position after a pseudo-legal move, unless the move leaves the mover in check or
    /// mates by dropping a pawn.
    pub fn legally_after(&self, ply: Ply) -> Option<Self> {
        let next = self.after(ply);
        let drops_pawn = ply.from.is_none() && ply.piece == PieceKind::Pawn;
        let is_foul = next.is_in_check(self.mover) || (drops_pawn && next.is_mate());
        (!is_foul).then_some(next)
    }

    /// Visits each pseudo-legal move that ends on one of the squares that `room` gives for
    /// its kind of piece. Testing for check is left to the caller, because it can cost more
    /// than scoring the move.
    pub fn for_each_ply(&self, room: impl Fn(PieceKind) -> Squares, mut visit: impl FnMut(Ply)) {
        let side = self.mover;
        for (kind, from) in self.each_piece(self.of_side(side)) {
            let (allowed_squares, promotions) =
                (allowed_squares(kind, side), promotions(kind, side, from));
            for to in self.destinations(kind, side, from) & room(kind) {
                let mut ply = Ply::step(side, kind, from, to);
                if allowed_squares.contains(to) {
                    visit(ply);
                }
                if promotions.contains(to) {
                    ply.promotes = true;
                    visit(ply);
                }
            }
        }
        for kind in Hand::all_hand_pieces() {
            for to in self.drops(kind, side) & room(kind) {
                visit(Ply::drop(side, kind, to));
            }
        }
    }

    /// Whether some legal move into `room` leads to a position that passes `test`.
    pub fn has_move(&self, room: impl Fn(PieceKind) -> Squares, test: fn(&Self) -> bool) -> bool {
        let mut is_found = false;
        self.for_each_ply(room, |ply| {
            is_found = is_found || self.legally_after(ply).as_ref().is_some_and(test);
        });
        is_found
    }

    pub fn is_mate(&self) -> bool {
        self.is_in_check(self.mover) && !self.has_move(|_| Squares::ALL, |_| true)
    }

    pub fn kind_at(&self, square: Square) -> Option<PieceKind> {
        self.kinds[square.array_index()]
    }

    /// What stands on each of these squares that is occupied.
    pub fn each_piece(&self, squares: Squares) -> impl Iterator<Item = (PieceKind, Square)> {
        squares.filter_map(|square| Some((self.kind_at(square)?, square)))
    }

    pub fn owner(&self, occupied: Square) -> Color {
        Color::all()[usize::from(self.of_side(Color::White).contains(occupied))]
    }

    pub fn of_side(&self, side: Color) -> Squares {
        self.of_side[side.array_index()]
    }

    pub fn of_kind(&self, kind: PieceKind) -> Squares {
        self.of_kind[kind as usize]
    }

    pub fn pieces(&self, kind: PieceKind, side: Color) -> Squares {
        self.of_kind(kind) & self.of_side(side)
    }

    pub fn occupied(&self) -> Squares {
        self.of_side[0] | self.of_side[1]
    }

    pub fn in_hand(&self, kind: PieceKind, side: Color) -> u8 {
        self.hands[side.array_index()][kind as usize]
    }

    pub fn king(&self, side: Color) -> Square {
        let kings = self.pieces(PieceKind::King, side);
        kings.first().expect("a king is never captured")
    }

    /// The promoted lances, knights and silvers, whose moves are no instruction.
    pub fn idlers(&self) -> Squares {
        use PieceKind::{ProKnight, ProLance, ProSilver};
        self.of_kind(ProLance) | self.of_kind(ProKnight) | self.of_kind(ProSilver)
    }

    /// The squares that a piece attacks and that its own side does not occupy.
    pub fn destinations(&self, kind: PieceKind, side: Color, from: Square) -> Squares {
        attacks(kind, side, from, self.occupied()) & !self.of_side(side)
    }

    /// The squares of a player's pseudo-legal drops of this kind of piece.
    pub fn drops(&self, kind: PieceKind, side: Color) -> Squares {
        if self.in_hand(kind, side) == 0 {
            return Squares::NONE;
        }
        let mut squares = allowed_squares(kind, side) & !self.occupied();
        if kind == PieceKind::Pawn {
            for pawn in self.pieces(kind, side) {
                squares = squares & !Squares::file(pawn.x());
            }
        }
        squares
    }

    /// The pieces of `side` that attack a square. Lines of attack pass through the other
    /// side's king, so that the answer also tells whether that king may step on the square.
    pub fn attackers(&self, side: Color, square: Square) -> Squares {
        use PieceKind::*;
        let occupied = self.occupied() & !self.pieces(King, opponent(side));
        // A piece attacks the square if the same piece of the other side,
        // standing there, would attack it.
        let moving_as = |kind, pieces: Squares| match pieces & self.of_side(side) {
            Squares::NONE => Squares::NONE,
            pieces => pieces & attacks(kind, opponent(side), square, occupied),
        };
        let mut found = moving_as(
            Gold,
            self.idlers() | self.of_kind(Gold) | self.of_kind(ProPawn),
        );
        for kind in [
            Pawn, Lance, Knight, Silver, Bishop, Rook, King, ProBishop, ProRook,
        ] {
            found = found | moving_as(kind, self.of_kind(kind));
        }
        found
    }

    pub fn is_in_check(&self, side: Color) -> bool {
        !self.attackers(opponent(side), self.king(side)).is_empty()
    }
}

/// The Zobrist key of one piece in one place.
fn hash(kind: PieceKind, side: Color, place: u8) -> u64 {
    let word = u32::from_le_bytes([kind as u8, side as u8, place, 0]);
    mix(mix(0, word.into()), 0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::games::shogi::{Game, GameMove, legal_plies_after};

    fn legal_plies(board: &QuickBoard) -> Vec<Ply> {
        let mut plies = Vec::new();
        board.for_each_ply(|_| Squares::ALL, |ply| plies.push(ply));
        plies.retain(|&ply| board.legally_after(ply).is_some());
        plies
    }

    /// Counts the legal sequences of `depth` moves, which is the usual test of a move
    /// generator.
    fn perft(board: &QuickBoard, depth: u32) -> usize {
        let deeper = |ply| perft(&board.after(ply), depth - 1);
        match depth {
            0 => 1,
            _ => legal_plies(board).into_iter().map(deeper).sum(),
        }
    }

    #[test]
    fn perft_gives_the_known_counts() {
        let counts = [1, 2, 3, 4].map(|depth| perft(&QuickBoard::start(), depth));
        assert_eq!(counts, [30, 900, 25_470, 719_731]);
    }

    /// The games of `perft` are too short for a drop or a mate, so these are random and
    /// long.
    #[test]
    fn the_judge_allows_the_same_moves() {
        for seed in 0..12 {
            let (mut game, mut board) = (Game::default(), QuickBoard::start());
            for number in 0..250 {
                let (plies, judged) = (legal_plies(&board), legal_plies_after(&game));
                assert_eq!(plies.len(), judged.len());
                assert!(plies.iter().all(|ply| judged.contains(ply)));
                assert_eq!(board.is_mate(), plies.is_empty());
                let Some(index) = mix(seed, number).checked_rem(plies.len() as u64) else {
                    break;
                };
                let ply = plies[index as usize];
                board = board.after(ply);
                game.moves.push(GameMove { ply, is_ou: false });
            }
        }
    }
}
