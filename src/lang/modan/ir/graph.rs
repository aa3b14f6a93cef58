//! The shape of one function: the order of its blocks, their dominators, and its
//! loops.

use petgraph::algo::{dominators, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{BlockId, FunctionId, Ir};

/// Finding loops takes a pass for each level, so deeper ones count as part of the
/// loop round them.
const DEEPEST_LOOP: usize = 16;

/// A function's blocks, by their positions in its list.
pub struct Graph {
    pub blocks: Vec<BlockId>,
    positions: FxHashMap<BlockId, usize>,
    pub successors: Vec<Vec<usize>>,
    /// The blocks at which a run may begin.
    roots: Vec<usize>,
}

/// A set of blocks that can all reach each other.
pub struct Loop {
    /// In order. The first is its *header*.
    pub blocks: Vec<usize>,
    pub parent: Option<usize>,
}

pub struct Loops {
    pub loops: Vec<Loop>,
    /// The innermost loop that has each block.
    pub innermost: Vec<Option<usize>>,
}

impl Loops {
    /// The loops that have a block, from the innermost out.
    pub fn around(&self, block: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.innermost[block], |&inner| self.loops[inner].parent)
    }
}

impl Graph {
    pub fn of(ir: &Ir, function: FunctionId) -> Self {
        let start = ir.functions[function].start;
        let blocks = ir.functions[function].blocks.clone();
        let positions: FxHashMap<BlockId, usize> = blocks.iter().copied().zip(0..).collect();
        let successors_of = |&block: &BlockId| {
            let successors = ir.blocks[block].successors();
            successors.map(|next| positions[&next]).collect()
        };
        let is_root = |block: BlockId| ir.blocks[block].entry.is_some() || Some(block) == start;
        Self {
            successors: blocks.iter().map(successors_of).collect(),
            roots: (0..blocks.len())
                .filter(|&at| is_root(blocks[at]))
                .collect(),
            blocks,
            positions,
        }
    }

    pub fn position(&self, block: BlockId) -> usize {
        self.positions[&block]
    }

    /// A block is listed once for each edge.
    pub fn predecessors(&self) -> Vec<Vec<usize>> {
        let mut predecessors = vec![Vec::new(); self.blocks.len()];
        for (source, targets) in self.successors.iter().enumerate() {
            for &target in targets {
                predecessors[target].push(source);
            }
        }
        predecessors
    }

    /// The blocks that a run can reach, in *reverse postorder*: an edge leads to an
    /// earlier block only if it closes a cycle.
    pub fn reverse_postorder(&self) -> Vec<BlockId> {
        let mut is_seen = vec![false; self.blocks.len()];
        let mut order = Vec::new();
        // The root of all is an imaginary block whose successors are the roots.
        let mut path = vec![(None, self.roots.iter().rev())];
        while let Some((block, successors)) = path.last_mut() {
            match successors.next() {
                Some(&next) if is_seen[next] => {}
                Some(&next) => {
                    is_seen[next] = true;
                    path.push((Some(next), self.successors[next].iter().rev()));
                }
                None => {
                    order.extend(block.map(|block| self.blocks[block]));
                    path.pop();
                }
            }
        }
        order.reverse();
        order
    }

    /// Walks the *dominator tree*, in which a block's parent is the last block that
    /// every way to it goes through. Each block comes twice: with `true` before its
    /// children, and with `false` after them.
    pub fn dominator_walk(&self) -> Vec<(BlockId, bool)> {
        let count = self.blocks.len();
        let graph = digraph(count + 1, |node| match self.successors.get(node) {
            Some(successors) => successors.clone(),
            None => self.roots.clone(),
        });
        let dominators = dominators::simple_fast(&graph, NodeIndex::new(count));
        let mut children = vec![Vec::new(); count + 1];
        for block in (0..count).rev() {
            if let Some(parent) = dominators.immediate_dominator(NodeIndex::new(block)) {
                children[parent.index()].push((block, true));
            }
        }
        let mut walk = Vec::new();
        let mut pending = std::mem::take(&mut children[count]);
        while let Some((block, is_before)) = pending.pop() {
            walk.push((self.blocks[block], is_before));
            if is_before {
                pending.push((block, false));
                pending.append(&mut children[block]);
            }
        }
        walk
    }

    /// A loop's inner loops are the cycles that remain without its header.
    pub fn loops(&self) -> Loops {
        let mut loops = Loops {
            loops: Vec::new(),
            innermost: vec![None; self.blocks.len()],
        };
        let mut regions = vec![((0..self.blocks.len()).collect::<Vec<_>>(), None, 0)];
        while let Some((region, parent, depth)) = regions.pop() {
            let inside = |index: usize| {
                let successors = self.successors[region[index]].iter();
                let inside = successors.filter_map(|next| region.binary_search(next).ok());
                inside.collect()
            };
            for cycle in cycles(region.len(), inside) {
                let mut blocks: Vec<usize> = cycle.iter().map(|&index| region[index]).collect();
                blocks.sort_unstable();
                let id = Some(loops.loops.len());
                blocks.iter().for_each(|&block| loops.innermost[block] = id);
                if depth < DEEPEST_LOOP {
                    regions.push((blocks[1..].to_vec(), id, depth + 1));
                }
                loops.loops.push(Loop { blocks, parent });
            }
        }
        loops
    }
}

impl Ir {
    /// Drops the blocks of a function that no run can reach.
    pub fn drop_unreachable_blocks(&mut self, function: FunctionId) {
        let reachable = Graph::of(self, function).reverse_postorder();
        let reachable: FxHashSet<BlockId> = reachable.into_iter().collect();
        let function = &mut self.functions[function];
        function.blocks.retain(|block| reachable.contains(block));
        function.end = function.end.filter(|end| reachable.contains(end));
    }
}

/// The largest sets of nodes that can all reach each other by at least one edge.
pub fn cycles(count: usize, successors: impl Fn(usize) -> Vec<usize>) -> Vec<Vec<usize>> {
    let graph = digraph(count, successors);
    let mut components = kosaraju_scc(&graph);
    components.retain(|nodes| nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]));
    let indices = |nodes: Vec<NodeIndex>| nodes.into_iter().map(NodeIndex::index).collect();
    components.into_iter().map(indices).collect()
}

fn digraph(count: usize, successors: impl Fn(usize) -> Vec<usize>) -> DiGraph<(), ()> {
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
