//! The moves that led to each line of the search, and the positions that it
//! must not repeat.
//!
//! Lines of a beam search soon share their early moves. So each line holds only
//! its recent moves, its *tail*, and the moves before those are *settled*: they
//! are kept once, for all lines.

/// The most moves that a line holds by itself.
const TAIL_MOVES: usize = 48;
/// How many moves are settled at a time.
const SETTLED_AT_ONCE: usize = 8;
/// A position may occur this often. Once more ends the game.
const MOST_OCCURRENCES: usize = 3;

/// Part of a position's key. Positions that share it are counted together,
/// which can only make the search avoid a move that would have been legal.
type ShortKey = u32;
/// Enough that even the longest game leaves most short keys unused.
const SHORT_KEYS: u64 = 1 << 20;

fn short(key: u64) -> ShortKey {
    (key % SHORT_KEYS) as ShortKey
}

#[derive(Clone)]
pub(super) struct Tail<Choice> {
    length: usize,
    moves: [Option<Choice>; TAIL_MOVES],
    /// Of the position before each move.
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

    /// Removes the moves that were settled from `leader`, if this tail starts
    /// with the same.
    pub fn follow(&mut self, leader: &Self) -> bool {
        if self.moves[..SETTLED_AT_ONCE] != leader.moves[..SETTLED_AT_ONCE] {
            return false;
        }
        self.moves.copy_within(SETTLED_AT_ONCE.., 0);
        self.keys.copy_within(SETTLED_AT_ONCE.., 0);
        self.length -= SETTLED_AT_ONCE;
        true
    }
}

pub(super) struct Settled<Choice> {
    moves: Vec<Choice>,
    /// How often each position has occurred, by its short key.
    occurrences: Vec<u8>,
}

impl<Choice: Copy> Settled<Choice> {
    pub fn new() -> Self {
        Self {
            moves: Vec::new(),
            occurrences: vec![0; SHORT_KEYS as usize],
        }
    }

    /// Settles the oldest moves of a full tail. Every line must then
    /// [follow](Tail::follow) it.
    pub fn settle(&mut self, leader: &Tail<Choice>) {
        self.moves
            .extend(leader.moves[..SETTLED_AT_ONCE].iter().flatten());
        for &key in &leader.keys[..SETTLED_AT_ONCE] {
            self.occurrences[key as usize] += 1;
        }
    }

    /// Whether the game goes on if the position with this key occurs after
    /// `tail`.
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
