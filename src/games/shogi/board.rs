//! A move on the board, and what it does to a position whether or not the rules
//! allow it.

use shogi_core::{Color, Hand, Move, PartialPosition as Position, Piece, PieceKind, Square};

/// One player's move, with nothing left to be worked out from the board.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Ply {
    pub player: Color,
    /// The piece as it was before the move.
    pub piece: PieceKind,
    /// `None` for a drop.
    pub from: Option<Square>,
    pub to: Square,
    pub promotes: bool,
}

impl Ply {
    /// Completes `chosen` as a move by the player whose turn it is. Gives `None` if no piece
    /// stands on its origin.
    pub fn new(position: &Position, chosen: Move) -> Option<Self> {
        let piece = match chosen {
            Move::Normal { from, .. } => position.piece_at(from)?,
            Move::Drop { piece, .. } => piece,
        };
        Some(Self {
            player: position.side_to_move(),
            piece: piece.piece_kind(),
            from: chosen.from(),
            to: chosen.to(),
            promotes: chosen.is_promoting(),
        })
    }

    /// A move on the board, without promotion.
    pub fn step(player: Color, piece: PieceKind, from: Square, to: Square) -> Self {
        Self {
            player,
            piece,
            from: Some(from),
            to,
            promotes: false,
        }
    }

    pub fn drop(player: Color, piece: PieceKind, to: Square) -> Self {
        Self {
            player,
            piece,
            from: None,
            to,
            promotes: false,
        }
    }

    /// The same move as the `shogi_core` crate represents it.
    pub fn to_move(self) -> Move {
        match self.from {
            Some(from) => Move::Normal {
                from,
                to: self.to,
                promote: self.promotes,
            },
            None => Move::Drop {
                piece: Piece::new(self.piece, self.player),
                to: self.to,
            },
        }
    }

    /// The piece as it is after the move.
    pub fn piece_after(self) -> PieceKind {
        let promoted = self.piece.promote().filter(|_| self.promotes);
        promoted.unwrap_or(self.piece)
    }

    /// Makes the move, legal or not. A dropped piece need not have been in hand, and whatever
    /// stood on the destination is captured, even the player's own piece.
    pub fn play(self, position: &mut Position) {
        let mut hand = position.hand_of_a_player(self.player);
        match self.from {
            Some(from) => position.piece_set(from, None),
            None => hand = hand.removed(self.piece).unwrap_or(hand),
        }
        if let Some(captured) = position.piece_at(self.to) {
            let kind = unpromoted(captured.piece_kind());
            hand = hand.added(kind).unwrap_or(hand);
        }
        *position.hand_of_a_player_mut(self.player) = hand;
        position.piece_set(self.to, Some(Piece::new(self.piece_after(), self.player)));
        position.side_to_move_set(self.player.flip());
    }
}

pub(crate) fn unpromoted(kind: PieceKind) -> PieceKind {
    kind.unpromote().unwrap_or(kind)
}

/// How many pieces of this kind the player has in hand.
pub(crate) fn in_hand(position: &Position, player: Color, kind: PieceKind) -> u8 {
    position.hand_of_a_player(player).count(kind).unwrap_or(0)
}

/// A hash of all that counts for repetition: the board, the hands and whose
/// turn it is.
pub(crate) fn position_key(position: &Position) -> u64 {
    let by_kind = PieceKind::all().map(|kind| position.piece_kind_bitboard(kind));
    let black = position.player_bitboard(Color::Black);
    let mut key = position.side_to_move().array_index() as u64;
    for squares in by_kind.into_iter().chain([black]) {
        let bits = squares.to_u128();
        key = mix(mix(key, bits as u64), (bits >> 64) as u64);
    }
    for player in Color::all() {
        let counts = Hand::all_hand_pieces().map(|kind| in_hand(position, player, kind));
        key = mix(
            key,
            counts.fold(0, |all, count| all << 8 | u64::from(count)),
        );
    }
    key
}

/// Adds 64 bits to a hash. Unlike the standard library's hashers, this is the same on every
/// machine and with every compiler, so a choice that depends on the hash can be repeated.
pub(crate) fn mix(hash: u64, word: u64) -> u64 {
    const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
    let sum = hash.wrapping_add(GOLDEN_RATIO) ^ word;
    let product = u128::from(sum) * u128::from(GOLDEN_RATIO);
    product as u64 ^ (product >> 64) as u64
}
