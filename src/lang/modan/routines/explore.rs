//! Builds the routines' graphs, by following the moves from the start with what
//! is known of each value, until nothing more changes.
//!
//! At first there is only main. Other routines are [proposed](super::proposals) on the way.
//! If that takes too long, the program is explored again with a cheaper [`Search`].

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::collections::hash_map::Entry;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::labels::{Choice, Guesses};
use super::verdicts::{Rejection, Trial};
use super::{
    Context, Exit, Knowledge, LocationSet, MAIN, Node, NodeId, NodeKind, Routine, RoutineId,
    Routines, Target,
};
use crate::lang::modan::blocks::{BlockId, Blocks};
use crate::lang::modan::frame::Location;
use crate::lang::modan::program::Move;
use crate::lang::modan::thresholds::Thresholds;

/// How hard to look. Each is the fallback of the one before.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Search {
    ForRoutines,
    /// Everything is part of main. The stack goes to memory where its heights disagree, and
    /// a return that finds its label there is a `switch`.
    MainOnly,
    /// The same, with the stack in memory at every label. Nothing is then ever discarded,
    /// so it takes linear time.
    Plain,
}

pub(super) fn explore(blocks: &Blocks, thresholds: Thresholds) -> Routines {
    let budget = thresholds.spare_work + thresholds.work_per_block * blocks.count();
    let attempt = |search: Search, budget: usize, doubted: &[(BlockId, Rejection)]| {
        let mut explorer = Explorer::new(blocks, thresholds, search);
        explorer.doubted = doubted.iter().map(|&(block, _)| block).collect();
        explorer.run(budget).then(|| explorer.finish())
    };
    // A jump may look like a call by chance, as when a saved register happens to equal the
    // next label. Trying its target as a routine can then get true routines rejected too.
    // So we search once more, and this time a jump alone does not propose a rejected block.
    let find_routines = || {
        let first = attempt(Search::ForRoutines, budget, &[])?;
        if first.rejections.is_empty() {
            return Some(first);
        }
        let second = attempt(Search::ForRoutines, budget, &first.rejections);
        let better = second.filter(|second| second.is_better_than(&first));
        Some(better.unwrap_or(first))
    };
    (thresholds.finds_routines != 0)
        .then(find_routines)
        .flatten()
        .or_else(|| attempt(Search::MainOnly, budget, &[]))
        .or_else(|| attempt(Search::Plain, usize::MAX, &[]))
        .expect("the last search has no budget")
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
    /// The blocks that start with all of their routine's slots in memory.
    pub spilled: FxHashSet<(RoutineId, BlockId)>,
    /// The blocks that are not proposed merely because a jump to them looks like a call.
    pub doubted: FxHashSet<BlockId>,
    pub guesses: Guesses,
    /// The newest routine comes first, since its callers are waiting for it.
    /// Within a routine, source order mostly follows the flow.
    queue: BTreeSet<(Reverse<RoutineId>, BlockId, NodeId)>,
    pub search: Search,
    pub work: usize,
}

/// The graph has changed under the node that was being visited, so the visit must
/// start again.
pub(super) struct Restructured;

impl<'a> Explorer<'a> {
    fn new(blocks: &'a Blocks, thresholds: Thresholds, search: Search) -> Self {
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
            doubted: FxHashSet::default(),
            guesses: Guesses::new(blocks),
            queue: BTreeSet::new(),
            search,
            work: 0,
        };
        if search == Search::Plain {
            explorer
                .spilled
                .extend(blocks.labels.values().map(|&block| (MAIN, block)));
            explorer.thresholds.most_constants = 1;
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
                || self.give_up_one_that_never_returns()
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
        let missed = self.trials.iter().zip(&self.routines).filter(|(trial, _)| {
            trial.is_missed && trial.rejection != Some(Rejection::NeverReturns)
        });
        let rejections =
            missed.filter_map(|(trial, routine)| Some((routine.first_block, trial.rejection?)));
        Routines {
            rejections: rejections.collect(),
            is_complete: self.search == Search::ForRoutines,
            routines: self.routines,
            nodes: self.nodes,
        }
    }

    pub fn add_routine(&mut self, block: BlockId, start: Knowledge, candidates: Vec<Location>) {
        let is_main = self.routines.is_empty();
        let routine = self.routines.push(Routine {
            first_block: block,
            nodes: Vec::new(),
            summary: None,
            reach: 0,
            uses_memory: is_main,
        });
        self.trials.push(Trial {
            candidates,
            ..Trial::default()
        });
        self.add_node(routine, NodeKind::Start, start);
    }

