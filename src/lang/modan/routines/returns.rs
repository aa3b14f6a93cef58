//! Tells which jumps of a routine are its returns.
//!
//! A jump is a return if something that the routine was given decides where it goes. The
//! caller passes a constant there, and so knows where the run goes on. These three routines
//! all return, with the ticket on the stack:
//!
//! ```text
//! pop r9          pop r9          pop r8
//! jump r9         sub r9 #5       jump_eq r8 #1 first_caller
//!                 jump r9         jump_eq r8 #2 second_caller
//! ```
//!
//! The last one returns at its first test. Each caller then goes through the rest of the
//! chain by itself, with its own constant.
//!
//! A routine may also jump through a *pointer*: a label that it was given to call. Of two
//! locations that it jumps through, the ticket is the one that leaves the stack lower.
//! If both leave it equally high, the ticket is the one for which it has popped further down.

use std::cmp::Ordering;

use super::explore::{Explorer, Restructured};
use super::formula::Formula;
use super::knowledge::{Descent, Root};
use super::verdicts::Rejection;
use super::{Context, Knowledge, MAIN, NodeId, NodeKind, Target};
use crate::lang::modan::blocks::{BlockId, Blocks};
use crate::lang::modan::frame::Location;
use crate::lang::modan::listing::ONE;
use crate::lang::modan::program::Operation;

/// Where a routine is given its ticket, and how it uses that.
#[derive(Clone, PartialEq)]
pub struct Ticket {
    pub location: Location,
    /// What the routine calculates from it first.
    formula: Formula,
    /// The test that the result goes into. With `None`, the result is a label.
    test: Option<Test>,
}

#[derive(Clone, Copy, PartialEq)]
struct Test {
    operation: Operation,
    taken: BlockId,
    not_taken: BlockId,
}

impl Ticket {
    pub(super) fn label_in(location: Location) -> Self {
        Self {
            location,
            formula: Formula::default(),
            test: None,
        }
    }

    /// The block that a call returns to, if it passes `number`.
    pub(super) fn continuation(&self, number: i64, blocks: &Blocks) -> Option<BlockId> {
        let result = self.formula.apply(number)?;
        match self.test {
            Some(test) if test.operation.jumps_on(result) => Some(test.taken),
            Some(test) => Some(test.not_taken),
            None => blocks.of_label(result),
        }
    }

    pub(super) fn is_plain_label(&self) -> bool {
        *self == Self::label_in(self.location)
    }
}

impl Explorer<'_> {
    /// The edge to the routine's return, if its ticket is the label of the jump that ends
    /// `block`.
    pub fn return_by_label(
        &mut self,
        node: NodeId,
        block: BlockId,
        knowledge: &Knowledge,
    ) -> Result<Option<Target>, Restructured> {
        let trial = &self.trials[self.nodes[node].routine];
        let label = &knowledge.frame.registers[self.jump_of(block).y];
        let Some(Descent {
            root: Root::Given(location),
            formula,
        }) = label.descent()
        else {
            return Ok(None);
        };
        let is_candidate = trial.candidates.contains(&location);
        // An argument may also be the index of a jump table.
        let is_table = self.table_of(label).is_some() && !is_candidate;
        let is_call = !is_candidate && !self.labels_left_behind(block, knowledge).is_empty();
        if is_table || is_call {
            return Ok(None);
        }
        let test = None;
        self.return_by(
            node,
            Ticket {
                location,
                formula,
                test,
            },
            knowledge,
        )
    }

    /// The same, if its ticket is what that jump tests. A routine tests its other arguments
    /// too, so it takes more evidence: a second test of the same value straight after it.
    pub fn return_by_test(
        &mut self,
        node: NodeId,
        block: BlockId,
        knowledge: &Knowledge,
    ) -> Result<Option<Target>, Restructured> {
        let routine = self.nodes[node].routine;
        let jump = self.jump_of(block);
        let tested = &knowledge.frame.registers[jump.x];
        let label = knowledge.frame.registers[jump.y].constant();
        let taken = label.and_then(|label| self.blocks.of_label(label));
        let (Some(Descent { root, formula }), Some(taken)) = (tested.descent(), taken) else {
            return Ok(None);
        };
        let not_taken = block + 1;
        // A loop of one block comes back to its own test, and that is no chain.
        let tests_again = |&next: &BlockId| next != block && self.tests_next(next, root, knowledge);
        let is_chain = [taken, not_taken].iter().any(tests_again);
        let Root::Given(location) = root else {
            if is_chain {
                self.propose_root(routine, tested)?;
            }
            return Ok(None);
        };
        let trial = &mut self.trials[routine];
        if !trial.candidates.contains(&location) || trial.refused.contains(&location) {
            return Ok(None);
        }
        let first_tested = *trial.first_tested.get_or_insert(location);
        if !(is_chain || trial.trusts_one_test && first_tested == location) {
            return Ok(None);
        }
        let operation = jump.operation;
        let test = Some(Test {
            operation,
            taken,
            not_taken,
        });
        self.return_by(
            node,
            Ticket {
                location,
                formula,
                test,
            },
            knowledge,
        )
    }

    /// Whether `block` ends by testing a value with this root.
    fn tests_next(&self, block: BlockId, root: Root, knowledge: &Knowledge) -> bool {
        self.blocks.jump(block).is_some_and(|jump| {
            let tested = &self.after_block(block, knowledge).frame.registers[jump.x];
            tested.descent().is_some_and(|descent| descent.root == root)
        })
    }

    /// Makes a jump a return, unless its value has turned out not to be the ticket.
    pub fn return_by(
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
        if let Some(&node) = self.node_of.get(&(routine, NodeKind::Return)) {
            let earlier = trial.ticket.clone().expect("the routine has returned");
            let before = &self.nodes[node].knowledge;
            let rise = knowledge.height() - before.height();
            if earlier.location != ticket.location {
                // The jump that leaves the stack lower wins, or else the one that popped further.
                let by_height = rise.cmp(&0);
                let by_depth = before.taken().cmp(&knowledge.taken());
                match by_height.then(by_depth) {
                    Ordering::Greater => {
                        trial.refused.insert(ticket.location);
                        return Ok(None);
                    }
                    Ordering::Less => return Err(self.refuse_ticket(routine, earlier.location)),
                    Ordering::Equal => {}
                }
            }
            if earlier != ticket || rise != 0 {
                return Err(self.give_up(routine, Rejection::ReturnsDisagree, None));
            }
        }
        if knowledge.frame.slots.len() > self.thresholds.most_slots {
            return Err(self.give_up(routine, Rejection::TooManySlots, None));
        }
        trial.ticket = Some(ticket);
        let mut knowledge = knowledge.clone();
        knowledge.leave_memory();
        Ok(Some(self.connect(source, NodeKind::Return, &knowledge)))
    }

    /// The arrival whose ticket is still being tested, if an edge from `source` to `block`
    /// goes on along a chain.
    pub fn chain_of(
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
                self.routines[callee].summary.as_ref()?.ticket.test?;
                source
            }
            _ => return None,
        };
        let jump = self.blocks.jump(block).filter(|jump| jump.x != ONE)?;
        self.after_block(block, knowledge).frame.registers[jump.x].constant()?;
        Some(arrival).filter(|&arrival| !self.ends_chain_of_calls(arrival))
    }
}
