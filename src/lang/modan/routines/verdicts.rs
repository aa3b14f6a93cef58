//! Decides what becomes of a proposed routine: it gets a summary, is tried again in
//! another way, or is rejected.
//!
//! A routine's slots are normally values in the processor, which takes a stack height that
//! is known at each block. One that pushes a list has no such height. But if its ticket lies
//! under the list, the list must be gone again when it returns. So it is tried again with
//! its slots in memory, and its callers are none the worse.
//!
//! Each verdict can make part of a graph wrong. Nodes are numbered in the order in which
//! they were reached, so it is enough to discard those from the first wrong one on, and
//! explore them again.

use std::collections::BTreeSet;

use super::explore::{Explorer, Restructured};
use super::knowledge::Known;
use super::returns::Ticket;
use super::{Exit, Knowledge, MAIN, NodeId, NodeKind, RoutineId, Summary};
use crate::lang::modan::blocks::BlockId;
use crate::lang::modan::frame::Location;

/// What the explorer keeps about a proposed routine.
#[derive(Default)]
pub(super) struct Trial {
    /// The locations that may hold its ticket, judging by the edges that proposed it.
    pub candidates: Vec<Location>,
    /// Those that have turned out not to.
    pub refused: BTreeSet<Location>,
    /// The ticket of its `Return` node. A routine that uses memory has one from the start.
    pub ticket: Option<Ticket>,
    /// The first candidate that it has tested, and whether that alone counts as a return.
    pub first_tested: Option<Location>,
    pub trusts_one_test: bool,
    pub pointers: BTreeSet<Location>,
    /// The locations whose constants, as its callers pass them, it has jumped through.
    pub trusted_labels: BTreeSet<Location>,
    pub arrivals: Vec<NodeId>,
    pub rejection: Option<Rejection>,
    /// Whether it was rejected although some jump to it looks like a call.
    pub is_missed: bool,
}

impl Trial {
    /// Whether a value may be the routine's own ticket, as far as is known yet.
    pub fn may_be_ticket(&self, value: &Known) -> bool {
        value.origin.is_some_and(|origin| match &self.ticket {
            Some(ticket) => ticket.location == origin,
            None => self.candidates.contains(&origin),
        })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rejection {
    NeverReturns,
    ReturnsDisagree,
    HeightVaries,
    TooManySlots,
    UnknownLabel,
    CallsRejected,
}

impl Rejection {
    /// To follow the words "because it".
    pub fn reason(self) -> &'static str {
        match self {
            Self::NeverReturns => "never returns",
            Self::ReturnsDisagree => "returns in different ways, or with different stack heights",
            Self::HeightVaries => "pushes or pops a varying number of values for its caller",
            Self::TooManySlots => "works on too many of its caller's values",
            Self::UnknownLabel => "jumps to a label of which nothing is known",
            Self::CallsRejected => "calls a routine that is no function",
        }
    }
}

impl Explorer<'_> {
    pub fn rejection_at(&self, block: BlockId) -> Option<Rejection> {
        self.trials[*self.routine_at.get(&block)?].rejection
    }

    pub fn publish_summary(&mut self, routine: RoutineId, knowledge: Knowledge) {
        let ticket = self.trials[routine]
            .ticket
            .clone()
            .expect("a return has been seen");
        let summary = Summary { ticket, knowledge };
        let shape = |summary: &Summary| (summary.ticket.clone(), summary.knowledge.height());
        let new_shape = shape(&summary);
        match self.routines[routine].summary.replace(summary) {
            Some(old) if shape(&old) != new_shape => self.discard_arrivals(routine),
            _ => self.revisit_arrivals(routine),
        }
    }

    /// Notes that the routine of `node` touches `taken` of its caller's slots.
    pub fn note_reach(&mut self, node: NodeId, taken: usize) -> Result<(), Restructured> {
        let routine = self.nodes[node].routine;
        if taken > self.thresholds.deepest_reach {
            return Err(self.give_up(routine, Rejection::TooManySlots, None));
        }
        if taken > self.routines[routine].reach {
            self.routines[routine].reach = taken;
            if self.routines[routine].summary.is_some() {
                self.discard_arrivals(routine);
                return Err(Restructured);
            }
        }
        Ok(())
    }

    /// The routine of `node` has to write the slots of `knowledge` to memory.
    pub fn need_memory(
        &mut self,
        node: NodeId,
        why: Rejection,
        knowledge: &Knowledge,
    ) -> Result<(), Restructured> {
        let routine = self.nodes[node].routine;
        if self.routines[routine].uses_memory {
            return Ok(());
        }
        let candidates = &self.trials[routine].candidates;
        let slots =
            (0..knowledge.frame.slots.len() + self.thresholds.deepest_reach).map(Location::slot);
        let mut origins = slots.filter_map(|slot| knowledge.at(slot).origin);
        let ticket = origins.find(|origin| candidates.contains(origin));
        Err(self.give_up(routine, why, ticket))
    }

