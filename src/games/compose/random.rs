//! Random numbers that are the same on every machine.

use crate::games::shogi::mix;

/// A generator of pseudo-random numbers. The field is its state, which starts as the seed.
pub(super) struct Rng(pub u64);

impl Rng {
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 = mix(self.0, 1);
        ((self.0 >> 16) % limit as u64) as usize
    }

    /// A number that is at least 0 and less than 1.
    pub fn fraction(&mut self) -> f32 {
        self.below(1024) as f32 / 1024.0
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}
