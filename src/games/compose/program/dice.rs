//! Random numbers that are the same on every machine.

use crate::games::shogi::mix;

pub(super) struct Dice(pub u64);

impl Dice {
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 = mix(self.0, 1);
        ((self.0 >> 16) % limit as u64) as usize
    }

    /// From 0 up to 1.
    pub fn fraction(&mut self) -> f32 {
        self.below(1024) as f32 / 1024.0
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}
