//! Finds the *live* locations at each node: the registers and slots whose values a move may
//! still calculate with, test or print. It is the usual backward data-flow analysis, run on all
//! routines at once. The [parent module](super) defines ticket, origin, summary and dispatcher.
//!
//! Copying a value does not count as reading it. A caller may save all its registers round a
//! call, even those that hold leftovers of other code:
//!
//! ```text
//! push r5; call square; pop r5
//! ```
//!
//! If nothing reads R5 afterwards, R5 is dead before the `push` too. So saving it costs nothing,
//! and a big Integer that is left in R5 does not slow the code down.
//!
//! A value that a routine only preserves is dead inside that routine, and the caller keeps the
//! value instead. The routine's ticket is usually such a value.

use std::collections::BTreeSet;

use index_vec::{IndexVec, index_vec};

use super::graph::{Choice, Exit, NodeId, NodeKind, RoutineId, Routines, Target};
use super::location_set::LocationSet;
use crate::lang::modan::blocks::{Action, Blocks};
use crate::lang::modan::moves::{Move, Operation};

/// Fills in `live` for every node. The sets start empty, and grow until none changes.
pub(super) fn compute(routines: &mut Routines, blocks: &Blocks) {
    let all_nodes = routines.routines.iter().flat_map(|routine| &routine.nodes);
    let mut pending: BTreeSet<NodeId> = all_nodes.copied().collect();
    let ids = routines.routines.indices();
    let returns: IndexVec<RoutineId, _> = ids.map(|id| routines.return_of(id)).collect();
    // For each node, the nodes whose sets are worked out from its set.
    let mut dependents = index_vec![Vec::new(); routines.nodes.len()];
    for &node in &pending {
        let exit = &routines.nodes[node].exit;
        for successor in exit.successors() {
            dependents[successor].push(node);
        }
        if let Exit::Call { callee, .. } = *exit {
            dependents[routines.routines[callee].start()].push(node);
        }
    }

    while let Some(node) = pending.pop_last() {
        let mut updates = vec![(node, routines.live_before(node, blocks))];
        // The results that a caller reads are live at the return of its callee.
        if let Exit::Call { callee, .. } = routines.nodes[node].exit {
            let returning = returns[callee].expect("a callee returns");
            updates.push((returning, routines.live_round_call(node).results));
        }
        for (node, live) in updates {
            let old = routines.nodes[node].live;
            if old | live != old {
                routines.nodes[node].live = old | live;
                pending.extend(&dependents[node]);
            }
        }
    }
}

/// The values that a caller needs after a call, in two groups.
pub struct LiveRoundCall {
    /// The values that the callee preserves, by their locations before the call.
    pub preserved: LocationSet,
    /// The values that the callee calculates, by their locations after the call.
    pub results: LocationSet,
}

impl Routines {
    fn live_before(&self, node: NodeId, blocks: &Blocks) -> LocationSet {
        let live = self.live_after(node, blocks);
        match self.nodes[node].kind {
            NodeKind::Block { block, .. } => {
                let actions = blocks.actions(block).iter();
                actions.rev().fold(live, LocationSet::before)
            }
            // A routine that uses memory may pop more than its reach. Those values come from
            // memory, and are not arguments.
            NodeKind::Start => {
                let reach = self.routines[self.nodes[node].routine].reach;
                live.without_slots_under(reach)
            }
            // Such a jump may well go to a label that was not guessed, where any register may be
            // read. So keep them all: if a dropped value turns out to be needed, the runtime has
            // to run the whole program again.
            NodeKind::Dispatcher {
                choice: Choice::Anywhere | Choice::OpenTable(_),
                ..
            } => live | LocationSet::ALL_REGISTERS,
            _ => live,
        }
    }

