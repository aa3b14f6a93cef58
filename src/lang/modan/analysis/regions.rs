//! Groups versions into functions of bounded size, and decides which are worth compiling at all.
//! Each loop is a function. What gets none is run by the runtime's stepper, from the table of moves.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};

use petgraph::graph::DiGraph;

use super::facts::{Fact, Kind};
use super::liveness::RegisterSet;
use super::versions::{Node, Plan, Tier, VersionId};
use crate::lang::modan::program::{Operation, Register};

/// Sizes are in moves. LLVM's time grows faster than a function does, though hardly so when it does not optimise.
const LARGEST_REGION: usize = 400;
const LARGEST_PLAIN_REGION: usize = 4000;
const LARGEST_SHARED_REGION: usize = 100;
const MOST_SEPARATE_REGIONS: usize = 100;
/// Code that runs once is compiled only if there is little of it: the stepper is quicker than LLVM.
const RUN_ONCE_BUDGET: usize = 1500;
const EXPECTED_LOOPS_BUDGET: usize = 130_000;
const OTHER_LOOPS_BUDGET: usize = 2000;
/// A loop of unknown length is taken to make two to the power of this many turns.
const UNKNOWN_HEAT: u32 = 20;

/// What becomes one function.
pub(in crate::lang::modan) struct Region {
    /// Versions of blocks, in source order. A dispatcher is copied into each region that uses it.
    pub versions: Vec<VersionId>,
    /// Those at which the stepper may come in.
    pub entries: Vec<VersionId>,
    pub loops: bool,
    /// The other registers stay in memory and may hold anything, so a big Integer there costs nothing.
    pub used: RegisterSet,
    pub written: RegisterSet,
    pub uses_stack: bool,
}

impl Region {
    fn absorb(&mut self, other: Self) {
        self.versions.extend(other.versions);
        self.entries.extend(other.entries);
        self.written = self.written | other.written;
    }

    /// What must be true of the registers for the stepper to come in at a version.
    pub fn guards(&self, plan: &Plan, entry: VersionId) -> Vec<(Register, Fact)> {
        let facts = self.used.iter().map(|register| (register, plan.versions[entry].state.registers[register]));
        facts.filter(|(_, fact)| !matches!(fact.kind, Kind::Dead | Kind::Any)).collect()
    }
}

pub(in crate::lang::modan) fn choose_regions(plan: &Plan) -> Vec<Region> {
    let mut chooser = Chooser::new(plan);
    if !plan.specializes {
        chooser.add(chooser.reachable.clone(), false, LARGEST_PLAIN_REGION);
        return chooser.regions;
    }
    let (loops, mut run_once) = chooser.components();
    run_once.retain(|&id| plan.versions[id].tier == Tier::Expected);
    if plan.size(&run_once) <= RUN_ONCE_BUDGET {
        chooser.add(run_once, false, LARGEST_REGION);
    }
    chooser.add_loops(loops);
    share_functions(plan, chooser.regions)
}

/// LLVM spends as long on any function as on twenty moves, so in a program of very many loops those that use
/// the same registers share one. Their guards stay as they were.
fn share_functions(plan: &Plan, regions: Vec<Region>) -> Vec<Region> {
    if regions.len() <= MOST_SEPARATE_REGIONS {
        return regions;
    }
    let (mut shared, mut open): (Vec<Region>, HashMap<_, usize>) = (Vec::new(), HashMap::new());
    for region in regions {
        let key = (region.used, region.uses_stack, region.loops);
        let has_room = |&&index: &&usize| {
            plan.size(&shared[index].versions) + plan.size(&region.versions) <= LARGEST_SHARED_REGION
        };
        match open.get(&key).filter(has_room) {
            Some(&index) => shared[index].absorb(region),
            None => {
                open.insert(key, shared.len());
                shared.push(region);
            }
        }
    }
    shared
}

struct Chooser<'a> {
    plan: &'a Plan<'a>,
    reachable: Vec<VersionId>,
    /// Those that jump straight to each version.
    predecessors: Vec<Vec<VersionId>>,
    regions: Vec<Region>,
    guards_at: HashMap<usize, Vec<Vec<(Register, Fact)>>>,
}

impl<'a> Chooser<'a> {
    fn new(plan: &'a Plan) -> Self {
        let mut predecessors = vec![Vec::new(); plan.versions.len()];
        let (mut reachable, mut pending) = (BTreeSet::from([0]), vec![0]);
        while let Some(id) = pending.pop() {
            let (successors, detours) = (plan.versions[id].ending.successors(), &plan.versions[id].detours);
            successors.iter().for_each(|&next| predecessors[next].push(id));
            pending.extend(successors.iter().chain(detours).filter(|&&next| reachable.insert(next)));
        }
        Self {
            plan,
            reachable: reachable.into_iter().collect(),
            predecessors,
            regions: Vec::new(),
            guards_at: HashMap::new(),
        }
    }

    /// The outermost loops of each tier, and the versions that are in none.
    fn components(&self) -> (Vec<Vec<VersionId>>, Vec<VersionId>) {
        let versions = &self.plan.versions;
        let edges = self.reachable.iter().flat_map(|&to| self.predecessors[to].iter().map(move |&from| (from, to)));
        let within_tier = edges.filter(|&(from, to)| versions[from].tier == versions[to].tier);
        let graph = DiGraph::<(), (), usize>::from_edges(within_tier);
        let components = petgraph::algo::kosaraju_scc(&graph).into_iter();
        let loops: Vec<Vec<VersionId>> = components
            .map(|nodes| nodes.iter().map(|node| node.index()).collect::<Vec<_>>())
            .filter(|ids| ids.len() > 1 || self.predecessors[ids[0]].contains(&ids[0]))
            .collect();
        let looping: BTreeSet<&VersionId> = loops.iter().flatten().collect();
        let run_once = self.reachable.iter().filter(|id| !looping.contains(id)).copied().collect();
        (loops, run_once)
    }

