//! Plans how a long [`Walk`] takes many turns at once, with SIMD instructions.
//!
//! The walk loads a vector of cells, and looks only at the cells that its turns would
//! test. If none of those would stop the walk, it takes all of those turns together.
//! For example, `[>>]` on bytes tests every second byte of 32, and moves on by 32 if
//! none of those is zero.
//!
//! Every walk still starts with single turns. Most walks are short, and the processor
//! can predict the branches of single turns, whereas it must wait for the result of a
//! vector's comparison.

use super::ir::{Cell, Op};
use super::walk::Walk;

pub(super) const VECTOR_BYTES: usize = 32;
/// With fewer turns in a vector, single turns are as quick.
const FEWEST_TURNS: u32 = 8;

/// The turns that one vector covers. A vector's *lanes* are its cells, numbered from
/// the left.
#[derive(Clone, Copy)]
pub(super) struct VectorStep {
    /// The cell in lane 0.
    pub first: Cell,
    /// A bit for each lane that a turn tests.
    pub tested: u32,
    /// How far the base pointer moves if no tested lane stops the walk.
    pub advance: i32,
    /// This is `None` for a scan, which only looks for a zero.
    pub pattern: Option<Pattern>,
}

/// What a walk tests and changes in the bytes of a vector. Each array of four bytes is
/// repeated to fill the vector.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "native"), allow(dead_code))]
pub(super) struct Pattern {
    /// All ones for a byte that no turn tests.
    pub ignored: [u8; 4],
    /// The vectors stop if a tested byte holds this value. In a wider cell only the
    /// lowest byte is tested, and single turns then find out whether the walk really
    /// ends there.
    pub sought: u8,
    /// Each byte becomes `(byte & kept) + added`.
    pub kept: [u8; 4],
    pub added: [u8; 4],
}

impl VectorStep {
    /// The step for this walk, or `None` if vectors cannot do it or would not be
    /// faster.
    ///
    /// The vectors of a [glide](super::walk::Glide) look for the marker itself, and
    /// change no cell. So the caller must subtract the glide's amount from the counter
    /// before it takes such steps, and add the amount to the new counter afterwards.
    pub fn of(walk: Walk, cell_bits: u32) -> Option<Self> {
        let lanes = 8 * VECTOR_BYTES as u32 / cell_bits;
        let turns = lanes.div_ceil(walk.stride.unsigned_abs());
        if turns < FEWEST_TURNS {
            return None;
        }
        // The `width` cells of one turn lie side by side, from `leftmost` on.
        let (mut leftmost, mut width) = (walk.counter, walk.stride.abs());
        let pattern = if walk.body.is_empty() {
            width = 1;
            None
        } else if let Some(glide) = walk.glide {
            let sought = glide.amount.wrapping_neg() as u8;
            Some(Pattern::seeking(sought, 0, width * cell_bits as i32 / 8)?)
        } else if cell_bits == 8 {
            let written = walk.body.iter().map(|instruction| instruction.at);
            leftmost = written.fold(walk.counter, Cell::min);
            Some(Pattern::of_arithmetic(walk, leftmost)?)
        } else {
            return None;
        };
        // A walk to the left starts in the last lanes.
        let first = match walk.stride {
            ..0 => leftmost + width - lanes as i32,
            _ => leftmost,
        };
        let mut tested = 0;
        for turn in 0..turns as i32 {
            tested |= 1 << (walk.counter - first + turn * walk.stride);
        }
        Some(Self {
            first,
            tested,
            advance: turns as i32 * walk.stride,
            pattern,
        })
    }
}

impl Pattern {
    /// A pattern that changes nothing, and tests the byte at index `tested` in each
    /// group of `period` bytes. The period must divide four, since a pattern repeats
    /// every four bytes.
    fn seeking(sought: u8, tested: i32, period: i32) -> Option<Self> {
        let is_ignored = |byte: usize| byte as i32 % period != tested;
        ([1, 2, 4].contains(&period) && tested < period).then(|| Self {
            ignored: std::array::from_fn(|byte| u8::MAX * u8::from(is_ignored(byte))),
            sought,
            kept: [u8::MAX; 4],
            added: [0; 4],
        })
    }

    /// The pattern for a walk over bytes that changes them. There is one only if the
    /// walk adds or sets nothing but constants, and no two of its turns share a cell.
    fn of_arithmetic(walk: Walk, leftmost: Cell) -> Option<Self> {
        let period = walk.stride.abs();
        let mut pattern = Self::seeking(0, walk.counter - leftmost, period)?;
        for instruction in walk.body {
            let (Op::Add(term) | Op::Set(term)) = instruction.op else {
                return None;
            };
            let constant = term.as_constant()? as u8;
            let lane = Some(instruction.at - leftmost).filter(|&lane| lane < period)?;
            for lane in (lane as usize..4).step_by(period as usize) {
                if let Op::Set(_) = instruction.op {
                    (pattern.kept[lane], pattern.added[lane]) = (0, 0);
                }
                pattern.added[lane] = pattern.added[lane].wrapping_add(constant);
            }
        }
        Some(pattern)
    }
}