    pub fn add_node(&mut self, routine: RoutineId, kind: NodeKind, knowledge: Knowledge) -> NodeId {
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
            // Compilers for this language keep return labels in an array, as in a C stack.
            for label in knowledge.stored_by(action) {
                self.expect_jump_to(label);
            }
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
                if let Some(returning) = self.return_by_test(node, block, &knowledge)? {
                    return Ok(Exit::Goto(returning));
                }
                let taken = self.take_jump(node, block, &knowledge)?;
                // The edge back spills the slots. Spill on the way out too, so that one
                // `push` before the branch serves both.
                if self.closes_spilled_loop(block, taken) {
                    self.spill(&mut knowledge);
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
                if block <= source && self.spilled.contains(&(*routine, block)))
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
        let register = self.jump_of(block).y;
        let label = &knowledge.frame.registers[register];
        if let Some(number) = label.constant() {
            let Some(target) = self.blocks.of_label(number) else {
                return Ok(Target::MissingLabel);
            };
            self.trials[routine].trusted_labels.extend(label.origin);
            self.propose_if_call(routine, block, target, knowledge)?;
            self.guesses.note_jump(node, target);
            return self.go_to(node, target, knowledge);
        }
        // A table such as `x % 3 + 10` has all its labels in plain sight, and needs no ticket.
        let table = self.table_of(label);
        let is_full_table = table.is_some_and(|table| self.is_full(table));
        if !is_full_table {
            if let Some(returning) = self.return_by_label(node, block, knowledge)? {
                return Ok(returning);
            }
            self.propose_root(routine, label)?;
        }
        let choice = self.choice_for(routine, label);
        if choice == Choice::Anywhere && routine != MAIN {
            return self.return_from_memory(node, knowledge);
        }
        let mut knowledge = self.within_bounds(node, knowledge)?;
        if choice == Choice::Anywhere {
            self.spill(&mut knowledge);
        }
        let kind = NodeKind::Dispatcher {
            register,
            choice,
            height: knowledge.height(),
        };
        Ok(self.connect(node, kind, &knowledge))
    }

    /// A routine has jumped to a label of which nothing is known. If its ticket is in memory,
    /// we guess that this is it. Compiled code checks that.
    fn return_from_memory(
        &mut self,
        node: NodeId,
        knowledge: &Knowledge,
    ) -> Result<Target, Restructured> {
        let routine = self.nodes[node].routine;
        let ticket = self.trials[routine]
            .ticket
            .clone()
            .filter(|_| self.routines[routine].uses_memory);
        let returning = match ticket {
            Some(ticket) => self.return_by(node, ticket, knowledge)?,
            None => None,
        };
        returning.ok_or_else(|| self.give_up(routine, Rejection::UnknownLabel, None))
    }

    /// Accounts for writing every slot to memory.
    fn spill(&mut self, knowledge: &mut Knowledge) {
        if self.search == Search::MainOnly {
            self.expect_returns_among(&knowledge.frame.slots);
        }
        knowledge.frame.slots.clear();
    }

