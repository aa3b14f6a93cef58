//! Builds the routines' graphs, by following the moves from the start with what
//! is known of each value, until nothing more changes.
//!
//! At first there is only main. A block is *proposed* as a routine when
//!
//! - a jump to it leaves the number of the next label behind, as most calls do;
//! - different constants meet at it, and are later jumped through; or
//! - different stack heights meet at it.
//!
//! A proposal is no commitment. The block is explored as a routine of its own,
//! and [`verdicts`](super::verdicts) rejects it unless it returns.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::collections::hash_map::Entry;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::knowledge::Number;
use super::labels::{Choice, Guesses};
use super::verdicts::{Rejection, Trial};
use super::{
    Exit, Knowledge, LocationSet, MAIN, Node, NodeId, NodeKind, Routine, RoutineId, Routines,
    Target,
};
use crate::lang::modan::blocks::{BlockId, Blocks};
use crate::lang::modan::frame::Location;
use crate::lang::modan::program::Register;
use crate::lang::modan::thresholds::Thresholds;

pub(super) fn explore(blocks: &Blocks, thresholds: Thresholds) -> Routines {
    let budget = thresholds.spare_work + thresholds.work_per_block * blocks.count();
    let mut explorer = Explorer::new(blocks, thresholds, false);
    if thresholds.finds_routines == 0 || !explorer.run(budget) {
        explorer = Explorer::new(blocks, thresholds, true);
        explorer.run(usize::MAX);
    }
    explorer.finish()
}

pub(super) struct Explorer<'a> {
    pub blocks: &'a Blocks,
    pub thresholds: Thresholds,
    pub routines: IndexVec<RoutineId, Routine>,
    pub trials: IndexVec<RoutineId, Trial>,
    pub routine_at: FxHashMap<BlockId, RoutineId>,
    pub nodes: IndexVec<NodeId, Node>,
    /// The nodes that have not been discarded.
    pub node_of: FxHashMap<(RoutineId, NodeKind), NodeId>,
    pub predecessors: IndexVec<NodeId, FxHashSet<NodeId>>,
    /// The blocks of main that start with the whole stack in memory.
    pub spilled: FxHashSet<BlockId>,
    pub guesses: Guesses,
    /// The newest routine comes first, since its callers are waiting for it.
    /// Within a routine, source order mostly follows the flow.
    queue: BTreeSet<(Reverse<RoutineId>, BlockId, NodeId)>,
    /// Whether to find no routine and guess nothing, which takes linear time.
    pub is_plain: bool,
    pub work: usize,
}

/// The graph has changed under the node that was being visited, so the visit must
/// start again.
pub(super) struct Restructured;

impl<'a> Explorer<'a> {
    fn new(blocks: &'a Blocks, thresholds: Thresholds, is_plain: bool) -> Self {
        let mut explorer = Self {
            blocks,
            thresholds,
            routines: IndexVec::new(),
            trials: IndexVec::new(),
            routine_at: FxHashMap::default(),
            nodes: IndexVec::new(),
            node_of: FxHashMap::default(),
            predecessors: IndexVec::new(),
            spilled: FxHashSet::default(),
            guesses: Guesses::default(),
            queue: BTreeSet::new(),
            is_plain,
            work: 0,
        };
        if is_plain {
            explorer.spilled.extend(blocks.labels.values());
        }
        explorer.add_routine(0, Knowledge::at_start_of_program(), Vec::new());
        explorer
    }

    /// Says whether it finished within `budget`.
    fn run(&mut self, budget: usize) -> bool {
        while self.work < budget {
            if let Some((.., node)) = self.queue.pop_first() {
                if self.is_current(node) {
                    match self.visit(node) {
                        Ok(exit) => self.nodes[node].exit = exit,
                        Err(Restructured) => self.enqueue(node),
                    }
                }
            } else if !(self.extend_tables()
                || self.reject_one_that_never_returns()
                || self.adopt_an_orphan())
            {
                return true;
            }
        }
        false
    }

