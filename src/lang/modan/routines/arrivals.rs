//! Decides whether an *arrival*, an edge to the first block of a routine, is a call.
//!
//! An arrival is normally a call if the *ticket*, the value that decides where the routine returns
//! to, is a constant. The caller then goes on at the block that the constant names, in a state that
//! is worked out from the routine's summary. Otherwise the arrival is a plain jump, and the caller
//! explores the routine's blocks as its own:
//!
//! ```text
//! fourth_power:
//!     call square     a call: the ticket is the label of the next line
//!     jump square     a plain jump: the ticket is whatever `fourth_power` was given
//! ```
//!
//! In this tail call, the `ret` of `square` thus becomes a return of `fourth_power`.
//! The [parent module](super) defines the other terms.

use super::explorer::{Explorer, Restructured};
use super::graph::{Exit, MAIN, NodeId, NodeKind, RoutineId, Target};
use super::knowledge::Knowledge;
use crate::lang::modan::blocks::BlockId;
use crate::lang::modan::frame::Location;

impl Explorer<'_> {
    pub fn visit_arrival(
        &mut self,
        node: NodeId,
        callee: RoutineId,
        knowledge: &Knowledge,
    ) -> Result<Exit, Restructured> {
        let caller = self.nodes[node].routine;
        self.join_into_start(callee, knowledge)?;
        // Wait for the callee's summary. `publish_summary` puts this node on the worklist again.
        let Some(summary) = self.routines[callee].summary.clone() else {
            self.pass_pointers(node, callee, knowledge);
            return Ok(Exit::None);
        };

        let given = knowledge.at(summary.ticket.location);
        // Suppose that the callee tests this value or calculates a label from it, but the caller
        // does not know the value. Then the value is an ordinary argument, mistaken for the ticket.
        let is_tail_call = self.trials[caller].may_be_ticket(&given);
        if given.constant().is_none() && !is_tail_call && !summary.ticket.is_plain_label() {
            return Err(self.refuse_ticket(callee, summary.ticket.location));
        }
        // Even with a constant ticket, these two can make the arrival a plain jump.
        let can_call =
            self.can_still_return(caller, knowledge) && self.pass_pointers(node, callee, knowledge);
        let Some(ticket) = given.constant() else {
            return self.jump_into(node, callee, knowledge);
        };
        match summary.ticket.continuation(ticket, self.blocks) {
            Some(continuation) if can_call => {
                let after = knowledge.after_call(&summary.knowledge, self.routines[callee].reach);
                Ok(Exit::Call {
                    callee,
                    ticket,
                    continuation,
                    next: self.continue_after_call(node, continuation, &after)?,
                })
            }
            _ => {
                // The arrival is a plain jump, so the callee's return may become a computed jump of
                // the caller.
                if caller == MAIN {
                    self.expect_jump_to(ticket);
                }
                self.jump_into(node, callee, knowledge)
            }
        }
    }

    /// Makes the callee's first state hold for this arrival too. The callee assumes only the
    /// constants in registers on which all arrivals agree.
    fn join_into_start(&mut self, callee: RoutineId, call: &Knowledge) -> Result<(), Restructured> {
        let start = self.routines[callee].start();
        for register in self.nodes[start].knowledge.agree_with_call(call) {
            // The register is no constant after all, so it may be a ticket or a pointer. If the
            // callee has jumped through it, that direct jump is wrong, and the callee has to be
            // explored afresh. The same goes for a callee that has not returned yet, which may
            // have calculated a label from the constant.
            let location = Location::Register(register);
            let was_label = self.trials[callee].constant_labels.contains(&location);
            if was_label || self.routines[callee].summary.is_none() {
                return Err(self.try_again(callee));
            }
            self.enqueue(start);
        }
        Ok(())
    }

    /// Whether a routine still holds its own ticket. If not, it could never return after a call,
    /// so the arrival is a plain jump. That happens in a state machine, where the "ticket" is the
    /// next state, and each state overwrites it.
    fn can_still_return(&self, routine: RoutineId, knowledge: &Knowledge) -> bool {
        let summary = self.routines[routine].summary.as_ref();
        summary.is_none_or(|summary| knowledge.has_kept(summary.ticket.location))
    }

    /// Follows an arrival as a plain jump, so the caller explores the callee's blocks as its own.
    fn jump_into(
        &mut self,
        node: NodeId,
        callee: RoutineId,
        knowledge: &Knowledge,
    ) -> Result<Exit, Restructured> {
        let block = self.routines[callee].first_block;
        Ok(Exit::Goto(self.enter_block(node, block, knowledge)?))
    }

    /// Follows the edge from a call to `continuation`, the block that the call returns to.
    fn continue_after_call(
        &mut self,
        call: NodeId,
        continuation: BlockId,
        after: &Knowledge,
    ) -> Result<Target, Restructured> {
        self.note_reach(call, after.taken())?;
        // The callee may be a *stub*, which calls go through on their way to a routine:
        //
        //     set r9 back; push r9; set r8 square; jump save        save: push r5; jump r8
        //
        // Here `save` "returns" into `square`, and that edge is the real call.
        if let NodeKind::Arrival { source, .. } = self.nodes[call].kind
            && let NodeKind::Block { block, .. } = self.nodes[source].kind
        {
            self.propose_if_call(self.nodes[call].routine, block, continuation, after)?;
        }
        self.guesses.note_direct_jump(call, continuation);
        match self.ends_chain_of_calls(call) {
            true => self.enter_block(call, continuation, after),
            false => self.go_to(call, continuation, after),
        }
    }
}
