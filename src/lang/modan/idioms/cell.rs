//! The type of an array's cells, and where their bits lie in the machine words of an
//! Integer.
//!
//! With W bits to a cell, cell I is the W bits from bit I × W up. W need not divide the
//! size of a word, so a cell may lie across two words.

use std::fmt;
use std::hint::cold_path;
use std::ops::RangeInclusive;

use dashu_int::Word;

const WORD_BITS: u64 = Word::BITS as u64;

/// `u1` to `u64`, or `i2` to `i64` in two's complement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CellType {
    pub bits: u8,
    pub is_signed: bool,
}

impl CellType {
    pub fn new(bits: u32, is_signed: bool) -> Option<Self> {
        let fewest = if is_signed { 2 } else { 1 };
        (fewest..=64).contains(&bits).then_some(Self {
            bits: bits as u8,
            is_signed,
        })
    }

    /// The Integers that a cell can hold.
    pub fn range(self) -> RangeInclusive<i128> {
        let count = 1_i128 << self.bits;
        let least = if self.is_signed { -count / 2 } else { 0 };
        least..=least + count - 1
    }

    /// The number in a cell whose bits are the lowest of `bits`. For `i8`, 0xFF gives -1.
    #[inline(always)]
    pub fn value_of(self, bits: u64) -> i128 {
        let unused = 64 - self.bits;
        if self.is_signed {
            ((bits << unused) as i64 >> unused).into()
        } else {
            (bits << unused >> unused).into()
        }
    }

    /// The number in cell `index`, which is 0 past the end of `words`.
    #[inline(always)]
    pub fn read(self, words: &[Word], index: u64) -> i128 {
        #[allow(clippy::unnecessary_cast, reason = "a word has 32 bits in WebAssembly")]
        let word = |place| words.get(place).map_or(0, |&word| word as u64);
        let (mut place, shift) = self.start_of(index);
        let mut bits = word(place) >> shift;
        // The cell may continue in the next word.
        let mut done = WORD_BITS - shift;
        while done < self.bits.into() {
            cold_path();
            place += 1;
            bits |= word(place) << done;
            done += WORD_BITS;
        }
        self.value_of(bits)
    }

    /// Puts the lowest bits of `bits` in cell `index`, which must lie within `words`.
    #[inline(always)]
    pub fn write(self, words: &mut [Word], index: u64, bits: u64) {
        let mask = u64::MAX >> (64 - self.bits);
        let mut blend = |place: usize, mask: u64, bits: u64| {
            words[place] ^= (words[place] ^ bits as Word) & mask as Word;
        };
        let (mut place, shift) = self.start_of(index);
        blend(place, mask << shift, bits << shift);
        let mut done = WORD_BITS - shift;
        while done < self.bits.into() {
            cold_path();
            place += 1;
            blend(place, mask >> done, bits >> done);
            done += WORD_BITS;
        }
    }

    /// How many words the cells up to and including cell `index` take.
    #[inline(always)]
    pub fn words_through(self, index: u64) -> u64 {
        let end = self.first_bit(index) + u64::from(self.bits);
        end.div_ceil(WORD_BITS)
    }

    /// How many cells there are up to the last that is not 0.
    pub fn count_in(self, words: &[Word]) -> u64 {
        let Some(top) = words.iter().rposition(|&word| word != 0) else {
            return 0;
        };
        let length = top as u64 * WORD_BITS + u64::from(words[top].ilog2()) + 1;
        length.div_ceil(self.bits.into())
    }

    /// The position of a cell's lowest bit. The index is capped, so that the product
    /// cannot overflow. No array is long enough to tell the difference.
    #[inline(always)]
    fn first_bit(self, index: u64) -> u64 {
        index.min(1 << 56) * u64::from(self.bits)
    }

    /// The index of the word in which a cell starts, and of the bit in that word.
    #[inline(always)]
    fn start_of(self, index: u64) -> (usize, u64) {
        let first_bit = self.first_bit(index);
        let place = (first_bit / WORD_BITS).min(isize::MAX as u64);
        (place as usize, first_bit % WORD_BITS)
    }
}

impl fmt::Display for CellType {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let letter = if self.is_signed { 'i' } else { 'u' };
        write!(formatter, "{letter}{}", self.bits)
    }
}
