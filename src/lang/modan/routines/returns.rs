//! Tells which jumps of a routine are its returns.
//!
//! A jump is a return if a value that the routine was given decides where the jump goes. That
//! value is the *ticket*. Each caller passes a constant as the ticket, and so knows where the run
//! goes on. These three routines all return, with the ticket on the stack:
//!
//! ```text
//! pop r9          pop r9          pop r8
//! jump r9         sub r9 #5       jump_eq r8 #1 first_caller
//!                 jump r9         jump_eq r8 #2 second_caller
//! ```
//!
//! The third has a *chain of tests*, and its first test counts as the return. The rest of the chain
//! is explored as each caller's own code, where the ticket is a constant and the tests fold away.
//!
//! A routine may also jump through a *pointer*: a label that it was given to call, as `map` is
//! given a function. So a routine may jump through two given values, of which only one is the
//! ticket. A call pushes and a return pops, so the ticket is the one whose jump leaves the stack
//! lower. If both jumps leave the stack equally high, the ticket is the one whose jump comes after
//! deeper pops, since a caller pushes its ticket before its arguments.
//!
//! A value's [`Derivation`] is a formula applied to a *root*, such as a value that the routine was
//! given. A routine's *trial* holds what the search has decided of it so far: its `candidates` are
//! the locations that may hold the ticket, and its `refused` ones have been ruled out. An
//! `Err(Restructured)` means that the graph has changed, so the current visit is abandoned. The
//! [parent module](super) defines the other terms.

use std::cmp::Ordering;

use super::explorer::{Explorer, Restructured};
use super::graph::{MAIN, NodeId, NodeKind, Rejection, Target};
use super::knowledge::Knowledge;
use super::known::{Derivation, Root};
use super::ticket::{Ticket, Usage};
use crate::lang::modan::blocks::BlockId;

