//! Groups versions into functions of bounded size, and decides which are worth compiling at all.
//! Each loop is a function. What gets none is run by the runtime's stepper, from the table of moves.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};

use super::facts::{Fact, Kind};
use super::graph::Graph;
use super::liveness::RegisterSet;
use super::plan::{Node, Plan, Tier, VersionId};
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
    fn new(plan: &Plan, versions: Vec<VersionId>, entries: Vec<VersionId>, loops: bool) -> Self {
        let (mut used, mut written, mut uses_stack) =
            (RegisterSet::default(), RegisterSet::default(), false);
        for step in versions
            .iter()
            .flat_map(|&id| &plan.program.moves[plan.moves_of(plan.versions[id].node)])
        {
            used = used.with(step.x).with(step.y);
            written = if step.operation.writes_x() {
                written.with(step.x)
            } else {
                written
            };
            uses_stack |= matches!(step.operation, Operation::Push | Operation::Pop);
        }
        Self {
            versions,
            entries,
            loops,
            used,
            written,
            uses_stack,
        }
    }

    fn absorb(&mut self, other: Self) {
        self.versions.extend(other.versions);
        self.entries.extend(other.entries);
        self.written = self.written | other.written;
    }

    /// What must be true of the registers for the stepper to come in at a version.
    pub fn guards(&self, plan: &Plan, entry: VersionId) -> Vec<(Register, Fact)> {
        let facts = self
            .used
            .iter()
            .map(|register| (register, plan.versions[entry].state.registers[register]));
        facts
            .filter(|(_, fact)| !matches!(fact.kind, Kind::Dead | Kind::Any))
            .collect()
    }
}

pub(in crate::lang::modan) fn choose_regions(plan: &Plan) -> Vec<Region> {
    let graph = Graph::new(plan);
    let mut chooser = Chooser {
        plan,
        graph: &graph,
        regions: Vec::new(),
        guards_at: HashMap::new(),
    };
    if !plan.specializes {
        chooser.add(graph.reachable.clone(), false, LARGEST_PLAIN_REGION);
        return chooser.regions;
    }
    let (loops, mut run_once) = graph.components();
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
            plan.size(&shared[index].versions) + plan.size(&region.versions)
                <= LARGEST_SHARED_REGION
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
    graph: &'a Graph<'a>,
    regions: Vec<Region>,
    guards_at: HashMap<usize, Vec<Vec<(Register, Fact)>>>,
}

impl Chooser<'_> {
    fn add(&mut self, versions: Vec<VersionId>, loops: bool, largest: usize) {
        for piece in self.graph.cut(versions, largest) {
            self.add_region(piece, loops, false);
        }
    }

    /// Spends the budgets on the loops that are likeliest to be hot, and of equal ones on the cheapest.
    fn add_loops(&mut self, loops: Vec<Vec<VersionId>>) {
        let plan = self.plan;
        let mut pieces: Vec<(Vec<VersionId>, bool)> = Vec::new();
        for parts in loops
            .into_iter()
            .map(|versions| self.graph.cut(versions, LARGEST_REGION))
        {
            let is_whole = parts.len() == 1;
            pieces.extend(parts.into_iter().map(|part| (part, is_whole)));
        }
        let tier = |piece: &[VersionId]| plan.versions[piece[0]].tier;
        pieces.sort_by_cached_key(|(piece, _)| {
            (
                tier(piece),
                Reverse(self.graph.heat(piece)),
                plan.size(piece),
                piece[0],
            )
        });
        let mut budgets = [EXPECTED_LOOPS_BUDGET, OTHER_LOOPS_BUDGET];
        for (piece, is_whole) in pieces {
            let (size, budget) = (
                plan.size(&piece),
                &mut budgets[usize::from(tier(&piece) != Tier::Expected)],
            );
            if size <= *budget && self.add_region(piece, true, is_whole) {
                *budget -= size;
            }
        }
    }

    /// A whole loop is entered only at its backward edges' targets: the stepper walks there, and LLVM likes
    /// loops with one way in.
    fn entries(&self, versions: &[VersionId], is_whole_loop: bool) -> Vec<VersionId> {
        let (plan, members): (_, BTreeSet<&VersionId>) = (self.plan, versions.iter().collect());
        let is_inside = |from: &&VersionId| {
            members.contains(from) || matches!(plan.versions[**from].node, Node::Dispatcher(_))
        };
        let is_entry = |&id: &VersionId| {
            let sources = &self.graph.predecessors[id];
            let is_loop_head = sources
                .iter()
                .filter(is_inside)
                .any(|&from| plan.versions[from].node >= plan.versions[id].node);
            let comes_in =
                id == 0 || sources.is_empty() || !sources.iter().all(|from| members.contains(from));
            plan.size(&[id]) > 0
                && (!plan.specializes || is_loop_head || (comes_in && !is_whole_loop))
        };
        versions.iter().copied().filter(is_entry).collect()
    }

    /// Adds a region, unless others already cover all of its entries.
    fn add_region(&mut self, versions: Vec<VersionId>, loops: bool, is_whole_loop: bool) -> bool {
        let (plan, entries) = (self.plan, self.entries(&versions, is_whole_loop));
        let region = Region::new(plan, versions, entries, loops);
        let guarded: Vec<_> = region
            .entries
            .iter()
            .map(|&id| {
                (
                    plan.moves_of(plan.versions[id].node).start,
                    region.guards(plan, id),
                )
            })
            .collect();
        if guarded
            .iter()
            .all(|(at, guards)| self.is_covered(*at, guards))
        {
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
