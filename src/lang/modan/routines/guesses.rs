//! The records from which [`labels`](super::labels) guesses where computed jumps go. A *computed
//! jump* is one whose label is no constant, and its *dispatcher* is the node that switches over
//! the guessed labels.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Choice, NodeId, RoutineId};
use super::knowledge::Knowledge;
use super::number::Progression;
use crate::lang::modan::blocks::{BlockId, Blocks};
use crate::lang::modan::frame::Location;
use crate::lang::modan::listing::ONE;
use crate::lang::modan::moves::Register;

#[derive(Default)]
pub(super) struct Guesses {
    pub uses: Uses,
    /// The labels that have been guessed for each choice. A list only grows, and only at its
    /// end, so a dispatcher can tell the new labels by how many it has followed already.
    pub labels: FxHashMap<(RoutineId, Choice), Vec<i64>>,
    /// For each jump table that has been looked at, whether all its numbers are labels.
    pub full_tables: FxHashMap<Progression, bool>,
    /// The dispatchers that have been visited. Some may have been discarded since.
    pub dispatchers: BTreeSet<NodeId>,
    /// The blocks that some dispatcher goes to.
    pub arms: FxHashSet<BlockId>,
    /// The labels that were seen to go into memory, and so may come out again.
    pub expected: FxHashSet<i64>,
    /// The labels that have not yet been considered as *orphans*, which no known jump goes to. They
    /// are in reverse source order, so that `pop` gives the first.
    pub possible_orphans: Vec<i64>,
    /// The block that each node jumps to by a constant label, or returns to from its call.
    direct_jumps: FxHashMap<NodeId, BlockId>,
    /// How many of `direct_jumps` go to each block.
    direct_jump_counts: FxHashMap<BlockId, usize>,
}

impl Guesses {
    pub fn new(blocks: &Blocks) -> Self {
        let mut possible_orphans: Vec<i64> = blocks.labels.keys().copied().collect();
        possible_orphans.sort_by_cached_key(|label| std::cmp::Reverse(blocks.labels[label]));
        Self {
            uses: Uses::of(blocks),
            possible_orphans,
            ..Self::default()
        }
    }

    pub fn note_direct_jump(&mut self, node: NodeId, target: BlockId) {
        self.forget_direct_jump(node);
        self.direct_jumps.insert(node, target);
        *self.direct_jump_counts.entry(target).or_default() += 1;
    }

    pub fn forget_direct_jump(&mut self, node: NodeId) {
        if let Some(old) = self.direct_jumps.remove(&node) {
            *self.direct_jump_counts.entry(old).or_default() -= 1;
        }
    }

    /// Whether a jump to a constant label, or a return from a call, goes to `block`.
    pub fn has_direct_jump(&self, block: BlockId) -> bool {
        let count = self.direct_jump_counts.get(&block);
        count.is_some_and(|&count| count > 0)
    }
}

/// What a program does with the constants that it builds. Each block is looked at by itself,
/// assuming only that R1 holds 1. In `set r8 20; push r8; set r9 30; jump r9`, 20 is kept and
/// 30 is jumped to.
#[derive(Default)]
pub(super) struct Uses {
    /// The constants that some block builds as the label of its own jump.
    pub jumped_to: FxHashSet<i64>,
    /// The constants that some block leaves in another register, on the stack or in an array.
    kept: FxHashSet<i64>,
}

impl Uses {
    fn of(blocks: &Blocks) -> Self {
        let mut start = Knowledge::at_start_of_program();
        for &register in Register::ALL.iter().filter(|&&register| register != ONE) {
            start.forget_number(register);
        }
        let mut uses = Self::default();
        for block in 0..blocks.count() {
            let mut knowledge = start.clone();
            for action in blocks.actions(block) {
                uses.kept.extend(knowledge.stored_by(action));
                knowledge.make(action);
            }
            // A jump tests its X, and takes its label from its Y.
            let label_register = blocks.jump(block).map(|jump| Location::Register(jump.y));
            for (location, known) in knowledge.frame.iter() {
                match Some(location) == label_register {
                    true => uses.jumped_to.extend(known.constant()),
                    false => uses.kept.extend(known.constant()),
                }
            }
        }
        uses
    }

    /// Whether a computed jump may well go to a label. That is so for every label, except one
    /// whose number is only ever built to be jumped to at once.
    pub fn is_likely_target(&self, label: i64) -> bool {
        self.kept.contains(&label) || !self.jumped_to.contains(&label)
    }
}