    /// Keeps just the nodes that main still leads to.
    fn finish(mut self) -> Routines {
        let mut reached = FxHashSet::default();
        let mut pending = vec![self.routines[MAIN].nodes[0]];
        while let Some(node) = pending.pop() {
            if reached.insert(node) {
                let exit = &self.nodes[node].exit;
                pending.extend(exit.successors());
                if let Exit::Call { callee, .. } = *exit {
                    pending.push(self.routines[callee].nodes[0]);
                    pending.push(self.node_of[&(callee, NodeKind::Return)]);
                }
            }
        }
        for routine in &mut self.routines {
            routine.nodes.retain(|node| reached.contains(node));
        }
        Routines {
            routines: self.routines,
            nodes: self.nodes,
        }
    }

    pub fn add_routine(&mut self, block: BlockId, start: Knowledge, hints: Vec<Location>) {
        let routine = self.routines.push(Routine {
            first_block: block,
            nodes: Vec::new(),
            summary: None,
            reach: 0,
        });
        self.trials.push(Trial::new(hints));
        self.add_node(routine, NodeKind::Start, start);
    }

    fn add_node(&mut self, routine: RoutineId, kind: NodeKind, knowledge: Knowledge) -> NodeId {
        let node = self.nodes.push(Node {
            routine,
            kind: kind.clone(),
            knowledge,
            live: LocationSet::default(),
            exit: Exit::None,
        });
        self.predecessors.push(FxHashSet::default());
        if let NodeKind::Arrival { callee, .. } = kind {
            self.trials[callee].arrivals.push(node);
        }
        self.node_of.insert((routine, kind), node);
        self.routines[routine].nodes.push(node);
        self.enqueue(node);
        node
    }

    /// Whether a node has not been discarded.
    pub fn is_current(&self, node: NodeId) -> bool {
        let nodes = &self.routines[self.nodes[node].routine].nodes;
        nodes.binary_search(&node).is_ok()
    }

    /// Has a node follow all of its edges again.
    pub fn enqueue(&mut self, node: NodeId) {
        if let Exit::Switch(arms) = &mut self.nodes[node].exit {
            arms.clear();
        }
        self.enqueue_for_new_arms(node);
    }

    pub fn enqueue_for_new_arms(&mut self, node: NodeId) {
        let Node { routine, kind, .. } = &self.nodes[node];
        let rank = match *kind {
            NodeKind::Block { block, .. } => block,
            NodeKind::Dispatcher { .. } => BlockId::MAX,
            _ => 0,
        };
        self.queue.insert((Reverse(*routine), rank, node));
    }

    fn visit(&mut self, node: NodeId) -> Result<Exit, Restructured> {
        let routine = self.nodes[node].routine;
        let knowledge = self.nodes[node].knowledge.clone();
        self.work += 1;
        self.guesses.forget_jump(node);
        match self.nodes[node].kind.clone() {
            NodeKind::Start => {
                let block = self.routines[routine].first_block;
                Ok(Exit::Goto(self.enter_block(node, block, &knowledge)?))
            }
            NodeKind::Block { block, .. } => self.visit_block(node, block, knowledge),
            NodeKind::Arrival { callee, .. } => self.visit_arrival(node, callee, &knowledge),
            NodeKind::Dispatcher { choice, .. } => self.visit_dispatcher(node, &choice, &knowledge),
            NodeKind::Return => {
                self.publish_summary(routine, knowledge);
                Ok(Exit::None)
            }
        }
    }

    fn visit_block(
        &mut self,
        node: NodeId,
        block: BlockId,
        mut knowledge: Knowledge,
    ) -> Result<Exit, Restructured> {
        for action in self.blocks.actions(block) {
            knowledge.make(action);
        }
        self.note_reach(node, knowledge.taken())?;
        let Some(jump) = self.blocks.jump(block) else {
            return Ok(Exit::Goto(self.go_to(node, block + 1, &knowledge)?));
        };
        let condition = knowledge.frame.registers[jump.x].constant();
        Ok(match condition.map(|x| jump.operation.jumps_on(x)) {
            Some(true) => Exit::Goto(self.take_jump(node, block, &knowledge)?),
            Some(false) => Exit::Goto(self.go_to(node, block + 1, &knowledge)?),
            None => {
                let taken = self.take_jump(node, block, &knowledge)?;
                // The edge back spills the slots. Spill on the way out too, so that one
                // `push` before the branch serves both.
                if self.closes_spilled_loop(block, taken) {
                    knowledge.spill();
                }
                let not_taken = self.go_to(node, block + 1, &knowledge)?;
                Exit::Branch { taken, not_taken }
            }
        })
    }

