//! Follows an edge to a block: chooses the node that the edge leads to, and deals with stack
//! heights that disagree. The [parent module](super) defines slot, height, spill and arrival.
//!
//! Slots become values in the processor, so all edges into a node must bring the same number of
//! them. Two heights can meet for two reasons:
//!
//! ```text
//! call square                     again:
//! push r2                             push r2
//! call square                         sub r2 r1
//!                                     jump_if r2 again
//! ```
//!
//! On the left, `square` is a routine that is called at two heights. On the right, the stack
//! really grows. So such a block is first tried as a routine. If heights still meet there
//! afterwards, every edge into the block spills its slots to memory.

use super::explorer::{Explorer, Restructured, Strategy};
use super::graph::{Context, NodeId, NodeKind, Rejection, Target};
use super::knowledge::Knowledge;
use super::ticket::Usage;
use crate::lang::modan::blocks::BlockId;
use crate::lang::modan::listing::ONE;

impl Explorer<'_> {
    /// Follows an edge to a block. If a routine starts there, the edge is an arrival.
    pub fn go_to(
        &mut self,
        source: NodeId,
        block: BlockId,
        knowledge: &Knowledge,
    ) -> Result<Target, Restructured> {
        match self.routine_at.get(&block) {
            Some(&callee) if self.trials[callee].rejection.is_none() => {
                let knowledge = self.state_for_edge(source, knowledge)?;
                Ok(self.connect(source, NodeKind::Arrival { source, callee }, &knowledge))
            }
            _ => self.enter_block(source, block, knowledge),
        }
    }

    /// Follows an edge to a block within the routine of `source`, even if a routine starts there.
    pub fn enter_block(
        &mut self,
        source: NodeId,
        block: BlockId,
        knowledge: &Knowledge,
    ) -> Result<Target, Restructured> {
        if self.blocks.is_end(block) {
            return Ok(Target::EndOfProgram);
        }
        let routine = self.nodes[source].routine;
        let mut knowledge = knowledge.clone();
        if self.spilled.contains(&(routine, block)) {
            self.spill(&mut knowledge);
        }
        let context = self.context_for(source, block, &knowledge);
        let kind = NodeKind::Block { block, context };
        let existing = self.node_of.get(&(routine, kind.clone())).copied();

        // Two heights meet. If the block can be tried as a routine, `?` ends this visit.
        if let Some(node) = existing
            && self.nodes[node].knowledge.height() != knowledge.height()
        {
            self.propose_merge(node, &knowledge)?;
        }
        let knowledge = self.state_for_edge(source, &knowledge)?;
        // The heights still differ, so explore the block again, with its slots in memory.
        if let Some(node) = existing
            && self.nodes[node].knowledge.height() != knowledge.height()
        {
            self.prepare_to_spill(routine, &knowledge)?;
            self.spilled.insert((routine, block));
            return Err(self.discard_from(node));
        }
        Ok(self.connect(source, kind, &knowledge))
    }

    /// The state that an edge from `source` passes on. If the state has too many slots, they are
    /// spilled.
    pub fn state_for_edge(
        &mut self,
        source: NodeId,
        knowledge: &Knowledge,
    ) -> Result<Knowledge, Restructured> {
        let mut knowledge = knowledge.clone();
        knowledge.forget_calculated_tickets();
        if knowledge.frame.slots.len() > self.thresholds.most_slots {
            self.prepare_to_spill(self.nodes[source].routine, &knowledge)?;
            self.spill(&mut knowledge);
        }
        Ok(knowledge)
    }

    /// Changes a state as writing every slot to memory does.
    pub fn spill(&mut self, knowledge: &mut Knowledge) {
        if self.strategy == Strategy::MainOnly {
            self.expect_returns_among(&knowledge.frame.slots);
        }
        knowledge.frame.slots.clear();
    }

    /// Which of the nodes for `block` an edge from `source` leads to.
    fn context_for(&self, source: NodeId, block: BlockId, knowledge: &Knowledge) -> Context {
        if let Some(arrival) = self.arrival_of_chain(source, block, knowledge) {
            return Context::After(arrival);
        }
        // An error handler may be jumped to at any height. A node of the handler for each height
        // saves the routine from having to use memory.
        let never_returns = self.rejection_at(block) == Some(Rejection::NeverReturns);
        if never_returns && !self.routines[self.nodes[source].routine].uses_memory {
            return Context::Height(knowledge.height());
        }
        Context::Any
    }

    /// If the edge goes on along a [chain of tests](super::returns) on a ticket, the arrival that
    /// passed the ticket. The chain lasts for as long as each block's condition is a constant.
    fn arrival_of_chain(
        &self,
        source: NodeId,
        block: BlockId,
        knowledge: &Knowledge,
    ) -> Option<NodeId> {
        let arrival = match self.nodes[source].kind {
            NodeKind::Block {
                context: Context::After(arrival),
                ..
            } => arrival,
            NodeKind::Arrival { callee, .. } => {
                let ticket = &self.routines[callee].summary.as_ref()?.ticket;
                (ticket.usage != Usage::Label).then_some(source)?
            }
            _ => return None,
        };
        // `jump` is spelt `jump_if r1`, with 1 in R1. So a jump on R1 does not count as a test.
        let is_test = self.blocks.jump(block)?.x != ONE;
        let is_decided = is_test && self.condition_of(block, knowledge)?.constant().is_some();
        (is_decided && !self.ends_chain_of_calls(arrival)).then_some(arrival)
    }

    /// Whether an arrival is the last that may follow straight on other calls.
    ///
    /// A routine may return straight into another routine. Each such arrival is a new node, so
    /// without a limit a cycle of them would make nodes for ever.
    pub fn ends_chain_of_calls(&self, arrival: NodeId) -> bool {
        self.calls_in_a_row(arrival) >= self.thresholds.longest_chain_of_calls
    }

    /// How many arrivals lead up to a node, itself included, with no ordinary block between.
    fn calls_in_a_row(&self, node: NodeId) -> usize {
        match self.nodes[node].kind {
            NodeKind::Arrival { source, .. } => 1 + self.calls_in_a_row(source),
            NodeKind::Block {
                context: Context::After(arrival),
                ..
            } => self.calls_in_a_row(arrival),
            _ => 0,
        }
    }
}
