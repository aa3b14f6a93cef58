//! The moves that led to each node of the beam, and the count of repeated positions.
//!
//! The nodes of a beam soon all descend from the same early moves. So a node stores only
//! its latest moves, its *tail*. The moves before those are the *prefix*, which is stored
//! once for the whole beam. When the tails are full, the search *commits* to the oldest
//! moves of the best node, and adds them to the prefix.

use super::tuning::search::{COMMITTED_AT_ONCE, SHORT_KEYS, TAIL_MOVES};

/// By the rules of shogi, a game ends when a position occurs more often than this.
const MOST_OCCURRENCES: usize = 3;

/// The low bits of a position's key. Positions that share them are counted together, which
/// at worst makes the search avoid a legal move.
type ShortKey = u32;

fn short(key: u64) -> ShortKey {
    (key % SHORT_KEYS) as ShortKey
}

/// The latest moves of one node.
#[derive(Clone)]
pub(super) struct Tail<Choice> {
    length: usize,
    moves: [Option<Choice>; TAIL_MOVES],
    /// The key of the position before each move.
    keys: [ShortKey; TAIL_MOVES],
}

impl<Choice: Copy + Eq> Tail<Choice> {
    pub const EMPTY: Self = Self {
        length: 0,
        moves: [None; TAIL_MOVES],
        keys: [0; TAIL_MOVES],
    };

    /// Adds a move, which is made in the position with this key.
    pub fn push(&mut self, key: u64, chosen: Choice) {
        self.moves[self.length] = Some(chosen);
        self.keys[self.length] = short(key);
        self.length += 1;
    }

    pub fn is_full(&self) -> bool {
        self.length == TAIL_MOVES
    }

    /// Removes the moves that were just committed from `leader`. It returns false if this
    /// tail starts with other moves, and then its node must be dropped.
    pub fn follow(&mut self, leader: &Self) -> bool {
        if self.moves[..COMMITTED_AT_ONCE] != leader.moves[..COMMITTED_AT_ONCE] {
            return false;
        }
        self.moves.copy_within(COMMITTED_AT_ONCE.., 0);
        self.keys.copy_within(COMMITTED_AT_ONCE.., 0);
        self.length -= COMMITTED_AT_ONCE;
        true
    }
}

/// The moves that all nodes share.
pub(super) struct Prefix<Choice> {
    moves: Vec<Choice>,
    /// How often each position has occurred, by its short key.
    occurrences: Vec<u8>,
}

impl<Choice: Copy> Prefix<Choice> {
    pub fn new() -> Self {
        Self {
            moves: Vec::new(),
            occurrences: vec![0; SHORT_KEYS as usize],
        }
    }

    /// Adds the oldest moves of a full tail. Every node's tail must then [follow](Tail::follow)
    /// `leader`.
    pub fn commit(&mut self, leader: &Tail<Choice>) {
        self.moves
            .extend(leader.moves[..COMMITTED_AT_ONCE].iter().flatten());
        for &key in &leader.keys[..COMMITTED_AT_ONCE] {
            self.occurrences[key as usize] += 1;
        }
    }

    /// Whether the position with this key may occur after `tail` without ending the game.
    pub fn allows(&self, tail: &Tail<Choice>, key: u64) -> bool {
        let key = short(key);
        let recent = tail.keys[..tail.length].iter().filter(|&&seen| seen == key);
        recent.count() + usize::from(self.occurrences[key as usize]) < MOST_OCCURRENCES
    }

    /// The whole game that ends with `tail`.
    pub fn game(&self, tail: &Tail<Choice>) -> Vec<Choice> {
        let recent = tail.moves[..tail.length].iter().flatten();
        self.moves.iter().chain(recent).copied().collect()
    }
}