    fn closes_spilled_loop(&self, source: BlockId, target: Target) -> bool {
        target.node().is_some_and(|node| {
            let Node { routine, kind, .. } = &self.nodes[node];
            matches!(*kind, NodeKind::Block { block, .. }
                if *routine == MAIN && block <= source && self.spilled.contains(&block))
        })
    }

    /// Follows the jump at the end of `block`.
    fn take_jump(
        &mut self,
        node: NodeId,
        block: BlockId,
        knowledge: &Knowledge,
    ) -> Result<Target, Restructured> {
        let routine = self.nodes[node].routine;
        let register = self.blocks.jump(block).expect("the block jumps").y;
        let label = &knowledge.frame.registers[register];
        if let Some(origin) = label.origin
            && self.trials[routine].is_return_label(label)
        {
            return self.return_through(node, origin, knowledge);
        }
        if let Some(number) = label.constant() {
            let Some(target) = self.blocks.of_label(number) else {
                return Ok(Target::MissingLabel);
            };
            self.propose_if_call(routine, block, target, knowledge)?;
            self.guesses.note_jump(node, target);
            return self.go_to(node, target, knowledge);
        }
        if let Number::OneOf {
            merged_at: Some(merge),
            ..
        } = label.number
        {
            self.propose(routine, merge, None, Vec::new())?;
        }
        let choice = self.choice_for(routine, label);
        self.dispatch(node, register, choice, knowledge)
    }

    fn dispatch(
        &mut self,
        node: NodeId,
        register: Register,
        choice: Choice,
        knowledge: &Knowledge,
    ) -> Result<Target, Restructured> {
        let mut knowledge = knowledge.clone();
        if choice == Choice::Anywhere || knowledge.frame.slots.len() > self.thresholds.most_slots {
            self.need_memory(node)?;
            knowledge.spill();
        }
        let kind = NodeKind::Dispatcher {
            register,
            choice,
            height: knowledge.height(),
        };
        Ok(self.connect(node, kind, &knowledge))
    }

    fn visit_dispatcher(
        &mut self,
        node: NodeId,
        choice: &Choice,
        knowledge: &Knowledge,
    ) -> Result<Exit, Restructured> {
        let mut arms = match std::mem::replace(&mut self.nodes[node].exit, Exit::None) {
            Exit::Switch(followed) => followed,
            _ => Vec::new(),
        };
        let new_labels = self.labels_of(node, choice)[arms.len()..].to_vec();
        for number in new_labels {
            let block = self.blocks.of_label(number).expect("a guess is a label");
            self.guesses.note_arm(block);
            arms.push((number, self.go_to(node, block, knowledge)?));
        }
        Ok(Exit::Switch(arms))
    }

    fn visit_arrival(
        &mut self,
        node: NodeId,
        callee: RoutineId,
        knowledge: &Knowledge,
    ) -> Result<Exit, Restructured> {
        let routine = self.nodes[node].routine;
        let start = self.routines[callee].nodes[0];
        if self.nodes[start].knowledge.agree_with_call(knowledge) {
            self.enqueue(start);
        }
        // The callee will have this node visited again when it has a summary.
        let Some(summary) = self.routines[callee].summary.clone() else {
            self.pass_pointers(node, callee, knowledge);
            return Ok(Exit::None);
        };
        let return_label = knowledge.at(summary.return_location).constant();
        let continuation = return_label.and_then(|label| self.blocks.of_label(label));
        let (Some(return_label), Some(continuation), true) = (
            return_label,
            continuation,
            self.can_still_return(node, knowledge) && self.pass_pointers(node, callee, knowledge),
        ) else {
            if let (MAIN, Some(label)) = (routine, return_label) {
                self.expect_return_to(label);
            }
            let block = self.routines[callee].first_block;
            return Ok(Exit::Goto(self.enter_block(node, block, knowledge)?));
        };

        let after = knowledge.after_call(&summary.knowledge, self.routines[callee].reach);
        self.note_reach(node, after.taken())?;
        // If the callee was a stub (see `exit_of_stub`), it has "returned" into the
        // real routine, so propose that one.
        if let NodeKind::Arrival { source, .. } = self.nodes[node].kind
            && let NodeKind::Block { block, .. } = self.nodes[source].kind
        {
            self.propose_if_call(routine, block, continuation, &after)?;
        }
        self.guesses.note_jump(node, continuation);
        let next = match self.calls_in_a_row(node) >= self.thresholds.longest_chain_of_calls {
            true => self.enter_block(node, continuation, &after)?,
            false => self.go_to(node, continuation, &after)?,
        };
        Ok(Exit::Call {
            callee,
            return_label,
            next,
        })
    }

