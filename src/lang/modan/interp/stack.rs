//! The stack of values. It takes as many words of the budget as the runtime's does, so that both fill together.

use super::value::Value;
use crate::machine::{Budget, Exhausted};

/// An even word is an Integer, doubled. These odd ones say that the word below holds the value, or that
/// it is on the side.
const BOTTOM: i64 = 1;
const FLOAT: i64 = 3;
const WIDE: i64 = 5;
const BIG: i64 = 7;

pub(super) struct Stack {
    words: Vec<i64>,
    depth: usize,
    bigs: Vec<Value>,
}

impl Stack {
    pub fn new() -> Result<Self, Exhausted> {
        let mut words = Budget::first_block(0)?;
        words[0] = BOTTOM;
        Ok(Self {
            words,
            depth: 1,
            bigs: Vec::new(),
        })
    }

    /// The usual case of [`Self::push`]: each Integer takes one word, and there is room. Otherwise none is pushed.
    #[inline(always)]
    pub fn push_small<const N: usize>(&mut self, smalls: [i64; N]) -> Option<()> {
        let room = self.words.get_mut(self.depth..self.depth + N)?;
        for (word, small) in room.iter_mut().zip(smalls) {
            *word = small.checked_mul(2)?;
        }
        self.depth += N;
        Some(())
    }

    /// The usual case of [`Self::pop`].
    #[inline(always)]
    pub fn pop_small(&mut self, take: impl FnOnce(i64) -> Option<()>) -> Option<()> {
        let word = *self.words.get(self.depth - 1)?;
        if word % 2 != 0 {
            return None;
        }
        take(word >> 1)?;
        self.depth -= 1;
        Some(())
    }

    pub fn push(&mut self, value: &Value, budget: &Budget) -> Result<(), Exhausted> {
        match *value {
            Value::Small(small) => match small.checked_mul(2) {
                Some(doubled) => self.push_words([doubled], budget),
                None => self.push_words([small, WIDE], budget),
            },
            Value::Float(float) => self.push_words([float.to_bits() as i64, FLOAT], budget),
            Value::Big(_) => {
                self.bigs.try_reserve(1).map_err(|_| Exhausted::System)?;
                self.bigs.push(value.clone());
                self.push_words([BIG], budget)
            }
        }
    }

    fn push_words<const N: usize>(
        &mut self,
        words: [i64; N],
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let new_depth = self.depth + N;
        if new_depth > self.words.len() {
            let missing = new_depth - self.words.len();
            budget.grow(&mut self.words, missing)?;
        }
        self.words[self.depth..new_depth].copy_from_slice(&words);
        self.depth = new_depth;
        Ok(())
    }

    pub fn pop(&mut self) -> Option<Value> {
        match self.pop_word() {
            doubled if doubled % 2 == 0 => Some(Value::Small(doubled >> 1)),
            FLOAT => Some(Value::Float(f64::from_bits(self.pop_word() as u64))),
            WIDE => Some(Value::Small(self.pop_word())),
            BIG => self.bigs.pop(),
            _ => None,
        }
    }

    fn pop_word(&mut self) -> i64 {
        self.depth -= 1;
        self.words[self.depth]
    }
}
