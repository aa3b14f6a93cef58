//! How a long [`Walk`] takes many turns at once. It loads a vector of cells, and
//! masks out those that its stride passes over. If it would stop at none of the
//! others, it takes all of their turns.
//!
//! A walk starts with single turns all the same. Most walks are short, and the
//! processor predicts single turns, where it must wait for a vector's answer.

use super::ir::{Cell, Op};
use super::walk::Walk;

pub(super) const VECTOR_BYTES: usize = 32;
/// With fewer turns in a vector, single turns are as quick.
const FEWEST_TURNS: u32 = 8;

/// One step by vectors. A vector's *lanes* are its cells, from the left.
#[derive(Clone, Copy)]
pub(super) struct VectorStep {
    /// The cell in lane 0.
    pub first: Cell,
    /// A bit for each lane that a turn tests.
    pub tested: u32,
    /// How far the base pointer moves if the walk stops at none of those.
    pub advance: i32,
    /// A scan has none.
    pub pattern: Option<Pattern>,
}

/// What a walk does with the bytes of a vector. Each array repeats all along it.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "native"), allow(dead_code))]
pub(super) struct Pattern {
    /// All ones for a byte that no turn tests.
    pub ignored: [u8; 4],
    /// The walk may stop at any other byte that holds this. Of a wider cell only the
    /// lowest byte is tested, and single turns then find out the rest.
    pub sought: u8,
    /// Each byte becomes `(byte & kept) + added`.
    pub kept: [u8; 4],
    pub added: [u8; 4],
}

impl VectorStep {
    /// The step for this walk, if it can have one that pays. For a glide, the amount
    /// must be taken off the counter before such steps, and added after them.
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
    /// It changes nothing, and tests one byte in each `period`, from the byte `tested`.
    fn seeking(sought: u8, tested: i32, period: i32) -> Option<Self> {
        let is_ignored = |byte: usize| byte as i32 % period != tested;
        ([1, 2, 4].contains(&period) && tested < period).then(|| Self {
            ignored: std::array::from_fn(|byte| u8::MAX * u8::from(is_ignored(byte))),
            sought,
            kept: [u8::MAX; 4],
            added: [0; 4],
        })
    }

    /// There is one if the walk uses only constants, and no two of its turns share a
    /// cell. Its cells are bytes.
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
