//! The shape of a plan: which versions are reached, which form loops, how hot
//! those may be, and where to cut them.

use std::collections::{BTreeSet, HashMap};

use petgraph::graph::DiGraph;

use super::plan::{Node, Plan, VersionId};
use super::range::Number;

/// A loop of unknown length is taken to make two to the power of this many
/// turns.
const UNKNOWN_HEAT: u32 = 20;

pub struct Graph<'a> {
    plan: &'a Plan<'a>,
    pub reachable: Vec<VersionId>,
    /// The versions that branch straight to each version, and not by way of the
    /// stepper.
    pub predecessors: Vec<Vec<VersionId>>,
}

impl<'a> Graph<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        let mut predecessors = vec![Vec::new(); plan.versions.len()];
        let mut reachable = BTreeSet::from([0]);
        let mut pending = vec![0];
        while let Some(id) = pending.pop() {
            let version = &plan.versions[id];
            let successors = version.ending.successors();
            for &next in &successors {
                predecessors[next].push(id);
            }
            for &next in successors.iter().chain(&version.detours) {
                if reachable.insert(next) {
                    pending.push(next);
                }
            }
        }
        Self {
            plan,
            reachable: reachable.into_iter().collect(),
            predecessors,
        }
    }

    /// The outermost loops of each tier, which are the strongly connected
    /// components.
    pub fn loops(&self) -> Vec<Vec<VersionId>> {
        let versions = &self.plan.versions;
        let mut edges = Vec::new();
        for &to in &self.reachable {
            for &from in &self.predecessors[to] {
                if versions[from].tier == versions[to].tier {
                    edges.push((from, to));
                }
            }
        }
        let graph = DiGraph::<(), (), usize>::from_edges(edges);
        let mut loops = Vec::new();
        for component in petgraph::algo::kosaraju_scc(&graph) {
            let ids: Vec<VersionId> = component.iter().map(|node| node.index()).collect();
            if ids.len() > 1 || self.predecessors[ids[0]].contains(&ids[0]) {
                loops.push(ids);
            }
        }
        loops
    }

    pub fn is_backward_edge(&self, from: VersionId, to: VersionId) -> bool {
        self.plan.versions[from].node >= self.plan.versions[to].node
    }

    /// The versions on the paths from `first` to `last` that have no backward
    /// edge.
    pub fn forward_paths(&self, first: VersionId, last: VersionId) -> BTreeSet<VersionId> {
        let node_of = |id: VersionId| self.plan.versions[id].node;
        let mut leading_to_last = BTreeSet::new();
        let mut pending = vec![last];
        while let Some(id) = pending.pop() {
            if node_of(id) >= node_of(first) && leading_to_last.insert((node_of(id), id)) {
                let sources = self.predecessors[id].iter();
                pending.extend(sources.filter(|&&from| !self.is_backward_edge(from, id)));
            }
        }
        // In source order, a version comes after all that lead forward to it.
        let mut paths = BTreeSet::new();
        for (_, id) in leading_to_last {
            if id == first
                || self.predecessors[id]
                    .iter()
                    .any(|from| paths.contains(from))
            {
                paths.insert(id);
            }
        }
        paths
    }

    /// A guess at the logarithm of the turns that some versions take. Nested
    /// loops multiply, so their heats add.
    pub fn heat(&self, versions: &[VersionId]) -> u32 {
        let mut heat = 0;
        for &to in versions {
            for &from in &self.predecessors[to] {
                if self.is_backward_edge(from, to) {
                    heat += self.heat_of_jump(from);
                }
            }
        }
        heat.min(2 * UNKNOWN_HEAT)
    }

    /// A loop is taken to turn once for each value that its jump may test.
    fn heat_of_jump(&self, id: VersionId) -> u32 {
        let Some(jump) = self.plan.instructions_of(id).last() else {
            return 0;
        };
        let tested = self.plan.versions[id].state.registers[jump.x].range;
        let turns = tested.most.saturating_sub(tested.least);
        let turns = turns.min(Number::ONE << UNKNOWN_HEAT).as_u32();
        turns.checked_ilog2().unwrap_or(UNKNOWN_HEAT)
    }

    /// Cuts versions into pieces of bounded size, at the places that part the
    /// fewest small loops.
    pub fn cut(&self, mut versions: Vec<VersionId>, largest: usize) -> Vec<Vec<VersionId>> {
        versions.retain(|&id| matches!(self.plan.versions[id].node, Node::Block(_)));
        versions.sort_by_key(|&id| (self.plan.versions[id].node, id));
        let harm = self.harm_of_cutting(&versions, largest);
        let mut pieces = Vec::new();
        let mut start = 0;
        while start < versions.len() {
            let fitting = self.count_fitting(&versions[start..], largest);
            // A piece is at least half full, and of equal cuts the latest wins.
            let ends = (start + fitting.div_ceil(2)..=start + fitting).rev();
            let end = ends.min_by_key(|&end| harm[end]).unwrap_or(start + fitting);
            pieces.push(versions[start..end].to_vec());
            start = end;
        }
        pieces
    }

    /// How many of the first versions fit in a piece. One always does.
    fn count_fitting(&self, versions: &[VersionId], largest: usize) -> usize {
        let mut size = 0;
        let fitting = versions.iter().take_while(|&&id| {
            size += self.plan.versions[id].size;
            size <= largest
        });
        fitting.count().max(1)
    }

    /// For a cut before each version, a weight for the backward edges that
    /// would cross it. Short edges weigh most, since they belong to inner
    /// loops.
    fn harm_of_cutting(&self, versions: &[VersionId], largest: usize) -> Vec<usize> {
        let positions: HashMap<VersionId, usize> = versions.iter().copied().zip(0..).collect();
        let mut harm = vec![0; versions.len() + 1];
        for (to, &id) in versions.iter().enumerate() {
            let sources = self.predecessors[id]
                .iter()
                .filter_map(|from| positions.get(from));
            for &from in sources.filter(|&&from| from > to && from - to < largest) {
                for weight in &mut harm[to + 1..=from] {
                    *weight += largest / (from - to);
                }
            }
        }
        harm
    }
}
