//! The state of one search for routines: the graphs so far, and the *worklist* of nodes that have
//! to be visited. The [parent module](super) explains the search and its terms. Other files add
//! methods to [`Explorer`] by subject, and this file has the methods that edit the graphs.
//!
//! A graph grows by [`Explorer::connect`]. It can also shrink. When a block turns out to be a
//! routine, for example, the nodes that its caller had made for it are wrong. Nodes are numbered
//! in the order in which they were reached, so whatever was reached through a wrong node has a
//! higher number. [`Explorer::discard_from`] drops them all, and they are explored afresh.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::collections::hash_map::Entry;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{
    Context, Exit, MAIN, Node, NodeId, NodeKind, Rejection, Routine, RoutineId, Target,
};
use super::guesses::Guesses;
use super::knowledge::Knowledge;
use super::known::Known;
use super::location_set::LocationSet;
use super::ticket::Ticket;
use crate::lang::modan::blocks::{BlockId, Blocks};
use crate::lang::modan::frame::Location;
use crate::lang::modan::moves::Move;
use crate::lang::modan::thresholds::Thresholds;

/// How hard a search looks. If one strategy takes too long, the next is tried.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Strategy {
    /// The full search.
    FindRoutines,
    /// All code belongs to main. The slots are spilled where two stack heights meet, and a
    /// return whose label comes out of memory is a `switch`.
    MainOnly,
    /// All code belongs to main, and the slots are spilled at every label. Heights then never
    /// disagree and no node is ever discarded, so the search takes linear time.
    SpillEverywhere,
}

pub(super) struct Explorer<'a> {
    pub blocks: &'a Blocks,
    pub thresholds: Thresholds,
    pub strategy: Strategy,
    /// Main, and every block that has been tried as a routine, even if it was rejected.
    pub routines: IndexVec<RoutineId, Routine>,
    pub trials: IndexVec<RoutineId, Trial>,
    /// The routines other than main, by their first blocks.
    pub routine_at: FxHashMap<BlockId, RoutineId>,
    pub nodes: IndexVec<NodeId, Node>,
    /// Finds a node by its routine and kind. Discarded nodes are left out.
    pub node_of: FxHashMap<(RoutineId, NodeKind), NodeId>,
    predecessors: IndexVec<NodeId, FxHashSet<NodeId>>,
    /// The blocks that start with all of their routine's slots in memory.
    pub spilled: FxHashSet<(RoutineId, BlockId)>,
    /// In a [second search](super::search), the blocks that the first search rejected.
    pub rejected_before: FxHashSet<BlockId>,
    pub guesses: Guesses,
    /// The newest routine comes first, since its callers are waiting for its summary. Within a
    /// routine the blocks are in source order, which mostly follows the flow of control.
    worklist: BTreeSet<(Reverse<RoutineId>, BlockId, NodeId)>,
    /// Roughly the number of visits and edges so far. The search stops when this is too high.
    pub work: usize,
}

/// What the search keeps about a routine while it is trying it.
#[derive(Default)]
pub(super) struct Trial {
    /// The locations that may hold the ticket, judging by the edges that proposed the routine.
    pub candidates: Vec<Location>,
    /// The locations that have turned out not to hold the ticket.
    pub refused: BTreeSet<Location>,
    /// The ticket of the latest return that was found. For a routine that uses memory, the ticket
    /// is chosen before any return has been found.
    pub ticket: Option<Ticket>,
    /// The first candidate that the routine has used as the condition of a jump.
    pub first_tested: Option<Location>,
    /// Whether one test of `first_tested` counts as a return. Normally it takes a chain of two.
    pub trusts_one_test: bool,
    /// The locations in which the routine is given labels to jump to, other than its ticket.
    pub pointers: BTreeSet<Location>,
    /// The locations in which all callers so far pass one constant, which the routine has used
    /// as a label.
    pub constant_labels: BTreeSet<Location>,
    /// The `Arrival` nodes that lead to the routine. Some may have been discarded.
    pub arrivals: Vec<NodeId>,
    pub rejection: Option<Rejection>,
    /// Whether the routine was rejected, although some jump to it looks like a call.
    pub is_called_though_rejected: bool,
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

/// Says that nodes have been discarded, perhaps even the node that is being visited. Nothing is
/// wrong with the program. This is an `Err` only so that `?` ends the visit, and the visited node
/// then goes back on the worklist.
pub(super) struct Restructured;

impl<'a> Explorer<'a> {
    /// An explorer with just the start of main on its worklist.
    pub fn new(blocks: &'a Blocks, thresholds: Thresholds, strategy: Strategy) -> Self {
        let mut explorer = Self {
            blocks,
            thresholds,
            strategy,
            routines: IndexVec::new(),
            trials: IndexVec::new(),
            routine_at: FxHashMap::default(),
            nodes: IndexVec::new(),
            node_of: FxHashMap::default(),
            predecessors: IndexVec::new(),
            spilled: FxHashSet::default(),
            rejected_before: FxHashSet::default(),
            guesses: Guesses::new(blocks),
            worklist: BTreeSet::new(),
            work: 0,
        };
        if strategy == Strategy::SpillEverywhere {
            let labelled = blocks.labels.values().map(|&block| (MAIN, block));
            explorer.spilled.extend(labelled);
            explorer.thresholds.most_constants = 1;
        }
        explorer.add_routine(0, Knowledge::at_start_of_program(), Vec::new());
        explorer
    }

