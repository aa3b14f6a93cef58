//! Proposes routines, publishes their summaries, and rejects those that turn out
//! not to be routines.
//!
//! Each of these can make part of a graph wrong. Nodes are numbered in the order
//! in which they were reached, so it is enough to discard those from the first
//! wrong one on, and explore them again.

use std::collections::BTreeSet;

use super::explore::{Explorer, Restructured};
use super::knowledge::Known;
use super::{Exit, Knowledge, MAIN, NodeId, NodeKind, RoutineId, Summary, Target};
use crate::lang::modan::blocks::BlockId;
use crate::lang::modan::frame::Location;

/// What the explorer keeps about a proposed routine.
pub(super) struct Trial {
    /// Where the call that proposed it had its return label. A jump through any
    /// other location is then a call through a *pointer*: a label that was passed
    /// as an argument.
    hints: Vec<Location>,
    pub pointers: BTreeSet<Location>,
    /// Where its `Return` node jumps through.
    return_location: Option<Location>,
    pub arrivals: Vec<NodeId>,
    pub rejection: Option<Rejection>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rejection {
    NeverReturns,
    /// Its stack height varies, or its returns disagree.
    Unbalanced,
}

impl Trial {
    pub fn new(hints: Vec<Location>) -> Self {
        Self {
            hints,
            pointers: BTreeSet::new(),
            return_location: None,
            arrivals: Vec::new(),
            rejection: None,
        }
    }

    /// Whether a jump through this value is a return. It may be a constant all the
    /// same, if the routine has only one caller.
    pub fn is_return_label(&self, value: &Known) -> bool {
        value.origin.is_some_and(|origin| {
            self.hints.contains(&origin) || (self.hints.is_empty() && value.constant().is_none())
        })
    }
}

impl Explorer<'_> {
    /// Tries `block` as a routine, unless it has been tried. Its calls are `call`, and
    /// whatever edges of `caller` have led to it so far.
    pub fn propose(
        &mut self,
        caller: RoutineId,
        block: BlockId,
        call: Option<&Knowledge>,
        hints: Vec<Location>,
    ) -> Result<(), Restructured> {
        let is_end = self.blocks.is_end(block);
        if self.is_plain || is_end || self.routine_at.contains_key(&block) {
            return Ok(());
        }
        let height = None;
        let node = self
            .node_of
            .get(&(caller, NodeKind::Block { block, height }))
            .copied();
        let earlier_calls = node.map(|node| &self.nodes[node].knowledge);
        let Some(start) = call.or(earlier_calls).map(Knowledge::for_callee) else {
            return Ok(());
        };
        self.routine_at.insert(block, self.routines.next_idx());
        self.add_routine(block, start, hints);
        node.map_or(Ok(()), |node| Err(self.discard_from(node)))
    }

    pub fn rejection_at(&self, block: BlockId) -> Option<Rejection> {
        self.trials[*self.routine_at.get(&block)?].rejection
    }

    pub fn return_through(
        &mut self,
        source: NodeId,
        location: Location,
        knowledge: &Knowledge,
    ) -> Result<Target, Restructured> {
        let routine = self.nodes[source].routine;
        let trial = &mut self.trials[routine];
        let disagrees = |&node: &NodeId| {
            trial.return_location != Some(location)
                || self.nodes[node].knowledge.height() != knowledge.height()
        };
        let earlier = self.node_of.get(&(routine, NodeKind::Return));
        if earlier.is_some_and(disagrees)
            || knowledge.frame.slots.len() > self.thresholds.most_slots
        {
            return Err(self.reject(routine, Rejection::Unbalanced));
        }
        trial.return_location = Some(location);
        Ok(self.connect(source, NodeKind::Return, knowledge))
    }

    pub fn publish_summary(&mut self, routine: RoutineId, knowledge: Knowledge) {
        let return_location = self.trials[routine].return_location;
        let summary = Summary {
            return_location: return_location.expect("a return has been seen"),
            knowledge,
        };
        let shape = |summary: &Summary| (summary.return_location, summary.knowledge.height());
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
            return Err(self.reject(routine, Rejection::Unbalanced));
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

    /// Rejects the routine of `node` unless it is main, which may use memory.
    pub fn need_memory(&mut self, node: NodeId) -> Result<(), Restructured> {
        match self.nodes[node].routine {
            MAIN => Ok(()),
            routine => Err(self.reject(routine, Rejection::Unbalanced)),
        }
    }

    /// Once nothing else is left to explore, a routine that has not returned never
    /// will. But it may only be waiting for a callee, which is then the one to go.
    pub fn reject_one_that_never_returns(&mut self) -> bool {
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
        self.reject(routine, Rejection::NeverReturns);
        true
    }

    fn is_undecided(&self, routine: RoutineId) -> bool {
        let returns = self.node_of.contains_key(&(routine, NodeKind::Return));
        !returns && self.trials[routine].rejection.is_none()
    }

    fn reject(&mut self, routine: RoutineId, rejection: Rejection) -> Restructured {
        self.trials[routine].rejection = Some(rejection);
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
