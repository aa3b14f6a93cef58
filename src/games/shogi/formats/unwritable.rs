//! The error of a writer that meets an illegal move which its format cannot express.

use crate::games::shogi::game::Turn;
use crate::games::shogi::violation::Violation;

/// An illegal move that a format has no way to write.
#[derive(Debug)]
pub(crate) struct Unwritable {
    /// How many moves come before this one.
    pub index: usize,
    pub violation: Violation,
}

impl Unwritable {
    pub(super) fn new(turn: &Turn, violation: Violation) -> Self {
        let index = turn.index;
        Self { index, violation }
    }

    /// Refuses a move out of turn. As we write them, KIF and USI do not name the player, so such
    /// a move would read back as the other player's.
    pub(super) fn check_turn(turn: &Turn) -> Result<(), Self> {
        if turn.played.ply.player == turn.before.side_to_move() {
            return Ok(());
        }
        Err(Self::new(turn, Violation::WrongTurn))
    }
}