    /// Starts to explore a routine. `candidates` are the locations that may hold its ticket.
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

    /// Adds an edge that brings `knowledge` from `source` to its routine's node of this kind.
    /// If that node exists, the states are joined, and a change puts the node on the worklist.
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
                let earlier = &mut self.nodes[node].knowledge;
                let has_changed = earlier.join(knowledge, block, self.thresholds.most_constants);
                if has_changed {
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

    /// Discards a node and every later node of its routine. Their predecessors go on the
    /// worklist, so what is still reachable will be explored again.
    pub fn discard_from(&mut self, first: NodeId) -> Restructured {
        let routine = self.nodes[first].routine;
        let nodes = &mut self.routines[routine].nodes;
        let kept = nodes.partition_point(|&node| node < first);
        for node in nodes.split_off(kept) {
            self.guesses.forget_direct_jump(node);
            let kind = self.nodes[node].kind.clone();
            self.node_of.remove(&(routine, kind));
            for predecessor in std::mem::take(&mut self.predecessors[node]) {
                self.enqueue(predecessor);
            }
        }
        Restructured
    }

    /// Whether a node has not been discarded.
    pub fn is_current(&self, node: NodeId) -> bool {
        let nodes = &self.routines[self.nodes[node].routine].nodes;
        nodes.binary_search(&node).is_ok()
    }

    /// Puts a node on the worklist, to have all its edges followed again.
    pub fn enqueue(&mut self, node: NodeId) {
        // A dispatcher skips the labels that it has arms for, so drop its arms.
        if let Exit::Switch(arms) = &mut self.nodes[node].exit {
            arms.clear();
        }
        self.enqueue_keeping_arms(node);
    }

    /// Puts a node on the worklist. A dispatcher will follow only the labels that are new to it.
    pub fn enqueue_keeping_arms(&mut self, node: NodeId) {
        let Node { routine, kind, .. } = &self.nodes[node];
        let rank = match *kind {
            NodeKind::Block { block, .. } => block,
            // A dispatcher may have many edges, so let its state settle before they are followed.
            NodeKind::Dispatcher { .. } => BlockId::MAX,
            _ => 0,
        };
        self.worklist.insert((Reverse(*routine), rank, node));
    }

    /// Puts every arrival at a routine on the worklist.
    pub fn enqueue_arrivals(&mut self, routine: RoutineId) {
        for arrival in self.trials[routine].arrivals.clone() {
            self.enqueue(arrival);
        }
    }

    /// Takes the next node off the worklist. The node may have been discarded while it waited.
    pub fn dequeue(&mut self) -> Option<NodeId> {
        self.worklist.pop_first().map(|(.., node)| node)
    }

    /// The routine's ordinary node for a block, if the routine has reached the block.
    pub fn node_of_block(&self, routine: RoutineId, block: BlockId) -> Option<NodeId> {
        let context = Context::Any;
        let kind = NodeKind::Block { block, context };
        self.node_of.get(&(routine, kind)).copied()
    }

    /// Why a block was rejected as a routine, if it was.
    pub fn rejection_at(&self, block: BlockId) -> Option<Rejection> {
        self.trials[*self.routine_at.get(&block)?].rejection
    }

    pub fn jump_of(&self, block: BlockId) -> &'a Move {
        self.blocks.jump(block).expect("the block ends in a jump")
    }

    /// What the jump at the end of `block` would test, if the block started with `knowledge`.
    /// `None` if the block does not end in a jump.
    pub fn condition_of(&self, block: BlockId, knowledge: &Knowledge) -> Option<Known> {
        let jump = self.blocks.jump(block)?;
        let mut knowledge = knowledge.clone();
        for action in self.blocks.actions(block) {
            knowledge.make(action);
        }
        Some(knowledge.frame.registers[jump.x].clone())
    }
}