impl Explorer<'_> {
    /// If the label of the jump that ends `block` comes from the ticket, makes the jump a
    /// return, and gives the edge to the `Return` node.
    pub fn return_by_label(
        &mut self,
        node: NodeId,
        block: BlockId,
        knowledge: &Knowledge,
    ) -> Result<Option<Target>, Restructured> {
        let label = &knowledge.frame.registers[self.jump_of(block).y];
        let Some(Derivation { root, formula }) = label.derivation() else {
            return Ok(None);
        };
        let Root::Given(location) = root else {
            return Ok(None);
        };
        // A given value that the callers did not mark as a likely ticket may have another
        // purpose: it may be the index of a jump table, or a pointer that is being called.
        let trial = &self.trials[self.nodes[node].routine];
        if !trial.candidates.contains(&location) {
            let is_table = self.table_of(label).is_some();
            let is_call = !self.labels_left_behind(block, knowledge).is_empty();
            if is_table || is_call {
                return Ok(None);
            }
        }
        let ticket = Ticket::new(location, formula, Usage::Label);
        self.add_return(node, ticket, knowledge)
    }

    /// If the condition of the jump that ends `block` comes from the ticket, makes the jump a
    /// return, and gives the edge to the `Return` node.
    ///
    /// A routine tests its ordinary arguments too, so this takes more evidence than a label does:
    /// the value must be a candidate for the ticket, and the next block must test it again. But a
    /// routine with just two callers needs only one test. So a routine that would be given up gets
    /// a second chance, in which `trusts_one_test` is set and its first test is enough.
    pub fn return_by_test(
        &mut self,
        node: NodeId,
        block: BlockId,
        knowledge: &Knowledge,
    ) -> Result<Option<Target>, Restructured> {
        let routine = self.nodes[node].routine;
        let jump = self.jump_of(block);
        let condition = &knowledge.frame.registers[jump.x];
        let label = knowledge.frame.registers[jump.y].constant();
        let taken = label.and_then(|label| self.blocks.of_label(label));
        let (Some(Derivation { root, formula }), Some(taken)) = (condition.derivation(), taken)
        else {
            return Ok(None);
        };
        let not_taken = block + 1;
        // A loop of one block comes back to its own test, and that is no chain.
        let tests_again = |&next: &BlockId| next != block && self.tests_root(next, root, knowledge);
        let is_chain = [taken, not_taken].iter().any(tests_again);
        let Root::Given(location) = root else {
            // The routine was not given this value. But if a chain tests it, it may be the ticket
            // of a routine that has yet to be proposed.
            if is_chain {
                self.propose_where_constants_met(routine, condition)?;
            }
            return Ok(None);
        };
        let trial = &mut self.trials[routine];
        if !trial.candidates.contains(&location) || trial.refused.contains(&location) {
            return Ok(None);
        }
        let first_tested = *trial.first_tested.get_or_insert(location);
        let is_one_test_enough = trial.trusts_one_test && first_tested == location;
        if !is_chain && !is_one_test_enough {
            return Ok(None);
        }
        let usage = Usage::Test {
            operation: jump.operation,
            taken,
            not_taken,
        };
        self.add_return(node, Ticket::new(location, formula, usage), knowledge)
    }

    /// Whether `block`, if it starts with `knowledge`, ends by testing a value with this root.
    fn tests_root(&self, block: BlockId, root: Root, knowledge: &Knowledge) -> bool {
        let condition = self.condition_of(block, knowledge);
        let derivation = condition.and_then(|condition| condition.derivation());
        derivation.is_some_and(|derivation| derivation.root == root)
    }

    /// Deals with a routine's jump to a label of which nothing is known.
    ///
    /// If the routine has spilled its slots to the stack in memory, its ticket went with them, and
    /// we guess that this label is the ticket, popped again. Compiled code checks the guess. Any
    /// other routine is given up.
    pub fn return_from_memory(
        &mut self,
        node: NodeId,
        knowledge: &Knowledge,
    ) -> Result<Target, Restructured> {
        let routine = self.nodes[node].routine;
        if self.routines[routine].uses_memory
            && let Some(ticket) = self.trials[routine].ticket.clone()
            && let Some(returning) = self.add_return(node, ticket, knowledge)?
        {
            return Ok(returning);
        }
        Err(self.give_up(routine, Rejection::UnknownLabel))
    }

    /// Adds an edge from `source` to its routine's `Return` node. Gives `None` if the location
    /// in `ticket` turns out not to hold the ticket.
    fn add_return(
        &mut self,
        source: NodeId,
        ticket: Ticket,
        knowledge: &Knowledge,
    ) -> Result<Option<Target>, Restructured> {
        let routine = self.nodes[source].routine;
        let trial = &mut self.trials[routine];
        if routine == MAIN || trial.refused.contains(&ticket.location) {
            return Ok(None);
        }
        // All the returns of a routine must agree on the ticket and on the height.
        if let Some(&node) = self.node_of.get(&(routine, NodeKind::Return)) {
            let earlier_ticket = trial.ticket.clone().expect("the routine has returned");
            let earlier = &self.nodes[node].knowledge;
            if earlier_ticket.location != ticket.location {
                // One of the two locations holds a pointer. `Less` means that the new jump is the
                // true return, and `Greater` that the earlier jump is. `taken` is how many of
                // the caller's slots have been popped.
                let by_height = knowledge.height().cmp(&earlier.height());
                let by_depth = earlier.taken().cmp(&knowledge.taken());
                match by_height.then(by_depth) {
                    Ordering::Less => {
                        return Err(self.refuse_ticket(routine, earlier_ticket.location));
                    }
                    Ordering::Greater => {
                        trial.refused.insert(ticket.location);
                        return Ok(None);
                    }
                    Ordering::Equal => {}
                }
            }
            if earlier_ticket != ticket || earlier.height() != knowledge.height() {
                return Err(self.give_up(routine, Rejection::ReturnsDisagree));
            }
        }
        if knowledge.frame.slots.len() > self.thresholds.most_slots {
            return Err(self.give_up(routine, Rejection::TooManySlots));
        }
        trial.ticket = Some(ticket);
        // A routine returns only with nothing of its own left in memory, as a guard will check.
        let mut knowledge = knowledge.clone();
        knowledge.stop_using_memory();
        Ok(Some(self.connect(source, NodeKind::Return, &knowledge)))
    }
}
