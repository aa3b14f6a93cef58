//! Finds the loops that the quick tier spends its time in.
//!
//! Each pause is a *sample*: it names the loop that was about to start a turn.
//! The time between two samples is put down to the innermost loop around both.
//! So a small loop that is entered often and soon left earns little, and the
//! loop around it earns the rest. That is as it should be, since each entry to
//! LLVM's code costs a call.

use crate::lang::brainfuck::loops::{Loop, LoopId};

pub(super) struct Profile {
    records: Vec<Record>,
    previous_sample: Option<LoopId>,
}

#[derive(Clone, Copy, Default)]
struct Record {
    /// The fuel that was put down to this loop itself, and not to one inside
    /// it.
    fuel: u64,
    /// Whether it has been seen to start a turn. LLVM's code is entered only
    /// there, and would be wasted on a loop that is still in its first.
    has_turned: bool,
}

impl Profile {
    pub fn new(loops: &[Loop]) -> Self {
        Self {
            records: vec![Record::default(); loops.len()],
            previous_sample: None,
        }
    }

    /// Notes that the run has paused in the loop `sample`, after burning
    /// `fuel`.
    pub fn add_sample(&mut self, loops: &[Loop], sample: LoopId, fuel: u64) {
        let previous = self.previous_sample.replace(sample).unwrap_or(sample);
        let previous_start = loops[previous].range.start;
        let mut outwards = std::iter::successors(Some(sample), |&id| loops[id].parent);
        if let Some(common) = outwards.find(|&id| loops[id].range.contains(&previous_start)) {
            let record = &mut self.records[common];
            record.fuel += fuel;
            // Only a new turn leads back to an earlier place.
            record.has_turned |= sample <= previous;
        }
    }

    /// The outermost loops that `is_hot` accepts, given the fuel burnt in each.
    pub fn hot_loops(&self, loops: &[Loop], is_hot: impl Fn(LoopId, u64) -> bool) -> Vec<LoopId> {
        let mut totals: Vec<u64> = self.records.iter().map(|record| record.fuel).collect();
        // A loop comes before those inside it, so its total is whole when it is
        // reached.
        for id in (0..loops.len()).rev() {
            if let Some(parent) = loops[id].parent {
                totals[parent] += totals[id];
            }
        }
        let mut hot = Vec::new();
        let mut end_of_last = 0;
        for (id, Loop { range, .. }) in loops.iter().enumerate() {
            let is_outside_last = range.start >= end_of_last;
            if is_outside_last && self.records[id].has_turned && is_hot(id, totals[id]) {
                hot.push(id);
                end_of_last = range.end;
            }
        }
        hot
    }

    /// Forgets the time spent in a loop and in those inside it.
    pub fn forget(&mut self, loops: &[Loop], id: LoopId) {
        let end = loops[id].range.end;
        let after_inner = loops.partition_point(|other| other.range.start < end);
        self.records[id..after_inner].fill(Record::default());
    }
}
