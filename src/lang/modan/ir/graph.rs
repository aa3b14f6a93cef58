//! The *control-flow graph* of one function, and its loops.
//!
//! Many passes need these, and few change them. So [`Ir::graph`] works a graph out
//! once and keeps it. A pass that changes a function's edges or its list of blocks has
//! to call [`Ir::forget_graph`], and the validator catches one that does not.
//!
//! A graph names each block by its *position*, which is its index in the function's list.

use std::cell::OnceCell;
use std::rc::Rc;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::{BlockId, FunctionId, Ir};
use crate::lang::modan::thresholds::DEEPEST_LOOP;

pub struct Graph {
    /// The block at each position.
    pub blocks: Vec<BlockId>,
    positions: FxHashMap<BlockId, usize>,
    /// Where each edge of each block leads, in the order of the edges.
    pub successors: Vec<Vec<usize>>,
    /// Where the edges into each block come from. Two edges from one block list it twice.
    pub predecessors: Vec<Vec<usize>>,
    loops: OnceCell<Loops>,
}

/// A set of blocks that can all reach each other.
pub struct Loop {
    /// Their positions, in ascending order.
    pub blocks: Vec<usize>,
    /// The index of the loop just outside this one.
    pub parent: Option<usize>,
}

pub struct Loops {
    /// An outer loop comes before its inner ones.
    pub loops: Vec<Loop>,
    /// For each position, the index of the innermost loop that the block is in.
    pub innermost: Vec<Option<usize>>,
}

impl Loop {
    /// The position of the block at which each turn starts.
    pub fn header(&self) -> usize {
        self.blocks[0]
    }

    pub fn contains(&self, position: usize) -> bool {
        self.blocks.binary_search(&position).is_ok()
    }
}

impl Loops {
    /// The indices of the loops that a block is in, from the innermost out.
    pub fn around(&self, position: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.innermost[position], |&inner| self.loops[inner].parent)
    }
}

impl Ir {
    /// The caller shares the graph, so it may go on reading it while it changes the IR.
    pub fn graph(&self, function: FunctionId) -> Rc<Graph> {
        let kept = &self.functions[function].graph;
        Rc::clone(kept.get_or_init(|| Rc::new(Graph::new(self, function))))
    }

    pub fn forget_graph(&mut self, function: FunctionId) {
        self.functions[function].graph.take();
    }

    /// Whether the graph that is kept still describes the function.
    pub(super) fn is_graph_current(&self, function: FunctionId) -> bool {
        let kept = self.graph(function);
        let actual = Graph::new(self, function);
        kept.blocks == actual.blocks && kept.successors == actual.successors
    }
}

impl Graph {
    fn new(ir: &Ir, function: FunctionId) -> Self {
        let blocks = ir.functions[function].blocks.clone();
        let positions: FxHashMap<BlockId, usize> = blocks.iter().copied().zip(0..).collect();
        let mut successors = vec![Vec::new(); blocks.len()];
        let mut predecessors = vec![Vec::new(); blocks.len()];
        for (source, &block) in blocks.iter().enumerate() {
            for next in ir.blocks[block].successors() {
                let target = positions[&next];
                successors[source].push(target);
                predecessors[target].push(source);
            }
        }
        Self {
            blocks,
            positions,
            successors,
            predecessors,
            loops: OnceCell::new(),
        }
    }

    pub fn position(&self, block: BlockId) -> usize {
        self.positions[&block]
    }

    pub fn loops(&self) -> &Loops {
        self.loops.get_or_init(|| self.find_loops())
    }

    /// The outermost loops are the cycles of the whole graph. The loops inside a loop are
    /// the cycles that remain when its header is taken away. This also works for a loop
    /// with several ways in, which programs that jump freely often have.
    fn find_loops(&self) -> Loops {
        let mut loops = Vec::new();
        let mut innermost = vec![None; self.blocks.len()];
        let everything: Vec<usize> = (0..self.blocks.len()).collect();
        let mut regions = vec![(everything, None, 0)];
        while let Some((region, parent, depth)) = regions.pop() {
            for blocks in self.cycles_within(&region) {
                let index = Some(loops.len());
                for &position in &blocks {
                    innermost[position] = index;
                }
                if depth < DEEPEST_LOOP {
                    regions.push((blocks[1..].to_vec(), index, depth + 1));
                }
                loops.push(Loop { blocks, parent });
            }
        }
        Loops { loops, innermost }
    }

    /// The cycles that use only the blocks of `region`. All lists of positions ascend.
    fn cycles_within(&self, region: &[usize]) -> Vec<Vec<usize>> {
        let successors_within = |index: usize| {
            let successors = self.successors[region[index]].iter();
            let within = successors.filter_map(|next| region.binary_search(next).ok());
            within.collect()
        };
        let mut found = cycles(region.len(), successors_within);
        for cycle in &mut found {
            cycle.iter_mut().for_each(|index| *index = region[*index]);
            cycle.sort_unstable();
        }
        found
    }
}

/// The *strongly connected components* of a graph of `count` nodes: the largest sets whose
/// nodes can all reach each other. A lone node counts only if it has an edge to itself.
pub fn cycles(count: usize, successors: impl Fn(usize) -> Vec<usize>) -> Vec<Vec<usize>> {
    let graph = digraph(count, successors);
    let mut components = kosaraju_scc(&graph);
    components.retain(|nodes| nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]));
    let indices = |nodes: Vec<NodeIndex>| nodes.into_iter().map(NodeIndex::index).collect();
    components.into_iter().map(indices).collect()
}

pub(super) fn digraph(count: usize, successors: impl Fn(usize) -> Vec<usize>) -> DiGraph<(), ()> {
    let mut graph = DiGraph::new();
    for _ in 0..count {
        graph.add_node(());
    }
    for node in 0..count {
        for next in successors(node) {
            graph.add_edge(NodeIndex::new(node), NodeIndex::new(next), ());
        }
    }
    graph
}
