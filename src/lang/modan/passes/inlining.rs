//! The call graph, and which calls are replaced by a copy of their routine.
//!
//! We inline here, and do not leave it to LLVM, because each copy then gets its own
//! types and ranges. A helper that one caller gives Floats stays whole for the others.

use index_vec::{IndexVec, index_vec};
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxHashSet;

use crate::lang::modan::blocks::Blocks;
use crate::lang::modan::ir::cycles;
use crate::lang::modan::moves::Operation;
use crate::lang::modan::routines::{Exit, MAIN, NodeId, NodeKind, RoutineId, Routines};
use crate::lang::modan::thresholds::{SIZE_OF_A_CALL, Thresholds, UNCHECKED_CALLS};

pub(super) struct CallGraph {
    routines: IndexVec<RoutineId, Shape>,
    /// The nodes of main that are in a loop.
    repeated: FxHashSet<NodeId>,
    thresholds: Thresholds,
}

#[derive(Clone, Default)]
struct Shape {
    /// The operations that are left once constants and copies are gone. This includes the
    /// routines that it inlines.
    size: usize,
    /// Set for a recursive routine. Routines that call each other share the same id here.
    cycle: Option<RoutineId>,
    /// The longest chain of calls from it, with a cycle counting as one.
    call_depth: usize,
    /// The ticket of each call, with the move that it returns to.
    callers: Vec<(i64, usize)>,
}

/// A call that might be inlined.
pub(super) struct Site {
    pub node: NodeId,
    pub callee: RoutineId,
    pub has_constant_argument: bool,
    /// The routine whose function is being written.
    pub function: RoutineId,
    /// Whether the call is itself in an inlined copy.
    pub is_nested: bool,
}

impl CallGraph {
    pub fn new(routines: &Routines, blocks: &Blocks, thresholds: Thresholds) -> Self {
        let mut shapes = index_vec![Shape::default(); routines.routines.len()];
        let mut calls = DiGraphMap::<RoutineId, ()>::new();
        for (caller, routine) in routines.routines.iter_enumerated() {
            calls.add_node(caller);
            for &node in &routine.nodes {
                if let Exit::Call {
                    callee,
                    ticket,
                    continuation,
                    ..
                } = routines.nodes[node].exit
                {
                    calls.add_edge(caller, callee, ());
                    shapes[callee]
                        .callers
                        .push((ticket, blocks.start(continuation)));
                }
            }
        }
        let mut graph = Self {
            routines: shapes,
            repeated: nodes_in_loops(routines),
            thresholds,
        };
        // Callees come before their callers.
        for group in kosaraju_scc(&calls) {
            let is_cycle = group.len() > 1 || calls.contains_edge(group[0], group[0]);
            let callees = group.iter().flat_map(|&routine| calls.neighbors(routine));
            let call_depth = callees
                .map(|callee| graph.routines[callee].call_depth + 1)
                .max();
            for &routine in &group {
                graph.routines[routine].cycle = is_cycle.then_some(group[0]);
                graph.routines[routine].call_depth = call_depth.unwrap_or(0);
            }
            for &routine in group.iter().filter(|&&routine| routine != MAIN) {
                let nodes = routines.routines[routine].nodes.iter();
                let sizes = nodes.map(|&node| graph.size_of(node, routines, blocks));
                graph.routines[routine].size = sizes.sum();
            }
        }
        graph
    }

    fn size_of(&self, id: NodeId, routines: &Routines, blocks: &Blocks) -> usize {
        let node = &routines.nodes[id];
        let mut size = match node.exit {
            Exit::Call { callee, .. } if self.is_small_and_not_recursive(callee) => {
                self.routines[callee].size
            }
            Exit::Call { .. } => SIZE_OF_A_CALL,
            Exit::Branch { .. } => 1,
            Exit::Switch(ref arms) => arms.len(),
            Exit::None | Exit::Goto(_) => 0,
        };
        if let NodeKind::Block { block, .. } = node.kind {
            let mut knowledge = node.knowledge.clone();
            for action in blocks.actions(block) {
                knowledge.make(action);
                let registers = &knowledge.frame.registers;
                let is_variable = action
                    .written()
                    .is_some_and(|x| registers[x].constant().is_none());
                size += usize::from(match action.operation() {
                    Some(Operation::Putc | Operation::Putn) | None => true,
                    Some(operation) => operation.is_arithmetic() && is_variable,
                });
            }
        }
        // A routine counts as at least 1, so that `most_growth` also bounds the inlining of
        // routines that do nothing.
        size.max(matches!(node.kind, NodeKind::Start).into())
    }

    fn is_small_and_not_recursive(&self, routine: RoutineId) -> bool {
        let shape = &self.routines[routine];
        shape.cycle.is_none() && shape.size <= self.thresholds.largest_to_inline
    }

    pub fn is_recursive(&self, routine: RoutineId) -> bool {
        self.routines[routine].cycle.is_some()
    }

    fn are_in_one_cycle(&self, first: RoutineId, second: RoutineId) -> bool {
        self.is_recursive(first) && self.routines[first].cycle == self.routines[second].cycle
    }

    /// Decides whether to copy the callee for a call, and adds to its function's `growth`.
    ///
    /// A small recursive routine is inlined into itself once. Every second level of the
    /// recursion then needs no real call, which saves the most at the leaves. A call that main
    /// makes outside any loop is never inlined. It runs only once, and many such calls would use
    /// up the growth that the calls in loops need.
    pub fn copies(&self, site: &Site, growth: &mut usize) -> bool {
        let size = self.routines[site.callee].size;
        let is_in_main = site.function == MAIN && !site.is_nested;
        let runs_once = is_in_main && !self.repeated.contains(&site.node);
        let unrolls = self.are_in_one_cycle(site.function, site.callee) && !site.is_nested;
        let is_wanted = match self.is_recursive(site.callee) {
            true => unrolls && size <= self.thresholds.largest_to_inline,
            false if site.has_constant_argument => size <= self.thresholds.largest_with_a_constant,
            false => size <= self.thresholds.largest_to_inline,
        };
        let copies = is_wanted && !runs_once && *growth + size <= self.thresholds.most_growth;
        if copies {
            *growth += size;
        }
        copies
    }

    pub fn needs_depth_check(&self, site: &Site) -> bool {
        self.are_in_one_cycle(site.function, site.callee)
            || self.routines[site.callee].call_depth >= UNCHECKED_CALLS
    }

    pub fn callers(&self, routine: RoutineId) -> Vec<(i64, usize)> {
        let mut callers = self.routines[routine].callers.clone();
        callers.sort_unstable();
        callers.dedup();
        callers
    }
}

fn nodes_in_loops(routines: &Routines) -> FxHashSet<NodeId> {
    let nodes = &routines.routines[MAIN].nodes;
    let successors = |index: usize| {
        let successors = routines.nodes[nodes[index]].exit.successors().into_iter();
        let position = |next: NodeId| nodes.binary_search(&next).ok();
        successors.filter_map(position).collect()
    };
    let in_loops = cycles(nodes.len(), successors).into_iter().flatten();
    in_loops.map(|index| nodes[index]).collect()
}
