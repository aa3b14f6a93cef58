//! Chooses the blocks that are tried as routines. To *propose* a block is to start exploring it
//! as a routine. That is no commitment: the block is [rejected](super::verdicts) unless it
//! returns. The [parent module](super) defines ticket, height and arrival.
//!
//! A routine with only one caller need not be found. Its return label is a constant, so the search
//! simply follows the jumps there and back. So a block is proposed once two ways into it disagree,
//! either on the height of the stack, or on a constant that later decides a jump.
//!
//! By then the block and those after it have been explored as the caller's own, and that work is
//! lost. To save that work, a single jump is enough to propose its target if the jump plainly looks
//! like a call, because it leaves behind the label that follows it:
//!
//! ```text
//!     set r9 back
//!     push r9
//!     jump square
//! back:
//! ```

use super::explorer::{Explorer, Restructured, Strategy};
use super::graph::{NodeId, NodeKind, RoutineId};
use super::knowledge::Knowledge;
use super::known::{Known, Root};
use crate::lang::modan::blocks::{Action, BlockId};
use crate::lang::modan::frame::Location;
use crate::lang::modan::moves::{Operation, Register};

impl Explorer<'_> {
    /// Proposes the block of `node`, which a second way in has reached with the state `other`.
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

    /// `value` decides a jump. If the value comes from different constants that met at some block,
    /// those may be the tickets of that block's callers, so this proposes the block.
    pub fn propose_where_constants_met(
        &mut self,
        routine: RoutineId,
        value: &Known,
    ) -> Result<(), Restructured> {
        let Some(Root::Merged(block, _)) = value.derivation().map(|derivation| derivation.root)
        else {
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
        // A jump to the very next block has that block's label in a register, but is no call.
        if return_labels.is_empty() || target == source + 1 {
            return Ok(());
        }
        if self.rejection_at(target).is_some() {
            return self.note_call_of_rejected(routine, target, &return_labels);
        }
        if self.rejected_before.contains(&target) {
            return Ok(());
        }
        // A label that this caller has just put in a register is likely to be a ticket or a
        // pointer, for which the next caller passes another. So the routine must not assume
        // that constant.
        let mut start = knowledge.for_callee();
        for register in Register::ALL {
            let number = knowledge.frame.registers[register].constant();
            let is_label = number.is_some_and(|number| self.blocks.of_label(number).is_some());
            if is_label && is_set_by(self.blocks.actions(source), Location::Register(register)) {
                start.forget_number(register);
            }
        }
        let candidates = return_labels.iter().map(|&(location, _)| location);
        self.propose(routine, target, start, candidates.collect())
    }

    /// The likely return labels of the jump that ends `block`: each location that holds a label
    /// of the next block, with that label. `knowledge` is the state at the jump.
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

    /// Starts to explore `block` as a routine, unless it has been tried already. If `caller`
    /// has explored the block as its own, those nodes are discarded, so that the edges to the
    /// block become arrivals.
    fn propose(
        &mut self,
        caller: RoutineId,
        block: BlockId,
        start: Knowledge,
        candidates: Vec<Location>,
    ) -> Result<(), Restructured> {
        if self.strategy != Strategy::FindRoutines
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
}

/// Whether the `actions` of a block seem to have set `location` for the sake of the block's
/// jump.
///
/// A slot always counts. But a register that holds some useful constant may equal a label by
/// chance. So a register counts only if the block has written it, and not by a `pop`, which
/// restores an old value. Nor does a register count if the block then has another use for it. For
/// example, the first label of a jump table is added to an index, and the 10 that ends a line is
/// printed.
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
