//! The top of the stack, while it is still in the processor.
//!
//! A `push` does not write to memory. It makes sure that there is room, and
//! then *holds* the value, so a `pop` that follows gets it back with everything
//! that was known about it. Held values are *written out*, oldest first, when
//! there are too many, or on the way to a version that holds fewer.
//!
//! Since room is checked at the `push`, the memory limit stops the same move as
//! it would without this.

use super::facts::{Fact, Kind};
use super::range::Range;

/// Beyond this many, the processor would have no registers left for them
/// anyway.
pub const MOST_HELD: usize = 8;

/// A check for room asks for at least this many words, whatever its block
/// needs. It is then one comparison with a fixed address, and covers later
/// blocks too.
pub const CHECKED_WORDS: u32 = 32;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Held {
    /// The oldest first. None is boxed, and at most one is a return label.
    pub values: Vec<Fact>,
    /// How many of the oldest are what a call saved, now that it has returned.
    pub saved: usize,
    /// How many words are sure to be free on the stack, even once the held
    /// values are written out.
    pub spare_words: u32,
}

impl Held {
    /// How many values must be written out before `value` is pushed.
    pub fn obstacles_to(&self, value: Fact) -> usize {
        if value.kind.is_boxed() {
            return self.values.len();
        }
        let is_full = self.values.len() == MOST_HELD;
        match position_of_return_label(&self.values) {
            // A frame is written in one piece.
            Some(position) if is_full || value.return_label().is_some() => position + 1,
            _ => usize::from(is_full),
        }
    }

    /// Gives up the oldest values, and returns them.
    pub fn write_out(&mut self, count: usize) -> Vec<Fact> {
        self.saved = self.saved.saturating_sub(count);
        self.values.drain(..count).collect()
    }

    pub fn push(&mut self, value: Fact) {
        if value.return_label().is_some() {
            self.saved = 0;
        }
        self.values.push(value);
    }

    /// Accounts for a `pop`, once its value is no longer among the held ones.
    pub fn note_popped(&mut self, value: Fact) {
        self.spare_words = (self.spare_words + value.least_words()).min(CHECKED_WORDS);
        if value.return_label().is_some() || self.saved > self.values.len() {
            self.saved = self.values.len();
        }
    }

    pub fn most_words(&self) -> u32 {
        self.values.iter().map(|value| value.most_words()).sum()
    }

    /// Whether the same kinds are held in the same order, with the same return
    /// label among them.
    pub fn has_shape_of(&self, other: &Self) -> bool {
        let shape = |value: &Fact| -> (Kind, Option<i64>) { (value.kind, value.return_label()) };
        self.values
            .iter()
            .map(shape)
            .eq(other.values.iter().map(shape))
    }

    /// What can be held where two ways meet. If their shapes differ, both write
    /// everything out.
    pub fn union(&self, other: &Self, merge: fn(Range, Range) -> Range) -> Self {
        let mut values = Vec::new();
        if self.has_shape_of(other) {
            let pairs = self.values.iter().zip(&other.values);
            values.extend(pairs.map(|(old, new)| old.union(*new, merge)));
        }
        Self {
            saved: self.saved.min(values.len()),
            values,
            spare_words: self.spare_words.min(other.spare_words),
        }
    }
}

pub fn position_of_return_label(values: &[Fact]) -> Option<usize> {
    values
        .iter()
        .position(|value| value.return_label().is_some())
}
