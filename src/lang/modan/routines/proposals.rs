//! Chooses the blocks that are tried as routines.
//!
//! A block that has only one way in needs no call: its ticket is a constant, and the moves
//! are simply followed. So a block is *proposed* once two ways into it disagree, either on
//! the height of the stack, or on a constant that later decides a jump.
//!
//! By then its blocks have been explored as the caller's, and that work is lost. So one
//! jump is enough to propose its target if it plainly looks like a call, by leaving the
//! label after it behind:
//!
//! ```text
//!     set r9 back
//!     push r9
//!     jump square
//! back:
//! ```
//!
//! A proposal is no commitment. The block is rejected unless it returns.

use super::explore::{Explorer, Restructured, Search};
use super::knowledge::{Known, Root};
use super::{Context, Knowledge, NodeId, NodeKind, RoutineId};
use crate::lang::modan::blocks::{Action, BlockId};
use crate::lang::modan::frame::Location;
use crate::lang::modan::program::{Operation, Register};

impl Explorer<'_> {
    /// Proposes the block of `node`, which has now also been reached with `other`.
    pub fn propose_merge(&mut self, node: NodeId, other: &Knowledge) -> Result<(), Restructured> {
        let NodeKind::Block { block, .. } = self.nodes[node].kind else {
            unreachable!("only blocks are proposed");
        };
        let earlier = &self.nodes[node].knowledge;
        let mut start = other.for_callee();
        start.agree_with_call(earlier);
        let candidates = other.disagreements(earlier);
        self.propose(self.nodes[node].routine, block, start, candidates)
    }

    /// If different constants have met in a value that decides a jump, proposes the block
    /// where they met.
    pub fn propose_root(&mut self, routine: RoutineId, value: &Known) -> Result<(), Restructured> {
        let Some(Root::Merged(block, _)) = value.descent().map(|descent| descent.root) else {
            return Ok(());
        };
        match self.node_of_block(routine, block) {
            Some(node) => self.propose_merge(node, &self.nodes[node].knowledge.clone()),
            None => Ok(()),
        }
    }

    /// Proposes `target`, if the jump that ends `source` looks like a call.
    pub fn propose_if_call(
        &mut self,
        routine: RoutineId,
        source: BlockId,
        target: BlockId,
        knowledge: &Knowledge,
    ) -> Result<(), Restructured> {
        let return_labels = self.labels_left_behind(source, knowledge);
        // A jump to the very next block holds its own label, and is no call.
        if return_labels.is_empty() || target == source + 1 {
            return Ok(());
        }
        if self.rejection_at(target).is_some() {
            return self.call_rejected(routine, target, &return_labels);
        }
        if self.doubted.contains(&target) {
            return Ok(());
        }
        // The labels that this caller has set are its own, so the next caller's may differ.
        let mut start = knowledge.for_callee();
        for register in Register::ALL {
            let number = knowledge.frame.registers[register].constant();
            let is_label = number.is_some_and(|number| self.blocks.of_label(number).is_some());
            if is_label && is_set_by(self.blocks.actions(source), Location::Register(register)) {
                start.forget(register);
            }
        }
        let candidates = return_labels.iter().map(|&(location, _)| location);
        self.propose(routine, target, start, candidates.collect())
    }

    /// The locations that hold a label of the block after `block`, with that label.
    pub fn labels_left_behind(
        &self,
        block: BlockId,
        knowledge: &Knowledge,
    ) -> Vec<(Location, i64)> {
        let constants = knowledge.frame.iter();
        constants
            .filter_map(|(location, known)| Some((location, known.constant()?)))
            .filter(|&(_, number)| self.blocks.of_label(number) == Some(block + 1))
            .filter(|&(location, _)| is_set_by(self.blocks.actions(block), location))
            .collect()
    }

    /// Tries `block` as a routine, unless it has been tried. The edges of `caller` that have
    /// led to it so far become arrivals.
    fn propose(
        &mut self,
        caller: RoutineId,
        block: BlockId,
        start: Knowledge,
        candidates: Vec<Location>,
    ) -> Result<(), Restructured> {
        if self.search != Search::ForRoutines
            || self.blocks.is_end(block)
            || self.routine_at.contains_key(&block)
        {
            return Ok(());
        }
        self.routine_at.insert(block, self.routines.next_idx());
        self.add_routine(block, start, candidates);
        let node = self.node_of_block(caller, block);
        node.map_or(Ok(()), |node| Err(self.discard_from(node)))
    }

    pub fn node_of_block(&self, routine: RoutineId, block: BlockId) -> Option<NodeId> {
        let context = Context::Any;
        self.node_of
            .get(&(routine, NodeKind::Block { block, context }))
            .copied()
    }
}

/// A register that merely holds a useful constant may equal a label by chance. So it counts
/// only if the jump's own block has set it, and not by a `pop`, which restores an old value.
/// Nor does it count if the block then has another use for it: the first label of a jump table
/// is added to an index, and the 10 that ends a line is printed. A slot always counts.
fn is_set_by(actions: &[Action], location: Location) -> bool {
    let Location::Register(register) = location else {
        return true;
    };
    let is_used = |action: &Action| match action {
        Action::Move(mv) if mv.operation.is_arithmetic() => mv.y == register,
        Action::Move(mv) if matches!(mv.operation, Operation::Putc | Operation::Putn) => {
            mv.x == register
        }
        Action::Move(_) => false,
        Action::Intrinsic(kind) => kind.read().any(|read| read == register),
    };
    let is_written = |action: &Action| action.written() == Some(register);
    let last = (actions.iter()).rfind(|action| is_written(action) || is_used(action));
    last.is_some_and(|action| is_written(action) && action.operation() != Some(Operation::Pop))
}