    fn add(&mut self, versions: Vec<VersionId>, loops: bool, largest: usize) {
        for piece in self.cut(versions, largest) {
            self.add_region(piece, loops, false);
        }
    }

    /// Spends the budgets on the loops that are likeliest to be hot, and of equal ones on the cheapest.
    fn add_loops(&mut self, loops: Vec<Vec<VersionId>>) {
        let plan = self.plan;
        let mut pieces: Vec<(Vec<VersionId>, bool)> = Vec::new();
        for parts in loops.into_iter().map(|versions| self.cut(versions, LARGEST_REGION)) {
            let is_whole = parts.len() == 1;
            pieces.extend(parts.into_iter().map(|part| (part, is_whole)));
        }
        let tier = |piece: &[VersionId]| plan.versions[piece[0]].tier;
        pieces.sort_by_cached_key(|(piece, _)| (tier(piece), Reverse(self.heat(piece)), plan.size(piece), piece[0]));
        let mut budgets = [EXPECTED_LOOPS_BUDGET, OTHER_LOOPS_BUDGET];
        for (piece, is_whole) in pieces {
            let (size, budget) = (plan.size(&piece), &mut budgets[usize::from(tier(&piece) != Tier::Expected)]);
            if size <= *budget && self.add_region(piece, true, is_whole) {
                *budget -= size;
            }
        }
    }

    /// A guess at the logarithm of the turns that some versions take, from the range that each backward jump tests.
    fn heat(&self, versions: &[VersionId]) -> u32 {
        let plan = self.plan;
        let turns = |&from: &VersionId| {
            let jump = plan.program.moves[plan.moves_of(plan.versions[from].node)].last()?;
            let range = plan.versions[from].state.registers[jump.x].range;
            Some(range.most.abs_diff(range.least).checked_ilog2().unwrap_or(UNKNOWN_HEAT).min(UNKNOWN_HEAT))
        };
        let backward_jumps = versions.iter().flat_map(|&to| {
            self.predecessors[to].iter().filter(move |&&from| plan.versions[from].node >= plan.versions[to].node)
        });
        backward_jumps.filter_map(turns).sum::<u32>().min(2 * UNKNOWN_HEAT)
    }

    /// Cuts versions into pieces of bounded size, at the places that part the fewest small loops.
    fn cut(&self, mut versions: Vec<VersionId>, largest: usize) -> Vec<Vec<VersionId>> {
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
        let places: HashMap<VersionId, usize> = versions.iter().enumerate().map(|(place, &id)| (id, place)).collect();
        let mut harm = vec![0; versions.len() + 1];
        for (to, &id) in versions.iter().enumerate() {
            let sources = self.predecessors[id].iter().filter_map(|from| places.get(from));
            for &from in sources.filter(|&&from| from > to && from - to < largest) {
                harm[to + 1..=from].iter_mut().for_each(|weight| *weight += largest / (from - to));
            }
        }
        harm
    }

    /// Adds a region, unless others already cover all of its entries. A whole loop is entered only at its
    /// backward edges' targets: the stepper walks there, and LLVM likes loops with one way in.
    fn add_region(&mut self, versions: Vec<VersionId>, loops: bool, is_whole_loop: bool) -> bool {
        let plan = self.plan;
        let members: BTreeSet<VersionId> = versions.iter().copied().collect();
        let is_entry = |&id: &VersionId| {
            let goes_back = |&from: &VersionId| plan.versions[from].node >= plan.versions[id].node;
            let is_inside =
                |from: &VersionId| members.contains(from) || matches!(plan.versions[*from].node, Node::Dispatcher(_));
            let sources = &self.predecessors[id];
            let comes_in = sources.is_empty() || !sources.iter().all(|from| members.contains(from));
            let has_moves = self.plan.size(&[id]) > 0;
            has_moves
                && (!plan.specializes
                    || sources.iter().filter(|from| is_inside(from)).any(goes_back)
                    || (!is_whole_loop && (comes_in || id == 0)))
        };
        let entries = versions.iter().copied().filter(is_entry).collect();
        let mut region = Region {
            versions,
            entries,
            loops,
            used: RegisterSet::default(),
            written: RegisterSet::default(),
            uses_stack: false,
        };
        for step in region.versions.iter().flat_map(|&id| &plan.program.moves[plan.moves_of(plan.versions[id].node)]) {
            region.used = region.used.with(step.x).with(step.y);
            region.written = if step.operation.writes_x() { region.written.with(step.x) } else { region.written };
            region.uses_stack |= matches!(step.operation, Operation::Push | Operation::Pop);
        }
        let guarded: Vec<_> = region
            .entries
            .iter()
            .map(|&id| (plan.moves_of(plan.versions[id].node).start, region.guards(plan, id)))
            .collect();
        if guarded.iter().all(|(at, guards)| self.is_covered(*at, guards)) {
            return false;
        }
        // Run-once code must not stand in for a loop.
        for (at, guards) in guarded.into_iter().filter(|_| loops) {
            self.guards_at.entry(at).or_default().push(guards);
        }
        self.regions.push(region);
        true
    }

    fn is_covered(&self, at: usize, guards: &[(Register, Fact)]) -> bool {
        let allows = |(old, new): (&(Register, Fact), &(Register, Fact))| {
            old.0 == new.0 && old.1.kind == new.1.kind && new.1.range.fits(old.1.range)
        };
        self.guards_at
            .get(&at)
            .into_iter()
            .flatten()
            .any(|old| old.len() == guards.len() && old.iter().zip(guards).all(allows))
    }
}
