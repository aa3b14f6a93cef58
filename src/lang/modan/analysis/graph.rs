//! The shape of a plan: which versions are reached, which form loops, how hot those may be, and where to cut them.

use std::collections::{BTreeSet, HashMap};

use petgraph::graph::DiGraph;

use super::plan::{Node, Plan, VersionId};

/// A loop of unknown length is taken to make two to the power of this many turns.
const UNKNOWN_HEAT: u32 = 20;

pub(super) struct Graph<'a> {
    plan: &'a Plan<'a>,
    pub reachable: Vec<VersionId>,
    /// Those that jump straight to each version.
    pub predecessors: Vec<Vec<VersionId>>,
}

impl<'a> Graph<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        let mut predecessors = vec![Vec::new(); plan.versions.len()];
        let (mut reachable, mut pending) = (BTreeSet::from([0]), vec![0]);
        while let Some(id) = pending.pop() {
            let (successors, detours) = (
                plan.versions[id].ending.successors(),
                &plan.versions[id].detours,
            );
            successors
                .iter()
                .for_each(|&next| predecessors[next].push(id));
            pending.extend(
                successors
                    .iter()
                    .chain(detours)
                    .filter(|&&next| reachable.insert(next)),
            );
        }
        Self {
            plan,
            reachable: reachable.into_iter().collect(),
            predecessors,
        }
    }

    /// The outermost loops of each tier, and the versions that are in none.
    pub fn components(&self) -> (Vec<Vec<VersionId>>, Vec<VersionId>) {
        let versions = &self.plan.versions;
        let edges = self
            .reachable
            .iter()
            .flat_map(|&to| self.predecessors[to].iter().map(move |&from| (from, to)));
        let within_tier = edges.filter(|&(from, to)| versions[from].tier == versions[to].tier);
        let graph = DiGraph::<(), (), usize>::from_edges(within_tier);
        let components = petgraph::algo::kosaraju_scc(&graph).into_iter();
        let loops: Vec<Vec<VersionId>> = components
            .map(|nodes| nodes.iter().map(|node| node.index()).collect::<Vec<_>>())
            .filter(|ids| ids.len() > 1 || self.predecessors[ids[0]].contains(&ids[0]))
            .collect();
        let looping: BTreeSet<&VersionId> = loops.iter().flatten().collect();
        let run_once = self
            .reachable
            .iter()
            .filter(|id| !looping.contains(id))
            .copied()
            .collect();
        (loops, run_once)
    }

    /// A guess at the logarithm of the turns that some versions take, from the range that each backward jump tests.
    pub fn heat(&self, versions: &[VersionId]) -> u32 {
        let plan = self.plan;
        let turns = |&from: &VersionId| {
            let jump = plan.program.moves[plan.moves_of(plan.versions[from].node)].last()?;
            let range = plan.versions[from].state.registers[jump.x].range;
            Some(
                range
                    .most
                    .abs_diff(range.least)
                    .checked_ilog2()
                    .unwrap_or(UNKNOWN_HEAT)
                    .min(UNKNOWN_HEAT),
            )
        };
        let backward_jumps = versions.iter().flat_map(|&to| {
            self.predecessors[to]
                .iter()
                .filter(move |&&from| plan.versions[from].node >= plan.versions[to].node)
        });
        backward_jumps
            .filter_map(turns)
            .sum::<u32>()
            .min(2 * UNKNOWN_HEAT)
    }

    /// Cuts versions into pieces of bounded size, at the places that part the fewest small loops.
    pub fn cut(&self, mut versions: Vec<VersionId>, largest: usize) -> Vec<Vec<VersionId>> {
        versions.retain(|&id| matches!(self.plan.versions[id].node, Node::Block(_)));
        versions.sort_by_key(|&id| (self.plan.versions[id].node, id));
        let harm = self.harm_of_cutting(&versions, largest);
        let (mut pieces, mut start) = (Vec::new(), 0);
        while start < versions.len() {
            let mut size = 0;
            let fitting = versions[start..].iter().take_while(|&&id| {
                size += self.plan.size(&[id]);
                size <= largest
            });
            let furthest = start + fitting.count();
            let candidates = ((start + furthest).div_ceil(2).max(start + 1)..=furthest).rev();
            let end = candidates.min_by_key(|&end| harm[end]).unwrap_or(start + 1);
            pieces.push(versions[start..end].to_vec());
            start = end;
        }
        pieces
    }

    /// For a cut before each version, a weight for the backward edges that would cross it: more for shorter ones.
    fn harm_of_cutting(&self, versions: &[VersionId], largest: usize) -> Vec<usize> {
        let places: HashMap<VersionId, usize> = versions
            .iter()
            .enumerate()
            .map(|(place, &id)| (id, place))
            .collect();
        let mut harm = vec![0; versions.len() + 1];
        for (to, &id) in versions.iter().enumerate() {
            let sources = self.predecessors[id]
                .iter()
                .filter_map(|from| places.get(from));
            for &from in sources.filter(|&&from| from > to && from - to < largest) {
                harm[to + 1..=from]
                    .iter_mut()
                    .for_each(|weight| *weight += largest / (from - to));
            }
        }
        harm
    }
}