    /// What an edge from `source` passes on. If it has too many slots, they go to memory.
    fn within_bounds(
        &mut self,
        source: NodeId,
        knowledge: &Knowledge,
    ) -> Result<Knowledge, Restructured> {
        let mut knowledge = knowledge.clone();
        knowledge.forget_calculated_tickets();
        if knowledge.frame.slots.len() > self.thresholds.most_slots {
            self.need_memory(source, Rejection::HeightVaries, &knowledge)?;
            self.spill(&mut knowledge);
        }
        Ok(knowledge)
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
        for register in self.nodes[start].knowledge.agree_with_call(knowledge) {
            // What earlier callers all passed may be a ticket or a pointer after all. If the
            // callee has not returned yet, it may have calculated a label from it.
            let is_trusted = self.trials[callee]
                .trusted_labels
                .contains(&Location::Register(register));
            if is_trusted || self.routines[callee].summary.is_none() {
                return Err(self.try_again(callee));
            }
            self.enqueue(start);
        }
        // The callee will have this node visited again when it has a summary.
        let Some(summary) = self.routines[callee].summary.clone() else {
            self.pass_pointers(node, callee, knowledge);
            return Ok(Exit::None);
        };
        let given = knowledge.at(summary.ticket.location);
        // A value that no caller knows is a plain argument, however it is used.
        let is_tail_call = self.trials[routine].may_be_ticket(&given);
        if given.constant().is_none() && !is_tail_call && !summary.ticket.is_plain_label() {
            return Err(self.refuse_ticket(callee, summary.ticket.location));
        }
        let ticket = given.constant();
        let continuation =
            ticket.and_then(|number| summary.ticket.continuation(number, self.blocks));
        let (Some(ticket), Some(continuation), true) = (
            ticket,
            continuation,
            self.can_still_return(node, knowledge) && self.pass_pointers(node, callee, knowledge),
        ) else {
            if let (MAIN, Some(label)) = (routine, ticket) {
                self.expect_jump_to(label);
            }
            let block = self.routines[callee].first_block;
            return Ok(Exit::Goto(self.enter_block(node, block, knowledge)?));
        };

        let after = knowledge.after_call(&summary.knowledge, self.routines[callee].reach);
        self.note_reach(node, after.taken())?;
        // The callee may be a *stub*, which calls go through on their way to a routine. It
        // has then "returned" into that routine.
        if let NodeKind::Arrival { source, .. } = self.nodes[node].kind
            && let NodeKind::Block { block, .. } = self.nodes[source].kind
        {
            self.propose_if_call(routine, block, continuation, &after)?;
        }
        self.guesses.note_jump(node, continuation);
        let next = match self.ends_chain_of_calls(node) {
            true => self.enter_block(node, continuation, &after)?,
            false => self.go_to(node, continuation, &after)?,
        };
        Ok(Exit::Call {
            callee,
            ticket,
            continuation,
            next,
        })
    }

    /// Whether the routine still holds its own ticket. If not, it could not return
    /// after this arrival, which is therefore a plain jump. That is so in a state machine,
    /// which overwrites the ticket each time it sets its next state.
    fn can_still_return(&self, node: NodeId, knowledge: &Knowledge) -> bool {
        let summary = &self.routines[self.nodes[node].routine].summary;
        (summary.as_ref()).is_none_or(|own| knowledge.has_kept(own.ticket.location))
    }

    pub fn ends_chain_of_calls(&self, arrival: NodeId) -> bool {
        self.calls_in_a_row(arrival) >= self.thresholds.longest_chain_of_calls
    }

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

    /// Follows an edge to a block, which may be the first of a routine.
    fn go_to(
        &mut self,
        source: NodeId,
        block: BlockId,
        knowledge: &Knowledge,
    ) -> Result<Target, Restructured> {
        match self.routine_at.get(&block) {
            Some(&callee) if self.trials[callee].rejection.is_none() => {
                let knowledge = self.within_bounds(source, knowledge)?;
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
        if self.spilled.contains(&(routine, block)) {
            self.spill(&mut knowledge);
        }
        let never_returns = self.rejection_at(block) == Some(Rejection::NeverReturns);
        let context = match self.chain_of(source, block, &knowledge) {
            Some(arrival) => Context::After(arrival),
            None if never_returns && !self.routines[routine].uses_memory => {
                Context::Height(knowledge.height())
            }
            None => Context::Any,
        };
        let kind = NodeKind::Block { block, context };
        let node = self.node_of.get(&(routine, kind.clone())).copied();
        let differs = |explorer: &Self, knowledge: &Knowledge| {
            node.filter(|&node| explorer.nodes[node].knowledge.height() != knowledge.height())
        };
        // If two stack heights meet here, first try the block as a routine. If it has been
        // tried, this block has to start with the stack in memory.
        if let Some(node) = differs(self, &knowledge) {
            self.propose_merge(node, &knowledge)?;
        }
        let knowledge = self.within_bounds(source, &knowledge)?;
        if let Some(node) = differs(self, &knowledge) {
            self.need_memory(source, Rejection::HeightVaries, &knowledge)?;
            self.spilled.insert((routine, block));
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

    pub fn jump_of(&self, block: BlockId) -> &'a Move {
        self.blocks.jump(block).expect("the block ends in a jump")
    }

    /// What holds just before the jump of a block that starts with `knowledge`.
    pub fn after_block(&self, block: BlockId, knowledge: &Knowledge) -> Knowledge {
        let mut knowledge = knowledge.clone();
        self.blocks
            .actions(block)
            .iter()
            .for_each(|action| knowledge.make(action));
        knowledge
    }
}
