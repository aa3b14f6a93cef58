//! The stack of values, packed into words as `runtime-c/modan/stack.h` describes. Each
//! value takes as many words as it does there, so a growing stack reaches the memory limit
//! at the same move in every engine.

use dashu_int::{IBig, Sign};

use super::value::{Value, magnitude_of};
use crate::machine::{Budget, Exhausted, try_reserve};

// A value's top word says what it is. An even word is an Integer, doubled. An odd word is
// one of these marks.
const BOTTOM: i64 = 1;
/// The word below holds the bits of a Float.
const FLOAT: i64 = 3;
/// An Integer of up to 125 bits. The word below is its low word. Its high word is in the
/// mark's own word, above the lowest [`MARK_BITS`].
const WIDE: i64 = 5;
/// The value is the last of `Stack::bigs`.
const BIG: i64 = 7;
/// An Integer with this sign, whose magnitude is in the two words below.
const POSITIVE: i64 = 19;
const NEGATIVE: i64 = 27;

const MARK_BITS: u32 = 3;

/// The types of value that [`Stack::pop_plain`] can pop.
#[derive(Clone, Copy)]
pub(super) enum Top {
    Small,
    Float,
}

pub(super) struct Stack {
    words: Vec<i64>,
    /// How many of the words are in use.
    depth: usize,
    /// The arrays, and the Integers of more than 128 bits. Each has a `BIG` mark in
    /// `words`.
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

    /// Pushes N values in the usual case, where there is room and each Integer takes one
    /// word. Otherwise it pushes none, and returns `None`. `value(i)` gives value `i`,
    /// which is the bits of a Float if bit `i` of `floats` is set.
    #[inline(always)]
    pub fn push_plain<const N: usize>(
        &mut self,
        value: impl Fn(usize) -> i64,
        floats: u8,
    ) -> Option<()> {
        let room = self.words.get_mut(self.depth..)?.get_mut(..2 * N)?;
        let mut used = 0;
        for place in 0..N {
            if floats >> place & 1 == 0 {
                room[used] = value(place).checked_mul(2)?;
                used += 1;
            } else {
                (room[used], room[used + 1]) = (value(place), FLOAT);
                used += 2;
            }
        }
        self.depth += used;
        Some(())
    }

    /// Pops a value into each of `places`, if each is an Integer of one word or a Float, as
    /// its bit of `floats` says. Otherwise it pops none, and returns `None`.
    #[inline(always)]
    pub fn pop_plain<const N: usize>(&mut self, places: &mut [i64; N], floats: u8) -> Option<()> {
        let mut words = self.words.get(..self.depth)?;
        for (number, place) in places.iter_mut().enumerate() {
            (words, *place) = match (floats >> number & 1, words) {
                (0, &[ref below @ .., doubled]) if doubled % 2 == 0 => (below, doubled >> 1),
                (1, &[ref below @ .., bits, FLOAT]) => (below, bits),
                _ => return None,
            };
        }
        self.depth = words.len();
        Some(())
    }

    /// What the top value is, if [`Self::pop_plain`] could pop it.
    pub fn top(&self) -> Option<Top> {
        match self.words[self.depth - 1] {
            doubled if doubled % 2 == 0 => Some(Top::Small),
            FLOAT => Some(Top::Float),
            _ => None,
        }
    }

    pub fn push(&mut self, value: &Value, budget: &Budget) -> Result<(), Exhausted> {
        let number = match *value {
            Value::Small(small) => return self.push_integer(small.into(), budget),
            Value::Float(float) => return self.push_words([float.to_bits() as i64, FLOAT], budget),
            Value::Big(ref big) => &big.number,
            Value::Array(_) => return self.push_shared(value, budget),
        };
        if let Ok(wide) = i128::try_from(number)
            && (wide << MARK_BITS) >> MARK_BITS == wide
        {
            self.push_integer(wide, budget)
        } else if let Some(magnitude) = magnitude_of(number) {
            let mark = match number.sign() {
                Sign::Positive => POSITIVE,
                Sign::Negative => NEGATIVE,
            };
            self.push_words([magnitude as i64, (magnitude >> 64) as i64, mark], budget)
        } else {
            self.push_shared(value, budget)
        }
    }

    fn push_shared(&mut self, value: &Value, budget: &Budget) -> Result<(), Exhausted> {
        try_reserve(&mut self.bigs, 1)?;
        self.bigs.push(value.clone());
        self.push_words([BIG], budget)
    }

    /// Pushes an Integer that fits 125 bits, and so leaves room for a mark in two words.
    fn push_integer(&mut self, integer: i128, budget: &Budget) -> Result<(), Exhausted> {
        if let Ok(doubled) = i64::try_from(integer * 2) {
            return self.push_words([doubled], budget);
        }
        let high = (integer >> 64) as i64;
        self.push_words([integer as i64, high << MARK_BITS | WIDE], budget)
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
            BOTTOM => None,
            FLOAT => Some(Value::Float(f64::from_bits(self.pop_word() as u64))),
            BIG => self.bigs.pop(),
            POSITIVE => Some(Value::wide(self.pop_magnitude())),
            NEGATIVE => Some(Value::wide(-self.pop_magnitude())),
            marked => {
                let high = i128::from(marked >> MARK_BITS);
                let low = i128::from(self.pop_word() as u64);
                Some(Value::wide((high << 64 | low).into()))
            }
        }
    }

    fn pop_magnitude(&mut self) -> IBig {
        let high = u128::from(self.pop_word() as u64);
        let low = u128::from(self.pop_word() as u64);
        (high << 64 | low).into()
    }

    fn pop_word(&mut self) -> i64 {
        self.depth -= 1;
        self.words[self.depth]
    }

    /// The top 64 values, from the top down, which is more than any trace shows. They are
    /// popped from a copy of just the top of the stack, so a deep stack costs no more than
    /// a shallow one.
    pub fn top_values(&self) -> impl Iterator<Item = Value> {
        const MOST: usize = 64;
        const WORDS_PER_VALUE: usize = 3;
        let words = &self.words[self.depth.saturating_sub(MOST * WORDS_PER_VALUE)..self.depth];
        let mut copy = Self {
            words: words.to_vec(),
            depth: words.len(),
            bigs: self.bigs[self.bigs.len().saturating_sub(MOST)..].to_vec(),
        };
        std::iter::from_fn(move || copy.pop()).take(MOST).fuse()
    }
}
