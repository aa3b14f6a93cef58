//! How machine code scans for a zero cell.
//!
//! It takes a few single steps first. Most scans are short, and the processor
//! predicts single steps, where it must wait for a vector's answer. A longer
//! scan then loads a vector of cells at a time, and masks out those that its
//! stride passes over.

use super::ir::{Cell, Instruction, Op};

pub(super) const VECTOR_BYTES: u32 = 32;
/// With fewer cells to test in a vector than this, testing them one by one is
/// as quick.
const FEWEST_TESTS: u32 = 4;
const MOST_SINGLE_STEPS: usize = 12;
/// The single steps of all scans together, which cost compile time.
const SINGLE_STEP_BUDGET: usize = 4000;

/// How many single steps each scan of this code takes before it turns to
/// vectors.
pub(super) fn single_steps(instructions: &[Instruction]) -> usize {
    let is_scan = |instruction: &&Instruction| matches!(instruction.op, Op::Scan(_));
    let scans = instructions.iter().filter(is_scan).count();
    (SINGLE_STEP_BUDGET / scans.max(1)).clamp(2, MOST_SINGLE_STEPS)
}

/// One step of a scan by vectors. A vector's *lanes* are its cells, from the
/// left.
#[derive(Clone, Copy)]
pub(super) struct VectorStep {
    pub lanes: u32,
    /// The cell in lane 0.
    pub first: Cell,
    /// A bit for each lane that the scan visits.
    pub visited: u32,
    /// How far the base pointer moves if none of those is zero.
    pub advance: i32,
}

impl VectorStep {
    /// The step for a scan that tests the cell `at`, unless vectors do not pay.
    pub fn new(at: Cell, stride: i32, cell_bits: u32) -> Option<Self> {
        let lanes = VECTOR_BYTES * 8 / cell_bits;
        let tests = lanes.div_ceil(stride.unsigned_abs());
        if tests < FEWEST_TESTS {
            return None;
        }
        // A scan to the left starts in the last lane.
        let start = if stride < 0 { lanes as i32 - 1 } else { 0 };
        let mut visited = 0;
        for test in 0..tests as i32 {
            visited |= 1 << (start + test * stride);
        }
        Some(Self {
            lanes,
            first: at - start,
            visited,
            advance: tests as i32 * stride,
        })
    }
}
