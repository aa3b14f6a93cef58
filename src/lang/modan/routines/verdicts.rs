//! Decides what becomes of a block that is being tried as a routine. The
//! [parent module](super) defines ticket, summary, slot, spill, reach and arrival.
//!
//! A routine that returns gets a summary, which its callers are waiting for. If the attempt fails,
//! there are two more chances before the routine is rejected:
//!
//! 1. A routine that has tested a likely ticket just once is tried with that test as its return.
//!    With only two callers, one test is enough to tell them apart.
//! 2. A routine whose stack height varies is tried with its slots in memory, if its ticket is on
//!    the stack:
//!
//!    ```text
//!    digits:  push each digit of R2;  pop and print each digit;  ret
//!    ```
//!
//!    The ticket lies under the digits, so they must all be gone when the routine returns. Its
//!    callers therefore see a fixed height, and can keep their own slots in the processor.
//!
//! The blocks of a rejected routine are explored as each caller's own.

use super::explorer::{Explorer, Restructured};
use super::graph::{MAIN, NodeId, NodeKind, Rejection, RoutineId, Summary};
use super::knowledge::Knowledge;
use super::ticket::Ticket;
use crate::lang::modan::blocks::BlockId;
use crate::lang::modan::frame::Location;

impl Explorer<'_> {
    /// Makes the state at a routine's `Return` node its summary, and tells the callers.
    pub fn publish_summary(&mut self, routine: RoutineId, knowledge: Knowledge) {
        let ticket = self.trials[routine].ticket.clone();
        let ticket = ticket.expect("a return has been seen");
        // With another ticket or height, what the callers explored after their calls is wrong,
        // and a join could not mend it.
        let old = self.routines[routine].summary.as_ref();
        let has_new_shape = old.is_some_and(|old| {
            old.ticket != ticket || old.knowledge.height() != knowledge.height()
        });
        self.routines[routine].summary = Some(Summary { ticket, knowledge });
        match has_new_shape {
            true => self.discard_arrivals(routine),
            false => self.enqueue_arrivals(routine),
        }
    }

    /// Notes that the routine of `node` touches `taken` of its caller's slots.
    pub fn note_reach(&mut self, node: NodeId, taken: usize) -> Result<(), Restructured> {
        let routine = self.nodes[node].routine;
        if taken > self.thresholds.deepest_reach {
            return Err(self.give_up(routine, Rejection::TooManySlots));
        }
        if taken > self.routines[routine].reach {
            self.routines[routine].reach = taken;
            // The calls so far were followed with too few slots.
            if self.routines[routine].summary.is_some() {
                self.discard_arrivals(routine);
                return Err(Restructured);
            }
        }
        Ok(())
    }

    /// Succeeds if a routine may spill the slots of `knowledge`. Otherwise it ends the present
    /// attempt at the routine, and the next attempt may be allowed to spill.
    pub fn prepare_to_spill(
        &mut self,
        routine: RoutineId,
        knowledge: &Knowledge,
    ) -> Result<(), Restructured> {
        if self.routines[routine].uses_memory {
            return Ok(());
        }
        Err(self
            .retry_trusting_one_test(routine)
            .or_else(|| self.retry_using_memory(routine, knowledge))
            .unwrap_or_else(|| self.reject(routine, Rejection::HeightVaries)))
    }

    /// Deals with what looks like a call of a rejected routine. The routine's blocks become the
    /// caller's, so its return may become a computed jump of the caller.
    pub fn note_call_of_rejected(
        &mut self,
        caller: RoutineId,
        target: BlockId,
        return_labels: &[(Location, i64)],
    ) -> Result<(), Restructured> {
        let trial = &mut self.trials[self.routine_at[&target]];
        trial.is_called_though_rejected = true;
        let returns = trial.rejection != Some(Rejection::NeverReturns);
        if caller == MAIN {
            for &(_, label) in return_labels {
                self.expect_jump_to(label);
            }
        } else if self.routines[caller].uses_memory && returns {
            // The caller would mistake that computed jump for its own return from memory.
            return Err(self.give_up(caller, Rejection::CallsRejected));
        }
        Ok(())
    }

    /// Gives up one routine that has no return, and says whether there was one. This is for when
    /// the worklist is empty, so that no return can still turn up. The newest routine goes first,
    /// since its callers may lack a return only because they are waiting for its summary.
    pub fn give_up_one_that_never_returns(&mut self) -> bool {
        self.work += self.routines.len() / 64;
        // Skip main, which never returns and is never given up.
        let mut proposed = self.routines.indices().skip(1);
        let Some(routine) = proposed.rfind(|&routine| self.is_undecided(routine)) else {
            return false;
        };
        self.give_up(routine, Rejection::NeverReturns);
        true
    }

    fn is_undecided(&self, routine: RoutineId) -> bool {
        let returns = self.node_of.contains_key(&(routine, NodeKind::Return));
        !returns && self.trials[routine].rejection.is_none()
    }

    /// Ends the present attempt at a routine. The routine is rejected for `why`, unless it can be
    /// tried again with one test as its return.
    pub fn give_up(&mut self, routine: RoutineId, why: Rejection) -> Restructured {
        self.retry_trusting_one_test(routine)
            .unwrap_or_else(|| self.reject(routine, why))
    }

    /// Tries a routine again, now that `location` is known not to hold its ticket.
    pub fn refuse_ticket(&mut self, routine: RoutineId, location: Location) -> Restructured {
        // A routine was allowed to use memory only on the strength of its ticket.
        if self.routines[routine].uses_memory {
            return self.give_up(routine, Rejection::ReturnsDisagree);
        }
        self.trials[routine].refused.insert(location);
        self.try_again(routine)
    }

    /// The first chance of this file's list. Gives `None` if the routine has tested no likely
    /// ticket, or has had this chance.
    fn retry_trusting_one_test(&mut self, routine: RoutineId) -> Option<Restructured> {
        let trial = &mut self.trials[routine];
        if trial.first_tested.is_none() || trial.trusts_one_test {
            return None;
        }
        trial.trusts_one_test = true;
        Some(self.try_again(routine))
    }

    /// The second chance of this file's list. The ticket is taken to be the uppermost candidate on
    /// the stack of `knowledge`. Gives `None` if there is no such candidate within reach.
    fn retry_using_memory(
        &mut self,
        routine: RoutineId,
        knowledge: &Knowledge,
    ) -> Option<Restructured> {
        let trial = &mut self.trials[routine];
        let depths = 0..knowledge.frame.slots.len() + self.thresholds.deepest_reach;
        let mut origins = depths.filter_map(|depth| knowledge.at(Location::slot(depth)).origin);
        let ticket = origins.find(|origin| trial.candidates.contains(origin))?;
        let reach_for_ticket = match ticket {
            Location::Register(_) => 0,
            Location::Slot(depth) => usize::from(depth) + 1,
        };
        if reach_for_ticket > self.thresholds.deepest_reach {
            return None;
        }
        trial.ticket = Some(Ticket::plain_label(ticket));
        trial.candidates = vec![ticket];
        let data = &mut self.routines[routine];
        data.uses_memory = true;
        data.reach = data.reach.max(reach_for_ticket);
        Some(self.try_again(routine))
    }

    fn reject(&mut self, routine: RoutineId, why: Rejection) -> Restructured {
        self.trials[routine].rejection = Some(why);
        self.discard_routine(routine)
    }

    /// Discards a routine's graph, and explores the routine again from its start.
    pub fn try_again(&mut self, routine: RoutineId) -> Restructured {
        let data = &mut self.routines[routine];
        let mut start = self.nodes[data.start()].knowledge.for_callee();
        match data.uses_memory {
            true => start.start_using_memory(data.reach),
            false => data.reach = 0,
        }
        self.trials[routine].pointers.clear();
        self.trials[routine].constant_labels.clear();
        self.discard_routine(routine);
        self.add_node(routine, NodeKind::Start, start);
        Restructured
    }

    fn discard_routine(&mut self, routine: RoutineId) -> Restructured {
        self.routines[routine].summary = None;
        self.discard_arrivals(routine);
        self.discard_from(self.routines[routine].start())
    }

    /// Discards every arrival at a routine, and all that the callers have explored since.
    fn discard_arrivals(&mut self, routine: RoutineId) {
        for arrival in std::mem::take(&mut self.trials[routine].arrivals) {
            if self.is_current(arrival) {
                self.discard_from(arrival);
            }
        }
    }
}