    /// A rejected routine's blocks are its caller's, and its return is a computed jump
    /// there. In main that has to be able to reach these labels. Any other routine that
    /// uses memory would take such a jump for its own return.
    pub fn call_rejected(
        &mut self,
        caller: RoutineId,
        target: BlockId,
        return_labels: &[(Location, i64)],
    ) -> Result<(), Restructured> {
        self.trials[self.routine_at[&target]].is_missed = true;
        let returns = self.rejection_at(target) != Some(Rejection::NeverReturns);
        if caller == MAIN {
            return_labels
                .iter()
                .for_each(|&(_, label)| self.expect_jump_to(label));
        } else if self.routines[caller].uses_memory && returns {
            return Err(self.give_up(caller, Rejection::CallsRejected, None));
        }
        Ok(())
    }

    /// Once nothing else is left to explore, a routine that has not returned never
    /// will. But it may only be waiting for a callee, which is then the one to go.
    pub fn give_up_one_that_never_returns(&mut self) -> bool {
        self.work += self.routines.len() / 64;
        let mut proposed = self.routines.indices().skip(1);
        let Some(mut routine) = proposed.rfind(|&routine| self.is_undecided(routine)) else {
            return false;
        };
        let mut seen = BTreeSet::new();
        while seen.insert(routine) {
            let awaited = self.routines[routine].nodes.iter().find_map(|&node| {
                match (&self.nodes[node].kind, &self.nodes[node].exit) {
                    (&NodeKind::Arrival { callee, .. }, Exit::None) if callee != routine => {
                        Some(callee)
                    }
                    _ => None,
                }
            });
            routine = awaited.unwrap_or(routine);
        }
        self.give_up(routine, Rejection::NeverReturns, None);
        true
    }

    fn is_undecided(&self, routine: RoutineId) -> bool {
        let returns = self.node_of.contains_key(&(routine, NodeKind::Return));
        !returns && self.trials[routine].rejection.is_none()
    }

    /// Ends the present attempt at a routine. Two others may follow it: with one test as its
    /// return, and with its slots in memory, if its ticket is `on_stack`.
    pub fn give_up(
        &mut self,
        routine: RoutineId,
        why: Rejection,
        on_stack: Option<Location>,
    ) -> Restructured {
        let trial = &mut self.trials[routine];
        if trial.first_tested.is_some() && !trial.trusts_one_test {
            trial.trusts_one_test = true;
            return self.try_again(routine);
        }
        let slots_to = |location: Location| {
            location
                .number()
                .saturating_sub(Location::Slot(0).number() - 1)
        };
        if let Some(location) = on_stack.filter(|&at| slots_to(at) <= self.thresholds.deepest_reach)
        {
            trial.ticket = Some(Ticket::label_in(location));
            trial.candidates = vec![location];
            let data = &mut self.routines[routine];
            data.uses_memory = true;
            data.reach = data.reach.max(slots_to(location));
            return self.try_again(routine);
        }
        trial.rejection = Some(why);
        self.discard_routine(routine)
    }

    pub fn refuse_ticket(&mut self, routine: RoutineId, location: Location) -> Restructured {
        if self.routines[routine].uses_memory {
            return self.give_up(routine, Rejection::ReturnsDisagree, None);
        }
        self.trials[routine].refused.insert(location);
        self.try_again(routine)
    }

    /// Explores a routine again from its start.
    pub fn try_again(&mut self, routine: RoutineId) -> Restructured {
        let data = &mut self.routines[routine];
        if !data.uses_memory {
            data.reach = 0;
        }
        let start = &self.nodes[data.nodes[0]].knowledge;
        let start = start.with_memory(data.uses_memory.then_some(data.reach));
        self.trials[routine].pointers.clear();
        self.trials[routine].trusted_labels.clear();
        self.discard_routine(routine);
        self.add_node(routine, NodeKind::Start, start);
        Restructured
    }

    fn discard_routine(&mut self, routine: RoutineId) -> Restructured {
        self.routines[routine].summary = None;
        self.discard_arrivals(routine);
        self.discard_from(self.routines[routine].nodes[0])
    }

    pub fn revisit_arrivals(&mut self, routine: RoutineId) {
        for arrival in self.trials[routine].arrivals.clone() {
            self.enqueue(arrival);
        }
    }

    fn discard_arrivals(&mut self, routine: RoutineId) {
        for arrival in std::mem::take(&mut self.trials[routine].arrivals) {
            if self.is_current(arrival) {
                self.discard_from(arrival);
            }
        }
    }

    /// Discards a node and every later one of its routine.
    pub fn discard_from(&mut self, first: NodeId) -> Restructured {
        let routine = self.nodes[first].routine;
        let nodes = &mut self.routines[routine].nodes;
        for node in nodes.split_off(nodes.partition_point(|&node| node < first)) {
            self.guesses.forget_jump(node);
            self.node_of
                .remove(&(routine, self.nodes[node].kind.clone()));
            for predecessor in std::mem::take(&mut self.predecessors[node]) {
                self.enqueue(predecessor);
            }
        }
        Restructured
    }
}