    /// What is live after the moves of a node, just before its exit.
    pub fn live_after(&self, node: NodeId, blocks: &Blocks) -> LocationSet {
        let exit = &self.nodes[node].exit;
        if let Exit::Call { callee, .. } = *exit {
            let arguments = self.nodes[self.routines[callee].start()].live;
            return arguments | self.live_round_call(node).preserved;
        }
        let mut height = self.nodes[node].knowledge.height();
        let mut live = LocationSet::default();
        match self.nodes[node].kind {
            NodeKind::Block { block, .. } => {
                height = self.height_after(node, blocks.actions(block));
                live = self.label_of_jump(node, blocks.jump(block));
            }
            NodeKind::Dispatcher { register, .. } => live = live.with(register),
            _ => {}
        }
        let successors = exit.successors().into_iter();
        successors.fold(live, |live, next| live | self.live_on_edge(height, next))
    }

    /// The register that holds the label of a block's jump, if the label is needed. A return
    /// becomes the processor's own return, which needs no label, unless the routine uses memory and
    /// so has to check its label.
    fn label_of_jump(&self, node: NodeId, jump: Option<&Move>) -> LocationSet {
        let is_checked = self.routines[self.nodes[node].routine].uses_memory;
        let returns = match self.nodes[node].exit {
            Exit::Goto(Target::Node(next))
            | Exit::Branch {
                taken: Target::Node(next),
                ..
            } => self.nodes[next].kind == NodeKind::Return,
            _ => false,
        };
        match jump {
            Some(jump) if is_checked || !returns => LocationSet::default().with(jump.y),
            _ => LocationSet::default(),
        }
    }

    /// The height of the stack after the actions of a block. A `pop` from memory leaves the
    /// height as it is.
    fn height_after(&self, node: NodeId, actions: &[Action]) -> isize {
        let node = &self.nodes[node];
        let lowest = match self.routines[node.routine].uses_memory {
            true => -node.knowledge.taken().cast_signed(),
            false => isize::MIN,
        };
        let step = |height: isize, action: &Action| match action.operation() {
            Some(Operation::Push) => height + 1,
            Some(Operation::Pop) => lowest.max(height - 1),
            _ => height,
        };
        actions.iter().fold(node.knowledge.height(), step)
    }

    /// What is live on an edge that starts at `height`. If the target has another height, the edge
    /// spills the slots to memory. They are then all live, since the search does not track values
    /// in memory.
    fn live_on_edge(&self, height: isize, target: NodeId) -> LocationSet {
        let target = &self.nodes[target];
        match height == target.knowledge.height() {
            true => target.live,
            false => {
                let slots = target.knowledge.taken().strict_add_signed(height);
                target.live.with_top_slots(slots)
            }
        }
    }

    fn callee_and_next(&self, call: NodeId) -> (RoutineId, Target) {
        match self.nodes[call].exit {
            Exit::Call { callee, next, .. } => (callee, next),
            _ => unreachable!("the node is a call"),
        }
    }

    /// What is live just after a call has returned.
    pub fn live_after_call(&self, call: NodeId) -> LocationSet {
        let (callee, Target::Node(next)) = self.callee_and_next(call) else {
            return LocationSet::default();
        };
        let summary = &self.summary_of(callee).knowledge;
        let reach = self.routines[callee].reach;
        let after = self.nodes[call].knowledge.after_call(summary, reach);
        self.live_on_edge(after.height(), next)
    }

    /// Splits what is live after a call into preserved values and results.
    pub fn live_round_call(&self, call: NodeId) -> LiveRoundCall {
        let summary = self.summary_of(self.callee_and_next(call).0);
        let mut preserved = LocationSet::default();
        let mut results = LocationSet::default();
        // If the callee leaves compiled code, the runtime needs the ticket to make the return.
        preserved.set(summary.ticket.location, true);
        for location in self.live_after_call(call).members() {
            match summary.knowledge.at(location).origin {
                Some(origin) => preserved.set(origin, true),
                None => results.set(location, true),
            }
        }
        LiveRoundCall { preserved, results }
    }
}
