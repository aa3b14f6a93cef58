//! The orders in which passes walk through a function's blocks.
//!
//! A function may have many *roots*, at which a run begins: its start, and each of its
//! [entries](super::Entry). Both walks begin at an imaginary block with an edge to each root.

use petgraph::algo::dominators;
use petgraph::graph::NodeIndex;
use rustc_hash::FxHashSet;

use super::graph::digraph;
use super::{BlockId, FunctionId, Ir};

/// A step of [`Ir::dominator_walk`].
#[derive(Clone, Copy)]
pub enum Visit {
    /// The blocks that this one dominates come next.
    Enter(BlockId),
    /// All of those have been visited.
    Exit(BlockId),
}

impl Ir {
    /// The positions of a function's roots.
    fn roots(&self, function: FunctionId) -> Vec<usize> {
        let function = &self.functions[function];
        let is_root = |&position: &usize| {
            let block = function.blocks[position];
            self.blocks[block].entry.is_some() || Some(block) == function.start
        };
        (0..function.blocks.len()).filter(is_root).collect()
    }

    /// The blocks that a run can reach, in *reverse postorder*. In that order, an edge
    /// leads to an earlier block only if it closes a cycle.
    pub fn reverse_postorder(&self, function: FunctionId) -> Vec<BlockId> {
        let graph = self.graph(function);
        let roots = self.roots(function);
        let mut is_seen = vec![false; graph.blocks.len()];
        let mut order = Vec::new();
        // A depth-first search. The path holds each open block with its unvisited edges.
        let mut path = vec![(None, roots.iter().rev())];
        while let Some((block, successors)) = path.last_mut() {
            match successors.next() {
                Some(&next) if is_seen[next] => {}
                Some(&next) => {
                    is_seen[next] = true;
                    path.push((Some(next), graph.successors[next].iter().rev()));
                }
                None => {
                    order.extend(block.map(|block| graph.blocks[block]));
                    path.pop();
                }
            }
        }
        order.reverse();
        order
    }

    /// Walks the *dominator tree*. Block A *dominates* block B if every way to B goes
    /// through A, so whatever A defines or proves is available in B.
    pub fn dominator_walk(&self, function: FunctionId) -> Vec<Visit> {
        let graph = self.graph(function);
        let imaginary = graph.blocks.len();
        let rooted = digraph(imaginary + 1, |node| match graph.successors.get(node) {
            Some(successors) => successors.clone(),
            None => self.roots(function),
        });
        let dominators = dominators::simple_fast(&rooted, NodeIndex::new(imaginary));
        let mut children = vec![Vec::new(); imaginary + 1];
        for (position, &block) in graph.blocks.iter().enumerate().rev() {
            if let Some(parent) = dominators.immediate_dominator(NodeIndex::new(position)) {
                children[parent.index()].push(Visit::Enter(block));
            }
        }

        let mut walk = Vec::new();
        let mut pending = std::mem::take(&mut children[imaginary]);
        while let Some(visit) = pending.pop() {
            walk.push(visit);
            if let Visit::Enter(block) = visit {
                pending.push(Visit::Exit(block));
                pending.append(&mut children[graph.position(block)]);
            }
        }
        walk
    }

    /// Drops the blocks that no run can reach, after a pass has changed a function's edges.
    pub fn drop_unreachable_blocks(&mut self, function: FunctionId) {
        self.forget_graph(function);
        let reachable: FxHashSet<BlockId> = self.reverse_postorder(function).into_iter().collect();
        let data = &mut self.functions[function];
        data.end = data.end.filter(|end| reachable.contains(end));
        if reachable.len() < data.blocks.len() {
            data.blocks.retain(|block| reachable.contains(block));
            self.forget_graph(function);
        }
    }
}