    /// Whether the routine still holds its own return label. If not, it could not return
    /// after this arrival, which is therefore a plain jump. That is so in a state machine,
    /// which overwrites the label each time it sets its next state.
    fn can_still_return(&self, node: NodeId, knowledge: &Knowledge) -> bool {
        let summary = &self.routines[self.nodes[node].routine].summary;
        (summary.as_ref()).is_none_or(|own| knowledge.has_kept(own.return_location))
    }

    fn calls_in_a_row(&self, node: NodeId) -> usize {
        match self.nodes[node].kind {
            NodeKind::Arrival { source, .. } => 1 + self.calls_in_a_row(source),
            _ => 0,
        }
    }

    /// Follows an edge to a block, which may be the first of a routine.
    fn go_to(
        &mut self,
        source: NodeId,
        block: BlockId,
        knowledge: &Knowledge,
    ) -> Result<Target, Restructured> {
        match self.routine_at.get(&block) {
            Some(&callee) if self.trials[callee].rejection.is_none() => {
                let mut knowledge = knowledge.clone();
                if knowledge.frame.slots.len() > self.thresholds.most_slots {
                    self.need_memory(source)?;
                    knowledge.spill();
                }
                Ok(self.connect(source, NodeKind::Arrival { source, callee }, &knowledge))
            }
            _ => self.enter_block(source, block, knowledge),
        }
    }

    /// Follows an edge to a block as part of the same routine.
    fn enter_block(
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
        let is_spilled = routine == MAIN && self.spilled.contains(&block);
        if is_spilled || knowledge.frame.slots.len() > self.thresholds.most_slots {
            self.need_memory(source)?;
            knowledge.spill();
        }
        let never_returns = self.rejection_at(block) == Some(Rejection::NeverReturns);
        let kind = NodeKind::Block {
            block,
            height: (never_returns && routine != MAIN).then(|| knowledge.height()),
        };
        if let Some(&node) = self.node_of.get(&(routine, kind.clone()))
            && self.nodes[node].knowledge.height() != knowledge.height()
        {
            // Two stack heights meet here. First try the block as a routine. If it has been
            // tried, reject this routine, unless it is main. Main keeps the stack in memory
            // at this block, and is explored again from there.
            self.propose(routine, block, Some(&knowledge), Vec::new())?;
            self.need_memory(source)?;
            self.spilled.insert(block);
            return Err(self.discard_from(node));
        }
        Ok(self.connect(source, kind, &knowledge))
    }

    /// Adds an edge to the node of this kind, which is made if there is none.
    pub fn connect(&mut self, source: NodeId, kind: NodeKind, knowledge: &Knowledge) -> Target {
        self.work += 1;
        let routine = self.nodes[source].routine;
        let block = match kind {
            NodeKind::Block { block, .. } => Some(block),
            _ => None,
        };
        let node = match self.node_of.entry((routine, kind)) {
            Entry::Occupied(entry) => {
                let node = *entry.get();
                if self.nodes[node]
                    .knowledge
                    .join(knowledge, block, self.thresholds.most_constants)
                {
                    self.enqueue(node);
                }
                node
            }
            Entry::Vacant(entry) => {
                let (_, kind) = entry.into_key();
                self.add_node(routine, kind, knowledge.clone())
            }
        };
        self.predecessors[node].insert(source);
        Target::Node(node)
    }
}
